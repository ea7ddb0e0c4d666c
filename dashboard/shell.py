"""The frame around the pages, built anew for each visitor."""

import os
from functools import partial

import geoviews as gv
import panel as pn
import panel_material_ui as pmui
from panel.util import edit_readonly
from threadpoolctl import threadpool_limits

import engine
from dashboard import markup, wording
from dashboard.links import asked_for, write_link
from dashboard.pages.cells.page import cells_page
from dashboard.pages.cyclones.page import cyclones_page
from dashboard.pages.data.page import data_page
from dashboard.pages.explore.page import explore_page, place_in_url
from dashboard.pages.models.page import models_page
from dashboard.plots import theme
from dashboard.sidebar.column import sidebar
from dashboard.state import Session
from dashboard.switcher import Switcher
from dashboard.ticks import on_next_tick
from engine.heavy_rain.models import DEFAULT_MODEL, MODELS
from engine.sources import default_data

os.environ.setdefault("BOKEH_RESOURCES", "server")  # scripts and fonts come from this server, never from a CDN
gv.extension("bokeh")
gv.renderer("bokeh").webgl = False  # twice as slow without a GPU
threadpool_limits(1)  # the matrices are small, and idle BLAS threads spin on the cores that the workers need

_THEME = {"palette": {"primary": {"main": theme.NAVY}}, "typography": {"button": {"textTransform": "none"}}}
_ON_NAVY = {
    "& .MuiTab-root": {"color": theme.PALE_BLUE, "fontSize": 15},
    "& .MuiTab-root.Mui-selected": {"color": "white"},
    "& .MuiTabs-indicator": {"backgroundColor": "white"},
}


def _pages(session: Session, readings: engine.Readings, opening: str) -> Switcher:
    """The pages, of which the address names the open one, and the model."""

    def explore() -> None:
        pages.tabs.active = 0

    views = {
        "Explore": partial(explore_page, session),
        "Data": partial(data_page, session, readings, session.network, explore),
        "Models": partial(models_page, session),
        "Rain cells": partial(cells_page, session),
        "Cyclones": cyclones_page,
    }
    names, location = [name.lower().replace(" ", "-") for name in views], pn.state.location
    first = names.index(asked_for("page") if asked_for("page") in names else opening)
    pages = Switcher(views, first, partial(sidebar, session), sx=_ON_NAVY, margin=(0, 24))

    def write() -> None:
        model = None if session.model_name == DEFAULT_MODEL else session.model_name
        write_link(location, page=names[pages.tabs.active] if pages.tabs.active else None, model=model)

    pages.tabs.param.watch(on_next_tick(write), "active")
    session.param.watch(on_next_tick(write), "model_name")
    return pages


def build_page(readings: engine.Readings | None = None, seed: int = 0) -> pmui.Page:
    """The dashboard on some gauges: by default the paper's if on disk, else the demo. Their fit starts at once.

    Gauges that have no coordinates yet, or are too many to fit soon, open on the Data page instead.
    """
    readings = readings or engine.read_gauges(default_data())
    placed = sum(gauge.placed for gauge in readings.gauges)
    ready = placed and not wording.too_many_gauges(placed, "")
    network = readings.network() if ready else engine.load_network(default_data())
    model = asked_for("model") if asked_for("model") in MODELS else DEFAULT_MODEL
    session = Session(network, seed, model_name=model, place=place_in_url())
    if pn.state.curdoc is not None and pn.state.curdoc.session_context is not None:
        session.refit()
    pages, logo = _pages(session, readings, "explore" if ready else "data"), markup.asset("logo.svg")
    page = pmui.Page(
        title="Pluviscope",
        logo=logo,
        favicon=logo,
        header=[pages.tabs],
        sidebar=[pages.controls],
        sidebar_width=300,
        sidebar_resizable=False,
        main=[pages.body],
        theme_config=_THEME,
        theme_toggle=False,
        busy_indicator=None,
    )
    with edit_readonly(page):
        page.busy = False  # cuts its link to the server's state, by which each click would message every visitor
    return page

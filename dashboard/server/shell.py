"""The frame around the pages, built anew for each visitor."""

import os
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from threadpoolctl import threadpool_limits

import engine
from dashboard import asset
from dashboard.pages.cells.page import cells_page
from dashboard.pages.cyclones.page import cyclones_page
from dashboard.pages.data.page import data_page
from dashboard.pages.explore.page import explore_page
from dashboard.pages.learn.page import learn_page
from dashboard.pages.models.page import models_page
from dashboard.plots import theme
from dashboard.report.page import write_report
from dashboard.server.links import keep_link, restore
from dashboard.server.page_tools import PageTools
from dashboard.session import networks
from dashboard.session.address import asked_for, write_link
from dashboard.session.state import Session
from dashboard.session.ticks import after_load, on_next_tick
from dashboard.widgets.layout import EXPERT
from dashboard.widgets.sidebar.column import sidebar
from dashboard.widgets.switcher import Switcher
from dashboard.words import markup, rain_words
from engine.datasets.sources import default_data
from engine.gauges.readings import blank_question

os.environ.setdefault("BOKEH_RESOURCES", "server")  # scripts and fonts come from this server, never from a CDN
os.environ.setdefault("BOKEH_VALIDATE_DOC", "false")  # that would walk every model of every visitor's page once more
# A browser may spell out a model that it has just been sent. Bokeh then rightly uses its own, but warns.
warnings.filterwarnings("ignore", "reference already known")
threadpool_limits(1)  # the matrices are small, and idle BLAS threads spin on the cores that the workers need

_TYPE = {"typography": {"button": {"textTransform": "none"}}}
_NIGHT = {"default": theme.NIGHT, "paper": theme.NIGHT}
_THEMES = {
    "light": {"palette": {"primary": {"main": theme.NAVY}}, **_TYPE},
    "dark": {"palette": {"primary": {"main": theme.SKY}, "background": _NIGHT}, **_TYPE},
}
_ON_NAVY = {
    "& .MuiTab-root": {"color": theme.PALE_BLUE, "fontSize": 15, "minWidth": 0, "px": "min(16px, 1.1vw)"},
    "& .MuiTab-root.Mui-selected": {"color": "white"},
    "& .MuiTab-root:nth-of-type(2), & .MuiTab-root:nth-of-type(3)": {"display": f"var({EXPERT}, inline-flex)"},
    "& .MuiTabs-indicator": {"backgroundColor": "white"},
}
_EXPERT_PAGES = ("data", "models")


class _AlwaysFalse(param.Boolean):
    def __set__(self, _owner: object, _value: object) -> None:
        """Ignore it."""


class QuietPage(pmui.Page):
    """The usual page is `busy` whenever the server is, so that each click would message every visitor."""

    busy = _AlwaysFalse(False)


def _pages(session: Session, readings: engine.Readings, ready: bool) -> Switcher:
    def explore() -> None:
        pages.tabs.active = 0

    views: dict[str, Callable[[], Any]] = {
        "Explore": partial(explore_page, session, write_report),
        "Data": partial(data_page, session, readings, session.network, explore),
        "Models": partial(models_page, session),
        "Rain cells": partial(cells_page, session),
        "Cyclones": cyclones_page,
        "Learn": partial(learn_page, session.seed),
    }
    pages = Switcher(
        views, int(not ready), partial(after_load, partial(sidebar, session)), "page", sx=_ON_NAVY, margin=(0, 12)
    )
    return pages


def _add_look(page: pmui.Page, pages: Switcher) -> None:
    """The switches for presenting and for the dark theme, which the address holds too."""
    location = pn.state.location
    look: dict[str, Any] = {"variant": "outlined", "size": "small", "align": "center", "margin": (0, 4)}
    look["sx"] = {"color": "white", "borderColor": theme.PALE_BLUE, "fontSize": 14, "whiteSpace": "nowrap"}
    tools = PageTools(dark=page.dark_theme, present=asked_for("present") == "1", height=0, width=0, margin=0)
    present, dark = pmui.Button(**look), pmui.Button(**look)

    def follow(*_events: Any) -> None:
        present.label, dark.label = "Stop presenting" if tools.present else "Present", "Light" if tools.dark else "Dark"
        page.dark_theme = tools.dark
        if tools.present and pages.names[pages.tabs.active] in _EXPERT_PAGES:
            pages.tabs.active = 0

    def make_room(*_events: Any) -> None:
        page.sidebar_open = not (tools.present and pages.tabs.active == 0)

    def write() -> None:
        write_link(location, present=1 if tools.present else None, theme="dark" if tools.dark else None)

    follow()
    make_room()
    present.on_click(lambda _: setattr(tools, "present", not tools.present))
    dark.on_click(lambda _: setattr(tools, "dark", not tools.dark))
    tools.param.watch(follow, ["dark", "present"])
    tools.param.watch(on_next_tick(write), ["dark", "present"])
    tools.param.watch(make_room, "present")
    pages.tabs.param.watch(make_room, "active")
    page.header = [pages.tabs, pn.HSpacer(), present, dark, tools]


def build_page(readings: engine.Readings | None = None, seed: int = 0) -> pmui.Page:
    """The dashboard on some gauges: by default the paper's if on disk, else the demo. Their fit starts at once.

    Gauges that have no coordinates yet, raise a question, or are too many to fit soon, open on the Data page instead.
    """
    if asked_for("data") in networks.public_names():
        readings = networks.public_readings(asked_for("data"))
    readings = readings or networks.public_readings(default_data())
    placed = sum(gauge.placed for gauge in readings.gauges)
    ready = bool(placed) and not rain_words.too_many_gauges(placed, "") and not blank_question(readings.gauges)
    session = Session(networks.shared_network(readings if ready else networks.public_readings(default_data())), seed)
    told = markup.pane(markup.notices("warning", restore(session)), name="link", margin=(0, 6))
    session.param.watch(lambda _: setattr(told, "object", ""), "network")
    if pn.state.curdoc is not None and pn.state.curdoc.session_context is not None:
        session.refit()
    pages, logo = _pages(session, readings, ready), asset("logo.svg")
    keep_link(session)
    page = QuietPage(
        title="Pluviscope",
        logo=logo,
        favicon=logo,
        sidebar=[pages.controls],
        sidebar_width=300,
        sidebar_resizable=False,
        main=[told, pages.body],
        theme_config=_THEMES,
        dark_theme=asked_for("theme") == "dark",
        theme_toggle=False,
        busy_indicator=None,
        sx={"& .MuiAppBar-root": {"bgcolor": theme.NAVY, "backgroundImage": "none", "color": "white"}},
    )
    _add_look(page, pages)
    return page

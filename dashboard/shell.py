"""The frame around the pages, built anew for each visitor."""

import os

import geoviews as gv
import panel as pn
import panel_material_ui as pmui
from panel.util import edit_readonly
from threadpoolctl import threadpool_limits

import engine
from dashboard import markup
from dashboard.pages.explore.page import Explore
from dashboard.plots import theme
from dashboard.state import Session
from engine.sources import default_data

os.environ.setdefault("BOKEH_RESOURCES", "server")  # scripts and fonts come from this server, never from a CDN
gv.extension("bokeh")
gv.renderer("bokeh").webgl = False  # twice as slow without a GPU
threadpool_limits(1)  # the matrices are small, and idle BLAS threads spin on the cores that the workers need

_THEME = {"palette": {"primary": {"main": theme.NAVY}}, "typography": {"button": {"textTransform": "none"}}}


def build_page(network: engine.Network | None = None, seed: int = 0) -> pmui.Page:
    """The dashboard on a network: by default the paper's if it is on disk, else the demo. Its fit starts at once."""
    session = Session(network or engine.load_network(default_data()), seed)
    if pn.state.curdoc is not None and pn.state.curdoc.session_context is not None:
        session.refit()
    explore, logo = Explore(session), markup.asset("logo.svg")
    page = pmui.Page(
        title="Pluviscope",
        logo=logo,
        favicon=logo,
        sidebar=[explore.sidebar],
        sidebar_width=300,
        sidebar_resizable=False,
        main=[explore.main],
        theme_config=_THEME,
        theme_toggle=False,
        busy_indicator=None,
    )
    with edit_readonly(page):
        page.busy = False  # cuts its link to the server's state, by which each click would message every visitor
    return page

"""The frame around the pages, built anew for each visitor."""

import base64
import os
import warnings
from collections.abc import Callable
from functools import partial
from pkgutil import resolve_name
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from threadpoolctl import threadpool_limits

import engine
from dashboard import asset
from dashboard.plots import theme
from dashboard.plots.captions import credit
from dashboard.server.arrival import arrive, keep_for_next_page
from dashboard.server.defaults import remember_defaults
from dashboard.server.language import asked_voice, greet
from dashboard.server.links import keep_link
from dashboard.server.outbox import send_every_message
from dashboard.server.page_tools import PageTools, Window
from dashboard.session.address import asked_for, write_link
from dashboard.session.state import Session
from dashboard.session.ticks import after_load, on_next_tick
from dashboard.widgets.layout import EXPERT
from dashboard.widgets.switcher import Switcher, WithControls
from dashboard.words import markup
from engine.base.wording import say

os.environ.setdefault("BOKEH_RESOURCES", "server")  # scripts and fonts come from this server, never from a CDN
os.environ.setdefault("BOKEH_VALIDATE_DOC", "false")  # that would walk every model of every visitor's page once more
# A browser may spell out a model that it has just been sent. Bokeh then rightly uses its own, but warns.
warnings.filterwarnings("ignore", "reference already known")
threadpool_limits(1)  # the matrices are small, and idle BLAS threads spin on the cores that the workers need
send_every_message()
remember_defaults()

_TEMPLATE = asset("page.html").read_text(encoding="utf-8")
# Given a file, Panel would import matplotlib's figures to ask whether it is one.
_LOGO = "data:image/svg+xml;base64," + base64.b64encode(asset("logo.svg").read_bytes()).decode()
_WRAPPING = {"styleOverrides": {"select": {"whiteSpace": "normal !important"}}}  # a long choice would be cut short
_TYPE = {"typography": {"button": {"textTransform": "none"}}, "components": {"MuiSelect": _WRAPPING}}
_NIGHT = {"default": theme.NIGHT, "paper": theme.NIGHT}
_THEMES = {
    "light": {"palette": {"primary": {"main": theme.NAVY}}, **_TYPE},
    "dark": {"palette": {"primary": {"main": theme.SKY}, "background": _NIGHT}, **_TYPE},
}
_PHONE = "@media (max-width: 700px)"
_FRAME = {
    "& .MuiAppBar-root": {"bgcolor": theme.NAVY, "backgroundImage": "none", "color": "white"},
    "& .MuiAppBar-root a:has(.title)": {"mr": 1.5, _PHONE: {"display": "none !important"}},
    "& .MuiAppBar-root a:has(.logo)": {_PHONE: {"display": "none !important"}},
    "& .MuiAppBar-root .MuiIconButton-root": {_PHONE: {"mr": 0}},
    "& .MuiAppBar-root .MuiLinearProgress-root": {"display": "none"},
    "& .MuiToolbar-root > .MuiBox-root:last-of-type": {"minWidth": 0},
}
_ON_NAVY = {
    "& .MuiTab-root": {"color": theme.PALE_BLUE, "fontSize": 15, "minWidth": 0, "px": "clamp(8px, 1vw, 16px)"},
    "& .MuiTab-root.Mui-selected": {"color": "white !important"},  # some versions make it black in the dark theme
    "& .MuiTab-root:is(:nth-of-type(1), :nth-of-type(3), :nth-of-type(4))": {"display": f"var({EXPERT}, inline-flex)"},
    "& .MuiTabs-scrollButtons": {"@media (min-width: 1200px)": {"display": "none"}},  # a hidden tab would bring them
    "& .MuiTabs-indicator": {"backgroundColor": "white !important"},
}
_EXPERT_PAGES = ("start", "data", "models")


class _AlwaysFalse(param.Boolean):
    def __set__(self, _owner: object, _value: object) -> None:
        """Ignore it."""


class QuietPage(pmui.Page):
    """The usual page is `busy` whenever the server is, so that each click would message every visitor."""

    busy = _AlwaysFalse(False)


def _call(name: str, *arguments: Any, **options: Any) -> Any:
    return resolve_name(f"dashboard.{name}")(*arguments, **options)


def _late(name: str) -> Callable[..., Any]:
    """A function of this package that is imported when it is first called, so that the start waits for no other."""
    return partial(_call, name)  # which can be sent to a worker


def _pages(session: Session, first: str) -> Switcher:
    def go_to(name: str) -> None:
        pages.go_to(name)

    views: dict[str, Callable[[], Any]] = {
        say("Start"): lambda: WithControls(_late("pages.start.page:start_page")(session, go_to), pn.Column()),
        say("Explore"): partial(
            _late("pages.explore.page:explore_page"), session, _late("report.page:write_report"), go_to
        ),
        say("Data"): partial(_late("pages.data.page:data_page"), session, partial(go_to, "explore")),
        say("Models"): partial(_late("pages.models.page:models_page"), session),
        say("Rain cells"): partial(_late("pages.cells.page:cells_page"), session),
        say("Cyclones"): _late("pages.cyclones.page:cyclones_page"),
        say("Learn"): partial(_late("pages.learn.page:learn_page"), session.seed),
    }
    names, sidebar = list(views), partial(after_load, partial(_late("widgets.sidebar.column:sidebar"), session))
    look = {"sx": _ON_NAVY, "variant": "scrollable", "margin": 0, "styles": {"flex": "1 1 0", "min-width": "0"}}
    pages = Switcher(views, names.index(first), sidebar, "page", names.index("Explore"), **look)
    return pages


def _add_look(page: pmui.Page, pages: Switcher, visit: str) -> None:
    """The switches for presenting and for the dark theme, which the address holds too."""
    location = pn.state.location
    tools = PageTools(dark=page.dark_theme, present=asked_for("present") == "1", visit=visit)
    window = Window(room="narrow" if "Mobi" in pn.state.headers.get("User-Agent", "") else "wide")

    def follow(*_events: Any) -> None:
        page.dark_theme = tools.dark
        if tools.present and pages.shown in _EXPERT_PAGES:
            pages.go_to("explore")

    def make_room(*_events: Any) -> None:
        for_the_map = pages.shown == "explore" and (tools.present or window.room == "snug")
        page.sidebar_open = not (for_the_map or window.room == "narrow" or pages.shown == "start")

    def write() -> None:
        write_link(location, present=1 if tools.present else None, theme="dark" if tools.dark else None, visit=None)

    follow()
    if asked_for("visit"):
        on_next_tick(write)()
    make_room()
    tools.param.watch(follow, ["dark", "present"])
    tools.param.watch(on_next_tick(write), ["dark", "present"])
    tools.param.watch(make_room, "present")
    window.param.watch(make_room, "room")
    pages.tabs.param.watch(make_room, "active")
    page.header = [pages.tabs, tools, window]


def build_page(
    data: engine.Readings | engine.Project | None = None,
    seed: int = 0,
    language: str | None = None,
    inches: bool = False,
) -> pmui.Page:
    """The dashboard on the server's DATA, if it was given any. `language` overrules the browser's."""
    if pn.state.curdoc is not None:
        greet(pn.state.curdoc, asked_voice(language, inches))
    session, first, warnings = arrive(data, seed)
    told = markup.pane(markup.notices("warning", warnings), name="link", margin=(0, 6))
    session.param.watch(lambda _: setattr(told, "object", ""), "network")
    pages = _pages(session, first)
    credit(pages.body, session.network.source)
    session.param.watch(lambda _: credit(pages.body, session.network.source), "network")
    keep_link(session)
    page = QuietPage(
        title="Pluviscope",
        template=_TEMPLATE,
        logo=_LOGO,
        favicon=_LOGO,
        sidebar=[pages.controls],
        sidebar_width=300,
        sidebar_resizable=False,
        main=[told, pages.body],
        theme_config=_THEMES,
        dark_theme=asked_for("theme") == "dark",
        theme_toggle=False,
        busy_indicator=None,
        sx=_FRAME,
    )
    _add_look(page, pages, keep_for_next_page(session))
    return page

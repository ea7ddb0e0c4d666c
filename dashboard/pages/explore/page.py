"""The Explore page's layout."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.pages.explore.pin_panel import PinPanel
from dashboard.pages.explore.place_panel import WHOLE, PlacePanel
from dashboard.pages.explore.region_panel import RegionPanel
from dashboard.pages.explore.simulation_panel import SimulationPanel
from dashboard.pages.explore.take_away import ReportWriter, TakeAway
from dashboard.session import extremes
from dashboard.session.state import Session
from dashboard.session.ticks import after_load, on_next_tick, when_idle
from dashboard.widgets.fit_status import FitStatus
from dashboard.widgets.layout import bar, stack
from dashboard.widgets.map_panel import MapPanel
from dashboard.widgets.switcher import Switcher
from dashboard.widgets.town_search import TownSearch
from dashboard.words.language import tr
from engine.base.wording import say
from engine.geography.towns import Town
from engine.heavy_rain.results.maps import COUNT

# The map takes all the width that the place's column leaves, and both fill the window's height. On a narrow screen
# that column wraps below the map, and the page scrolls instead.
_TALL = "max(100vh - 88px, 520px)"
_MAP_COLUMN = f"""
:host {{ flex: 1000 1 340px !important; height: {_TALL} !important; min-width: 0; }}
@media (max-width: 700px) {{ :host {{ height: auto !important; }} }}"""
_MAP = "@media (max-width: 700px) { :host { flex: none !important; height: max(62vh, 480px) !important; } }"
_PLACE_COLUMN = f"""
:host {{ flex: 1 1 clamp(335px, 30vw, 26rem) !important; min-width: 0; }}
@media (min-width: 701px) {{ :host {{ height: {_TALL} !important; }} }}"""
_HOW_OFTEN, _HOW_MUCH, _TOWNS = range(3)
_SCROLLING = {"flex": "1 1 auto", "min-height": "0", "overflow": "hidden auto", "padding-right": "6px"}
_SMALL_TABS = {
    "minHeight": 0,
    "borderBottom": 1,
    "borderColor": "divider",
    "& .MuiTabs-root": {"minHeight": 0},
    "& .MuiTab-root": {"fontSize": "0.9rem", "minHeight": 0, "minWidth": 0, "flex": "1 1 auto", "px": 1, "py": 1},
}


class _PlaceColumn:
    """A search box, the answers in tabs, and the buttons. Each tab is built when it is first opened."""

    def __init__(self, session: Session, map_panel: MapPanel) -> None:
        self._session, self._map = session, map_panel
        self._pins = PinPanel(session)
        self._panels: dict[int, Any] = {}  # by tab, those that rest while they are hidden

    def build(self, write_report: ReportWriter) -> pn.Column:
        search = TownSearch(
            tr("Find a town"), self._choose, self._gauges, sizing_mode="stretch_width", margin=(4, 0, 2, 0)
        )
        views = {say("How often"): self._how_often, say("How much"): self._how_much, say("Towns"): self._towns}
        look: dict[str, Any] = {"sx": _SMALL_TABS, "sizing_mode": "stretch_width", "margin": (0, 0, 8, 0)}
        answers = Switcher(
            views, _HOW_MUCH if self._map.layer in extremes.LAYERS else _HOW_OFTEN, link="answer", **look
        )
        self._map.param.watch(partial(self._follow_layer, answers.tabs), "layer")
        answers.tabs.param.watch(self._switched, "active")
        answers.body.styles = _SCROLLING
        buttons = after_load(partial(self._buttons, write_report), margin=(8, 0, 0, 0), min_height=44)
        return stack(search, answers.tabs, answers.body, buttons, stylesheets=[_PLACE_COLUMN])

    def _buttons(self, write_report: ReportWriter) -> pn.Column:
        files = TakeAway(self._session, self._map, write_report)
        return stack(files, bar(*self._pins.buttons(), *files.buttons))

    def _gauges(self) -> tuple[Any, Any]:
        return self._session.network.stations.latitude, self._session.network.stations.longitude

    def _choose(self, town: Town) -> None:
        self._session.place = town.latitude, town.longitude

    def _switched(self, event: Any) -> None:
        for tab, panel in self._panels.items():
            panel.shown = tab == event.new
        if (event.new == _HOW_MUCH) != (self._map.layer in extremes.LAYERS):  # the map answers the same question
            self._map.layer = extremes.LEVEL if event.new == _HOW_MUCH else COUNT

    def _follow_layer(self, tabs: pmui.TabMenu, *_events: Any) -> None:
        if (levels := self._map.layer in extremes.LAYERS) != (tabs.active == _HOW_MUCH):
            tabs.active = _HOW_MUCH if levels else _HOW_OFTEN

    def _how_often(self) -> pn.Column:
        session, place = self._session, PlacePanel(self._session)
        self._panels[_HOW_OFTEN] = place
        self._map.param.watch(place.redraw, "has_towns")
        regions = stack()

        def add_regions() -> None:
            if session.regions and not regions.objects:
                regions.append(RegionPanel(session, self._map))

        add_regions()
        session.param.watch(on_next_tick(add_regions), "regions")
        return stack(
            self._pins, regions, place, after_load(partial(SimulationPanel, session), styles=WHOLE), styles=WHOLE
        )

    def _how_much(self) -> Any:
        from dashboard.pages.explore.extremes_panel import ExtremesPanel

        return self._panels.setdefault(_HOW_MUCH, ExtremesPanel(self._session))

    def _towns(self) -> Any:
        from dashboard.pages.explore.town_panel import TownPanel

        return self._panels.setdefault(_TOWNS, TownPanel(self._session))


def explore_page(session: Session, write_report: ReportWriter, go_to: Callable[[str], None]) -> pn.FlexBox:
    """The map beside the place. `go_to` opens another page, by its name in a link."""

    def play(_event: Any) -> None:
        session.weather_asked += 1
        go_to("rain-cells")

    def beside_status() -> list[Any]:
        look = {"variant": "text", "size": "small", "margin": (0, 0, 0, 8), "align": "center"}
        weather = pmui.Button(label=tr("Play this region's weather"), on_click=play, **look)
        return [weather, map_panel.contour_box()]

    map_panel = MapPanel(session)
    # Its room is kept free, or the map would be drawn again when it comes.
    beside = pn.Row(min_height=38, min_width=270)
    when_idle(lambda: beside.extend(beside_status()))
    foot = FitStatus(session, beside)
    foot.shown = map_panel.param.layer.rx().rx.in_(extremes.LAYERS).rx.not_()
    left = pn.Column(
        pn.Column(map_panel, stylesheets=[_MAP], sizing_mode="stretch_both"),
        foot,
        stylesheets=[_MAP_COLUMN],
        sizing_mode="stretch_both",
    )
    right = _PlaceColumn(session, map_panel).build(write_report)
    return pn.FlexBox(left, right, gap="4px 20px", sizing_mode="stretch_width", margin=(6, 6, 0, 6))

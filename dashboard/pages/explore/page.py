"""The Explore page's layout, and its link to the URL."""

from urllib.parse import urlencode

import panel as pn

from dashboard.fields import NumberField, parse_number
from dashboard.pages.explore.controls import NeighbourControls, PlaceFields, SeasonControls
from dashboard.pages.explore.data_picker import DataPicker
from dashboard.pages.explore.fit_status import FitStatus
from dashboard.pages.explore.map_panel import MapPanel
from dashboard.pages.explore.place_panel import PlacePanel
from dashboard.pages.explore.prior_editor import PriorEditor
from dashboard.pages.explore.simulation_panel import SimulationPanel
from dashboard.state import Session
from dashboard.ticks import on_next_tick
from engine import PluviscopeError
from engine.geometry import check_place

# The map fills the window's height and stays in view; on a narrow screen the place's column wraps below it.
_MAP_COLUMN = {"flex": "5 1 400px", "min-width": "0", "height": "max(calc(100vh - 92px), 520px)"}
_PLACE_COLUMN = {"flex": "3 1 380px", "min-width": "0", "max-height": "max(calc(100vh - 92px), 520px)"}


def _place_in_url() -> tuple[float, float] | None:
    """The place that the URL names. A link that is cut short or garbled opens the page with no place chosen."""
    try:
        latitude, longitude = (parse_number(pn.state.session_args[key][0].decode()) for key in ("lat", "lon"))
        check_place(latitude, longitude)
    except (KeyError, UnicodeError, PluviscopeError):
        return None
    return latitude, longitude


class Explore:
    """The controls for the sidebar, and the map and the place for the main area."""

    def __init__(self, session: Session) -> None:
        session.place = _place_in_url()
        self._session, self._location = session, pn.state.location
        left = pn.Column(MapPanel(session), FitStatus(session), styles=_MAP_COLUMN, sizing_mode="stretch_both")
        scrolling = {**_PLACE_COLUMN, "overflow": "hidden auto", "padding-right": "6px"}
        right = pn.Column(PlacePanel(session), SimulationPanel(session), styles=scrolling, sizing_mode="stretch_width")
        self.main = pn.FlexBox(left, right, gap="20px", sizing_mode="stretch_width", margin=(6, 6, 0, 6))
        self.sidebar = pn.Column(
            DataPicker(session),
            NumberField("Threshold (mm a day)", session.events.threshold, session.set_threshold),
            PlaceFields(session),
            NeighbourControls(session),
            SeasonControls(session),
            PriorEditor(session),
            sizing_mode="stretch_width",
            margin=(10, 8),
        )
        session.param.watch(on_next_tick(self._write_url), "place")

    def _write_url(self) -> None:
        if self._location is None:
            return
        query = {key: value for key, value in self._location.query_params.items() if key not in ("lat", "lon")}
        query |= dict(zip(("lat", "lon"), self._session.place or (), strict=False))
        self._location.search = f"?{urlencode(query, doseq=True)}" if query else ""

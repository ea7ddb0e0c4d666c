"""The Explore page's layout, and its link to the URL."""

import panel as pn

from dashboard.fields import parse_number
from dashboard.fit_status import FitStatus
from dashboard.links import asked_for, write_link
from dashboard.pages.explore.map_panel import MapPanel
from dashboard.pages.explore.place_panel import PlacePanel
from dashboard.pages.explore.region_panel import RegionPanel
from dashboard.pages.explore.simulation_panel import SimulationPanel
from dashboard.state import Session
from dashboard.ticks import on_next_tick
from engine import PluviscopeError
from engine.geometry import check_place

# The map fills the window's height and stays in view; on a narrow screen the place's column wraps below it.
_MAP_COLUMN = {"flex": "4 1 370px", "min-width": "0", "height": "max(calc(100vh - 92px), 520px)"}
_PLACE_COLUMN = {"flex": "3 1 310px", "min-width": "0", "max-height": "max(calc(100vh - 92px), 520px)"}


def place_in_url() -> tuple[float, float] | None:
    """The place that the URL names. A link that is cut short or garbled opens the page with no place chosen."""
    try:
        latitude, longitude = (parse_number(asked_for(key)) for key in ("lat", "lon"))
        check_place(latitude, longitude)
    except PluviscopeError:
        return None
    return latitude, longitude


def explore_page(session: Session) -> pn.FlexBox:
    """The map beside the place."""
    location = pn.state.location

    def write_place() -> None:
        latitude, longitude = session.place or (None, None)
        write_link(location, lat=latitude, lon=longitude)

    map_panel = MapPanel(session)
    left = pn.Column(map_panel, FitStatus(session), styles=_MAP_COLUMN, sizing_mode="stretch_both")
    scrolling = {**_PLACE_COLUMN, "overflow": "hidden auto", "padding-right": "6px"}
    right = pn.Column(
        RegionPanel(session, map_panel),
        PlacePanel(session),
        SimulationPanel(session),
        styles=scrolling,
        sizing_mode="stretch_width",
    )
    session.param.watch(on_next_tick(write_place), "place")
    return pn.FlexBox(left, right, gap="20px", sizing_mode="stretch_width", margin=(6, 6, 0, 6))

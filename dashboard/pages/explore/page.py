"""The Explore page's layout."""

import panel as pn

from dashboard.pages.explore.pin_panel import PinPanel
from dashboard.pages.explore.place_panel import PlacePanel
from dashboard.pages.explore.region_panel import RegionPanel
from dashboard.pages.explore.simulation_panel import SimulationPanel
from dashboard.pages.explore.take_away import ReportWriter, TakeAway
from dashboard.session.state import Session
from dashboard.session.ticks import after_load
from dashboard.widgets.fit_status import FitStatus
from dashboard.widgets.layout import bar, stack
from dashboard.widgets.map_panel import MapPanel

# The map fills the window's height and stays in view; on a narrow screen the place's column wraps below it.
_MAP_COLUMN = {"flex": "4 1 370px", "min-width": "0", "height": "max(calc(100vh - 92px), 520px)"}
_PLACE_COLUMN = {"flex": "3 1 290px", "min-width": "0", "max-height": "max(calc(100vh - 92px), 520px)"}


def _place_column(session: Session, map_panel: MapPanel, write_report: ReportWriter) -> pn.Column:
    pins, files = PinPanel(session), TakeAway(session, map_panel, write_report)
    parts = RegionPanel(session, map_panel), PlacePanel(session), SimulationPanel(session)
    return stack(bar(*pins.buttons, *files.buttons), files, pins, *parts)


def explore_page(session: Session, write_report: ReportWriter) -> pn.FlexBox:
    """The map beside the place."""
    map_panel = MapPanel(session)
    left = pn.Column(map_panel, FitStatus(session), styles=_MAP_COLUMN, sizing_mode="stretch_both")
    scrolling = {**_PLACE_COLUMN, "overflow": "hidden auto", "padding-right": "6px"}
    right = after_load(lambda: _place_column(session, map_panel, write_report), styles=scrolling)
    return pn.FlexBox(left, right, gap="20px", sizing_mode="stretch_width", margin=(6, 6, 0, 6))

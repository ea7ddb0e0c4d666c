"""The Rain cells page's views."""

from collections.abc import Callable

from dashboard.pages.cells.gauge_view import GaugeView
from dashboard.pages.cells.play_view import PlayView
from dashboard.pages.cells.radar_view import RadarView
from dashboard.session.state import Session
from dashboard.widgets.layout import stack
from dashboard.widgets.switcher import Switcher, WithControls
from engine.base.wording import say

_GAUGES = "fit-to-gauges"


def cells_page(session: Session) -> WithControls:
    """Each view has its own sidebar. Explore's button leads to the fit of its gauges."""
    builders: dict[str, Callable[[], object]] = {
        say("Play"): lambda: PlayView(session).parts(),
        say("Fit to gauges"): lambda: GaugeView(session).parts(),
        say("Fit to radar"): lambda: RadarView(session.seed).parts(),
    }
    views = Switcher(builders, int(session.weather_asked > 0), link="cells", margin=(0, 0, 10, 0))
    if session.weather_asked:  # whatever view the link named
        views.go_to(_GAUGES)
    session.param.watch(lambda _: views.go_to(_GAUGES), "weather_asked")
    return WithControls(stack(views.tabs, views.body, margin=(0, 10)), stack(views.controls, margin=(10, 8)))

"""The Models page's views."""

from collections.abc import Callable
from functools import partial

import panel as pn

from dashboard.pages.models.checks_view import ChecksView
from dashboard.pages.models.focus import Focus
from dashboard.pages.models.held_out_view import HeldOutView
from dashboard.pages.models.occurrence_view import OccurrenceView
from dashboard.pages.models.parameters_view import ParametersView
from dashboard.pages.models.ranking_view import RankingView
from dashboard.session.state import Session
from dashboard.widgets.layout import stack
from dashboard.widgets.switcher import Switcher
from engine.base.wording import say


def models_page(session: Session) -> pn.Column:
    """Two views compare the models on held-out gauges; two look into the present fit; one fits a gauge by itself."""
    focus = Focus(session)

    def open_gauge(gauge: int) -> None:
        focus.gauge, views.tabs.active = gauge, 1

    builders: dict[str, Callable[[], object]] = {
        say("Ranking"): partial(RankingView, session, open_gauge),
        say("One gauge held out"): partial(HeldOutView, session, focus),
        say("Checks of this fit"): partial(ChecksView, session, focus),
        say("Parameters"): partial(ParametersView, session),
        say("Occurrence"): partial(OccurrenceView, session, focus),
    }
    views = Switcher(builders, link="models", margin=(0, 0, 10, 0))
    return stack(views.tabs, focus.told, views.body, margin=(0, 10))

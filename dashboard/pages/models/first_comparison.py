"""The comparison that Models opens on: small enough to begin unasked, and running only while it is looked at."""

from collections.abc import Callable
from urllib.parse import parse_qs

import panel as pn

from dashboard.pages.models.cross_validation import CrossValidation
from dashboard.session.state import Session
from dashboard.session.ticks import on_next_tick
from engine import Events
from engine.heavy_rain.fitting.models import MODELS

FOLDS = 5
# The most gauges, and gauge-years, at which five folds take a few minutes: of all the models, and of one.
_FOR_ALL, _FOR_ONE = (60, 1000), (200, 6000)


def plan(events: Events, model: str) -> list[str]:
    """The models to compare unasked: all on a small network, the chosen one on a larger, and none on a huge one."""
    gauges, years = len(events.stations), events.status.size / 365.25
    for models, (most_gauges, most_years) in ((list(MODELS), _FOR_ALL), ([model], _FOR_ONE)):
        if gauges <= most_gauges and years <= most_years:
            return models
    return []


class FirstComparison:
    """Calls `start` once the baseline is scored. It gives way to the visitor's own fit, and to every other view.

    Folds that have ended are kept, so it goes on from there. Cancel, or a comparison that is asked for, ends it.
    """

    def __init__(self, session: Session, run: CrossValidation, start: Callable[[], None]) -> None:
        self._session, self._run, self._start, self._location = session, run, start, pn.state.location
        self.wanted = self._started = False
        follow = on_next_tick(self._follow)
        session.fitting.param.watch(follow, "running")
        run.task.param.watch(follow, "running")
        if self._location is not None:
            self._location.param.watch(follow, "search")

    def begin(self, wanted: bool) -> None:
        """For other gauges, or with False to leave the comparison to the visitor."""
        self.wanted, self._started = wanted, False

    @property
    def _may_run(self) -> bool:
        query = parse_qs(self._location.search.lstrip("?")) if self._location is not None else {}
        in_sight = query.get("page") == ["models"] and query.get("models", ["ranking"]) == ["ranking"]
        return in_sight and not self._session.fitting.running

    def _follow(self) -> None:
        task = self._run.task
        if not self.wanted:
            return
        if self._started and task.running:
            if not self._may_run:
                self._started = False
                task.cancel()
        elif self._started or not (task.running or self._run.finished):  # ended, cancelled or refused
            self.wanted = False
        elif self._may_run and not task.running:
            self._started = True
            self._start()
            self.wanted = task.running

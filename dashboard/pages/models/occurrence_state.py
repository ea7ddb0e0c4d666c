"""One visitor's choices and results on the Occurrence view."""

from functools import partial

import panel as pn
import param

from dashboard.pages.models.focus import Focus
from dashboard.session.address import write_link
from dashboard.session.choices import restore_choices
from dashboard.session.state import Session
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.words.language import tr
from engine import Occurrence, Season, Stations
from engine.occurrence.comparison import with_bootstrap
from engine.occurrence.study import GaugeStudy, rank_gauges, study_gauge

REPLICATES = 99
_MOST_MAPPED_UNASKED = 40
_GAUGES_IN_JOB = 2  # short jobs fill the map as they end, and let a click's job in between


class OccurrenceState(param.Parameterized):
    """Refits the chosen gauge whenever the gauge, the months or the sidebar's threshold change."""

    first_month = param.Integer(1, bounds=(1, 12), doc="Of the season.")
    last_month = param.Integer(12, bounds=(1, 12), doc="Of the season.")
    year = param.String("", doc="The season whose curves are drawn.")
    study = param.Parameter(doc="The fits at the chosen gauge, or None.")
    ranked = param.List([], doc="The AICs of the gauges that have been mapped.")

    def __init__(self, session: Session, focus: Focus) -> None:
        """Unless the address says otherwise, the months start as the network's wettest three."""
        super().__init__()
        self._session, self._focus, self._location = session, focus, pn.state.location
        self.fitting = Task("occurrence")
        self.testing, self.mapping = Task("bootstrap", long=True), Task("best-models", long=True)
        self._stations: Stations | None = None
        self.told = restore_choices({"wet_months": self._restore_months})
        """What was wrong with the address."""
        self._restart()
        restart = on_next_tick(self._restart)
        session.param.watch(restart, "events")
        self.param.watch(restart, ["first_month", "last_month"])
        self.param.watch(lambda _: self.told.clear(), ["first_month", "last_month"])
        focus.param.watch(on_next_tick(self.fit), "gauge")
        write = on_next_tick(self._write_link)
        self.param.watch(write, ["first_month", "last_month", "year"])

    def _restore_months(self, text: str) -> None:
        first, last = map(int, text.split("-"))
        season = Season(first, last)
        self.param.update(first_month=season.first, last_month=season.last)
        self._stations = self._session.events.stations

    def _write_link(self) -> None:
        months = f"{self.first_month}-{self.last_month}"
        write_link(self._location, wet_months=months, wet_year=self.year or None)
        self._focus.write_link()

    @property
    def season(self) -> Season:
        """The chosen months."""
        return Season(self.first_month, self.last_month)

    def _restart(self) -> None:
        self.events = events = self._session.events
        if events.stations is not self._stations:
            wettest, self._stations = events.wettest_season(3), events.stations
            self.param.update(first_month=wettest.first, last_month=wettest.last)
        self.mapping.cancel()
        self.ranked = []
        self.fit()
        if len(events.stations) <= _MOST_MAPPED_UNASKED:
            self.map_rest()

    def fit(self) -> None:
        """Fit the chosen gauge."""
        self.testing.cancel()
        self.study, self.gauge = None, self._focus.gauge
        if self.events is self._session.events:  # else a restart is about to come
            status = self.events.status[self.gauge]
            self.fitting.start(partial(study_gauge, status, self.events.start, self.season), self._arrived)

    def _arrived(self, study: GaugeStudy) -> None:
        names, lengths = study.days.names, study.days.lengths
        latest_whole = names[(lengths >= 0.9 * lengths.max()).nonzero()[0][-1]]
        if not self.year:  # the first fit shows which years there are
            self.told += restore_choices({"wet_year": lambda text: setattr(self, "year", names[names.index(text)])})
        self.param.update(study=study, year=self.year if self.year in names else latest_whole)

    def test(self) -> None:
        """Test Poisson by a bootstrap."""

        def arrived(found: Occurrence) -> None:
            self.study = self.study._replace(found=found)

        if self.study is not None:
            self.testing.start(partial(with_bootstrap, self.study.found, REPLICATES, seed=self._session.seed), arrived)

    def map_rest(self) -> None:
        """Fit the gauges that are not yet on the map."""

        def arrived(more: list[dict[str, float]]) -> None:
            self.ranked = [*self.ranked, *more]
            self.map_rest()

        status, done = self.events.status, len(self.ranked)
        if done < len(status):
            words = tr("Gauge {gauge:,} of {count:,}.", gauge=done + 1, count=len(status))
            step = done // _GAUGES_IN_JOB, -(-len(status) // _GAUGES_IN_JOB), words
            work = partial(rank_gauges, status[done : done + _GAUGES_IN_JOB], self.events.start, self.season)
            self.mapping.start(work, arrived, step=step)

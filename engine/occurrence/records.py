"""What is observed: wet and dry days, or exact times. Each season is a realisation of its own."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.base.arrays import DAY, Array, frozen
from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.gauges.network import DEFAULT_THRESHOLD, MISSING, day_status
from engine.gauges.periods import WHOLE_YEAR, Months, Period, Season
from engine.gauges.quality.doubts import gauge_warnings
from engine.gauges.readings import Gauge, Readings, check_blanks

FEWEST_EVENTS = 10


@dataclass(frozen=True, eq=False)
class WetDays:
    """Days that are wet (1), dry (0) or missing (−1). A wet day holds one event or more.

    Season k is `status[edges[k]:edges[k + 1]]`, and is called `names[k]`. `dates` goes with `status`.
    `doubts` are the warnings about the gauge's readings.
    """

    status: Array
    edges: Array
    dates: Array
    names: tuple[str, ...]
    doubts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "status", frozen(self.status, np.int8))
        object.__setattr__(self, "edges", frozen(self.edges, np.int64))

    @cached_property
    def events(self) -> int:
        """The number of wet days."""
        return int(np.count_nonzero(self.status == 1))

    @cached_property
    def days(self) -> int:
        """The number of days with a reading."""
        return int(np.count_nonzero(self.status != MISSING))

    def months(self, season: Season) -> list[int]:
        """The months of its `season` that have a reading, in their order."""
        read = self.dates[self.status != MISSING].astype("datetime64[M]").astype(int) % 12 + 1
        months = [month for month in season.months if month in read]
        return list(Months(self.dates[0], 1, tuple(sorted(months))).covered(season))

    @property
    def lengths(self) -> Array:
        """Each season's days."""
        return np.diff(self.edges)

    @property
    def rate(self) -> float:
        """The rate a day of the likeliest Poisson process."""
        return -math.log1p(-min(self.events, self.days - 0.5) / self.days)

    @cached_property
    def longest_wait(self) -> int:
        """The most days from one wet day, or from a season's start, to the next wet day or the season's end."""
        return int(np.diff(np.union1d(self.edges, np.flatnonzero(self.status == 1))).max())

    def log_likelihood(self, chances: Array) -> float:
        """Of each day's chance of being wet, given the days before."""
        seen = np.concatenate([chances[self.status == 1], 1 - chances[self.status == 0]])
        return float(np.log(np.fmax(seen, 1e-300)).sum())

    def observing(self, times: Sequence[Array]) -> "WetDays":
        """What this gauge, with its missing days, would have recorded of other events."""
        wet = np.zeros(len(self.status), np.int8)
        for first, each in zip(self.edges[:-1], times, strict=True):
            wet[first + each.astype(int)] = 1
        return WetDays(np.where(self.status == MISSING, MISSING, wet), self.edges, self.dates, self.names)

    def check(self) -> None:
        """Refuse a record that says too little."""
        dry, needs = self.days - self.events, {"days": self.days, "fewest": FEWEST_EVENTS}
        if self.events < FEWEST_EVENTS:
            raise PluviscopeError(
                say(
                    "Too few wet days: {count:d} in {days:,} days with a reading, and the models need "
                    "{fewest:d}. Lower the threshold, or choose more months.",
                    count=self.events,
                    **needs,
                )
            )
        if dry < FEWEST_EVENTS:
            raise PluviscopeError(
                say(
                    "Too few dry days: {count:d} in {days:,} days with a reading, and the models need "
                    "{fewest:d}. Raise the threshold, or choose more months.",
                    count=dry,
                    **needs,
                )
            )

    @property
    def warnings(self) -> list[str]:
        """The doubts. The models have no seasonal cycle, so also say when the chosen months plainly do."""
        known = self.status != MISSING
        month = self.dates[known].astype("datetime64[M]").astype(int) % 12
        days, wet = np.bincount(month), np.bincount(month, self.status[known])
        months, mean = np.flatnonzero(days), self.events / self.days
        share = wet[months] / days[months]
        surprise = special.chdtrc(len(months) - 1, days[months] @ (share - mean) ** 2 / (mean * (1 - mean)))
        if not (share.max() > 2 * share.min() and surprise < 0.001):
            return list(self.doubts)
        words = say(
            "{most:.0%} of days were wet in {wettest:month}, and {least:.0%} in {driest:month}. The models take such a "
            "seasonal cycle for clustering. Choose months that are more alike.",
            most=share.max(),
            least=share.min(),
            wettest=months[share.argmax()] + 1,
            driest=months[share.argmin()] + 1,
        )
        return [*self.doubts, words]


class EventTimes:
    """Exact `times` of events, in days from the start of each season, and the seasons' `lengths` in days."""

    def __init__(self, times: Sequence[ArrayLike], lengths: ArrayLike) -> None:
        self.times, self.lengths = tuple(frozen(each) for each in times), frozen(np.atleast_1d(lengths))
        if not self.times or len(self.times) != len(self.lengths) or any(each.ndim != 1 for each in self.times):
            raise PluviscopeError("Give a list of times and a length for each season, as in ([[0.5, 3.2]], [10]).")
        for each, length in zip(self.times, self.lengths, strict=True):
            if not (0 < length < np.inf and (np.diff([0, *each, length]) >= 0).all()):
                raise PluviscopeError(f"A season's times must rise from 0 to its length, {length:g} days. Sort them.")
        self.events, self.days = sum(map(len, self.times)), float(self.lengths.sum())
        self.rate = self.events / self.days
        self.warnings: list[str] = []

    def observing(self, times: Sequence[Array]) -> "EventTimes":
        """Other events in the same seasons."""
        return EventTimes(times, self.lengths)

    def check(self) -> None:
        """Refuse a record that says too little."""
        if self.events < FEWEST_EVENTS:
            raise PluviscopeError(f"Too few events: {self.events}, and the models need {FEWEST_EVENTS}. Give more.")
        if any((np.diff(each) == 0).any() for each in self.times):
            raise PluviscopeError("Two events share one time. Give finer times, or wet days instead.")


Record = WetDays | EventTimes


def split_seasons(status: Array, start: np.datetime64, season: Season) -> WetDays:
    """Consecutive days from `start`, cut into the months of each year's `season` that the gauge records."""
    months, seasons = Months.of(start, (status != MISSING)[None]), {}
    status = np.where(months.counted_days, status, MISSING)
    for year in months.years(season):
        period = Period(year, season)
        known = np.flatnonzero(np.repeat(months.select(period), months.days) & (status != MISSING))
        if len(known):  # every model is stationary, so missing days at a season's ends change nothing
            seasons[months.year_name(period)] = np.arange(known[0], known[-1] + 1)
    if not seasons:
        raise PluviscopeError(
            say("The gauge has no reading in {season:words}, or only stray ones. Choose other months.", season=season)
        )
    days, edges = np.concatenate(list(seasons.values())), [0, *itertools.accumulate(map(len, seasons.values()))]
    return WetDays(status[days], np.array(edges), start + days * DAY, tuple(seasons))


def find_wet_days(gauge: Gauge, threshold: float = DEFAULT_THRESHOLD, season: Season = WHOLE_YEAR) -> WetDays:
    """A gauge's days with `threshold` mm or more, in each year's `season`. Impossible readings count as missing."""
    check_blanks([gauge])
    days = split_seasons(day_status(gauge.rain, threshold), gauge.start, season)
    return replace(days, doubts=tuple(gauge_warnings(Readings((gauge,)), threshold=threshold)))

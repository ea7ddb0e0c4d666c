"""Which storms are fitted."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

import numpy as np

from engine.base.arrays import DAY, Array
from engine.base.errors import PluviscopeError
from engine.base.source import Source
from engine.base.wording import say, say_n
from engine.cyclones.births import Births
from engine.cyclones.marks import wind_curve
from engine.cyclones.tracks import Storm, Tracks, day_number
from engine.cyclones.window import Window
from engine.gauges.readings import Day, parse_day

_PAPER = np.datetime64("1970-05-17"), np.datetime64("2023-10-10")
_TROPICAL = ("TD", "TS", "HU")


@dataclass(frozen=True)
class StormRule:
    """Which storms are kept.

    Attributes
    ----------
    first, last
        The year, month or day from and to which they formed. By default the paper's 1970-05-17 and 2023-10-10 for
        Atlantic tracks that span them, and else all the tracks' years.
    min_records, tropical_only
        The fewest records; and whether only those of a tropical depression, storm or hurricane count.
    min_wind
        The least peak wind, in knots.
    """

    first: Day | None = None
    last: Day | None = None
    min_records: int = 20
    tropical_only: bool = False
    min_wind: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.min_records, Integral) or self.min_records < 1:
            raise PluviscopeError(
                say("The fewest records must be a whole number from 1 up; got {given}.", given=self.min_records)
            )
        if not 0 <= self.min_wind < np.inf:
            raise PluviscopeError(
                say("The least peak wind must be 0 knots or more; got {given:g}.", given=self.min_wind)
            )

    def _span(self, tracks: Tracks) -> tuple[np.datetime64, np.datetime64]:
        first, last = whole = tracks.span
        if first <= _PAPER[0] and last >= _PAPER[1] and all(storm.id.startswith("AL") for storm in tracks.storms):
            first, last = _PAPER
        first = first if self.first is None else max(parse_day(str(self.first), False), whole[0])
        last = last if self.last is None else min(parse_day(str(self.last), True), whole[1])
        if last < first:
            raise PluviscopeError(
                say(
                    "No day lies from {first:date} to {last:date}. "
                    "Give a first and a last day from {start:date} to {end:date}.",
                    first=first,
                    last=last,
                    start=whole[0],
                    end=whole[1],
                )
            )
        return first, last

    def _keeps(self, storm: Storm) -> bool:
        records = np.isin(storm.status, _TROPICAL).sum() if self.tropical_only else len(storm.times)
        return bool(records >= self.min_records and (not self.min_wind or storm.peak >= self.min_wind))

    def select(self, tracks: Tracks) -> "Selection":
        """Apply it."""
        first, last = self._span(tracks)
        storms = tuple(each for each in tracks.storms if first <= each.times[0] < last + DAY and self._keeps(each))
        return Selection(storms, first, last, self, tracks.source)


@dataclass(frozen=True, eq=False)
class Selection:
    """The `storms` that a `rule` keeps, which formed from the day `first` to the day `last`."""

    storms: tuple[Storm, ...]
    first: np.datetime64
    last: np.datetime64
    rule: StormRule
    source: Source

    def __str__(self) -> str:
        rule, days = self.rule, {"first": self.first, "last": self.last}
        if rule.tropical_only:
            kept = say("{count:d} or more records as a tropical depression, storm or hurricane", count=rule.min_records)
        else:
            kept = say("{count:d} or more records of any status", count=rule.min_records)
        if rule.min_wind:
            kept = say("{records:words} and a peak of {wind:g} knots or more", records=kept, wind=rule.min_wind)
        return say_n(
            "{n:,} storm formed from {first:date} to {last:date} with {rule:words}",
            "{n:,} storms formed from {first:date} to {last:date} with {rule:words}",
            len(self.storms),
            rule=kept,
            **days,
        )

    @property
    def by_month(self) -> Array:
        """The storms that formed on the average day of January … December."""
        formed = np.array([storm.times[0] for storm in self.storms], "datetime64[m]")
        storms, days = (
            np.bincount(each.astype("datetime64[M]").astype(int) % 12, minlength=12)
            for each in (formed, np.arange(self.first, self.last + DAY, DAY))
        )
        return storms / np.maximum(days, 1)

    @cached_property
    def births(self) -> Births:
        """Their first records."""
        times, latitude, longitude = (
            np.array([getattr(storm, name)[0] for storm in self.storms]) for name in ("times", "latitude", "longitude")
        )
        winds, span = np.array([wind_curve(storm) for storm in self.storms]), np.array([self.first, self.last + DAY])
        window = Window.around(latitude, longitude)
        return Births(day_number(times), latitude, longitude, winds, window, *day_number(span).tolist())

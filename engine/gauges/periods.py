"""The months of a record, and the years and seasons made of them."""

import calendar
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError

MONTH_NAMES = tuple(calendar.month_name[1:])
SHORT_MONTHS = tuple(name[:3] for name in MONTH_NAMES)
DAYS_IN_YEAR = 365.25
MEAN_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_MISSING_DAYS_IN_PERIOD, _MISSING_DAYS_IN_MONTH = 15, 3


def few_enough_missing(by_month: Array) -> Array:
    """Climpact's rule, from a period's missing days along the last axis: at most 15, and at most 3 in any month."""
    return (by_month.sum(axis=-1) <= _MISSING_DAYS_IN_PERIOD) & (by_month <= _MISSING_DAYS_IN_MONTH).all(axis=-1)


@dataclass(frozen=True)
class Season:
    """The months `first` to `last`, from 1 to 12. One that spans New Year belongs to the year in which it ends."""

    first: int = 1
    last: int = 12

    def __post_init__(self) -> None:
        if not all(isinstance(month, Integral) and 1 <= month <= 12 for month in (self.first, self.last)):
            raise PluviscopeError(f"A season's months run from 1 to 12; got {self.first} to {self.last}.")

    @property
    def months(self) -> list[int]:
        """The months, in order."""
        return [(self.first - 1 + step) % 12 + 1 for step in range((self.last - self.first) % 12 + 1)]

    @property
    def rest(self) -> "Season | None":
        """The other months of the year, if there are any."""
        return Season(self.last % 12 + 1, (self.first - 2) % 12 + 1) if len(self.months) < 12 else None

    @property
    def short(self) -> str:
        """Such as Dec–May."""
        return "–".join(name[:3] for name in str(self).split("–"))

    def __str__(self) -> str:
        return "–".join(MONTH_NAMES[month - 1] for month in dict.fromkeys((self.first, self.last)))


WHOLE_YEAR = Season()


@dataclass(frozen=True)
class Period:
    """A season of one year or, with no year, that season in the average year of the record."""

    year: int | None = None
    season: Season = WHOLE_YEAR

    @property
    def year_name(self) -> str:
        """Such as 2019, or 2018/19 for a season that spans New Year."""
        if self.year is None:
            return "average year"
        return f"{self.year - 1}/{self.year % 100:02d}" if self.season.first > self.season.last else str(self.year)

    def __str__(self) -> str:
        if self.season == WHOLE_YEAR:
            return self.year_name
        return f"{self.season} {'in the ' * (self.year is None)}{self.year_name}"


@dataclass(frozen=True)
class Months:
    """The calendar months that a record of `length` days from `start` touches. The outer two may be partial."""

    start: np.datetime64
    length: int

    @cached_property
    def _starts(self) -> Array:
        """The start of each month, and of the month after the last."""
        first, last = (self.start + np.array([0, self.length - 1])).astype("datetime64[M]")
        return np.arange(first.astype(int), last.astype(int) + 2).astype("datetime64[M]")

    @cached_property
    def edges(self) -> Array:
        """Month m holds the days edges[m] to edges[m + 1] − 1, counted from 0."""
        return np.clip((self._starts.astype("datetime64[D]") - self.start).astype(np.int64), 0, self.length)

    @cached_property
    def days(self) -> Array:
        """How many of each month's days lie in the record."""
        return np.diff(self.edges)

    @cached_property
    def month(self) -> Array:
        """Each month's number, from 1 to 12."""
        return self._starts[:-1].astype(int) % 12 + 1

    @cached_property
    def year(self) -> Array:
        """Each month's year."""
        return self._starts[:-1].astype(int) // 12 + 1970

    @cached_property
    def _whole(self) -> Array:
        return self.days == np.diff(self._starts.astype("datetime64[D]")).astype(int)

    def totals(self, daily: Array) -> Array:
        """Sum the last axis from days to months."""
        return np.add.reduceat(daily, self.edges[:-1], axis=-1, dtype=np.float64)

    def by_calendar_month(self, monthly: Array) -> Array:
        """Sum the last axis from the record's months to January … December."""
        return monthly @ (self.month[:, None] == np.arange(1, 13))

    def _season_year(self, season: Season) -> Array:
        return self.year + ((season.first > season.last) & (self.month >= season.first))

    def years(self, season: Season = WHOLE_YEAR) -> list[int]:
        """The years that hold any part of a season."""
        return [int(year) for year in np.unique(self._season_year(season)[np.isin(self.month, season.months)])]

    def select(self, period: Period) -> Array:
        """Which months lie in a period."""
        chosen = (self.month - period.season.first) % 12 <= (period.season.last - period.season.first) % 12
        if period.year is not None:
            chosen &= self._season_year(period.season) == period.year
        return chosen

    def is_complete(self, period: Period) -> bool:
        """Whether the record spans every day of one year's season."""
        return bool(self._whole[self.select(period)].sum() == len(period.season.months))

    def complete_years(self, season: Season = WHOLE_YEAR) -> list[int]:
        """The years whose season lies whole in the record."""
        return [year for year in self.years(season) if self.is_complete(Period(year, season))]

    def weights(self, period: Period) -> Array:
        """The weights that turn monthly counts into the period's count.

        The average year gives each calendar month its true length, so that a record that starts or ends part-way
        through a year does not overweight the months that it has more often.
        """
        chosen = self.select(period)
        if not chosen.any():
            raise PluviscopeError(
                f"The record has no day in {period}. Choose a year from {self.year[0]} to {self.year[-1]}."
            )
        if period.year is not None:
            return chosen.astype(float)
        return chosen * (MEAN_MONTH_DAYS / np.maximum(self.by_calendar_month(self.days), 1))[self.month - 1]

    def warnings(self, period: Period) -> list[str]:
        """What to say of one year's season that the record holds only in part. A period outside it is refused."""
        days = self.weights(period) @ self.days
        if period.year is None or self.is_complete(period):
            return []
        return [f"The record holds only {days:.0f} days of {period}."]

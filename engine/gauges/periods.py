"""The months of a record, and the years and seasons made of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.wording import say, say_n

DAYS_IN_YEAR = 365.25
MEAN_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
ALL_MONTHS = tuple(range(1, 13))
_STRAY_SHARE, _FEWEST_GAUGE_MONTHS, _FEWEST_DATES_IN_THIRD = 0.3, 3, 3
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
        if self.first == self.last:
            return say("{month:mon}", month=self.first)
        return say("{first:mon}–{last:mon}", first=self.first, last=self.last)

    def __str__(self) -> str:
        if self.first == self.last:
            return say("{month:month}", month=self.first)
        return say("{first:month}–{last:month}", first=self.first, last=self.last)


WHOLE_YEAR = Season()


def _stretches(months: Sequence[int]) -> list[Season]:
    """Months in their order, joined where one follows another."""
    found: list[Season] = []
    for month in months:
        follows = bool(found) and month == found[-1].last % 12 + 1
        found.append(Season(found.pop().first if follows else month, month))
    return found


def _during(season: Season) -> str:
    if season.first == season.last:
        return say("in {month:month}", month=season.first)
    return say("from {first:month} to {last:month}", first=season.first, last=season.last)


def _during_year(season: Season, year: int, over_new_year: bool) -> str:
    months = {"first": season.first, "last": season.last}
    if over_new_year:
        years = {"year": year - 1, "end": year % 100}
        if season.first == season.last:
            return say("in {first:month} {year:d}/{end:02d}", **months, **years)
        return say("from {first:month} to {last:month} {year:d}/{end:02d}", **months, **years)
    if season.first == season.last:
        return say("in {first:month} {year:d}", **months, year=year)
    return say("from {first:month} to {last:month} {year:d}", **months, year=year)


def _joined(phrases: Sequence[str]) -> str:
    if len(phrases) < 2:
        return "".join(phrases)
    return say("{one:words} and {other:words}", one=phrases[0], other=_joined(phrases[1:]))


def in_words(months: Sequence[int]) -> str:
    """Such as "from January to June", or "in March and from October to December"."""
    return _joined([_during(each) for each in _stretches(months)])


def in_short(months: Sequence[int]) -> str:
    """Such as "Jan–Jun", or "Mar, Oct–Dec"."""
    if len(stretches := _stretches(months)) < 2:
        return "".join(each.short for each in stretches)
    first = stretches[0]
    return say("{one:words}, {other:words}", one=first.short, other=in_short(months[len(first.months) :]))


def per_year(months: Sequence[int]) -> str:
    """What follows "days" in a yearly count of these months: "a year", or the months themselves."""
    return say("a year") if len(months) == 12 else in_words(months)


@dataclass(frozen=True)
class Period:
    """A season of one year or, with no year, that season in the average year of the record."""

    year: int | None = None
    season: Season = WHOLE_YEAR

    @property
    def year_name(self) -> str:
        """Such as 2019, or 2018/19 for a season that spans New Year."""
        if self.year is None:
            return say("average year")
        if self.season.first > self.season.last:
            return say("{year:d}/{end:02d}", year=self.year - 1, end=self.year % 100)
        return say("{year:d}", year=self.year)

    def __str__(self) -> str:
        year, first, last = self.year, self.season.first, self.season.last
        if self.season == WHOLE_YEAR:
            return self.year_name
        if year is None:
            return say("{months:words} in the average year", months=self.season)
        if first == last:
            return say("{month:month} {year:d}", month=first, year=year)
        if first < last:
            return say("{first:month}–{last:month} {year:d}", first=first, last=last, year=year)
        return say(
            "{first:month}–{last:month} {year:d}/{end:02d}", first=first, last=last, year=year - 1, end=year % 100
        )


@dataclass(frozen=True)
class Months:
    """The calendar months that a record of `length` days from `start` touches. The outer two may be partial.

    Every period holds only the months that are `counted`: those of the `recorded` calendar months that do not lie in
    one of the `unread_years`. Where the recorded months run over New Year, a year is that season.
    """

    start: np.datetime64
    length: int
    recorded: tuple[int, ...] = ALL_MONTHS
    unread_years: tuple[int, ...] = ()

    @classmethod
    def of(cls, start: np.datetime64, read: Array) -> "Months":
        """The calendar of gauges (rows) that have a reading on the days marked in `read`.

        A calendar month is recorded if gauges were read in each third of it. Stray readings do not count, and nor does
        a month that was read once or twice where others were read many times.
        """
        plain = cls(start, read.shape[1])
        if plain.length < 365 or not read.any():
            return plain
        share = plain.totals(read) / plain.days
        kept = share >= _STRAY_SHARE * share.max()
        times = plain.by_calendar_month(kept.sum(axis=0))
        days = np.flatnonzero((read & np.repeat(kept, plain.days, axis=1)).any(axis=0))
        month, dates = np.searchsorted(plain.edges, days, "right") - 1, np.zeros((12, 31), bool)
        dates[plain.month[month] - 1, (start + days - plain._starts[month]).astype(int)] = True
        thirds = np.add.reduceat(dates, [0, 10, 20], axis=1, dtype=int).min(axis=1)
        known = (thirds >= _FEWEST_DATES_IN_THIRD) & (times >= min(_FEWEST_GAUGE_MONTHS, times.max() / 4))
        found = replace(plain, recorded=tuple((np.flatnonzero(known) + 1).tolist()) or ALL_MONTHS)
        years = found._season_year(found.span)
        unread = np.setdiff1d(years[found.counted], years[found.counted & kept.any(axis=0)])
        return replace(found, unread_years=tuple(unread.tolist()))

    @property
    def seasonal(self) -> bool:
        """Whether some calendar month is not recorded."""
        return len(self.recorded) < 12

    @cached_property
    def span(self) -> Season:
        """From the first recorded month to the last. Over New Year, it starts after the longest break."""
        months = self.recorded
        if not self.seasonal or (months[0], months[-1]) != (1, 12):
            return Season(months[0], months[-1])
        before = int(np.diff(months).argmax())
        return Season(months[before + 1], months[before])

    def covered(self, season: Season = WHOLE_YEAR) -> tuple[int, ...]:
        """The recorded months of a season, in order."""
        return tuple(m for m in (self.span if season == WHOLE_YEAR else season).months if m in self.recorded)

    def trimmed(self, season: Season) -> Season:
        """A season from its first recorded month to its last."""
        months = self.covered(season)
        return Season(months[0], months[-1]) if months else season

    @cached_property
    def counted(self) -> Array:
        """Which months of the record the results cover."""
        return np.isin(self.month, self.recorded) & ~np.isin(self._season_year(self.span), self.unread_years)

    @cached_property
    def counted_days(self) -> Array:
        """The same by day."""
        return np.repeat(self.counted, self.days)

    @property
    def year_days(self) -> Array:
        """The mean length of January … December; 0 for a month that is not recorded."""
        return MEAN_MONTH_DAYS * np.isin(ALL_MONTHS, self.recorded)

    @property
    def years_counted(self) -> float:
        """How many years' worth of the recorded months the record holds."""
        return float(self.days @ self.counted / self.year_days.sum())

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
        if daily.dtype == bool:  # a month's count fits in a byte, which is many times faster
            return np.add.reduceat(daily.view(np.uint8), self.edges[:-1], axis=-1, dtype=np.uint8).astype(np.float64)
        return np.add.reduceat(daily, self.edges[:-1], axis=-1, dtype=np.float64)

    def by_calendar_month(self, monthly: Array) -> Array:
        """Sum the last axis from the record's months to January … December."""
        return monthly @ (self.month[:, None] == np.arange(1, 13))

    def _season_year(self, season: Season) -> Array:
        return self.year + ((season.first > season.last) & (self.month >= season.first))

    def years(self, season: Season = WHOLE_YEAR) -> list[int]:
        """The years that hold any counted part of a season."""
        return np.unique(self._season_year(self.trimmed(season))[self.select(Period(None, season))]).tolist()

    def select(self, period: Period) -> Array:
        """Which counted months lie in a period."""
        season = self.trimmed(period.season)
        chosen = self.counted & ((self.month - season.first) % 12 <= (season.last - season.first) % 12)
        if period.year is not None:
            chosen &= self._season_year(season) == period.year
        return chosen

    def is_complete(self, period: Period) -> bool:
        """Whether the record spans every day of the recorded months of one year's season."""
        return bool(self._whole[self.select(period)].sum() == len(self.covered(period.season)))

    def complete_years(self, season: Season = WHOLE_YEAR) -> list[int]:
        """The years whose season lies whole in the record."""
        return [year for year in self.years(season) if self.is_complete(Period(year, season))]

    def year_name(self, period: Period) -> str:
        """A period's year, such as 2018/19 if its recorded months span New Year."""
        return Period(period.year, self.trimmed(period.season)).year_name

    def name(self, period: Period) -> str:
        """A period by the months of it that are recorded."""
        if not self.seasonal or not (months := self.covered(period.season)):
            return str(period)
        if period.year is None:
            return say("{months:words} in the average year", months=in_words(months))
        *earlier, last = _stretches(months)
        over_new_year = (season := self.trimmed(period.season)).first > season.last
        return _joined([*map(_during, earlier), _during_year(last, period.year, over_new_year)])

    def weights(self, period: Period) -> Array:
        """The weights that turn monthly counts into the period's count.

        The average year gives each calendar month its true length, so that a record that starts or ends part-way
        through a year does not overweight the months that it has more often.
        """
        chosen = self.select(period)
        if not self.covered(period.season):
            raise PluviscopeError(
                say(
                    "The gauges record only {months:words}, so there is no answer for {season:words}. "
                    "Choose among those months.",
                    months=in_words(self.covered()),
                    season=period.season,
                )
            )
        if not chosen.any():
            years = self.years(period.season) or self.year
            raise PluviscopeError(
                say("No gauge was read in {period:words}. Choose another year.", period=period)
                if period.year in self.unread_years
                else say(
                    "The record has no day in {period:words}. Choose a year from {first} to {last}.",
                    period=period,
                    first=years[0],
                    last=years[-1],
                )
            )
        if period.year is not None:
            return chosen.astype(float)
        days = self.by_calendar_month(self.days * self.counted)
        return chosen * (MEAN_MONTH_DAYS / np.maximum(days, 1))[self.month - 1]

    def warnings(self, period: Period) -> list[str]:
        """What to say of a period that the record holds only in part. A period outside it is refused."""
        days, months, found = self.weights(period) @ self.days, self.covered(period.season), []
        if len(months) < len(period.season.months) < 12:
            found.append(
                say(
                    "Of {season:words}, the gauges record only the days {months:words}. No other is counted.",
                    season=period.season,
                    months=in_words(months),
                )
            )
        if period.year is not None and not self.is_complete(period):
            n, name = round(float(days)), self.name(period)
            found.append(
                say_n(
                    "The record holds only {n:d} day {months:words}.",
                    "The record holds only {n:d} days {months:words}.",
                    n,
                    months=name,
                )
                if self.seasonal and months
                else say_n(
                    "The record holds only {n:d} day of {period:words}.",
                    "The record holds only {n:d} days of {period:words}.",
                    n,
                    period=name,
                )
            )
        return found

"""A place's heavy days year by year, from draws of its months."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.base.arrays import Array, frozen
from engine.base.estimate import TAILS, Estimate
from engine.gauges.periods import ALL_MONTHS, Months, Period, Season
from engine.heavy_rain.observed.interface import PlaceDraws, Record
from engine.heavy_rain.results.count_intervals import count_distributions, interval


@dataclass(frozen=True)
class YearCount:
    """One year's heavy days: the mean, and a 90% predictive interval of the count.

    `days` is how many days of the year, or of its season, lie in the record; `complete` is whether all do.
    """

    year: int
    mean: float
    low: int
    high: int
    days: int
    complete: bool


@dataclass(frozen=True, eq=False)
class Counts:
    """Heavy days in a season: in each year, and in a typical one.

    `typical` has the mean of the average year, and the range that holds 9 of the record's complete years in 10.
    `average` has the same mean, with its own credible interval. All cover only `months`, those of the season that
    the gauges record.
    """

    season: Season
    years: tuple[YearCount, ...]
    typical: Estimate
    average: Estimate
    months: tuple[int, ...] = ALL_MONTHS


@lru_cache(maxsize=16)
def _calendar(months: Months, season: Season) -> tuple[tuple[int, ...], Array, Array]:
    """A season's years, the months' weights in each and last in the average one, and which years are complete."""
    periods = [Period(year, season) for year in (*months.years(season), None)]
    complete = [months.is_complete(period) for period in periods[:-1]]
    return tuple(months.years(season)), frozen([months.weights(each) for each in periods]), frozen(complete, bool)


def counts_of(draws: PlaceDraws | Record, months: Months, season: Season) -> Counts:
    """Sum a place's months over a season of each year."""
    years, weights, complete = _calendar(months, season)
    days = weights @ months.days
    expected = np.minimum(weights @ draws.borrowed.T, days[:, None])
    plain = expected if draws.expected is draws.borrowed else np.minimum(weights @ draws.expected.T, days[:, None])
    means, chances = plain.mean(axis=1).tolist(), count_distributions(expected, days, draws.dispersion)
    low, high = ((chances < tail).sum(axis=1).tolist() for tail in TAILS)
    by_year = tuple(map(YearCount, years, means, low, high, days.astype(int).tolist(), complete.tolist()))
    typical = Estimate(means[-1], *interval(chances[:-1][complete] if complete.any() else chances[-1:]))
    average = Estimate.of(expected[-1], means[-1])
    return Counts(months.trimmed(season), by_year, typical, average, months.covered(season))


def by_season(draws: PlaceDraws | Record, months: Months, season: Season) -> tuple[Counts, ...]:
    """The counts of a season, and of the rest of the year if any of that is recorded."""
    return tuple(counts_of(draws, months, part) for part in (season, season.rest) if part and months.covered(part))

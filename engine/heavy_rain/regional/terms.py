"""The model's calendar: the function of time that each field multiplies, and the year that each month belongs to."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded

from engine.base.arrays import Array
from engine.gauges.periods import DAYS_IN_YEAR, Months
from engine.heavy_rain.observed.events import Events
from engine.spatial.kriging import trend_design
from engine.spatial.relief import relief_design

SEASONAL = ("season_1", "season_2", "season_3", "season_4")
FIELDS = ("level", *SEASONAL, "trend", "series")
"""`series` is there only when the events come with one."""

_ROWS_AT_ONCE = 8  # keeps the working arrays in the processor's cache


@dataclass(frozen=True, eq=False)
class Terms:
    """Everything here follows from the events, so a stored fit needs none of it."""

    fields: tuple[str, ...]
    calendar: Array  # the level's and the seasonal terms, by field and calendar month
    basis: Array  # all terms, by field and month of the record
    year: Array  # each month's rain year, counted from 0
    first_year: int  # the calendar year in which rain year 0 ends
    site_centre: Array
    site_scale: Array
    design: Array  # by gauge: 1, north, east, the standardised site covariates and the terms of the terrain

    @property
    def years(self) -> int:
        """How many rain years the record touches."""
        return int(self.year[-1]) + 1


def make_terms(events: Events) -> Terms:
    """Two harmonics, a trend per decade and any series. Rain years start at the dry end of the calendar.

    The harmonics are made orthonormal over the months in which heavy days fall. The level is then the rainy season's,
    and the data speak of each field almost apart from the others.
    """
    months, stations, rate = events.months, events.stations, events.usual_rate
    weight = rate + 0.1 * rate.mean()
    angle = 2 * np.pi * np.arange(12) / 12
    waves = np.array([np.ones(12), np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)])
    calendar = np.linalg.solve(np.linalg.cholesky((waves * weight / weight.sum()) @ waves.T), waves)
    decades = (months.edges[:-1] + months.days / 2 - months.length / 2) / (10 * DAYS_IN_YEAR)
    basis = np.vstack([calendar[:, months.month - 1], decades, *(v - v.mean() for v in events.series.values())])
    first = int(np.argmin(np.roll(rate, 2) + np.roll(rate, 1) + rate + np.roll(rate, -1))) + 1
    year = months.year + ((first > 1) & (months.month >= first))
    site = events.site_values
    centre, scale = site.mean(axis=0), site.std(axis=0)
    scale = np.where(scale > 0, scale, 1)
    places = stations.latitude, stations.longitude
    design = np.hstack(
        [trend_design(stations, *places), (site - centre) / scale, relief_design(events.relief, *places)]
    )
    return Terms(FIELDS[: len(basis)], calendar, basis, year - year[0], int(year[0]), centre, scale, design)


def log_odds(terms: Terms, months: Months, fields: Array, year_effect: Array, month_effect: Array) -> Array:
    """By (…, place, month), from `fields` by (…, place, field) and the shared effects by (…, year or month)."""
    shared = year_effect[..., terms.year] + month_effect[..., months.month - 1]
    return fields @ terms.basis.astype(fields.dtype) + shared[..., None, :].astype(fields.dtype)


def by_day(chance: Array, months: Months) -> Array:
    """Monthly chances (rows × months) as a smooth daily curve with the same mean in every month."""
    bands = np.repeat([[0.125], [0.75], [0.125]], chance.shape[1], axis=1)
    bands[1, [0, -1]] = 0.875
    knots = np.maximum(solve_banded((1, 1), bands, chance.T).T, 0.1 * chance)
    place = np.interp(np.arange(months.length) + 0.5, months.edges[:-1] + months.days / 2, np.arange(chance.shape[1]))
    below = np.minimum(place.astype(int), chance.shape[1] - 2)
    spans, daily = np.bincount(below, minlength=chance.shape[1]), np.empty((len(chance), months.length))
    for first in range(0, len(chance), _ROWS_AT_ONCE):
        some = slice(first, first + _ROWS_AT_ONCE)
        curve = knots[some].repeat(spans, axis=1) + 1e-12
        curve += (place - below) * np.diff(knots[some], append=0).repeat(spans, axis=1)
        curve *= (chance[some] * months.days / months.totals(curve)).repeat(months.days, axis=1)
        np.minimum(curve, 0.999, out=daily[some])
    return daily

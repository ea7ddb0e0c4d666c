"""Depth–duration–frequency: a gauge's greatest depths in a year, observed and simulated."""

import calendar
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.estimate import TAILS
from engine.base.seeds import generator
from engine.cells.discs.fitting import PARAMETERS, MomentFit, minimise
from engine.cells.discs.model import Sites
from engine.cells.discs.simulation import simulate_sites
from engine.gauges.periods import Months
from engine.gauges.records import Records

HOURS = {1: (1, 2, 3, 6, 12, 24, 48), 24: (24, 48, 72, 120, 240)}
"""The durations, by the record's own step."""

RETURN_YEARS = (2, 10, 50)
LIVES = (1 / 3, 1.0, 3.0)
"""The multiples of the cells' held lives that `under_other_lives` tries."""

_YEARS, _RECORDS, _COMPLETE = 500, 200, 0.9
_MONTH_HOURS = 730


class Depths(NamedTuple):
    """Millimetres by return period and duration. `low` and `high` hold 90% of records as long as the gauge's.

    A return period longer than the gauge's `years` has no band and no `observed` value.
    """

    fitted: Array
    low: Array
    high: Array
    observed: Array
    years: int


def _greatest(rain: Array, step_hours: int) -> Array:
    """By row and duration, over sliding windows."""
    sums = np.cumsum(np.insert(rain, 0, 0, axis=1), axis=1, dtype=float)
    return np.column_stack(
        [(sums[:, k:] - sums[:, :-k]).max(axis=1) for k in np.array(HOURS[step_hours]) // step_hours]
    )


def annual_maxima(records: Records) -> Array:
    """By gauge, calendar year and duration. NaN for a year that lacks over a tenth of its steps."""
    per_day = 24 // records.step_hours
    months = Months(records.start, records.rain.shape[1] // per_day)
    years = np.split(records.rain, per_day * months.edges[np.flatnonzero(np.diff(months.year)) + 1], axis=1)
    found = np.full((len(records.ids), len(years), len(HOURS[records.step_hours])), np.nan)
    for k, rain in enumerate(years):
        if (whole := np.isfinite(rain).sum(axis=1) >= _COMPLETE * 365 * per_day).any():
            found[whole, k] = _greatest(np.nan_to_num(rain[whole]), records.step_hours)
    return found


def _levels(maxima: Array) -> Array:
    return np.quantile(maxima, 1 - 1 / np.array(RETURN_YEARS), axis=-2, method="median_unbiased")


def _at_site(fit: MomentFit, site: int, steps: int, step_hours: int, rng: Generator) -> Array:
    """A month's rain in each of many years."""
    alone = Sites(("",), np.zeros(1), np.zeros(1), fit.sites.scale[site], fit.sites.survival[site])
    return simulate_sites(fit.storms, alone, _YEARS * steps, rng, step_hours).reshape(_YEARS, steps)


def depths(months: Mapping[int, MomentFit], gauge: str, maxima: Array, step_hours: int, seed: int = 0) -> Depths:
    """From 500 simulated years at a gauge, whose own `maxima` are by year and duration. An unfitted month is dry."""
    rng, parts = generator(seed), []
    for month in range(1, 13):
        steps = calendar.monthrange(2001, month)[1] * 24 // step_hours
        if (fit := months.get(month)) is None or gauge not in fit.sites.names:
            parts.append(np.zeros((_YEARS, steps), np.float32))
            continue
        parts.append(_at_site(fit, fit.sites.names.index(gauge), steps, step_hours, rng))
    simulated, seen = _greatest(np.hstack(parts), step_hours), maxima[np.isfinite(maxima[:, 0])]
    rest = np.full((3, len(RETURN_YEARS), maxima.shape[1]), np.nan)
    if len(seen):
        band = np.quantile(_levels(simulated[rng.integers(_YEARS, size=(_RECORDS, len(seen)))]), TAILS, axis=1)
        rest = np.where(np.array(RETURN_YEARS)[:, None] <= len(seen), [*band, _levels(seen)], np.nan)
    return Depths(_levels(simulated), rest[0], rest[1], rest[2], len(seen))


def under_other_lives(fit: MomentFit, seed: int = 0) -> Array:
    """What a daily fit leaves open: the month's greatest depths, by each of the `LIVES` and each of `HOURS[1]`.

    The month is fitted anew for each life. Depths are medians of 500 simulated months, at the middling gauge.
    """
    rows, k = [], int(np.argsort(fit.observed["mean_1h"])[len(fit.sites.names) // 2])
    for factor in LIVES:
        lives = {name: factor * PARAMETERS[name][0] for name in ("heavy_hours", "light_hours")}
        other = replace(fit, values=minimise(fit.problem, fit.held, fit.values | lives))
        rows.append(np.median(_greatest(_at_site(other, k, _MONTH_HOURS, 1, generator(seed)), 1), axis=0))
    return np.array(rows)

"""The ETCCDI indices of observed rain, as Climpact computes them, and their trends."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import DAY, Array
from engine.base.errors import PluviscopeError, unknown_name
from engine.base.estimate import Estimate
from engine.gauges.network import reaches
from engine.gauges.periods import Months, few_enough_missing
from engine.gauges.readings import Gauge, check_blanks

FREQUENCIES = {"year": 12, "season": 3, "month": 1}
"""Months in a period. Seasons are DJF, MAM, JJA and SON, and December belongs to the next year's."""

SEASONS = ("DJF", "MAM", "JJA", "SON")
_WET_MM = 1.0
_FEWEST_YEARS = 5


@dataclass(frozen=True)
class Index:
    """`compute` takes the daily rain and each period's first day."""

    title: str
    unit: str
    meaning: str
    compute: Callable[[Array, Array], Array]
    yearly_only: bool = False


def _total(values: Array, starts: Array) -> Array:
    return np.add.reduceat(np.nan_to_num(values.astype(float)), starts)


def _wet_total(rain: Array, starts: Array) -> Array:
    return _total(rain * reaches(rain, _WET_MM), starts)


def _wettest_five(rain: Array, starts: Array) -> Array:
    """A run of five days belongs to the period of its middle day, and a missing day in it counts as 0."""
    return np.maximum.reduceat(np.convolve(np.nan_to_num(rain), np.ones(5), "same"), starts)


def _longest_spell(marked: Array, starts: Array) -> Array:
    """A spell counts, whole, in the year in which it ends. A year that lies inside one has no value."""
    day = np.arange(len(marked))
    length = day - np.maximum.accumulate(np.where(marked, -1, day))
    longest = np.maximum.reduceat(np.where(np.append(marked[1:], False), 0, length), starts)
    return np.where(np.logical_and.reduceat(marked, starts) & (longest == 0), np.nan, longest)


def _count(threshold: float) -> Index:
    return Index(
        f"R{threshold:g}mm",
        "days",
        f"Days with {threshold:g} mm or more.",
        lambda rain, starts: _total(reaches(rain, threshold), starts),
    )


INDICES = {
    "r20mm": _count(20),
    "r10mm": _count(10),
    "rx1day": Index("Rx1day", "mm", "The wettest day.", np.fmax.reduceat),
    "rx5day": Index("Rx5day", "mm", "The wettest five days in a row.", _wettest_five),
    "prcptot": Index("PRCPTOT", "mm", "The rain of all days with 1 mm or more.", _wet_total),
    "sdii": Index(
        "SDII",
        "mm a day",
        "The mean rain of days with 1 mm or more.",
        lambda rain, starts: _wet_total(rain, starts) / np.maximum(_total(reaches(rain, _WET_MM), starts), 1),
    ),
    "cdd": Index(
        "CDD",
        "days",
        "The longest run of days with under 1 mm.",
        lambda rain, starts: _longest_spell((rain >= 0) & ~reaches(rain, _WET_MM), starts),
        True,
    ),
    "cwd": Index(
        "CWD",
        "days",
        "The longest run of days with 1 mm or more.",
        lambda rain, starts: _longest_spell(reaches(rain, _WET_MM), starts),
        True,
    ),
}


def find_index(name: str) -> Index:
    """An index by name, in any letter case. Rnnmm is named by its threshold, such as r25.4mm."""
    if found := re.fullmatch(r"r(\d+(?:\.\d+)?)mm", name.lower()):
        return _count(float(found[1]))
    if name.lower() not in INDICES:
        raise unknown_name("index", name, INDICES)
    return INDICES[name.lower()]


@dataclass(frozen=True, eq=False)
class IndexSeries:
    """One gauge's index.

    Attributes
    ----------
    years, parts
        Each period's year, and its part of the year: empty, a season such as DJF, or a month such as 03.
    values
        NaN where too many days are missing.
    """

    years: Array
    parts: Array
    values: Array

    @property
    def periods(self) -> list[str]:
        """Such as 2013, 2013-DJF or 2013-03."""
        return [f"{year}-{part}".rstrip("-") for year, part in zip(self.years, self.parts, strict=True)]

    def trend(self, part: str = "") -> Estimate | None:
        """Sen's slope per decade of one part of the year, with its 90% interval. None with under five values."""
        from scipy.stats import theilslopes

        known = (self.parts == part) & np.isfinite(self.values)
        if known.sum() < _FEWEST_YEARS:
            return None
        if not np.ptp(self.values[known]):
            return Estimate(0.0, 0.0, 0.0)
        slope, _, low, high = theilslopes(self.values[known], self.years[known] / 10, 0.9)
        return Estimate(float(slope), float(low), float(high))


def compute_index(gauge: Gauge, name: str, freq: str = "year") -> IndexSeries:
    """An index for each `"year"`, `"season"` or `"month"` from the gauge's first reading to its last.

    A period is masked if more than 15 of its days are missing, or more than 3 in any month.
    """
    index = find_index(name)
    check_blanks([gauge])
    if freq not in FREQUENCIES:
        raise unknown_name("frequency", freq, FREQUENCIES)
    if index.yearly_only and freq != "year":
        raise PluviscopeError(
            f"{index.title} is defined only by year, since spells run on. Choose the frequency 'year'."
        )
    size, shift = FREQUENCIES[freq], int(freq == "season")
    first, last = ((day.astype("datetime64[M]").astype(int) + shift) // size for day in (gauge.start, gauge.end))
    edges = (size * np.arange(first, last + 2) - shift).astype("datetime64[M]").astype("datetime64[D]")
    rain = gauge.usable_over(edges[0], edges[-1] - DAY)
    usable = few_enough_missing(Months(edges[0], len(rain)).totals(np.isnan(rain)).reshape(-1, size))
    values = np.where(usable, index.compute(rain, (edges[:-1] - edges[0]).astype(int)), np.nan)
    years, part = np.divmod(np.arange(first, last + 1), 12 // size)
    names = {"year": [""], "season": SEASONS, "month": [f"{month:02d}" for month in range(1, 13)]}[freq]
    return IndexSeries(years + 1970, np.array(names)[part], values.round(6))

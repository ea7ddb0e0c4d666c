"""The ETCCDI indices of observed rain, as Climpact computes them, and their trends."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from engine.base.arrays import DAY, Array
from engine.base.errors import PluviscopeError, listing, unknown_name
from engine.base.estimate import Estimate
from engine.base.progress import Progress, silent
from engine.base.wording import say, say_n
from engine.gauges.network import TOLERANCE_MM, reaches
from engine.gauges.periods import Months, few_enough_missing
from engine.gauges.readings import Gauge, check_blanks, parse_day

FREQUENCIES = {"year": 12, "season": 3, "month": 1}
"""Months in a period. Seasons are DJF, MAM, JJA and SON, and December belongs to the next year's."""

SEASONS = ("DJF", "MAM", "JJA", "SON")
CLIMATE_YEARS = 30
"""The length of a climate normal. A trend over fewer years is mostly the weather's own ups and downs."""
_WET_MM = 1.0
_FEWEST_YEARS = 5
_LONGEST_RUN = 365
_LEAST_OF_BASE = 0.7

Base = tuple[int, int] | None
"""The first and last year of the base period. None is each gauge's whole record."""


@dataclass(frozen=True)
class Index:
    """`compute` takes the daily rain and each period's first day. An index with a `percentile` has a base period."""

    title: str
    unit: str
    meaning: str
    compute: Callable[[Array, Array], Array]
    yearly_only: bool = False
    percentile: int = 0


def _total(values: Array, starts: Array) -> Array:
    return np.add.reduceat(np.nan_to_num(values.astype(float)), starts)


def _wet_total(rain: Array, starts: Array) -> Array:
    return _total(rain * reaches(rain, _WET_MM), starts)


def _wettest_run(days: int) -> Index:
    """A run belongs to the period of its middle day, or of the later of two. A missing day in it counts as 0."""

    def compute(rain: Array, starts: Array) -> Array:
        totals = np.convolve(np.nan_to_num(rain), np.ones(days))[(days - 1) // 2 :][: len(rain)]
        return np.maximum.reduceat(totals, starts)

    if not 1 <= days <= _LONGEST_RUN:
        raise PluviscopeError(
            say(
                "RxNday takes 1 to {longest_run:d} days, such as rx3day; got {days:d}.",
                longest_run=_LONGEST_RUN,
                days=days,
            )
        )
    return Index(
        f"Rx{days}day",
        "mm",
        say("The rain of the wettest {days:d} days in a row.", days=days)
        if days > 1
        else say("The rain of the wettest day."),
        compute,
    )


def _very_wet(percentile: int, as_share: bool) -> Index:
    """Its `compute` is given only the rain of the very wet days."""
    rare = 100 - percentile
    if as_share:
        meaning = say(
            "The share of the wet days' rain that falls on very wet days: those above the amount that only {rare:d}% "
            "of the base period's wet days ({wet:g mm} or more) pass.",
            rare=rare,
            wet=_WET_MM,
        )
        return Index(f"R{percentile}pTOT", "%", meaning, _total, percentile=percentile)
    meaning = say(
        "The rain of all very wet days: those above the amount that only {rare:d}% of the base period's wet days "
        "({wet:g mm} or more) pass.",
        rare=rare,
        wet=_WET_MM,
    )
    return Index(f"R{percentile}p", "mm", meaning, _total, percentile=percentile)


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
        say("Days with {threshold:g mm} or more.", threshold=threshold),
        lambda rain, starts: _total(reaches(rain, threshold), starts),
    )


INDICES = {
    "r20mm": _count(20),
    "r10mm": _count(10),
    "rx1day": _wettest_run(1),
    "rx5day": _wettest_run(5),
    "r95p": _very_wet(95, False),
    "r99p": _very_wet(99, False),
    "r95ptot": _very_wet(95, True),
    "r99ptot": _very_wet(99, True),
    "prcptot": Index("PRCPTOT", "mm", say("The rain of all days with {wet:g mm} or more.", wet=_WET_MM), _wet_total),
    "sdii": Index(
        "SDII",
        "mm a day",
        say("The mean rain of days with {wet:g mm} or more.", wet=_WET_MM),
        lambda rain, starts: _wet_total(rain, starts) / np.maximum(_total(reaches(rain, _WET_MM), starts), 1),
    ),
    "cdd": Index(
        "CDD",
        "days",
        say("The longest run of days with under {wet:g mm}.", wet=_WET_MM),
        lambda rain, starts: _longest_spell((rain >= 0) & ~reaches(rain, _WET_MM), starts),
        True,
    ),
    "cwd": Index(
        "CWD",
        "days",
        say("The longest run of days with {wet:g mm} or more.", wet=_WET_MM),
        lambda rain, starts: _longest_spell(reaches(rain, _WET_MM), starts),
        True,
    ),
}


def find_index(name: str) -> Index:
    """An index by name, in any letter case. Rnnmm and RxNday are named by their number: r25.4mm, rx3day."""
    if found := re.fullmatch(r"r(\d+(?:\.\d+)?)mm", name.lower()):
        return _count(float(found[1]))
    if found := re.fullmatch(r"rx(\d{1,9})day", name.lower()):
        return _wettest_run(int(found[1]))
    if name.lower() not in INDICES:
        raise unknown_name(say("index"), name, INDICES)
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


def trend_warnings(years: Array) -> list[str]:
    """What must stand beside the trends of gauges that have so many `years` with a value."""
    if not (short := int(((years >= _FEWEST_YEARS) & (years < CLIMATE_YEARS)).sum())):
        return []
    return [
        say_n(
            "{n:,} gauge's trend rests on fewer than {years:d} years. So few years cannot show a change of climate.",
            "{n:,} gauges' trends rest on fewer than {years:d} years. So few years cannot show a change of climate.",
            short,
            years=CLIMATE_YEARS,
        )
    ]


def parse_base(text: str) -> Base:
    """A base period that is written like 1991-2020."""
    if not (match := re.fullmatch(r"(\d{4})\s*[-–]\s*(\d{4})", text.strip())) or match[1] > match[2]:
        raise PluviscopeError(say("Give the base period as its first and last year, such as 1991-2020."))
    return int(match[1]), int(match[2])


def _base_rain(gauge: Gauge, base: Base) -> Array:
    if base is None:
        return gauge.usable
    if len(base) != 2 or not all(isinstance(year, Integral) for year in base) or not 1 <= base[0] <= base[1] <= 9999:
        raise PluviscopeError(f"Give the base period as its first and last year, such as 1991 and 2020; got {base}.")
    return gauge.usable_over(parse_day(f"{base[0]:04d}", False), parse_day(f"{base[1]:04d}", True))


def wet_percentile(gauge: Gauge, percentile: int, base: Base = None) -> float:
    """Of the base period's days with 1 mm or more, by R's type 8. NaN if too few are wet for one to lie above it."""
    rain = _base_rain(gauge, base)
    wet = rain[reaches(rain, _WET_MM)]
    enough = len(wet) * (100 - percentile) >= 100
    return float(np.percentile(wet, percentile, method="median_unbiased")) if enough else np.nan


def base_warnings(gauges: Sequence[Gauge], name: str, base: Base) -> list[str]:
    """The gauges whose base period is too empty for an index, or for a fair comparison."""
    if not (percentile := find_index(name).percentile):
        return []
    blank = [gauge.name for gauge in gauges if np.isnan(wet_percentile(gauge, percentile, base))]
    thin = [g.name for g in gauges if base and np.isfinite(_base_rain(g, base)).mean() < _LEAST_OF_BASE]
    thin = [each for each in thin if each not in blank]
    return [
        *[
            say(
                "The base period has too few wet days at {names:list}, so the index is blank there.",
                names=listing(blank),
            )
        ]
        * bool(blank),
        *[
            say(
                "Under {least_of_base:.0%} of the base period has readings at {names:list}.",
                least_of_base=_LEAST_OF_BASE,
                names=listing(thin),
            )
        ]
        * bool(thin),
    ]


def _values(index: Index, gauge: Gauge, rain: Array, starts: Array, base: Base) -> Array:
    if not index.percentile:
        return index.compute(rain, starts)
    if np.isnan(limit := wet_percentile(gauge, index.percentile, base)):
        return np.full(len(starts), np.nan)
    total = index.compute(np.where(rain > limit + TOLERANCE_MM, rain, 0), starts)
    with np.errstate(invalid="ignore"):
        return 100 * total / _wet_total(rain, starts) if index.unit == "%" else total


def compute_index(gauge: Gauge, name: str, freq: str = "year", base: Base = None) -> IndexSeries:
    """An index for each `"year"`, `"season"` or `"month"` from the gauge's first reading to its last.

    A period is masked if more than 15 of its days are missing, or more than 3 in any month. `base` is the first and
    last year from which R95p, R99p, R95pTOT and R99pTOT take their percentile; by default, it is the whole record.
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
    values = np.where(usable, _values(index, gauge, rain, (edges[:-1] - edges[0]).astype(int), base), np.nan)
    years, part = np.divmod(np.arange(first, last + 1), 12 // size)
    names = {"year": [""], "season": SEASONS, "month": [f"{month:02d}" for month in range(1, 13)]}[freq]
    return IndexSeries(years + 1970, np.array(names)[part], values.round(6))


def index_by_gauge(
    gauges: Sequence[Gauge], name: str, freq: str, part: str, base: Base, progress: Progress = silent
) -> Array:
    """Five rows, by gauge, for one part of the year: the years with a value, their mean, the trend and its ends."""
    table = np.full((5, len(gauges)), np.nan)
    for k, gauge in enumerate(gauges):
        progress(k / len(gauges), say("Computing the index"))
        series = compute_index(gauge, name, freq, base)
        values = series.values[(series.parts == part) & np.isfinite(series.values)]
        table[:2, k] = len(values), values.mean() if len(values) else np.nan
        if trend := series.trend(part):
            table[2:, k] = trend.mean, trend.low, trend.high
    return table

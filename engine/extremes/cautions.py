"""What the maxima cannot tell, as the warnings that stand beside a return level."""

import calendar

import numpy as np
from scipy.special import ndtr

from engine.base.arrays import Array
from engine.base.errors import listing
from engine.extremes.maxima import DURATIONS, FEWEST_AT_A_GAUGE, LEAST_SHARE, Maxima
from engine.gauges.quality.doubts import told
from engine.geography.terrain import heights

FEWEST_YEARS = 5
"""With fewer at every gauge, no level is given."""
FAR_BEYOND = 2
"""A return period of more than this many times the record's length is an extrapolation."""

_SHORT_YEARS = 20
_FEWEST_FOR_A_TREND, _TREND_CHANCE = 10, 0.05
_WILD = 1.25  # a maximum over its ceiling: among thousands of maxima, some pass the ceiling itself by chance
_APART_METRES = 500
_LEAST_LONE_MM = 100.0
_NEAR, _MOST_NEAR = 0.04, 8  # a gauge's weight at a place, by inverse squared distance; and how many may count


def too_little(maxima: Maxima) -> str:
    """Why no level can be given, if none can."""
    if maxima.lengths[maxima.usable].max(initial=0) >= FEWEST_YEARS:
        return ""
    enough, names = maxima.lengths >= FEWEST_YEARS, np.array(maxima.stations.names)
    if (enough & maxima.too_dry).any():
        return too_dry(listing(names[enough & maxima.too_dry]))
    if enough.any():
        return (
            f"The wettest day has the same rain in every year at {listing(names[enough])}, so no return level is "
            "given. Check whether that value is a code or the gauge's limit."
        )
    return (
        f"The record is too short for return levels. They need at least {FEWEST_YEARS} years with a nearly complete "
        f"wet season at one gauge, and the best gauge has {maxima.lengths.max()}. Add more years; 20 or more are best."
    )


def too_dry(names: str) -> str:
    """Why a gauge in a desert gives no level."""
    return (
        f"No day reaches 1 mm in half of the years or more at {names}, so no return level is given: such a record "
        "holds too few storms for this method. If the zeros stand for missing days, mask them."
    )


def of_the_dry(maxima: Maxima) -> list[str]:
    """The same for a map, which is blank around such gauges."""
    return [too_dry(listing(np.array(maxima.stations.names)[maxima.too_dry]))] * bool(maxima.too_dry.any())


def of_the_method(maxima: Maxima) -> list[str]:
    """What every level assumes."""
    month = calendar.month_name[maxima.first_month]
    return [
        "The levels assume a steady climate.",
        "They are for fixed days, as a gauge is read. The wettest 24 hours from any time of day bring about 1.13 times "
        "the level of one day; that factor has not been applied.",
        f"Each year starts in {month}, when heavy rain is rarest, and counts if its readings cover "
        f"{LEAST_SHARE:.0%} of the season of heavy rain.",
    ]


def of_the_left_out(maxima: Maxima) -> list[str]:
    """The gauges that were not fitted."""
    short, names = maxima.lengths < FEWEST_AT_A_GAUGE, np.array(maxima.stations.names)
    stuck = ~short & ~maxima.too_dry
    stuck[maxima.usable] = False
    sentences = (
        (short, f"Left out, with under {FEWEST_AT_A_GAUGE} years that count: {listing(names[short])}."),
        (maxima.too_dry, f"Left out, with no rain in half of the years or more: {listing(names[maxima.too_dry])}."),
        (stuck, f"Left out, with the same maximum in every year: {listing(names[stuck])}."),
    )
    return [words for which, words in sentences if which.any()]


def of_the_source(maxima: Maxima) -> list[str]:
    """That a grid's cell is no gauge."""
    return [
        "These are cells of a grid, not gauges. A cell's wettest day is lighter than that of any one spot in it, "
        "often by a tenth to a half, so these levels are too low for a single place."
    ] * maxima.source.gridded


def of_heights(maxima: Maxima, latitude: Array, longitude: Array) -> list[str]:
    """That a place, or some of a map's, lies far above or below every gauge. The sea does not count."""
    if maxima.source.simulated:
        return []
    stations, land = maxima.stations, heights(latitude, longitude)
    own, land = heights(stations.latitude[maxima.usable], stations.longitude[maxima.usable]), land[land != 0]
    apart = (land > own.max() + _APART_METRES) | (land < own.min() - _APART_METRES)
    if apart.sum() <= 0.01 * len(land):
        return []
    low, high = f"{own.min():,.0f}", f"{own.max():,.0f}"
    if len(latitude) == 1:
        return [
            f"The land here is about {land[0]:,.0f} m high, against {low} to {high} m at the gauges. The true levels "
            "may lie well outside their bounds."
        ]
    return [
        f"On {apart.mean():.0%} of the map the land lies far above or below the gauges, which stand at {low} to {high} "
        "m. The true levels there may lie well outside their bounds."
    ]


def gauges_near(distances: Array) -> Array:
    """The indices of the gauges that a place's levels lean on most."""
    nearest = np.argsort(distances, kind="stable")[:_MOST_NEAR]
    closeness = np.maximum(distances[nearest], 0.01) ** -2.0
    return nearest[closeness >= _NEAR * closeness.sum()]


def record_years(maxima: Maxima, near: Array | None) -> int:
    """The years that count at the longest of the fitted gauges `near`, or at the network's typical one."""
    lengths = maxima.lengths[maxima.usable]
    return int(np.median(lengths) if near is None else lengths[near].max())


def of_a_period(years: float, record: int) -> list[str]:
    """That a return period lies far beyond the record."""
    return [
        f"Levels beyond {FAR_BEYOND * record} years are extrapolated from a record of {record} years. They rest on "
        "the assumed form of the tail, and on a steady climate."
    ] * bool(years > FAR_BEYOND * record)


def trend(maxima: Maxima, gauges: Array) -> tuple[float, float] | None:
    """The change per decade in the gauges' wettest days, as a share, and the chance of so steady a one without a trend.

    It is Sen's slope and the Mann–Kendall test of one mean for each year, so a shared storm counts once.
    """
    logs = np.log(np.maximum(maxima.rain[0, gauges], 1))
    logs = logs - np.nanmedian(logs, axis=1, keepdims=True)
    counted = np.isfinite(logs).any(axis=0)
    if (size := counted.sum()) < _FEWEST_FOR_A_TREND:
        return None
    means, years, (early, late) = np.nanmean(logs[:, counted], axis=0), maxima.years[counted], np.triu_indices(size, 1)
    slopes = (means[late] - means[early]) / (years[late] - years[early])
    score = (abs(np.sign(slopes).sum()) - 1) / np.sqrt(size * (size - 1) * (2 * size + 5) / 18)
    return float(np.expm1(10 * np.median(slopes))), float(2 * ndtr(-score))


def _of_a_trend(maxima: Maxima, gauges: Array) -> list[str]:
    if not (found := trend(maxima, gauges)) or found[1] >= _TREND_CHANCE:
        return []
    if found[0] > 0:
        return [
            f"The wettest days show a trend: they rose by about {found[0]:.0%} a decade. The levels are those of the "
            "whole record, so today's may be higher."
        ]
    return [
        f"The wettest days show a trend: they fell by about {-found[0]:.0%} a decade. The levels are those of the "
        "whole record, so today's may be lower."
    ]


def _of_seasons(maxima: Maxima, gauges: Array) -> list[str]:
    if not len(seasonal := gauges[~maxima.recorded[gauges].all(axis=1)]):
        return []
    names = listing(maxima.stations.names[k] for k in seasonal)
    months = listing((calendar.month_abbr[k + 1] for k in np.flatnonzero(~maxima.recorded[seasonal[0]])), 12)
    return [
        f"The record is seasonal at {names}, with few or no readings in {months}. The levels are for the other "
        "months only, and those of the whole year may be higher."
    ]


def _of_wild_values(maxima: Maxima, gauges: Array, ceilings: Array) -> list[str]:
    """A maximum far above the level at which it was censored, or one of over twice the next in a fair record."""
    rain = np.nan_to_num(maxima.rain[:, gauges])
    second, top = np.moveaxis(np.sort(rain, axis=2)[..., -2:], 2, 0)
    fair = (maxima.lengths[gauges] >= _FEWEST_FOR_A_TREND) & (top > _LEAST_LONE_MM)
    excess = np.maximum(top / (_WILD * ceilings), fair * top / (2 * np.maximum(second, 1)))
    if not (wild := excess > 1).any():
        return []
    duration = wild.any(axis=1).argmax()
    gauge = excess[duration].argmax()
    name, year = maxima.stations.names[gauges[gauge]], maxima.years[rain[duration, gauge].argmax()]
    words = (
        f"The {DURATIONS[duration]}-day maximum of {top[duration, gauge]:,.0f} mm at {name}, in the year from "
        f"{calendar.month_name[maxima.first_month]} {year}, is an outlier. If it is a mistake, mask it: it raises the "
        "levels."
    )
    if top[duration, gauge] > (ceiling := ceilings[duration, gauge]):
        words += f" It was counted only as more than {ceiling:,.0f} mm, so if it is true they may be too low."
    others = [maxima.stations.names[k] for k in gauges[wild.any(axis=0)] if k != gauges[gauge]]
    return [f"{words} There are outliers at {listing(others)} too." if others else words]


def _of_flags(maxima: Maxima, names: dict[str, str]) -> list[str]:
    if not (flagged := sorted((each for each in maxima.flagged if each.station in names), key=lambda f: -f.share)):
        return []
    first, *others = dict.fromkeys(names[each.station] for each in flagged)
    words = f"A flagged value is among the maxima of {first}, so the levels may be wrong. {flagged[0].message}"
    return [f"{words} Likewise at {listing(others)}." if others else words]


def of_gauges(maxima: Maxima, ceilings: Array, near: Array | None) -> list[str]:
    """The warnings for levels that lean on the fitted gauges at the indices `near`, or on all of them."""
    chosen = np.arange(len(maxima.usable)) if near is None else near
    if len(maxima.usable) <= _MOST_NEAR:  # the ratio and the shape are pooled, so each of a few bears on every place
        chosen = np.arange(len(maxima.usable))
    gauges, stations, record = maxima.usable[chosen], maxima.stations, record_years(maxima, near)
    every = {stations.ids[k]: stations.names[k] for k in maxima.usable}
    names = {stations.ids[k]: stations.names[k] for k in gauges}
    short = (
        f"The record is short: {record} years count. They may have been unusually wet or dry, and the levels lean on "
        "the priors."
    )
    told_of = {(each.station, each.kind) for each in maxima.flagged if each.station in names}
    doubts = [each for each in maxima.doubts if (each.station, each.kind) not in told_of]
    return [
        *[short] * (record < _SHORT_YEARS),
        *_of_seasons(maxima, gauges),
        *_of_wild_values(maxima, gauges, ceilings[:, chosen]),
        *_of_flags(maxima, names),
        *_of_a_trend(maxima, gauges),
        *told(doubts, every, () if near is None and len(every) > _MOST_NEAR else names, "Return levels"),
    ]

"""What the maxima cannot tell, as the warnings that stand beside a return level."""

import numpy as np
from scipy.special import ndtr

from engine.base.arrays import Array
from engine.base.errors import listing
from engine.base.wording import say, say_n
from engine.extremes.maxima import DRY_MM, DURATIONS, FEWEST_AT_A_GAUGE, LEAST_SHARE, Maxima
from engine.gauges.periods import in_words
from engine.gauges.quality.doubts import told
from engine.geography.terrain import heights

FEWEST_YEARS = 5
"""With fewer at every gauge, no level is given."""
FAR_BEYOND = 2
"""A return period of more than this many times the record's length is an extrapolation."""

_SHORT_YEARS, _CLIMATE_YEARS = 20, 30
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
        return say(
            "The wettest day has the same rain in every year at {names:list}, so no return level is given. "
            "Check whether that value is a code or the gauge's limit.",
            names=listing(names[enough]),
        )
    return say(
        "The record is too short for return levels. They need at least {fewest:d} years with a nearly complete "
        "wet season at one gauge, and the best gauge has {most:d}. Add more years; 20 or more are best.",
        fewest=FEWEST_YEARS,
        most=maxima.lengths.max(),
    )


def too_dry(names: str) -> str:
    """Why a gauge in a desert gives no level."""
    return say(
        "No day reaches {least:g mm} in half of the years or more at {names:list}, so no return level is given: such a "
        "record holds too few storms for this method. If the zeros stand for missing days, mask them.",
        least=DRY_MM,
        names=names,
    )


def of_the_dry(maxima: Maxima) -> list[str]:
    """The same for a map, which is blank around such gauges."""
    return [too_dry(listing(np.array(maxima.stations.names)[maxima.too_dry]))] * bool(maxima.too_dry.any())


def of_the_method(maxima: Maxima) -> list[str]:
    """What every level assumes."""
    return [
        say("The levels assume a steady climate."),
        say(
            "They are for fixed days, as a gauge is read. The wettest 24 hours from any time of day bring about 1.13 "
            "times the level of one day; that factor has not been applied."
        ),
        say(
            "Each year starts in {month:month}, when heavy rain is rarest, and counts if its readings cover "
            "{share:.0%} of the season of heavy rain.",
            month=maxima.first_month,
            share=LEAST_SHARE,
        ),
    ]


def of_the_left_out(maxima: Maxima) -> list[str]:
    """The gauges that were not fitted."""
    short, names = maxima.lengths < FEWEST_AT_A_GAUGE, np.array(maxima.stations.names)
    stuck = ~short & ~maxima.too_dry
    stuck[maxima.usable] = False
    few, dry, same = (listing(names[which]) for which in (short, maxima.too_dry, stuck))
    sentences = (
        (
            short,
            say("Left out, with under {years:d} years that count: {names:list}.", years=FEWEST_AT_A_GAUGE, names=few),
        ),
        (maxima.too_dry, say("Left out, with no rain in half of the years or more: {names:list}.", names=dry)),
        (stuck, say("Left out, with the same maximum in every year: {names:list}.", names=same)),
    )
    return [words for which, words in sentences if which.any()]


def of_the_source(maxima: Maxima) -> list[str]:
    """That a grid's cell is no gauge."""
    return [
        say(
            "These are cells of a grid, not gauges. A cell's wettest day is lighter than that of any one spot in it, "
            "often by a tenth to a half, so these levels are too low for a single place."
        )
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
    gauges = {"low": own.min(), "high": own.max()}
    if len(latitude) == 1:
        return [
            say(
                "The land here is about {land:,.0f} m high, against {low:,.0f} to {high:,.0f} m at the gauges. "
                "The true levels may lie well outside their bounds.",
                land=land[0],
                **gauges,
            )
        ]
    return [
        say(
            "On {share:.0%} of the map the land lies far above or below the gauges, which stand at {low:,.0f} to "
            "{high:,.0f} m. The true levels there may lie well outside their bounds.",
            share=apart.mean(),
            **gauges,
        )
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
        say(
            "Levels beyond {limit:d} years are extrapolated from a record of {record:d} years. They assume that rarer "
            "rain follows the curve of the commoner, and that the climate is steady.",
            limit=FAR_BEYOND * record,
            record=record,
        )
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
    years, change = np.isfinite(maxima.rain[0, gauges]).any(axis=0).sum(), abs(found[0])
    if years < _CLIMATE_YEARS:
        return [
            say(
                "The wettest days changed by about {change:+.0%} a decade over this record. Its {years:d} years are "
                "too few to show a change of climate. The levels are those of the whole record.",
                change=found[0],
                years=years,
            )
        ]
    if found[0] > 0:
        return [
            say(
                "The wettest days show a trend: they rose by about {change:.0%} a decade. The levels are those of the "
                "whole record, so today's may be higher.",
                change=change,
            )
        ]
    return [
        say(
            "The wettest days show a trend: they fell by about {change:.0%} a decade. The levels are those of the "
            "whole record, so today's may be lower.",
            change=change,
        )
    ]


def _of_seasons(maxima: Maxima, gauges: Array) -> list[str]:
    if not len(seasonal := gauges[~maxima.recorded[gauges].all(axis=1)]):
        return []
    names = listing(maxima.stations.names[k] for k in seasonal)
    months = in_words((np.flatnonzero(~maxima.recorded[seasonal[0]]) + 1).tolist())
    return [
        say(
            "The record is seasonal at {names:list}, with few or no readings {months:words}. The levels are for the "
            "other months only, and those of the whole year may be higher.",
            names=names,
            months=months,
        )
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
    words = [
        say_n(
            "The {n:d}-day maximum of {rain:,.0f mm} at {name}, in the year from {month:month} {year}, is an outlier.",
            "The {n:d}-day maximum of {rain:,.0f mm} at {name}, in the year from {month:month} {year}, is an outlier.",
            DURATIONS[duration],
            rain=top[duration, gauge],
            name=name,
            month=maxima.first_month,
            year=year,
        ),
        say("It lies far above the others. If it is a mistake, mask it: it raises the levels."),
    ]
    if top[duration, gauge] > (ceiling := ceilings[duration, gauge]):
        words += [
            say("It was counted only as more than {rain:,.0f mm}, so if it is true they may be too low.", rain=ceiling)
        ]
    if others := [maxima.stations.names[k] for k in gauges[wild.any(axis=0)] if k != gauges[gauge]]:
        words += [say("There are outliers at {names:list} too.", names=listing(others))]
    return [" ".join(words)]


def _of_flags(maxima: Maxima, names: dict[str, str]) -> list[str]:
    if not (flagged := sorted((each for each in maxima.flagged if each.station in names), key=lambda f: -f.share)):
        return []
    first, *others = dict.fromkeys(names[each.station] for each in flagged)
    words = say("A flagged value is among the maxima of {name}, so the levels may be wrong.", name=first)
    likewise = [say("Likewise at {names:list}.", names=listing(others))] * bool(others)
    return [" ".join([words, flagged[0].message, *likewise])]


def of_gauges(maxima: Maxima, ceilings: Array, near: Array | None) -> list[str]:
    """The warnings for levels that lean on the fitted gauges at the indices `near`, or on all of them."""
    chosen = np.arange(len(maxima.usable)) if near is None else near
    if len(maxima.usable) <= _MOST_NEAR:  # the ratio and the shape are pooled, so each of a few bears on every place
        chosen = np.arange(len(maxima.usable))
    gauges, stations, record = maxima.usable[chosen], maxima.stations, record_years(maxima, near)
    every = {stations.ids[k]: stations.names[k] for k in maxima.usable}
    names = {stations.ids[k]: stations.names[k] for k in gauges}
    short = say(
        "The record is short: {years:d} years count. They may have been unusually wet or dry, and the levels lean on "
        "the priors, which are what was assumed before the gauges were read.",
        years=record,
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

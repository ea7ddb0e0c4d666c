"""Checks that a gauge's numbers are what they are taken for: each day's own rain, in millimetres."""

from collections.abc import Iterator

import numpy as np
from scipy.special import pdtrc

from engine.base.arrays import DAY, Array, runs
from engine.base.wording import say
from engine.gauges.readings import Flag, Gauge

_CODES = (77.7, 88.0, 88.8, 88.88, 99.0, 99.8, 99.9, 99.99, 255.0, 327.67)
_LARGE_CODES = (555.0, 655.35, 666.0, 777.0, 777.7, 888.0, 888.8, 998.0, 999.0, 999.8, 999.9, 999.99, 1000.0)
_FEWEST_WET_DAYS, _FEWEST_AMOUNTS = 60, 20
_SCALE = 4.0  # between years; the nearest units differ by 10
_RISING_DAYS = 15


def _share_below(ordered: Array, share: float) -> float:
    return float(ordered[int(share * (len(ordered) - 1))])


def wrong_unit(gauge: Gauge) -> Iterator[Flag]:
    """Wet days that are too large or too small for millimetres in nearly any climate."""
    wet = np.sort(gauge.rain[(gauge.rain > 0) & (gauge.rain < 8000)])
    amounts = np.unique(wet)  # a code is one amount, however often it occurs
    if len(wet) < _FEWEST_WET_DAYS or len(amounts) < _FEWEST_AMOUNTS:
        return
    high, top = min(_share_below(wet, 0.95), amounts[-5]), _share_below(wet, 0.99)
    if high > 400 or (high > 120 and (wet % 1 == 0).mean() > 0.99):
        yield Flag(
            "unit",
            say("One wet day in twenty has {high:,.0f} mm or more. The unit may be tenths of a millimetre.", high=high),
        )
    elif top < 10 and wet[-1] < 30:
        yield Flag(
            "unit",
            say("Only one wet day in a hundred is above {top:.2g} mm. The unit may be inches or centimetres.", top=top),
        )


def changed_unit(gauge: Gauge) -> Iterator[Flag]:
    """Stretches in which wet days are several times as large or as small as in the rest of the record."""
    days = np.flatnonzero(gauge.usable > 0)
    if len(days) < 3 * _FEWEST_WET_DAYS:
        return
    # A block spans a year or more, so that the drizzle of a dry season is not taken for another unit.
    edges = [0]
    while (end := max(edges[-1] + _FEWEST_WET_DAYS // 2, np.searchsorted(days, days[edges[-1]] + 365))) < len(days):
        edges.append(int(end))
    if days[-1] - days[edges[-1]] < 180:
        edges.pop()
    blocks = [block for block in np.split(days, edges[1:]) if len(block) >= _FEWEST_WET_DAYS // 2]
    if len(blocks) < 2:
        return
    sizes = np.array([_share_below(np.sort(gauge.rain[block]), 0.8) for block in blocks])
    ratio = sizes / np.sort(sizes)[len(sizes) // 2]
    for first, last in (*runs(ratio > _SCALE), *runs(ratio < 1 / _SCALE)):
        words = say(
            "Wet days have {times:.2g} times the rain that they have in the rest of the record. The unit may have "
            "changed.",
            times=ratio[first : last + 1].mean(),
        )
        yield gauge.flag("unit", words, blocks[first][0], blocks[last][-1])


def running_totals(gauge: Gauge) -> Iterator[Flag]:
    """Readings that rise for weeks and never fall, as the total since the start of a month or a year does."""
    days = np.flatnonzero(gauge.rain >= 0)
    rain = gauge.rain[days]
    rises, steady = np.append(0, (np.diff(rain) > 0).cumsum()), (np.diff(rain) >= 0) & (rain[:-1] > 0)
    edges = np.flatnonzero(np.diff(steady, prepend=False, append=False))
    first, last = edges[::2], edges[1::2]
    odd = (last - first >= _RISING_DAYS) & (rises[last] - rises[first] >= 3) & (rain[last] >= 10)
    if odd.any():
        words = say(
            "Readings rise for up to {days:d} days without a fall. They may be running totals, not each day's rain.",
            days=(last - first)[odd].max() + 1,
        )
        yield gauge.flag("running-total", words, days[first[odd][0]], days[last[odd][-1]])


def totals_of_months(gauge: Gauge) -> Iterator[Flag]:
    """Rain that falls on one or two dates of the month, or of each ten days, far more than on the others."""
    days = gauge.start + np.flatnonzero(gauge.usable > 0)
    if len(days) < _FEWEST_AMOUNTS:
        return
    months = days.astype("datetime64[M]")
    date = np.where((days + DAY).astype("datetime64[M]") != months, 30, (days - months).astype(int))
    if (share := np.sort(np.bincount(date, minlength=31))[-3:].sum() / len(days)) > 0.7:
        words = say(
            "{share:.0%} of the wet days fall on the same few dates of the month. They may be totals of many days.",
            share=share,
        )
        yield Flag("multi-day-total", words)


def _codes(wet: Array) -> Array:
    """The amounts that occur far more often than those around them, and look like a code or end the scale."""
    amounts, counts = np.unique(wet[wet >= 0.01].round(2), return_counts=True)
    if len(amounts) < _FEWEST_AMOUNTS:
        return amounts[np.isin(amounts, _LARGE_CODES)]
    so_far = np.append(0, counts.cumsum())
    around = np.diff(so_far[np.searchsorted(amounts, [0.75 * amounts, 1.25 * amounts])], axis=0)[0] - counts
    step = np.where(amounts % 1 == 0, 1.0, max(np.diff(amounts).min(), 0.1))  # observers favour whole numbers
    by_chance = pdtrc(counts - 1, (around + 1) * step / (0.5 * amounts))
    familiar = np.isin(amounts, _CODES) & (counts >= 3) & (by_chance < 1e-4)
    familiar |= np.isin(amounts, _LARGE_CODES) & (around <= 3 * counts)
    heaped = (amounts >= 50) & (counts >= 10) & (counts > 3 * around)
    ceiling = (amounts == amounts[-1]) & (counts >= 10)
    return amounts[familiar | heaped | ceiling]


def codes_as_rain(gauge: Gauge) -> Iterator[Flag]:
    """Codes that pass for rain, and codes for dry days that pass for missing ones."""
    rain = gauge.usable
    for code in _codes(rain[rain > 0]):
        marked = np.abs(rain - code) < 0.005
        words = say(
            "{code:g} mm is the reading on {count:,} of its days, and counts as rain. It may be a code for a missing "
            "day, or the most that the gauge holds.",
            code=code,
            count=marked.sum(),
        )
        yield from (gauge.flag("code", words, first, last) for first, last in runs(marked))
    coded = np.count_nonzero(np.isnan(rain) & ~np.isnan(gauge.rain))
    if coded > max(0.2 * len(rain), _FEWEST_WET_DAYS) and (rain == 0).sum() < 0.05 * (rain >= 0).sum():
        yield Flag(
            "code",
            say("{coded:,} readings cannot be rain, and hardly any is 0. They may stand for dry days.", coded=coded),
        )


OF_ONE_GAUGE = (wrong_unit, changed_unit, running_totals, totals_of_months, codes_as_rain)

"""Records in which only the wet days were written down, so that a dry day is a blank, a dash or an absent date."""

from collections.abc import Iterator

import numpy as np

from engine.base.arrays import Array, runs
from engine.base.wording import say
from engine.gauges.periods import Months

MEANINGS = {"dry": say("They were dry"), "missing": say("They are missing")}

_FEWEST_GAPS = 12
_LONGEST_DRY_SPELL = 15  # days: a longer gap may be a true one, and counts for no more
_WET_DAYS_DUE, _WET_DAYS_BESIDE = 6, 10


def _peaks(scores: Array, least: float) -> Iterator[tuple[int, int]]:
    """The start and the end of each run of scores whose sum is `least` or more, the highest first."""
    waiting = [(0, len(scores))]
    while waiting:
        low, high = waiting.pop()
        sums = np.append(0, scores[low:high].cumsum())
        gains = sums - np.minimum.accumulate(sums)
        if gains.max() >= least:
            end = len(gains) - 1 - int(gains[::-1].argmax())
            start = int(sums[: end + 1].argmin())
            # A trace or two near either end of the record is no sign that zeros were written there.
            start = 0 if sums[start] > -least / 2 else start
            end = high - low if sums[-1] - sums[end] > -least / 2 else end
            waiting += [(low, low + start), (low + end, high)]
            yield low + start, low + end


def _marks_dry_days(rain: Array) -> bool:
    """Whether a number below 0 comes again and again, as where a service writes −1 for no rain."""
    below = rain < 0
    return bool(below.sum() > 0.1 * np.isfinite(rain).sum() and (below[1:] & ~below[:-1]).sum() >= _FEWEST_GAPS / 3)


def wet_only(rain: Array) -> list[tuple[int, int]]:
    """The first and last index of each stretch that has many gaps and almost no zeros, with the blanks on either side.

    Where most days are blank, each gap counts for a stretch and each zero against it, since traces are written as 0.
    Where a quarter are, it may just be very wet. Then a gap counts half, and only between two wet days.
    """
    if _marks_dry_days(rain) and (rain > 0).any():
        return [(0, len(rain) - 1)]
    entries = np.flatnonzero(rain >= 0)
    wet, gaps = rain[entries] > 0, np.minimum(np.diff(entries, append=entries[-1:] + 1) - 1, _LONGEST_DRY_SPELL)
    if wet.all() and (gaps > 0).sum() >= _FEWEST_GAPS / 3 and gaps.sum() > 3 * len(entries):
        return [(0, len(rain) - 1)]  # a short record, or a desert's
    between_wet = (gaps > 0) & wet & np.roll(wet, -1)
    marked = np.zeros(len(rain), bool)
    for scores, least_blank in ((1.0 * (gaps > 0) - ~wet, 0.5), (0.5 * between_wet - ~wet, 0.25)):
        for start, end in _peaks(scores, min(_FEWEST_GAPS, max(len(rain) / 15, _FEWEST_GAPS / 2))):
            if gaps[start:end].sum() > least_blank * (gaps[start:end].sum() + end - start):
                marked[entries[start - 1] + 1 if start else 0 : entries[end] if end < len(entries) else None] = True
    return runs(marked)


def _unrecorded(entries: Array, wet: Array, months: Months) -> Array:
    """Which months with no entry should have had rain, by the gauge's other years or else by those beside them."""
    unrecorded = np.zeros(len(entries), bool)
    empty = [(first, last + 1) for first, last in runs(entries == 0)]
    for first, end in empty:
        unrecorded[first:end] = end - first >= 12
    at_work = ~unrecorded
    for first, end in (run for run in empty if at_work[run[0]]):
        beside = min((wet[k] for k in (first - 1, end) if 0 <= k < len(wet)), default=0)
        for k in range(first, end):
            others = wet[at_work & (months.month == months.month[k]) & (np.arange(len(wet)) != k)]
            share = months.days[k] / 30
            if others.any():
                unrecorded[k] = share * np.median(others) >= _WET_DAYS_DUE
            else:
                unrecorded[k] = share * beside >= (_WET_DAYS_BESIDE if len(others) else _WET_DAYS_DUE)
        if first == 0 or end == len(entries):  # the gauge had not begun, or had ended
            unrecorded[first:end] = unrecorded[first:end].any()
    return unrecorded


def dry_days(start: np.datetime64, rain: Array, coded: Array, stretches: list[tuple[int, int]]) -> Array:
    """Which gaps within some stretches were dry days.

    A day that is `coded` as missing stays so, unless codes make most of the gaps and so are the observer's blanks.
    So does a whole month without any entry in a season when it should have rained.
    """
    months, gaps, dry = Months(start, len(rain)), ~(rain >= 0), np.zeros(len(rain), bool)
    for first, last in stretches:
        own = np.s_[first : last + 1]
        begins = gaps[own] & np.append(False, ~gaps[own][:-1])
        are_blanks = begins.any() and coded[own][begins].mean() > 0.75 and wet_only(rain[own])
        marks = rain[own] < 0 if _marks_dry_days(rain[own]) else coded[own] if are_blanks else ~coded[own]
        dry[own] = gaps[own] & marks
    unrecorded = _unrecorded(months.totals(~gaps), months.totals(rain > 0), months)
    return dry & ~np.repeat(unrecorded, months.days)

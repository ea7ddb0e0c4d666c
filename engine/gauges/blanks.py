"""Records in which only the wet days were written down, so that a dry day is a blank, a dash or an absent date."""

import numpy as np

from engine.base.arrays import Array
from engine.gauges.periods import Months

MEANINGS = {"dry": "They were dry", "missing": "They are missing"}

_ZERO_WEIGHT = 2  # how many gaps one written zero outweighs
_FEWEST_GAPS = 12  # or twice that where most days have rain, and so zeros are rare anyway
_LEAST_BLANK_SHARE = 0.25
_WET_DAYS_DUE, _WET_DAYS_BESIDE = 6, 10


def wet_only(rain: Array) -> list[tuple[int, int]]:
    """The first and last index of each stretch that has many gaps and almost no zeros.

    Each gap between two wet days counts for a stretch and each zero against it, which lets a few traces pass as zeros.
    """
    entries = np.flatnonzero(rain >= 0)
    wet = rain[entries] > 0
    scores = np.where(wet, np.append(wet[1:] & (np.diff(entries) > 1), False), -_ZERO_WEIGHT).astype(int)
    found, waiting = [], [(0, len(scores))]
    while waiting:
        low, high = waiting.pop()
        sums = np.append(0, scores[low:high].cumsum())
        gains = sums - np.minimum.accumulate(sums)
        if gains.max() < _FEWEST_GAPS:
            continue
        end = len(gains) - 1 - int(gains[::-1].argmax())
        start = int(sums[: end + 1].argmin())
        # A trace or two near either end of the record is no sign that zeros were written there.
        start = 0 if sums[start] > -_FEWEST_GAPS else start
        end = high - low if sums[-1] - sums[end] > -_FEWEST_GAPS else end
        waiting += [(low, low + start), (low + end, high)]
        # It takes in the blanks on either side, up to the next entry.
        first = entries[low + start - 1] + 1 if low + start else 0
        last = entries[low + end] - 1 if low + end < len(entries) else len(rain) - 1
        blank = 1 - (end - start) / (last - first + 1)
        if blank > _LEAST_BLANK_SHARE and gains.max() >= _FEWEST_GAPS * (1 if blank > 0.5 else 2):
            found.append((int(first), int(last)))
    return sorted(found)


def _unrecorded(entries: Array, wet: Array, months: Months) -> Array:
    """Which months with no entry should have had rain, by the gauge's other years or else by those beside them."""
    unrecorded = np.zeros(len(entries), bool)
    edges = np.flatnonzero(np.diff(entries == 0, prepend=False, append=False)).reshape(-1, 2)
    for first, end in edges:
        unrecorded[first:end] = end - first >= 12
    at_work = ~unrecorded
    for first, end in edges[at_work[edges[:, 0]]]:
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
        are_blanks = begins.sum() >= _FEWEST_GAPS and coded[own][begins].mean() > 0.75 and wet_only(rain[own])
        dry[own] = gaps[own] if are_blanks else gaps[own] & ~coded[own]
    unrecorded = _unrecorded(months.totals(~gaps), months.totals(rain > 0), months)
    return dry & ~np.repeat(unrecorded, months.days)

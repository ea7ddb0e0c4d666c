"""Readings that are less than a day apart, summed to days or to hours. docs/reference/tables.md states the rule."""

import numpy as np

from engine.base.arrays import Array, distinct

_DAY, _HOUR = 86_400, 3600
_LONGEST_SILENCE = 3 * _HOUR  # in a record with uneven steps
_FEWEST_PAIRS = 30


def usual_step(times: Array) -> int:
    """The commonest number of seconds between distinct times. It is a day if there is only one."""
    steps, counts = np.unique(np.diff(distinct(times.astype("datetime64[s]"))).astype(int), return_counts=True)
    return int(steps[counts.argmax()]) if len(steps) else _DAY


def is_running_total(times: Array, rain: Array) -> bool:
    """Whether a wet reading is hardly ever followed by a smaller one on the same day. Real rain is, half the time."""
    order = np.argsort(times, kind="stable")
    days, rain = times[order].astype("datetime64[D]"), rain[order]
    pairs = (rain[:-1] > 0) & (rain[1:] >= 0) & (days[1:] == days[:-1])
    before, after = rain[:-1][pairs], rain[1:][pairs]
    return len(before) >= _FEWEST_PAIRS and len(np.unique(before)) > 5 and bool(np.mean(after >= before) > 0.85)


def summed(times: Array, rain: Array, unit: str, later_by_hours: int | None = None) -> tuple[Array, Array, Array]:
    """Distinct readings in order, summed by the unit "D" or "h": each period, its total, and whether it is incomplete.

    A reading belongs to the period in which its time lies, once `later_by_hours` is added. An incomplete period has no
    total, and nor has one without any reading in a record that lists only the rain.
    """
    seconds, length, step = times.astype("datetime64[s]").astype(int), {"D": _DAY, "h": _HOUR}[unit], usual_step(times)
    if later_by_hours is not None:
        seconds = seconds + later_by_hours * _HOUR
    elif step < length and seconds[0] % _DAY == step and seconds[-1] % _DAY == 0:
        seconds = seconds - step  # the record shows that midnight closes the day before
    first, known, gaps = seconds[0] // length, rain >= 0, np.diff(seconds)
    index = seconds // length - first
    totals, counts = np.bincount(index, np.where(known, rain, 0)).round(6), np.bincount(index, known)
    if (
        known.sum() >= _FEWEST_PAIRS
        and np.mean(rain[known] == 0) < 0.05
        and known.sum() < len(totals) * length / step / 3
    ):
        incomplete = np.zeros(len(totals), bool)
    elif length % step == 0 and np.mean(gaps % step == 0) > 0.99 and np.mean(gaps == step) > 0.5:
        incomplete = counts < length // step
    else:
        heard = np.concatenate([[first * length], seconds[known], [(first + len(totals)) * length]])
        silent = np.flatnonzero(np.diff(heard) > max(_LONGEST_SILENCE, 1.5 * step))
        marks = np.zeros(len(totals) + 1, int)
        np.add.at(marks, heard[silent] // length - first, 1)
        np.add.at(marks, (heard[silent + 1] - 1) // length - first + 1, -1)
        incomplete = (marks.cumsum()[:-1] > 0) | (np.bincount(index, ~known) > 0)
    periods = (first + np.arange(len(totals))).astype(f"datetime64[{unit}]")
    return periods, np.where(incomplete | (counts == 0), np.nan, totals), incomplete

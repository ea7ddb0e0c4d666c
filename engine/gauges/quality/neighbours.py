"""Checks of a gauge's months against its own seasons and its neighbours."""

import warnings
from collections.abc import Iterator

import numpy as np

from engine.base.arrays import DAY, Array
from engine.gauges.formats.pieces import runs
from engine.gauges.periods import Months
from engine.gauges.readings import Flag, Gauge, Readings
from engine.geography import geometry

_FARTHEST_KM, _CANDIDATES, _USED = 300.0, 15, 5
_FEWEST_DAYS, _FEWEST_MONTHS = 25, 12  # for a month to count, and for two gauges to be compared
_TOO_DRY, _TOO_WET = 5.5, 6.5  # in standard deviations; single storms give the wet side a long tail
_RATIO, _WHOLE_RATIO = 2.0, 4.0
_SHORTEST_MONTHS, _MOST_PERIODS = 3, 10
_FALSE_ALARMS = 0.002  # of runs of zeros, in a whole record


def _usual_ratio(own: Array, other: Array) -> float:
    """The median ratio of totals over twelve shared months, which a few faulty years do not move."""
    both = np.flatnonzero(np.isfinite(own + other))
    block = np.arange(len(both)) * max(len(both) // 12, 1) // max(len(both), 1)
    above, below = (np.bincount(block, values[both]) for values in (own, other))
    rained = (above > 0) & (below > 0)
    return float(np.median(above[rained] / below[rained])) if rained.any() else 1.0


class Neighbourhood:
    """Every gauge's monthly rain and share of wet days, on one calendar."""

    def __init__(self, readings: Readings) -> None:
        self._gauges, (first, last) = readings.gauges, readings.span
        self._months = months = Months(first, int((last - first).astype(int)) + 1)
        self._rain, self._wet = np.empty((2, len(self._gauges), len(months.days)))
        for k, gauge in enumerate(self._gauges):
            rain = gauge.usable_over(first, last)
            read = months.totals(rain >= 0)
            scale = np.where(read >= _FEWEST_DAYS, 1 / np.maximum(read, 1), np.nan)
            self._rain[k], self._wet[k] = (
                months.totals(np.nan_to_num(rain)) * scale * months.days,
                months.totals(rain > 0) * scale,
            )
        self._places = np.array([(g.latitude, g.longitude) if g.placed else (np.nan, np.nan) for g in self._gauges]).T

    def _implied(self, values: Array, k: int) -> tuple[Array, float]:
        """Each month's median of the nearest neighbours, each scaled to gauge k; and their median scale."""
        far = geometry.distances(*self._places[:, k], *self._places)[0]
        far[k], rows, scales = np.nan, [], []
        for other in np.argsort(far)[:_CANDIDATES]:
            both = np.isfinite(values[k] + values[other])
            if far[other] <= _FARTHEST_KM and both.sum() >= _FEWEST_MONTHS and values[other, both].sum() > 0:
                scales.append(_usual_ratio(values[k], values[other]))
                rows.append(scales[-1] * values[other])
        if len(rows) < 2:
            return np.full(values.shape[1], np.nan), 1.0
        known = np.isfinite(rows)
        nearest = np.where(known.cumsum(axis=0) <= _USED, rows, np.nan)
        # The gauge itself breaks the tie between two neighbours, so that one faulty neighbour cannot accuse it.
        voters = np.vstack([nearest, np.where(known.sum(axis=0) == 2, values[k], np.nan)])
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            implied = np.where(known.sum(axis=0) >= 2, np.nanmedian(voters, axis=0), np.nan)
        return implied * _usual_ratio(values[k], implied), float(np.median(scales))

    def _flag(self, gauge: Gauge, words: str, first: int, last: int) -> Flag:
        start, end = self._months.start + self._months.edges[[first, last + 1]]
        return Flag.over("out-of-line", words, max(start, gauge.start), min(end - DAY, gauge.end))

    def out_of_line(self, k: int) -> Iterator[Flag]:
        """Stretches of months with under half, or over twice, the rain that the neighbours imply."""
        implied, scale = self._implied(self._rain, k)
        if not 1 / _WHOLE_RATIO < scale < _WHOLE_RATIO:
            yield Flag("out-of-line", f"The whole record has {scale:.2g} times its neighbours' rain. Check its unit.")
        months = np.flatnonzero(np.isfinite(implied + self._rain[k]))
        if len(months) < _FEWEST_MONTHS or not implied[months].any():
            return
        own, implied = self._rain[k, months], implied[months]
        miss = np.sqrt(own) - np.sqrt(implied)  # roots of totals scatter about equally in all wet months
        noise = max(1.4826 * np.median(np.abs(miss[implied >= implied.mean()])), 1.0)
        sums = [np.append(0, each.cumsum()) for each in (implied, own, np.ones(len(own)))]
        expected, caught, length = (np.maximum(each[None, 1:] - each[:-1, None], 0) for each in sums)
        odd = (length >= _SHORTEST_MONTHS) & ((caught * _RATIO < expected) | (caught > _RATIO * expected))
        excess = (np.sqrt(caught) - np.sqrt(expected)) / noise
        strength = odd * np.maximum(excess / _TOO_WET, -excess / _TOO_DRY)
        for _ in range(_MOST_PERIODS):
            first, last = divmod(int(strength.argmax()), len(strength))
            if strength[first, last] < 1:
                return
            # Dry months say little either way. Where they lead to the record's end, the fault probably does too.
            close = strength >= 0.98 * strength[first, last]
            first, last = (0 if close[0, last] else first), (len(own) - 1 if close[first, -1] else last)
            words = (
                f"It caught {caught[first, last]:,.0f} mm where its neighbours imply {expected[first, last]:,.0f}. "
                "The gauge may have been blocked, moved or misread."
            )
            yield self._flag(self._gauges[k], words, int(months[first]), int(months[last]))
            strength[: last + 1, first:] = 0

    def false_zeros(self, k: int) -> Iterator[Flag]:
        """Runs of zeros in which so many wet days were due that chance cannot explain them."""
        gauge, months, wet = self._gauges[k], self._months, self._wet[k]
        seen = np.isfinite(wet)
        if not (gauge.rain > 0).any():
            if len(gauge.rain) >= 365:
                yield gauge.flag(
                    "false-zeros", "Every reading is 0. That may stand for missing.", 0, len(gauge.rain) - 1
                )
            return
        if seen.sum() < _FEWEST_MONTHS:
            return
        usual = months.by_calendar_month(np.nan_to_num(wet)) / np.maximum(months.by_calendar_month(1.0 * seen), 1)
        implied = self._implied(self._wet, k)[0]
        share = np.minimum(
            np.where(np.isfinite(implied), implied, usual[months.month - 1]), 2 * usual[months.month - 1]
        )
        # Wet days come in spells, so their count varies more than a Poisson one. A negative binomial allows for it.
        due, telling = share * months.days, wet > 0
        spread = max(((wet * months.days - due)[telling] ** 2).sum() / max(due[telling].sum(), 1), 1.3)
        least = np.log((gauge.rain > 0).sum() / _FALSE_ALARMS) * (spread - 1) / np.log(spread)
        daily = np.repeat(share, months.days)[int((gauge.start - months.start).astype(int)) :][: len(gauge.rain)]
        so_far = np.append(0, np.where(gauge.rain == 0, daily, 0).cumsum())
        for first, last in runs(~(gauge.rain > 0)):
            if (missed := so_far[last + 1] - so_far[first]) > least:
                zeros = first + np.flatnonzero(gauge.rain[first : last + 1] == 0)
                words = f"{len(zeros):,} zeros in a row, where about {missed:.0f} wet days were due."
                yield gauge.flag("false-zeros", f"{words} They may stand for missing days.", zeros[0], zeros[-1])

"""Checks of a gauge's months against its own seasons and its neighbours."""

import statistics
from collections.abc import Iterator

import numpy as np

from engine.base.arrays import DAY, Array, run_ends, runs
from engine.base.wording import say, say_n
from engine.gauges.network import DEFAULT_THRESHOLD
from engine.gauges.periods import Months, in_words
from engine.gauges.readings import Flag, Gauge, Readings
from engine.geography import geometry

_FARTHEST_KM, _CANDIDATES, _USED = 300.0, 15, 5
_AT_ONCE = 200  # gauges whose distances to all others are held
_FEWEST_DAYS, _FEWEST_MONTHS = 25, 12  # for a month to count, and for two gauges to be compared
_TOO_DRY, _TOO_WET = 5.5, 6.5  # in standard deviations; single storms give the wet side a long tail
_RATIO, _WHOLE_RATIO = 2.0, 4.0
_SHORTEST_MONTHS, _MOST_PERIODS = 3, 10
_LENGTHS = np.unique(np.geomspace(_SHORTEST_MONTHS, 3600, 60).round().astype(int))
_MOST_MISSED = 25  # wet days
_RAINY, _FEWEST_YEARS = 0.15, 3  # a month's share of wet days; the years in which one beside it never has any
_FEWEST_HEAVY_DAYS, _FEWER = 30, 5.0
_SEASONAL, _MONTHS_APART = 0.25, 2.5  # the length of the mean of wet days round the calendar, from 0 to 1
_FALSE_ALARMS = 0.002  # of runs of zeros, in a whole record


def _usual_ratios(own: Array, others: Array) -> Array:
    """To each of the `others`, the median ratio of totals over twelve shared months, which a few faults do not move."""
    both = np.isfinite(own + others)
    shared, (row, month) = both.sum(axis=1), np.nonzero(both)
    rank, width = np.arange(len(row)) - np.repeat(shared.cumsum() - shared, shared), len(own) // 12 + 1
    block = rank * np.maximum(shared // 12, 1)[row] // shared[row] + width * row
    above, below = (np.bincount(block, each, width * len(others)) for each in (own[month], others[both]))
    rained = ((above > 0) & (below > 0)).reshape(-1, width)
    ratios = np.sort(np.where(rained, (above / np.where(below > 0, below, 1)).reshape(-1, width), np.inf))
    count, rows = rained.sum(axis=1), np.arange(len(others))
    return np.where(count, (ratios[rows, (count - 1) // 2] + ratios[rows, count // 2]) / 2, 1.0)


def _nearest(places: Array) -> Iterator[Array]:
    """Each gauge's possible neighbours, the nearest first."""
    for start in range(0, places.shape[1], _AT_ONCE):
        for k, far in enumerate(geometry.distances(*places[:, start : start + _AT_ONCE], *places), start):
            far[k] = np.nan
            order = np.argsort(far)[:_CANDIDATES]
            yield order[far[order] <= _FARTHEST_KM]


def _strength(expected: Array, caught: Array, length: Array, noise: float, ratio: float) -> Array:
    """How far stretches of months are out of line. From 1 on they are flagged."""
    odd = (length >= _SHORTEST_MONTHS) & ((caught * ratio < expected) | (caught > ratio * expected))
    strength, excess = np.zeros(odd.shape), (np.sqrt(caught[odd]) - np.sqrt(expected[odd])) / noise
    strength[odd] = np.maximum(excess / _TOO_WET, -excess / _TOO_DRY)
    return strength


class Neighbourhood:
    """Every gauge's monthly rain and share of wet days, on one calendar."""

    def __init__(self, readings: Readings) -> None:
        self._gauges, (first, last) = readings.gauges, readings.span
        self._months = months = Months(first, int((last - first).astype(int)) + 1)
        self._rain, self._wet, self._heavy = np.empty((3, len(self._gauges), len(months.days)))
        for k, gauge in enumerate(self._gauges):
            rain = gauge.usable_over(first, last)
            read = months.totals(rain >= 0)
            scale = np.where(read >= _FEWEST_DAYS, 1 / np.maximum(read, 1), np.nan)
            self._rain[k] = months.totals(np.fmax(rain, 0)) * scale * months.days
            self._wet[k] = months.totals(rain > 0) * scale
            self._heavy[k] = months.totals(rain >= DEFAULT_THRESHOLD) * scale * months.days
        self.places = np.array([(g.latitude, g.longitude) if g.placed else (np.nan, np.nan) for g in self._gauges]).T
        self._nearest = list(_nearest(self.places))

    def _implied(self, values: Array, k: int) -> tuple[Array, float]:
        """Each month's median of the nearest neighbours, each scaled to gauge k; and their median scale."""
        rows = values[self._nearest[k]]
        both = np.isfinite(values[k] + rows)
        rows = rows[(both.sum(axis=1) >= _FEWEST_MONTHS) & (both & (rows > 0)).any(axis=1)]
        if len(rows) < 2:
            return np.full(values.shape[1], np.nan), 1.0
        rows = (scales := _usual_ratios(values[k], rows))[:, None] * rows
        known = np.isfinite(rows)
        nearest = np.where(known.cumsum(axis=0) <= _USED, rows, np.nan)
        # The gauge itself breaks the tie between two neighbours, so that one faulty neighbour cannot accuse it.
        voters = np.vstack([nearest, np.where(known.sum(axis=0) == 2, values[k], np.nan)])
        voting = np.isfinite(voters).sum(axis=0)
        middle = np.take_along_axis(np.sort(voters, axis=0), np.array([(voting - 1) // 2, voting // 2]), axis=0)
        implied = np.where(known.sum(axis=0) >= 2, middle.mean(axis=0), np.nan)
        return implied * _usual_ratios(values[k], implied[None])[0], statistics.median(scales.tolist())

    def _flag(self, gauge: Gauge, words: str, first: int, last: int) -> Flag:
        start, end = self._months.start + self._months.edges[[first, last + 1]]
        return Flag.over("out-of-line", words, max(start, gauge.start), min(end - DAY, gauge.end))

    def out_of_line(self, k: int) -> Iterator[Flag]:
        """Stretches of months with under half, or over twice, the rain that the neighbours imply."""
        implied, scale = self._implied(self._rain, k)
        if not 1 / _WHOLE_RATIO < scale < _WHOLE_RATIO:
            yield Flag(
                "out-of-line",
                say("The whole record has {scale:.2g} times its neighbours' rain. Check its unit.", scale=scale),
            )
        months = np.flatnonzero(np.isfinite(implied + self._rain[k]))
        if len(months) < _FEWEST_MONTHS or not implied[months].any():
            return
        own, implied = self._rain[k, months], implied[months]
        miss = np.sqrt(own) - np.sqrt(implied)  # roots of totals scatter about equally in all wet months
        wet = self._gauges[k].rain[self._gauges[k].rain > 0]
        grain = np.sqrt(np.quantile(wet, 0.1)) / 2 if len(wet) else 0  # where all rain comes in a few large storms
        noise = max(1.4826 * np.median(np.abs(miss[implied >= implied.mean()])), min(grain, 3.0), 1.0)
        sums, starts = [np.append(0, each.cumsum()) for each in (implied, own)], np.arange(len(own))[:, None]
        # Most gauges are cleared by a lenient look at stretches of a few lengths, which spares the square of all.
        ends = np.minimum(starts + _LENGTHS[: np.searchsorted(_LENGTHS, len(own)) + 1], len(own))
        expected, caught = (each[ends] - each[:-1, None] for each in sums)
        if _strength(expected, caught, ends - starts, noise, 0.85 * _RATIO).max() < 0.85:
            return
        expected, caught = (each[None, 1:] - each[:-1, None] for each in sums)
        strength = _strength(expected, caught, starts.T + 1 - starts, noise, _RATIO)
        for _ in range(_MOST_PERIODS):
            first, last = divmod(int(strength.argmax()), len(strength))
            if strength[first, last] < 1:
                return
            # Dry months say little either way. Where they lead to the record's end, the fault probably does too.
            close = strength >= 0.98 * strength[first, last]
            first, last = (0 if close[0, last] else first), (len(own) - 1 if close[first, -1] else last)
            words = say(
                "It caught {caught:,.0f mm} where its neighbours imply {expected:,.0f depth}. The gauge may have "
                "been blocked, moved or misread.",
                caught=caught[first, last],
                expected=expected[first, last],
            )
            yield self._flag(self._gauges[k], words, int(months[first]), int(months[last]))
            strength[: last + 1, first:] = 0

    def unlike(self, k: int) -> Iterator[Flag]:
        """A whole record with a fifth of most neighbours' heavy days, or with another season than theirs."""
        others = self._nearest[k][:_USED]
        shared = np.isfinite(self._rain[k] + self._rain[others])
        if len(others) < 2 or (shared.sum(axis=1) < 2 * _FEWEST_MONTHS).all():
            return
        own, theirs = (np.where(shared, each, 0).sum(axis=1) for each in (self._heavy[k], self._heavy[others]))
        if (few := (theirs >= _FEWEST_HEAVY_DAYS) & (theirs > _FEWER * own)).mean() > 0.5:
            yield Flag(
                "low-readings",
                say_n(
                    "It has {n:d} heavy day where a neighbour has {theirs:.0f}. The gauge may leak, or its readings "
                    "be cut off or rescaled.",
                    "It has {n:d} heavy days where a neighbour has {theirs:.0f}. The gauge may leak, or its readings "
                    "be cut off or rescaled.",
                    round(own[few][0]),
                    theirs=theirs[few][0],
                ),
            )
        turn = np.exp(2j * np.pi * self._months.month / 12)
        wet = [np.where(shared, each, 0) for each in (self._wet[k], self._wet[others])]
        own, theirs = (each @ turn / np.maximum(each.sum(axis=1), 1e-9) for each in wet)
        seasonal = (np.minimum(abs(own), abs(theirs)) > _SEASONAL) & (shared.sum(axis=1) >= 2 * _FEWEST_MONTHS)
        apart = np.abs(np.angle(own * theirs.conj())) * 6 / np.pi
        if (odd := seasonal & (apart > _MONTHS_APART)).mean() > 0.5:
            yield Flag(
                "out-of-line",
                say(
                    "Its rainy season lies {apart:.0f} months from its neighbours'. Its dates or its coordinates may "
                    "be wrong.",
                    apart=apart[odd][0],
                ),
            )

    def all_dry(self) -> Iterator[Flag]:
        """Months in a row without rain at any gauge, in which many wet days were due. No gauge can accuse another."""
        months, seen = self._months, np.isfinite(self._wet).sum(axis=0)
        wet = np.nansum(self._wet, axis=0) / np.maximum(seen, 1)
        usual = months.by_calendar_month(wet) / np.maximum(months.by_calendar_month(1.0 * (seen > 0)), 1)
        due = usual[months.month - 1] * months.days
        for first, last in runs((wet == 0) & (seen > 1)):
            if (missed := due[first : last + 1].sum()) > _MOST_MISSED:
                start, end = months.start + months.edges[[first, last + 1]]
                words = say(
                    "Every gauge reads 0, where about {missed:.0f} wet days were due. It may mean missing.",
                    missed=missed,
                )
                yield Flag.over("false-zeros", words, start, end - DAY)

    def idle_months(self, k: int | None = None) -> Iterator[Flag]:
        """Calendar months in which it never rains, at gauge k or at any, though rainy ones adjoin them.

        Real seasons fade. One gauge is flagged only if its neighbours have rain in those months.
        """
        months, wet = self._months, self._wet if k is None else self._wet[[k]]
        seen = np.isfinite(wet)
        rained, read = (months.by_calendar_month(each).sum(axis=0) for each in (np.nan_to_num(wet), 1.0 * seen))
        usual, years = rained / np.maximum(read, 1), months.by_calendar_month(np.minimum(seen.sum(axis=0), 1))
        never = (usual == 0) & (years >= _FEWEST_YEARS)
        odd = never & (np.maximum(np.roll(usual, 1), np.roll(usual, -1)) >= _RAINY)
        if k is not None and odd.any():
            implied = self._implied(self._wet, k)[0]
            due = months.by_calendar_month(np.where(seen[0], np.nan_to_num(implied), 0) * months.days)
            odd &= due @ never > _MOST_MISSED
        if never.sum() > 1 and odd.any():
            when = in_words((np.flatnonzero(never) + 1).tolist())
            yield Flag(
                "false-zeros",
                say(
                    "Every reading {when:words} is 0, in every year, right beside rainy months. The zeros may stand "
                    "for months in which nobody read the gauge.",
                    when=when,
                ),
            )

    def false_zeros(self, k: int) -> Iterator[Flag]:
        """Runs of zeros in which so many wet days were due that chance cannot explain them."""
        gauge, months, wet = self._gauges[k], self._months, self._wet[k]
        seen = np.isfinite(wet)
        if not (gauge.rain > 0).any():
            if len(gauge.rain) >= 365:
                yield gauge.flag(
                    "false-zeros", say("Every reading is 0. That may stand for missing."), 0, len(gauge.rain) - 1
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
        firsts, lasts = run_ends(~(gauge.rain > 0))
        dues = so_far[lasts + 1] - so_far[firsts]
        for first, last, missed in zip(*(each[dues > least] for each in (firsts, lasts, dues)), strict=True):
            zeros = first + np.flatnonzero(gauge.rain[first : last + 1] == 0)
            words = say(
                "{count:,} zeros in a row, where about {missed:.0f} wet days were due. They may stand for "
                "missing days.",
                count=len(zeros),
                missed=missed,
            )
            yield gauge.flag("false-zeros", words, zeros[0], zeros[-1])

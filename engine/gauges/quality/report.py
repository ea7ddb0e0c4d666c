"""Every check, on every gauge."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from engine.base.arrays import DAY, runs
from engine.base.progress import Progress, silent
from engine.base.wording import say
from engine.gauges.network import DEFAULT_THRESHOLD, reaches
from engine.gauges.periods import Months
from engine.gauges.quality import coordinates, meaning, values
from engine.gauges.quality.cells import check_cells, is_cell
from engine.gauges.quality.neighbours import Neighbourhood
from engine.gauges.readings import Flag, Gauge, Readings, as_date

_FEWEST_COPIED_MONTHS = 3


@dataclass(frozen=True)
class GaugeReport:
    """One gauge's first and last reading, the count and total of those that can be rain, and what is doubtful."""

    station: str
    first: date
    last: date
    valid_days: int
    total_mm: float
    heavy_days: int
    flags: tuple[Flag, ...]


@dataclass(frozen=True)
class QualityReport:
    """A report for each gauge in `stations`, and the `flags` of the network as a whole."""

    stations: tuple[GaugeReport, ...]
    flags: tuple[Flag, ...]

    @property
    def every_flag(self) -> tuple[tuple[str, Flag], ...]:
        """All of them as `Fit.flags` holds them."""
        own = ((each.station, flag) for each in self.stations for flag in each.flags)
        return (*(("", flag) for flag in self.flags), *own)


def _days(flag: Flag) -> set[int]:
    return set(range(flag.start.toordinal(), flag.end.toordinal() + 1)) if flag.start and flag.end else set()


def _flags(gauge: Gauge, k: int, neighbourhood: Neighbourhood) -> list[Flag]:
    zeros = list(neighbourhood.false_zeros(k))
    explained, odd = set().union(*map(_days, zeros)), list(neighbourhood.out_of_line(k))
    odd = [flag for flag in odd if len(_days(flag) & explained) <= 0.7 * len(_days(flag))] if zeros else odd
    own = (flag for check in (*meaning.OF_ONE_GAUGE, *values.OF_ONE_GAUGE) for flag in check(gauge))
    return [*gauge.flags, *gauge.wet_only, *own, *neighbourhood.idle_months(k), *zeros, *odd, *neighbourhood.unlike(k)]


def _copies(readings: Readings) -> dict[int, list[Flag]]:
    """By gauge: months that equal another gauge's, day by day."""
    first, last = readings.span
    months = Months(first, int((last - first).astype(int)) + 1)
    prints = np.zeros((len(months.days), len(readings.gauges)), np.int64)
    for k, gauge in enumerate(readings.gauges):
        own = values.month_prints(gauge.over(first, last), months)
        prints[[month for month, _ in own], k] = [hash(days) for _, days in own]
    shared, found, ordered = defaultdict(list), defaultdict(list), np.sort(prints)
    twice = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] != 0)
    groups = {(month, ordered[month, place]) for month, place in np.argwhere(twice).tolist()}
    holders = ((np.flatnonzero(prints[month] == mark).tolist(), month) for month, mark in groups)
    for gauges, month in sorted(holders, key=lambda each: (each[0][0], each[1])):
        for k in gauges:
            shared[k].append((month, gauges[gauges[0] == k]))
    for k, pairs in shared.items():
        if len(pairs) >= _FEWEST_COPIED_MONTHS:
            other = readings.gauges[pairs[0][1]].name
            words = say(
                "Day by day, {count:,} months equal those of another gauge, such as {other}. One is likely a copy.",
                count=len(pairs),
                other=other,
            )
            for since, until in runs(np.isin(np.arange(len(months.days)), [month for month, _ in pairs])):
                start, end = first + months.edges[[since, until + 1]]
                found[k].append(Flag.over("copied-gauge", words, start, end - DAY))
    return found


def _digit_flags(readings: Readings) -> tuple[list[Flag], list[list[Flag]]]:
    """A fault of last digits that most gauges share is told once, for the network."""
    counts = np.array([values.last_digits(gauge) for gauge in readings.gauges])
    own, pooled = [values.odd_digits(row) for row in counts], values.odd_digits(counts.sum(axis=0))
    kinds = Counter(found[0] for found in own if found)
    if pooled is None or len(own) == 1 or (pooled[0] != "few" and kinds[pooled[0]] <= len(own) / 2):
        pooled = None
    apart = [[Flag("last-digits", each[1])] if each and each[0] != (pooled and pooled[0]) else [] for each in own]
    return [Flag("last-digits", pooled[1])] if pooled else [], apart


def check_gauges(
    readings: Readings, threshold: float = DEFAULT_THRESHOLD, *, progress: Progress = silent
) -> QualityReport:
    """Look for faults. Nothing is altered; `Readings.masked` blanks what the user distrusts.

    A flag is a doubt, and each check is set so that few sound gauges raise it. Gauges need no coordinates, but without
    them they are not compared with their neighbours. The cells of a grid get only the checks of a file's faults.
    """
    cells = [gauge for gauge in readings.gauges if is_cell(gauge, readings)]
    own, shared = check_cells(cells)
    reports = {cell.id: _report(cell, flags, threshold) for cell, flags in zip(cells, own, strict=True)}
    if gauges := tuple(gauge for gauge in readings.gauges if gauge.id not in reports):
        found = _check_gauges(replace(readings, gauges=gauges), threshold, progress)
        reports |= {each.station: each for each in found.stations}
        shared += found.flags
    return QualityReport(tuple(reports[gauge.id] for gauge in readings.gauges), tuple(shared))


def _report(gauge: Gauge, flags: list[Flag], threshold: float) -> GaugeReport:
    rain, first, last = gauge.usable, as_date(gauge.start), as_date(gauge.end)
    totals = int((rain >= 0).sum()), round(float(np.nansum(rain)), 3), int(reaches(rain, threshold).sum())
    return GaugeReport(gauge.id, first, last, *totals, tuple(sorted(flags, key=lambda flag: flag.start or date.min)))


def _check_gauges(readings: Readings, threshold: float, progress: Progress) -> QualityReport:
    neighbourhood, (shared, digits), reports = Neighbourhood(readings), _digit_flags(readings), []
    copies, among = _copies(readings), coordinates.surely_among_others(neighbourhood.places)
    for k, gauge in enumerate(readings.gauges):
        if k % 10 == 0:
            progress(k / len(readings.gauges), say("Checking the gauges"))
        flags = [
            *(() if among[k] else coordinates.misplaced(gauge, np.delete(neighbourhood.places, k, axis=1))),
            *digits[k],
            *_flags(gauge, k, neighbourhood),
        ]
        reports.append(_report(gauge, flags + copies.get(k, []), threshold))
    zeros = list(neighbourhood.idle_months()) + list(neighbourhood.all_dry())
    return QualityReport(tuple(reports), (*coordinates.all_at_sea(readings.gauges), *zeros, *shared))

"""The wettest 1, 2, 3 and 5 days of each year at each gauge, in years that start in the dry season."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.base.arrays import DAY, Array
from engine.base.errors import PluviscopeError
from engine.base.source import Source
from engine.base.wording import say
from engine.gauges.network import DEFAULT_THRESHOLD, Doubt, Mask, Network, Stations, day_status, possible
from engine.gauges.quality.doubts import network_doubts, network_flags
from engine.geography import geometry

DURATIONS = (1, 2, 3, 5)
"""In days."""
LEAST_SHARE = 0.85
"""A year counts if its readings cover this much of its heavy rain, as that is usually spread over the months."""
FEWEST_AT_A_GAUGE = 3
DRY_MM = 1.0

_LEAST_OF_CALENDAR = 0.9
_USUAL_RATIO, _RAREST_SCALES = 0.3, 9.6  # at a shape of 0.1, the 1,000-year level is so many scales above the median
_LEAST_WILD_MM = 100.0
_NEIGHBOURS = 8  # whose seasons stand in for a gauge's own, which is among them
_RECORDED = 0.5  # a calendar month's readings, over those of the gauge's fullest month
_FALSE_MAXIMA = (
    *("implausible", "multi-day-total", "running-total", "code", "unit", "repeated-value", "repeated-month"),
    *("out-of-line", "low-readings", "false-zeros"),
)


def duration_index(days: int) -> int:
    """Where a duration stands in `DURATIONS`."""
    if days not in DURATIONS:
        raise PluviscopeError(f"Return levels are for 1, 2, 3 or 5 days; got {days}.")
    return DURATIONS.index(days)


@dataclass(frozen=True, eq=False)
class Maxima:
    """A network's yearly maxima.

    Attributes
    ----------
    first_month, years
        The calendar month in which each year starts, and the calendar year in which it does.
    rain
        In mm, by duration, gauge and year. NaN where the year does not count.
    share
        By gauge and year, how much of the season of heavy rain has readings.
    recorded
        By gauge and calendar month, whether the gauge or a neighbour is usually read then.
    flagged
        The maxima that the quality checks doubt, as one doubt for each gauge and kind.
    """

    stations: Stations
    first_month: int
    years: Array
    rain: Array
    share: Array
    recorded: Array
    source: Source
    notes: tuple[str, ...] = ()
    masks: tuple[Mask, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    flagged: tuple[Doubt, ...] = ()

    @cached_property
    def lengths(self) -> Array:
        """How many years count at each gauge."""
        return np.isfinite(self.rain[0]).sum(axis=1)

    @cached_property
    def too_dry(self) -> Array:
        """The gauges with enough years, but no rain in half of them. A GEV does not describe those."""
        return (self.lengths >= FEWEST_AT_A_GAUGE) & (2 * (self.rain[0] >= DRY_MM).sum(axis=1) <= self.lengths)

    @cached_property
    def usable(self) -> Array:
        """The indices of the gauges that can be fitted."""
        varies = np.fmax.reduce(self.rain[0], axis=1) > np.fmin.reduce(self.rain[0], axis=1)
        return np.flatnonzero((self.lengths >= FEWEST_AT_A_GAUGE) & ~self.too_dry & varies)

    @cached_property
    def wild(self) -> Array:
        """By gauge and year, the wettest days so far above the gauge's usual one that their size is not used."""
        found, rain = np.zeros(self.rain.shape[1:], bool), self.rain[0, self.usable]
        median = np.nanmedian(rain, axis=1, keepdims=True)
        ratio = np.maximum(np.nanmedian(np.abs(rain / median - 1), axis=1, keepdims=True) / 0.75, _USUAL_RATIO)
        found[self.usable] = rain > np.maximum(median * 1.5 * (1 + _RAREST_SCALES * ratio), _LEAST_WILD_MM)
        return found

    def only(self, kept: Array) -> "Maxima":
        """The gauges at these indices."""
        stations = self.stations.only(kept.tolist())
        return replace(
            self, stations=stations, rain=self.rain[:, kept], share=self.share[kept], recorded=self.recorded[kept]
        )


def _seasons(network: Network) -> tuple[Array, Array]:
    """By gauge and calendar month: the weight of a day in the year's heavy rain, and whether the month is recorded."""
    month, stations = network.dates.astype("datetime64[M]").astype(int) % 12, network.stations
    heavy, read = np.zeros((2, len(stations), 12))
    for k, rain in enumerate(network.rain):
        if (known := possible(rain)).any():
            cap = np.quantile(rain[known], 0.998, method="lower")  # or one wild value would make a season
            heavy[k] = np.bincount(month[known], np.minimum(rain[known], cap) ** 2, 12)
            read[k] = np.bincount(month[known], minlength=12)
    near = geometry.nearest(stations.latitude, stations.longitude, stations.latitude, stations.longitude, _NEIGHBOURS)
    near = np.column_stack([np.arange(len(stations)), near])
    usual = (read >= _RECORDED * read.max(axis=1, keepdims=True)) & (read > 0)
    lasting = usual & (read.max(axis=1, keepdims=True) >= 28 * FEWEST_AT_A_GAUGE)
    recorded = usual | lasting[near].any(axis=1)
    weight = heavy[near].sum(axis=1) / np.maximum(read[near].sum(axis=1), 1) + 1e-9
    weight *= recorded
    return weight / np.maximum(weight.sum(axis=1, keepdims=True), 1e-300), recorded


def _driest_month(weight: Array) -> int:
    """The month whose first day lies deepest in the dry season."""
    usual = weight.mean(axis=0)
    return int(np.argmin(sum(part * np.roll(usual, by) for by, part in ((-1, 1), (0, 2), (1, 2), (2, 1))))) + 1


def _flagged(network: Network, counted: Array, rain: Array, last_days: Array) -> tuple[Doubt, ...]:
    """The flags whose days lie in a maximum of any duration."""
    rows, found = {station: k for k, station in enumerate(network.stations.ids)}, dict[tuple[str, str], Doubt]()
    first_days = last_days - (np.array(DURATIONS)[:, None, None] - 1) * DAY
    for station, flag in network_flags(network):
        if station in rows and flag.kind in _FALSE_MAXIMA and flag.start and flag.end:
            k = rows[station]
            hit = counted[k] & (last_days[:, k] >= np.datetime64(flag.start))
            hit &= first_days[:, k] <= np.datetime64(flag.end)
            if hit.any():
                duration = hit.any(axis=1).argmax()
                year = np.where(hit[duration], rain[duration, k], -1).argmax()
                fallen, last = rain[duration, k, year], last_days[duration, k, year]
                words = say("It is the {rain:,.0f mm} that fell up to {day:date}.", rain=fallen, day=last)
                size = float(fallen / max(np.nanmax(rain[duration, k]), DRY_MM))
                if (station, flag.kind) not in found or size > found[station, flag.kind].share:
                    found[station, flag.kind] = Doubt(f"{words} {flag.message}", station, flag.kind, size)
    return tuple(found.values())


def find_maxima(network: Network, *, calendar: bool = False, check: bool = True) -> Maxima:
    """Each year's wettest runs of days. A run belongs to the year of its last day, and a missing day in it adds 0.

    With `calendar`, a year starts in January and counts if 90% of its days have readings, whatever their season.
    With `check`, the quality checks are run.
    """
    if not network.holds_amounts:
        raise PluviscopeError(
            say("A saved fit of heavy days holds no amounts of rain. Open its gauges' files instead.")
        )
    weight, recorded = _seasons(network)
    first_month, weight = (1, np.ones_like(weight)) if calendar else (_driest_month(weight), weight)
    first, last = (network.dates[[0, -1]].astype("datetime64[M]").astype(int) - first_month + 1) // 12
    edges = (12 * np.arange(first, last + 2) + first_month - 1).astype("datetime64[M]").astype("datetime64[D]")
    days = np.arange(edges[0], edges[-1])
    starts, month = (edges[:-1] - edges[0]).astype(int), days.astype("datetime64[M]").astype(int) % 12
    by_year = np.minimum(starts[:, None] + np.arange(366), np.append(starts[1:], len(days))[:, None] - 1)
    size, offset = (len(DURATIONS), len(weight), len(starts)), int((network.start - edges[0]).astype(int))
    rain, last_days, share = np.empty(size), np.empty(size, "datetime64[D]"), np.empty(size[1:])
    for k, readings in enumerate(network.rain):
        daily = np.full(len(days), np.nan)
        daily[offset : offset + len(readings)] = readings
        known, each_day = possible(daily), weight[k, month]
        whole = np.add.reduceat(each_day, starts)
        share[k] = np.add.reduceat(each_day * known, starts) / np.maximum(whole, 1e-300)
        for row, duration in enumerate(DURATIONS):
            totals = np.convolve(np.where(known, daily, 0), np.ones(duration))[: len(days)]
            wettest = by_year[np.arange(len(starts)), totals[by_year].argmax(axis=1)]
            rain[row, k], last_days[row, k] = totals[wettest].round(4), days[wettest]
    counted = share >= (_LEAST_OF_CALENDAR if calendar else LEAST_SHARE)
    rain[:, ~counted] = np.nan
    doubts = network_doubts(network, day_status(network.rain, DEFAULT_THRESHOLD)) if check else network.doubts
    flagged = _flagged(network, counted, rain, last_days) if check else ()
    years, about = np.arange(first, last + 1) + 1970, (network.source, network.notes, network.masks)
    return Maxima(network.stations, first_month, years, rain, share, recorded, *about, doubts, flagged)

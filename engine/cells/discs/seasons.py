"""The disc model of a network of gauges, fitted month by month."""

import time
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, listing
from engine.base.estimate import Estimate
from engine.base.progress import Progress, silent
from engine.base.seeds import generator
from engine.base.source import Source
from engine.base.wording import say
from engine.cells.discs import extremes, intervals
from engine.cells.discs.fitting import MomentFit, fit_moments
from engine.cells.discs.grid import simulate_storm
from engine.cells.discs.model import Sites
from engine.cells.field import Field, Lattice
from engine.cells.statistics import measure
from engine.gauges.periods import Months
from engine.gauges.records import Records
from engine.geography import geometry

MAX_GAUGES = 200
_FEWEST_WET_DAYS, _BANDS = 10, 10


@dataclass(frozen=True, eq=False)
class SeasonalFit:
    """A fit for each calendar month with rain enough, and what to bear in mind.

    `by_altitude` has each month's line of the scale on altitude: its value at sea level, and its rise in a km.
    `origin` is the latitude and longitude from which the sites are measured. `maxima` are the `gauges`' annual ones.
    `chance_errors` are the median relative errors that the true model would have, on a record of this length.
    """

    months: dict[int, MomentFit]
    estimates: dict[int, dict[str, Estimate]]
    by_altitude: dict[int, tuple[float, float]]
    notes: tuple[str, ...]
    source: Source
    origin: tuple[float, float] | None
    step_hours: int
    gauges: tuple[str, ...]
    maxima: Array
    seed: int
    seconds: float
    chance_errors: dict[str, float] = field(default_factory=dict)

    @property
    def wettest_month(self) -> int:
        """Of those that were fitted."""
        return max(self.months, key=lambda month: self.months[month].observed["mean_1h"].mean())

    @property
    def placed_gauges(self) -> tuple[list[str], Array, Array]:
        """The names, x and y of the gauges of any month that have coordinates. The others all lie on the origin."""
        every = (each.sites for each in self.months.values())
        found = {name: (x, y) for sites in every for name, x, y in zip(sites.names, sites.x, sites.y, strict=True)}
        alone = self.origin is not None and len(found) == 1
        found = {name: at for name, at in found.items() if any(at) or alone}
        x, y = np.reshape([*found.values()], (-1, 2)).T
        return list(found), x, y

    def storm(self, month: int, seed: int = 0, lattice: Lattice | None = None) -> Field:
        """A storm of one month over the gauges' region, or over a lattice whose kilometres are from the `origin`."""
        if month not in self.months:
            raise PluviscopeError(f"Month {month} was not fitted. Choose from: {listing(map(str, self.months), 12)}.")
        rain = simulate_storm(self.months[month].storms, self.months[month].sites, seed, lattice)
        about = say("Rain cells of {month:month}.", month=month)
        source = Source(f"{about} {self.source.title}", self.source.credit, True)
        return replace(rain, source=source, origin=self.origin)

    def depths(self, gauge: str, seed: int = 0) -> extremes.Depths:
        """Depth–duration–frequency at one gauge."""
        return extremes.depths(self.months, gauge, self.maxima[self.gauges.index(gauge)], self.step_hours, seed)

    def median_relative_error(self, name: str) -> float | None:
        """Of one statistic, over sites or pairs and months. None if it was not observed."""
        pairs = [(fit.observed[name], fit.fitted[name]) for fit in self.months.values() if name in fit.observed]
        errors = np.hstack([[], *(np.abs(fitted / np.where(seen == 0, np.nan, seen) - 1) for seen, fitted in pairs)])
        return float(np.nanmedian(errors)) if np.isfinite(errors).any() else None


def _line(altitude: Array, scale: Array) -> tuple[float, float] | None:
    known = np.isfinite(altitude)
    if known.sum() < 3 or not np.ptp(altitude[known]):
        return None
    slope, level = np.polyfit(altitude[known] / 1000, scale[known], 1)
    return float(level), float(slope)


def thinned(records: Records) -> Records:
    """As many gauges as can be fitted. If there are more, the longest record of each of so many patches."""
    if (count := len(records.ids)) <= MAX_GAUGES:
        return records
    lengths, where = np.isfinite(records.rain).sum(axis=1), (records.latitude, records.longitude)
    north, east = geometry.offsets(*where, geometry.centre(*where)).T
    bands = (band[np.argsort(east[band])] for band in np.array_split(np.argsort(north), _BANDS))
    patches = (patch for band in bands for patch in np.array_split(band, MAX_GAUGES // _BANDS))
    kept = np.sort([patch[lengths[patch].argmax()] for patch in patches])
    parts = {name: getattr(records, name)[kept] for name in ("latitude", "longitude", "altitude", "rain")}
    note = say(
        "Of the {count:,} gauges, {kept:d} with long records were fitted, spread over the region.",
        count=count,
        kept=len(kept),
    )
    return replace(records, ids=tuple(records.ids[k] for k in kept), notes=(*records.notes, note), **parts)


def fit_discs(records: Records, *, seed: int = 0, progress: Progress = silent) -> SeasonalFit:
    """Fit each calendar month, pooled over the years. With daily records or one gauge, some parameters are held."""
    if len(records.ids) > MAX_GAUGES:
        raise PluviscopeError(
            say("Rain cells are fitted to {most:d} gauges at most. Give those of a smaller region.", most=MAX_GAUGES)
        )
    rng, per_day, began, origin = generator(seed), 24 // records.step_hours, time.perf_counter(), None
    months, placed = Months(records.start, records.rain.shape[1] // per_day), np.isfinite(records.latitude)
    y, x = np.zeros((2, len(placed)))
    if placed.any():
        where = records.latitude[placed], records.longitude[placed]
        origin = geometry.centre(*where)
        y[placed], x[placed] = geometry.KM_PER_DEGREE * geometry.offsets(*where, origin).T
    stretches, fits, estimates, lines = np.split(records.rain, per_day * months.edges[1:-1], axis=1), {}, {}, {}
    by_chance, noise = defaultdict[str, list[Array]](list), generator(seed)
    for month in range(1, 13):
        progress((month - 1) / 12, say("Fitting the months"))
        own = [stretches[k] for k in np.flatnonzero(months.month == month)]
        days = np.hstack([np.empty((len(placed), 0)), *own]).reshape(len(placed), -1, per_day).sum(axis=2)
        if not len(kept := np.flatnonzero((days > 0).sum(axis=1) >= _FEWEST_WET_DAYS)):
            continue
        own = [each[kept] for each in own]
        observed = measure(own, records.step_hours)
        for name in (name for name in observed if name.startswith("cross")):
            observed[name][~np.outer(placed[kept], placed[kept])[np.triu_indices(len(kept), 1)]] = np.nan
        sites = Sites(tuple(records.ids[k] for k in kept), x[kept], y[kept], observed["mean_1h"], np.ones(len(kept)))
        fits[month] = fit_moments(sites, records.altitude[kept], observed, rng)
        estimates[month] = intervals.estimates(fits[month], own, records.step_hours)
        for name, errors in intervals.chance_errors(observed, own, records.step_hours, noise).items():
            by_chance[name] += [errors] * bool(len(errors))
        if line := _line(records.altitude[kept], fits[month].sites.scale):
            lines[month] = line
    if not fits:
        raise PluviscopeError(
            say("No calendar month has {days:d} wet days at any gauge. Give a longer record.", days=_FEWEST_WET_DAYS)
        )
    notes = list(records.notes)
    if lacking := [say("{month:month}", month=month) for month in range(1, 13) if month not in fits]:
        notes.append(
            say(
                "Not fitted, with under {days:d} wet days at every gauge: {months:wordlist}.",
                days=_FEWEST_WET_DAYS,
                months=lacking,
            )
        )
    held = {name for fit in fits.values() for name in fit.held}
    if "heavy_hours" in held:
        notes.append(
            say(
                "Daily totals cannot show how long cells last, nor so how hard they rain, and cannot tell heavy cells "
                "from light ones. The cells' lives, and the proportions between the two kinds, are those of the Thames."
            )
        )
    if "light_radius_km" in held:
        notes.append(
            say(
                "The cells' radii need two gauges with coordinates. Where those lack, they are held at the Thames "
                "values."
            )
        )
    if any(np.isnan(each["storms"].low) for each in estimates.values()):
        notes.append(
            say("A month with under {years:d} years of record has no intervals.", years=intervals.FEWEST_YEARS)
        )
    about = records.source, origin, records.step_hours, records.ids, extremes.annual_maxima(records)
    chance = {name: float(np.median(np.hstack(errors))) for name, errors in by_chance.items() if errors}
    return SeasonalFit(fits, estimates, lines, tuple(notes), *about, seed, time.perf_counter() - began, chance)

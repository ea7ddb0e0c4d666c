"""A quick estimate to show while a fit runs: the gauges' own counts, weighted by inverse distance.

Its intervals are as wide as its misses at the gauges, each left out in turn. Nothing here is a `Fit` or a `Prediction`,
so nothing that stores or exports takes it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.special import stdtrit

from engine.base.arrays import Array
from engine.gauges.periods import WHOLE_YEAR, Period, Season
from engine.geography import geometry
from engine.geography.rasters import Raster
from engine.heavy_rain.observed import cautions
from engine.heavy_rain.observed.covariates import many_sites, one_site
from engine.heavy_rain.observed.events import Events, check_fittable
from engine.heavy_rain.observed.history import missing_day_chance
from engine.heavy_rain.observed.interface import Record
from engine.heavy_rain.observed.terrain import of_a_height, of_heights
from engine.heavy_rain.results.counts import Counts, by_season, counts_of
from engine.spatial.blocks import near_blocks
from engine.spatial.grids import Grid
from engine.spatial.neighbours import AT_GAUGE_KM, EVERY_GAUGE, reach_km
from engine.spatial.places import Place, locate

_POWER = 3  # the lowest at which the many far gauges of a large network do not outweigh the near ones
_NEAREST = 32
_QUANTILES = (np.arange(200) + 0.5) / 200
# Before any gauge is heard, it is as if three had been missed by 20%, with a gap of 60 km, and in three years each.
_PRIOR_GAUGES, _PRIOR_MISS, _PRIOR_GAP_KM, _PRIOR_YEARS = 3, 0.2, 60.0, 9


@dataclass(frozen=True, eq=False)
class ProvisionalCounts:
    """What a `Prediction` has under these names."""

    place: Place
    annual: Counts
    seasons: tuple[Counts, ...]
    warnings: tuple[str, ...]


class Provisional:
    """Heavy days between the gauges, without a model. It refuses what a fit of the same events would."""

    def __init__(self, events: Events) -> None:
        check_fittable(events)
        self.events, months, valid = events, events.months, events.monthly_valid
        self._filled = events.monthly_heavy + (months.days - valid) * missing_day_chance(events)
        self._read = np.maximum(valid.sum(axis=1), 1e-9) / months.length
        self._of_the_record = cautions.of_the_record(events)
        self._calibrate()

    def _weights(self, distances: Array, gauges: Array | slice = slice(None)) -> Array:
        """By place and gauge. Each of the nearest counts in proportion to its readings."""
        last = min(_NEAREST, distances.shape[1]) - 1
        near, weights = distances <= np.partition(distances, last)[:, [last]], np.zeros(distances.shape)
        weights[near] = np.maximum(distances[near], AT_GAUGE_KM) ** -_POWER
        weights *= self._read[gauges]
        return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)

    def _gap_km(self, weights: Array, distances: Array) -> Array:
        """The variance of a weighted mean's error, if the variogram were the distance itself."""
        return np.vecdot(weights, 2 * distances - csr_array(weights) @ self.events.stations.separation)

    def _calibrate(self) -> None:
        """Learn how far the long-run count is missed, and how much the years scatter besides."""
        events, apart = self.events, self.events.stations.separation
        months, weights = events.months, self._weights(apart + np.diag(np.full(len(apart), np.inf)))
        in_year = np.array([months.select(Period(year)) for year in months.years()], float).T
        seen, days = events.monthly_heavy @ in_year, events.monthly_valid @ in_year
        guess = (csr_array(weights) @ self._filled * events.monthly_valid / months.days) @ in_year
        known = (guess.sum(axis=1) > 0) & (days.sum(axis=1) > 0)
        seen, days, guess, gaps = seen[known], days[known], guess[known], self._gap_km(weights, apart)[known]
        # A half on each count keeps a gauge with no heavy day finite. A short record says less.
        ratio, say = (seen.sum(axis=1) + 0.5) / (guess.sum(axis=1) + 0.5), self._read[known] / self._read.max()
        self._degrees = say.sum() + _PRIOR_GAUGES
        self._usual_gap_km = (say @ gaps + _PRIOR_GAUGES * _PRIOR_GAP_KM) / self._degrees
        self._miss = np.sqrt((say @ np.log(ratio) ** 2 + _PRIOR_GAUGES * _PRIOR_MISS**2) / self._degrees)
        guess = np.minimum(guess * ratio[:, None], days)
        binomial, years = guess * (1 - guess / np.maximum(days, 1)), np.maximum((days > 0).sum(axis=1), 1)
        free = binomial.sum(axis=1) @ (1 - 1 / years)  # a gauge's own ratio takes one year's worth
        prior = _PRIOR_YEARS * max(float(events.usual_rate @ months.year_days), 1)
        self._dispersion = float((((seen - guess) ** 2).sum() + prior) / (free + prior))

    def record(self, latitude: float, longitude: float) -> Record:
        """A place's heavy days by month. Half of the usual miss is taken to grow with the gap to the gauges."""
        distances = self.events.stations.distances_from(latitude, longitude)
        weights = self._weights(distances)
        spread = self._miss * np.sqrt((1 + self._gap_km(weights, distances)[0] / self._usual_gap_km) / 2)
        expected = weights @ self._filled
        # Where no gauge near by had a heavy day, the range must still allow for one.
        least = 0.5 * self.events.months.days / max(float(weights[0] @ self.events.monthly_valid.sum(axis=1)), 1)
        factors = np.exp(spread * stdtrit(self._degrees, _QUANTILES))[:, None]
        return Record(expected, np.maximum(factors * (expected + least) - least, 0), self._dispersion)

    def at(
        self,
        latitude: float,
        longitude: float,
        season: Season | None = None,
        covariates: Mapping[str, float] | None = None,
    ) -> ProvisionalCounts:
        """The counts at a place. Site covariates are asked for as a fit would, and take no part."""
        events, months = self.events, self.events.months
        place = locate(events.stations, latitude, longitude, EVERY_GAUGE)
        place = replace(place, weights=self._weights(place.distances[None])[0], radius_km=None)
        one_site(events, place.latitude, place.longitude, covariates)
        warnings = *self._of_the_record, *cautions.of_a_count(events, Period(None, season or WHOLE_YEAR), place)
        warnings += (*place.notes, *of_a_height(events, place.latitude, place.longitude, followed=False))
        record = self.record(place.latitude, place.longitude)
        seasons = by_season(record, months, season or events.wettest_half())
        return ProvisionalCounts(place, counts_of(record, months, WHOLE_YEAR), seasons, warnings)

    def layer(
        self, grid: Grid, period: Period | None = None, rasters: Mapping[str, Raster] | None = None
    ) -> tuple[Array, tuple[str, ...]]:
        """A period's heavy days by row and column, and the warnings for the cells within the gauges' reach.

        As in `Mapper.layer`, it is for the caller to blank the other cells.
        """
        events, stations, period = self.events, self.events.stations, period or Period()
        counts = self._filled @ events.months.weights(period)
        latitude, longitude = (axis.ravel() for axis in np.meshgrid(grid.latitude, grid.longitude, indexing="ij"))
        values, nearest = np.empty((2, len(latitude)))
        for some, gauges in near_blocks(stations, latitude, longitude, _NEAREST, 5 * _NEAREST):
            near = stations.latitude[gauges], stations.longitude[gauges]
            distances = geometry.distances(latitude[some], longitude[some], *near)
            values[some], nearest[some] = self._weights(distances, gauges) @ counts[gauges], distances.min(axis=1)
        values[np.isnan(many_sites(events, latitude, longitude, rasters).covariates).any(axis=1)] = np.nan
        covered = nearest <= reach_km(stations)
        warnings = *self._of_the_record, *cautions.of_a_count(events, period, None)
        warnings += tuple(of_heights(events, latitude[covered], longitude[covered], followed=False))
        return values.reshape(len(grid.latitude), -1), warnings

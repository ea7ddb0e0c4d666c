"""The regional model's draws at other places, in a large network: a place leans only on the gauges near it."""

from functools import cached_property

import numpy as np

from engine import geometry
from engine.arrays import Array
from engine.heavy_rain.blocks import near_blocks
from engine.heavy_rain.interface import Sites
from engine.heavy_rain.regional.local import LOG_ODDS_RANGE, LocalDraws
from engine.heavy_rain.regional.sparse_weather import SparseAlgebra, as_matrix, like_months, regress
from engine.heavy_rain.regional.weather import Weather
from engine.heavy_rain.sparse.nearby import krige

_LENDERS = 64  # far more than the fields need: a gauge's own noise keeps near gauges from screening far ones
_FILLERS = 30


class SparseLocalDraws(LocalDraws):
    """What `LocalDraws` does, with no matrix between all the gauges."""

    sparse = True

    def weights(self, sites: Sites, weather: Weather | None = None) -> tuple[Array, Array]:
        stations, weather = self._events.stations, weather or self.weather
        weights, left = np.zeros((len(sites.latitude), len(stations))), np.empty(len(sites.latitude))
        for places, gauges in near_blocks(stations, sites.latitude, sites.longitude, _LENDERS):
            near = stations.latitude[gauges], stations.longitude[gauges]
            distances = geometry.distances(sites.latitude[places], sites.longitude[places], *near)
            weights[np.ix_(places, gauges)], left[places] = weather.krige(
                stations.separation[np.ix_(gauges, gauges)], distances
            )
        return weights, left

    @cached_property
    def departures(self) -> Array:
        algebra, weather = SparseAlgebra(self._events.stations.separation), self.weather
        z = np.empty((len(self.at_gauges), *self._events.monthly_valid.shape), np.float32)
        for year, present, months in like_months(self._events.monthly_valid, self._terms.year):
            extra, seen = self._extra[year], self._standardised(np.arange(len(present)), months)
            by_gauge = seen.swapaxes(0, 1).reshape(len(present), -1)
            whitening = algebra.whitening(weather, extra, present)
            fill = regress(algebra.nearby, weather, weather.own + extra, algebra.nearby.of_absent(_FILLERS, present))
            faults = extra[:, None] * (whitening.T @ (whitening @ by_gauge))
            filled = by_gauge - faults + as_matrix(fill.weights, fill.chosen) @ by_gauge
            z[..., months] = filled.reshape(len(present), len(z), -1).swapaxes(0, 1)
        return z

    def departure_at(self, site: Sites) -> Array:
        """Each month is kriged straight from the nearest gauges that report in it, so no other gauge is touched."""
        stations, weather, valid = self._events.stations, self.weather, self._events.monthly_valid
        distances = stations.distances_from(site.latitude, site.longitude)[0]
        ranking, result = (
            np.argsort(distances, kind="stable"),
            np.empty((len(self.at_gauges), valid.shape[1]), np.float32),
        )
        reports = valid[ranking].T > 0
        ranks = np.argsort(~reports, axis=1, kind="stable")[:, :_LENDERS]
        lenders = np.where(np.take_along_axis(reports, ranks, axis=1), ranking[ranks], -1)
        for year, extra in enumerate(self._extra):
            months = np.flatnonzero(self._terms.year == year)
            chosen, own = lenders[months], (weather.own + extra) / weather.shared
            weights, _ = krige(stations.separation, chosen, distances[chosen], 1 / weather.range_km, own)
            gauges, column = np.unique(chosen, return_inverse=True)
            lent = np.zeros((len(gauges), len(months)), np.float32)
            lent[column.reshape(chosen.shape), np.arange(len(months))[:, None]] = weights  # padding has weight 0
            result[:, months] = self._weighted(lent, gauges, months)
        return result

    @cached_property
    def _by_field(self) -> Array:
        return np.ascontiguousarray(self.at_gauges.T)

    def _weighted(self, lent: Array, gauges: Array, months: Array) -> Array:
        """The sum over gauges of `lent` times `_standardised`. With the draws innermost, it is three times as fast."""
        events, cells, fields = self._events, np.ix_(gauges, months), self._by_field[:, gauges]
        heavy, valid = events.monthly_heavy[cells], events.monthly_valid[cells]
        scale = lent / np.sqrt(np.maximum(valid, 1))
        wet, dry = ((scale * days).T[:, None].astype(np.float32, order="C") for days in (heavy, valid - heavy))
        root = (self._terms.basis[:, months].T / 2).astype(np.float32) @ fields.reshape(len(fields), -1)
        root = root.reshape(len(months), len(gauges), -1)
        root += np.ascontiguousarray(self._shared[:, months].T)[:, None] / 2
        np.exp(np.clip(root, *(limit / 2 for limit in LOG_ODDS_RANGE), out=root), out=root)
        below = dry @ root
        return (wet @ np.reciprocal(root, out=root) - below)[:, 0].T

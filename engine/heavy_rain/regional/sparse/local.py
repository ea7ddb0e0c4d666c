"""The regional model's draws at other places, in a large network: a place leans only on the gauges near it."""

from functools import cached_property

import numpy as np

from engine.base.arrays import Array
from engine.geography import geometry
from engine.heavy_rain.observed.interface import Sites
from engine.heavy_rain.observed.weather import Weather
from engine.heavy_rain.regional.local import LOG_ODDS_RANGE, LocalDraws
from engine.heavy_rain.regional.sparse.weather import SparseAlgebra, as_matrix, like_months, regress
from engine.numerics.compiled import kernel
from engine.spatial.blocks import near_blocks
from engine.spatial.sparse.nearby import krige

_LENDERS = 64  # far more than the fields need: a gauge's own noise keeps near gauges from screening far ones
_FILLERS = 30
_LOWEST, _HIGHEST = (np.float32(limit / 2) for limit in LOG_ODDS_RANGE)


@kernel
def _add_departures(
    fields: Array, shared: Array, lenders: Array, basis: Array, wet: Array, dry: Array, result: Array
) -> None:
    """Add up `LocalDraws._standardised` over each month's lenders. `shared` and `basis` give half the log-odds.

    Draws are the last axis. The exponential is a series and five squarings, good to 10⁻⁴, which vectorises.
    """
    odds, one = np.empty(shared.shape[1], np.float32), np.float32(1)
    for month in range(len(result)):
        total, common = result[month], shared[month]
        for slot in range(lenders.shape[1]):
            for s in range(len(odds)):
                odds[s] = common[s]
            for k in range(basis.shape[1]):
                values, term = fields[lenders[month, slot], k], basis[month, k]
                for s in range(len(odds)):
                    odds[s] += term * values[s]
            above, below = wet[month, slot], dry[month, slot]
            for s in range(len(odds)):
                x = min(max(odds[s], _LOWEST), _HIGHEST) * np.float32(1 / 32)
                root = np.float32(1 / 6) + x * (np.float32(1 / 24) + x * np.float32(1 / 120))
                root = one + x * (one + x * (np.float32(0.5) + x * root))
                for _ in range(5):
                    root *= root
                total[s] += above / root - below * root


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
        ranking = np.argsort(distances, kind="stable")
        reports = (valid > 0).T[:, ranking]
        ranks = np.argsort(~reports, axis=1, kind="stable")[:, :_LENDERS]
        lenders = np.where(np.take_along_axis(reports, ranks, axis=1), ranking[ranks], -1)
        weights = np.empty(lenders.shape)  # padding gets 0
        for year, extra in enumerate(self._extra):
            months = self._terms.year == year
            chosen, own = lenders[months], (weather.own + extra) / weather.shared
            weights[months] = krige(stations.separation, chosen, distances[chosen], 1 / weather.range_km, own)[0]
        heavy, days = (np.take_along_axis(each.T, lenders, axis=1) for each in (self._events.monthly_heavy, valid))
        scale, halved = weights / np.sqrt(np.maximum(days, 1)), self._terms.basis.T / 2
        basis, wet, dry = (np.array(x, np.float32, order="C") for x in (halved, scale * heavy, scale * (days - heavy)))
        result = np.zeros(self._half_shared.shape, np.float32)
        _add_departures(self._by_gauge, self._half_shared, np.maximum(lenders, 0), basis, wet, dry, result)
        return result.T

    @cached_property
    def _by_gauge(self) -> Array:
        return np.ascontiguousarray(self.at_gauges.transpose(1, 2, 0))

    @cached_property
    def _half_shared(self) -> Array:
        return np.ascontiguousarray(self._shared.T / 2)

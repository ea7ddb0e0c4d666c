"""The regional model's draws at other places, in a large network: a place leans only on the gauges near it."""

import math
from functools import cached_property

import numpy as np

from engine.base.arrays import Array
from engine.geography import geometry
from engine.heavy_rain.observed.interface import Sites
from engine.heavy_rain.observed.weather import Weather
from engine.heavy_rain.regional.local import LOG_ODDS_RANGE, LocalDraws
from engine.heavy_rain.regional.sparse.weather import SparseAlgebra, as_matrix, like_months
from engine.numerics.compiled import kernel
from engine.spatial.blocks import near_blocks
from engine.spatial.sparse.nearby import krige

_LENDERS = 64  # far more than the fields need: a gauge's own noise keeps near gauges from screening far ones
_LOWEST, _HIGHEST = (np.float32(limit / 2) for limit in LOG_ODDS_RANGE)
_EXP = tuple(np.float32(1 / 32**power / math.factorial(power)) for power in range(6))


@kernel
def _add_departures(
    seasonal: Array, slopes: Array, shared: Array, times: Array, lenders: Array, counts: Array, result: Array
) -> None:
    """Add up `LocalDraws._standardised` over each month's lenders, whose heavy and other days are in `counts`.

    The first three give half the log-odds, with draws as the last axis. `times` has each month's calendar month, trend
    term and series. The exponential is a series and five squarings, good to 10⁻⁴, which vectorises.
    """
    for month in range(len(result)):
        total, common, decades, index = result[month], shared[month], times[month, 1], times[month, 2]
        for slot in range(lenders.shape[1]):
            gauge, heavy, other = lenders[month, slot], counts[0, month, slot], counts[1, month, slot]
            usual, trend, series = seasonal[gauge, int(times[month, 0])], slopes[gauge, 0], slopes[gauge, -1]
            for s in range(len(total)):
                x = common[s] + usual[s] + decades * trend[s] + index * series[s]
                x = x if x > _LOWEST else _LOWEST
                x = x if x < _HIGHEST else _HIGHEST
                root = _EXP[0] + x * (_EXP[1] + x * (_EXP[2] + x * (_EXP[3] + x * (_EXP[4] + x * _EXP[5]))))
                for _ in range(5):
                    root *= root
                total[s] += heavy / root - other * root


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
        for year, presences, groups in like_months(self._events.monthly_valid, self._terms.year):
            extra, in_year = self._extra[year].astype(np.float32), np.flatnonzero(self._terms.year == year)
            seen = self._standardised(np.arange(len(extra)), in_year).transpose(2, 1, 0).copy()
            regressions = algebra.rows(weather, self._extra[year], presences, absent_too=True)
            for present, months, (rows, columns) in zip(presences, groups, regressions, strict=True):
                whitening = as_matrix(rows.astype(np.float32), np.where(present[:, None], columns, -1))
                fill = as_matrix(
                    (-rows / rows[:, :1]).astype(np.float32)[:, 1:], np.where(present[:, None], -1, columns[:, 1:])
                )
                for values in (seen[month - in_year[0]] for month in months):
                    values += fill @ values - extra[:, None] * (whitening.T @ (whitening @ values))
            z[..., in_year[0] : in_year[-1] + 1] = seen.T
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
        counts = np.array(weights / np.sqrt(np.maximum(days, 1)) * [heavy, days - heavy], np.float32, order="C")
        result = np.zeros((len(lenders), len(self.at_gauges)), np.float32)
        seasonal, slopes, shared, times = self._halves
        _add_departures(seasonal, slopes, shared, times, np.ascontiguousarray(np.maximum(lenders, 0)), counts, result)
        return result.T

    @cached_property
    def _halves(self) -> list[Array]:
        """The first four arguments of `_add_departures`."""
        terms, fields = self._terms, self.at_gauges.transpose(1, 2, 0) / 2
        seasonal, later = np.split(fields, [len(terms.calendar)], axis=1)
        times = np.zeros((3, terms.basis.shape[1]))
        times[0], times[1 : 1 + later.shape[1]] = self._events.months.month - 1, terms.basis[len(terms.calendar) :]
        parts = terms.calendar.T.astype(np.float32) @ np.ascontiguousarray(seasonal), later, self._shared.T / 2, times.T
        return [np.ascontiguousarray(part, np.float32) for part in parts]

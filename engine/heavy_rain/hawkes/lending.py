"""Kriged weights for the neighbours' events, in place of the paper's radius and power."""

import numpy as np

from engine.base.arrays import Array
from engine.geography import geometry
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.weather import DenseAlgebra, Weather, fit_weather
from engine.spatial.blocks import near_blocks
from engine.spatial.neighbours import AT_GAUGE_KM

_MOST_FITTED, _LENDERS = 150, 64  # gauges


class Lending:
    """Ordinary kriging under the covariance of the gauges' monthly departures from their own calendars."""

    def __init__(self, events: Events) -> None:
        self._stations = stations = events.stations
        central = events.only(np.argsort(stations.distances_from(*stations.centre)[0])[:_MOST_FITTED].tolist())
        chance, valid = np.nan_to_num(central.frequency)[:, central.months.month - 1], central.monthly_valid
        departure, variance = central.monthly_heavy - valid * chance, valid * chance * (1 - chance)
        self._weather = fit_weather(departure, variance, DenseAlgebra(central.stations.separation), Weather(), 1.0)

    def weights(self, latitude: Array, longitude: Array) -> Array:
        """By place and gauge. A weight is the chance of a pick, so the few negative ones become 0."""
        stations, weights = self._stations, np.zeros((len(latitude), len(self._stations)))
        for places, gauges in near_blocks(stations, latitude, longitude, _LENDERS):
            near = stations.latitude[gauges], stations.longitude[gauges]
            distances = geometry.distances(latitude[places], longitude[places], *near)
            precision = self._weather.precision(stations.separation[np.ix_(gauges, gauges)])
            simple, of_mean = self._weather.between(distances) @ precision, precision.sum(axis=0) / precision.sum()
            kriged = np.maximum(simple + (1 - simple.sum(axis=1, keepdims=True)) * of_mean, 0)
            here = distances < AT_GAUGE_KM
            weights[np.ix_(places, gauges)] = np.where(here.any(axis=1, keepdims=True), here, kriged)
        return weights / weights.sum(axis=1, keepdims=True)

"""The weather that nearby gauges share: how their departures from the expected count vary together."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from engine.arrays import Array
from engine.heavy_rain.events import Events

_FEWEST_YEARS = 4
_SPENT_YEARS = 1.5  # about what a gauge's own level and trend take from the variance between its years


@dataclass(frozen=True)
class Weather:
    """The covariance of standardised departures: `shared`·exp(−d/`range_km`), and `own` more at the gauge itself."""

    own: float = 0.7
    shared: float = 0.5
    range_km: float = 80.0

    def between(self, distances: Array) -> Array:
        """The covariance of different gauges."""
        return self.shared * np.exp(-distances / self.range_km)

    def precision(self, separation: Array) -> Array:
        """The inverse of the covariance among the gauges."""
        return np.linalg.inv(self.between(separation) + self.own * np.eye(len(separation)))


def fit_weather(departure: Array, variance: Array, separation: Array, prior: Weather, doubt: float) -> Weather:
    """Fit a variogram to departures by gauge and stretch of time, which have `variance` 0 where nothing was observed.

    Near neighbours count most, since prediction leans on them. `doubt` is the deviation of the log-normal `prior`.
    """
    seen = variance > 0
    # A stretch in which hardly any heavy day is expected has wild standardised departures, so it counts for less.
    trust = np.minimum(variance / max(np.median(variance[seen]), 1e-12), 1) if seen.any() else variance
    z = departure / np.sqrt(np.where(seen, variance, 1))
    squares = (trust * z**2) @ trust.T
    overlap, gap = trust @ trust.T, (squares + squares.T) / 2 - (trust * z) @ (trust * z).T
    rank = np.argsort(np.argsort(separation - np.eye(len(separation)), axis=1, kind="stable"), axis=1)
    pairs = rank > 0
    weight = 1 / rank[pairs] / max((1 / np.arange(1, len(rank))).sum(), 1) / 2
    overlap, gap, apart = weight * overlap[pairs], weight * gap[pairs], separation[pairs]
    centre = np.log([prior.own, prior.shared, prior.range_km])

    def cost(logs: Array) -> float:
        own, shared, range_km = np.exp(logs)
        variogram = own - shared * np.expm1(-apart / range_km)
        return float(overlap @ np.log(variogram) + gap @ (1 / variogram) + ((logs - centre) ** 2).sum() / 2 / doubt**2)

    bounds = [(-3, 4), (-4, 4), (0, 8)]
    return Weather(*np.exp(minimize(cost, centre, method="L-BFGS-B", bounds=bounds).x).tolist())


def long_run_weather(events: Events, year: Array, chance: Array) -> Weather:
    """The covariance of counts over a year, given the `chance` by gauge and month. The months' own is its prior."""
    valid, separation = events.monthly_valid, events.stations.separation
    departure, variance = events.monthly_heavy - valid * chance, valid * chance * (1 - chance)
    monthly = fit_weather(departure, variance, separation, Weather(), 1.0)
    years = events.months.length / 365
    if years < _FEWEST_YEARS:
        return monthly
    in_year = year[:, None] == np.arange(year[-1] + 1)
    unspent = np.sqrt(years / (years - _SPENT_YEARS))
    return fit_weather(unspent * departure @ in_year, variance @ in_year, separation, monthly, 0.5)

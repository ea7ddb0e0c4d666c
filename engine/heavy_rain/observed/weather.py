"""The weather that nearby gauges share: how their departures from the expected count vary together."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import expit, logit

from engine.base.arrays import Array
from engine.heavy_rain.observed.events import Events

_FEWEST_YEARS = 4
_SPENT_YEARS = 1.5  # about what a gauge's own level and trend take from the variance between its years
_FAULT_CHANCE, _FAULT_VARIANCE = 0.02, 10.0  # of a gauge's year; the variance is in binomial ones
_FAULT_ROUNDS = 3


@dataclass(frozen=True)
class Weather:
    """The covariance of standardised departures: `shared`·exp(−d/`range_km`), and `own` more at the gauge itself."""

    own: float = 0.7
    shared: float = 0.5
    range_km: float = 80.0

    def between(self, distances: Array) -> Array:
        """The covariance of different gauges."""
        return self.shared * np.exp(-distances / self.range_km)

    def precision(self, separation: Array, extra: Array | float = 0.0) -> Array:
        """The inverse of the covariance among the gauges, each with some `extra` variance of its own."""
        return np.linalg.inv(self.between(separation) + (self.own + extra) * np.eye(len(separation)))

    def krige(self, separation: Array, distances: Array) -> tuple[Array, Array]:
        """The weights of places (rows) on gauges at these `distances`, and the variance that they leave."""
        covariance = self.between(distances)
        weights = covariance @ self.precision(separation)
        return weights, self.own + self.shared - np.vecdot(weights, covariance)


class Pairs(NamedTuple):
    """Pairs of gauges: how much record they share and half their squared differences, both weighted; their distance."""

    overlap: Array
    gap: Array
    apart: Array


class Algebra(Protocol):
    """The steps whose cost grows fastest with the gauges."""

    def pairs(self, trust: Array, z: Array) -> Pairs:
        """Sum over time, for each gauge with its k-th nearest, which weighs 1/k."""

    def pull(self, weather: Weather, extra: Array, present: Array, z: Array) -> tuple[Array, Array]:
        """The precision times z, and its diagonal, among the `present` gauges, each with some `extra` variance."""


@dataclass(frozen=True, eq=False)
class DenseAlgebra:
    """Every gauge with every other."""

    separation: Array

    def pairs(self, trust: Array, z: Array) -> Pairs:
        squares, separation = (trust * z**2) @ trust.T, self.separation
        overlap, gap = trust @ trust.T, (squares + squares.T) / 2 - (trust * z) @ (trust * z).T
        rank = np.argsort(np.argsort(separation - np.eye(len(separation)), axis=1, kind="stable"), axis=1)
        pairs = rank > 0
        weight = 1 / rank[pairs] / max((1 / np.arange(1, len(rank))).sum(), 1) / 2
        return Pairs(weight * overlap[pairs], weight * gap[pairs], separation[pairs])

    def pull(self, weather: Weather, extra: Array, present: Array, z: Array) -> tuple[Array, Array]:
        precision = weather.precision(self.separation[present][:, present], extra[present])
        return precision @ z[present], precision.diagonal()


def fit_weather(departure: Array, variance: Array, algebra: Algebra, prior: Weather, doubt: float) -> Weather:
    """Fit a variogram to departures by gauge and stretch of time, which have `variance` 0 where nothing was observed.

    Near neighbours count most, since prediction leans on them. `doubt` is the deviation of the log-normal `prior`.
    """
    from scipy.optimize import minimize  # slow to import, and the server leaves this to its workers

    seen = variance > 0
    # A stretch in which hardly any heavy day is expected has wild standardised departures, so it counts for less.
    trust = np.minimum(variance / max(np.median(variance[seen]), 1e-12), 1) if seen.any() else variance
    overlap, gap, apart = algebra.pairs(trust, departure / np.sqrt(np.where(seen, variance, 1)))
    centre = np.log([prior.own, prior.shared, prior.range_km])

    def cost(logs: Array) -> float:
        own, shared, range_km = np.exp(logs)
        variogram = own - shared * np.expm1(-apart / range_km)
        return float(overlap @ np.log(variogram) + gap @ (1 / variogram) + ((logs - centre) ** 2).sum() / 2 / doubt**2)

    bounds = [(-3, 4), (-4, 4), (0, 8)]
    return Weather(*np.exp(minimize(cost, centre, method="L-BFGS-B", bounds=bounds).x).tolist())


def long_run_weather(events: Events, year: Array, chance: Array, algebra: Algebra) -> Weather:
    """The covariance of counts over a year, given the `chance` by gauge and month. The months' own is its prior."""
    valid = events.monthly_valid
    departure, variance = events.monthly_heavy - valid * chance, valid * chance * (1 - chance)
    monthly = fit_weather(departure, variance, algebra, Weather(), 1.0)
    years = events.months.length / 365
    if years < _FEWEST_YEARS:
        return monthly
    in_year = year[:, None] == np.arange(year[-1] + 1)
    unspent = np.sqrt(years / (years - _SPENT_YEARS))
    return fit_weather(unspent * departure @ in_year, variance @ in_year, algebra, monthly, 0.5)


def distrust(events: Events, year: Array, chance: Array, weather: Weather, algebra: Algebra) -> Array:
    """Extra variance by rain year and gauge, where a count is far from what the other gauges imply.

    Any gauge's year may be faulty, as when a blocked funnel reads zero. Its weight is the mean over both cases. The
    rounds clear the sound neighbours of a faulty gauge, which at first look odd too.
    """
    valid, in_year = events.monthly_valid, year == np.arange(year[-1] + 1)[:, None]
    variance = in_year @ (valid * chance * (1 - chance)).T
    z = in_year @ (events.monthly_heavy - valid * chance).T / np.sqrt(np.maximum(variance, 1))
    extra = np.zeros_like(z)
    for row, departure, seen in zip(extra, z, variance > 0, strict=True):
        for _ in range(_FAULT_ROUNDS):
            pull, precision = algebra.pull(weather, row, seen, departure)
            miss, sound = pull / precision, 1 / precision - row[seen]
            faulty = sound + _FAULT_VARIANCE
            odds = logit(_FAULT_CHANCE) + (np.log(sound / faulty) + miss**2 * (1 / sound - 1 / faulty)) / 2
            row[seen] = 1 / (expit(-odds) / sound + expit(odds) / faulty) - sound
    return extra

"""The process's intensity: λ(u, t) = μ(t)·b(u) + κ·Σ g(t − tⱼ)·f(u − uⱼ)·hⱼ(t − tⱼ), for each day and km²."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.cyclones.background import Background, seasonal_terms
from engine.cyclones.births import Births
from engine.cyclones.marks import AGES, Marks
from engine.cyclones.tracks import year_of
from engine.cyclones.window import squared_chords

SEASON, PRODUCTIVITY, DELAY, RANGE, MARKS = slice(0, 4), 4, slice(5, 7), slice(7, 9), slice(9, None)
"""Where each part lies in a point of the search. Poisson's has only the first."""


class PowerLaw(NamedTuple):
    """The density ∝ (x + `offset`)^−(1 + `tail`): the paper's g of a delay with c and p, and f of a squared distance
    with d and q."""

    offset: float
    tail: float

    @classmethod
    def at(cls, coordinates: Array) -> "PowerLaw":
        """From log(offset / tail) and log(tail), which trade off far less than the two themselves."""
        return cls(math.exp(coordinates.sum()), math.exp(coordinates[1]))

    def quantile(self, mass: Array | float) -> Array:
        """The x within which so much of the mass lies."""
        return self.offset * np.expm1(np.minimum(-np.log1p(-np.asarray(mass)) / self.tail, 600))


class Kernel:
    """The power law of some `coordinates` at each `x`. Its values and gradients share one logarithm, the main cost."""

    def __init__(self, coordinates: Array, x: Array) -> None:
        self._offset, self._tail = PowerLaw.at(coordinates)
        self._grown = 1 + x * (1 / self._offset)
        self._stretch = np.log(self._grown)

    @property
    def log_density(self) -> Array:
        """At each x."""
        return math.log(self._tail / self._offset) - (1 + self._tail) * self._stretch

    @cached_property
    def within(self) -> Array:
        """The mass from 0 to each x."""
        return 1 - np.exp(-self._tail * self._stretch)

    def _sums(self, weights: Array) -> tuple[float, float]:
        return weights.sum() - (weights / self._grown).sum(), float(np.vdot(weights, self._stretch))

    def log_density_slopes(self, weights: Array) -> Array:
        """The gradient of a weighted sum of `log_density`."""
        near, stretch = self._sums(weights)
        return (1 + self._tail) * near - np.array([weights.sum(), self._tail * stretch])

    def within_slopes(self, weights: Array) -> Array:
        """The same for `within`."""
        near, stretch = self._sums(weights * (1 - self.within))
        return self._tail * np.array([-near, stretch - near])


def age_steps(lags: Array) -> Array:
    """Which of the `AGES` is the last that lies strictly before each lag."""
    return np.maximum(np.searchsorted(AGES, lags - 1e-6) - 1, 0)


def lag_edges(days: Array, start: float, end: float) -> Array:
    """For each storm, the lags between which its mark is constant, as far as they lie from `start` to `end`."""
    return np.clip(np.append(AGES, np.inf), *(np.maximum(day - days, 0)[:, None] for day in (start, end)))


@dataclass(frozen=True, eq=False)
class Process:
    """What is fixed before the search: the `background`, the `middle` day of the trend, and `marks` unless Poisson."""

    background: Background
    middle: float
    marks: Marks | None

    def rate(self, point: Array, days: Array) -> Array:
        """μ: the storms a day that form by themselves."""
        return np.exp(seasonal_terms(days, self.middle) @ point[SEASON])

    def productivity(self, point: Array, winds: Array) -> Array:
        """κ·h, by storm and age. The paper's h is averaged over τ."""
        if self.marks is None:
            return np.zeros(winds.shape)
        learnt = np.exp(point[PRODUCTIVITY] + self.marks.terms(winds) @ point[MARKS])
        return learnt * self.marks.weights(winds).mean(axis=1, keepdims=True)

    def excitation(self, point: Array, births: Births, days: Array, squared: Array) -> Array:
        """What each storm adds to λ at some `days` and `squared` chords from it, with a column for each storm."""
        if self.marks is None:
            return np.zeros(squared.shape)
        lags = days[:, None] - births.days
        power = self.productivity(point, births.winds)[np.arange(len(births)), age_steps(lags)] * (lags > 0)
        log_g = Kernel(point[DELAY], np.maximum(lags, 0)).log_density
        return power * np.exp(log_g + Kernel(point[RANGE], squared).log_density) / math.pi

    def intensity(self, point: Array, births: Births, day: float, latitude: Array, longitude: Array) -> Array:
        """λ at some places in the window at one moment, given the storms before it."""
        days, past = np.array([day]), births.before(day)
        squared = squared_chords(latitude, longitude, past.latitude, past.longitude)
        triggered = self.excitation(point, past, days, squared).sum(axis=1) if len(past) else 0
        return self.rate(point, days) * self.background.density(latitude, longitude, year_of(days)) + triggered

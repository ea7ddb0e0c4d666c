"""The log-likelihood and its gradient."""

import math

import numpy as np
from scipy import sparse

from engine.base.arrays import Array
from engine.cyclones.background import day_steps, seasonal_terms
from engine.cyclones.births import Births
from engine.cyclones.marks import AGES
from engine.cyclones.process import DELAY, MARKS, PRODUCTIVITY, RANGE, SEASON, Kernel, Process, age_steps, lag_edges

_ROUNDING_KM = 5.0  # two storms may share a place, to a tenth of a degree


class Likelihood:
    """Of the births from `start` to `end`, given all before them.

    With the paper's marks it is the mean over τ of the terms of its eq. 2, so that rates stay in storms a day and each
    storm counts once.
    """

    def __init__(self, process: Process, births: Births, start: float, end: float) -> None:
        own = np.flatnonzero((births.days >= start) & (births.days < end))
        self._terms = seasonal_terms(births.days[own], process.middle)
        self._places = process.background.density(births.latitude[own], births.longitude[own], births.years[own])
        days, self._step = day_steps(start, end)
        self._daily_terms = seasonal_terms(days, process.middle)
        self._triggers = process.marks is not None
        if process.marks is not None:
            lags = births.days[own, None] - births.days
            self._pair = np.flatnonzero(lags > 0)
            child, self._parent = np.divmod(self._pair, len(births))
            self._rows = np.searchsorted(child, np.arange(len(own) + 1))
            self._lags, self._squared = lags[lags > 0], births.squared[own[child], self._parent]
            self._state = self._parent * len(AGES) + age_steps(self._lags)
            self._marks, self._weights = process.marks.terms(births.winds), process.marks.weights(births.winds)
            self._edges, self._rim = lag_edges(births.days, start, end), births.rim

    def _intensities(self, point: Array) -> tuple[Array, Array, Array, tuple[Kernel, ...]]:
        """The background at each birth, what each pair adds, λ by birth and τ, and the pairs' two kernels."""
        alone = np.exp(self._terms @ point[SEASON]) * self._places
        if not self._triggers:
            return alone, np.empty(0), alone[:, None], ()
        logs = (point[PRODUCTIVITY] - math.log(math.pi) + self._marks @ point[MARKS]).take(self._state)
        kernels = Kernel(point[DELAY], self._lags), Kernel(point[RANGE], self._squared)
        for kernel in kernels:
            logs += kernel.log_density
        pairs = np.exp(np.maximum(logs, -300, out=logs), out=logs)
        matrix = sparse.csr_array((pairs, self._parent, self._rows), shape=(len(alone), len(self._weights)))
        return alone, pairs, alone[:, None] + matrix @ self._weights, kernels

    def triggered(self, point: Array) -> Array:
        """Each birth's chance of having been triggered."""
        alone, _, intensity, _ = self._intensities(point)
        return 1 - (alone[:, None] / intensity).mean(axis=1)

    def _chances(self, pairs: Array, intensity: Array) -> Array:
        """For each pair, that the earlier storm triggered the later."""
        return pairs * (1 / (intensity * intensity.shape[1]) @ self._weights.T).take(self._pair)

    def typical_link(self, point: Array) -> Array:
        """The geometric means of the days and of the km from a storm to one that it triggered."""
        chances = self._chances(*self._intensities(point)[1:3])
        return np.exp(np.log([self._lags, np.sqrt(self._squared + _ROUNDING_KM**2)]) @ chances / chances.sum())

    def __call__(self, point: Array) -> tuple[float, Array]:
        alone, pairs, intensity, kernels = self._intensities(point)
        daily, gradient = self._step * np.exp(self._daily_terms @ point[SEASON]), np.zeros(len(point))
        value = np.log(intensity).mean(axis=1).sum() - daily.sum()
        gradient[SEASON] = (alone[:, None] / intensity).mean(axis=1) @ self._terms - daily @ self._daily_terms
        if not self._triggers:
            return float(value), gradient

        (delay, reach), edges, rim = kernels, Kernel(point[DELAY], self._edges), Kernel(point[RANGE], self._rim.squared)
        power = np.exp(point[PRODUCTIVITY] + self._marks @ point[MARKS]) * self._weights.mean(axis=1, keepdims=True)
        in_window, in_time = self._rim.inside(rim.within), np.diff(edges.within)
        expected = power * in_time * in_window[:, None]
        chances = self._chances(pairs, intensity)
        surplus = np.bincount(self._state, chances, expected.size).reshape(expected.shape) - expected
        gradient[PRODUCTIVITY], gradient[MARKS] = surplus.sum(), np.einsum("ja,jam->m", surplus, self._marks)
        at_edges = -np.diff(power, prepend=0, append=0) * in_window[:, None]
        gradient[DELAY] = delay.log_density_slopes(chances) - edges.within_slopes(at_edges)
        at_rim = (power * in_time).sum(axis=1, keepdims=True) * self._rim.share
        gradient[RANGE] = reach.log_density_slopes(chances) - rim.within_slopes(at_rim)
        return float(value - expected.sum()), gradient

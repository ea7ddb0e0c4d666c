"""Proposals for a covariance's parameters, learnt in the warm-up. Many gauges leave them on a thin ridge."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator
from scipy.special import logit, softmax

from engine.base.arrays import Array

_DEGREES, _WIDENING = 4, 1.15  # of the Student's t from which fresh values are drawn
_FRESH, _SHAPED = 0.55, 0.8  # cumulative shares of the kinds of step
_CELLS, _STRETCH, _EVEN = (
    24,
    0.75,
    0.05,
)  # on a side of a histogram; its logistic scale; the chance that all cells share


class Proposer(Protocol):
    """Any source of Metropolis–Hastings steps for a covariance."""

    def propose(self, here: Array, rng: Generator) -> tuple[Array, float]:
        """New values of all the parameters, and the log of the chance of the way back over that of the way there."""


class Proposal(NamedTuple):
    """Steps for the parameters at the indices `moved`, which are on a log scale."""

    moved: Array
    directions: Array  # rows along which a step of any size is worth a try
    centre: Array | None = None
    root: Array | None = None  # of the posterior's covariance
    inverse_root: Array = np.empty(0)

    def learnt(self, draws: Array) -> "Proposal":
        """The same, shaped like some draws of all the parameters, by chain and sweep."""
        values = draws[:, draws.shape[1] // 4 :, self.moved].reshape(-1, len(self.moved))
        spread = np.cov(values.T) + 1e-4 * np.eye(len(self.moved))
        root = np.linalg.cholesky(spread)
        return self._replace(centre=values.mean(axis=0), root=root, inverse_root=np.linalg.inv(root))

    def propose(self, here: Array, rng: Generator) -> tuple[Array, float]:
        """A fresh value, a step shaped like the posterior, or one along a direction."""
        there, kind, size = here.copy(), rng.random(), len(self.moved)
        if self.centre is None or self.root is None or kind > _SHAPED:
            direction = self.directions[int(rng.random() * len(self.directions))]
            there[self.moved] += direction * rng.standard_normal() * math.exp(0.8 * rng.standard_normal() - 0.3)
            return there, 0.0
        if kind > _FRESH:
            there[self.moved] += self.root @ rng.standard_normal(size) * (2.2 / math.sqrt(size))
            return there, 0.0
        new = rng.standard_normal(size) * math.sqrt(_DEGREES / rng.chisquare(_DEGREES))
        old = self.inverse_root @ (here[self.moved] - self.centre) / _WIDENING
        there[self.moved] = self.centre + _WIDENING * self.root @ new
        return there, (_DEGREES + size) / 2 * math.log((_DEGREES + new @ new) / (_DEGREES + old @ old))


class Histogram(NamedTuple):
    """Fresh values from a density that is constant in each cell of a cube, stretched to cover all of space."""

    centre: Array
    root: Array
    inverse_root: Array
    cumulative: Array  # the cells' chances

    @classmethod
    def around(cls, centre: Array, root: Array) -> "Histogram":
        """One with equal cells: a logistic density with about this Cholesky `root` of its covariance."""
        cells = _CELLS ** len(centre)
        return cls(centre, _STRETCH * root, np.linalg.inv(_STRETCH * root), np.arange(1, cells + 1) / cells)

    def of(self, log_density: Callable[[Array], Array]) -> "Histogram":
        """That of a density, which is given by rows of values. The cube is first moved to where this cube finds it."""
        size = len(self.centre)
        cube = (np.indices((_CELLS,) * size).reshape(size, -1).T + 0.5) / _CELLS
        white, log_volume = logit(cube), -np.log(cube * (1 - cube)).sum(axis=1)
        values = self.centre + white @ self.root.T
        chances = softmax(log_density(values) + log_volume)
        centre, within_cell = chances @ values, self.root @ self.root.T * (2 / _CELLS) ** 2
        moved = self.around(centre, np.linalg.cholesky((values - centre).T * chances @ (values - centre) + within_cell))
        chances = softmax(log_density(moved.centre + white @ moved.root.T) + log_volume)
        return moved._replace(cumulative=(1 - _EVEN) * chances.cumsum() + _EVEN * moved.cumulative)

    def draw(self, rng: Generator) -> Array:
        """One value."""
        cell = min(int(self.cumulative.searchsorted(rng.random())), len(self.cumulative) - 1)
        place = np.unravel_index(cell, (_CELLS,) * len(self.centre)) + rng.random(len(self.centre))
        return self.centre + self.root @ logit(place / _CELLS)

    def _log_density(self, values: Array) -> float:
        cell, total = 0, 0.0
        for white in (self.inverse_root @ (values - self.centre)).tolist():
            cell = cell * _CELLS + min(int(_CELLS * (1 + math.tanh(white / 2)) / 2), _CELLS - 1)
            total -= abs(white) + 2 * math.log1p(math.exp(-abs(white)))
        return total + math.log(self.cumulative[cell] - (self.cumulative[cell - 1] if cell else 0))

    def propose(self, here: Array, rng: Generator) -> tuple[Array, float]:
        """A fresh value."""
        there = self.draw(rng)
        return there, self._log_density(here) - self._log_density(there)

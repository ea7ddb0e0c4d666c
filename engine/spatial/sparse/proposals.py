"""Proposals for a covariance's parameters, learnt in the warm-up. Many gauges leave them on a thin ridge."""

import math
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array

_DEGREES, _WIDENING = 4, 1.15  # of the Student's t from which fresh values are drawn
_FRESH, _SHAPED = 0.55, 0.8  # cumulative shares of the kinds of step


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

"""Proposals for the covariances of log γ and log η together.

The data fix each gauge's count, log γ + η·log t, far better than its parts. So either process can supply the roughness
σ²φ of the counts, and the posterior of the two is bent like an L. It is straight in their sum and their ratio.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.spatial.sparse.proposals import Proposal

_FIRST = Proposal(np.arange(4), np.diag([0.3, 1.5, 2.5, 1.5]))


class SharedRoughness(NamedTuple):
    """A `Proposal` on the logs of the total roughness, γ's φ, the ratio and η's φ. The change has a Jacobian of 1."""

    log_weight: float  # of η's roughness in the total: about that of (log t)²
    straight: Proposal = _FIRST

    def _straightened(self, covariance: Array) -> Array:
        of_gamma = covariance[..., 0] + covariance[..., 1]
        of_eta = covariance[..., 2] + covariance[..., 3] + self.log_weight
        values = covariance.copy()
        values[..., 0], values[..., 2] = np.logaddexp(of_gamma, of_eta), of_gamma - of_eta
        return values

    def learnt(self, draws: Array) -> "SharedRoughness":
        """The same, shaped like some draws of all the parameters, by chain and sweep."""
        return self._replace(straight=self.straight.learnt(self._straightened(draws)))

    def propose(self, here: Array, rng: Generator) -> tuple[Array, float]:
        """What a `Proposer` gives."""
        there, log_ratio = self.straight.propose(self._straightened(here), rng)
        total, gamma_decay, ratio, eta_decay = there[:4].tolist()
        of_eta = total - max(ratio, 0) - math.log1p(math.exp(-abs(ratio)))
        there[0], there[2] = of_eta + ratio - gamma_decay, of_eta - self.log_weight - eta_decay
        return there, log_ratio

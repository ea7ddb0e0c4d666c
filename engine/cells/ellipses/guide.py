"""A guess, learnt from earlier simulations, of where the next will pass. It steers ABC and cannot bias it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from engine.base.arrays import Array

_TAILS, _WIDER = 5, 1.25  # of the Student's t distribution that candidates come from
_TEMPER = 0.6  # the power of the chance of passing; the higher, the lower the tolerance falls
_POOL, _AT_ONCE = 100, 1000  # candidates for each point that is simulated, and in the processor's cache


def _quadratic(z: Array) -> Array:
    first, second = np.triu_indices(z.shape[1])
    return np.column_stack([np.ones(len(z)), z, z[:, first] * z[:, second]])


def _ridge(design: Array, values: Array) -> Array:
    return np.linalg.solve(design.T @ design + np.eye(design.shape[1]), design.T @ values)


def _features(z: Array, bias: Array, noise: Array) -> Array:
    """The logarithms of the expected distance, and of the part of it that is chance."""
    design = _quadratic(z)
    log_noise = design[:, : len(noise)] @ noise
    return np.column_stack(
        [design[:, 0], np.logaddexp(np.log(((design @ bias) ** 2).sum(axis=1)), log_noise), log_noise]
    )


@dataclass(frozen=True, eq=False)
class Guide:
    """Each summary's miss is quadratic in the whitened point, and the odds of passing follow from the misses."""

    prior: tuple[Array, Array]
    centre: Array
    root: Array
    bias: Array
    noise: Array
    odds: Array

    @classmethod
    def learn(cls, prior: tuple[Array, Array], points: Array, misses: Array, tolerance: float) -> "Guide":
        """`misses` are the summaries less the observed ones, in units of their deviation."""
        passed = (misses**2).sum(axis=1) <= tolerance
        centre, root = points.mean(axis=0), np.linalg.cholesky(np.cov(points.T))
        z = np.linalg.solve(root, (points - centre).T).T
        design = _quadratic(z)
        bias = _ridge(design, misses)
        noise = _ridge(design[:, : len(centre) + 1], np.log(((misses - design @ bias) ** 2).sum(axis=1) + 1e-9))
        features, penalty = _features(z, bias, noise), np.array([0, 0.01, 0.01])

        def loss(odds: Array) -> tuple[float, Array]:
            score = features @ odds
            slope = features.T @ (expit(score) - passed) + 2 * penalty * odds
            return float(penalty @ odds**2 - log_expit(np.where(passed, score, -score)).sum()), slope

        odds = minimize(loss, [0, -1, 0], jac=True, bounds=[(None, None), (None, -1), (None, None)]).x
        return cls(prior, centre, root, bias, noise, odds)

    def whiten(self, points: Array) -> Array:
        """Points as seen from among those that were learnt from."""
        return np.linalg.solve(self.root, (points - self.centre).T).T

    def favour(self, z: Array) -> Array:
        """The logarithm of the tempered chance of passing, at whitened points."""
        return _TEMPER * log_expit(_features(z, self.bias, self.noise) @ self.odds)

    def scatter(self, count: int, favour: Callable[[Array], Array], rng: Generator) -> tuple[Array, Array]:
        """Points that about follow the prior times exp(`favour`), and the logarithms of their weights.

        They are the winners of an exponential race among candidates from Student's t. The best loser's time gives
        each one's chance of winning, so the weights lead back to the prior exactly, on one scale for any `favour`.
        """
        size, width = _POOL * count, len(self.centre)
        z = rng.normal(size=(size, width)) * np.sqrt(_TAILS / rng.chisquare(_TAILS, (size, 1)))
        points = self.centre + _WIDER * z @ self.root.T
        weights = (_TAILS + width) / 2 * np.log1p((z**2).sum(axis=1) / _TAILS)
        weights -= (((points - self.prior[0]) / self.prior[1]) ** 2).sum(axis=1) / 2
        speeds = weights + np.concatenate([favour(_WIDER * z[k : k + _AT_ONCE]) for k in range(0, size, _AT_ONCE)])
        times = -speeds - rng.gumbel(size=size)
        order = np.argpartition(times, count)
        won = rng.permutation(order[:count])
        chances = -np.expm1(-np.exp(np.minimum(speeds[won] + times[order[count]], 30)))
        return points[won], weights[won] - np.log(chances)

"""A Gaussian process that is seen at the gauges through errors which they partly share.

A field is a linear trend, plus a smooth part with covariance σ²·exp(−d/range), plus a local part that each place has
to itself. Its `settings` are the standard deviations of those two parts, and the range.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve, eigh, solve_triangular
from scipy.linalg.lapack import dtrtri

from engine.base.arrays import Array

SETTINGS = ("smooth_sd", "local_sd", "range_km")

_SIZES = np.geomspace(0.02, 20, 72)  # of the standard deviation, over its prior mean


def correlation(distances: Array, range_km: float) -> Array:
    """The smooth part's."""
    return np.exp(np.maximum(-distances / range_km, -30))  # subnormal numbers are very slow


@dataclass(frozen=True, eq=False)
class FieldPrior:
    """The settings that are considered, and how they are weighed before the data.

    The two parts together have an exponential prior of mean `variation`. The local part's share of the variance is
    any of `local_shares` alike. The range is `range_km` times exp of any of `steps`, with normal weights.
    """

    variation: float
    range_km: float
    steps: tuple[float, ...]
    local_shares: tuple[float, ...]

    def coarse(self) -> "FieldPrior":
        """With so few settings that they are quickly weighed."""
        return FieldPrior(self.variation, self.range_km, (0.0,), self.local_shares[1::2])


@dataclass(frozen=True, eq=False)
class Seen:
    """A field's `values` at gauges, and their errors' covariance. The `design`'s coefficients are standard normal."""

    values: Array
    errors: Array
    design: Array
    separation: Array

    def covariance(self, settings: Array) -> Array:
        """The prior's, between the gauges."""
        smooth, local, range_km = settings
        own = local**2 * np.eye(len(self.values))
        return smooth**2 * correlation(self.separation, range_km) + own + self.design @ self.design.T

    def smoothed(self, settings: Array) -> tuple[Array, Array]:
        """The posterior mean and standard deviation at the gauges."""
        prior = self.covariance(settings)
        gain = cho_solve(cho_factor(prior + self.errors, check_finite=False), prior, check_finite=False)
        return self.values @ gain, np.sqrt(np.maximum(np.einsum("ij,ij->j", gain, self.errors), 0))

    def weigh(self, prior: FieldPrior) -> tuple[Array, Array]:
        """Every setting, as a row, and its posterior chance. The field and the trend are integrated out exactly.

        One eigendecomposition serves all the standard deviations of a range and a local share.
        """
        whiten = dtrtri(np.linalg.cholesky(self.errors), lower=1)[0]
        both, own = whiten @ np.column_stack([self.design, self.values]), whiten @ whiten.T
        sizes, settings, weights = prior.variation * _SIZES, [], []
        for step in prior.steps:
            range_km = prior.range_km * np.exp(step)
            smooth = whiten @ correlation(self.separation, range_km) @ whiten.T
            for share in prior.local_shares:
                roots, vectors = eigh((1 - share) * smooth + share * own, driver="evd", check_finite=False)
                turned, variances = vectors.T @ both, 1 + np.outer(sizes**2, roots)
                products = (turned.T / variances[:, None, :]) @ turned + np.eye(both.shape[1])
                pivots = np.diagonal(np.linalg.cholesky(products), axis1=1, axis2=2)
                misfit = np.log(variances).sum(axis=1) + 2 * np.log(pivots[:, :-1]).sum(axis=1) + pivots[:, -1] ** 2
                weights.append(np.log(_SIZES) - _SIZES - (step**2 + misfit) / 2)
                parts = np.outer(sizes, np.sqrt([1 - share, share]))
                settings.append(np.column_stack([parts, np.full(len(sizes), range_km)]))
        chance = np.exp(np.concatenate(weights) - np.max(weights))
        return np.concatenate(settings), chance / chance.sum()


class Surface:
    """The posterior of a field at any place, under each of several settings."""

    def __init__(self, seen: Seen, settings: Array) -> None:
        self._design, self._settings = seen.design, settings
        factors = [np.linalg.cholesky(seen.covariance(each) + seen.errors) for each in settings]
        self._whiten = [dtrtri(factor, lower=1)[0] for factor in factors]
        self._white = [solve_triangular(factor, seen.values, lower=True) for factor in factors]

    def at(self, distances: Array, design: Array, here: Array) -> tuple[Array, Array]:
        """The mean and standard deviation by setting and place.

        `distances` are by gauge and place. Where `here` marks a pair, the place shares that gauge's local part.
        """
        mean, variance = np.empty((2, len(self._settings), len(design)))
        trend, own = self._design @ design.T, (design**2).sum(axis=1)
        smooth = {range_km: correlation(distances, range_km) for range_km in set(self._settings[:, 2])}
        for k, (smooth_sd, local_sd, range_km) in enumerate(self._settings):
            shared = smooth_sd**2 * smooth[range_km] + trend
            shared[here] += local_sd**2
            white = self._whiten[k] @ shared
            mean[k] = self._white[k] @ white
            variance[k] = smooth_sd**2 + local_sd**2 + own - np.einsum("gp,gp->p", white, white)
        return mean, np.sqrt(np.maximum(variance, 0))

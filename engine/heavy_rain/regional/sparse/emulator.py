"""A cheap likeness of the evidence for a field's covariance, from which nearly every proposal is a good one.

Whittle's likelihood is a weighted sum of the logarithm and the reciprocal of the spectrum at some wavelengths. The
weights are fitted to the evidence at a few covariances. The likeness only proposes, so its errors cost only time.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.spatial.sparse.proposals import Histogram

_WAVES, _ROUNDS, _POINTS = 6, 3, 14
_TEMPER = 0.85  # the evidence shifts with the other fields, so the likeness is made a little wider


def _features(separation: Array, noise: float) -> Callable[[Array], Array]:
    """By covariance, the terms of the sum. `noise` is the variance of what a usual gauge reads of the field."""
    spacing = max(float(np.median(np.partition(separation, 1)[:, 1])) * 2, 0.1) if len(separation) > 1 else 1.0
    waves = np.geomspace(3 / spacing, 3 / max(separation.max(), spacing), _WAVES)

    def features(covariances: Array) -> Array:
        spread, nugget, range_km = np.exp(covariances.T[..., None])
        slant = 1 + (waves * range_km) ** 2
        spectrum = spread**2 * (1 + 2 * np.pi * (range_km / spacing) ** 2) / slant / np.sqrt(slant) + nugget**2
        totals = np.hstack([spectrum / noise + 0.5, spectrum / noise + 3])
        return np.column_stack([np.ones(len(totals)), np.log(totals), 1 / totals])

    return features


def emulate(
    evidence: Callable[[Array], float], median: Array, separation: Array, noise: float, start: Histogram, rng: Generator
) -> Histogram:
    """The posterior of a covariance, whose prior is a standard normal about `median`. `evidence` includes it."""
    features, found, points, values = _features(separation, noise), start, np.empty((0, 3)), np.empty(0)

    def log_prior(covariances: Array) -> Array:
        return -((covariances - median) ** 2).sum(axis=1) / 2

    def likeness(weights: Array, covariances: Array) -> Array:
        return _TEMPER * features(covariances) @ weights + log_prior(covariances)

    for _ in range(_ROUNDS):
        drawn = np.array([found.draw(rng) for _ in range(_POINTS)])
        points = np.vstack([points, np.clip(found.centre + 1.5 * (drawn - found.centre), median - 6, median + 6)])
        values = np.append(values, list(map(evidence, points[-_POINTS:])))
        say = 1 / (1 + (values.max() - values) / 4)  # a covariance that is ruled out need not be known well
        design, wanted = features(points) * say[:, None], (values - values.max() - log_prior(points)) * say
        ridge = np.diag([0, *[1e-5] * (design.shape[1] - 1)])
        found = found.of(partial(likeness, np.linalg.solve(design.T @ design + ridge, design.T @ wanted)))
    return found

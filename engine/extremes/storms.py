"""How far shared storms make the gauges' errors alike. Without this, a dense network would seem to know too much."""

import numpy as np

from engine.base.arrays import Array
from engine.extremes import gev
from engine.extremes.fields import correlation

RANGES_KM = (4.0, 12.0, 36.0, 108.0, 324.0, 3000.0)
"""The correlation is a sum of Matérn functions with these ranges. The longest is a year that is wet everywhere."""

_MOST_SHARED = 0.98
_UNDERSTATED = 1.25  # as found on 20 to 30 years of simulated max-stable storms
_USUAL = np.array([[0.0], [np.log(0.3)], [0.1]])  # the pulls' correlation hardly depends on these parameters


def _alike(separation: Array, range_km: float) -> Array:
    """Of smoothness 3/2, since one storm's rain changes smoothly from place to place."""
    return (1 + separation / range_km) * correlation(separation, range_km)


def _pulls(rain: Array) -> Array:
    """By gauge and year, how far a maximum pulls the estimates of the median and of the 50-year level, or NaN.

    Only its rank at its gauge is used, so neither a wild value nor the lack of a great storm sways the answer.
    """
    below, equal = (compare(rain[:, None], rain[..., None]).sum(axis=2) for compare in (np.less, np.equal))
    chance = (below + (equal + 1) / 2 - 0.44) / (np.isfinite(rain).sum(axis=1, keepdims=True) + 0.12)
    scores = gev.scores(_USUAL[..., None], -np.log(-np.log(np.maximum(chance, 0.05))))
    covariance = np.linalg.inv(gev.information(_USUAL, np.array([-1.1]), np.array([7.0]))[0])
    rare = gev.variate_of(50)
    gradient = np.log(gev.level(_USUAL + 1e-5 * np.eye(3), rare) / gev.level(_USUAL, rare)) / 1e-5
    return np.where(np.isfinite(rain), np.tensordot([covariance[0], gradient @ covariance], scores, 1), np.nan)


def _basis(distances: Array) -> Array:
    return np.column_stack([_alike(distances, each) for each in RANGES_KM])


def _weights(basis: Array, target: Array) -> Array:
    from scipy.optimize import nnls

    parts: Array = nnls(basis, target, maxiter=200)[0]
    return parts * min(1, _MOST_SHARED / max(parts.sum(), 1e-12))


def _parts(pulls: Array, separation: Array) -> Array:
    """By least squares on all pairs of gauges in all years."""
    known = np.isfinite(pulls)
    centred = np.where(known, pulls - np.nanmean(pulls, axis=1, keepdims=True), 0)
    centred /= max(np.sqrt((centred**2).sum() / known.sum()), 1e-12)
    pairs, counts = np.triu_indices(len(pulls), 1), known.astype(float)
    together, products = (counts @ counts.T)[pairs], (centred @ centred.T)[pairs]
    if not (met := together > 0).any():
        return np.zeros(len(RANGES_KM))
    root = np.sqrt(together[met])
    return _weights(root[:, None] * _basis(separation[pairs][met]), products[met] / root)


def shared_parts(rain: Array, separation: Array) -> Array:
    """From maxima by gauge and year, the weight of each range for the median, the ratio and the shape.

    The last two take the correlation of the 50-year level, which also holds what one parameter's error at a gauge
    shares with another's at the next. Ranks understate it, so it is raised, but not past the median's.
    """
    parts = np.array([_parts(pulls, separation) for pulls in _pulls(rain)])
    basis = _basis(np.geomspace(1, max(separation.max(), 2), 40))
    median, tail = parts @ basis.T
    raised = _weights(basis, np.clip(median, tail, _UNDERSTATED * tail))
    return np.array([parts[0], raised, raised])


def error_correlation(parts: Array, known: Array, separation: Array) -> Array:
    """Between the gauges' estimates. Two gauges share errors only in the years that are `known` at both."""
    together = known.astype(float) @ known.T
    lengths = np.sqrt(np.diag(together))
    shared: Array = sum(part * _alike(separation, each) for part, each in zip(parts, RANGES_KM, strict=True))
    np.fill_diagonal(shared, 1)
    return shared * together / np.outer(lengths, lengths)

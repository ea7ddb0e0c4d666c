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
    """By least squares on the variogram of all pairs of gauges. Near pairs are few, so each weighs more."""
    known = np.isfinite(pulls)
    centred = np.where(known, pulls - np.nanmean(pulls, axis=1, keepdims=True), 0)
    centred /= max(np.sqrt((centred**2).sum() / known.sum()), 1e-12)
    pairs, counts = np.triu_indices(len(pulls), 1), known.astype(float)
    together, squares = (counts @ counts.T)[pairs], centred**2 @ counts.T
    unlike = ((squares + squares.T) / 2 - centred @ centred.T)[pairs]
    if not (met := together > 0).any():
        return np.zeros(len(RANGES_KM))
    apart = separation[pairs][met]
    root = np.sqrt(together[met] / (apart + RANGES_KM[0]))
    return _weights(root[:, None] * _basis(apart), root * (1 - unlike[met] / together[met]))


def shared_parts(rain: Array, separation: Array) -> Array:
    """From maxima by gauge and year, a row each for the median, ratio and shape: a gauge's own part, then each range's.

    The last two take the correlation of the 50-year level, which also holds what one parameter's error at a gauge
    shares with another's at the next. Ranks understate it, so it is raised, but not past the median's. Their own part
    is kept large enough for neighbours to differ as they would under Gaussian weather, where the correlations are about
    the median's to the powers 2 and 3. Otherwise those differences would be taken for real.
    """
    parts = np.array([_parts(pulls, separation) for pulls in _pulls(rain)])
    basis = _basis(np.geomspace(1, max(separation.max(), 2), 40))
    median, tail = parts @ basis.T
    raised = _weights(basis, np.clip(median, tail, _UNDERSTATED * tail))
    near = _basis(np.unique(separation[np.triu_indices(len(rain), 1)].round()))
    extra = [0, *((near @ raised - (near @ parts[0]) ** power).max(initial=0) for power in (2, 3))]
    shared = np.array([parts[0], raised, raised])
    return np.column_stack([1 - shared.sum(axis=1) + extra, shared])


def error_covariance(parts: Array, known: Array, separation: Array) -> Array:
    """Between the gauges' estimates, in standard errors. Two share errors only in the years `known` at both."""
    together = known.astype(float) @ known.T
    lengths = np.sqrt(np.diag(together))
    shared = np.asarray(sum(part * _alike(separation, each) for part, each in zip(parts[1:], RANGES_KM, strict=True)))
    np.fill_diagonal(shared, parts.sum())
    return shared * together / np.outer(lengths, lengths)

"""Whether chains have converged: rank-normalised split R-hat and bulk effective sample size (Vehtari et al. 2021)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from engine.base.arrays import Array

MAX_RHAT = 1.01
MIN_ESS = 400

_STUCK = 99.0  # the R-hat of a parameter that never moved
_VALUES_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """Each parameter's R-hat and bulk effective sample size, in the parameter's own shape."""

    rhat: Mapping[str, Array]
    ess: Mapping[str, Array]

    @property
    def max_rhat(self) -> float:
        """The worst R-hat."""
        return float(max(values.max() for values in self.rhat.values()))

    @property
    def min_ess(self) -> float:
        """The smallest bulk effective sample size."""
        return float(min(values.min() for values in self.ess.values()))

    @property
    def converged(self) -> bool:
        """Whether every parameter has R-hat ≤ 1.01 and bulk ESS ≥ 400."""
        return self.max_rhat <= MAX_RHAT and self.min_ess >= MIN_ESS

    @property
    def stragglers(self) -> list[str]:
        """The parameters that miss either limit."""
        return [name for name in self.rhat if self.rhat[name].max() > MAX_RHAT or self.ess[name].min() < MIN_ESS]


@lru_cache(maxsize=4)
def _by_half_rank(size: int) -> Array:
    return ndtri((np.arange(2 * size) / 2 + 0.625) / (size + 0.25))


def _normal_scores(ordered: Array, places: Array) -> Array:
    """The normal quantiles of the ranks in sorted rows, each put at its flat place. Ties share their mean rank."""
    size, scores = ordered.shape[1], np.empty(ordered.size)
    scores[places] = _by_half_rank(size)[::2]
    tied = np.zeros(ordered.shape, bool)
    np.equal(ordered[:, 1:], ordered[:, :-1], out=tied[:, :-1])
    first, last = np.flatnonzero(np.diff(tied.ravel(), prepend=False)).reshape(-1, 2).T
    lengths = last - first + 1
    members = np.arange(lengths.sum()) + np.repeat(first - lengths.cumsum() + lengths, lengths)
    scores[places.ravel()[members]] = np.repeat(_by_half_rank(size)[first % size + last % size], lengths)
    return scores


def _bulk_and_tails(values: Array) -> tuple[Array, Array]:
    """The normal scores of values by series, chain and draw, and those of their distances from the median."""
    flat = values.reshape(len(values), -1)
    size = flat.shape[1]
    starts = size * np.arange(len(flat))[:, None]
    places = np.argsort(flat) + starts
    ordered = flat.ravel()[places]
    folded = np.abs(ordered - (ordered[:, [(size - 1) // 2]] + ordered[:, [size // 2]]) / 2)
    again = np.argsort(folded, kind="stable") + starts  # this only merges two runs
    bulk, tails = _normal_scores(ordered, places), _normal_scores(folded.ravel()[again], places.ravel()[again])
    return bulk.reshape(values.shape), tails.reshape(values.shape)


def _variances(z: Array) -> tuple[Array, Array]:
    """The variance within chains, and the estimate of the posterior's."""
    within = z.var(axis=2, ddof=1).mean(axis=1)
    return within, within * (1 - 1 / z.shape[2]) + z.mean(axis=2).var(axis=1, ddof=1)


def _rhat(z: Array) -> Array:
    within, total = _variances(z)
    return np.sqrt(total / within)


def _ess(z: Array) -> Array:
    """Pairs of autocorrelations are summed while they stay positive, and made to fall (Geyer 1992)."""
    draws, size, (within, total) = z.shape[2], z[0].size, _variances(z)
    spectrum = np.fft.rfft(z - z.mean(axis=2, keepdims=True), 2 * draws)
    covariance = np.fft.irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=1)) / draws
    rho = 1 - (within[:, None] - covariance[:, : 2 * max((draws - 1) // 2, 1)]) / total[:, None]
    rho[:, 0] = 1
    pairs, series = rho[:, ::2] + rho[:, 1::2], np.arange(len(z))
    kept = np.logical_and.accumulate(pairs > 0, axis=1)
    kept[:, -1] = False
    last = kept.sum(axis=1)
    rest = np.where(pairs[series, last] >= 0, rho[series, 2 * last], np.maximum(rho[series, 2 * last], 0))
    time = 2 * (np.minimum.accumulate(pairs, axis=1) * kept).sum(axis=1) - 1 + rest
    return size / np.maximum(time, 1 / np.log10(size))


def _diagnose_series(series: Array) -> Array:
    """R-hat and the effective sample size, as two rows, of values by series, chain and draw."""
    half = series.shape[2] // 2
    split = np.concatenate([series[..., :half], series[..., -half:]], axis=1)
    moves = np.ptp(series, axis=(1, 2)) > 0
    with np.errstate(all="ignore"):
        bulk, tails = _bulk_and_tails(split)
        rhat = np.nan_to_num(np.fmax(_rhat(bulk), _rhat(tails)), nan=_STUCK, posinf=_STUCK)
        return np.where(moves, [rhat, np.nan_to_num(_ess(bulk))], [[_STUCK], [0.0]])


def diagnose(posterior: Mapping[str, Array], until_failure: bool = False) -> Diagnostics:
    """Diagnose draws whose first two axes are chain and draw. A parameter that never moved counts as unconverged.

    The numbers are ArviZ's, which takes ten times as long over the thousands of parameters of a large network.
    With `until_failure`, the small arrays come first, and none is looked at after one that has not converged.
    """
    rhat, ess = {}, {}
    for name, draws in sorted(posterior.items(), key=lambda item: item[1].size):
        series = np.moveaxis(draws.reshape(*draws.shape[:2], -1), -1, 0)
        parts = np.array_split(series, min(1 + series.size // _VALUES_AT_ONCE, len(series)))
        found = np.hstack([_diagnose_series(np.ascontiguousarray(part, float)) for part in parts])
        rhat[name], ess[name] = (values.reshape(draws.shape[2:]) for values in found)
        if until_failure and not Diagnostics(rhat, ess).converged:
            break
    return Diagnostics(*({name: each[name] for name in posterior if name in each} for each in (rhat, ess)))


def shortfall(found: Diagnostics) -> float:
    """About how many times as long the chains must be to converge. R-hat's excess over 1 falls as they grow."""
    return max((found.max_rhat - 1) / (MAX_RHAT - 1), MIN_ESS / max(found.min_ess, 1))

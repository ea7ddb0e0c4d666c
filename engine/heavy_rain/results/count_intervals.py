"""Predictive intervals of a count of heavy days, summed exactly over the count's own chance variation."""

from functools import lru_cache

import numpy as np
from scipy.special import gammaln, ndtr, ndtri, xlog1py, xlogy

from engine.base.arrays import Array
from engine.base.estimate import TAILS

# Daily chances p = sin²θ at even steps of θ, in which a binomial's spread is the same everywhere: eight steps or more.
_ANGLES = np.linspace(0, np.pi / 2, 501)
_SURE = 6.0  # a normal score beyond which the chance is taken as 1


@lru_cache(maxsize=32)
def _binomials(days: int) -> Array:
    """The chance of at most each count (column), at each of the daily chances (row)."""
    count, chance = np.arange(days + 1), np.sin(_ANGLES)[:, None] ** 2
    ways = gammaln(days + 1) - gammaln(count + 1) - gammaln(days - count + 1)
    return np.exp(ways + xlogy(count, chance) + xlog1py(days - count, -chance)).cumsum(axis=1)


@lru_cache(maxsize=32)
def _normal_scores(days: int) -> Array:
    return ndtri(np.clip(_binomials(days), 1e-300, 1 - 1e-16))


def count_distribution(expected: Array, days: int, dispersion: float = 1.0) -> Array:
    """The chance of at most 0, 1, … `days` heavy days, given draws of their expected number along the last axis.

    The count is binomial, not Poisson, because a day is heavy at most once. `dispersion` scales its variance.
    """
    nearest = np.rint(np.arcsin(np.sqrt(np.clip(expected / days, 0, 1))) / _ANGLES[1]).astype(int)
    nearest = nearest.reshape(-1, expected.shape[-1])
    first, width = nearest.min(), np.ptp(nearest) + 1
    cells = nearest - first + width * np.arange(len(nearest))[:, None]
    shares = np.bincount(cells.ravel(), minlength=width * len(nearest)).reshape(-1, width) / nearest.shape[1]
    rows, found = slice(first, first + width), np.ones((len(nearest), days + 1))
    if dispersion == 1:
        found = shares @ _binomials(days)[rows]
    else:
        scores = _normal_scores(days)[rows]
        reached = np.count_nonzero(scores[-1] < _SURE * np.sqrt(dispersion))
        found[:, :reached] = shares @ ndtr(scores[:, :reached] / np.sqrt(dispersion))
    return found.reshape(*expected.shape[:-1], days + 1)


def count_distributions(expected: Array, days: Array, dispersion: float = 1.0) -> Array:
    """The same for periods (rows) of any lengths. The shorter ones end in ones."""
    whole = np.rint(days).astype(int)
    found = np.ones((len(whole), whole.max() + 1))
    for length in np.unique(whole).tolist():
        found[whole == length, : length + 1] = count_distribution(expected[whole == length], length, dispersion)
    return found


def interval(distributions: Array | list[Array]) -> tuple[int, int]:
    """The ends of the 90% interval of an even mixture of some distributions."""
    low, high = np.searchsorted(np.mean(distributions, axis=0), TAILS)
    return int(low), int(high)

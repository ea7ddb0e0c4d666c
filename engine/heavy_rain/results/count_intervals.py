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
    """The chance of at most 0, 1, … `days` heavy days, given draws of their expected number.

    The count is binomial, not Poisson, because a day is heavy at most once. `dispersion` scales its variance.
    """
    nearest = np.rint(np.arcsin(np.sqrt(np.clip(expected / days, 0, 1))) / _ANGLES[1]).astype(int)
    rows, draws = np.unique(nearest, return_counts=True)
    if dispersion == 1:
        return draws @ _binomials(days)[rows] / len(expected)
    scores, found = _normal_scores(days), np.ones(days + 1)
    reached = np.count_nonzero(scores[rows[-1]] < _SURE * np.sqrt(dispersion))
    found[:reached] = draws @ ndtr(scores[rows, :reached] / np.sqrt(dispersion)) / len(expected)
    return found


def interval(distributions: list[Array], shares: Array | None = None) -> tuple[int, int]:
    """The ends of the 90% interval of a mixture of what `count_distribution` returns; by default, an even one."""
    mixed = np.ones((len(distributions), max(map(len, distributions))))
    for row, distribution in zip(mixed, distributions, strict=True):
        row[: len(distribution)] = distribution
    low, high = np.searchsorted(np.average(mixed, axis=0, weights=shares), TAILS)
    return int(low), int(high)

"""Where a few parameters went in the warm-up, as a density to propose from.

Under flat priors the posterior of a process's (σ², φ) is a long bent ridge, which a random walk crosses only in dozens
of steps. A leap to any landmark crosses it in one. Landmarks are fixed after the warm-up, so the chains stay exact.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.numerics.compiled import kernel
from engine.numerics.elementary import exp
from engine.numerics.references import by_reference

LEAP_SHARE = 0.7
"""How many proposals are leaps. The rest are steps, which reach where the warm-up never went."""
_MOST = 128


@by_reference
class Landmarks(NamedTuple):
    """For each group of parameters, an even mixture of normal densities: root·(a centre + standard normal values)."""

    centres: Array = np.empty((0, 0, 0))  # by group, parameter and landmark
    root: Array = np.empty((0, 0, 0))
    inverse_root: Array = np.empty((0, 0, 0))


def learn_landmarks(draws: Array) -> Landmarks:
    """A kernel density estimate, with Scott's bandwidth, of values by draw, group and parameter."""
    points = draws[:: -(-len(draws) // _MOST)].transpose(1, 2, 0)
    _, size, count = points.shape
    steps = points - points.mean(axis=2, keepdims=True)
    # A parameter that has hardly moved must not make the covariance singular.
    covariance = steps @ steps.mT / count * (1 + 0.01 * np.eye(size)) + 1e-20 * np.eye(size)
    root = count ** (-1 / (size + 4)) * np.linalg.cholesky(covariance)
    inverse_root = np.linalg.inv(root)
    return Landmarks(*(np.ascontiguousarray(values) for values in (inverse_root @ points, root, inverse_root)))


@kernel
def _density(landmarks: Landmarks, group: int, at: Array) -> float:
    centres, total = landmarks.centres[group], 0.0
    squares = np.zeros(centres.shape[1])
    for i in range(len(at)):
        white = 0.0
        for j in range(i + 1):
            white += landmarks.inverse_root[group, i, j] * at[j]
        for k in range(len(squares)):
            squares[k] += (white - centres[i, k]) ** 2
    for k in range(len(squares)):
        total += exp(-squares[k] / 2)
    return total


@kernel
def leap(landmarks: Landmarks, group: int, here: Array, there: Array, rng: Generator) -> float:
    """Fill `there` with a draw from the mixture. Returns the log of the Hastings ratio of going there from `here`."""
    chosen = int(rng.random() * landmarks.centres.shape[2])
    for j in range(len(there) - 1, -1, -1):
        white, there[j] = landmarks.centres[group, j, chosen] + rng.standard_normal(), 0.0
        for i in range(j, len(there)):
            there[i] += landmarks.root[group, i, j] * white
    return math.log(_density(landmarks, group, here) / _density(landmarks, group, there))

"""Small neural networks that learn where simulations pass, along bent ridges that a quadratic cannot follow.

One such ridge is rain from small, dense storms, each of which looks like one large cell.
"""

from itertools import pairwise

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from engine.base.arrays import Array

_NETWORKS, _UNITS, _BATCH = 3, 40, 128
_RATE, _DECAY = 0.02, 0.05
_LEVELS = np.array([1, 1.4, 2, 3, 5])  # tolerances


class Networks:
    """Few simulations pass, so each network also learns which pass wider tolerances, and every summary's miss."""

    def __init__(self, coordinates: int, summaries: int, rng: Generator) -> None:
        sizes = coordinates, _UNITS, _UNITS, len(_LEVELS) + summaries
        self._layers = [  # a layer's last row is its bias
            rng.normal(0, 0.7 / np.sqrt(inputs), (_NETWORKS, inputs + 1, outputs)).astype(np.float32)
            for inputs, outputs in pairwise(sizes)
        ]

    def _units(self, z: Array) -> list[Array]:
        """What enters each layer."""
        units = [z.astype(np.float32)]
        for layer in self._layers[:-1]:
            units.append(np.maximum(units[-1] @ layer[:, :-1] + layer[:, -1:], 0))
        return units

    def learn(self, z: Array, misses: Array, steps: int, rng: Generator) -> None:
        """Go on learning, by Adam with weight decay. A point `z` passed if its `misses` have a length of 1 or less."""
        passed, levels = (misses**2).sum(axis=1, keepdims=True) <= _LEVELS, len(_LEVELS)
        wanted = np.hstack([passed, 3 * misses]).astype(np.float32)
        moments = [np.zeros((2, *layer.shape), np.float32) for layer in self._layers]
        for step, rows in enumerate(rng.integers(len(z), size=(steps, _NETWORKS, _BATCH))):
            units = self._units(z[rows])
            slope = units[-1] @ self._layers[-1][:, :-1] + self._layers[-1][:, -1:]
            slope[..., :levels] = expit(slope[..., :levels])
            slope = np.clip(slope - wanted[rows], -1, 1)
            slope[..., levels:] /= 4
            for layer, inputs, (mean, square) in zip(self._layers[::-1], units[::-1], moments[::-1], strict=True):
                gradient = np.hstack([inputs.swapaxes(1, 2) @ slope, slope.sum(axis=1, keepdims=True)])
                slope = (slope @ layer[:, :-1].swapaxes(1, 2)) * (inputs > 0)
                mean += 0.1 * (gradient - mean)
                square += max(0.01, 1 / (step + 1)) * (gradient**2 - square)
                layer -= _RATE * (1 - step / steps) * (mean / (np.sqrt(square) + 1e-6) + _DECAY * layer)

    def favour(self, z: Array) -> Array:
        """The logarithm of how often to simulate at each point, as against the prior.

        The square root of the chance of passing would give the weights their least variance, if that chance were
        known. A lower power and the mean over the networks guard against a place that one of them wrongly rules out.
        """
        last = self._layers[-1][..., :1]
        odds = (self._units(z)[-1] @ last[:, :-1] + last[:, -1:])[..., 0]
        return np.log((expit(np.maximum(odds, -50)) ** 0.4).mean(axis=0))

"""A Gaussian process at new places, for every posterior draw at once."""

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from engine import geometry
from engine.arrays import Array
from engine.gauges.network import Stations
from engine.heavy_rain.nodes import spread_over_nodes

NUGGET = 1e-8
"""Added to each variance, so that two gauges at one spot leave the covariance positive definite."""

_LOG_DECAY_SPACING = 0.15  # kriging at nodes this far apart in log φ errs by under 1% of σ


def trend_design(stations: Stations, latitude: Array, longitude: Array) -> Array:
    """The covariates of the trend: 1, and the degrees of arc north and east of the gauges' centre."""
    offsets = geometry.offsets(latitude, longitude, stations.centre)
    return np.column_stack([np.ones(len(offsets)), offsets])


class Kriging:
    """Draws of a process with a planar trend and covariance σ²·exp(−φd), known at the gauges."""

    def __init__(self, stations: Stations, field: Array, trend: Array, variance: Array, decay: Array) -> None:
        self._stations, self._trend, self._variance = stations, trend, variance
        residual = field - trend @ trend_design(stations, stations.latitude, stations.longitude).T
        nodes, shares = spread_over_nodes(np.log(decay), _LOG_DECAY_SPACING)
        self._shares = shares
        self._nodes = []
        for node_decay, share in zip(np.exp(nodes), shares.T, strict=True):
            correlation = np.exp(-node_decay * stations.separation) + NUGGET * np.eye(len(stations))
            whiten = np.linalg.inv(np.linalg.cholesky(correlation))
            draws = np.flatnonzero(share)
            self._nodes.append((node_decay, whiten, draws, share[draws, None] * (residual[draws] @ whiten.T)))

    def at(self, latitude: Array, longitude: Array) -> tuple[Array, Array]:
        """The conditional mean and standard deviation, with a row for each draw and a column for each place."""
        distances = np.ascontiguousarray(self._stations.distances_from(latitude, longitude).T)
        mean = self._trend @ trend_design(self._stations, latitude, longitude).T
        unexplained = np.empty((len(self._nodes), distances.shape[1]))
        for node, (decay, whiten, draws, white_residual) in enumerate(self._nodes):
            white = whiten @ np.exp(-np.minimum(decay * distances, 50))  # subnormal numbers are very slow
            mean[draws] += white_residual @ white
            unexplained[node] = 1 - np.einsum("gp,gp->p", white, white)
        return mean, np.sqrt((self._shares * self._variance[:, None]) @ np.maximum(unexplained, 0))

    def joint_deviates(self, latitude: Array, longitude: Array, rng: Generator, nugget: float = 0.0) -> Array:
        """Standard normal values by draw and place, correlated as the kriging errors are at the median φ and σ²."""
        decay, whiten, *_ = self._nodes[np.searchsorted(self._shares.mean(axis=0).cumsum(), 0.5)]
        white = whiten @ np.exp(-np.minimum(decay * self._stations.distances_from(latitude, longitude).T, 50))
        unexplained = (
            np.exp(-np.minimum(decay * geometry.distances(latitude, longitude, latitude, longitude), 50))
            - white.T @ white
        )
        own = nugget / max(np.median(self._variance), 1e-12) + 1e-6
        root = np.linalg.cholesky(unexplained + own * np.eye(len(latitude)))
        noise = rng.standard_normal((len(self._variance), len(root)))
        return (noise - noise.mean(axis=0)) @ (root.T / np.linalg.norm(root, axis=1))


def stratified_deviates(fields: int, draws: int, rng: Generator) -> Array:
    """Standard normal values by field and draw, in one column. Places share them, which keeps a map smooth."""
    levels = ndtri((np.arange(draws) + 0.5) / draws)
    return np.array([rng.permutation(levels) for _ in range(fields)])[..., None]

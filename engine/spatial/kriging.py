"""A Gaussian process at new places, for every posterior draw at once."""

import numpy as np
from numpy.random import Generator
from scipy.linalg.lapack import dtrtri
from scipy.special import ndtri

from engine.base.arrays import Array
from engine.gauges.network import Stations
from engine.geography import geometry
from engine.numerics.nodes import spread_over_nodes
from engine.spatial.blocks import near_blocks

NUGGET = 1e-8
"""Added to each variance, so that two gauges at one spot leave the covariance positive definite."""

_LOG_DECAY_SPACING = 0.15  # kriging at nodes this far apart in log φ errs by under 1% of σ
_NEAREST = 24


def trend_design(stations: Stations, latitude: Array, longitude: Array) -> Array:
    """The covariates of the trend: 1, and the degrees of arc north and east of the gauges' centre."""
    offsets = geometry.offsets(latitude, longitude, stations.centre)
    return np.column_stack([np.ones(len(offsets)), offsets])


def _correlation(decay: Array | float, distances: Array) -> Array:
    return np.exp(np.maximum(-decay * distances, -50))  # subnormal numbers are very slow


def _whitening(decay: float, separation: Array) -> Array:
    """The inverse of the correlation's Cholesky factor."""
    factor = np.linalg.cholesky(_correlation(decay, separation) + NUGGET * np.eye(len(separation)))
    return dtrtri(factor.T)[0].T


class Kriging:
    """Draws of a process with a planar trend and covariance σ²·exp(−φd), known at the gauges.

    If it is `sparse`, a place is kriged from the gauges near it and not from all. Several processes go faster as one,
    with their draws one after another, since they share the nodes of φ.
    """

    def __init__(
        self, stations: Stations, field: Array, trend: Array, variance: Array, decay: Array, sparse: bool = False
    ) -> None:
        self._stations, self._trend, self._variance, self._sparse = stations, trend, variance, sparse
        self._residual = field - trend @ trend_design(stations, stations.latitude, stations.longitude).T
        nodes, self._shares = spread_over_nodes(np.log(decay), _LOG_DECAY_SPACING)
        self._decays, self._draws = np.exp(nodes), [np.flatnonzero(share) for share in self._shares.T]
        self._from_all = [] if sparse else self._whitened(np.arange(len(stations)))

    def _whitened(self, gauges: Array) -> list[tuple[Array, Array]]:
        """For each node of φ: these gauges' whitening, and its draws' shares of their whitened residuals."""
        separation, residual = self._stations.separation[np.ix_(gauges, gauges)], self._residual[:, gauges]
        return [
            (whiten := _whitening(decay, separation), (share[draws, None] * residual[draws]) @ whiten.T)
            for decay, draws, share in zip(self._decays, self._draws, self._shares.T, strict=True)
        ]

    def _from(self, whitened: list[tuple[Array, Array]], distances: Array) -> tuple[Array, Array]:
        """The residual's mean by draw and place, and the share of σ² that is left by node and place."""
        mean, unexplained = (np.zeros((size, distances.shape[1])) for size in self._shares.shape)
        for node, (whiten, white_residual) in enumerate(whitened):
            white = whiten @ _correlation(self._decays[node], distances)
            mean[self._draws[node]] += white_residual @ white
            unexplained[node] = 1 - np.einsum("gp,gp->p", white, white)
        return mean, unexplained

    def _at_one(self, gauges: Array, distances: Array) -> tuple[Array, Array]:
        """The same for a lone place. It takes its weights at all the nodes at once, and whitens no draw."""
        decays, separation = self._decays[:, None, None], self._stations.separation[np.ix_(gauges, gauges)]
        ties = _correlation(decays, distances)
        weights = np.linalg.solve(_correlation(decays, separation) + NUGGET * np.eye(len(gauges)), ties)[..., 0]
        mean = np.vecdot(self._shares @ weights, self._residual[:, gauges])
        return mean[:, None], 1 - np.vecdot(weights, ties[..., 0])[:, None]

    def at(self, latitude: Array, longitude: Array) -> tuple[Array, Array]:
        """The conditional mean and standard deviation, with a row for each draw and a column for each place."""
        stations = self._stations
        if self._sparse:
            mean, unexplained = (np.empty((size, len(latitude))) for size in self._shares.shape)
            for places, gauges in near_blocks(stations, latitude, longitude, _NEAREST):
                near = stations.latitude[gauges], stations.longitude[gauges]
                distances = geometry.distances(*near, latitude[places], longitude[places])
                if len(places) == 1:
                    mean[:, places], unexplained[:, places] = self._at_one(gauges, distances)
                else:
                    mean[:, places], unexplained[:, places] = self._from(self._whitened(gauges), distances)
        else:
            distances = np.ascontiguousarray(stations.distances_from(latitude, longitude).T)
            mean, unexplained = self._from(self._from_all, distances)
        mean += self._trend @ trend_design(stations, latitude, longitude).T
        return mean, np.sqrt((self._shares * self._variance[:, None]) @ np.maximum(unexplained, 0))

    def joint_deviates(
        self, latitude: Array, longitude: Array, rng: Generator, nugget: float = 0.0, draws: slice = slice(None)
    ) -> Array:
        """Standard normal values by draw and place, correlated as the errors are at these `draws`' median φ."""
        stations, variance = self._stations, self._variance[draws]
        decay = self._decays[np.searchsorted(self._shares[draws].mean(axis=0).cumsum(), 0.5)]
        count = _NEAREST if self._sparse else len(stations)
        gauges = np.unique(geometry.nearest(latitude, longitude, stations.latitude, stations.longitude, count))
        whiten = _whitening(decay, stations.separation[np.ix_(gauges, gauges)])
        white = whiten @ _correlation(decay, stations.distances_from(latitude, longitude).T[gauges])
        unexplained = (
            _correlation(decay, geometry.distances(latitude, longitude, latitude, longitude)) - white.T @ white
        )
        own = nugget / max(np.median(variance), 1e-12) + 1e-6
        root = np.linalg.cholesky(unexplained + own * np.eye(len(latitude)))
        noise = rng.standard_normal((len(variance), len(root)))
        return (noise - noise.mean(axis=0)) @ (root.T / np.linalg.norm(root, axis=1))


def stratified_deviates(fields: int, draws: int, rng: Generator) -> Array:
    """Standard normal values by field and draw, in one column. Places share them, which keeps a map smooth."""
    levels = ndtri((np.arange(draws) + 0.5) / draws)
    return np.array([rng.permutation(levels) for _ in range(fields)])[..., None]

"""The weather's covariance in a large network, where each gauge is regressed on a few near ones and not on all."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from engine.base.arrays import Array
from engine.heavy_rain.observed.weather import Pairs, Weather
from engine.numerics.compiled import kernel
from engine.spatial.sparse.nearby import Nearby, krige

_NEIGHBOURS = 30  # more than the prior's: a gauge's own noise keeps near gauges from screening far ones
_RANKS = 48


class Regression(NamedTuple):
    """Each gauge's neighbours, padded with −1, its weights on them, and the variance that they leave."""

    chosen: Array
    weights: Array
    variance: Array

    def whitening(self) -> Array:
        """The coefficients, of each gauge and then its neighbours, that give independent standard residuals."""
        return np.column_stack([np.ones(len(self.weights)), -self.weights]) / np.sqrt(self.variance)[:, None]


def regress(
    nearby: Nearby, weather: Weather, own: Array, neighbours: tuple[Array, Array], gauges: Array | slice = slice(None)
) -> Regression:
    """Regress some `gauges` on `Nearby`'s neighbours of them. Every gauge has its `own` variance."""
    weights, left = krige(nearby.separation, *neighbours, 1 / weather.range_km, own / weather.shared)
    return Regression(neighbours[0], weights, weather.shared * left + own[gauges])


def as_matrix(coefficients: Array, columns: Array) -> csr_array:
    """A square matrix, from each row's coefficients and their columns; −1 is no column."""
    used = columns >= 0
    return csr_array((coefficients[used], columns[used], np.append(0, used.sum(axis=1).cumsum())), (len(used),) * 2)


def like_months(valid: Array, year: Array) -> Iterator[tuple[int, list[Array], list[list[int]]]]:
    """Each rain year, the sets of gauges that report together in it, and each set's months."""
    for which in np.unique(year).tolist():
        groups: dict[bytes, list[int]] = {}
        for month in np.flatnonzero(year == which).tolist():
            groups.setdefault((valid[:, month] > 0).tobytes(), []).append(month)
        yield which, [valid[:, months[0]] > 0 for months in groups.values()], list(groups.values())


@kernel
def _sum_pairs(trust: Array, z: Array, spans: Array, partners: Array, overlap: Array, gap: Array) -> None:
    """Sum over the time that each gauge shares with each of its partners."""
    for gauge in range(len(partners)):
        for k in range(partners.shape[1]):
            other = partners[gauge, k]
            first, end = spans[0, gauge, k], spans[1, gauge, k]
            trusted, values = trust[gauge, first:end], z[gauge, first:end]
            their_trust, theirs = trust[other, first:end], z[other, first:end]
            weights, squares = 0.0, 0.0
            for t in range(len(values)):
                weights += trusted[t] * their_trust[t]
                squares += trusted[t] * their_trust[t] * (values[t] - theirs[t]) * (values[t] - theirs[t])
            overlap[gauge, k], gap[gauge, k] = weights, squares / 2


class SparseAlgebra:
    """What `DenseAlgebra` does, in time linear in the gauges."""

    def __init__(self, separation: Array) -> None:
        self.nearby = nearby = Nearby(separation)
        # Far ranks weigh little each, so one of them stands for a run of them.
        n = len(separation)
        edges = np.unique(np.geomspace(1, n, _RANKS + 1).round().astype(int))
        shares = np.add.reduceat(1 / np.arange(1, n), edges[:-1] - 1) if n > 1 else np.empty(0)
        others = nearby.ranking[nearby.ranking != np.arange(n)[:, None]].reshape(n, n - 1)
        self._partners = others[:, (edges[:-1] + edges[1:] - 1) // 2 - 1]
        self._weight = np.tile(shares / max(shares.sum(), 1) / 2, n)

    def pairs(self, trust: Array, z: Array) -> Pairs:
        overlap, gap = np.empty((2, *self._partners.shape))
        first, end = (trust > 0).argmax(axis=1), trust.shape[1] - (trust[:, ::-1] > 0).argmax(axis=1)
        spans = [np.maximum(first[:, None], first[self._partners]), np.minimum(end[:, None], end[self._partners])]
        trust, z, partners = map(np.ascontiguousarray, (trust, z, self._partners))
        _sum_pairs(trust, z, np.ascontiguousarray(spans), partners, overlap, gap)
        apart = np.take_along_axis(self.nearby.separation, self._partners, axis=1)
        return Pairs(self._weight * overlap.ravel(), self._weight * gap.ravel(), apart.ravel())

    def rows(
        self, weather: Weather, extra: Array, presences: Iterable[Array], absent_too: bool = False
    ) -> Iterator[tuple[Array, Array]]:
        """The coefficients and columns of `whitening`, for each set of present gauges in turn.

        Few gauges come or go between months, so only those whose neighbours change are regressed again. With
        `absent_too`, an absent gauge has a row as well, on the nearest that are present.
        """
        columns = np.full((len(extra), 1 + _NEIGHBOURS), -1, np.int32)
        coefficients, separation, own = np.zeros(columns.shape), self.nearby.separation, weather.own + extra
        for present in presences:
            chosen = self.nearby.chosen_earlier(_NEIGHBOURS, present)
            if absent_too:
                chosen = np.where(present[:, None], chosen, self.nearby.of_absent(_NEIGHBOURS, present))
            wanted = present | absent_too
            new = np.flatnonzero(wanted & ((columns[:, 0] < 0) | (chosen != columns[:, 1:]).any(axis=1)))
            neighbours = chosen[new], separation[new[:, None], chosen[new]]
            coefficients[new] = regress(self.nearby, weather, own, neighbours, new).whitening()
            columns[:, 0], columns[:, 1:] = np.where(wanted, np.arange(len(present)), -1), chosen
            yield coefficients.copy(), columns.copy()

    def whitening(self, weather: Weather, extra: Array, present: Array) -> csr_array:
        """W, where WᵀW is the precision among the `present` gauges, and 0 for the others."""
        return as_matrix(*next(self.rows(weather, extra, [present])))

    def pull(self, weather: Weather, extra: Array, present: Array, z: Array) -> tuple[Array, Array]:
        root = self.whitening(weather, extra, present)
        return (root @ z @ root)[present], np.bincount(root.indices, root.data**2, len(z))[present]

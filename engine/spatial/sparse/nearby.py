"""Kriging from a few near gauges in place of all: which gauges, and with what weights."""

import math
from functools import cached_property

import numpy as np

from engine.base.arrays import Array
from engine.numerics.compiled import kernel
from engine.numerics.elementary import exp
from engine.numerics.lapack import cholesky, solve_lower, solve_upper


@kernel
def _first_eligible(ranking: Array, turn: Array, limit: Array, chosen: Array) -> None:
    """Fill each row of `chosen` with the nearest gauges whose `turn` is below that row's `limit`."""
    for row in range(len(chosen)):
        found = 0
        for other in ranking[row]:
            if found == min(chosen.shape[1], limit[row]):
                break
            if turn[other] < limit[row]:
                chosen[row, found] = other
                found += 1


@kernel
def _krige(separation: Array, chosen: Array, decay: float, own: Array, weights: Array, unexplained: Array) -> None:
    """`weights` comes in as the distances to the chosen gauges."""
    size = chosen.shape[1]
    factor, factored = np.empty((size, size)), -1
    for row in range(len(chosen)):
        near, weight = chosen[row], weights[row]
        same = factored >= 0
        for i in range(size):
            same = same and near[i] == chosen[factored, i]
            weight[i] = math.exp(-min(decay * weight[i], 50.0)) if near[i] >= 0 else 0.0
        if near[0] < 0:
            continue
        if not same:
            factored = row
            for i in range(size):
                apart, entries = separation[near[i]], factor[i]
                for j in range(i):
                    entries[j] = min(decay * apart[near[j]], 50.0) if near[i] >= 0 else np.inf  # padding comes last
                for j in range(np.uint64(i)):  # a loop of its own runs on vector registers
                    entries[j] = exp(-entries[j])
                entries[i] = 1 + own[near[i]]
            cholesky(factor)
        solve_lower(factor, weight)
        for i in range(size):
            unexplained[row] -= weight[i] ** 2
        solve_upper(factor, weight)


def krige(separation: Array, chosen: Array, distances: Array, decay: float, own: Array | float) -> tuple[Array, Array]:
    """Each place's weights on its chosen gauges, and the variance that they leave, under the correlation exp(−decay·d).

    `chosen` and `distances` have a row for each place, padded with −1. Each gauge has an `own` variance besides.
    """
    weights, unexplained = np.array(distances, float, order="C"), np.ones(len(chosen))
    separation = separation.view()
    separation.flags.writeable = False  # one signature, so one compilation
    chosen = np.ascontiguousarray(chosen, np.int32)
    _krige(separation, chosen, float(decay), np.zeros(len(separation)) + own, weights, unexplained)
    return weights, np.maximum(unexplained, 0)


class Nearby:
    """The gauges in an order from coarse to fine, and each one's neighbours."""

    def __init__(self, separation: Array) -> None:
        self.separation = separation
        self.ranking = np.argsort(separation, axis=1, kind="stable").astype(np.int32)

    @cached_property
    def order(self) -> Array:
        """From the middle on, always the gauge farthest from all before it (Guinness 2018)."""
        order, gap = [int(self.separation.sum(axis=1).argmin())], np.full(len(self.separation), np.inf)
        for _ in range(len(gap) - 1):
            gap = np.minimum(gap, self.separation[order[-1]])
            gap[order[-1]] = -1
            order.append(int(gap.argmax()))
        return np.array(order)

    def _choose(self, turn: Array, limit: Array, count: int) -> Array:
        chosen = np.full((len(turn), count), -1, np.int32)
        _first_eligible(self.ranking, turn, limit, chosen)
        return chosen

    @cached_property
    def _turn(self) -> Array:
        return np.argsort(self.order)

    def chosen_earlier(self, count: int, present: Array | bool = True) -> Array:
        """Each present gauge's nearest among the present ones before it, padded with −1."""
        turn, before = self._turn, np.broadcast_to(present, len(self._turn))[self.order].cumsum()
        turn = before[turn] - 1  # among the present, so that a gauge knows how many there are to find
        return self._choose(np.where(present, turn, len(turn)), np.where(present, turn, 0), count)

    def earlier(self, count: int) -> tuple[Array, Array]:
        """The same among all the gauges, and their distances."""
        chosen = self.chosen_earlier(count)
        return chosen, np.take_along_axis(self.separation, chosen, axis=1)

    def of_absent(self, count: int, present: Array) -> Array:
        """Each absent gauge's nearest among all the present ones."""
        count_found = np.where(present, 0, min(count, present.sum()))
        return self._choose(np.where(present, -1, count), count_found, count)

"""The nearest-neighbour Gaussian process (Vecchia 1988; Datta et al. 2016), as a graph and a table of regressions.

The nodes are the gauges, and after them the terms of the trend. A gauge is regressed on every term and on its nearest
gauges earlier in the order. Each node carries one value for each of a few processes, its lanes.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.numerics.compiled import kernel
from engine.numerics.references import by_reference
from engine.spatial.kriging import NUGGET
from engine.spatial.sparse.nearby import Nearby, krige

NEIGHBOURS = 12
_LOG_DECAY_SPACING = 0.25
_LOG_DECAY_LIMITS = (-20.0, 7.0)  # per km: beyond them, gauges are as good as all alike or all unrelated


@by_reference
class Graph(NamedTuple):
    """Who is regressed on whom. A node's slots hold itself, the terms, and then its neighbours."""

    order: Array  # every node comes after those in its slots
    slots: Array  # by node and slot
    filled: Array  # how many slots each node uses
    link_start: Array  # node i owns links[link_start[i]:link_start[i + 1]]
    links: Array  # rows of two slots, and of the first one's node and its slot for the second, if it has one
    lanes: tuple[int, ...]  # only its length counts, which numba takes for a constant
    block: tuple[int, ...]  # likewise, for the square of the lanes


class Table(NamedTuple):
    """Each gauge's regression at evenly spaced values of log φ, between which it is interpolated."""

    first: float
    residual: Array  # by φ, gauge and slot: the coefficients that give the regression's residual
    log_variance: Array  # by φ and gauge: that residual's, over σ²


def make_graph(nearby: Nearby, terms: int, lanes: int, neighbours: int = NEIGHBOURS) -> Graph:
    """The graph of some gauges, whose trend has `terms` terms."""
    n, chosen = len(nearby.order), nearby.earlier(neighbours)[0]
    slots = np.full((n + terms, 1 + terms + neighbours), -1)
    slots[:, 0], slots[:n, 1 + terms :] = np.arange(n + terms), chosen
    slots[:, 1 : 1 + terms] = np.where(n + np.arange(terms) < slots[:, :1], n + np.arange(terms), -1)
    slots[:n, 1 : 1 + terms] = n + np.arange(terms)
    links = []
    for own in slots:
        others = own[own >= 0][1:]
        first, second, slot = np.nonzero(others[None, :, None] == slots[others][:, None, :])
        links.append(np.column_stack([first + 1, second + 1, others[first], slot]))
    return Graph(
        np.append(n + np.arange(terms), nearby.order).astype(np.uint32),
        np.maximum(slots, 0).astype(np.uint32),
        (slots >= 0).sum(axis=1),
        np.cumsum([0, *map(len, links)]).astype(np.uint32),
        np.ascontiguousarray(np.concatenate(links), np.uint32),
        (0,) * lanes,
        (0,) * lanes**2,
    )


def make_table(nearby: Nearby, design: Array, low: float, high: float, neighbours: int = NEIGHBOURS) -> Table:
    """The regressions of a process with a trend in `design`, for log φ from `low` to `high`."""
    low, high = np.clip([low, high], *_LOG_DECAY_LIMITS)
    chosen, distances = nearby.earlier(neighbours)
    residual, variance = [], []
    for step in range(int((high - low) / _LOG_DECAY_SPACING) + 2):
        weights, left = krige(nearby.separation, chosen, distances, math.exp(low + step * _LOG_DECAY_SPACING), NUGGET)
        of_terms = np.einsum("gn,gnt->gt", weights, design[chosen]) - design
        residual.append(np.column_stack([np.ones(len(design)), of_terms, -weights]))
        variance.append(left + NUGGET)
    return Table(float(low), np.array(residual), np.log(variance))


@kernel
def lay_process(table: Table, log_variance: float, log_decay: float, lane: int, rows: Array) -> float:
    """Fill one lane of `rows` with the coefficients that give standard normal residuals.

    Returns the logarithm of the density's constant.
    """
    place = min(max((log_decay - table.first) / _LOG_DECAY_SPACING, 0.0), len(table.residual) - 1.000001)
    below = int(place)
    share, total = place - below, 0.0
    low, high = table.residual[below], table.residual[below + 1]
    for gauge in range(len(low)):
        left = (1 - share) * table.log_variance[below, gauge] + share * table.log_variance[below + 1, gauge]
        log_scale = -(log_variance + left) / 2
        total += log_scale
        scale = math.exp(log_scale)
        for slot in range(low.shape[1]):
            rows[gauge, slot, lane] = scale * ((1 - share) * low[gauge, slot] + share * high[gauge, slot])
    return total

"""Gaussians on a graph: the density, and an incomplete Cholesky factor of the precision (Schäfer et al. 2021).

Values x are by node and lane. The log density is −½·|rows·x|² − ½·xᵀCx + hᵀx. `rows`, by node, lane and slot, tie a
lane's values across nodes, and the `curvature` C ties a node's lanes together. The factor R keeps to the graph, so RᵀR
is only near the precision. Each kernel first compares the shapes with the lanes, which lets its small loops unroll.
"""

import math

import numpy as np

from engine.base.arrays import Array
from engine.numerics.compiled import kernel
from engine.spatial.sparse.graph import Graph

_MEAN_STEPS = 3


@kernel
def dot(first: Array, second: Array) -> float:
    """The sum of the products of two arrays by node and lane."""
    total, one, other = 0.0, first.ravel(), second.ravel()
    for i in range(len(one)):
        total += one[i] * other[i]
    return total


@kernel
def times_precision(graph: Graph, rows: Array, curvature: Array, x: Array, product: Array) -> float:
    """Fill `product` with the precision times x. Returns xᵀ times that."""
    lanes, total = len(graph.lanes), 0.0
    if x.shape[1] != lanes or product.shape[1] != lanes:
        return np.nan
    for node in range(len(x)):
        for a in range(lanes):
            value = 0.0
            for b in range(lanes):
                value += curvature[node, a, b] * x[node, b]
            product[node, a] = value
            total += value * x[node, a]
    for node in range(len(x)):
        for a in range(lanes):
            value = 0.0
            for slot in range(graph.filled[node]):
                value += rows[node, a, slot] * x[graph.slots[node, slot], a]
            total += value**2
            for slot in range(graph.filled[node]):
                product[graph.slots[node, slot], a] += rows[node, a, slot] * value
    return total


@kernel
def factorise(graph: Graph, rows: Array, curvature: Array, factor: Array) -> float:
    """Fill `factor`, which comes in as zeros by node, slot, lane and lane, with R. Returns its log determinant.

    A node's own block is upper triangular, and holds the reciprocals of its diagonal.
    """
    lanes, total = len(graph.lanes), 0.0
    if factor.shape[2] != lanes or factor.shape[3] != lanes:
        return np.nan
    block, row = np.empty((factor.shape[1], lanes, lanes)), np.empty((factor.shape[1], lanes))
    for turn in range(len(graph.order) - 1, -1, -1):
        node = graph.order[turn]
        filled, product = graph.filled[node], 1.0
        for slot in range(filled):
            for a in range(lanes):
                row[slot, a] = rows[node, a, slot]
                for b in range(lanes):
                    block[slot, a, b] = factor[node, slot, a, b]
                block[slot, a, a] += row[0, a] * row[slot, a]
        for a in range(lanes):
            for b in range(lanes):
                block[0, a, b] += curvature[node, a, b]
        for a in range(lanes):
            # An exact pivot is never below the prior's, but what was dropped can take this one there.
            scale = 1 / math.sqrt(max(block[0, a, a], row[0, a] ** 2))
            product *= scale
            for slot in range(filled):
                for b in range(lanes):
                    block[slot, a, b] *= scale
            for later in range(a + 1, lanes):
                share = block[0, a, later]
                for slot in range(filled):
                    for b in range(lanes):
                        block[slot, later, b] -= share * block[slot, a, b]
            block[0, a, a] = scale
        total -= math.log(product)
        for slot in range(filled):
            for a in range(lanes):
                for b in range(lanes):
                    factor[node, slot, a, b] = block[slot, a, b]
        for link in range(graph.link_start[node], graph.link_start[node + 1]):
            first, second = graph.links[link, 0], graph.links[link, 1]
            other, slot = graph.links[link, 2], graph.links[link, 3]
            for a in range(lanes):
                for b in range(lanes):
                    value = row[first, a] * row[second, a] if a == b else 0.0
                    for c in range(lanes):
                        value -= block[first, c, a] * block[second, c, b]
                    factor[other, slot, a, b] += value
    return total


@kernel
def whiten(graph: Graph, factor: Array, x: Array) -> Array:
    """R·x."""
    lanes, white = len(graph.lanes), x.copy()
    for node in range(len(x)):
        for a in range(lanes):
            value = x[node, a] / factor[node, 0, a, a]
            for slot in range(graph.filled[node]):
                for b in range(0 if slot else a + 1, lanes):
                    value += factor[node, slot, a, b] * x[graph.slots[node, slot], b]
            white[node, a] = value
    return white


@kernel
def colour(graph: Graph, factor: Array, x: Array) -> None:
    """Replace x by R⁻¹·x."""
    lanes = len(graph.lanes)
    if factor.shape[2] != lanes or factor.shape[3] != lanes or x.shape[1] != lanes:
        return
    for node in graph.order:
        for a in range(lanes - 1, -1, -1):
            value = x[node, a]
            for slot in range(1, graph.filled[node]):
                for b in range(lanes):
                    value -= factor[node, slot, a, b] * x[graph.slots[node, slot], b]
            for b in range(a + 1, lanes):
                value -= factor[node, 0, a, b] * x[node, b]
            x[node, a] = value * factor[node, 0, a, a]


@kernel
def pull_back(graph: Graph, factor: Array, x: Array) -> None:
    """Replace x by R⁻ᵀ·x, which turns a gradient by the values into one by their whitened form."""
    lanes = len(graph.lanes)
    if factor.shape[2] != lanes or factor.shape[3] != lanes or x.shape[1] != lanes:
        return
    for turn in range(len(graph.order) - 1, -1, -1):
        node = graph.order[turn]
        for a in range(lanes):
            for b in range(a):
                x[node, a] -= factor[node, 0, b, a] * x[node, b]
            x[node, a] *= factor[node, 0, a, a]
        for slot in range(1, graph.filled[node]):
            other = graph.slots[node, slot]
            for b in range(lanes):
                value = 0.0
                for a in range(lanes):
                    value += factor[node, slot, a, b] * x[node, a]
                x[other, b] -= value


@kernel
def climb(graph: Graph, rows: Array, curvature: Array, linear: Array, factor: Array, x: Array) -> float:
    """Move x to near the mean, by a fixed number of conjugate gradient steps. Returns the log density there."""
    slope, product, direction = x.copy(), x.copy(), x.copy()
    height = dot(linear, x) - times_precision(graph, rows, curvature, x, product) / 2
    length, before, lanes = 1.0, np.inf, len(graph.lanes)
    for node in range(len(x)):
        for a in range(lanes):
            slope[node, a] = linear[node, a]
    for _ in range(_MEAN_STEPS):
        for node in range(len(x)):
            for a in range(lanes):
                product[node, a] = slope[node, a] = slope[node, a] - length * product[node, a]
        pull_back(graph, factor, product)
        size = dot(product, product)
        if not size > 1e-12:
            break
        colour(graph, factor, product)
        for node in range(len(x)):
            for a in range(lanes):
                direction[node, a] = product[node, a] + size / before * direction[node, a]
        length, before = size / times_precision(graph, rows, curvature, direction, product), size
        height += length * size / 2
        for node in range(len(x)):
            for a in range(lanes):
                x[node, a] += length * direction[node, a]
    return height

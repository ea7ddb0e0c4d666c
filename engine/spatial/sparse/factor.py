"""Gaussians on a graph: the density, and an incomplete Cholesky factor of the precision (Schäfer et al. 2021).

Values x are by node and lane. The log density is −½·|rows·x|² − ½·xᵀCx + hᵀx. `rows`, by node, slot and lane, tie a
lane's values across nodes, and the `curvature` C ties a node's lanes together. The factor R keeps to the graph, so RᵀR
is only near the precision. Each kernel first compares the shapes with the lanes, which lets its small loops unroll.
"""

import math

import numpy as np

from engine.base.arrays import Array
from engine.numerics.compiled import kernel
from engine.numerics.vectors import load, repeated, store, tiled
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
    lanes, slots = graph.lanes, graph.slots
    if x.shape[1] != len(lanes) or product.shape[1] != len(lanes) or rows.shape[2] != len(lanes):
        return np.nan
    for node in range(len(x)):
        for a in range(len(lanes)):
            value = 0.0
            for b in range(len(lanes)):
                value += curvature[node, a, b] * x[node, b]
            product[node, a] = value
    for node in range(len(x)):
        filled, residual = graph.filled[node], load(rows, (node, 0, 0), lanes) * load(x, (node, 0), lanes)
        for slot in range(1, filled):
            residual = residual + load(rows, (node, slot, 0), lanes) * load(x, (slots[node, slot], 0), lanes)
        for slot in range(filled):
            at = slots[node, slot], 0
            store(product, at, load(product, at, lanes) + load(rows, (node, slot, 0), lanes) * residual)
    return dot(x, product)


@kernel
def _eliminate(graph: Graph, rows: Array, curvature: Array, factor: Array, node: int) -> float:
    """Turn a node's blocks of what is left of the precision into those of R. Returns the product of its reciprocals."""
    lanes, filled, product = graph.lanes, graph.filled[node], 1.0
    for a in range(len(lanes)):
        for slot in range(filled):
            factor[node, slot, a, a] += rows[node, 0, a] * rows[node, slot, a]
        for b in range(len(lanes)):
            factor[node, 0, a, b] += curvature[node, a, b]
    for a in range(len(lanes)):
        # An exact pivot is never below the prior's, but what was dropped can take this one there.
        scale = 1 / math.sqrt(max(factor[node, 0, a, a], rows[node, 0, a] ** 2))
        product *= scale
        for slot in range(filled):
            store(factor, (node, slot, a, 0), load(factor, (node, slot, a, 0), lanes) * scale)
        for later in range(a + 1, len(lanes)):
            share = factor[node, 0, a, later]
            for slot in range(filled):
                at = node, slot, later, 0
                store(factor, at, load(factor, at, lanes) - load(factor, (node, slot, a, 0), lanes) * share)
        factor[node, 0, a, a] = scale
    return product


@kernel
def factorise(graph: Graph, rows: Array, curvature: Array, factor: Array) -> float:
    """Fill `factor`, which comes in as zeros by node, slot, lane and lane, with R. Returns its log determinant.

    A node's own block is upper triangular, and holds the reciprocals of its diagonal.
    """
    lanes, block, size, total = graph.lanes, graph.block, len(graph.lanes), 0.0
    if factor.shape[2] != size or factor.shape[3] != size or rows.shape[2] != size:
        return np.nan
    # A link's block changes by products of its first slot's `sides` and its second's: one a lane, and one of the rows.
    sides, diagonal, links = np.empty((factor.shape[1], 2, size + 1, size * size)), np.zeros(size * size), graph.links
    for a in range(size):
        diagonal[a * size + a] = 1
    for turn in range(len(graph.order) - 1, -1, -1):
        node = graph.order[turn]
        total -= math.log(_eliminate(graph, rows, curvature, factor, node))
        for slot in range(1, graph.filled[node]):
            for a in range(size):
                values = load(factor, (node, slot, a, 0), lanes)
                store(sides, (slot, 0, a, 0), repeated(values))
                store(sides, (slot, 1, a, 0), tiled(values))
            values = load(rows, (node, slot, 0), lanes)
            store(sides, (slot, 0, size, 0), repeated(values) * load(diagonal, (0,), block))
            store(sides, (slot, 1, size, 0), tiled(values))
        for link in range(graph.link_start[node], graph.link_start[node + 1]):
            first, second, at = links[link, 0], links[link, 1], (links[link, 2], links[link, 3], 0, 0)
            change = load(sides, (first, 0, size, 0), block) * load(sides, (second, 1, size, 0), block)
            for a in range(size):
                change = change - load(sides, (first, 0, a, 0), block) * load(sides, (second, 1, a, 0), block)
            store(factor, at, load(factor, at, block) + change)
    return total


@kernel
def _lent(graph: Graph, factor: Array, x: Array, node: int, terms: Array) -> None:
    """Fill `terms`, by lane and lane. Each row then adds up to what the node's other slots give to R·x."""
    total = tiled(load(x, (node, 0), graph.lanes)) * 0.0
    for slot in range(1, graph.filled[node]):
        theirs = tiled(load(x, (graph.slots[node, slot], 0), graph.lanes))
        total = total + load(factor, (node, slot, 0, 0), graph.block) * theirs
    store(terms, (0, 0), total)


@kernel
def whiten(graph: Graph, factor: Array, x: Array) -> Array:
    """R·x."""
    lanes, white = len(graph.lanes), x.copy()
    terms = np.empty((lanes, lanes))
    for node in range(len(x)):
        _lent(graph, factor, x, node, terms)
        for a in range(lanes):
            value = x[node, a] / factor[node, 0, a, a]
            for b in range(lanes):
                value += terms[a, b] + (factor[node, 0, a, b] * x[node, b] if b > a else 0.0)
            white[node, a] = value
    return white


@kernel
def colour(graph: Graph, factor: Array, x: Array) -> None:
    """Replace x by R⁻¹·x."""
    lanes = len(graph.lanes)
    if factor.shape[2] != lanes or factor.shape[3] != lanes or x.shape[1] != lanes:
        return
    terms = np.empty((lanes, lanes))
    for node in graph.order:
        _lent(graph, factor, x, node, terms)
        for a in range(lanes - 1, -1, -1):
            value = x[node, a]
            for b in range(lanes):
                value -= terms[a, b] + (factor[node, 0, a, b] * x[node, b] if b > a else 0.0)
            x[node, a] = value * factor[node, 0, a, a]


@kernel
def pull_back(graph: Graph, factor: Array, x: Array) -> None:
    """Replace x by R⁻ᵀ·x, which turns a gradient by the values into one by their whitened form."""
    lanes = len(graph.lanes)
    if factor.shape[2] != lanes or factor.shape[3] != lanes or x.shape[1] != lanes:
        return
    own, slots = np.empty(lanes), graph.slots
    for turn in range(len(graph.order) - 1, -1, -1):
        node = graph.order[turn]
        for a in range(lanes):
            value = x[node, a]
            for b in range(a):
                value -= factor[node, 0, b, a] * own[b]
            x[node, a] = own[a] = value * factor[node, 0, a, a]
        for slot in range(1, graph.filled[node]):
            at = slots[node, slot], 0
            values = load(x, at, graph.lanes)
            for a in range(lanes):
                values = values - load(factor, (node, slot, a, 0), graph.lanes) * own[a]
            store(x, at, values)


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

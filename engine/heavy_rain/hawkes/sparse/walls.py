"""Model B's walls on a graph. A normal is worked out only when its wall is hit."""

from functools import partial

import numpy as np

from engine.base.arrays import Array
from engine.heavy_rain.hawkes.moves.surrogate import Surrogate
from engine.heavy_rain.hawkes.moves.walls import MOST_BOUNCES_A_WALL, WALLS, tangent, to_next_wall
from engine.heavy_rain.hawkes.target import Target
from engine.numerics.compiled import kernel
from engine.spatial.sparse.factor import colour, dot, pull_back
from engine.spatial.sparse.graph import Graph
from engine.spatial.sparse.moves import Gaussian, Travel


@kernel
def _lay(target: Target, surrogate: Surrogate, fields: Array, mean: Array, slopes: Array, limits: Array) -> bool:
    for wall in range(len(slopes)):
        slopes[wall], room = tangent(target, surrogate, wall, fields)
        if room < 0:
            return False
        gauge = wall // WALLS
        limits[wall] = fields[gauge, 0] - mean[gauge, 0] + slopes[wall] * (fields[gauge, 1] - mean[gauge, 1]) - room
    return True


@kernel
def _project(graph: Graph, factor: Array, slopes: Array, white: Array, scale: float, total: Array) -> None:
    """Add `scale` times the product of each wall's normal with `white` to `total`."""
    fields = np.empty((len(factor), 3))
    for node in range(len(fields)):
        for lane in range(3):
            fields[node, lane] = white[3 * node + lane]
    colour(graph, factor, fields)
    for wall in range(len(slopes)):
        total[wall] += scale * (fields[wall // WALLS, 0] + slopes[wall] * fields[wall // WALLS, 1])


@kernel
def _travel(
    graph: Graph, factor: Array, slopes: Array, limits: Array, white: Array, momentum: Array, duration: float
) -> bool:
    along, speed = np.zeros(len(limits)), np.zeros(len(limits))
    _project(graph, factor, slopes, white, 1.0, along)
    _project(graph, factor, slopes, momentum, 1.0, speed)
    for _ in range(1 + MOST_BOUNCES_A_WALL * len(limits)):
        step, hit = to_next_wall(limits, along, speed, white, momentum, duration)
        if hit < 0:
            return True
        normal = np.zeros((len(factor), 3))
        normal[hit // WALLS, 0], normal[hit // WALLS, 1] = 1.0, slopes[hit]
        pull_back(graph, factor, normal)
        push, flat, duration = 2 * speed[hit] / dot(normal, normal), normal.ravel(), duration - step
        for i in range(len(flat)):
            momentum[i] -= push * flat[i]
        _project(graph, factor, slopes, flat, -push, speed)
    return False


def between_walls(
    target: Target, surrogate: Surrogate, graph: Graph, gaussian: Gaussian, fields: Array
) -> Travel | None:
    """The motion that bounces off the walls, or None if a gauge is beyond one."""
    slopes, limits = np.empty((2, WALLS * len(target.design)))
    inside = _lay(target, surrogate, fields, gaussian.mean, slopes, limits)
    return partial(_travel, graph, gaussian.factor, slopes, limits) if inside else None

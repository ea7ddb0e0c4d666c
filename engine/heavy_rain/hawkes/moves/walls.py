"""The surrogate's exact Hamiltonian motion: a rotation, which under model B bounces off λ ≥ 0.

Strong seasons press the gauges against that limit, so a move that ignored it would nearly always be refused. The walls
are flat tangents just inside it (Pakman and Paninski 2014).
"""

import math

import numpy as np

from engine.base.arrays import Array
from engine.heavy_rain.hawkes.moves.surrogate import Surrogate
from engine.heavy_rain.hawkes.target import Target
from engine.numerics.compiled import kernel
from engine.numerics.lapack import solve_lower

WALLS = 3  # for each gauge: at the first instant, in the first cycle and in the last
MOST_BOUNCES_A_WALL = 50


@kernel
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@kernel
def tangent(target: Target, surrogate: Surrogate, wall: int, position: Array) -> tuple[float, float]:
    """A wall holds log γ + slope·log η above a limit. Returns the slope, and the room that its gauge has left."""
    gauge, part, times = wall // WALLS, wall % WALLS, target.floor.shape[1]
    edges = (0, 1, times // 2, times)
    usual = surrogate.log_eta[gauge] if part else 0.0
    eta = math.exp(usual)
    needed = -1e3
    log_time = 0.0
    for i in range(edges[part], edges[part + 1]):
        here = target.floor[1, i] - (eta - 1) * target.floor[0, i]
        if here > needed:
            needed = here
            log_time = target.floor[0, i]
    slope = 1 + eta * log_time
    return slope, position[gauge, 0] + usual + slope * (position[gauge, 1] - usual) - needed


@kernel
def lay_walls(
    target: Target, surrogate: Surrogate, position: Array, factor: Array, white: Array, normals: Array, limits: Array
) -> bool:
    """Fill each gauge's walls, normal·white ≥ limit. False if a gauge is beyond one."""
    for wall in range(len(limits)):
        slope, room = tangent(target, surrogate, wall, position)
        if room < 0:
            return False
        normals[wall, wall // WALLS], normals[wall, len(position) + wall // WALLS] = 1.0, slope
        solve_lower(factor, normals[wall])
        limits[wall] = _dot(normals[wall], white) - room
    return True


@kernel
def to_next_wall(
    limits: Array, along: Array, speed: Array, white: Array, momentum: Array, duration: float
) -> tuple[float, int]:
    """Rotate (`white`, `momentum`), and their parts `along` each normal, until a wall is hit or the time is up.

    Returns the time taken, and the wall or −1.
    """
    step, hit = duration, -1
    for k in range(len(limits)):
        reach = math.sqrt(along[k] ** 2 + speed[k] ** 2)
        if along[k] - limits[k] <= reach * step and reach > abs(limits[k]):
            time = math.atan2(speed[k], along[k]) + math.acos(limits[k] / reach)
            if time < step:
                step, hit = max(time, 0.0), k
    cosine, sine = math.cos(step), math.sin(step)
    for i in range(len(white)):
        white[i], momentum[i] = cosine * white[i] + sine * momentum[i], cosine * momentum[i] - sine * white[i]
    for k in range(len(limits)):
        along[k], speed[k] = cosine * along[k] + sine * speed[k], cosine * speed[k] - sine * along[k]
    return step, hit


@kernel
def travel(normals: Array, limits: Array, overlap: Array, white: Array, momentum: Array, duration: float) -> bool:
    """Rotate (`white`, `momentum`) for `duration`. False if it bounces too often.

    `overlap` starts as NaN, and keeps the normals' products as they are needed.
    """
    walls = len(limits)
    along, speed = np.empty(walls), np.empty(walls)
    for k in range(walls):
        along[k], speed[k] = _dot(normals[k], white), _dot(normals[k], momentum)
    for _ in range(1 + MOST_BOUNCES_A_WALL * walls):
        step, hit = to_next_wall(limits, along, speed, white, momentum, duration)
        if hit < 0:
            return True
        if math.isnan(overlap[hit, 0]):
            for k in range(walls):
                overlap[hit, k] = _dot(normals[hit], normals[k])
        push, duration = 2 * speed[hit] / overlap[hit, hit], duration - step
        for i in range(normals.shape[1]):
            momentum[i] -= push * normals[hit, i]
        for k in range(walls):
            speed[k] -= push * overlap[hit, k]
    return False

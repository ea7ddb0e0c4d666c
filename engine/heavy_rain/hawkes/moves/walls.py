"""The surrogate's exact Hamiltonian motion: a rotation, which under model B bounces off λ ≥ 0.

Strong seasons press the gauges against that limit, so a move that ignored it would nearly always be refused. The walls
are flat tangents just inside it (Pakman and Paninski 2014).
"""

import math
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.heavy_rain.hawkes.moves.surrogate import Surrogate
from engine.heavy_rain.hawkes.target import Target
from engine.numerics.compiled import kernel
from engine.numerics.lapack import solve_lower
from engine.numerics.references import by_reference

WALLS = 3  # for each gauge: at the first instant, in the first cycle and in the last
MOST_BOUNCES_A_WALL = 50


@by_reference
class Walls(NamedTuple):
    """The limits normal·white ≥ limit. `overlap` keeps the normals' products as they are needed, and is else NaN."""

    normals: Array
    limits: Array
    overlap: Array

    @classmethod
    def empty(cls, gauges: int) -> "Walls":
        """Room for every gauge's walls."""
        count = WALLS * gauges
        return cls(np.empty((count, 3 * gauges)), np.empty(count), np.empty((count, count)))


@kernel
def rotate(position: Array, momentum: Array, angle: float) -> None:
    """The free motion."""
    cosine, sine = math.cos(angle), math.sin(angle)
    for i in range(len(position)):
        position[i], momentum[i] = cosine * position[i] + sine * momentum[i], cosine * momentum[i] - sine * position[i]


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
    first, last = (0, 1) if part == 0 else (1, times // 2) if part == 1 else (times // 2, times)
    usual = surrogate.log_eta[gauge] if part else 0.0
    eta = math.exp(usual)
    needed = -1e3
    log_time = 0.0
    log_times, log_needs = target.floor[0, first:last], target.floor[1, first:last]
    for i in range(len(log_times)):
        here = log_needs[i] - (eta - 1) * log_times[i]
        if here > needed:
            needed = here
            log_time = log_times[i]
    slope = 1 + eta * log_time
    return slope, position[gauge, 0] + usual + slope * (position[gauge, 1] - usual) - needed


@kernel
def lay_walls(target: Target, surrogate: Surrogate, position: Array, factor: Array, white: Array, walls: Walls) -> bool:
    """Fill each gauge's walls. False if a gauge is beyond one."""
    normals, limits = walls.normals, walls.limits
    for wall in range(len(limits)):
        slope, room = tangent(target, surrogate, wall, position)
        if room < 0:
            return False
        walls.overlap[wall, 0] = np.nan
        for i in range(normals.shape[1]):
            normals[wall, i] = 0.0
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
    rotate(white, momentum, step)
    rotate(along, speed, step)
    return step, hit


@kernel
def travel(within: Walls, white: Array, momentum: Array, duration: float) -> bool:
    """Rotate (`white`, `momentum`) for `duration`. False if it bounces too often."""
    normals, limits, overlap, walls = within.normals, within.limits, within.overlap, len(within.limits)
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

"""The moves that change all gauges at once, guided by the surrogate and accepted on the exact density."""

import math

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.heavy_rain.hawkes.moves.landmarks import LEAP_SHARE, Landmarks, leap
from engine.heavy_rain.hawkes.moves.surrogate import Surrogate, displace, factorise, residual
from engine.heavy_rain.hawkes.moves.walls import Walls, lay_walls, rotate, travel
from engine.heavy_rain.hawkes.target import (
    State,
    Target,
    covariance_density,
    evaluate,
    fill_covariance,
    fill_precision,
)
from engine.numerics.compiled import kernel
from engine.numerics.lapack import assign, cholesky, invert_factored, multiply_upper, solve_lower, solve_upper

_STEPS = 10
_MOST_LEAPS = 8
_TURN, _TURN_WITH_WALLS = 0.6 * math.pi, 0.5 * math.pi


@kernel
def accepts(log_ratio: float, rng: Generator) -> bool:
    """The Metropolis–Hastings decision. NaN is a rejection."""
    return math.log(rng.random()) < log_ratio


@kernel
def _evidence(target: Target, process: int, at: Array, field: Array, added: Array, matrix: Array) -> float:
    """The log density of (log σ², log φ), given a `field` whose covariance is the process's plus `added`."""
    total = covariance_density(target.covariance_prior[process], at[0], at[1])
    if total == -np.inf:
        return total
    fill_covariance(target.separation, at[0], at[1], added, matrix)
    if not cholesky(matrix):
        return -np.inf
    white = np.empty(len(field))
    for i in range(len(field)):
        white[i] = field[i] - target.field_mean[process, i]
    solve_lower(matrix, white)
    for i in range(len(field)):
        total -= math.log(matrix[i, i]) + white[i] ** 2 / 2
    return total


@kernel
def _walk(
    target: Target, landmarks: Landmarks, process: int, start: Array, field: Array, added: Array, rng: Generator
) -> Array:
    """Reversible steps on `_evidence`: to a landmark, along σ², along φ, or along the ridge where σ²φ stays fixed."""
    matrix = np.empty((len(field), len(field)))
    here, there = start.copy(), start.copy()
    density = _evidence(target, process, here, field, added, matrix)
    for _ in range(_STEPS):
        log_ratio = 0.0
        if landmarks.centres.size and rng.random() < LEAP_SHARE:
            log_ratio = leap(landmarks, process, here, there, rng)
        else:
            direction, size = rng.random(), 2 * rng.standard_normal() * math.exp(0.5 * rng.standard_normal())
            there[0] = here[0] + (size if direction < 0.3 else -size if direction < 0.6 else 0.0)
            there[1] = here[1] + (0.0 if direction < 0.3 else size if direction < 0.6 else 2 * size)
        proposed = _evidence(target, process, there, field, added, matrix)
        if accepts(proposed - density + log_ratio, rng):
            here[0], here[1], density = there[0], there[1], proposed
    return here


@kernel
def move_covariance_alone(target: Target, surrogate: Surrogate, state: State, process: int, rng: Generator) -> None:
    """Move (σ², φ) with the field held. This mixes well where the data pin the field."""
    field = state.position[:, process].copy()
    added = target.trend_covariance[process]
    moved = _walk(target, surrogate.covariances, process, state.covariance[process], field, added, rng)
    precision = np.empty((len(field), len(field)))
    if fill_precision(target, process, moved, precision):
        assign(state.covariance[process], moved)
        assign(state.precision[process], precision)


@kernel
def _condition(information: Array, linear: Array, precision: Array, mean: Array, factor: Array, centre: Array) -> bool:
    """Combine what the data say of one field with its prior. Fills `factor` and `centre` as `factorise` does."""
    for i in range(len(mean)):
        centre[i] = linear[i]
        for j in range(len(mean)):
            factor[i, j] = information[i, j] + precision[i, j]
            centre[i] += precision[i, j] * mean[j]
    if not cholesky(factor):
        return False
    solve_lower(factor, centre)
    return True


@kernel
def move_covariance_with_field(
    target: Target, surrogate: Surrogate, state: State, process: int, rng: Generator
) -> None:
    """Move (σ², φ) on the surrogate's marginal density, and carry the fields along with their whitened values held."""
    n = len(state.position)
    factor, centre = np.zeros((3 * n, 3 * n)), np.empty(3 * n)
    if not factorise(target, surrogate, state, process, 2, factor, centre):
        return
    # The factor's last block is what the data say of this field, with the other two integrated out.
    corner, reading = np.zeros((n, n)), centre[2 * n :].copy()
    information, linear = np.zeros((n, n)), np.zeros(n)
    for i in range(n):
        for j in range(i + 1):
            corner[i, j] = factor[2 * n + i, 2 * n + j]
            linear[i] += corner[i, j] * reading[j]
            total = 0.0
            for k in range(j + 1):
                total += corner[i, k] * corner[j, k]
            information[i, j] = total
    solve_upper(corner, reading)
    added = corner.copy()
    if not invert_factored(added):
        return
    for i in range(n):
        for j in range(i + 1):
            added[i, j] += target.trend_covariance[process, i, j]
    moved = _walk(target, surrogate.covariances, process, state.covariance[process], reading, added, rng)

    mean, precision = target.field_mean[process], np.empty((n, n))
    before, after, centre_before, centre_after = np.empty((n, n)), np.empty((n, n)), np.empty(n), np.empty(n)
    if not (
        fill_precision(target, process, moved, precision)
        and _condition(information, linear, state.precision[process], mean, before, centre_before)
        and _condition(information, linear, precision, mean, after, centre_after)
    ):
        return
    field = state.position[:, process].copy()
    multiply_upper(before, field)
    for i in range(n):
        field[i] += centre_after[i] - centre_before[i]
    solve_upper(after, field)
    change = np.zeros(3 * n)
    for i in range(n):
        change[2 * n + i] = field[i] - state.position[i, process]
    multiply_upper(corner, change[2 * n :])
    solve_upper(factor, change)

    position, score, gradient = state.position.copy(), state.score.copy(), np.empty((n, 4))
    displace(surrogate, process, change, position)
    for gauge in range(n):
        evaluate(target, gauge, position[gauge], score[gauge])
    gain = residual(target, surrogate, state.logit_tau[0], position, score, gradient)
    if accepts(gain - residual(target, surrogate, state.logit_tau[0], state.position, state.score, gradient), rng):
        assign(state.position, position)
        assign(state.score, score)
        assign(state.covariance[process], moved)
        assign(state.precision[process], precision)


@kernel
def _kick(surrogate: Surrogate, factor: Array, gradient: Array, step: float, momentum: Array) -> None:
    """Add `step` times the residual's gradient, in whitened coordinates, to the momentum."""
    n = len(gradient)
    force = np.empty(3 * n)
    for gauge in range(n):
        of_y = surrogate.curvature[gauge, 3]
        momentum[3 * n + gauge] += step * gradient[gauge, 3] / math.sqrt(of_y[3])
        for process in range(3):
            force[process * n + gauge] = gradient[gauge, process] - gradient[gauge, 3] * of_y[process] / of_y[3]
    solve_lower(factor, force)
    for i in range(3 * n):
        momentum[i] += step * force[i]


@kernel
def move_hamiltonian(target: Target, surrogate: Surrogate, state: State, walls: Walls | None, rng: Generator) -> float:
    """Split Hamiltonian Monte Carlo on all positions; returns the chance of acceptance, or NaN if it was not tried.

    The surrogate's motion is an exact rotation, and only the residual is integrated in steps. A quarter turn would give
    an independent draw, and a little more makes up for the moves that are refused. Only model B has `walls`, and for
    the others their code is not compiled.
    """
    n = len(state.position)
    factor, centre = np.zeros((3 * n, 3 * n)), np.empty(3 * n)
    if not factorise(target, surrogate, state, 2, 3, factor, centre):
        return 0.0
    position, score, gradient = state.position.copy(), state.score.copy(), np.empty((n, 4))
    white, momentum, change = np.empty(4 * n), np.empty(4 * n), np.empty(4 * n)
    for gauge in range(n):
        of_y, pull = surrogate.curvature[gauge, 3], -surrogate.linear[gauge, 3]
        for i in range(4):
            white[i * n + gauge] = position[gauge, i]
            pull += of_y[i] * position[gauge, i]
        white[3 * n + gauge] = pull / math.sqrt(of_y[3])
    multiply_upper(factor, white[: 3 * n])
    for i in range(3 * n):
        white[i] -= centre[i]
    if walls is not None and not lay_walls(target, surrogate, position, factor, white, walls):
        return np.nan
    log_ratio = -residual(target, surrogate, state.logit_tau[0], position, score, gradient)
    for i in range(4 * n):
        momentum[i] = rng.standard_normal()
        log_ratio += (white[i] ** 2 + momentum[i] ** 2) / 2

    longest = math.exp(state.log_step[0] + 0.3 * rng.standard_normal())
    turn = _TURN if walls is None else _TURN_WITH_WALLS
    leaps = min(math.ceil(turn / longest), _MOST_LEAPS)
    step = min(longest, turn / leaps)
    gain = 0.0
    for _ in range(leaps):
        _kick(surrogate, factor, gradient, step / 2, momentum)
        assign(change, white)
        if walls is None:
            rotate(white, momentum, step)
        elif not travel(walls, white, momentum, step):
            return 0.0
        for i in range(4 * n):
            change[i] = white[i] - change[i]
        solve_upper(factor, change[: 3 * n])
        displace(surrogate, 2, change, position)
        for gauge in range(n):
            position[gauge, 3] += change[3 * n + gauge] / math.sqrt(surrogate.curvature[gauge, 3, 3])
            evaluate(target, gauge, position[gauge], score[gauge])
        gain = residual(target, surrogate, state.logit_tau[0], position, score, gradient)
        if gain == -np.inf:
            return 0.0
        _kick(surrogate, factor, gradient, step / 2, momentum)
    log_ratio += gain
    for i in range(4 * n):
        log_ratio -= (white[i] ** 2 + momentum[i] ** 2) / 2
    if accepts(log_ratio, rng):
        assign(state.position, position)
        assign(state.score, score)
    return 1.0 if log_ratio >= 0 else math.exp(log_ratio) if log_ratio < 0 else 0.0

"""Model B's seasonal term, δ·(cos(2πft + θ) − cos θ) in Λ(t), which all gauges share. λ(t) must stay at 0 or above."""

import math

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.heavy_rain.hawkes.likelihood import END, EVENT
from engine.heavy_rain.hawkes.moves.plain_moves import any_size, offer
from engine.heavy_rain.hawkes.target import State, Target, evaluate
from engine.numerics.compiled import kernel
from engine.numerics.lapack import assign

_HIGHEST_AMPLITUDE, _LOWEST_FREQUENCY, _HIGHEST_FREQUENCY = 100.0, 1 / 375, 1 / 355
_FIRST_INSTANT = -1e6  # log t: a wave that starts below 0 needs η ≤ 1
_STEPS = (1.5, 2.4, 3.0, 1.7)  # of each kind of move, over the root of the number of events


@kernel
def lay_wave(target: Target) -> float:
    """Write the wave's rate at each event, and the background that it needs. Returns its integral over all records."""
    amplitude, phase, turn, line = target.wave[0], target.wave[1], 2 * math.pi * target.wave[2], target.line
    total = 0.0
    for i in range(len(line.kind)):
        angle = turn * line.time[i] + phase
        if line.kind[i] == EVENT:
            line.added[i] = -amplitude * turn * math.sin(angle)
        elif line.kind[i] == END:
            total += math.cos(angle) - math.cos(phase)
        else:
            total -= math.cos(angle) - math.cos(turn * math.exp(line.log_from[i]) + phase)
    for i in range(target.floor.shape[1]):
        needed = amplitude * turn * math.sin(turn * math.exp(target.floor[0, i]) + phase)
        target.floor[1, i] = math.log(needed) if needed > 0 else -np.inf
    return amplitude * total


@kernel
def _log_prior(wave: Array) -> float:
    """Three arcsine densities, with the Jacobian of log δ."""
    room = (_HIGHEST_AMPLITUDE - wave[0], wave[1], 2 * math.pi - wave[1])
    band = (wave[2] - _LOWEST_FREQUENCY) * (_HIGHEST_FREQUENCY - wave[2])
    if min(room) <= 0 or band <= 0:
        return -np.inf
    return (math.log(wave[0]) - math.log(room[0] * room[1] * room[2] * band)) / 2


@kernel
def move_wave(target: Target, state: State, level: Array, rng: Generator) -> None:
    """Move δ, alone or with every γ in step; the phase; and f with the phase at mid-record held.

    `level` is Ψ₀ of log γ less its prior mean, which moves with γ, and its prior precision: 0 if it is integrated out.
    """
    wave, length, events = target.wave, math.exp(target.floor[0, -1]), len(target.line.kind)
    integral = lay_wave(target)
    for kind in range(4):
        before, added, floor = wave.copy(), target.line.added.copy(), target.floor.copy()
        position = state.position.copy()
        size = (any_size(rng) if kind == 0 else rng.standard_normal()) * _STEPS[kind] / math.sqrt(events)
        if kind < 2:
            wave[0] *= math.exp(size)
            for gauge in range(len(position)):
                position[gauge, 0] += kind * size
        else:
            size /= min(2 * math.pi * wave[0] / 365 * length * len(position) / events, 1)  # a faint wave is less sure
            wave[2] += (kind - 2) * size / length
            wave[1] = (wave[1] + (size if kind == 2 else -math.pi * size)) % (2 * math.pi)
        proposed = lay_wave(target)
        lift = size if kind == 1 else 0.0
        log_ratio = _log_prior(wave) - _log_prior(before) - proposed + integral
        if offer(target, state, 0, position, log_ratio - lift * (level[0] + lift / 2) * level[1], rng):
            integral = proposed
            level[0] += lift
        else:
            assign(wave, before)
            assign(target.line.added, added)
            assign(target.floor, floor)


def with_wave(target: Target, wave: Array) -> Target:
    """A copy for one chain, through which its `wave` is changed in place. With no wave, the target itself."""
    if not len(wave):
        return target
    # The background is monotone, so it can fall short only in the first cycle or the last.
    line, end = target.line, target.line.time.max()
    days = np.concatenate([[1e-3, 0.03, 0.3], np.arange(1, min(376, end)), np.arange(max(end - 375, 1), end + 1)])
    floor = np.tile(np.append(_FIRST_INSTANT, np.log(days)), (2, 1))
    own = target._replace(line=line._replace(added=line.added.copy()), wave=wave, floor=floor)
    lay_wave(own)
    return own


def first_wave(target: Target, state: State, rng: Generator) -> Array:
    """A wave near the events' own. Lifts `state` clear of it, and scores it."""
    frequency, line = 1 / 365.25, target.line
    times = line.time[line.kind == EVENT]
    harmonic = np.exp(2j * np.pi * frequency * times).mean()
    rate = rng.uniform(0.7, 1) * min(2 * abs(harmonic), 1) * len(times) / np.exp(target.log_length).sum()
    phase = rng.normal(-np.angle(harmonic) - np.pi / 2, 0.05) % (2 * np.pi)
    own = with_wave(target, np.array([rate / (2 * np.pi * frequency), phase, frequency]))
    for gauge, position in enumerate(state.position):
        if own.floor[1, 0] > -np.inf:
            position[1] = min(position[1], -0.002)
        needed = (own.floor[1] - np.expm1(position[1]) * own.floor[0]).max() - position[1]
        position[0] = max(position[0], needed + 0.05)
        evaluate(own, gauge, position, state.score[gauge])
    return own.wave

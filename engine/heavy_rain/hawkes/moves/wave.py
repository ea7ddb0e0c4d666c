"""Model B's seasonal term, δ·(cos(2πft + θ) − cos θ) in Λ(t), which all gauges share. λ(t) must stay at 0 or above."""

import math

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.heavy_rain.hawkes.moves.landmarks import LEAP_SHARE, Landmarks, leap
from engine.heavy_rain.hawkes.moves.plain_moves import any_size, offer
from engine.heavy_rain.hawkes.target import State, Target, evaluate
from engine.numerics.compiled import kernel
from engine.numerics.elementary import exp, sin_of_turns
from engine.numerics.lapack import assign

_HIGHEST_AMPLITUDE, _LOWEST_FREQUENCY, _HIGHEST_FREQUENCY = 100.0, 1 / 375, 1 / 355
_FIRST_INSTANT = -1e6  # log t: a wave that starts below 0 needs η ≤ 1
_STEPS = (1.5, 2.4, 3.0, 1.7)  # of each kind of move, over the root of the number of events


@kernel
def lay_wave(target: Target) -> float:
    """Write the wave's rate at each event, and the background that it needs. Returns its integral over all records."""
    amplitude, offset, frequency, line = target.wave[0], target.wave[1] / (2 * math.pi), target.wave[2], target.line
    height, times, added = 2 * math.pi * frequency * amplitude, line.time, line.added
    for i in range(len(times)):
        added[i] = -height * sin_of_turns(frequency * times[i] + offset)
    total, log_opens, log_closes = 0.0, line.log_opens, line.log_closes
    for i in range(len(log_opens)):
        total += sin_of_turns(frequency * exp(log_closes[i]) + offset + 0.25)
        total -= sin_of_turns(frequency * exp(log_opens[i]) + offset + 0.25)
    log_times, log_needs = target.floor[0], target.floor[1]
    for i in range(len(log_times)):
        log_needs[i] = height * sin_of_turns(frequency * exp(log_times[i]) + offset)
    for i in range(len(log_times)):
        log_needs[i] = math.log(log_needs[i]) if log_needs[i] > 0 else -np.inf
    return amplitude * total


@kernel
def _log_prior(wave: Array) -> float:
    """Three arcsine densities, with the Jacobian of log δ."""
    room = (_HIGHEST_AMPLITUDE - wave[0], wave[1], 2 * math.pi - wave[1])
    band = (wave[2] - _LOWEST_FREQUENCY) * (_HIGHEST_FREQUENCY - wave[2])
    if wave[0] <= 0 or room[0] <= 0 or room[1] <= 0 or room[2] <= 0 or band <= 0:
        return -np.inf
    return (math.log(wave[0]) - math.log(room[0] * room[1] * room[2] * band)) / 2


@kernel
def _step(target: Target, kind: int, rng: Generator) -> None:
    """A symmetric step of log δ (kinds 0 and 1), of the phase (2), or of f with the phase at mid-record held (3)."""
    wave, length, events = target.wave, math.exp(target.floor[0, -1]), len(target.line.time) + 1
    size = (any_size(rng) if kind == 0 else rng.standard_normal()) * _STEPS[kind] / math.sqrt(events)
    if kind < 2:
        wave[0] *= math.exp(size)
    else:
        size /= min(2 * math.pi * wave[0] / 365 * length * len(target.design) / events, 1)  # a faint wave is less sure
        wave[2] += (kind - 2) * size / length
        wave[1] = (wave[1] + (size if kind == 2 else -math.pi * size)) % (2 * math.pi)


@kernel
def move_wave(target: Target, landmarks: Landmarks, state: State, level: Array, rng: Generator) -> None:
    """Move the wave by steps, and by leaps to its landmarks.

    After the first move, every γ keeps in step with the wave's height δ·f, so that no gauge is pushed through its wall.

    `level` is Ψ₀ of log γ less its prior mean, which moves with γ, and its prior precision: 0 if it is integrated out.
    """
    wave, integral = target.wave, lay_wave(target)
    for kind in range(4):
        before, added, floor = wave.copy(), target.line.added.copy(), target.floor.copy()
        if kind and landmarks.centres.size and rng.random() < LEAP_SHARE:
            log_ratio = leap(landmarks, 0, before, wave, rng) - math.log(wave[0] / before[0])  # it leaps in δ itself
        else:
            _step(target, kind, rng)
            log_ratio = 0.0
        lift = math.log(wave[0] * wave[2] / (before[0] * before[2])) if kind else 0.0
        position = state.position.copy()
        for gauge in range(len(position)):
            position[gauge, 0] += lift
        proposed = lay_wave(target)
        log_ratio += _log_prior(wave) - _log_prior(before) - proposed + integral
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
    line, end = target.line, np.exp(target.log_length.max()).round(9)
    days = np.concatenate([[1e-3, 0.03, 0.3], np.arange(1, min(376, end)), np.arange(max(end - 375, 1), end + 1)])
    floor = np.tile(np.append(_FIRST_INSTANT, np.log(days)), (2, 1))
    own = target._replace(line=line._replace(added=line.added.copy()), wave=wave, floor=floor)
    lay_wave(own)
    return own


def first_wave(target: Target, state: State, rng: Generator) -> Array:
    """A wave near the events' own. Lifts `state` clear of it, and scores it."""
    frequency, line = 1 / 365.25, target.line
    times = line.time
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

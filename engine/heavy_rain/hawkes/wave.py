"""Model B's seasonal term, δ·(cos(2πft + θ) − cos θ) in Λ(t), which all gauges share. λ(t) must stay at 0 or above."""

import math

import numpy as np
from numpy.random import Generator

from engine.arrays import Array
from engine.compiled import kernel
from engine.heavy_rain.hawkes.likelihood import END, EVENT
from engine.heavy_rain.hawkes.plain_moves import FIRST, any_size, offer
from engine.heavy_rain.hawkes.target import State, Target, evaluate
from engine.lapack import assign

_HIGHEST_AMPLITUDE, _LOWEST_FREQUENCY, _HIGHEST_FREQUENCY = 100.0, 1 / 375, 1 / 355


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
def move_wave(target: Target, state: State, rng: Generator) -> None:
    """Move δ, alone or with every γ in step; the phase; and f with the phase at mid-record held."""
    wave, length, events = target.wave, math.exp(target.log_length.max()), len(target.line.kind)
    integral = lay_wave(target)
    for kind in range(4):
        before, added, floor = wave.copy(), target.line.added.copy(), target.floor.copy()
        position, size = state.position.copy(), 2 * any_size(rng) / math.sqrt(events)
        if kind < 2:
            wave[0] *= math.exp(size / 2)
            for gauge in range(len(position)):
                position[gauge, 0] += kind * size / 2
        else:
            wave[2] += (kind - 2) * size / length
            wave[1] = (wave[1] + (size if kind == 2 else -math.pi * size)) % (2 * math.pi)
        proposed = lay_wave(target)
        if offer(target, state, FIRST, position, _log_prior(wave) - _log_prior(before) - proposed + integral, rng):
            integral = proposed
        else:
            assign(wave, before)
            assign(target.line.added, added)
            assign(target.floor, floor)


def with_own_wave(target: Target, state: State, lowest_rate: float, rng: Generator) -> Target:
    """A copy for one chain to change, with a faint wave near the events' phase. Scores `state` under it."""
    frequency, line = 1 / 365.25, target.line
    peak = np.angle(np.exp(2j * np.pi * frequency * line.time[line.kind == EVENT]).sum())
    phase = (rng.normal(-peak - np.pi / 2, 0.1)) % (2 * np.pi)
    wave = np.array([rng.uniform(0.2, 0.6) * lowest_rate / (2 * np.pi * frequency), phase, frequency])
    # The background is monotone, so it can fall short only in the first cycle or the last.
    end = line.time.max()
    days = np.concatenate([[1e-9], np.arange(1, min(376, end)), np.arange(end, max(end - 376, 0), -1)])
    own = target._replace(line=line._replace(added=line.added.copy()), wave=wave, floor=np.tile(np.log(days), (2, 1)))
    while True:
        lay_wave(own)
        for gauge, position in enumerate(state.position):
            evaluate(own, gauge, position, state.score[gauge])
        if np.isfinite(state.score[:, 0]).all() or wave[0] < 1e-200:
            return own
        wave[0] /= 2

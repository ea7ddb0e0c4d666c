"""The recursions behind the likelihoods. They are apart so that numba is imported only when they are needed."""

import math

import numpy as np

from engine.base.arrays import Array
from engine.numerics.compiled import kernel

_NEGLIGIBLE = 1e-40  # skipping these also keeps slow subnormal numbers out


@kernel
def _advance(state: Array, matrix: Array, spare: Array) -> float:
    """Multiply `state` by a matrix, in place. Returns its sum, which it is then divided by."""
    size = len(state)
    for j in range(size):
        spare[j] = 0.0
    for i in range(size):
        weight = state[i]
        if weight > _NEGLIGIBLE:
            for j in range(size):
                spare[j] += weight * matrix[i, j]
    total = 0.0
    for j in range(size):
        total += spare[j]
    for j in range(size):
        state[j] = spare[j] / total
    return total


@kernel
def chain_days(status: Array, edges: Array, start: Array, steps: Array, wet: Array) -> Array:
    """Each day's chance of being wet. `steps` are a missing, a dry and a wet day's matrices; `wet` is by state."""
    chances, spare = np.empty(len(status)), np.empty(len(start))
    for season in range(len(edges) - 1):
        state = start.copy()
        for day in range(edges[season], edges[season + 1]):
            chance = 0.0
            for i in range(len(state)):
                chance += state[i] * wet[i]
            chances[day] = chance
            _advance(state, steps[status[day] + 1], spare)
    return chances


@kernel
def chain_times(waits: Array, fires: Array, start: Array, matrices: Array, tick: float, rates: Array) -> Array:
    """The log-chance of no event in each wait, and the intensity at its end, where an event `fires` or not.

    `matrices` are: the events' rates; the quiet generator times `tick`; and its exponential over 1, 2, 4… ticks.
    """
    size = len(start)
    found, state, spare, term = np.zeros((2, len(waits))), start.copy(), np.empty(size), np.empty(size)
    for k in range(len(waits)):
        whole = int(waits[k] / tick)
        part, power = waits[k] / tick - whole, 2
        for j in range(size):
            term[j] = state[j]
        for order in range(7, 0, -1):  # Taylor's series, by Horner's rule, for the part of a tick
            for j in range(size):
                spare[j] = state[j]
            for i in range(size):
                weight = term[i] * part / order
                for j in range(size):
                    spare[j] += weight * matrices[1, i, j]
            term, spare = spare, term
        total = 0.0
        for j in range(size):
            total += term[j]
        for j in range(size):
            state[j] = term[j] / total
        found[0, k] = math.log(total)
        while whole:
            if whole & 1:
                found[0, k] += math.log(_advance(state, matrices[power], spare))
            whole, power = whole >> 1, power + 1
        for j in range(size):
            found[1, k] += state[j] * rates[j]
        if fires[k]:
            _advance(state, matrices[0], spare)
    return found


@kernel
def renewal_days(status: Array, edges: Array, empty: Array, longer: Array, ticks: int) -> Array:
    """Each day's chance of being wet, with `ticks` steps to a day.

    `empty[k]` is the chance that k ticks hold no event, and `longer[k]` that a gap is longer than k ticks.
    The latest event is at a tick from `oldest` to `newest` by its `weight`, or else before the season, by `fresh`.
    """
    chances, weight, today = np.empty(len(status)), np.empty(len(status) * ticks), np.empty(ticks)
    for season in range(len(edges) - 1):
        origin = oldest = newest = edges[season] * ticks
        fresh = 1.0
        for day in range(edges[season], edges[season + 1]):
            now = day * ticks
            alive = fresh * empty[now - origin] if fresh else 0.0
            for j in range(oldest, newest):
                alive += weight[j] * longer[now - 1 - j]
            before = alive
            for step in range(ticks - 1 if status[day] == 0 else 0, ticks):
                after = fresh * empty[now + step + 1 - origin] if fresh else 0.0
                for j in range(oldest, newest):
                    after += weight[j] * longer[now + step - j]
                today[step], before = before - after, after
            chances[day] = 1 - before / alive
            if status[day] == 0:
                continue
            for step in range(ticks):
                for earlier in range(step):
                    today[step] += today[earlier] * (longer[step - earlier - 1] - longer[step - earlier])
            if status[day] == 1:
                fresh, oldest, newest = 0.0, now, now
            for j in range(newest, now):
                weight[j] = 0.0
            for step in range(ticks):
                weight[now + step] = today[step] / (alive - before if status[day] == 1 else 1.0)
            newest = now + ticks
    return chances

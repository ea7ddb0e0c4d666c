"""The processes that a hidden Markov chain drives, whose likelihoods follow from matrix exponentials.

RCM's chain is its wet or dry spell. In Neyman–Scott and Hawkes processes every delay is exponential, so the number of
events that are bred but still to come is a Markov chain too. It is cut off at `resolution` states.
"""

import itertools
import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy import linalg, special

from engine.base.arrays import Array
from engine.base.wording import say
from engine.occurrence.interface import RATES, SPELLS, Parameter, Process, within
from engine.occurrence.records import EventTimes, WetDays

_WARM_UP = 20  # memories: what is left of the empty start is e⁻²⁰
_DELAY = Parameter("delay_days", say("mean delay (days)"), (0.05, 100.0))
_STATES = (16, 32, 64, 128)


def _stationary(generator: Array) -> Array:
    return np.maximum(np.linalg.solve(generator.T + 1, np.ones(len(generator))), 0)


def _cleaned(matrices: Array) -> Array:
    return np.where(matrices > 1e-100, matrices, 0)


def _broods(mean: float, states: int) -> Array:
    """From each state to that state plus a Poisson number. The last state takes all that would pass it."""
    count = np.arange(states)
    added = np.triu(linalg.toeplitz(np.exp(count * math.log(mean) - mean - special.gammaln(count + 1))))
    added[:, -1] += special.pdtrc(count[::-1], mean)
    return added


class Chain(Process):
    """A Markovian arrival process."""

    @abstractmethod
    def rates(self, values: Array, states: int) -> tuple[Array, Array]:
        """The rates from state to state: with no event, and with one."""

    def _generators(self, values: Array, states: int) -> tuple[Array, Array, Array]:
        """The stationary distribution, and the two parts of the generator."""
        moves, events = self.rates(values, states)
        quiet = moves - np.diag((moves + events).sum(axis=1))
        return _stationary(quiet + events), quiet, events

    def chances(self, values: Array, days: WetDays, resolution: int) -> Array:
        from engine.occurrence.filters import chain_days

        start, quiet, events = self._generators(values, resolution)
        either, dry = linalg.expm(quiet + events), linalg.expm(quiet)
        steps = _cleaned(np.array([either, dry, either - dry]))
        return chain_days(days.status, days.edges, start, steps, steps[2].sum(axis=1))

    def _follow(self, values: Array, seasons: Sequence[tuple[Array, Array]], states: int) -> list[Array]:
        """`chain_times` for each season's waits, and whether each ends in an event."""
        from engine.occurrence.filters import chain_times

        start, quiet, events = self._generators(values, states)
        tick = 0.05 / np.abs(quiet).max()
        matrices = [events, quiet * tick, linalg.expm(quiet * tick)]
        for _ in range(int(max(waits.max() for waits, _ in seasons) / tick).bit_length()):
            matrices.append(_cleaned(matrices[-1] @ matrices[-1]))
        stack = np.array(matrices)
        return [chain_times(waits, fires, start, stack, tick, events.sum(axis=1)) for waits, fires in seasons]

    def density(self, values: Array, record: EventTimes, resolution: int) -> float:
        seasons = [
            (np.diff(times, prepend=0, append=length), np.arange(len(times) + 1) < len(times))
            for times, length in zip(record.times, record.lengths, strict=True)
        ]
        found = self._follow(values, seasons, resolution)
        return float(sum(quiet.sum() + np.log(rate[:-1]).sum() for quiet, rate in found))

    def intensity(self, values: Array, times: Array, at: Array, resolution: int) -> Array:
        moments = np.concatenate([at, times])
        order = np.argsort(moments, kind="stable")
        (found,) = self._follow(values, [(np.diff(moments[order], prepend=0), order >= len(at))], resolution)
        return found[1, np.argsort(order)[: len(at)]]


class Poisson(Chain):
    """Events come at a constant rate, whatever went before."""

    title = say("At random (Poisson)")
    parameters = (Parameter("rate", say("rate m (a day)"), RATES),)

    def starts(self, rate: float) -> list[Sequence[float]]:
        return [(rate,)]

    def as_poisson(self, rate: float) -> Sequence[float]:
        return (rate,)

    def rates(self, values: Array, states: int) -> tuple[Array, Array]:
        return np.zeros((1, 1)), values[None]

    def simulate(self, values: Array, length: float, rng: Generator) -> Array:
        return within(rng.uniform(0, length, rng.poisson(values[0] * length)), length)


class RenewalCox(Chain):
    """Wet and dry spells of exponential length take turns, and events come only in the wet ones."""

    title = say("Wet and dry spells (RCM)")
    parameters = (
        Parameter("wet_spell_days", say("wet spell 1/a (days)"), SPELLS),
        Parameter("dry_spell_days", say("dry spell 1/b (days)"), SPELLS),
        Parameter("wet_rate", say("rate in a wet spell c (a day)"), RATES),
    )
    memory = 0

    def starts(self, rate: float) -> list[Sequence[float]]:
        pairs = itertools.product((0.5, 4, 40), (0.1, 0.5, 2))
        return [(wet, wet * ratio, rate * (1 + ratio)) for wet, ratio in pairs]

    def as_poisson(self, rate: float) -> Sequence[float]:
        return SPELLS[1], SPELLS[0], rate * (1 + SPELLS[0] / SPELLS[1])

    def rates(self, values: Array, states: int) -> tuple[Array, Array]:
        wet, dry, rate = values
        return np.array([[0, 1 / wet], [1 / dry, 0]]), np.diag([rate, 0])

    def simulate(self, values: Array, length: float, rng: Generator) -> Array:
        wet, dry, rate = values
        spells = np.array([wet, dry] if (starts_wet := rng.random() < wet / (wet + dry)) else [dry, wet])
        ends = np.zeros(1)
        while ends[-1] < length:
            more = rng.exponential(np.tile(spells, int(length / (wet + dry)) + 5))
            ends = np.append(ends, ends[-1] + more.cumsum())
        times = np.sort(rng.uniform(0, length, rng.poisson(rate * length)))
        return within(times[np.searchsorted(ends, times) % 2 == starts_wet], length)

    def wet_spell(self, values: Array, days: WetDays) -> Array:
        """The chance of being in a wet spell at a random moment of each day, given its whole season."""
        start, quiet, events = self._generators(values, 2)
        inside = np.diag([1.0, 0.0])
        # The upper right block weighs each path by its time in the wet spell (Van Loan, 1978).
        either, dry = (linalg.expm(np.block([[q, inside], [0 * q, q]]))[:2] for q in (quiet + events, quiet))
        steps, timed = np.split(np.array([either, dry, either - dry])[days.status + 1], 2, axis=2)
        past, future = np.empty((2, len(steps), 2))
        for first, end in itertools.pairwise(days.edges):
            forward, backward = start, np.ones(2)
            for day, mirrored in zip(range(first, end), range(end - 1, first - 1, -1), strict=True):
                past[day], future[mirrored] = forward / forward.sum(), backward / backward.sum()
                forward, backward = past[day] @ steps[day], steps[mirrored] @ future[mirrored]
        return np.einsum("di,dij,dj->d", past, timed, future) / np.einsum("di,dij,dj->d", past, steps, future)


class NeymanScott(Chain):
    """Unseen centres come as a Poisson process, and each breeds a Poisson number of events."""

    title = say("Weather systems (Neyman–Scott)")
    parameters = (
        Parameter("cluster_rate", say("weather systems c (a day)"), RATES),
        Parameter("cluster_size", say("events in each system a"), (1e-3, 50.0)),
        _DELAY,
    )
    resolutions, memory = _STATES, 2

    def starts(self, rate: float) -> list[Sequence[float]]:
        return [(rate / size, size, delay) for size, delay in itertools.product((0.1, 0.7, 3), (0.4, 2, 10))]

    def as_poisson(self, rate: float) -> Sequence[float]:
        size = max(1e-3, rate / RATES[1])
        return rate / size, size, 1.0

    def rates(self, values: Array, states: int) -> tuple[Array, Array]:
        rate, size, delay = values
        return rate * _broods(size, states), np.diag(np.arange(1, states) / delay, -1)

    def simulate(self, values: Array, length: float, rng: Generator) -> Array:
        rate, size, delay = values
        centres = rng.uniform(-_WARM_UP * delay, length, rng.poisson(rate * (length + _WARM_UP * delay)))
        parents = np.repeat(centres, rng.poisson(size, len(centres)))
        return within(parents + rng.exponential(delay, len(parents)), length)


class Hawkes(Chain):
    """Every event breeds a Poisson number of others: λ(t) = μ + Σ α·exp(−β(t − tₖ))."""

    title = say("Rain triggers rain (Hawkes)")
    parameters = (
        Parameter("background_rate", say("background rate μ (a day)"), RATES),
        Parameter("branching_ratio", say("triggered share α/β"), (1e-4, 0.99), "logit"),
        _DELAY,
    )
    resolutions, memory = _STATES, 2

    def starts(self, rate: float) -> list[Sequence[float]]:
        pairs = itertools.product((0.05, 0.3, 0.7), (0.4, 2, 10))
        return [(rate * (1 - share), share, delay) for share, delay in pairs]

    def as_poisson(self, rate: float) -> Sequence[float]:
        return rate * (1 - 1e-4), 1e-4, 1.0

    def rates(self, values: Array, states: int) -> tuple[Array, Array]:
        rate, share, delay = values
        firing = rate * np.eye(states) + np.diag(np.arange(1, states) / delay, -1)
        return np.zeros((states, states)), firing @ _broods(share, states)

    def simulate(self, values: Array, length: float, rng: Generator) -> Array:
        rate, share, delay = values
        before = _WARM_UP * delay / (1 - share)
        generations = [rng.uniform(-before, length, rng.poisson(rate * (length + before)))]
        while len(latest := generations[-1]):
            parents = np.repeat(latest, rng.poisson(share, len(latest)))
            children = parents + rng.exponential(delay, len(parents))
            generations.append(children[children < length])
        return within(np.concatenate(generations), length)

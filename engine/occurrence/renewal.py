"""Stationary renewal processes: the gaps between events are independent, with one distribution.

A wet day hides when its last event fell. That is summed over, on a lattice of `resolution` ticks to a day which keeps
the exact chance that any run of ticks is empty.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy import special

from engine.base.arrays import Array
from engine.base.wording import say
from engine.occurrence.interface import Parameter, Process, within
from engine.occurrence.records import EventTimes, WetDays


class Renewal(Process):
    """A shape below 1 bunches the events, and one above 1 spaces them out."""

    parameters = (
        Parameter("mean_gap_days", say("mean gap (days)"), (0.01, 1e5)),
        Parameter("shape", say("shape of the gaps"), (0.05, 20.0)),
    )
    resolutions = (4, 8, 16, 32)

    @abstractmethod
    def log_gap(self, gaps: Array, shape: float) -> Array:
        """The log-density of a gap. Here and below, time is in units of the mean gap."""

    @abstractmethod
    def log_longer(self, gaps: Array, shape: float) -> Array:
        """The log-chance of a longer gap."""

    @abstractmethod
    def empty(self, spans: Array, shape: float) -> Array:
        """The chance that a span holds no event: one less eq. 2."""

    @abstractmethod
    def draw(self, shape: float, count: int, rng: Generator, *, by_length: bool = False) -> Array:
        """Gaps; or those in which a random moment falls."""

    def starts(self, rate: float) -> list[Sequence[float]]:
        return [(1 / rate, 1.0), (0.8 / rate, 0.6)]

    def as_poisson(self, rate: float) -> Sequence[float]:
        return 1 / rate, 1.0

    def chances(self, values: Array, days: WetDays, resolution: int) -> Array:
        from engine.occurrence.filters import renewal_days

        mean, shape = values
        empty = self.empty(np.arange((days.longest_wait + 1) * resolution + 2) / (resolution * mean), shape)
        return renewal_days(days.status, days.edges, empty, np.diff(empty) / (empty[1] - 1), resolution)

    def density(self, values: Array, record: EventTimes, resolution: int) -> float:
        mean, shape = values
        total = -record.events * math.log(mean)
        for times, length in zip(record.times, record.lengths, strict=True):
            gaps = np.diff(times, prepend=0, append=length) / mean
            if len(times):
                total += self.log_gap(gaps[1:-1], shape).sum() + self.log_longer(gaps[[0, -1]], shape).sum()
            else:
                total += np.log(self.empty(gaps, shape)).sum()
        return float(total)

    def intensity(self, values: Array, times: Array, at: Array, resolution: int) -> Array:
        mean, shape = values
        earlier = np.searchsorted(times, at)
        age, first = (at - np.append(0, times)[earlier]) / mean, earlier == 0
        hazard = np.empty(len(at))
        hazard[first] = np.exp(self.log_longer(age[first], shape)) / self.empty(age[first], shape)
        hazard[~first] = np.exp(self.log_gap(age[~first], shape) - self.log_longer(age[~first], shape))
        return hazard / mean

    def simulate(self, values: Array, length: float, rng: Generator) -> Array:
        mean, shape = values
        times = mean * rng.random() * self.draw(shape, 1, rng, by_length=True)
        while times[-1] < length:
            times = np.append(times, times[-1] + mean * self.draw(shape, int(length / mean) + 10, rng).cumsum())
        return within(times, length)


class GammaRenewal(Renewal):
    """Gamma gaps."""

    title = say("Independent gaps (gamma)")

    def log_gap(self, gaps: Array, shape: float) -> Array:
        return shape * math.log(shape) + (shape - 1) * np.log(gaps) - shape * gaps - math.lgamma(shape)

    def log_longer(self, gaps: Array, shape: float) -> Array:
        return np.log(special.gammaincc(shape, shape * gaps))

    def empty(self, spans: Array, shape: float) -> Array:
        return special.gammaincc(shape + 1, shape * spans) - spans * special.gammaincc(shape, shape * spans)

    def draw(self, shape: float, count: int, rng: Generator, *, by_length: bool = False) -> Array:
        return rng.gamma(shape + by_length, 1 / shape, count)


class WeibullRenewal(Renewal):
    """Weibull gaps."""

    title = say("Independent gaps (Weibull)")

    def log_gap(self, gaps: Array, shape: float) -> Array:
        hazard = -self.log_longer(gaps, shape)
        return np.log(shape * hazard / gaps) - hazard

    def log_longer(self, gaps: Array, shape: float) -> Array:
        return -((gaps * math.gamma(1 + 1 / shape)) ** shape)

    def empty(self, spans: Array, shape: float) -> Array:
        return special.gammaincc(1 / shape, -self.log_longer(spans, shape))

    def draw(self, shape: float, count: int, rng: Generator, *, by_length: bool = False) -> Array:
        return rng.gamma(1 + by_length / shape, 1, count) ** (1 / shape) / math.gamma(1 + 1 / shape)

"""What every occurrence process provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.numerics.estimation import Link, from_link, to_link
from engine.occurrence.records import EventTimes, Record, WetDays

RATES, SPELLS = (1e-6, 100.0), (0.05, 1000.0)
"""The limits of a rate a day, and of a duration in days."""


class Parameter(NamedTuple):
    """A parameter's name, how it is shown with its unit, and the limits of the search."""

    name: str
    title: str
    limits: tuple[float, float]
    link: Link = "log"


class Process(ABC):
    """A stationary point process in continuous time. `values` are its parameters, in order.

    A likelihood that needs a cut-off takes a `resolution`, and tends to the exact one as that grows.
    """

    title: str
    parameters: tuple[Parameter, ...]
    resolutions: tuple[int, ...] = (1,)
    memory: int | None = None
    """Which parameter says how long clusters last, if one does."""

    @abstractmethod
    def starts(self, rate: float) -> list[Sequence[float]]:
        """Values to search from, with about this mean rate."""

    @abstractmethod
    def as_poisson(self, rate: float) -> Sequence[float]:
        """Values at which it is, in effect, a Poisson process."""

    @abstractmethod
    def chances(self, values: Array, days: WetDays, resolution: int) -> Array:
        """Each day's chance of one event or more, given the season's earlier days."""

    @abstractmethod
    def density(self, values: Array, record: EventTimes, resolution: int) -> float:
        """The log-density of exact times (eq. 7)."""

    @abstractmethod
    def intensity(self, values: Array, times: Array, at: Array, resolution: int) -> Array:
        """The stochastic intensity λ a day `at` some moments, given a season's events strictly before each (eq. 5)."""

    @abstractmethod
    def simulate(self, values: Array, length: float, rng: Generator) -> Array:
        """The times of one stationary season."""

    def log_likelihood(self, values: Array, record: Record, resolution: int) -> float:
        """For wet days, the log-probability of their pattern; for exact times, their log-density."""
        if isinstance(record, WetDays):
            return record.log_likelihood(self.chances(values, record, resolution))
        return self.density(values, record, resolution)

    def point(self, values: Sequence[float]) -> Array:
        """Values as the coordinates of the search."""
        return np.array([to_link(value, each.link) for value, each in zip(values, self.parameters, strict=True)])

    def values(self, point: Array) -> Array:
        """The inverse of `point`."""
        return np.array([from_link(value, each.link) for value, each in zip(point, self.parameters, strict=True)])

    @property
    def bounds(self) -> Array:
        """The limits of each coordinate."""
        return np.array([to_link(each.limits, each.link) for each in self.parameters])


def within(times: Array, length: float) -> Array:
    """The times that lie in a season, in order."""
    return np.sort(times[(times >= 0) & (times < length)])

"""What a spatial model provides. Predictions, maps, stored fits and pages use a model through this alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.random import Generator

from engine.arrays import Array
from engine.heavy_rain.events import Events
from engine.heavy_rain.mcmc import Sampler
from engine.heavy_rain.periods import Period
from engine.progress import Progress

TAILS = (0.05, 0.95)
"""Every interval holds 90%."""


@dataclass(frozen=True)
class Quantity:
    """Something that is mapped or reported: its short title, its unit as shown and as CF spells it, and its meaning."""

    title: str
    unit: str
    cf_unit: str
    meaning: str


@dataclass(frozen=True)
class Estimate:
    """A mean, and a 90% interval from `low` to `high`."""

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, draws: Array, mean: float | None = None) -> "Estimate":
        """The interval of some draws, with their own mean unless another is given."""
        return cls(float(draws.mean() if mean is None else mean), *map(float, np.quantile(draws, TAILS)))


@dataclass(frozen=True, eq=False)
class PlaceDraws:
    """A model's account of one place.

    Attributes
    ----------
    expected
        Expected heavy days by draw and month, with the mean over the neighbours taken exactly.
    borrowed
        The same, where each draw borrows from one neighbour picked by weight.
    background, excitation
        The posterior mean of each day's intensity, in its two parts.
    quantities
        Each of the model's `quantities`.
    vague
        Whether the gauges leave the place all but undetermined.
    notes
        What to bear in mind here.
    """

    expected: Array
    borrowed: Array
    background: Array
    excitation: Array
    quantities: Mapping[str, Estimate]
    vague: bool
    notes: tuple[str, ...]


class Surface(Protocol):
    """A model at many places, ready to be weighted. `weights` has a row for each place and a column for each gauge."""

    vague: Array

    def count_moments(self, period: Period, weights: Array) -> tuple[Array, Array]:
        """The posterior mean and variance of the expected number of heavy days."""

    def quantity(self, name: str, period: Period, weights: Array) -> Array:
        """The posterior mean of one of the model's `quantities`."""


class Predictor(Protocol):
    """A fitted model, away from its gauges."""

    def place(self, latitude: float, longitude: float, weights: Array, rng: Generator) -> PlaceDraws:
        """Reconstruct the record at a place from what its neighbours saw."""

    def surface(self, latitude: Array, longitude: Array, rng: Generator) -> Surface:
        """The same at many places."""

    def simulate(self, latitude: float, longitude: float, runs: int, rng: Generator, progress: Progress) -> Array:
        """Whether each day is heavy in records that the model makes by itself, by run and day."""


class Priors(Protocol):
    """A model's priors."""

    def to_dict(self) -> dict[str, Any]:
        """Plain values, fit for JSON."""


class Model(Protocol):
    """A spatial model of heavy-rain days."""

    title: str
    simulation_caveat: str
    quantities: Mapping[str, Quantity]
    dimensions: Mapping[str, tuple[str, ...]]  # of each parameter, after chain and draw
    coordinates: Mapping[str, Sequence[str]]  # of each dimension but `station`

    def priors(self, events: Events, given: Any) -> Any:
        """The priors that `given` stands for: themselves, a preset's name, plain values, or None for the default."""

    def sampler(self, events: Events, priors: Any, generators: Sequence[Generator]) -> Sampler:
        """Chains on the posterior, one for each generator."""

    def is_compiled(self) -> bool:
        """Whether the sampler starts without a wait."""

    def predictor(self, events: Events, posterior: Mapping[str, Array]) -> Predictor:
        """The fitted model."""

    def notes(self, events: Events, priors: Any) -> tuple[str, ...]:
        """What to bear in mind about such a fit."""

"""What a spatial model provides. Predictions, maps, stored fits and pages use a model through this alone."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.estimate import Estimate
from engine.base.progress import Progress
from engine.gauges.periods import Period
from engine.heavy_rain.observed.events import Events
from engine.numerics.marginals import Marginal, PriorForm
from engine.numerics.mcmc import Sampler
from engine.spatial.quantities import Quantity


class Sites(NamedTuple):
    """Places in degrees, with a row of the fit's site covariates for each."""

    latitude: Array
    longitude: Array
    covariates: Array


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
    dispersion
        The variance of a count about its expected value, over that of a binomial.
    """

    expected: Array
    borrowed: Array
    background: Array
    excitation: Array
    quantities: Mapping[str, Estimate]
    vague: bool
    notes: tuple[str, ...]
    dispersion: float = 1.0


class Record(NamedTuple):
    """The part of `PlaceDraws` that counts need."""

    expected: Array
    borrowed: Array
    dispersion: float


class GaugeDraws(NamedTuple):
    """A model's fitted values at its own gauges."""

    expected: Array  # heavy days by draw, gauge and month
    quantities: Mapping[str, Array]  # by draw and gauge
    dispersion: float
    by_day: Callable[[Array, Array], tuple[Array, Array]]  # a blend's two parts, from its weights and monthly counts


class Surface(Protocol):
    """A model at many places, ready to be weighted. `weights` has a row for each place and a column for each gauge."""

    vague: Array
    dispersion: Array

    def count_moments(self, period: Period, weights: Array) -> tuple[Array, Array]:
        """The posterior mean and variance of the expected number of heavy days."""

    def quantity(self, name: str, period: Period, weights: Array) -> Array:
        """The posterior mean of one of the model's `quantities`."""


class Interpolator(Protocol):
    """A fitted model, away from its gauges. `weights` has a column for each gauge."""

    def place(self, site: Sites, weights: Array, rng: Generator) -> PlaceDraws:
        """Reconstruct the record at a place from what its neighbours saw."""

    def records(self, sites: Sites, weights: Array, rng: Generator) -> Iterator[Record | None]:
        """The same counts at each of many places, sooner; None at one that is undetermined."""

    def surface(self, sites: Sites, rng: Generator) -> Surface:
        """The same for a map."""

    def area(self, sites: Sites, weights: Array, period: Period, rng: Generator) -> Array:
        """Expected heavy days by draw and place, drawn jointly; NaN at a place that is undetermined."""


class Predictor(Interpolator, Protocol):
    """A fitted model's own machinery."""

    def lenders(self, latitude: Array, longitude: Array) -> Array:
        """Each gauge's kriged weight, with a row for each place."""

    def at_gauges(self) -> GaugeDraws:
        """What weights by distance blend, in a model that borrows no events."""

    def next_day_chance(self, gauge: int) -> Array:
        """The chance of each day at a gauge, given that gauge's days before it."""

    def simulate(self, site: Sites, runs: int, rng: Generator, progress: Progress) -> Array:
        """Whether each day is heavy in records that the model makes by itself, by run and day."""


class Priors(Protocol):
    """A model's priors."""

    def to_dict(self) -> dict[str, Any]:
        """Plain values, fit for JSON."""


class Model(Protocol):
    """A spatial model of heavy-rain days."""

    title: str
    summary: str
    simulation_caveat: str
    parts: tuple[str, str]  # what `background` and `excitation` are called
    borrows: bool  # whether a place takes its neighbours' events, which are then weighted by distance by default
    takes_covariates: bool  # and the built-in terrain
    has_seasons: bool  # whether each place has a seasonal cycle of its own
    presets: Mapping[str, tuple[Any, str]]  # with a few words on each
    prior_forms: Mapping[str, PriorForm]
    dimensions: Mapping[str, tuple[str, ...]]  # of each parameter, after chain and draw
    added_later: tuple[str, ...]  # the parameters that the fits of earlier releases lack
    meanings: Mapping[str, str]  # of each parameter, in a few words

    def parameters(self, events: Events) -> list[str]:
        """The names in a posterior of these events."""

    def coordinates(self, events: Events) -> Mapping[str, Sequence[Any]]:
        """The labels of each dimension but `station`."""

    def quantities(self, events: Events) -> Mapping[str, Quantity]:
        """The model's own map layers and figures."""

    def marginal(self, name: str, priors: Any, posterior: Mapping[str, Array] | None) -> Marginal:
        """One of `prior_forms`, beside its posterior."""

    def priors(self, events: Events, given: Any) -> Any:
        """The priors that `given` stands for: themselves, a preset's name, plain values, or None for the default."""

    def sampler(self, events: Events, priors: Any, sparse: bool, generators: Sequence[Generator]) -> Sampler:
        """Chains on the posterior under the sparse or the dense prior, one for each generator."""

    def is_compiled(self, sparse: bool) -> bool:
        """Whether the sampler starts without a wait."""

    def predictor(self, events: Events, posterior: Mapping[str, Array], sparse: bool) -> Predictor:
        """The fitted model."""

    def notes(self, events: Events, priors: Any) -> tuple[str, ...]:
        """What to bear in mind about such a fit."""

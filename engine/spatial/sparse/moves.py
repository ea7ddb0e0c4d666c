"""The moves of fields on a graph and of their covariances. A Gaussian proposes, and the exact density accepts.

The Gaussian holds the exact prior and a stand-in for the likelihood; the residual is the rest. So neither a poor
stand-in nor the incomplete factor costs accuracy, only time.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.spatial.sparse.factor import climb, colour, dot, factorise, pull_back, times_precision, whiten
from engine.spatial.sparse.graph import Graph
from engine.spatial.sparse.proposals import Proposer

_WANTED_ACCEPTANCE = 0.85
_MOST_LEAPS = 16


class Form(NamedTuple):
    """The Gaussian's terms at one `covariance`. `log_prior` has that one's prior and the fields' constants."""

    covariance: Array
    rows: Array
    curvature: Array
    log_prior: float


class Point(NamedTuple):
    """The fields, and the residual there with its gradient."""

    fields: Array
    residual: float
    by_fields: Array
    details: Any = None


class Density(Protocol):
    """A posterior of fields on a graph."""

    graph: Graph
    linear: Array
    centre: Array  # near the posterior mean

    def form(self, covariance: Array) -> Form | None:
        """None where the prior rules a covariance out."""

    def point(self, fields: Array) -> Point:
        """Evaluate the residual and its gradient."""


class Gaussian(NamedTuple):
    """A factorised form. `height` is its log density at the `mean`."""

    form: Form
    factor: Array
    mean: Array
    height: float
    log_determinant: float

    @property
    def evidence(self) -> float:
        """The log density of its covariance."""
        return self.form.log_prior + self.height - self.log_determinant


Travel = Callable[[Array, Array, float], bool]
"""Moves whitened values and their momentum in place for a time, as a standard normal would. False if it cannot."""


def accepts(log_ratio: float, rng: Generator) -> bool:
    """The Metropolis–Hastings decision. NaN is a rejection."""
    return -rng.standard_exponential() < log_ratio


def approximate(density: Density, form: Form) -> Gaussian:
    """Factorise a form, and integrate the fields out of it."""
    lanes = len(density.graph.lanes)
    factor = np.zeros((*density.graph.slots.shape, lanes, lanes))
    return _centred(density, form, factor, factorise(density.graph, form.rows, form.curvature, factor))


def recentred(density: Density, earlier: Gaussian) -> Gaussian:
    """The same sooner, for a form that was factorised when the density had another linear term and centre."""
    return _centred(density, earlier.form, earlier.factor, earlier.log_determinant)


def _centred(density: Density, form: Form, factor: Array, log_determinant: float) -> Gaussian:
    mean = density.centre.copy()
    height = climb(density.graph, form.rows, form.curvature, density.linear, factor, mean)
    return Gaussian(form, factor, mean, height, log_determinant)


def _height(density: Density, form: Form, fields: Array, product: Array) -> float:
    return dot(density.linear, fields) - times_precision(density.graph, form.rows, form.curvature, fields, product) / 2


def coloured(density: Density, gaussian: Gaussian, white: Array) -> Array:
    """The fields with these whitened values."""
    fields = white.reshape(gaussian.mean.shape).copy()
    colour(density.graph, gaussian.factor, fields)
    return fields + gaussian.mean


def move_covariance_alone(density: Density, form: Form, point: Point, proposal: Proposer, rng: Generator) -> Form:
    """One step with the fields held."""
    there, log_ratio = proposal.propose(form.covariance, rng)
    if (other := density.form(there)) is None:
        return form
    before, after = (
        each.log_prior + _height(density, each, point.fields, np.empty_like(point.fields)) for each in (form, other)
    )
    return other if accepts(log_ratio + after - before, rng) else form


def _carry(
    density: Density, gaussian: Gaussian, point: Point, moved: Gaussian, log_ratio: float, rng: Generator
) -> tuple[Gaussian, Point]:
    """Try the fields with the same whitened values under `moved`. `log_ratio` is what no earlier test has covered."""
    white = whiten(density.graph, gaussian.factor, point.fields - gaussian.mean)
    carried, scratch = density.point(coloured(density, moved, white)), np.empty_like(white)
    before, after = (
        at.residual + _height(density, each.form, at.fields, scratch) - each.height
        for each, at in ((gaussian, point), (moved, carried))
    )
    return (moved, carried) if accepts(log_ratio + after - before, rng) else (gaussian, point)


def move_covariance_directly(
    density: Density, gaussian: Gaussian, point: Point, proposal: Proposer, rng: Generator
) -> tuple[Gaussian, Point]:
    """One step with one test. Far out in a tail, the second test of `move_covariance` can refuse every way back."""
    there, log_ratio = proposal.propose(gaussian.form.covariance, rng)
    if (form := density.form(there)) is None:
        return gaussian, point
    moved = approximate(density, form)
    return _carry(density, gaussian, point, moved, log_ratio + moved.evidence - gaussian.evidence, rng)


def move_covariance(
    density: Density, gaussian: Gaussian, point: Point, proposals: Iterable[Proposer], rng: Generator
) -> tuple[Gaussian, Point]:
    """Walk on the covariance's evidence, then carry the fields along with their whitened values held."""
    moved = gaussian
    for proposal in proposals:
        there, log_ratio = proposal.propose(moved.form.covariance, rng)
        if (form := density.form(there)) is not None:
            other = approximate(density, form)
            moved = other if accepts(log_ratio + other.evidence - moved.evidence, rng) else moved
    return (gaussian, point) if moved is gaussian else _carry(density, gaussian, point, moved, 0.0, rng)


def rotate(white: Array, momentum: Array, duration: float) -> bool:
    """Travel with nothing in the way."""
    cosine, sine = math.cos(duration), math.sin(duration)
    white[:], momentum[:] = cosine * white + sine * momentum, cosine * momentum - sine * white
    return True


def _force(density: Density, gaussian: Gaussian, point: Point, white: Array) -> tuple[float, Array]:
    """The exact log density, and its gradient by the whitened values less that of a standard normal."""
    slope = np.empty_like(point.fields)
    height = _height(density, gaussian.form, point.fields, slope) + point.residual
    slope = density.linear + point.by_fields - slope
    pull_back(density.graph, gaussian.factor, slope)
    return height, slope.ravel() + white


def move_fields(
    density: Density, gaussian: Gaussian, point: Point, log_step: float, rng: Generator, travel: Travel = rotate
) -> tuple[Point, float]:
    """Split Hamiltonian Monte Carlo for a quarter turn. Returns the point, and the chance that the move had."""
    white, moved = whiten(density.graph, gaussian.factor, point.fields - gaussian.mean).ravel(), point
    momentum, longest = rng.standard_normal(len(white)), math.exp(log_step + 0.2 * rng.standard_normal())
    leaps = min(math.ceil(math.pi / 2 / longest), _MOST_LEAPS)
    step = min(longest, math.pi / 2 / leaps)
    height, force = _force(density, gaussian, point, white)
    before = height - momentum @ momentum / 2
    for leap in range(leaps):
        momentum += (step if leap else step / 2) * force
        if not travel(white, momentum, step):
            return point, 0.0
        moved = density.point(coloured(density, gaussian, white))
        if not moved.residual > -np.inf:
            return point, 0.0
        height, force = _force(density, gaussian, moved, white)
    momentum += step / 2 * force
    log_ratio = float(height - momentum @ momentum / 2 - before)
    return moved if accepts(log_ratio, rng) else point, 0.0 if math.isnan(log_ratio) else math.exp(min(log_ratio, 0))


def tuned(log_step: float, acceptance: float, tuning: float) -> float:
    """The Hamiltonian step after a move with this chance."""
    return min(max(log_step + tuning * (acceptance - _WANTED_ACCEPTANCE), -6.0), 0.5)

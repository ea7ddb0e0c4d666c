"""The Gibbs steps. Each field's covariance is moved with the field integrated out, so there is no funnel."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.heavy_rain.regional.working import Forms, Working
from engine.numerics.compiled import kernel
from engine.numerics.lapack import assign, cholesky, solve_lower, solve_upper
from engine.numerics.references import by_reference
from engine.spatial.kriging import NUGGET

_STEPS = 6
_MONTH_VARIANCE = 0.25  # of what the harmonics leave of each calendar month


@by_reference
class Layout(NamedTuple):
    """The gauges and the priors. A covariance is log σ of the smooth part, log σ of the nugget, and the log range."""

    separation: Array  # empty under the sparse prior, as is `plane_covariance`
    design: Array
    plane_mean: Array  # by field and column of the design
    plane_variance: Array
    plane_covariance: Array  # what the plane adds to the covariance between gauges
    covariance_centre: Array  # by field: the median of the log-normal priors
    year_centre: float


@by_reference
class State(NamedTuple):
    """Where one chain is; or, with a first axis of sweeps, where it has been."""

    field: Array
    smooth: Array  # the field without its plane and its nugget
    plane: Array
    covariance: Array
    shared: Array  # the year effects, then the month effects
    log_year_spread: Array


@kernel
def _times(matrix: Array, vector: Array, scale: float, total: Array) -> None:
    """Add scale·matrix·vector to `total`."""
    for i in range(len(total)):
        row, product = matrix[i], 0.0
        for j in range(len(vector)):
            product += row[j] * vector[j]
        total[i] += scale * product


@kernel
def _normals(size: int, rng: Generator) -> Array:
    values = np.empty(size)
    for i in range(size):
        values[i] = rng.standard_normal()
    return values


@kernel
def _correlate(separation: Array, log_range: float, correlation: Array) -> None:
    decay = math.exp(-log_range)
    for i in range(len(separation)):
        for j in range(i + 1):
            correlation[i, j] = correlation[j, i] = math.exp(-min(decay * separation[i, j], 50.0))


@kernel
def _evidence(
    layout: Layout, noise: Array, k: int, at: Array, correlation: Array, reading: Array, factor: Array
) -> float:
    """The log density of a covariance, given what the data read of field k. Leaves the total covariance's `factor`."""
    smooth, nugget, plane, white = math.exp(2 * at[0]), math.exp(2 * at[1]), layout.plane_covariance[k], reading.copy()
    for i in range(len(reading)):
        for j in range(i + 1):
            factor[i, j] = smooth * correlation[i, j] + plane[i, j] + noise[i, j]
        factor[i, i] += nugget
    if not cholesky(factor):
        return -np.inf
    solve_lower(factor, white)
    total = 0.0
    for i in range(len(reading)):
        total -= math.log(factor[i, i]) + white[i] ** 2 / 2
    for i in range(3):
        total -= (at[i] - layout.covariance_centre[k, i]) ** 2 / 2
    return total


@kernel
def draw_field(layout: Layout, working: Working, state: State, k: int, rng: Generator) -> None:
    """Draw field k's covariance, and then its three parts by Matheron's rule."""
    n, fields, noise = len(layout.design), len(state.field), working.noise[k]
    pull, reading = working.forms.linear[k].copy(), np.zeros(n)
    for other in range(fields):
        if other != k:
            _times(working.information[k, other], state.field[other], -1.0, pull)
    for i in range(n):
        for j in range(len(state.shared)):
            pull[i] -= working.forms.cross[k, i, fields + j] * state.shared[j]
    _times(noise, pull, 1.0, reading)
    _times(layout.design, layout.plane_mean[k], -1.0, reading)

    here, correlation, other_correlation = state.covariance[k], np.empty((n, n)), np.empty((n, n))
    factor, other_factor = np.empty((n, n)), np.empty((n, n))
    _correlate(layout.separation, here[2], correlation)
    density = _evidence(layout, noise, k, here, correlation, reading, factor)
    for step in range(_STEPS):
        there, axis = here.copy(), step % 3
        size = rng.standard_normal() * math.exp(0.7 * rng.standard_normal()) * (1.5 if axis == 2 else 1.0)
        there[axis] += size
        if axis == 2:
            there[0] += size / 2 if step >= 3 else 0.0  # along the ridge where σ² over the range stays fixed
            _correlate(layout.separation, there[2], other_correlation)
        trial = other_correlation if axis == 2 else correlation
        proposed = _evidence(layout, noise, k, there, trial, reading, other_factor)
        if math.log(rng.random()) < proposed - density:
            assign(here, there)
            density, factor, other_factor = proposed, other_factor, factor
            if axis == 2:
                correlation, other_correlation = other_correlation, correlation

    spread, nugget_spread = math.exp(here[0]), math.exp(here[1])
    root, smooth, plane = other_factor, state.smooth[k], state.plane[k]
    for i in range(n):
        smooth[i] = 0.0
        for j in range(n):
            root[i, j] = correlation[i, j] if j <= i else 0.0
        root[i, i] += NUGGET
    cholesky(root)
    _times(root, _normals(n, rng), spread, smooth)
    for term in range(len(plane)):
        plane[term] = math.sqrt(layout.plane_variance[k, term]) * rng.standard_normal()
    nugget = _normals(n, rng)
    _times(layout.design, plane, -1.0, reading)
    _times(working.noise_root[k], _normals(n, rng), -1.0, reading)
    for i in range(n):
        reading[i] -= smooth[i] + nugget_spread * nugget[i]
    solve_lower(factor, reading)
    solve_upper(factor, reading)
    _times(correlation, reading, spread**2, smooth)
    for term in range(len(plane)):
        plane[term] += layout.plane_mean[k, term]
        for i in range(n):
            plane[term] += layout.plane_variance[k, term] * layout.design[i, term] * reading[i]
    for i in range(n):
        state.field[k, i] = smooth[i] + nugget_spread * nugget[i] + nugget_spread**2 * reading[i]
    _times(layout.design, plane, 1.0, state.field[k])


@kernel
def _condition_shared(layout: Layout, forms: Forms, log_spread: float, factor: Array, white: Array) -> float:
    """Factorise the shared effects' precision and whiten their linear term. Returns the log density of the spread."""
    fields, size = len(layout.plane_mean), len(white)
    assign(factor, forms.shared_information)
    for i in range(size):
        variance = layout.plane_variance[i, 0] if i < fields else math.exp(2 * log_spread)
        factor[i, i] += 1 / (variance if i < size - 12 else _MONTH_VARIANCE)
    if not cholesky(factor):
        return -np.inf
    solve_lower(factor, white)
    total = -(size - 12 - fields) * log_spread - (log_spread - layout.year_centre) ** 2 / 2
    for i in range(size):
        total += white[i] ** 2 / 2 - math.log(factor[i, i])
    return total


@kernel
def draw_shared(layout: Layout, forms: Forms, state: State, rng: Generator) -> None:
    """Draw the years' spread, then the year and month effects together with a shift of each field, which they mimic."""
    fields, linear = len(state.field), forms.shared_linear.copy()
    for k in range(fields):
        linear[k] += (layout.plane_mean[k, 0] - state.plane[k, 0]) / layout.plane_variance[k, 0]
        for i in range(len(layout.design)):
            for j in range(len(linear)):
                linear[j] -= forms.cross[k, i, j] * state.field[k, i]
    factor, white = np.empty((len(linear), len(linear))), linear.copy()
    density = _condition_shared(layout, forms, state.log_year_spread[0], factor, white)
    step = 1.9 / math.sqrt(len(state.shared) - 12)  # the more years, the better their spread is known
    for _ in range(3):
        there = state.log_year_spread[0] + step * rng.standard_normal() * math.exp(0.5 * rng.standard_normal())
        other_factor, other_white = np.empty_like(factor), linear.copy()
        proposed = _condition_shared(layout, forms, there, other_factor, other_white)
        if math.log(rng.random()) < proposed - density:
            state.log_year_spread[0], density, factor, white = there, proposed, other_factor, other_white
    for i in range(len(white)):
        white[i] += rng.standard_normal()
    solve_upper(factor, white)
    assign(state.shared, white[fields:])
    for k in range(fields):
        state.plane[k, 0] += white[k]
        for i in range(len(layout.design)):
            state.field[k, i] += white[k]


@kernel
def sweep(layout: Layout, working: Working, state: State, rng: Generator, trace: State) -> None:
    """Fill `trace` with sweeps."""
    for row in range(len(trace.field)):
        for k in range(len(state.field)):
            draw_field(layout, working, state, k, rng)
        draw_shared(layout, working.forms, state, rng)
        assign(trace.field[row], state.field)
        assign(trace.smooth[row], state.smooth)
        assign(trace.plane[row], state.plane)
        assign(trace.covariance[row], state.covariance)
        assign(trace.shared[row], state.shared)
        assign(trace.log_year_spread[row], state.log_year_spread)

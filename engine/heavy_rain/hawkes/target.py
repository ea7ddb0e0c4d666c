"""The posterior density, in the coordinates that the sampler moves in.

A gauge's position is (log γ, log η, log α, y), with β = α + (a − α)·(1 − exp(−eʸ)), so that α < β < a everywhere.
Each Gaussian process has (log σ², log φ); its trend Ψ is integrated out. τ is held as its logit.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.gauges.network import Stations
from engine.heavy_rain.hawkes.likelihood import Record, Timeline, log_likelihood, pack
from engine.heavy_rain.hawkes.priors import HawkesPriors, ProcessPrior
from engine.numerics.compiled import kernel
from engine.numerics.elementary import exp
from engine.numerics.lapack import cholesky, invert_factored
from engine.numerics.references import by_reference
from engine.spatial.kriging import NUGGET, trend_design

_IDLE = ProcessPrior(-8, 0.01, slope_variance=1e-4)


@by_reference
class Target(NamedTuple):
    """The data and priors. Arrays with a first axis of 3 follow `PROCESSES`."""

    line: Timeline
    log_length: Array  # of each gauge's record
    separation: Array
    design: Array  # rows of (1, north, east)
    trend_mean: Array
    trend_variance: Array
    field_mean: Array
    trend_covariance: Array  # what Ψ adds to the covariance between gauges
    covariance_prior: Array  # shape, scale and log maximum of σ²; shape, rate, log minimum and log maximum of φ
    beta_prior: Array  # a, ν, and the two shapes of τ
    excites: bool  # if not, α and y are idle: the likelihood takes α as 0, and they follow a narrow prior
    wave: Array  # model B's δ, θ and f; else empty
    floor: Array  # rows of log t, and of the log of the background that the wave needs then


@by_reference
class State(NamedTuple):
    """Where one chain is. The kernels change these arrays in place."""

    position: Array  # by gauge
    score: Array  # by gauge: what `log_likelihood` returns at the position
    covariance: Array  # by process: log σ² and log φ
    precision: Array  # by process: the inverse of its covariance between gauges; empty under the sparse prior
    logit_tau: Array  # one value
    log_step: Array  # one value: the Hamiltonian move's step


def make_target(
    gauges: Sequence[Record], stations: Stations, priors: HawkesPriors, excites: bool = True, sparse: bool = False
) -> Target:
    """Lay out the records and the priors for the kernels. For the sparse prior, matrices between gauges are empty."""
    if not excites:
        priors = HawkesPriors(priors.gamma, priors.eta, _IDLE, 2, 100, 1000, 1000)
    design = trend_design(stations, stations.latitude, stations.longitude)
    mean = np.array([[p.intercept_mean, p.north_mean, p.east_mean] for p in priors.processes])
    variance = np.array([[p.intercept_variance, p.slope_variance, p.slope_variance] for p in priors.processes])
    variances = [[p.variance_shape, p.variance_scale, math.log(p.variance_max)] for p in priors.processes]
    decays = [[p.decay_shape, p.decay_rate, math.log(p.decay_min), math.log(p.decay_max)] for p in priors.processes]
    dense = slice(0 if sparse else None)
    return Target(
        pack(gauges),
        np.log([max(gauge.end, 1.0) for gauge in gauges]),
        np.array(stations.separation[dense, dense]),
        design,
        mean,
        variance,
        mean @ design.T,
        np.array([(design[dense] * row) @ design[dense].T for row in variance]),
        np.hstack([variances, decays]),
        np.array([priors.beta_max, priors.beta_concentration, priors.tau_a, priors.tau_b]),
        excites,
        np.empty(0),
        np.empty((2, 0)),
    )


@kernel
def decay_rate(alpha: float, y: float, ceiling: float) -> float:
    """β from the coordinate y."""
    return alpha - (ceiling - alpha) * math.expm1(-math.exp(y))


@kernel
def evaluate(target: Target, gauge: int, position: Array, score: Array) -> None:
    """Fill one gauge's `score` at its `position`."""
    alpha, ceiling = math.exp(position[2]), target.beta_prior[0]
    beta = decay_rate(alpha, position[3], ceiling)
    eta, log_scale, floor, shortfalls = math.exp(position[1]), position[0] + position[1], target.floor, 0
    for i in range(floor.shape[1]):
        shortfalls += floor[1, i] - (eta - 1) * floor[0, i] > log_scale
    if not alpha < beta <= ceiling or shortfalls:
        score[0] = -np.inf
        return
    score[0], score[1], score[2], score[3], score[4] = log_likelihood(
        target.line, gauge, position[0], eta, alpha * target.excites, beta
    )


@kernel
def beta_shapes(beta_prior: Array, logit_tau: float) -> tuple[float, float]:
    """ντ and ν(1 − τ)."""
    return beta_prior[1] / (1 + math.exp(-logit_tau)), beta_prior[1] / (1 + math.exp(logit_tau))


@kernel
def gauge_density(beta_prior: Array, logit_tau: float, position: Array, score: Array, gradient: Array) -> float:
    """One gauge's log-likelihood, with the prior of its β and the Jacobian of y. Fills `gradient`.

    The Beta density's constant, which depends on τ alone, is left out.
    """
    if not score[0] > -np.inf:
        return -np.inf
    ceiling = beta_prior[0]
    first, second = beta_shapes(beta_prior, logit_tau)
    alpha, u = math.exp(position[2]), math.exp(position[3])
    beta, rest = decay_rate(alpha, position[3], ceiling), math.exp(-u)
    by_beta = score[4] + (first - 1) / beta
    gradient[0] = score[1]
    gradient[1] = score[2] * math.exp(position[1])
    gradient[2] = alpha * (score[3] + by_beta * rest - second / (ceiling - alpha))
    gradient[3] = by_beta * (ceiling - alpha) * u * rest - second * u + 1
    return score[0] + (first - 1) * math.log(beta / ceiling) + second * (math.log1p(-alpha / ceiling) - u) + position[3]


@kernel
def fill_gradients(target: Target, state: State, gradient: Array) -> None:
    """Fill each gauge's gradient of `gauge_density`."""
    for gauge in range(len(gradient)):
        gauge_density(target.beta_prior, state.logit_tau[0], state.position[gauge], state.score[gauge], gradient[gauge])


@kernel
def covariance_density(prior: Array, log_variance: float, log_decay: float) -> float:
    """The log prior density of (log σ², log φ)."""
    if log_variance > prior[2] or not prior[5] <= log_decay <= prior[6]:
        return -np.inf
    of_variance = -prior[0] * log_variance - prior[1] * math.exp(-log_variance)
    return of_variance + prior[3] * log_decay - prior[4] * math.exp(log_decay)


@kernel
def fill_covariance(separation: Array, log_variance: float, log_decay: float, added: Array, matrix: Array) -> None:
    """Fill the lower triangle of `matrix` with σ²·exp(−φd) + `added`."""
    decay = math.exp(log_decay)
    for i in range(len(matrix)):
        for j in range(i + 1):
            matrix[i, j] = exp(log_variance - decay * separation[i, j]) + added[i, j]
        matrix[i, i] += NUGGET


@kernel
def fill_precision(target: Target, process: int, covariance: Array, matrix: Array) -> bool:
    """Fill `matrix` with a process's prior precision at `covariance`. False if rounding has made it singular."""
    fill_covariance(target.separation, covariance[0], covariance[1], target.trend_covariance[process], matrix)
    return cholesky(matrix) and invert_factored(matrix)

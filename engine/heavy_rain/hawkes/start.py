"""Where the chains start: scattered around the best fit that treats all gauges alike."""

import math

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.heavy_rain.hawkes.moves.surrogate import Surrogate, make_surrogate
from engine.heavy_rain.hawkes.target import State, Target, evaluate, fill_precision, gauge_density
from engine.numerics.compiled import kernel

_MEMORY_GUESSES = (0.015, 0.1, 0.5)  # β/a: the density can have a mode for a season's memory and one for a storm's
_ROUGH_SPREAD = np.array([1.0, 0.2, 1.0, 1.0])
_DIFFERENCE = 1e-5


@kernel
def _survey(target: Target, logit_tau: float, position: Array) -> tuple[float, Array, Array]:
    """The gauges' total log density, their scores and their gradients."""
    total, score, gradient = 0.0, np.zeros((len(position), 5)), np.zeros((len(position), 4))
    for gauge in range(len(position)):
        evaluate(target, gauge, position[gauge], score[gauge])
        total += gauge_density(target.beta_prior, logit_tau, position[gauge], score[gauge], gradient[gauge])
    return total, score, gradient


def _prior_logit_tau(target: Target) -> float:
    return math.log(target.beta_prior[2] / target.beta_prior[3])


def common_mode(target: Target) -> Array:
    """Positions that share η, α and β, with each gauge's γ in proportion to its events."""
    counts = np.diff(target.line.start) + 0.5
    own = np.zeros((len(counts), 4))
    own[:, 0] = np.log(counts) - target.log_length
    level, ceiling = own[:, 0].mean(), math.log(target.beta_prior[0])
    own[:, 0] -= level
    mean = np.append(target.trend_mean[:, 0], 0)
    precision = np.append(1 / (target.trend_variance[:, 0] + 1e-3), 0)

    def cost(shared: Array) -> tuple[float, Array]:
        total, _, gradient = _survey(target, _prior_logit_tau(target), own + shared)
        pull = precision * (shared - mean)
        return (pull @ (shared - mean) / 2 - total if math.isfinite(total) else 1e300), pull - gradient.sum(axis=0)

    bounds = [(level - 15, level + 15), (-1.5, 1), (ceiling - 12, ceiling - 0.05), (-10, 2)]
    guesses = [[level - 0.3, 0, ceiling + math.log(0.3 * z), math.log(0.7 * z)] for z in _MEMORY_GUESSES]
    options = {"ftol": 1e-7}
    trials = [minimize(cost, guess, jac=True, method="L-BFGS-B", bounds=bounds, options=options) for guess in guesses]
    return own + min(trials, key=lambda trial: trial.fun).x


def first_surrogate(target: Target, mode: Array) -> Surrogate:
    """Each gauge's second-order expansion at `mode`."""
    tau = _prior_logit_tau(target)
    slope = _survey(target, tau, mode)[2]
    nudged = np.stack([_survey(target, tau, mode + _DIFFERENCE * axis)[2] for axis in np.eye(4)], axis=1)
    curvature = (slope[:, None] - nudged) / _DIFFERENCE + np.diag([0, 0, 0, 1])
    return make_surrogate(mode, slope, curvature, np.tile(np.diag(_ROUGH_SPREAD), (len(mode), 1, 1)))


def scattered_start(target: Target, separation: Array, mode: Array, rng: Generator) -> State:
    """One chain's first state. The chains start apart, so that R-hat can tell whether they have met."""
    prior = target.covariance_prior
    log_variance = np.minimum(np.log([0.1, 0.003, 0.1]) + rng.standard_normal(3), prior[:, 2])
    log_decay = np.clip(rng.normal(-math.log(separation.mean() + 10), 1.5, 3), prior[:, 5], prior[:, 6])
    covariance = np.column_stack([log_variance, log_decay])
    precision = np.empty((3, *target.separation.shape))
    if precision.size and not all(fill_precision(target, k, covariance[k], precision[k]) for k in range(3)):
        raise PluviscopeError(
            say(
                "These priors give a covariance between the gauges that cannot be factorised. "
                "Lower intercept_variance and slope_variance, or raise variance_max."
            )
        )
    position = mode + rng.standard_normal(4) * [0.1, 0.01, 0.2, 0.2]
    position[:, 2] = np.minimum(position[:, 2], math.log(target.beta_prior[0]) - 0.05)
    # Gauges at one spot share their values under the prior, and a chain that starts otherwise could not leave.
    position = position[np.argmax(separation < 1e-3, axis=1)]
    logit_tau = _prior_logit_tau(target) + rng.normal(0, 0.3)
    score = _survey(target, logit_tau, position)[1]
    return State(position, score, covariance, precision, np.array([logit_tau]), np.array([math.log(0.3)]))

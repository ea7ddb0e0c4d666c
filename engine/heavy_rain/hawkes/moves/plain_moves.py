"""Plain Metropolis moves. They keep the chains mixing where few events leave the posterior far from Gaussian."""

import math

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.heavy_rain.hawkes.moves.field_moves import accepts
from engine.heavy_rain.hawkes.target import State, Target, beta_shapes, decay_rate, evaluate, gauge_density
from engine.numerics.compiled import kernel
from engine.numerics.lapack import assign

_TAU_STEPS = 6
_TAIL = 2.0  # deviations below its mean, where the lower tail of y begins
_VAGUE_DECAY, _VAGUE_DECAY_STEPS = 0.45, 8  # a y this uncertain is far from Gaussian, and its few events cost little


@kernel
def any_size(rng: Generator) -> float:
    """A symmetric step whose size spans two orders of magnitude, so that it needs no tuning."""
    return rng.standard_normal() * math.exp(rng.standard_normal())


@kernel
def _log_count(target: Target, gauge: int, position: Array) -> float:
    """The logarithm of the expected number of events, over γ."""
    alpha = math.exp(position[2])
    beta = decay_rate(alpha, position[3], target.beta_prior[0])
    return math.exp(position[1]) * target.log_length[gauge] - math.log1p(-alpha / beta)


@kernel
def _step(target: Target, gauge: int, axis: int, size: float, keeps_count: bool, position: Array) -> None:
    """Step along one axis. γ may make up for it, so that the expected count stays: a shear, whose Jacobian is 1."""
    before = _log_count(target, gauge, position)
    position[axis] += size
    if keeps_count:
        position[0] += before - _log_count(target, gauge, position)


@kernel
def offer(target: Target, state: State, first: int, position: Array, log_ratio: float, rng: Generator) -> bool:
    """Offer new positions to the gauges from `first` on, one for each row of `position`. True if taken.

    Under the sparse prior, any change of the fields' density must be in `log_ratio`.
    """
    count, tau = len(position), state.logit_tau[0]
    score, gradient = np.empty((count, 5)), np.empty(4)
    for row in range(count):
        gauge = first + row
        evaluate(target, gauge, position[row], score[row])
        log_ratio += gauge_density(target.beta_prior, tau, position[row], score[row], gradient)
        log_ratio -= gauge_density(target.beta_prior, tau, state.position[gauge], state.score[gauge], gradient)
        for process in range(3):
            change, pull = position[row, process] - state.position[gauge, process], 0.0
            for other in range(state.precision.shape[1]):
                old = state.position[other, process]
                new = position[other - first, process] if first <= other < first + count else old
                pull += state.precision[process, gauge, other] * ((old + new) / 2 - target.field_mean[process, other])
            log_ratio -= change * pull
    if not accepts(log_ratio, rng):
        return False
    assign(state.position[first : first + count], position)
    assign(state.score[first : first + count], score)
    return True


@kernel
def move_gauges(target: Target, state: State, axis: int, rng: Generator) -> None:
    """Move each gauge in turn along one axis."""
    for gauge in range(len(state.position)):
        position = state.position[gauge : gauge + 1].copy()
        size = any_size(rng) / (1.0 if axis == 3 else math.sqrt(state.precision[axis, gauge, gauge] + 0.3))
        _step(target, gauge, axis, size, rng.random() < 0.5, position[0])
        offer(target, state, gauge, position, 0.0, rng)


@kernel
def _usual_decay(curvature: Array, linear: Array, gauge: int, position: Array) -> tuple[float, float]:
    """The mean and the deviation that the surrogate gives to a gauge's y, at its other coordinates."""
    of_y, pull = curvature[gauge, 3], linear[gauge, 3]
    for process in range(3):
        pull -= of_y[process] * position[gauge, process]
    return pull / of_y[3], 1 / math.sqrt(of_y[3])


@kernel
def move_low_decays(target: Target, state: State, curvature: Array, linear: Array, rng: Generator) -> None:
    """Draw afresh, within its lower tail, each y that is there.

    As β nears α the density of y falls only as eʸ. One gauge far down that tail would stop every move that the
    surrogate guides, for all gauges. This brings it back to the tail's edge, and costs nothing while none is there.
    """
    for gauge in range(len(state.position)):
        mean, spread = _usual_decay(curvature, linear, gauge, state.position)
        edge = mean - _TAIL * spread
        if state.position[gauge, 3] < edge:
            position = state.position[gauge : gauge + 1].copy()
            position[0, 3] = edge + math.log(rng.random())
            offer(target, state, gauge, position, state.position[gauge, 3] - position[0, 3], rng)


@kernel
def move_decays(target: Target, state: State, curvature: Array, linear: Array, rng: Generator) -> None:
    """Move each gauge's y alone: in turn afresh, from a Student's t about the surrogate's mean, and by a step."""
    for gauge in range(len(state.position)):
        mean, spread = _usual_decay(curvature, linear, gauge, state.position)
        for step in range(_VAGUE_DECAY_STEPS if spread > _VAGUE_DECAY else 2):
            position, log_ratio = state.position[gauge : gauge + 1].copy(), 0.0
            if step % 2:
                position[0, 3] += 2 * spread * any_size(rng)
            else:
                old, new = (position[0, 3] - mean) / spread, rng.standard_t(4)
                position[0, 3], log_ratio = mean + spread * new, 2.5 * math.log((4 + new**2) / (4 + old**2))
            offer(target, state, gauge, position, log_ratio, rng)


@kernel
def move_trend(target: Target, state: State, process: int, rng: Generator) -> None:
    """Raise or tilt a whole field."""
    position = state.position.copy()
    term = max(int(4 * rng.random()) - 1, 0)
    size = any_size(rng) * math.sqrt(target.trend_variance[process, term]) / (4 if process == 2 else 20)
    keeps_count = rng.random() < 0.8
    for gauge in range(len(position)):
        _step(target, gauge, process, size * target.design[gauge, term], keeps_count, position[gauge])
    offer(target, state, 0, position, 0.0, rng)


@kernel
def _tau_density(target: Target, logit_tau: float, position: Array, score: Array) -> float:
    """The log density of everything that τ or any y enters."""
    prior, gradient = target.beta_prior, np.empty(4)
    first, second = beta_shapes(prior, logit_tau)
    total = prior[2] * math.log(first) + prior[3] * math.log(second)
    total -= len(position) * (math.lgamma(first) + math.lgamma(second))
    for gauge in range(len(position)):
        total += gauge_density(prior, logit_tau, position[gauge], score[gauge], gradient)
    return total


@kernel
def move_tau(target: Target, state: State, carries_y: bool, rng: Generator) -> None:
    """Move τ alone, or once with every y carried as its prior would carry it."""
    position, score = state.position.copy(), state.score.copy()
    density = _tau_density(target, state.logit_tau[0], position, score)
    scale = 1.5 if carries_y else 2 / math.sqrt(len(position))
    for _ in range(1 if carries_y else _TAU_STEPS):
        size = scale * any_size(rng)
        if carries_y:
            for gauge in range(len(position)):
                position[gauge, 3] += size
                evaluate(target, gauge, position[gauge], score[gauge])
        proposed = _tau_density(target, state.logit_tau[0] + size, position, score)
        if accepts(proposed - density, rng):
            state.logit_tau[0] += size
            density = proposed
            assign(state.position, position)
            assign(state.score, score)

"""The chains of the Weibull–Hawkes model: one sweep of the moves, the warm-up, and the draws that are kept."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.heavy_rain.hawkes import start
from engine.heavy_rain.hawkes.moves import field_moves, plain_moves, wave
from engine.heavy_rain.hawkes.moves.landmarks import learn_landmarks
from engine.heavy_rain.hawkes.moves.surrogate import Surrogate, lift, raised, refit_surrogate
from engine.heavy_rain.hawkes.moves.walls import Walls
from engine.heavy_rain.hawkes.priors import PROCESSES, WAVE
from engine.heavy_rain.hawkes.target import State, Target, fill_gradients
from engine.numerics.compiled import has_code, kernel
from engine.numerics.lapack import assign
from engine.numerics.mcmc import Sweeper
from engine.numerics.references import by_reference
from engine.spatial.kriging import NUGGET

_ACCEPTANCE, _ACCEPTANCE_WITH_WALLS = 0.85, 0.7  # to which the Hamiltonian step is tuned
_SMOOTH_LOG_STEP = math.log(0.4)  # a Hamiltonian step this long shows that the surrogate is close to the posterior


@by_reference
class Trace(NamedTuple):
    """A stretch of one chain, with a row for each sweep."""

    position: Array
    gradient: Array
    covariance: Array
    trend: Array
    logit_tau: Array
    wave: Array

    @classmethod
    def empty(cls, target: Target, sweeps: int) -> "Trace":
        """Room for some sweeps."""
        n = len(target.design)
        return cls(*(np.zeros((sweeps, *shape)) for shape in [(n, 4), (n, 4), (3, 2), (3, 3), (), target.wave.shape]))


@kernel
def _tune(state: State, change: float) -> None:
    """Change the log of the Hamiltonian step. NaN means that the move was not tried."""
    if not math.isnan(change):
        log_step = state.log_step[0] + change
        state.log_step[0] = -5.0 if log_step < -5 else 0.5 if log_step > 0.5 else log_step


@kernel
def _record(target: Target, state: State, rng: Generator, trace: Trace, sweep: int) -> None:
    """Fill a row of `trace`. Its trends are only standard normal values, until `_draw_trends`."""
    assign(trace.wave[sweep], target.wave)
    assign(trace.position[sweep], state.position)
    assign(trace.covariance[sweep], state.covariance)
    trace.logit_tau[sweep] = state.logit_tau[0]
    for term in range(9):
        trace.trend[sweep, term // 3, term % 3] = rng.standard_normal()
    fill_gradients(target, state, trace.gradient[sweep])


@kernel
def _advance(target: Target, surrogate: Surrogate, state: State, tuning: float, rng: Generator, trace: Trace) -> None:
    """Fill `trace` with sweeps of model A or C. `tuning` is how fast the step adapts: 0 after the warm-up."""
    for sweep in range(len(trace.position)):
        effort = 1.0 if state.log_step[0] < _SMOOTH_LOG_STEP else 0.05
        for process in range(2 + target.excites):
            if rng.random() < effort:
                field_moves.move_covariance_alone(target, surrogate, state, process, rng)
                plain_moves.move_trend(target, state, process, rng)
                plain_moves.move_gauges(target, state, process, rng)
            field_moves.move_covariance_with_field(target, surrogate, state, process, rng)
        if target.excites and rng.random() < 3 * effort:
            plain_moves.move_gauges(target, state, 3, rng)
        _tune(state, tuning * (field_moves.move_hamiltonian(target, surrogate, state, None, rng) - _ACCEPTANCE))
        if target.excites:
            plain_moves.move_low_decays(target, state, surrogate.curvature, surrogate.linear, rng)
            if rng.random() < effort:
                plain_moves.move_tau(target, state, True, rng)
            plain_moves.move_tau(target, state, False, rng)
        _record(target, state, rng, trace, sweep)


@kernel
def _advance_with_wave(
    target: Target,
    learnt: Surrogate,
    lifted: Surrogate,
    walls: Walls,
    state: State,
    tuning: float,
    rng: Generator,
    trace: Trace,
) -> None:
    """The same for model B. Its likelihood's shape goes with γ/δ, so that is what the surrogate has `learnt`."""
    for sweep in range(len(trace.position)):
        lift(learnt, math.log(target.wave[0]), lifted)
        for process in range(2):
            if rng.random() < 0.25:
                plain_moves.move_trend(target, state, process, rng)
                plain_moves.move_gauges(target, state, process, rng)
            for _ in range(2 - process):  # the walls often stop this move, and γ's most often
                field_moves.move_covariance_with_field(target, lifted, state, process, rng)
        acceptance = field_moves.move_hamiltonian(target, lifted, state, walls, rng)
        _tune(state, tuning * (acceptance - _ACCEPTANCE_WITH_WALLS))
        for process in range(2):
            field_moves.move_covariance_alone(target, lifted, state, process, rng)
        wave.move_wave(target, learnt.waves, state, np.zeros(2), rng)
        _record(target, state, rng, trace, sweep)


def is_compiled(seasonal: bool) -> bool:
    """Whether the sweeps start without a wait."""
    return has_code(_advance_with_wave if seasonal else _advance)


def learn_surrogate(trace: dict[str, Array], previous: Surrogate) -> Surrogate:
    """The surrogate of a window of the warm-up."""
    names = ("position", "gradient", "covariance", "wave")
    positions, gradients, covariances, waves = (np.concatenate(list(trace[name])) for name in names)
    if waves.size:
        positions[..., 0] -= np.log(waves[:, :1])
    learnt = refit_surrogate(positions, gradients, previous)._replace(covariances=learn_landmarks(covariances))
    return learnt._replace(waves=learn_landmarks(waves[:, None])) if waves.size else learnt


def named_draws(target: Target, trace: dict[str, Array]) -> dict[str, Array]:
    """The model's parameters, by chain and draw."""
    gamma, eta, alpha, u = np.exp(np.moveaxis(trace["position"], -1, 0))
    draws = {"gamma": gamma, "eta": eta, "alpha": alpha}
    draws["beta"] = alpha - (target.beta_prior[0] - alpha) * np.expm1(-u)
    draws["tau"] = 1 / (1 + np.exp(-trace["logit_tau"]))
    for process, name in enumerate(PROCESSES):
        draws[f"{name}_trend"] = trace["trend"][:, :, process]
        draws[f"{name}_variance"] = np.exp(trace["covariance"][:, :, process, 0])
        draws[f"{name}_decay"] = np.exp(trace["covariance"][:, :, process, 1])
    if not target.excites:
        draws = {name: values for name, values in draws.items() if name.startswith(("gamma", "eta"))}
    return draws | dict(zip(WAVE, np.moveaxis(trace["wave"], -1, 0), strict=False))


def _draw_trends(target: Target, trace: Trace, process: int) -> None:
    """Turn the standard normal values in `trace.trend` into draws of Ψ, each given its sweep's field."""
    variance, decay = np.exp(trace.covariance[:, process].T)[..., None, None]
    factor = np.linalg.cholesky(variance * np.exp(-decay * target.separation) + NUGGET * np.eye(len(target.design)))
    design = np.broadcast_to(target.design, (len(factor), *target.design.shape))
    white = np.linalg.solve(factor, np.concatenate([design, trace.position[..., process, None]], axis=2))
    products, prior = white[..., :3].mT @ white, 1 / target.trend_variance[process]
    precision = products[..., :3] + np.diag(prior)
    pull = products[..., 3:] + (prior * target.trend_mean[process])[:, None]
    noise = np.linalg.cholesky(precision) @ trace.trend[:, process, :, None]
    trace.trend[:, process] = np.linalg.solve(precision, pull + noise)[..., 0]


def _sweeps(
    target: Target, surrogate: Surrogate, chain: tuple[State, Array, Generator], sweeps: int, tuning: float
) -> dict[str, Array]:
    state, own_wave, rng = chain
    target = wave.with_wave(target, own_wave)
    trace = Trace.empty(target, sweeps)
    if len(own_wave):
        walls = Walls.empty(len(state.position))
        _advance_with_wave(target, surrogate, raised(surrogate, 0.0), walls, state, tuning, rng, trace)
    else:
        _advance(target, surrogate, state, tuning, rng, trace)
    if not tuning:  # the warm-up has no use for them
        for process in range(2 + target.excites):
            _draw_trends(target, trace, process)
    return trace._asdict()


class HawkesSampler:
    """Chains on one target, in the form that `engine.compute.chains` runs."""

    def __init__(self, target: Target, generators: Sequence[Generator], seasonal: bool = False) -> None:
        self._target, self.chains = target, []
        mode = start.common_mode(target)
        self._surrogate = start.first_surrogate(target, mode)
        for rng in generators:
            state = start.scattered_start(target, target.separation, mode, rng)
            self.chains.append((state, wave.first_wave(target, state, rng) if seasonal else np.empty(0), rng))
        if seasonal:
            self._surrogate = raised(self._surrogate, -math.log(self.chains[0][1][0]))

    @property
    def sweeper(self) -> Sweeper:
        return partial(_sweeps, self._target, self._surrogate)

    def adapt(self, trace: dict[str, Array]) -> None:
        """Learn from a window of the warm-up."""
        self._surrogate = learn_surrogate(trace, self._surrogate)

    def parameters(self, trace: dict[str, Array]) -> dict[str, Array]:
        """The model's parameters, by chain and draw."""
        return named_draws(self._target, trace)

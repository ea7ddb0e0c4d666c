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
from engine.heavy_rain.hawkes.moves.surrogate import Surrogate, lift, raised, refit_surrogate
from engine.heavy_rain.hawkes.priors import PROCESSES, WAVE
from engine.heavy_rain.hawkes.target import State, Target, fill_covariance, fill_gradients
from engine.numerics.compiled import has_code, kernel
from engine.numerics.lapack import assign, cholesky, solve_lower, solve_upper
from engine.numerics.mcmc import Sweeper
from engine.numerics.references import by_reference

_WANTED_ACCEPTANCE = 0.75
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
        return cls(*(np.empty((sweeps, *shape)) for shape in [(n, 4), (n, 4), (3, 2), (3, 3), (), target.wave.shape]))


@kernel
def _draw_trend(target: Target, state: State, process: int, rng: Generator, trend: Array) -> None:
    """Fill `trend` with a draw of Ψ given its field."""
    n = len(state.position)
    factor, columns, precision = np.zeros((n, n)), np.empty((4, n)), np.empty((3, 3))
    fill_covariance(target.separation, state.covariance[process, 0], state.covariance[process, 1], factor, factor)
    cholesky(factor)
    for term in range(4):
        for gauge in range(n):
            columns[term, gauge] = target.design[gauge, term] if term < 3 else state.position[gauge, process]
        solve_lower(factor, columns[term])
    for i in range(3):
        trend[i] = target.trend_mean[process, i] / target.trend_variance[process, i]
        for j in range(3):
            precision[i, j] = (i == j) / target.trend_variance[process, i]
        for gauge in range(n):
            trend[i] += columns[i, gauge] * columns[3, gauge]
            for j in range(3):
                precision[i, j] += columns[i, gauge] * columns[j, gauge]
    cholesky(precision)
    solve_lower(precision, trend)
    for i in range(3):
        trend[i] += rng.standard_normal()
    solve_upper(precision, trend)


@kernel
def _advance(
    target: Target, learnt: Surrogate, surrogate: Surrogate, state: State, tuning: float, rng: Generator, trace: Trace
) -> None:
    """Fill `trace` with sweeps. `tuning` is how fast the Hamiltonian step adapts: 0 after the warm-up.

    With a wave, the likelihood's shape goes with γ/δ, so that is what the surrogate has `learnt`.
    """
    for sweep in range(len(trace.position)):
        if len(target.wave):
            lift(learnt, math.log(target.wave[0]), surrogate)
        effort = 1.0 if state.log_step[0] < _SMOOTH_LOG_STEP else 0.1
        for process in range(2 + target.excites):
            if rng.random() < effort:
                field_moves.move_covariance_alone(target, state, process, rng)
                plain_moves.move_trend(target, state, process, rng)
                plain_moves.move_gauges(target, state, process, rng)
            if len(target.wave) == 0 or rng.random() < 0.2:  # it knows nothing of the walls, which often stop it
                field_moves.move_covariance_with_field(target, surrogate, state, process, rng)
        if target.excites and rng.random() < 3 * effort:
            plain_moves.move_gauges(target, state, 3, rng)
        acceptance = field_moves.move_hamiltonian(target, surrogate, state, rng)
        if len(target.wave):
            wave.move_wave(target, state, np.zeros(2), rng)
            for step in range(8):
                field_moves.move_covariance_alone(target, state, step % 2, rng)
        for carries_y in (True, False):
            if target.excites and (not carries_y or rng.random() < effort):
                plain_moves.move_tau(target, state, carries_y, rng)
        if not math.isnan(acceptance):
            state.log_step[0] = min(max(state.log_step[0] + tuning * (acceptance - _WANTED_ACCEPTANCE), -5.0), 0.5)

        assign(trace.wave[sweep], target.wave)
        assign(trace.position[sweep], state.position)
        assign(trace.covariance[sweep], state.covariance)
        trace.logit_tau[sweep] = state.logit_tau[0]
        for process in range(3):
            _draw_trend(target, state, process, rng, trace.trend[sweep, process])
        fill_gradients(target, state, trace.gradient[sweep])


def is_compiled() -> bool:
    """Whether the sweeps start without a wait."""
    return has_code(_advance)


def learn_surrogate(trace: dict[str, Array], previous: Surrogate) -> Surrogate:
    """The surrogate of a window of the warm-up."""
    positions, gradients = (np.concatenate(list(trace[name])) for name in ("position", "gradient"))
    if trace["wave"].size:
        positions[..., 0] -= np.log(trace["wave"][..., 0]).reshape(-1, 1)
    return refit_surrogate(positions, gradients, previous)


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


def _sweeps(
    target: Target, surrogate: Surrogate, chain: tuple[State, Array, Generator], sweeps: int, tuning: float
) -> dict[str, Array]:
    state, own_wave, rng = chain
    target = wave.with_wave(target, own_wave)
    trace = Trace.empty(target, sweeps)
    _advance(target, surrogate, raised(surrogate, 0.0), state, tuning, rng, trace)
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

"""The chains of the paper's models under the nearest-neighbour prior."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.heavy_rain.hawkes import start
from engine.heavy_rain.hawkes.moves import plain_moves, wave
from engine.heavy_rain.hawkes.moves.surrogate import Surrogate, raised
from engine.heavy_rain.hawkes.sampler import Trace, learn_surrogate, named_draws
from engine.heavy_rain.hawkes.sparse.density import SparseDensity
from engine.heavy_rain.hawkes.sparse.proposals import SharedRoughness
from engine.heavy_rain.hawkes.sparse.walls import between_walls
from engine.heavy_rain.hawkes.target import State, Target, fill_gradients
from engine.numerics.mcmc import Sweeper
from engine.spatial.sparse import moves
from engine.spatial.sparse.graph import NEIGHBOURS, Graph, Table, make_graph, make_table
from engine.spatial.sparse.nearby import Nearby
from engine.spatial.sparse.proposals import Proposal, Proposer

_DIRECTIONS = np.array([[1.0, 0.0], [0.0, 2.0], [-2.0, 2.0]])  # σ², φ, and the ridge where σ²φ stays fixed
_SHARED_STEPS, _ALPHA_STEPS, _HELD_STEPS = 10, 3, 4


class _Shared(NamedTuple):
    graph: Graph
    table: Table
    surrogate: Surrogate
    centre: Array  # of the positions
    trend_centre: Array
    proposals: tuple[Proposal, ...]  # by process
    roughness: SharedRoughness


@dataclass
class _Chain:
    state: State
    trend: Array  # by term and process
    rng: Generator
    wave: Array


def _sweep(target: Target, shared: _Shared, chain: _Chain, tuning: float) -> None:
    state, rng, lift = chain.state, chain.rng, math.log(target.wave[0]) if len(target.wave) else 0.0
    centre = np.vstack([shared.centre[:, :3], shared.trend_centre])
    centre[:-2, 0] += lift
    surrogate = raised(shared.surrogate, lift)
    density = SparseDensity(target, surrogate, shared.graph, shared.table, centre, state)
    form = density.form(state.covariance.ravel())
    point = density.scored(np.vstack([state.position[:, :3], chain.trend]), state.position, state.score)
    assert form is not None
    for proposal in shared.proposals * (_HELD_STEPS if len(target.wave) else 0):
        form = moves.move_covariance_alone(density, form, point, proposal, rng)
    gaussian = moves.approximate(density, form)
    walks: list[Sequence[Proposer]] = [
        [*shared.proposals[:2], *[shared.roughness] * _SHARED_STEPS],
        shared.proposals[2:] * _ALPHA_STEPS,
    ]
    direct: Sequence[Proposer] = [*shared.proposals, shared.roughness] if tuning else []
    for proposer in direct:
        gaussian, point = moves.move_covariance_directly(density, gaussian, point, proposer, rng)
    for walk in walks:
        gaussian, point = moves.move_covariance(density, gaussian, point, walk, rng)
    travel = (
        between_walls(target, surrogate, shared.graph, gaussian, point.fields) if len(target.wave) else moves.rotate
    )
    if travel is not None:
        point, acceptance = moves.move_fields(density, gaussian, point, state.log_step[0], rng, travel)
        state.log_step[0] = moves.tuned(state.log_step[0], acceptance, tuning)
    state.position[:], state.score[:] = point.details
    state.covariance[:], chain.trend = gaussian.form.covariance.reshape(3, 2), point.fields[-3:].copy()
    # Even an idle y must move: it follows the fields, so its prior would pull at them if it were left at one offset.
    plain_moves.move_decays(target, state, surrogate.curvature, surrogate.linear, rng)
    if target.excites:
        plain_moves.move_tau(target, state, False, rng)
    if len(target.wave):
        level = np.array([chain.trend[0, 0] - target.trend_mean[0, 0], 1 / target.trend_variance[0, 0]])
        wave.move_wave(target, surrogate.waves, state, level, rng)
        chain.trend[0, 0] = target.trend_mean[0, 0] + level[0]


def _sweeps(target: Target, shared: _Shared, chain: _Chain, sweeps: int, tuning: float) -> dict[str, Array]:
    target, state = wave.with_wave(target, chain.wave), chain.state
    trace = Trace.empty(target, sweeps)
    for row in range(sweeps):
        _sweep(target, shared, chain, tuning)
        gradient = np.empty((len(state.position), 4))
        fill_gradients(target, state, gradient)
        now = state.position, gradient, state.covariance, chain.trend.T, state.logit_tau[0], target.wave
        for column, values in zip(trace, now, strict=True):
            column[row] = values
    return trace._asdict()


class SparseHawkesSampler:
    """Chains in the form that `engine.compute.chains` runs. Ψ is drawn with the fields."""

    def __init__(
        self,
        target: Target,
        separation: Array,
        generators: Sequence[Generator],
        seasonal: bool = False,
        neighbours: int = NEIGHBOURS,
    ) -> None:
        nearby, mode, prior = Nearby(separation), start.common_mode(target), target.covariance_prior
        self._target, self.chains = target, []
        for rng in generators:
            state = start.scattered_start(target, separation, mode, rng)
            own = wave.first_wave(target, state, rng) if seasonal else np.empty(0)
            self.chains.append(_Chain(state, self._trend_of(state.position), rng, own))
        lift = math.log(self.chains[0].wave[0]) if seasonal else 0.0
        centre = mode - [lift, 0, 0, 0]
        self._shared = _Shared(
            make_graph(nearby, 3, 3, neighbours),
            make_table(nearby, target.design, prior[:, 5].min(), prior[:, 6].max(), neighbours),
            raised(start.first_surrogate(target, mode), -lift),
            centre,
            self._trend_of(centre),
            tuple(Proposal(2 * process + np.arange(2), _DIRECTIONS) for process in range(2 + target.excites)),
            SharedRoughness(2 * math.log(max(target.log_length.mean(), 1))),
        )

    def _trend_of(self, position: Array) -> Array:
        return np.vstack([position[:, :3].mean(axis=0), np.zeros((2, 3))])

    @property
    def sweeper(self) -> Sweeper:
        return partial(_sweeps, self._target, self._shared)

    def adapt(self, trace: dict[str, Array]) -> None:
        """Learn from a window of the warm-up."""
        centre, trend = trace["position"].mean(axis=(0, 1)), trace["trend"].mean(axis=(0, 1)).T
        lift = np.log(trace["wave"][..., 0]).mean() if trace["wave"].size else 0.0
        centre[:, 0] -= lift
        trend[0, 0] -= lift
        covariance = trace["covariance"].reshape(*trace["covariance"].shape[:2], -1)
        self._shared = self._shared._replace(
            surrogate=learn_surrogate(trace, self._shared.surrogate),
            centre=centre,
            trend_centre=trend,
            proposals=tuple(proposal.learnt(covariance) for proposal in self._shared.proposals),
            roughness=self._shared.roughness.learnt(covariance),
        )

    def parameters(self, trace: dict[str, Array]) -> dict[str, Array]:
        """The model's parameters, by chain and draw."""
        return named_draws(self._target, trace)

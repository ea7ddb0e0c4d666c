"""Simulation-based calibration (Talts et al. 2018), and the same idea for each move by itself."""

from dataclasses import replace

import numba
import numpy as np
import pytest

from engine.heavy_rain.hawkes import start
from engine.heavy_rain.hawkes.moves import field_moves, plain_moves
from engine.heavy_rain.hawkes.moves.landmarks import learn_landmarks
from engine.heavy_rain.hawkes.sampler import HawkesSampler
from engine.heavy_rain.hawkes.target import State, evaluate, fill_precision, make_target
from tests.support import joint

pytestmark = pytest.mark.slow

KEPT, THIN = 39, 4


def ranks(replicates, end, fitted_priors):
    """Where each true value falls among the posterior draws from its own records."""
    rng, rows = np.random.default_rng(end), []
    for _ in range(replicates):
        truth = joint.draw_parameters(rng)
        target = make_target(joint.draw_records(rng, truth, end), joint.STATIONS, fitted_priors)
        sampler = HawkesSampler(target, rng.spawn(1))
        chain = sampler.chains[0]
        for sweeps in (25, 50):
            sampler.adapt({name: values[None] for name, values in sampler.sweeper(chain, sweeps, 0.3).items()})
        sampler.sweeper(chain, 20, 0.1)
        draws = sampler.parameters({k: v[None, ::THIN] for k, v in sampler.sweeper(chain, KEPT * THIN, 0.0).items()})
        for values in (truth, draws):
            values["share"] = values["alpha"] / values["beta"]
            values["count"] = values["gamma"] * end ** values["eta"] / (1 - values["share"])
        rows.append(np.concatenate([np.ravel((draws[name][0] < truth[name]).sum(axis=0)) for name in truth]))
    return np.array(rows)


@pytest.mark.parametrize("end", [30, 600], ids=["a few events", "a hundred events"])
def test_true_values_rank_uniformly(end):
    p_values = joint.uniformity(ranks(150, end, joint.PRIORS), KEPT)
    assert p_values.min() > 0.01 / p_values.size


def test_calibration_notices_a_wrong_prior():
    p_values = joint.uniformity(ranks(100, 30, replace(joint.PRIORS, tau_a=6)), KEPT)
    assert p_values.min() < 0.01 / p_values.size


@pytest.fixture(scope="module")
def exact_draws():
    """A draw from the prior is an exact draw from the posterior of the records that it made."""
    rng, cases = np.random.default_rng(5), []
    for _ in range(700):
        truth = joint.draw_parameters(rng)
        target = make_target(joint.draw_records(rng, truth, 80), joint.STATIONS, joint.PRIORS)
        y = np.log(-np.log((joint.PRIORS.beta_max - truth["beta"]) / (joint.PRIORS.beta_max - truth["alpha"])))
        position = np.column_stack([*np.log([truth["gamma"], truth["eta"], truth["alpha"]]), y])
        covariance = np.log([[truth[f"{k}_variance"], truth[f"{k}_decay"]] for k in ("gamma", "eta", "alpha")])
        logit_tau = np.log([truth["tau"] / (1 - truth["tau"])])
        state = State(position, np.empty((4, 5)), covariance, np.empty((3, 4, 4)), logit_tau, np.log([0.25]))
        for gauge in range(4):
            evaluate(target, gauge, position[gauge], state.score[gauge])
        for process in range(3):
            fill_precision(target, process, covariance[process], state.precision[process])
        cases.append((target, start.first_surrogate(target, start.common_mode(target)), state))
    # Landmarks that lie to one side would pull the draws there, if a leap were not corrected for it.
    aside = learn_landmarks(np.array([state.covariance for *_, state in cases]) + 0.5)
    return [(target, surrogate._replace(covariances=aside), state) for target, surrogate, state in cases]


MOVES = ["covariance alone", "covariance with field", "hamiltonian", "gauges", "trend", "tau", "low decays"]


@numba.njit  # as one function they compile once; and it is never cached, so it cannot hold a move's old code
def repeat(move, target, surrogate, state, rng):
    for k in range(24):
        if move == 0:
            field_moves.move_covariance_alone(target, surrogate, state, k % 3, rng)
        elif move == 1:
            field_moves.move_covariance_with_field(target, surrogate, state, k % 3, rng)
        elif move == 2:
            field_moves.move_hamiltonian(target, surrogate, state, None, rng)
        elif move == 3:
            plain_moves.move_gauges(target, state, k % 4, rng)
        elif move == 4:
            plain_moves.move_trend(target, state, k % 3, rng)
        elif move == 5:
            plain_moves.move_tau(target, state, k % 2 == 0, rng)
        else:  # a surrogate that expects too high a y puts most gauges in the tail
            linear = surrogate.linear.copy()
            for gauge in range(len(linear)):
                linear[gauge, 3] += 3 * surrogate.curvature[gauge, 3, 3] ** 0.5
            plain_moves.move_low_decays(target, state, surrogate.curvature, linear, rng)


def statistics(state):
    values = np.concatenate([state.position.mean(axis=0), state.covariance.ravel(), state.logit_tau])
    return np.concatenate([values, values**2, state.position.var(axis=0), [state.score[:, 0].sum()]])


@pytest.mark.parametrize("move", MOVES)
def test_each_move_keeps_the_posterior(exact_draws, move):
    rng, changes = np.random.default_rng(6), []
    for target, surrogate, exact in exact_draws:
        state = State(*(values.copy() for values in exact))
        repeat(MOVES.index(move), target, surrogate, state, rng)
        changes.append(statistics(state) - statistics(exact))
    changes = np.array(changes)
    assert (changes != 0).any(axis=1).mean() > 0.9
    moved = changes[:, changes.std(axis=0) > 1e-9]
    assert np.abs(moved.mean(axis=0) / moved.std(axis=0) * np.sqrt(len(moved))).max() < 4

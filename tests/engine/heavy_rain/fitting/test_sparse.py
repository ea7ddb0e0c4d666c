"""Fits under the sparse prior, against the dense samplers and against known truths."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from engine import Period, Sampling, find_events, fit_model, load_fit, predict, predict_map, save_fit
from engine.compute import chains
from engine.heavy_rain.fitting.models import MODELS
from engine.heavy_rain.hawkes.sparse.sampler import SparseHawkesSampler
from engine.heavy_rain.hawkes.target import evaluate, make_target
from engine.heavy_rain.regional.sparse import directions
from tests.support import joint, networks
from tests.support.climates import climate

pytestmark = pytest.mark.slow

SHORT = Sampling(2, 50, 20, 20)


def check_against_dense(events, model, priors):
    dense, sparse = (
        fit_model(events, model, priors=priors, sampling=Sampling(2, 80, 200, 200), sparse=each)
        for each in (False, True)
    )
    assert sparse.diagnostics.max_rhat < 1.2
    ratios = []
    for name in dense.posterior:
        one, other = dense.posterior[name], sparse.posterior[name]
        share = ((other < np.median(one, axis=(0, 1))).mean(axis=(0, 1)) - 0.5) * 2
        assert np.abs(share / np.sqrt(1 / dense.diagnostics.ess[name] + 1 / sparse.diagnostics.ess[name])).max() < 4.5
        widths = [np.ptp(np.quantile(each, [0.1, 0.9], axis=(0, 1)), axis=0) for each in (one, other)]
        ratios += list(np.ravel(widths[1] / widths[0]))
    assert np.median(ratios) == pytest.approx(1, abs=0.12)
    return dense.posterior, sparse.posterior


@pytest.mark.parametrize("model", MODELS)
def test_the_posterior_is_the_dense_one(model):
    events = find_events(climate(gauges=16, years=4, persistence=0.3, season=0.6, gaps=3)[0])
    check_against_dense(events, model, None if model == "regional" else "cautious")


def test_short_records_tie_level_and_trend_as_in_the_dense_posterior(monkeypatch):
    monkeypatch.setattr(directions, "_TOO_STIFF", np.inf)  # as among crowded gauges
    rng = np.random.default_rng(0)
    rain = networks.seasonal_rain(12, years=20)
    rain *= np.exp(rng.normal(0, 0.3, (12, 1)) + rng.normal(0, 0.3, (12, 1)) * np.linspace(-1, 1, rain.shape[1]))
    rain[:3, 2200:] = rain[3:6, :-2200] = np.nan
    priors = {"range_km": 1e4}  # so the gauges differ by their nuggets, which are what a move drags along
    dense, sparse = (
        [np.corrcoef(each["level"][..., k].ravel(), each["trend"][..., k].ravel())[0, 1] for k in range(6)]
        for each in check_against_dense(networks.events(rain), "regional", priors)
    )
    early_or_late = np.repeat([1, -1], 3)
    assert np.mean(early_or_late * dense) > 0.5
    assert np.mean(early_or_late * sparse) == pytest.approx(np.mean(early_or_late * dense), abs=0.1)


def test_a_sweep_keeps_the_hawkes_posterior():
    """A draw from the prior is an exact draw from the posterior of the records that it made."""
    rng, changes, names, ceiling = np.random.default_rng(5), [], ("gamma", "eta", "alpha"), joint.PRIORS.beta_max

    def statistics(chain):
        state = chain.state
        values = np.concatenate([state.position.mean(0), state.covariance.ravel(), state.logit_tau, chain.trend[0]])
        return np.concatenate([values, values**2, state.position.var(axis=0), [state.score[:, 0].sum()]])

    for _ in range(200):
        truth = joint.draw_parameters(rng)
        target = make_target(joint.draw_records(rng, truth, 80), joint.STATIONS, joint.PRIORS, sparse=True)
        sampler = SparseHawkesSampler(target, joint.STATIONS.separation, rng.spawn(1))
        state = (chain := sampler.chains[0]).state
        y = np.log(-np.log((ceiling - truth["beta"]) / (ceiling - truth["alpha"])))
        state.position[:] = np.column_stack([*np.log([truth[name] for name in names]), y])
        state.covariance[:] = np.log([[truth[f"{name}_variance"], truth[f"{name}_decay"]] for name in names])
        state.logit_tau[0] = np.log(truth["tau"] / (1 - truth["tau"]))
        chain.trend = np.column_stack([truth[f"{name}_trend"] for name in names])
        for gauge in range(4):
            evaluate(target, gauge, state.position[gauge], state.score[gauge])
        before = statistics(chain)
        sampler.sweeper(chain, 4, 0.0)
        changes.append(statistics(chain) - before)
    assert (np.array(changes) != 0).mean() > 0.9
    assert np.abs(np.mean(changes, axis=0) / np.std(changes, axis=0) * np.sqrt(len(changes))).max() < 4


@pytest.fixture(scope="module", params=["regional", "hawkes"])
def large(request):
    network, chance = climate(gauges=101, years=4, span=4, gaps=30)
    return fit_model(find_events(network), request.param, sampling=Sampling(2, 50, 32, 32)), chance


def test_a_large_network_takes_the_sparse_prior_and_keeps_it_on_disk(large, tmp_path):
    fit, chance = large
    save_fit(fit, tmp_path / "fit.nc")
    stations = fit.events.stations
    assert load_fit(tmp_path / "fit.nc").sparse
    found = [predict(fit, stations.latitude[k] + 0.01, stations.longitude[k]).annual.average.mean for k in range(4)]
    np.testing.assert_allclose(found, 365.25 * chance[:4].mean(axis=1), rtol=0.25)


def test_near_gauges_give_the_map_and_the_place_that_all_give(large):
    sparse, dense = large[0], replace(large[0], sparse=False)
    for period in (Period(), Period(2002)):
        one, other = (predict_map(fit, size=23, period=period) for fit in (sparse, dense))
        assert float((abs(one["heavy_days"] - other["heavy_days"]) / other["uncertainty"]).max()) < 0.2
        np.testing.assert_allclose(one["uncertainty"], other["uncertainty"], rtol=0.05)
    one, other = (predict(fit, -10.2, -49.6).annual.years for fit in (sparse, dense))
    np.testing.assert_allclose([year.mean for year in one], [year.mean for year in other], rtol=0.01)


@pytest.mark.parametrize("model", ["regional", "seasonal-poisson"])
def test_chains_that_travel_between_chunks_give_the_same_draws(monkeypatch, model):
    def elsewhere(work, chains, *_):
        return [pickle.loads(pickle.dumps(work))(pickle.loads(pickle.dumps(chain))) for chain in chains]

    events = networks.events(networks.seasonal_rain(3, years=2))
    first = fit_model(events, model, sampling=SHORT, sparse=True).posterior
    monkeypatch.setattr(chains, "spread", elsewhere)
    monkeypatch.setattr(chains, "_CHUNK_SECONDS", 0)
    np.testing.assert_equal(fit_model(events, model, sampling=SHORT, sparse=True).posterior, first)


@pytest.mark.parametrize("model", ["regional", "hawkes"])
@pytest.mark.parametrize("latitude", [[-10], [-10, -10, -10.3, -9.8]], ids=["one", "in line, two at one spot"])
def test_awkward_layouts_give_the_observed_rate(latitude, model):
    rain = networks.seasonal_rain(len(latitude), years=4)
    events = networks.events(rain, latitude=latitude, longitude=[-50] * len(latitude))
    fit = fit_model(events, model, sampling=SHORT, sparse=True)
    assert float(predict_map(fit, size=8)["heavy_days"].median()) == pytest.approx(events.observed_mean().mean(), 0.2)

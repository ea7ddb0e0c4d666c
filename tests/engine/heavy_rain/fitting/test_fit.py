import os
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine import PluviscopeError, Sampling, find_events, fit_model, predict, predict_map
from engine.compute import chains
from engine.heavy_rain.fitting.models import MODELS
from engine.numerics.diagnostics import diagnose
from tests.support import networks
from tests.support.climates import climate

SHORT = Sampling(warmup=50, draws=20, max_draws=20)
BOTH = ["regional", "hawkes"]


def test_maranhao_matches_an_independent_sampler(maranhao_fit, real_data):
    reference = pd.read_csv(real_data / "maranhao" / "posterior-means.csv")
    assert maranhao_fit.priors == type(maranhao_fit.priors).preset("paper")
    for name in ("alpha", "beta", "eta"):
        np.testing.assert_allclose(maranhao_fit.station_means[name], reference[name], rtol=0.05)
    assert maranhao_fit.posterior["tau"].shape[0] == 4
    assert maranhao_fit.diagnostics.max_rhat <= 1.01
    assert maranhao_fit.diagnostics.min_ess >= 400


@pytest.mark.parametrize("model", MODELS)
def test_a_seed_fixes_the_draws_whatever_the_threads_and_chunks(monkeypatch, model):
    def draws(seed):
        fit = fit_model(networks.events(networks.seasonal_rain(3)), model, sampling=SHORT, seed=seed)
        return np.concatenate([values.ravel() for values in fit.posterior.values()])

    first = draws(3)
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    monkeypatch.setattr(chains, "_CHUNK_SECONDS", 0)
    np.testing.assert_array_equal(draws(3), first)
    assert (draws(4) != first).all()


def test_a_short_run_is_extended_until_it_converges():
    fit = fit_model(networks.events(networks.seasonal_rain(3)), sampling=Sampling(draws=20))
    assert fit.sweeps > 100
    assert fit.diagnostics.converged
    assert fit.warnings == ()


def test_a_run_stops_at_its_limit_and_every_result_says_so():
    fit = fit_model(networks.events(networks.seasonal_rain(3)), sampling=Sampling(draws=20, max_draws=50))
    assert fit.sweeps == 50
    assert "has not converged: it stopped at its limit of 50 draws" in fit.warnings[0]
    assert fit.warnings[0] in predict(fit, -9.8, -50).warnings
    assert fit.warnings[0] in predict_map(fit, size=4).attrs["warnings"]


@pytest.mark.parametrize(
    ("rhat", "ess", "lengths"),
    [(1.011, 900, [20, 26, 40, 80]), (1.0, 390, [20, 26, 40, 80]), (1.02, 900, [20, 40, 80]), (1.0, 99, [20, 40, 80])],
)
def test_only_a_near_miss_is_checked_again_before_the_run_is_doubled(rhat, ess, lengths, monkeypatch):
    checked = []

    def diagnose(draws, **_):
        checked.append(draws["memory"].shape[1])
        return chains.Diagnostics({"memory": np.array(rhat)}, {"memory": np.array(ess)})

    monkeypatch.setattr(chains, "diagnose", diagnose)
    fit = fit_model(networks.events(networks.seasonal_rain(2)), sampling=Sampling(draws=20, max_draws=80))
    assert checked == lengths and not fit.diagnostics.converged


def test_a_long_run_is_thinned(monkeypatch):
    monkeypatch.setattr(chains, "_MOST_KEPT", 20)
    fit = fit_model(networks.events(networks.seasonal_rain(2)), sampling=Sampling(draws=20, max_draws=80))
    assert (fit.sweeps, fit.posterior["memory"].shape) == (80, (4, 20))


def test_diagnostics_catch_chains_that_disagree_or_stick():
    good = np.random.default_rng(0).standard_normal((4, 500))
    found = diagnose({"good": good, "apart": good + np.arange(4)[:, None] / 2, "stuck": np.ones((4, 500))})
    assert found.stragglers == ["apart", "stuck"]
    assert found.ess["good"] == pytest.approx(2000, rel=0.15)


def test_progress_can_stop_a_fit():
    def stop(fraction, message):
        if message == "Sampling":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fit_model(networks.events(networks.seasonal_rain(2)), progress=stop)


LAYOUTS = {
    "one": ([-10], [-50]),
    "two": ([-10, -10.3], [-50, -50.2]),
    "three": ([-10, -10.3, -9.8], [-50, -50.2, -50.4]),
    "two at one spot": ([-10, -10, -10.3, -9.8], [-50, -50, -50.2, -50.4]),
    "all at one spot": ([-10, -10], [-50, -50]),
    "on a line": (np.linspace(-10, -8, 9), np.linspace(-50, -49, 9)),
    "across 180°": ([-16.5, -16.8, -16.3], [179.5, -179.9, 179.9]),
    "arctic": ([69.5, 70, 69.2], [20, 23, 25]),
}


@pytest.mark.slow
@pytest.mark.parametrize("model", BOTH)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_awkward_layouts_give_the_observed_rate(layout, model):
    latitude, longitude = LAYOUTS[layout]
    events = networks.events(networks.seasonal_rain(len(latitude)), latitude=latitude, longitude=longitude)
    fit, observed = fit_model(events, model), events.observed_mean().mean()
    assert fit.diagnostics.converged
    assert ("cautious priors are used" in "".join(fit.notes)) == (model == "hawkes")
    for away in (0, 0.1):
        assert predict(fit, latitude[0] + away, longitude[0] - away).annual.typical.mean == pytest.approx(observed, 0.2)
    assert float(predict_map(fit, size=20)["heavy_days"].median()) == pytest.approx(observed, 0.2)


def test_flat_priors_on_two_gauges_refuse_a_place_they_leave_undetermined():
    events = networks.events(networks.seasonal_rain(2))
    fit = fit_model(events, "hawkes", priors="paper")
    assert predict(fit, -10, -50).annual.typical.mean == pytest.approx(events.observed_mean()[0], 0.1)
    with pytest.raises(PluviscopeError, match=r"undetermined.*cautious"):
        predict(fit, -9.9, -50.2)


@pytest.mark.slow
@pytest.mark.parametrize("model", BOTH)
def test_a_gauge_with_no_events_is_dry_and_spares_the_others(model):
    rain = networks.seasonal_rain(9)
    rain[4] = 0
    events = networks.events(rain)
    fit, s = fit_model(events, model, sampling=Sampling(2, 150, 300, 300)), events.stations
    assert "No day reached 20 mm at g5" in fit.notes[-1]
    assert predict(fit, s.latitude[4], s.longitude[4]).annual.typical.mean < 1
    assert predict(fit, s.latitude[0], s.longitude[0]).annual.typical.mean == pytest.approx(
        events.observed_mean()[0], 0.1
    )


@pytest.mark.parametrize("model", ["regional", "hawkes", "poisson"])
def test_missing_days_are_not_taken_as_dry(model):
    whole = networks.network(networks.seasonal_rain(4, years=10))
    rain = whole.rain.copy()
    rain[0, np.random.default_rng(1).random(rain.shape[1]) < 0.25] = np.nan
    rain[0, 1000:1730] = np.nan
    events = find_events(replace(whole, rain=rain))
    assert events.counts[0] < 0.7 * find_events(whole).counts[0]
    mean = predict(fit_model(events, model), -10, -50).annual.typical.mean
    assert mean == pytest.approx(find_events(whole).observed_mean()[0], 0.1)


@pytest.mark.slow
@pytest.mark.parametrize("model", BOTH)
def test_blanking_leaves_the_fitted_rate_unbiased(model):
    ratios = []
    for seed in range(8):
        whole, rng = climate(seed, gauges=6, years=10, persistence=0.3)[0], np.random.default_rng([seed, 1])
        rain, s = whole.rain.copy(), whole.stations
        rain[0, rng.random(rain.shape[1]) < 0.2] = rain[1, 365 * seed : 365 * seed + 730] = np.nan
        fits = [
            fit_model(find_events(each), model, sampling=Sampling(2, 60, 100, 100))
            for each in (whole, replace(whole, rain=rain))
        ]
        means = [[predict(fit, s.latitude[k], s.longitude[k]).annual.average.mean for k in (0, 1)] for fit in fits]
        ratios.append(np.divide(means[1], means[0]))
    np.testing.assert_allclose(np.mean(ratios, axis=0), 1, atol=0.025)


@pytest.mark.parametrize(
    ("rain", "options", "message"),
    [
        (np.full(800, 19.0), {}, "No gauge has a day with 20 mm or more.*Lower the threshold"),
        (np.full(100, 30.0), {}, "only 100 days"),
        (np.full(800, 30.0), {"model": "hawks"}, "Did you mean 'hawkes'"),
        (np.full(800, 30.0), {"model": "hawkes", "priors": "papers"}, "Did you mean 'paper'"),
        (np.full(800, 30.0), {"priors": {"range_km": 0}}, "range_km must be"),
        (np.full(800, 30.0), {"seed": -1}, "seed must be"),
    ],
)
def test_what_cannot_be_fitted_is_named(rain, options, message):
    with pytest.raises(PluviscopeError, match=message):
        fit_model(networks.events(rain), **options)

"""Known climates, made by simulators that share no code with the model."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Sampling, find_events, fit_model, predict, simulate, with_covariates
from engine.base.estimate import Estimate
from tests.support import networks
from tests.support.climates import climate

QUICK = Sampling(2, 60, 150, 150)


def fitted(events):
    return fit_model(events, sampling=QUICK)


def near(draws, truth, widest):
    """Whether the posterior is narrow, and within three of its deviations of the truth."""
    return abs(draws.mean() - truth) < 3 * draws.std() < 3 * widest


def test_trend_series_elevation_years_and_levels_are_recovered():
    series = np.sin(np.arange(360) / 7) + 0.3 * np.random.default_rng(1).standard_normal(360)
    network, chance = climate(
        years=30, trend=0.2, per_km_up=0.6, monthly_effect=-0.3 * series, year_spread=0.2, gaps=10
    )
    events = replace(with_covariates(find_events(network), ["elevation"]), series={"oni": series})
    fit, stations = fitted(events), events.stations
    plane = fit.posterior["plane"]
    assert near(plane[..., 5, 0], 0.2, 0.07)
    assert near(plane[..., 6, 0], -0.3, 0.06)
    assert near(plane[..., 0, 3] * 1000 / stations.covariates["elevation"].std(), 0.6, 0.07)
    assert near(plane[..., 0, 1], 0.15, 0.06)
    assert near(fit.posterior["year_spread"], 0.2, 0.05)
    found = predict(fit, stations.latitude[3], stations.longitude[3])
    days = 365.25 * chance[3].mean()
    assert found.annual.average.mean == pytest.approx(days, rel=0.08)
    assert found.quantities["trend"].mean == pytest.approx(0.2 * 0.9 * days, rel=0.5)
    assert found.quantities["series_effect"].mean == pytest.approx(-0.6 * 0.9 * days, rel=0.3)


@pytest.mark.parametrize(("day", "second", "month"), [(75, 0, 3.0), (360, 0, 12.35), (8, 0, 0.75), (135, 1.2, 5.0)])
def test_the_peak_is_found_across_new_year_and_beside_a_second_rainy_season(day, second, month):
    network, _ = climate(gauges=12, peak_day=day, second_harmonic=second, season=0.3 if second else 1.5)
    peak = predict(fitted(find_events(network)), -10, -50).quantities["peak_month"]
    assert abs((peak.mean - month + 6) % 12 - 6) < 0.35
    assert peak.low < peak.mean < peak.high < peak.low + 1


@pytest.mark.slow
def test_shared_weather_and_wet_years_are_not_taken_for_excitation_or_trend():
    alarms, excitations = np.zeros(2), []
    for seed in range(30):
        posterior = fitted(find_events(climate(seed, gauges=10, weather_km=200, season=1.6)[0])).posterior
        found = [Estimate.of(draws) for draws in (posterior["excitation"], posterior["plane"][..., 5, 0])]
        alarms += [not each.low < 0 < each.high for each in found]
        excitations.append(found[0].mean)
    assert alarms.max() <= 7  # of 90% intervals, three in thirty are expected
    assert abs(np.mean(excitations)) < 0.04


@pytest.mark.parametrize(("kappa", "memory"), [(1.0, 0.7), (0.6, 3.0)])
def test_excitation_is_recovered_and_simulated(kappa, memory):
    rng, past, days = np.random.default_rng(2), np.zeros(12), []
    for day in range(7305):
        usual = 0.06 * (1 + 0.7 * np.cos(2 * np.pi * day / 365.25))
        days.append(rng.random(12) < usual * (1 + kappa * past))
        past = past * np.exp(-1 / memory) + days[-1] - usual
    heavy = np.transpose(days)
    fit = fitted(networks.events(30 * heavy))
    assert near(fit.posterior["excitation"], kappa, 0.1)
    assert near(fit.posterior["memory"], memory, 0.25 * memory)
    followed = [row[day + 1 : day + 4].any() for row in heavy for day in np.flatnonzero(row[:-3])]
    assert simulate(fit, -9.7, -49.6, runs=100).chance_of_another(3).mean == pytest.approx(np.mean(followed), abs=0.02)


def test_a_gauge_that_reads_zero_for_a_year_hardly_misleads_its_neighbourhood():
    network, _ = climate(level=-2.4, shared=0.95, weather_km=150)
    rain, place = network.rain.copy(), (network.stations.latitude[0] + 0.01, network.stations.longitude[0])
    rain[0, 1700:2070] = 0
    sound, faulty = (
        predict(fitted(find_events(each)), *place).annual.years[5].mean
        for each in (network, replace(network, rain=rain))
    )
    assert faulty > 0.75 * sound

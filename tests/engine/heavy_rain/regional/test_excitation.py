"""Excitation that differs from place to place, or does not."""

from pathlib import Path

import numpy as np
import pytest

from dashboard.words.rain_words import clustering
from engine import RegionalPriors, Sampling, find_events, fit_model, load_fit, predict, predict_map, simulate
from engine.heavy_rain.observed.weather import DenseAlgebra
from engine.heavy_rain.regional.excitation import Excitation
from engine.heavy_rain.regional.local_excitation import varies
from tests.support.climates import excited

SHORT = Sampling(2, 50, 40, 40)


@pytest.mark.parametrize("sparse", [False, True])
def test_a_gradient_is_recovered_mapped_and_simulated(sparse):
    network, chance, kappa = excited(years=20, rise=2)
    fit = fit_model(find_events(network), sampling=SHORT, sparse=sparse)
    assert np.abs(fit.station_means["local_excitation"] - kappa).mean() < 0.2
    row = predict_map(fit, size=9).sel(lat=-10, method="nearest").sel(lon=slice(-51.5, -48.5))
    truth = 1 + 2 * (row["lon"] + 50) / 3
    assert (np.abs(row["excitation"] - truth) < 3 * row["excitation_uncertainty"]).all()
    assert np.polyfit(truth, row["excitation"], 1)[0] == pytest.approx(1, abs=0.3)

    east, stations = kappa.argmax(), network.stations
    found = predict(fit, stations.latitude[east], stations.longitude[east])
    share = kappa[east] * np.exp(-np.arange(14) / 1.2).sum() * (chance[east] ** 2).sum() / chance[east].sum()
    assert found.quantities["triggered_share"].mean == pytest.approx(share, rel=0.25)
    assert f"another is {1 + found.quantities['excitation'].mean:.1f} times as likely" in clustering(found)
    west, east = (simulate(fit, -10, longitude, runs=10).chance_of_another(1).mean for longitude in (-51.3, -48.7))
    assert east > 1.6 * west


@pytest.mark.parametrize("usual", [0.06, 0.015])
def test_a_flat_field_stays_flat_though_gauges_share_their_weather(usual):
    alarms = 0
    for seed in range(8):
        network, chance, _ = excited(seed, gauges=12, years=8, usual=usual)
        events = find_events(network)
        posterior = Excitation(events, chance, RegionalPriors(), DenseAlgebra(events.stations.separation))
        alarms += varies(posterior.draw((2, 50), np.random.default_rng(0)))
    assert alarms <= 1


def test_a_flat_map_has_one_value_and_so_has_that_of_an_earlier_release():
    earlier = load_fit(Path(__file__).parents[3] / "released" / "0.3.0" / "regional.nc")
    for fit in (fit_model(find_events(excited(gauges=10)[0]), sampling=SHORT), earlier):
        layers = predict_map(fit, size=6)
        assert float(layers["excitation"].min()) == float(layers["excitation"].max())
        assert float(layers["excitation"].max()) == pytest.approx(fit.posterior["excitation"].mean())
        assert float(layers["excitation_uncertainty"].min()) > 0.5 * fit.posterior["excitation"].std()
        cell = layers.isel(lat=3, lon=3)
        share = predict(fit, float(cell["lat"]), float(cell["lon"])).quantities["triggered_share"]
        assert float(cell["triggered_share"]) == pytest.approx(share.mean, abs=0.01)

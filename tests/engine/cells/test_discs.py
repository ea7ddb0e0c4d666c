from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import PluviscopeError
from engine.cells.discs import fitting, moments
from engine.cells.discs.model import THAMES, THAMES_SITES, CellType, Sites, StormType
from engine.cells.discs.simulation import simulate_sites
from engine.cells.statistics import measure

PAIR = Sites(("a", "b"), np.array([0, 20]), np.zeros(2), np.ones(2), np.ones(2))
# Two types of storm, one with β = η, and sites that lose cells.
MIXED = (*THAMES, StormType(0.01, 2.0, (CellType(3, 20, 2.0, 8),)))
HILLS = Sites(
    ("a", "b", "c"), np.array([0, 6, 40]), np.array([0, 5, -9]), np.array([1, 2, 0.5]), np.array([1, 0.6, 0.3])
)


def transitions(storms, sites, hours, lag=0):
    """The chance that the column's site is dry given that the row's was; and the same for wet (eqs. 2.26–2.33)."""
    alone, together = moments.dry(storms, sites, hours), moments.both_dry(storms, sites, hours, lag)
    return together / alone[:, None], (1 - alone[:, None] - alone + together) / (1 - alone[:, None])


def test_the_thames_preset_gives_table_1():
    def first(values):
        return values.flat[0]

    variances = [first(moments.covariance(THAMES, THAMES_SITES, hours)) for hours in (1, 6, 24)]
    assert variances == pytest.approx([0.2582, 4.080, 24.49], rel=3e-4)
    assert first(moments.covariance(THAMES, THAMES_SITES, 1, 1)) / variances[0] == pytest.approx(0.5231, abs=1e-4)
    assert [moments.overlap(10, cell.radius_km) for cell in THAMES[0].cells] == pytest.approx(
        [0.57908, 0.86199], abs=1e-5
    )
    assert first(moments.dry(THAMES, PAIR, 24)) == pytest.approx(0.590, abs=5e-4)
    assert transitions(THAMES, PAIR, 24)[0][0, 1] == pytest.approx(0.960, abs=5e-4)


@pytest.mark.parametrize("hours", [1, 24])
def test_every_formula_agrees_with_simulation(hours):
    rng, mean, runs = np.random.default_rng(hours), moments.mean(MIXED, HILLS, hours), []
    for _ in range(60):
        rain = simulate_sites(MIXED, HILLS, 120_000 // hours, rng, hours).astype(float)
        centred, dry, steps = rain - mean[:, None], 1.0 * (rain == 0), rain.shape[1]
        products = [
            v[:, : steps - lag] @ v[:, lag:].T / (steps - lag)
            for v, lags in ((centred, 3), (dry, 2))
            for lag in range(lags)
        ]
        wet_again = (1 - dry[:, :-1]) @ (1 - dry[:, 1:]).T / (1 - dry[:, :-1]).sum(axis=1, keepdims=True)
        runs.append(np.concatenate([rain.mean(axis=1), dry.mean(axis=1), *products, wet_again], axis=None))
    formulas = [
        mean,
        moments.dry(MIXED, HILLS, hours),
        *(moments.covariance(MIXED, HILLS, hours, lag) for lag in range(3)),
    ]
    formulas += [
        *(moments.both_dry(MIXED, HILLS, hours, lag) for lag in range(2)),
        transitions(MIXED, HILLS, hours, 1)[1],
    ]
    errors = (np.mean(runs, axis=0) - np.concatenate(formulas, axis=None)) / np.std(runs, axis=0) * np.sqrt(len(runs))
    assert np.abs(errors).max() < 3.7


def test_the_first_step_and_the_edge_are_as_wet_as_the_middle():
    line, rng = (
        Sites(tuple("abc"), np.array([-60, 0, 60]), np.zeros(3), np.ones(3), np.ones(3)),
        np.random.default_rng(0),
    )
    storms = (replace(THAMES[0], rate=0.15),)
    wet = np.mean([simulate_sites(storms, line, 2, rng) > 0 for _ in range(4000)], axis=0)
    np.testing.assert_allclose(wet, 1 - moments.dry(storms, line, 1)[0], atol=0.025)


@given(st.floats(0.1, 50), st.floats(0.05, 20), st.floats(0.5, 200))
def test_a_day_has_the_variance_of_its_hours_together(delay, life, radius):
    storms = (StormType(0.02, delay, (CellType(2, 3, life, radius), CellType(1, 9, delay, 5))),)
    hours = sum((24 - abs(lag)) * moments.covariance(storms, PAIR, 1, abs(lag)) for lag in range(-23, 24))
    np.testing.assert_allclose(moments.covariance(storms, PAIR, 24), hours, rtol=1e-4)


def test_too_many_cells_and_impossible_parameters_are_refused():
    with pytest.raises(PluviscopeError, match="fewer and larger cells"):
        simulate_sites((StormType(0.02, 5, (CellType(3, 1, 1, 1e-4),)),), PAIR, 8766, np.random.default_rng(0))
    with pytest.raises(PluviscopeError, match="radius_km must be above 0"):
        CellType(3, 1, 1, 0)


def test_a_fit_to_table_1_does_as_well_as_the_papers():
    sample = {
        "mean_1h": THAMES_SITES.scale,
        "variance_1h": np.array([0.243, 0.178, 0.259, 0.196, 0.167, 0.451]),
        "variance_6h": np.array([4.16, 2.77, 3.87, 2.90, 2.84, 6.84]),
        "variance_24h": np.array([25.3, 15.5, 23.6, 17.8, 17.8, 41.4]),
        "dry_24h": np.array([0.561, 0.561, 0.606, 0.606, 0.606, 0.626]),
        "lag1_1h": np.array([0.554, 0.595, 0.518, 0.461, 0.533, 0.519]),
    }

    def equation_4_1(storms):
        squares = {
            name: (1 - fitting.expected(storms, THAMES_SITES, name) / seen) ** 2 for name, seen in sample.items()
        }
        return 99 * squares["mean_1h"].sum() + np.sum(list(squares.values()))

    held = ("heavy_hours", "light_hours", "evaporation_per_km", *fitting.NEED_PAIRS)
    found = fitting.minimise(fitting.Problem(THAMES_SITES, np.zeros(6), sample, {"mean_1h": 100}), held)
    assert equation_4_1(fitting.build(found)) <= equation_4_1(THAMES)


@pytest.mark.slow
def test_known_parameters_are_recovered():
    truth = {name: row[0] for name, row in fitting.PARAMETERS.items()}
    truth |= {"storms_per_hour": 0.008, "delay_hours": 9, "light_count": 5, "light_radius_km": 45, "heavy_share": 0.4}
    altitude, rng = np.array([0, 200, 400, 600, 800, 1000.0]), np.random.default_rng(0)
    sites = replace(
        THAMES_SITES, x=THAMES_SITES.x / 2, y=THAMES_SITES.y / 2, survival=np.exp(0.6 * (altitude / 1000 - 1))
    )
    observed = measure([simulate_sites(fitting.build(truth), sites, 3_000_000, rng)], 1)
    exact = {name: fitting.expected(fitting.build(truth), sites, name) for name in observed}
    flat = replace(sites, scale=exact["mean_1h"], survival=np.ones(6))
    found = fitting.minimise(fitting.Problem(flat, 1 - altitude / 1000, exact, dict.fromkeys(exact, 1e4)), ())
    assert found == pytest.approx(truth | {"evaporation_per_km": 0.6}, rel=0.05)
    # Even 340 simulated years leave the cells' number, life and size trading off against each other.
    fit = fitting.fit_moments(replace(flat, scale=observed["mean_1h"]), altitude, observed, rng)
    assert fit.storms[0].rate == pytest.approx(0.008, rel=0.1)
    np.testing.assert_allclose(fit.sites.survival, sites.survival, rtol=0.1)

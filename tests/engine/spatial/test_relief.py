import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from engine.geography import terrain
from engine.geography.geometry import KM_PER_DEGREE
from engine.spatial import relief
from engine.spatial.kriging import trend_design
from engine.spatial.relief import choose_relief, land_features, make_relief, relief_design
from tests.support import networks


def alpine(seed, gauges=25):
    rng = np.random.default_rng(seed)
    return networks.stations(rng.uniform(45.8, 47.5, gauges), rng.uniform(7, 11, gauges)), rng


@pytest.mark.parametrize("place", [(46.5, 9.03), (61.2, 7.0), (-16.85, 179.98), (-16.8, -179.98)])
def test_the_rises_are_those_of_a_plane_fitted_by_weighted_least_squares(place):
    latitude, longitude = place
    north, east = ((np.floor(12 * centre) + np.arange(-25, 26) + 0.5) / 12 for centre in place)
    north, east = (each.ravel() for each in np.meshgrid(north, east))
    offsets = np.array([north - latitude, (east - longitude) * np.cos(np.radians(latitude))]) * KM_PER_DEGREE
    expected = []
    for km in (6, 25):
        root = np.sqrt(np.maximum(np.exp(-((offsets / km) ** 2) / 2) - np.exp(-4.5), 0).prod(axis=0))
        design = np.column_stack([*offsets, np.ones(len(root))])
        expected += list(np.linalg.lstsq(root[:, None] * design, root * terrain.heights(north, east))[0][:2])
    assert np.abs(expected).max() > 1
    assert land_features(np.array([latitude]), np.array([longitude]))[0, 1:] == pytest.approx(expected, abs=1e-6)


@given(st.floats(-90, 90), st.floats(-180, 360), st.floats(-8, 8), st.floats(-8, 8))
def test_a_places_features_are_finite_and_owe_nothing_to_its_company(latitude, longitude, north, east):
    both = np.array([np.clip(latitude + north, -90, 90), latitude]), np.array([longitude + east, longitude])
    alone = land_features(np.array([latitude]), np.array([longitude]))[0]
    assert np.isfinite(alone).all()
    assert land_features(*both)[1] == pytest.approx(alone, abs=1e-6)


def test_terms_are_held_near_the_gauges_own_values():
    plain = networks.stations([45.2, 45.4, 45.6, 45.0], [9.0, 9.5, 9.2, 8.6])
    height, *_ = terms = make_relief(plain)
    summit = relief_design(terms, np.array([45.94]), np.array([7.87]))[0, 0] * height.scale + height.centre
    assert summit == pytest.approx(height.highest + (height.highest - height.lowest) / 4)


def test_the_evidence_is_a_ratio_of_normal_densities():
    stations, rng = alpine(0, 12)
    values, noise, tried = rng.normal(0, 0.3, 12), np.full(12, 0.01), rng.normal(0, 0.2, (12, 2))
    plane, densities = trend_design(stations, stations.latitude, stations.longitude) * [3, 0.15, 0.15], np.zeros(2)
    for a, b, c in np.reshape(np.meshgrid([*relief._NODES, 2.5], relief._NODES, relief._NODES), (3, -1)).T:
        covariance = (0.15 * np.exp(a)) ** 2 * np.exp(-stations.separation / 100 / np.exp(c)) + plane @ plane.T
        covariance += np.diag(noise + (0.075 * np.exp(b)) ** 2)
        both = [multivariate_normal(cov=covariance + extra).pdf(values) for extra in (tried @ tried.T, 0)]
        densities += np.exp(-(a**2 + b**2 + c**2) / 2) * np.array(both)
    found = relief._log_evidence(stations, values, noise, np.empty((12, 0)), tried)
    assert found == pytest.approx(np.log(densities[0] / densities[1]))


def test_terrain_is_kept_where_it_matters_and_mostly_dropped_where_it_does_not():
    kept = np.zeros(2)
    for seed in range(10):
        stations, rng = alpine(seed)
        values, noise = rng.normal(0, 0.08, 25), np.full(25, 0.004)
        uphill = 0.4 * terrain.heights(stations.latitude, stations.longitude) / 1000
        kept += [bool(choose_relief(stations, each, noise)) for each in (values + uphill, values)]
    assert kept[0] == 10
    assert kept[1] <= 2
    assert choose_relief(networks.stations([0, 1, 2], [-140, -141, -140]), np.arange(3.0), np.ones(3)) == ()

"""Discs fitted to daily totals, against known models."""

from dataclasses import replace

import numpy as np
import pytest
import xarray

import engine
from engine.base.source import Source
from engine.cells.discs import extremes, fitting, intervals, moments
from engine.cells.discs.model import THAMES, Sites
from engine.cells.discs.simulation import simulate_sites
from engine.cells.statistics import measure
from engine.gauges.records import Records

USUAL = {name: row[0] for name, row in fitting.PARAMETERS.items()}
STORMS = fitting.build(USUAL | {"storms_per_hour": 0.03})
# The dry end of the line has as heavy rain as the wet end, on far fewer days.
SITES = Sites(tuple("abcdef"), 15.0 * np.arange(6), np.zeros(6), np.full(6, 0.3), np.geomspace(1, 0.15, 6))


def test_autocovariance_is_the_diagonal():
    for lag in (0, 1):
        whole = moments.covariance(THAMES, SITES, 6, lag)
        np.testing.assert_allclose(moments.autocovariance(THAMES, SITES, 6, lag), whole.diagonal())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_places_that_differ_in_how_often_it_rains_are_recovered(seed):
    rng = np.random.default_rng(seed)
    seen = measure([simulate_sites(STORMS, SITES, 30_000, rng, 24)], 24)
    flat = replace(SITES, scale=seen["mean_1h"], survival=np.ones(6))
    fit = fitting.fit_moments(flat, np.full(6, np.nan), seen, rng)
    np.testing.assert_allclose(fit.sites.survival, SITES.survival, rtol=0.2)
    np.testing.assert_allclose(fit.fitted["dry_24h"], seen["dry_24h"], atol=0.01)
    assert fit.values["storms_per_hour"] == pytest.approx(0.03, rel=0.2)
    assert fit.values["light_radius_km"] == pytest.approx(USUAL["light_radius_km"], rel=0.2)
    assert intervals.standing(fit, "heavy_mm_h") == "rests on its life"

    depths = extremes.under_other_lives(fit, seed)
    hour, day = depths[:, 0], depths[:, extremes.HOURS[1].index(24)]
    assert hour[0] > 1.6 * hour[2] and day.max() < 1.15 * day.min()


@pytest.mark.slow
def test_errors_by_chance_are_those_of_the_true_model():
    rng, told, found = np.random.default_rng(0), [], []
    names = "variance_24h", "cross_correlation_24h"
    for _ in range(40):
        years = np.split(simulate_sites(STORMS, SITES, 10 * 30, rng, 24), 10, axis=1)
        seen = measure(years, 24)
        chance = intervals.chance_errors(seen, years, 24, rng)
        told.append([chance[name] for name in names])
        found.append([np.abs(fitting.expected(STORMS, SITES, name) / seen[name] - 1) for name in names])
    for mine, true in zip(zip(*told, strict=True), zip(*found, strict=True), strict=True):
        assert np.median(np.hstack(mine)) == pytest.approx(np.median(np.hstack(true)), rel=0.25)
    assert intervals.chance_errors(seen, years[:3], 24, rng) == {}


@pytest.mark.slow
def test_each_sites_survival_is_saved_in_a_format_that_older_versions_refuse(tmp_path):
    rain = simulate_sites(STORMS, SITES, 5 * 365, np.random.default_rng(0), 24).astype(float)
    rain[:, np.arange(rain.shape[1]) % 365.25 > 28] = np.nan
    places = np.zeros(6), SITES.x / 111, np.full(6, np.nan)
    fit = engine.fit_discs(Records(SITES.names, *places, np.datetime64("2001-01-01"), 24, rain, Source(), ()))
    engine.save_cells(fit, tmp_path / "fit.nc")
    again = engine.load_cells(tmp_path / "fit.nc")
    assert xarray.load_dataset(tmp_path / "fit.nc").pluviscope_cells_format == 2
    assert again.months[1].sites.survival.tolist() == fit.months[1].sites.survival.tolist() != [1] * 6
    assert again.chance_errors == fit.chance_errors != {}

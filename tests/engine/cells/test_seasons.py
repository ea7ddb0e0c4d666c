from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import engine
from engine.cells.discs import extremes, fitting, intervals, moments
from engine.cells.discs.grid import simulate_discs
from engine.cells.discs.model import THAMES, THAMES_SITES, CellType, Sites, StormType
from engine.cells.discs.simulation import simulate_sites
from engine.cells.statistics import measure

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def fitted():
    records = engine.read_records("demo-hourly")
    return records, engine.fit_discs(records)


def test_the_grid_agrees_with_the_formulas_at_its_corner_and_in_its_first_frame():
    storms, lattice = (replace(THAMES[0], rate=0.1),), engine.Lattice(3, 3, 2, 10.0, 60)
    survival, scale = np.array([1, 0.5, 1]), np.array([1, 2, 1])
    rain = np.array([simulate_discs(storms, lattice, k, scale, survival).rain[0, 0] for k in range(3000)], float)
    sites = Sites(tuple("abc"), lattice.x, np.zeros(3), scale, survival)
    np.testing.assert_allclose(rain.mean(axis=0), moments.mean(storms, sites, 1), rtol=0.11)
    dry = 1.0 * (rain == 0)
    np.testing.assert_allclose(dry.T @ dry / len(dry), moments.both_dry(storms, sites, 1), atol=0.03)
    with pytest.raises(engine.PluviscopeError, match="fewer cells"):
        simulate_discs((StormType(0.02, 5, (CellType(3, 1, 1, 1e-3),)),), lattice)


def test_an_opening_storm_brings_one_storms_rain():
    storms, lattice = (replace(THAMES[0], rate=1e-9),), engine.Lattice(3, 3, 4, 40.0, 1440)
    totals = [simulate_discs(storms, lattice, k, opening_storm=True).total.mean() for k in range(600)]
    assert np.mean(totals) == pytest.approx(sum(c.count * c.intensity * c.hours for c in storms[0].cells), rel=0.08)


def test_intervals_of_daily_fits_cover_the_truth():
    truth = {name: row[0] for name, row in fitting.PARAMETERS.items()} | {"light_radius_km": 30}
    known, rng, inside = intervals.everyday(truth, THAMES_SITES.scale.mean()), np.random.default_rng(0), []
    for _ in range(20):
        years = np.split(simulate_sites(fitting.build(truth), THAMES_SITES, 30 * 90, rng, 24), 30, axis=1)
        seen = measure(years, 24)
        fit = fitting.fit_moments(replace(THAMES_SITES, scale=seen["mean_1h"]), np.full(6, np.nan), seen, rng)
        found = intervals.estimates(fit, years, 24)
        inside.append([found[n].low <= known[n] <= found[n].high for n in ("storms", "light_mm_h", "light_radius_km")])
        assert found["storms"].high < 3 * found["storms"].low
    assert np.mean(inside, axis=0).min() >= 0.7
    assert intervals.standing(fit, "heavy_minutes") == "held"


def test_depths_follow_the_gauges_own_annual_maxima(fitted):
    records, fit = fitted
    series = pd.Series(records.rain[2], pd.date_range("2000", periods=records.rain.shape[1], freq="h"))
    expected = series.groupby(series.index.year).apply(lambda year: year.rolling(6).sum().max())
    np.testing.assert_allclose(fit.maxima[2, :, extremes.HOURS[1].index(6)], expected)
    found = [fit.depths(gauge, seed) for seed in range(3) for gauge in fit.gauges]
    assert np.mean([((each.low <= each.observed) & (each.observed <= each.high))[:2] for each in found]) > 0.7
    assert np.isnan(found[0].observed[2]).all()
    assert (np.diff(found[0].fitted, axis=0) > 0).all()


def test_a_fit_is_saved_whole(fitted, tmp_path, pytestconfig):
    fit = fitted[1]
    engine.save_cells(fit, tmp_path / "fit.nc")
    again = engine.load_cells(tmp_path / "fit.nc")
    assert (again.estimates, again.source, again.notes) == (fit.estimates, fit.source, fit.notes)
    assert again.median_relative_error("dry_24h") == fit.median_relative_error("dry_24h")
    np.testing.assert_array_equal(again.storm(3, 5).rain, fit.storm(3, 5).rain)
    (tmp_path / "fit.nc").write_bytes((tmp_path / "fit.nc").read_bytes()[:5000])
    with pytest.raises(engine.PluviscopeError, match="damaged"):
        engine.load_cells(tmp_path / "fit.nc")
    with pytest.raises(engine.PluviscopeError, match="not a Pluviscope fit of rain cells"):
        engine.load_cells(pytestconfig.rootpath / "tests/released/earlier/format-1.nc")

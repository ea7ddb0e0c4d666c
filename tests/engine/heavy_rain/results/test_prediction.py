from dataclasses import replace

import numpy as np
import pytest
import rasterio
import xarray

from engine import Interpolation, Period, PluviscopeError, Season, predict, predict_map, save_map, simulate
from engine.heavy_rain.observed.history import filled_history
from engine.heavy_rain.results.maps import Mapper
from engine.spatial.grids import Grid
from engine.spatial.kriging import trend_design

PLACE = -9.75, -49.85


def algorithm_2(fit, power, rng):
    """The paper's interpolation, one draw at a time: Λ at the start of the record and at the end of each year."""
    stations, history = fit.events.stations, filled_history(fit.events)
    far = stations.distances_from(*PLACE)[0]
    chance = far**-power / (far**-power).sum()
    design = trend_design(stations, stations.latitude, stations.longitude)
    here, days, rows = trend_design(stations, *PLACE)[0], np.arange(history.shape[1]) + 1, []
    for index in np.ndindex(fit.posterior["tau"].shape):
        draw, local = {name: values[index] for name, values in fit.posterior.items()}, []
        for name in ("gamma", "eta", "alpha"):
            trend, variance, decay = (draw[f"{name}_{part}"] for part in ("trend", "variance", "decay"))
            gain = np.linalg.solve(np.exp(-decay * stations.separation), np.exp(-decay * far))
            mean = here @ trend + gain @ (np.log(draw[name]) - design @ trend)
            local.append(np.exp(rng.normal(mean, np.sqrt(variance * (1 - gain @ np.exp(-decay * far))))))
        (gamma, eta, alpha), beta, borrowed = local, draw["beta"].mean(), history[rng.choice(len(far), p=chance)]
        share = min(alpha / beta, 0.99)
        rows.append(
            [gamma * t**eta + share * borrowed[:t] @ -np.expm1(-beta * (t - days[:t])) for t in (0, 365, 730, 1095)]
        )
    return np.array(rows)


@pytest.mark.parametrize("power", [1, 6])
def test_a_prediction_equals_the_papers_algorithm_done_slowly(small_fit, power):
    rng = np.random.default_rng(0)
    slow = algorithm_2(small_fit, power, rng)
    found = predict(small_fit, *PLACE, interpolation=Interpolation("R1", power))
    counts = rng.binomial(365, np.diff(slow) / 365)
    for year, expected, drawn in zip(found.annual.years, np.diff(slow).T, counts.T, strict=False):
        assert year.mean == pytest.approx(expected.mean(), rel=0.015)
        assert [year.low, year.high] == pytest.approx(np.quantile(drawn, [0.05, 0.95]), abs=1)
    assert found.cumulative[1:, 24] == pytest.approx(np.quantile(slow[:, 2], [0.05, 0.95]), rel=0.04)
    typical = found.annual.typical
    assert 0.88 < ((typical.low <= counts) & (counts <= typical.high)).mean() < 0.95


def test_the_curves_and_the_counts_agree(small_fit):
    found = predict(small_fit, *PLACE, season=Season(11, 3))
    total = sum(year.mean for year in found.annual.years)
    assert found.cumulative[0, -1] == pytest.approx(total)
    assert (found.background + found.excitation).sum() == pytest.approx(total, rel=1e-3)
    assert sum(year.mean for counts in found.seasons for year in counts.years) == pytest.approx(total)
    assert [(y.year, y.days, y.complete) for y in found.seasons[0].years][:2] == [(2001, 90, False), (2002, 151, True)]


def test_at_its_gauges_the_model_returns_what_they_saw(maranhao_fit):
    events, covered = maranhao_fit.events, []
    for gauge, place in enumerate(zip(events.stations.latitude, events.stations.longitude, strict=True)):
        annual = predict(maranhao_fit, *place).annual
        assert annual.typical.mean == pytest.approx(events.observed_mean()[gauge], rel=0.08)
        covered += [y.low <= events.observed(Period(y.year))[gauge] <= y.high for y in annual.years]
    assert np.mean(covered) > 0.9


@pytest.mark.parametrize("period", [Period(), Period(2002), Period(2003, Season(11, 3))], ids=str)
def test_a_map_agrees_with_a_click(small_fit, period):
    chosen = Interpolation(30, 3)
    mapper = Mapper(small_fit, Grid(np.array([PLACE[0]]), np.array([PLACE[1]])))
    found = predict(small_fit, *PLACE, interpolation=chosen, season=period.season)
    count = next((y for y in found.seasons[0].years if y.year == period.year), found.seasons[0].typical)
    assert mapper.layer("heavy_days", period, chosen).item() == pytest.approx(count.mean, rel=0.02)
    if period.year:
        assert mapper.layer("uncertainty", period, chosen).item() == pytest.approx((count.high - count.low) / 3.29, 0.1)
    for name, estimate in found.quantities.items():
        assert mapper.layer(name, Period(), chosen).item() == pytest.approx(estimate.mean, rel=0.03), name


def test_the_demo_map_has_the_gradient_that_was_simulated(demo_fit):
    layers = predict_map(demo_fit, size=30)
    south, north = (layers["heavy_days"].sel(lat=lat, lon=0.5, method="nearest") for lat in (6.8, 9.8))
    assert south / north == pytest.approx(np.exp(0.2 * 3), rel=0.15)
    assert layers["heavy_days"].isel(lat=0, lon=0).isnull()


def test_a_large_map_has_no_seams(small_fit):
    layers = predict_map(small_fit, size=150)
    column = Mapper(small_fit, Grid(layers["lat"].to_numpy(), layers["lon"].to_numpy()[[75]]))
    expected = np.where(column.covered, column.layer("heavy_days", Period(), Interpolation()), np.nan)
    np.testing.assert_allclose(layers["heavy_days"][:, [75]], expected, rtol=1e-4)


def test_both_map_formats_put_each_value_at_its_place(demo_fit, tmp_path):
    layers = predict_map(demo_fit, size=24, period=Period(2015))
    for name in ("map.nc", "map.TIF"):
        save_map(layers, tmp_path / name)
    expected = [layer.sel(lat=7.1, lon=1.3, method="nearest").item() for layer in layers.data_vars.values()]
    with rasterio.open(tmp_path / "map.TIF") as image:
        assert (image.crs.to_epsg(), image.descriptions[0]) == (4326, "heavy_days")
        assert next(image.sample([(1.3, 7.1)])).tolist() == expected
    with xarray.open_dataset(tmp_path / "map.nc", decode_coords="all") as read:
        xarray.testing.assert_equal(read, layers)
        assert "simulated" in read.attrs["title"]
    with pytest.raises(PluviscopeError, match="Choose a year from 2011 to 2020"):
        predict_map(demo_fit, period=Period(1990))


def with_parameters(fit, **values):
    return replace(
        fit, posterior={k: np.full_like(v, values[k]) if k in values else v for k, v in fit.posterior.items()}
    )


def test_simulated_records_have_the_rate_and_clustering_of_theory(small_fit):
    fit = with_parameters(small_fit, gamma=0.02, eta=1, alpha=0.1, beta=0.25)
    found = simulate(fit, -10, -50, runs=3000)
    assert found.heavy.mean() == pytest.approx(0.02 / (1 - 0.4), rel=0.02)
    assert found.typical.mean == pytest.approx(365.25 * found.heavy.mean(), rel=0.005)
    totals = found.heavy.sum(axis=1)
    assert totals.var() / totals.mean() == pytest.approx(1 / (1 - 0.4) ** 2, rel=0.15)
    assert "no seasons" in found.warnings[-1]


def test_a_kriged_alpha_above_beta_cannot_explode(small_fit):
    fit = with_parameters(small_fit, gamma=0.001, eta=1, alpha=0.5, beta=0.25)
    assert predict(fit, *PLACE).quantities["triggered_share"].high < 1
    assert simulate(fit, *PLACE, runs=200).heavy.mean() < 0.1


def test_a_seed_fixes_predictions_and_simulations(small_fit):
    assert predict(small_fit, *PLACE, seed=1).annual.years == predict(small_fit, *PLACE, seed=1).annual.years
    first, again, other = (simulate(small_fit, *PLACE, runs=5, seed=seed).heavy for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()

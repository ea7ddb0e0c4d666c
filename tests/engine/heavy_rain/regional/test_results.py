import numpy as np
import pytest

from engine import Period, Sampling, Season, fit_model, load_fit, predict, predict_map, save_fit, simulate
from engine.heavy_rain.regional.local import fill_gaps
from engine.heavy_rain.regional.terms import by_day
from tests.support import networks


def test_free_simulations_on_maranhao_have_its_seasons_and_its_spread(maranhao_regional):
    fit, events = maranhao_regional, maranhao_regional.events
    assert fit.diagnostics.converged
    places = zip(events.stations.latitude, events.stations.longitude, strict=True)
    runs = [simulate(fit, *place, runs=40, seed=seed) for seed, place in enumerate(places)]
    by_month = sum(run.by_month[0] for run in runs)
    late = events.observed(Period(None, Season(7, 12))).sum() / events.observed_mean().sum()
    assert by_month[6:].sum() / by_month.sum() == pytest.approx(late, abs=0.03)
    observed = np.std([events.observed(Period(year)) for year in range(2013, 2023)], axis=0, ddof=1).mean()
    assert np.mean([run.years.std(axis=1, ddof=1) for run in runs]) == pytest.approx(observed, rel=0.25)


def test_a_map_agrees_with_a_click_and_every_layer_has_its_uncertainty(demo_regional):
    layers = predict_map(demo_regional, period=Period(2015), size=9).isel(lat=4, lon=5)
    found = predict(demo_regional, float(layers["lat"]), float(layers["lon"]))
    year = found.annual.years[4]
    assert float(layers["heavy_days"]) == pytest.approx(year.mean, rel=0.02)
    assert float(layers["uncertainty"]) == pytest.approx((year.high - year.low) / 3.29, rel=0.15)
    for name in ("trend", "peak_month"):
        estimate, spread = found.quantities[name], float(layers[f"{name}_uncertainty"])
        assert float(layers[name]) == pytest.approx(estimate.mean, abs=0.4 * spread)
        assert spread == pytest.approx((estimate.high - estimate.low) / 3.29, rel=0.3)
    assert (found.background + found.excitation).sum() == pytest.approx(found.cumulative[0, -1], rel=1e-4)


def test_chances_equal_a_plain_count(demo_regional):
    found = simulate(demo_regional, 8, 0.5, runs=30)
    years = demo_regional.events.dates.astype("datetime64[Y]")
    counts = np.array([found.heavy[:, years == year].sum(axis=1) for year in np.unique(years)])
    assert found.chance_of_more_than(15).mean == pytest.approx((counts > 15).mean())
    followed = [run[day + 1 : day + 8].any() for run in found.heavy for day in np.flatnonzero(run[:-7])]
    assert found.chance_of_another().mean == pytest.approx(np.mean(followed))


def test_a_saved_fit_predicts_the_same(demo_regional, tmp_path):
    save_fit(demo_regional, tmp_path / "fit.nc")
    assert predict(load_fit(tmp_path / "fit.nc"), 8, 0).annual.years == predict(demo_regional, 8, 0).annual.years


def test_days_keep_their_months_means():
    months = networks.events(np.zeros(800), start="2003-11-20").months
    chance = np.random.default_rng(0).uniform(0, 0.5, (3, len(months.days))) ** 2
    np.testing.assert_allclose(months.totals(by_day(chance, months)), chance * months.days)


def test_a_gap_is_filled_with_the_conditional_mean():
    rng = np.random.default_rng(0)
    covariance, values, absent = np.cov(rng.standard_normal((5, 20))), rng.standard_normal(5), np.arange(5) % 3 == 0
    expected = covariance[absent][:, ~absent] @ np.linalg.solve(covariance[~absent][:, ~absent], values[~absent])
    fill_gaps(values, absent, np.linalg.inv(covariance))
    np.testing.assert_allclose(values[absent], expected)


def awkward(name):
    rain = networks.seasonal_rain(4, years=1 if name == "one year" else 5)
    if name == "one event":
        rain[:], rain[0, 400] = 0, 30
    elif name == "nearly always":
        rain = 30 - rain
    elif name == "a year that all missed":
        rain[:, 600:1200] = np.nan
    elif name == "a gauge with no record":
        rain[2] = np.nan
    elif name == "summers only":
        rain[:, np.arange(rain.shape[1]) % 365 > 150] = np.nan
    return networks.events(rain)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name",
    ["one year", "one event", "nearly always", "a year that all missed", "a gauge with no record", "summers only"],
)
def test_awkward_records_give_about_the_observed_rate(name):
    events = awkward(name)
    fit, spring = fit_model(events, sampling=Sampling(2, 100, 200, 200)), Season(1, 4)
    observed = np.nanmean(events.observed(Period(None, spring)))
    assert predict(fit, -9.8, -49.9, season=spring).seasons[0].average.mean == pytest.approx(observed, 0.2, 0.3)
    assert np.isfinite(simulate(fit, -9.8, -49.9, runs=5).typical.mean)

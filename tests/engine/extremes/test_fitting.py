from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import engine
from engine import PluviscopeError
from engine.base.source import Source
from engine.extremes import blocks, gev
from engine.extremes.fields import FieldPrior, Seen, Surface
from engine.extremes.fitting import fit_maxima
from engine.extremes.maxima import find_maxima
from engine.extremes.posterior import Posterior
from tests.support import storms

TRUTH = stats.genextreme(-0.1, 60, 18)
HERE = -10.0, -50.0


def record(years=30, seed=0):
    """Even quantiles of the truth, in any order."""
    return np.random.default_rng(seed).permutation(TRUTH.ppf((np.arange(years) + 0.5) / years)).round(1)


def one_gauge(maxima, **source):
    return storms.daily(np.array([maxima], float), *np.transpose([HERE]), **source)


def levels_of(network, place=HERE, **settings):
    return engine.predict_extremes(engine.fit_extremes(network, **settings), *place)


def one_day(network):
    maxima = find_maxima(network, check=False)
    return fit_maxima(replace(maxima, rain=maxima.rain[:1]), engine.ExtremesPriors(), False, 1, 0)


def fifty_years(fit, latitude, longitude):
    return Posterior(fit).levels(np.array(latitude), np.array(longitude), np.array([50]), 1)[:, 0, 0]


def told(levels, words):
    return any(words in each for each in levels.warnings)


@pytest.fixture(scope="module")
def alone():
    return levels_of(one_gauge(record()))


@pytest.fixture(scope="module")
def demo():
    return engine.fit_extremes(engine.load_network("demo"), terrain="on", days=3, priors={"shape_sd": 0.08})


def test_a_fields_weights_and_surface_are_those_of_the_plain_normal_formulas():
    rng = np.random.default_rng(0)
    xy, root, design = rng.uniform(0, 200, (7, 2)), rng.normal(0, 0.05, (6, 9)), rng.normal(size=(7, 2))
    apart = np.linalg.norm(xy[:, None] - xy, axis=2)
    seen = Seen(rng.normal(0, 0.3, 6), root @ root.T, design[:6], apart[:6, :6])
    settings, chance = seen.weigh(FieldPrior(0.2, 100, (-1.0, 0.5), (0.1, 0.6)))

    def covariance(smooth, local, range_km):
        return smooth**2 * np.exp(-apart / range_km) + local**2 * np.eye(7) + design @ design.T

    size = np.hypot(*settings.T[:2])
    plain = [
        stats.multivariate_normal.pdf(seen.values, cov=covariance(*each)[:6, :6] + seen.errors) for each in settings
    ]
    plain *= stats.expon.pdf(size, scale=0.2) * size * stats.norm.pdf(np.log(settings[:, 2] / 100))
    np.testing.assert_allclose(chance, plain / plain.sum(), 1e-6, 1e-12)
    whole = covariance(*settings[40])
    weights = np.linalg.solve(whole[:6, :6] + seen.errors, whole[:6, 6])
    found = Surface(seen, settings[[40]]).at(apart[:6, 6:], design[6:], np.zeros((6, 1), bool))
    assert np.ravel(found) == pytest.approx([weights @ seen.values, np.sqrt(whole[6, 6] - weights @ whole[:6, 6])])


def test_one_gauge_has_nearly_the_exact_posterior(alone):
    axes = np.linspace(3.9, 4.5, 41), np.linspace(-2.1, -0.5, 41), np.linspace(-0.3, 0.5, 33)
    median, ratio, shape = grid = np.array(np.meshgrid(*axes)).reshape(3, -1)
    scale = np.exp(median + ratio)
    location = np.exp(median) - scale * stats.genextreme.median(-shape)
    weight = np.exp(stats.genextreme.logpdf(record()[:, None], -shape, location, scale).sum(axis=0))
    weight *= stats.norm.pdf(shape, 0.1, 0.1) * stats.norm.pdf(ratio, np.log(0.3), 0.6)
    for years, room in ((2, 0.02), (10, 0.04), (100, 0.08)):
        level, found = gev.level(grid, gev.variate_of(years)), alone.level(years)
        exact = (
            np.average(level, weights=weight),
            *np.quantile(level, [0.05, 0.95], weights=weight, method="inverted_cdf"),
        )
        assert (found.mean, found.low, found.high) == pytest.approx(exact, rel=room)


def test_gauges_under_the_same_storms_are_no_surer_than_one(alone):
    north, east = np.linspace(-10, -10.8, 9), np.linspace(179.6, 180.4, 9)
    same, apart = np.tile(record(), (9, 1)), np.array([record(seed=k) for k in range(9)])
    widths = [
        np.ptp(fifty_years(one_day(storms.daily(each, north, east)), north[:1], east[:1])) for each in (same, apart)
    ]
    assert widths[0] == pytest.approx(alone.level(50).high - alone.level(50).low, rel=0.1)
    assert widths[1] < 0.65 * widths[0]


@pytest.mark.slow
def test_the_bounds_hold_the_truth_at_ungauged_places():
    """benchmarks/return_levels.py has the full study. These few networks leave a deviation of about 4%."""
    held = []
    for seed in range(24):
        known = storms.climate(seed, gauges=12, years=20, storm_km=50.0)
        _, low, high = fifty_years(one_day(known.network), known.latitude[12:], known.longitude[12:])
        held.append((low < known.level(50)[12:]) & (known.level(50)[12:] < high))
    assert 0.8 < np.mean(held) < 0.97


def test_blocks_join_without_a_step_and_agree_with_one_block(monkeypatch):
    known = storms.climate(3, gauges=70, years=20, degrees=5.0, weather=storms.copula_chances)
    line = np.linspace(-12, -8, 400), np.linspace(-52, -48, 400)
    whole = fifty_years(one_day(known.network), *line)[0]
    monkeypatch.setattr(blocks, "MOST_GAUGES", 60)
    split = one_day(known.network)
    parts = fifty_years(split, *line)[0]
    assert len(split.members) > 1 and split.converged
    assert np.abs(parts / whole - 1).mean() < 0.04 and np.abs(np.diff(np.log(parts / whole))).max() < 0.015


@pytest.mark.slow
def test_ceara_beats_both_baselines_which_have_their_known_scores(real_data):
    scores = engine.validate_extremes(engine.load_network(real_data / "ceara-tables"), calendar=True).scores
    ours, idw, index = (np.array([s.pinball for s in each if s.years in (2, 10, 50)]) for each in scores.values())
    np.testing.assert_allclose(idw, [10.656, 5.837, 1.853], atol=0.001)
    np.testing.assert_allclose(index, [10.576, 5.794, 1.827], rtol=0.002)
    assert (ours <= np.minimum(idw, index)).all() and 0.08 <= scores["spatial-gev"][2].exceeded <= 0.12


def test_levels_never_fall_and_rarity_is_their_inverse(demo):
    assert demo.converged and demo.terrain
    for place in (demo.stations.central_gauge, (6.2, -1.6), (9.1, 0.4)):
        found = engine.predict_extremes(demo, *place)
        mean, low, high = found.curves
        assert (np.diff(found.curves, axis=1) >= 0).all() and (np.diff(found.curves, axis=2) > 0).all()
        assert (low < mean).all() and (mean < high).all() and found.table() == found.table(3) != found.table(1)
        rarity = found.rarity(found.level(50).mean)
        assert rarity.years.mean == pytest.approx(50) and rarity.chance.mean == pytest.approx(1 - 0.98**30)
        assert found.rarity(found.level(50).high).years.low == pytest.approx(50)
        assert rarity.chance.low < rarity.chance.mean < rarity.chance.high
    assert (found.rarity(1).years.high, found.rarity(5000).years.low) == (1.05, 1000)


def test_a_map_holds_what_a_click_gives(demo):
    layers = engine.map_extremes(demo, years=[50], size=12)
    cell = layers.isel(lat=6, lon=5)
    found = engine.predict_extremes(demo, float(cell.lat), float(cell.lon)).level(50)
    assert [cell.level_50, cell.level_50_low, cell.level_50_high] == pytest.approx([found.mean, found.low, found.high])
    assert layers.level_50.isnull().any() and "extrapolated" in layers.attrs["warnings"]


def test_a_stored_fit_gives_the_same_and_a_wrong_file_is_refused(demo, tmp_path):
    import h5py

    engine.save_extremes(demo, path := tmp_path / "fit.nc")
    again = engine.load_extremes(path)
    before, after = (engine.predict_extremes(each, 8.5, 0.5) for each in (demo, again))
    assert (after.table(), after.warnings, again.priors) == (before.table(), before.warnings, demo.priors)
    with pytest.raises(PluviscopeError, match="not a Pluviscope fit"):
        engine.load_fit(path)
    with h5py.File(path, "r+") as file:
        file["likelihood/gauge"][0] = 99
    with pytest.raises(PluviscopeError, match="damaged"):
        engine.load_extremes(path)
    with h5py.File(path, "r+") as file:
        file.attrs["pluviscope_extremes_format"] = 2
    with pytest.raises(PluviscopeError, match="Upgrade"):
        engine.load_extremes(path)


def test_a_wild_value_moves_the_levels_little_and_is_named(alone):
    maxima = record()
    maxima[maxima.argsort()[-4]] *= 10
    found = levels_of(one_gauge(maxima))
    assert found.level(100).mean == pytest.approx(alone.level(100).mean, rel=0.2)
    assert told(found, f"{maxima.max():,.0f} mm at g0") and not told(alone, "outlier")


def test_a_desert_with_dry_years_has_levels_that_its_record_bears_out():
    maxima = np.random.default_rng(0).permutation(
        np.append(np.zeros(12), stats.expon.ppf(np.arange(0.5, 28) / 28, 1, 9))
    )
    found = levels_of(one_gauge(maxima))
    assert found.level(10).low < np.quantile(maxima, 0.9) < found.level(10).high
    assert found.curves.min() >= 0 and found.level(100).high < 4 * maxima.max() and not told(found, "converged")


@pytest.mark.parametrize(
    ("maxima", "reason"),
    [(record(3), "too short.*has 3"), ([0, 0, 0, 0, 5, 30], "half of the years"), ([50] * 9, "the same rain")],
)
def test_too_little_data_gives_a_reason_and_no_number(maxima, reason):
    with pytest.raises(PluviscopeError, match=reason):
        engine.fit_extremes(one_gauge(maxima))


def test_no_level_is_carried_to_a_gauge_that_is_too_dry():
    fit = engine.fit_extremes(storms.daily(np.array([record(), np.zeros(30)]), [-10, -10.3], [-50, -50]))
    with pytest.raises(PluviscopeError, match="or more at g1"):
        engine.predict_extremes(fit, -10.2, -50)
    level = engine.map_extremes(fit, years=[10], size=20).level_10
    assert level.where(level.lat < -10.15).isnull().all() and level.notnull().any()


def test_each_limit_is_told(alone):
    assert [each[:22] for each in alone.warnings] == ["Levels beyond 60 years"]
    network = one_gauge(record(15) * np.linspace(1, 4, 15), source=Source(gridded=True))
    summer = np.isin(network.dates.astype("datetime64[M]").astype(int) % 12, [5, 6, 7])
    found = levels_of(replace(network, rain=np.where(summer, np.nan, network.rain)), (-10.6, -50))
    for words in ("short: 15 years", "cells of a grid", "no readings from June to August", "extrapolation"):
        assert told(found, words), words
    assert told(found, "changed by about +") and told(found, "15 years are too few to show a change of climate")
    assert told(levels_of(one_gauge(record() * np.linspace(1, 4, 30))), "they rose")


def test_priors_act_and_mistakes_are_named(alone):
    light = levels_of(one_gauge(record()), priors="gumbel").table()
    assert light[100].high < alone.level(100).high
    steps = np.diff([each.mean for each in light.values()]) / np.diff(gev.variate_of(list(light)))
    assert np.ptp(steps) < 0.01 * steps[0]
    for wrong, words in (
        ({"priors": {"shape_sd": 0}}, "between"),
        ({"priors": {"shap": 1}}, "no prior"),
        ({"days": 4}, "or 5"),
    ):
        with pytest.raises(PluviscopeError, match=words):
            engine.fit_extremes(one_gauge(record()), **wrong)


def test_a_mountain_above_the_gauges_is_warned_of():
    fit = engine.fit_extremes(storms.daily(record()[None], [-3.35], [37.33], Source()))  # at the foot of Kilimanjaro
    assert told(engine.predict_extremes(fit, -3.07, 37.35), "m high")
    assert not told(engine.predict_extremes(fit, -3.36, 37.33), "m high")
    assert "far above or below" in engine.map_extremes(fit, years=[2], size=4).attrs["warnings"]

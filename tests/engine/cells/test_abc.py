from dataclasses import replace
from types import SimpleNamespace

import arviz
import numpy as np
import pytest

import engine
from engine.base.progress import silent
from engine.cells.ellipses import chains
from engine.cells.ellipses.fit import compare, reported
from engine.cells.ellipses.guide import Guide
from engine.cells.ellipses.model import VARIANTS
from engine.cells.ellipses.start import Start

pytestmark = pytest.mark.slow

LIGHT = chains.Effort(acceptance=0.2, ess=60, simulations=4000)


def truth(variant):
    return engine.Ellipses(variant, 40, -20, 0.7, 0.1, 60, 14, 50, 24, 0.4, 12, 20, 11, 0.4, 9, 0.9, -0.5)


@pytest.fixture(scope="module")
def fits():
    lattice = engine.Lattice(56, 56, 24, 2.0)
    return {
        name: engine.fit_radar(engine.simulate_ellipses(truth(name), lattice), name, effort=LIGHT) for name in VARIANTS
    }


def toy(summarise, observed):
    """Two coordinates with priors of deviation 2, whose summaries are a function of the point and of unit noise."""

    def simulate(point, rng):
        return summarise(point, rng.normal(size=point.shape))

    target = SimpleNamespace(prior=(np.zeros(2), np.full(2, 2.0)), observed=np.array(observed), simulate=simulate)
    return Start(target, np.array([2.0, 0]), np.eye(2), np.ones(len(observed)), 0)


def sampled(start, effort, monkeypatch):
    """The sample, its draws before the adjustment, and the draws of plain rejection at the same tolerance."""
    adjust, raw, rng = chains.adjust, [], np.random.default_rng(0)
    monkeypatch.setattr(chains, "adjust", lambda points, *rest: raw.append(points) or adjust(points, *rest))
    sample, points = chains.sample(start, effort, rng, silent), 2 * rng.normal(size=(400_000, 2))
    apart = chains.distance(start.target.simulate(points, rng), start.target.observed, 1)
    return sample, raw[0], points[apart <= sample.tolerance]


def test_the_chains_sample_what_rejection_does_and_the_adjustment_gives_the_exact_posterior(monkeypatch):
    start = toy(lambda point, noise: (point + noise)[..., [0, 1, 1]], [3.0, -1, -1])
    sample, raw, passed = sampled(start, chains.Effort(0.4, 2500), monkeypatch)
    np.testing.assert_allclose(sample.adjusted.mean(axis=(0, 1)), [2.4, -0.8], atol=0.06)
    np.testing.assert_allclose(sample.adjusted.var(axis=(0, 1)), 0.8, rtol=0.1)
    np.testing.assert_allclose(raw.mean(axis=0), passed.mean(axis=0), atol=0.07)
    np.testing.assert_allclose(raw.var(axis=0), passed.var(axis=0), rtol=0.1)
    assert passed.var(axis=0).min() > 1.1


def test_the_chains_follow_a_bent_ridge_to_its_ends(monkeypatch):
    def ridge(point, noise):
        return 4 * (point[..., :1] - 2 * np.cos(1.5 * point[..., 1:])) + noise

    sample, raw, passed = sampled(toy(ridge, [0.0, 0]), chains.Effort(0.1, 600, 12_000), monkeypatch)
    assert sample.min_ess >= 600
    for share in (0.05, 0.25, 0.5, 0.75, 0.95):
        below = (raw < np.quantile(passed, share, axis=0)).mean(axis=0)
        np.testing.assert_allclose(below, share, atol=3.5 * np.sqrt(share * (1 - share) / sample.min_ess))


def test_a_wrong_guide_does_not_bias_the_weights():
    guide, rng = Guide((np.zeros(2), np.ones(2)), np.array([1.0, -1]), np.eye(2), *[None] * 3), np.random.default_rng(0)
    found = [guide.scatter(4000, favour, rng) for favour in (lambda z: -np.abs(z[:, 0]), lambda z: 9 + z[:, 1] / 2)]
    for points, weights in found:
        mean, square = (np.average(points**power, axis=0, weights=np.exp(weights)) for power in (1, 2))
        np.testing.assert_allclose([mean, square], [[0, 0], [1, 1]], atol=0.12)
    assert np.exp(found[0][1]).sum() == pytest.approx(np.exp(found[1][1]).sum(), rel=0.06)


def test_the_adjustment_neither_jumps_nor_runs_away_as_the_radar_leaves_the_simulations():
    points = np.random.default_rng(0).normal(size=(2000, 2))
    summaries, misses = points * [1, 0.01], np.linspace(0, 0.5, 251)
    found = [chains.adjust(points, summaries, np.array([1, miss]), np.ones(2)) for miss in misses]
    means = np.array([moved.mean(axis=0) for moved, _ in found])
    np.testing.assert_allclose(means[5], [1, 1])
    assert np.abs(np.diff(means, axis=0)).max() < 0.25
    assert np.abs(means).max() < 2.5
    assert (found[0][1], found[-1][1]) == (0, 1)
    assert found[-1][0][:, 1].std() == pytest.approx(points[:, 1].std(), rel=0.01)


def test_chains_that_never_move_have_not_converged():
    start, calls = toy(lambda point, noise: point + noise, [0.0, 0]), iter(range(10**6))
    start.target.simulate = lambda point, rng: point + rng.normal(size=2) + 100 * (next(calls) >= 7 * 150)
    sample = chains.sample(start, chains.Effort(0.3, 50, 1400), np.random.default_rng(0), silent)
    assert (sample.acceptance, sample.simulations) == (0, 1400)
    assert sample.min_ess < 10 and sample.max_rhat > 2
    assert np.isfinite(sample.adjusted).all()


@pytest.mark.parametrize("variant", VARIANTS)
def test_known_parameters_are_recovered(fits, variant):
    fit, known = fits[variant], truth(variant)
    for name in reported(variant):
        low, high = np.nanquantile(fit.draws[name], [0.005, 0.995])
        assert low <= getattr(known, name) <= high, name
    for name in ("cell_km", "cell_minutes", "intensity_mm_h"):
        assert np.nanstd(np.log(fit.draws[name])) < 0.4 * np.nanstd(np.log(fit.prior_draws[name]))
    assert fit.model.velocity == pytest.approx(known.velocity, abs=2.5)
    assert fit.model.orientation_deg == pytest.approx(60, abs=12)


def test_the_comparison_prefers_the_model_that_made_the_rain(fits):
    rival = engine.fit_radar(fits["cin1"].field, "cin", effort=LIGHT)
    assert list(compare([rival, fits["cin1"]])) == ["cin1", "cin"]
    with pytest.raises(engine.PluviscopeError, match="different radar windows"):
        compare([fits["cin"], fits["cin1"]])


def test_a_fit_is_saved_whole_and_arviz_opens_it(fits, tmp_path):
    fit = fits["cin2"]
    engine.save_cells(fit, tmp_path / "fit.nc")
    again = engine.load_cells(tmp_path / "fit.nc")
    assert (again.parameters, again.warnings, again.model) == (fit.parameters, fit.warnings, fit.model)
    assert again.field.lattice == fit.field.lattice
    np.testing.assert_array_equal(again.predicted["depths"], fit.predicted["depths"])
    np.testing.assert_array_equal(arviz.from_netcdf(tmp_path / "fit.nc").posterior["cell_km"], fit.draws["cell_km"])
    short = replace(fit, sample=fit.sample._replace(min_ess=40))
    assert "not converged" in " ".join(short.warnings)


def test_melbourne_has_a_first_guess_and_a_warning(real_data):
    whole = engine.read_radar(real_data / "melbourne-radar")
    assert (whole.lattice.shape, whole.source.credit[:10]) == ((61, 512, 512), "Australian")
    field = engine.cut_window(whole, engine.Window(pixel_km=2))
    assert field.wet_share[[0, -1]] == pytest.approx([0.25, 0.71], abs=0.04)
    fit = engine.fit_radar(field, preview=True)
    assert "not steady" in fit.warnings[0]
    assert np.median(fit.predicted["summaries"][:, 0]) == pytest.approx(np.nanmean(field.rain), rel=0.35)

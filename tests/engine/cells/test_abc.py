from dataclasses import replace
from types import SimpleNamespace

import arviz
import numpy as np
import pytest

import engine
from engine.base.progress import silent
from engine.cells.ellipses import chains
from engine.cells.ellipses.fit import compare, reported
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


def toy(prior_sd):
    """Summaries are the point plus unit noise, and one of them comes twice."""

    def simulate(point, rng):
        return (point + rng.normal(size=2))[[0, 1, 1]]

    target = SimpleNamespace(
        prior=(np.zeros(2), np.full(2, prior_sd)), observed=np.array([3.0, -1, -1]), simulate=simulate
    )
    return Start(target, np.array([2.0, 0]), np.eye(2), np.ones(3), 0)


def test_the_chains_sample_what_rejection_does_and_the_adjustment_gives_the_exact_posterior(monkeypatch):
    start, effort, rng = toy(2.0), chains.Effort(0.4, 2500), np.random.default_rng(0)
    adjusted = np.concatenate(chains.sample(start, effort, np.random.default_rng(1), silent).adjusted)
    np.testing.assert_allclose(adjusted.mean(axis=0), [2.4, -0.8], atol=0.06)
    np.testing.assert_allclose(adjusted.var(axis=0), 0.8, rtol=0.1)

    monkeypatch.setattr(chains, "adjust", lambda points, *_: (points, 0))
    raw = chains.sample(start, effort, np.random.default_rng(1), silent)
    points = 2 * rng.normal(size=(400_000, 2))
    seen = (points + rng.normal(size=points.shape))[:, [0, 1, 1]]
    passed = points[chains.distance(seen, start.target.observed, 1) <= raw.tolerance]
    np.testing.assert_allclose(raw.adjusted.mean(axis=(0, 1)), passed.mean(axis=0), atol=0.07)
    np.testing.assert_allclose(raw.adjusted.var(axis=(0, 1)), passed.var(axis=0), rtol=0.1)
    assert passed.var(axis=0).min() > 1.1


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

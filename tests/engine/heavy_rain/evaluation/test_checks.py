import numpy as np
import pytest
from scipy import stats

from engine.heavy_rain.evaluation.checks import check_gauge, rescaled_gaps
from engine.heavy_rain.fitting.models import MODELS
from engine.heavy_rain.fitting.summary import parameter_rows


def test_residuals_are_uniform_under_the_true_chances_however_high_and_not_under_false_ones():
    rng = np.random.default_rng(0)
    chance = 0.4 + 0.38 * np.sin(np.arange(20_000) / 58)
    status = np.where(rng.random(len(chance)) < 0.1, -1, rng.random(len(chance)) < chance)
    assert stats.kstest(rescaled_gaps(status, chance, 0), "uniform").pvalue > 0.05
    assert stats.kstest(rescaled_gaps(status, np.full(len(chance), 0.4), 0), "uniform").pvalue < 1e-6


@pytest.mark.slow
def test_the_checks_find_what_the_papers_model_misses(maranhao_fit, maranhao_regional):
    assert {"seasons", "spread"} <= set(check_gauge(maranhao_fit, 0).failed)
    checks = [check_gauge(maranhao_regional, gauge) for gauge in range(0, 20, 3)]
    assert sum(len(each.failed) for each in checks) <= 4
    np.testing.assert_allclose(checks[0].by_month.observed, maranhao_fit.events.observed_by_month(0), rtol=0.01)


def test_every_parameter_has_words_and_labelled_rows(demo_fit, demo_regional):
    for fit in (demo_fit, demo_regional):
        for name, draws in fit.posterior.items():
            assert MODELS[fit.model].meanings[name]
            assert len({row.label for row in parameter_rows(fit, name)}) == draws[0, 0].size
    row = next(row for row in parameter_rows(demo_regional, "plane") if row.label == "trend, north")
    assert row.estimate.mean == demo_regional.posterior["plane"][..., 5, 1].mean()
    assert row.ess == demo_regional.diagnostics.ess["plane"][5, 1]

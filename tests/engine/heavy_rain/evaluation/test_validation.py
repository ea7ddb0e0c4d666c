from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine import Interpolation, PluviscopeError, Sampling, Validation, find_events, validate, with_covariates
from engine.heavy_rain.evaluation.ranking import lead, rank
from engine.heavy_rain.evaluation.validation import BASELINES, HeldOut, make_folds, predict_held_out, validate_fold
from engine.heavy_rain.fitting.models import MODELS
from tests.support import networks
from tests.support.climates import CLIMATES, climate

QUICK = Sampling(2, 60, 100, 100)


@pytest.mark.parametrize("model", [*MODELS, "idw"])
def test_a_held_out_gauges_rain_leaves_its_prediction_unchanged(model):
    rain = networks.seasonal_rain(5, years=3)

    def predicted(changed):
        other = rain.copy()
        other[changed] = np.roll(other[changed], 180, axis=1) + other[changed]
        held = validate_fold(networks.events(other), model, [1, 3], sampling=QUICK).gauges[0]
        return np.concatenate([held.mean, held.low, held.high])

    usual = predicted([])
    np.testing.assert_array_equal(predicted([1, 3]), usual)
    assert (predicted([0]) != usual).any()


def test_the_baselines_scores_equal_a_slow_count():
    rain = networks.seasonal_rain(4, years=3)[:, :1095]
    rain[0, 400:500] = rain[0, 3] = rain[2, 50:300] = np.nan
    events = networks.events(rain)
    held = validate_fold(events, "idw", [0]).gauges[0]
    weights, seen = events.stations.separation[0, 1:] ** -2, np.isfinite(rain[0])
    daily = np.array([np.ma.average(np.ma.masked_invalid(day), weights=weights) / 30 for day in rain[1:].T]) * seen
    misses = [k - daily[: day + 1].sum() for k, day in enumerate(np.flatnonzero(rain[0] > 0), 1)]
    assert (held.mad, held.mse) == pytest.approx((np.abs(misses).mean(), np.square(misses).mean()))
    assert held.years.tolist() == [2001, 2003]
    assert held.mean[1] == pytest.approx(daily[730:].sum())
    counts = stats.binom(365, held.mean[1] / 365)
    first, second = counts.rvs((2, 200_000), random_state=0)
    crps = np.abs(first - (rain[0, 730:] > 0).sum()).mean() - np.abs(first - second).mean() / 2
    assert held.crps[1] == pytest.approx(crps, abs=0.2)
    assert (held.low[1], held.high[1]) == pytest.approx(counts.ppf([0.05, 0.95]), abs=1)


def test_the_study_equals_separate_runs():
    events, setting = networks.events(networks.seasonal_rain(5, years=3)), Interpolation("R2", 6)
    usual, chosen = (
        validate_fold(events, "hawkes", [0], interpolation=each, sampling=QUICK) for each in (None, setting)
    )
    assert usual.study[setting][0].mad == chosen.gauges[0].mad != usual.gauges[0].mad


def test_the_held_out_figures_show_what_was_scored():
    events = with_covariates(find_events(climate(gauges=6, years=3)[0]), ["elevation"])
    scored = validate_fold(events, "regional", [2]).gauges[0]
    shown = predict_held_out(events, "regional", 2).annual.years
    assert [year.mean for year in shown] == pytest.approx(scored.mean)
    assert [year.high for year in shown] == scored.high.tolist()


@given(st.integers(2, 12), st.integers(0, 99))
def test_folds_hold_each_gauge_out_once(folds, seed):
    groups = make_folds(networks.events(np.zeros((12, 5))), folds, seed)
    assert sorted(np.concatenate(groups)) == list(range(12))
    assert (len(groups), np.ptp([len(group) for group in groups]) <= 1) == (folds, True)


@pytest.mark.slow
@pytest.mark.parametrize("name", CLIMATES)
def test_regional_against_inverse_distance_in_other_climates(name):
    totals = dict.fromkeys(["regional", *BASELINES], Validation())
    for seed in range(3):
        results = validate(find_events(climate(seed, **CLIMATES[name])[0]), list(totals), folds=4, sampling=QUICK)
        totals = {model: totals[model] + results[model] for model in totals}
    if name == "mountain":  # most of its error is terrain that no gauge shows, so a tie is expected
        assert totals["regional"].scores.annual_mae < 1.05 * totals[rank(totals)[0]].scores.annual_mae
    else:
        assert rank(totals)[0] == "regional"
    assert 0.86 < totals["regional"].scores.coverage_90 < 0.97


@pytest.mark.slow
def test_elevation_helps_in_mountains():
    events = find_events(climate(**CLIMATES["mountain"])[0])
    plain, helped = (
        validate(each, ["regional"], folds=4, sampling=QUICK)["regional"]
        for each in (events, with_covariates(events, ["elevation"]))
    )
    assert lead(helped, plain).low > 0


@pytest.mark.slow
def test_scores_on_maranhao(maranhao):
    results = validate(find_events(maranhao), ["regional", "idw"], sampling=QUICK)
    regional, baseline = (each.scores for each in results.values())
    assert (baseline.annual_mae, baseline.mean_mad) == pytest.approx((4.23, 12.3), rel=0.003)
    assert regional.gauge_years == 200
    assert regional.annual_mae <= 3.95
    assert regional.annual_crps <= 2.85


def test_a_lead_has_the_interval_of_a_paired_t_test():
    errors = np.random.default_rng(0).uniform(1, 5, (2, 8, 3))
    first, second = (
        Validation(tuple(HeldOut(k, 0, 0, row, 0 * row, row, row, row, row) for k, row in enumerate(each)))
        for each in errors
    )
    found = lead(first, replace(second, gauges=second.gauges[::-1]))
    expected = stats.ttest_rel(*errors.mean(axis=2)[::-1]).confidence_interval(0.9)
    assert (found.low, found.high) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rain", "message"),
    [(networks.seasonal_rain(1), "two or more"), (networks.seasonal_rain(2) * [[1], [0]], "Without g1 no heavy day")],
)
def test_what_cannot_be_validated_is_named(rain, message):
    with pytest.raises(PluviscopeError, match=message):
        validate(networks.events(rain), ["idw"])

import math

import numpy as np
import pytest

import engine
from dashboard.words import occurrence_words
from engine import EventTimes, PluviscopeError, Season, compare_occurrence
from engine.occurrence.fitting import PROCESSES, fit_process
from engine.occurrence.records import split_seasons
from engine.occurrence.study import rank_gauges
from tests.support import processes
from tests.support.processes import pattern, wet_days


def test_the_papers_clustered_process_is_recovered_and_preferred():
    found = compare_occurrence(processes.rcm_events(processes.CLUSTERED, 900, 0), "rcm")
    assert 1 / found.models["rcm"].values == pytest.approx([0.5, 0.12, 1 / 0.8], rel=0.25)
    assert found.best == "rcm"
    assert found.log_ratio("rcm") == pytest.approx(436.2, rel=0.2)  # Table 4


def test_the_papers_other_process_can_hardly_be_told_from_poisson():
    records = (processes.rcm_events(processes.NEARLY_POISSON, 900, seed) for seed in range(5))
    ratios = [compare_occurrence(record, "rcm").log_ratio("rcm") for record in records]
    assert min(ratios) >= 0
    assert np.median(ratios) < 4


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("gamma", [4, 0.5]),
        ("weibull", [4, 1.6]),
        ("rcm", [6, 9, 0.8]),
        ("neyman-scott", [0.1, 2.5, 2]),
        ("hawkes", [0.1, 0.6, 3]),
    ],
)
def test_parameters_are_recovered_from_wet_days(name, truth):
    fit = fit_process(name, wet_days(name, truth, 60, 90, 0))
    assert fit.warnings == ()
    for each, value in zip(fit.parameters.values(), truth, strict=True):
        assert abs(each.value - value) < 3 * each.standard_error < 0.6 * value


def test_poissons_interval_is_the_textbooks():
    fit = compare_occurrence(EventTimes([np.arange(100.0)], [400]), "poisson").models["poisson"]
    rate = fit.parameters["rate"]
    assert [rate.value, rate.standard_error] == pytest.approx([0.25, 0.025], rel=1e-3)
    assert [rate.low, rate.high] == pytest.approx(0.25 * np.exp([-0.1645, 0.1645]), rel=1e-3)
    assert fit.aic == pytest.approx(2 - 2 * (100 * math.log(0.25) - 100))
    assert fit.intensity([1, 2], [0.5, 7]) == pytest.approx([0.25, 0.25])
    assert fit.simulate([4000, 4000], seed=1).events == pytest.approx(2000, abs=150)


@pytest.mark.slow
def test_the_bootstrap_rejects_poisson_at_its_nominal_rate():
    records = (wet_days("poisson", [0.2], 2, 90, seed) for seed in range(20))
    found = [compare_occurrence(each, "gamma", bootstrap=19, seed=k) for k, each in enumerate(records)]
    p_values = np.array([each.bootstrap.p_value for each in found])
    assert (p_values <= 0.05).sum() <= 3
    assert 2 <= (p_values <= 0.25).sum() <= 10
    assert p_values.mean() == pytest.approx(0.525, abs=0.16)


def test_the_bootstrap_finds_clusters_and_keeps_their_own_model():
    days = wet_days("gamma", [3, 0.3], 8, 90, 0)
    found = compare_occurrence(days, "gamma", bootstrap=19)
    assert occurrence_words.verdict(found).startswith("“At random (Poisson)” is rejected at the 5% level: p = 0.05. ")
    assert compare_occurrence(days, "gamma", bootstrap=19, null="gamma").bootstrap.p_value > 0.1


def test_evenly_spaced_days_put_the_estimates_on_boundaries():
    found = compare_occurrence(pattern([1, 0, 0, 0, 0] * 30))
    for name in ("rcm", "neyman-scott", "hawkes"):
        assert "on the boundary where it is Poisson's" in found.models[name].warnings[0]
        assert found.log_ratio(name) == 0
    assert "“shape of the gaps” is on the boundary of its range, at 20" in found.models["gamma"].warnings[0]
    assert not found.models["gamma"].parameters["shape"].determined


def test_seasons_are_cut_across_new_year_and_keep_their_gaps():
    rain = np.zeros(800)
    rain[[0, 1, 2, 3, 100, 364, 365]] = 20, 19.99, np.nan, -5, 50, 30, 30
    days = engine.find_wet_days(engine.Gauge("a", "a", np.datetime64("2001-01-01"), rain), 20, Season(12, 1))
    assert days.lengths.tolist() == [31, 62, 62]
    assert days.status[:5].tolist() == [1, 0, -1, -1, 0]
    assert days.dates[days.status == 1].astype(str).tolist() == ["2001-01-01", "2001-12-31", "2002-01-01"]


def test_a_seasonal_cycle_gets_a_warning_and_a_dry_gauge_no_rank():
    start, rng = np.datetime64("2001-01-01"), np.random.default_rng(0)
    status = (rng.random(1460) < np.where(np.arange(1460) % 365 < 90, 0.15, 0.01)).astype(np.int8)
    assert "seasonal cycle" in split_seasons(status, start, Season()).warnings[0]
    rainy = split_seasons(status, start, Season(1, 3))
    assert rainy.warnings == []
    ranked, dry = rank_gauges(np.array([status, 0 * status]), start, Season(1, 3))
    assert (list(ranked), dry) == (compare_occurrence(rainy).ranking, {})


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: compare_occurrence(pattern([1] * 9 + [0] * 50)), "Too few wet days: 9 in 59 .* Lower the threshold"),
        (lambda: compare_occurrence(pattern([1] * 50)), "Too few dry days: 0 .* Raise the threshold"),
        (lambda: compare_occurrence(EventTimes([[1, 2]], [5])), "Too few events: 2"),
        (lambda: compare_occurrence(EventTimes([[1] * 12], [5])), "share one time"),
        (lambda: compare_occurrence(pattern([1, 0] * 20), "hawks"), "hawkes"),
        (lambda: compare_occurrence(pattern([1, 0] * 20), bootstrap=5), "19 records or more"),
        (lambda: compare_occurrence(pattern([1, 0] * 20), "gamma", bootstrap=19, null="rcm"), "Fit it"),
        (lambda: EventTimes([[2, 1]], [5]), "must rise"),
        (lambda: EventTimes([1, 2], [5]), "a length for each season"),
        (lambda: split_seasons(np.zeros(40), np.datetime64("2001-01-01"), Season(7, 9)), "no reading in"),
    ],
)
def test_mistakes_are_named(attempt, words):
    with pytest.raises(PluviscopeError, match=words):
        attempt()


def test_wet_days_cluster_in_maranhao(real_data):
    gauge = engine.read_gauges(real_data / "maranhao").gauges[0]
    assert engine.find_wet_days(gauge).events == 261
    found = compare_occurrence(engine.find_wet_days(gauge, 1, Season(2, 4)))
    assert set(found.models) == set(PROCESSES)
    assert found.behind("poisson") > 10

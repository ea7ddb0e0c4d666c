import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Gauge, compute_index, read_gauges


def gauge(rain, start="2001-01-01"):
    return Gauge("a", "a", np.datetime64(start), np.array(rain, float))


def test_every_year_and_month_equals_climpacts(real_data):
    (sydney,), files = (
        read_gauges(real_data / "formats" / "rclimdex").gauges,
        sorted((real_data / "climpact").iterdir()),
    )
    assert len(files) == 10
    for path in files:
        _, name, freq = path.stem.split("_")
        expected = pd.read_csv(path, skiprows=7, skipinitialspace=True, na_values=[-99.9])
        series = compute_index(sydney, name, {"ANN": "year", "MON": "month"}[freq])
        assert series.periods == expected["time"].astype(str).tolist()
        np.testing.assert_allclose(series.values, expected[name], atol=1e-5, err_msg=path.name)


def test_a_record_small_enough_to_count():
    rain = np.zeros(730)
    rain[10:16], rain[400] = [20, 19.99, 1, 0.99, 10, -5], 25.4
    expected = {"r20mm": [1, 1], "r10mm": [3, 1], "r25.4mm": [0, 1], "rx1day": [20, 25.4], "rx5day": [51.98, 25.4]}
    expected |= {"prcptot": [50.99, 25.4], "sdii": [12.7475, 25.4], "cwd": [3, 1], "cdd": [10, 384]}
    assert {name: compute_index(gauge(rain), name).values.tolist() for name in expected} == expected


@pytest.mark.parametrize(("per_month", "months", "masked"), [(3, 5, False), (4, 1, True), (2, 8, True)])
def test_the_missing_data_rule(per_month, months, masked):
    rain = np.ones(365)
    rain[[31 * month + day + 1 for month in range(months) for day in range(per_month)]] = np.nan
    assert np.isnan(compute_index(gauge(rain), "prcptot").values[0]) == masked


def test_december_belongs_to_the_next_years_winter_and_partial_periods_are_masked():
    series = compute_index(gauge(np.ones(120), "2000-11-15"), "prcptot", "season")
    assert series.periods == ["2000-SON", "2001-DJF", "2001-MAM"]
    np.testing.assert_array_equal(series.values, [np.nan, 90, np.nan])


@given(st.integers(0, 10**6))
def test_sens_slope_is_the_median_of_all_slopes(seed):
    series = compute_index(gauge(np.random.default_rng(seed).exponential(9, 2922)), "rx1day")
    slopes = [(b - a) / (j - i) for (i, a), (j, b) in itertools.combinations(enumerate(series.values), 2)]
    trend = series.trend()
    assert trend.low <= trend.mean == pytest.approx(10 * np.median(slopes))
    assert sum(trend.low - 1e-6 <= 10 * slope <= trend.high + 1e-6 for slope in slopes) in (14, 15, 16)  # Kendall's 90%


def test_very_wet_days_are_climpacts_for_sydney(real_data):
    """Its published results for 1936, 1950 and 1990, with the base period 1971 to 2000."""
    (sydney,) = read_gauges(real_data / "formats" / "rclimdex").gauges
    for name, expected in (("r95p", [54.9, 834, 897.6]), ("r99ptot", [0, 15.56363, 29.57890])):
        assert compute_index(sydney, name, base=(1971, 2000)).values[[0, 14, 54]] == pytest.approx(expected, abs=1e-5)


def test_very_wet_days_lie_above_the_base_periods_percentile():
    rain = np.zeros(730)
    rain[:100], rain[400:403] = np.arange(1, 101), [95.65, 95.7, 200]  # the 95th percentile of type 8 is 95.65
    found = {name: compute_index(gauge(rain), name, base=(2001, 2001)).values for name in ("r95p", "r99p", "r95ptot")}
    assert found["r95p"].tolist() == [490, 295.7] and found["r99p"].tolist() == [100, 200]
    assert found["r95ptot"] == pytest.approx([100 * 490 / 5050, 100 * 295.7 / 391.35])
    assert np.isnan(compute_index(gauge(rain), "r95p", base=(2002, 2002)).values).all()


@given(st.integers(1, 40), st.integers(0, 99))
def test_the_wettest_run_of_any_length_is_that_of_a_plain_count(days, seed):
    rain = np.random.default_rng(seed).exponential(9, 730)
    totals = [rain[max(day - days // 2, 0) : day - days // 2 + days].sum() for day in range(730)]
    assert compute_index(gauge(rain), f"rx{days}day").values == pytest.approx([max(totals[:365]), max(totals[365:])])

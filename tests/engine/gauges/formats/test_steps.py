"""Steps shorter than a day."""

import numpy as np
import pandas as pd
import pytest

from engine import PluviscopeError, read_gauges


def series(step, days=12, start="2001-01-13"):
    times, rng = (
        pd.date_range(start, periods=days * (pd.Timedelta("1D") // pd.Timedelta(step)), freq=step),
        np.random.default_rng(0),
    )
    return pd.Series(((rng.random(len(times)) < 0.3) * rng.exponential(2, len(times))).round(1), times.rename("time"))


def read(folder, rain, heading="rain", **options):
    rain.rename(heading).to_csv(folder / "farm.csv")
    return read_gauges(folder / "farm.csv", **options).gauges[0]


@pytest.mark.parametrize("step", ["10min", "1h", "3h", "12h"])
def test_a_day_needs_all_its_steps(tmp_path, step):
    rain = series(step)
    expected = rain.resample("D").sum().to_numpy(copy=True)
    rain[rain["2001-01-15":].index[1]], expected[[2, 4]] = np.nan, np.nan
    np.testing.assert_allclose(read(tmp_path, rain.drop(pd.Timestamp("2001-01-17"))).rain, expected)


def test_midnight_closes_the_day_before_where_the_record_shows_it(tmp_path):
    rain = series("1h", start="2001-01-13 01:00")
    gauge = read(tmp_path, rain)
    assert (str(gauge.start), gauge.rain.tolist()) == (
        "2001-01-13",
        pytest.approx(rain.to_numpy().reshape(-1, 24).sum(axis=1)),
    )


def test_uneven_steps_are_summed_unless_the_gauge_falls_silent(tmp_path):
    rain = series("10min")
    rain = rain[(rain > 0) | (rain.index.minute == 20)]
    expected = rain.resample("D").sum().to_numpy(copy=True)
    expected[3] = np.nan
    np.testing.assert_allclose(
        read(tmp_path, rain.drop(rain["2001-01-16 08:00":"2001-01-16 12:00"].index)).rain, expected
    )


def test_a_log_of_wet_steps_alone_leaves_its_dry_days_blank(tmp_path):
    rain = series("1h", days=120)
    rain[(np.random.default_rng(1).random(120) < 0.6).repeat(24) | (rain.index.hour > 9)] = 0
    assert read(tmp_path, rain[rain > 0]).wet_only
    expected = np.trim_zeros(rain.resample("D").sum().to_numpy())
    np.testing.assert_allclose(read(tmp_path, rain[rain > 0], blank="dry").rain, expected)


def test_a_rate_is_not_an_amount(tmp_path):
    rain = series("10min")
    np.testing.assert_allclose(read(tmp_path, 6 * rain, "Rain rate (mm/h)").rain, rain.resample("D").sum())


@pytest.mark.parametrize(
    "spoil", [lambda day: day.cumsum(), lambda day: day.transform("sum")], ids=["running", "repeated"]
)
def test_a_days_total_on_every_row_is_not_summed(tmp_path, spoil):
    rain = series("1h")
    with pytest.raises(PluviscopeError, match="running total"):
        read(tmp_path, spoil(rain.groupby(rain.index.date)).round(1))


def test_yearly_files_are_joined_before_they_are_summed(tmp_path):
    rain = series("1h", days=4, start="2001-12-30 01:00").rename("rain")
    rain[:48].to_csv(tmp_path / "hill_2001.csv")
    rain[48:].to_csv(tmp_path / "hill_2002.csv")
    (gauge,) = read_gauges(tmp_path).gauges
    assert (gauge.id, gauge.rain.tolist()) == ("hill", pytest.approx(rain.to_numpy().reshape(-1, 24).sum(axis=1)))

import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import engine
from engine import PluviscopeError
from engine.cells.discs.seasons import fit_discs
from engine.cells.statistics import measure
from engine.datasets import catalogue, franconia
from engine.datasets.sources import read_records
from tests.support import networks
from tests.support.files_server import serving

STAMPS = pd.date_range("2001-01-13 22:00", periods=4, freq="h")


@pytest.mark.parametrize(
    "columns",
    [
        {"DateTime": STAMPS.strftime("%d/%m/%Y %H:%M")},
        {"time": STAMPS.strftime("%Y-%m-%dT%H:50:00Z")},
        {"date": STAMPS.strftime("%m/%d/%Y"), "time": STAMPS.strftime("%I:%M %p")},
        {"ano": STAMPS.year, "mes": STAMPS.month, "dia": STAMPS.day, "hora": STAMPS.hour},
    ],
)
def test_hourly_tables(tmp_path, columns):
    pd.DataFrame({**columns, "Value": [0.4, -999, 2, 0]}).to_csv(tmp_path / "Hill.csv", index=False)
    (tmp_path / "stations.csv").write_text("name,lat,lon,elevation\nHill,50,11,300\n")
    records = read_records([tmp_path])
    assert (records.ids, records.step_hours, str(records.start), records.altitude[0]) == (
        ("Hill",),
        1,
        "2001-01-13",
        300,
    )
    np.testing.assert_array_equal(records.rain[0, 21:27], [np.nan, 0.4, np.nan, 2, 0, np.nan])


@pytest.mark.parametrize(("step", "hours", "totals"), [("10min", 1, [6] * 8), ("3h", 24, [8] * 6)])
def test_other_steps_are_summed_to_hours_or_to_days(tmp_path, step, hours, totals):
    pd.DataFrame({"time": pd.date_range("2001-01-13", periods=48, freq=step), "rain": 1}).to_csv(tmp_path / "a.csv")
    records = read_records([tmp_path])
    assert (records.step_hours, records.rain[np.isfinite(records.rain)].tolist()) == (hours, totals)


def test_dry_hours_that_are_left_blank_are_asked_about(tmp_path):
    rain = (np.random.default_rng(0).random(2400) < 0.1) * np.arange(1, 2401) % 7 / 2
    hours = pd.DataFrame({"time": pd.date_range("2001-01-13", periods=2400, freq="h"), "rain": rain})
    hours.replace(0, np.nan).to_csv(tmp_path / "hill.csv", index=False)
    with pytest.raises(PluviscopeError, match=r"hours of hill.*--blank dry\|missing"):
        read_records([tmp_path])
    np.testing.assert_array_equal(read_records([tmp_path], blank="dry").rain[0], rain)


def test_yearly_hourly_files_are_joined(tmp_path):
    for year, first in ((2001, "2001-12-31"), (2002, "2002-01-01")):
        hours = pd.DataFrame({"time": pd.date_range(first, periods=24, freq="h"), "rain": np.arange(24) % 2})
        hours.to_csv(tmp_path / f"hill_{year}.csv", index=False)
    records = read_records([tmp_path])
    assert (records.ids, records.rain.tolist()) == (("hill",), [[0, 1] * 24])


def test_statistics_equal_pandas():
    rng = np.random.default_rng(0)
    rain = (rng.random((2, 2400)) < 0.03) * rng.exponential(1, (2, 2400)).round(1)
    rain[rng.random(rain.shape) < 0.005] = np.nan
    found, days = measure([rain], 1), pd.DataFrame(rain.T).groupby(np.arange(2400) // 24).sum(min_count=24)
    np.testing.assert_allclose(found["variance_24h"], days.var(ddof=0))
    np.testing.assert_allclose(found["cross_correlation_24h"], days.corr()[0][1])
    np.testing.assert_allclose(found["dry_24h"], (days.round(6) < 0.2).sum() / days.count())


@pytest.mark.slow
def test_one_daily_gauge_holds_what_it_cannot_tell_and_skips_dry_months(tmp_path):
    rain = engine.load_network("demo").rain[:1].copy()
    rain[:, np.arange(rain.shape[1]) % 365.25 < 62] = 0
    fit = fit_discs(read_records([networks.write_tables(tmp_path / "one", networks.network(rain))]))
    assert {"light_hours", "light_radius_km"} <= set(fit.months[7].held)
    assert [words in " ".join(fit.notes) for words in ("January, February", "Daily totals", "two gauges")] == [True] * 3
    assert fit.median_relative_error("variance_24h") < 0.15
    assert fit.median_relative_error("variance_1h") is None


def test_franconia_is_fetched_as_published(real_data, tmp_path, monkeypatch):
    archive = zipfile.ZipFile(real_data / "franconia" / "gauge_data.zip")
    files = {f"/gauge_data/{name}": archive.read(name) for name in archive.namelist()}
    files["/gauge_metadata.csv"] = (real_data / "franconia" / "gauge_metadata.csv").read_bytes()
    monkeypatch.setenv("PLUVISCOPE_CACHE", str(tmp_path))
    with serving(files) as (url, _):
        entry = replace(catalogue.HOURLY["franconia"], url=f"{url.rstrip('/')}/")
        monkeypatch.setitem(catalogue.HOURLY, "franconia", entry)
        monkeypatch.delenv("PLUVISCOPE_MIRROR")
        folder = engine.fetch("franconia")
    assert catalogue.locate("franconia") == folder
    assert all((folder / name).is_file() for name in franconia.FILES)

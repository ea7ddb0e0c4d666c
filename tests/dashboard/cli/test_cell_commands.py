import json

import numpy as np
import pandas as pd
import pytest
import xarray
from PIL import Image

import engine
from dashboard.plots.fields import rain_scale
from tests.released.promises import kept
from tests.support.commands import run


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_cells_are_simulated_saved_and_fitted_again():
    sites = json.loads(run("cells", "simulate-gauges", "--preset", "thames", "--years", 300, "--json").stdout)["sites"]
    table_1 = {"mean_1h": 0.0962, "variance_1h": 0.258, "variance_6h": 4.08, "variance_24h": 24.5, "lag1_1h": 0.523}
    assert sites[0].pop("site") == "1"
    assert sites[0] == pytest.approx({**table_1, "dry_24h": 0.59}, rel=0.04)
    assert run("cells", "simulate-gauges", "--years", 4, "-o", "rain.csv").exit_code == 0
    rain = pd.read_csv("rain.csv", index_col="hour")
    rain.set_axis(pd.date_range("2001-01-01", periods=len(rain), freq="h", name="time")).round(1).to_csv("hours.csv")
    printed = json.loads(
        kept("cells fit-gauges", run("cells", "fit-gauges", "hours.csv", "-o", "fit.nc", "--json").stdout)
    )
    assert [month["month"] for month in printed["months"]] == list(range(1, 13))
    rates = [month["parameters"]["storms"][0]["rate"] for month in printed["months"]]
    assert np.median(rates) == pytest.approx(0.0156, rel=0.3)
    assert printed["median_relative_error"]["cross_correlation_24h"] is None
    assert printed["months"][0]["estimates"]["light_radius_km"] == {"mean": 22.6, "low": None, "high": None}
    assert run("cells", "simulate-field", "--fit", "fit.nc", "--month", 2, "-o", "storm.nc").exit_code == 0
    np.testing.assert_array_equal(xarray.load_dataset("storm.nc")["rain"], engine.load_cells("fit.nc").storm(2).rain)


def test_a_field_is_simulated_fitted_and_simulated_again():
    grid = ["--columns", 40, "--rows", 36, "--frames", 12, "--pixel-km", 2]
    assert (
        run("cells", "simulate-field", "--model", "cin", "--set", "cells_per_hour=20", *grid, "-o", "f.nc").exit_code
        == 0
    )
    saved, model = xarray.load_dataset("f.nc"), engine.Ellipses("cin", cells_per_hour=20)
    np.testing.assert_array_equal(saved["rain"], engine.simulate_ellipses(model, engine.Lattice(40, 36, 12, 2)).rain)
    assert (saved["rain"].units, saved["x"].units, saved.Conventions[:3]) == ("mm h-1", "km", "CF-")

    done = run("cells", "fit-radar", "f.nc", "--model", "cin", "--simulations", 2500, "-o", "fit.nc", "--json")
    printed = json.loads(kept("cells fit-radar", done.stdout))
    assert printed["seconds"] > 0 < printed["min_ess"] < 100 < printed["simulations"] < 3500
    assert "not converged" in done.stderr
    assert printed["parameters"]["velocity_x_km_h"]["mean"] == pytest.approx(30, abs=3)
    assert all(each["low"] <= each["high"] for each in printed["parameters"].values())
    assert run("cells", "compare", "fit.nc").stdout.splitlines()[1].startswith("cin ")
    assert run("cells", "simulate-field", "--fit", "fit.nc", "-o", "again.gif").exit_code == 0
    assert Image.open("again.gif").n_frames == 12


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("simulate-field --set storm_rate=1e7 -o f.nc", "fewer storms"),
        ("simulate-field --set cell_km -o f.nc", "NAME=NUMBER"),
        ("simulate-field --preset thames --model cin -o f.nc", "Leave out --model"),
        ("fit-radar melburne", "Did you mean 'melbourne'"),
        ("fit-radar melbourne", "pluviscope fetch melbourne"),
        ("fit-radar demo --size-km 10", "larger window"),
        ("compare none.nc", "no file none.nc"),
    ],
)
def test_mistakes(arguments, message):
    done = run("cells", *arguments.split())
    assert (done.exit_code, done.stdout, message in done.stderr) == (2, "", True)


def test_the_colour_scale_only_grows_lighter():
    codes = rain_scale.codes(np.array([0, 0.09, 0.1, 1, 100, 1e4, np.nan]))
    assert codes.tolist() == [0, 0, 1, 85, 254, 254, 255]
    assert (np.diff(rain_scale.palette()[:255:8] @ [0.21, 0.72, 0.07]) > 0).all()

import json
import socket

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray

import engine
from tests.released.promises import kept
from tests.support import networks
from tests.support.climates import OVER_REAL_LAND, climate, write_terrain
from tests.support.commands import run


@pytest.fixture
def folder(demo_fit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    engine.save_fit(demo_fit, "demo.nc")
    networks.write_tables(tmp_path / "mine", networks.network(networks.seasonal_rain(2, years=2)))
    (tmp_path / "bad.json").write_text('{"beta_max": -1}')
    (tmp_path / "broken.json").write_text("{")
    return tmp_path


def test_fit_prints_json_and_keeps_progress_apart(folder):
    (folder / "mine" / "stations.csv").rename("places.csv")
    (folder / "priors.json").write_text('{"beta_max": 1}')
    data = ["mine/rain.csv", "--stations", "places.csv", "--units", "tenth-mm", "--threshold", 3]
    done = run("fit", *data, "--model", "hawkes", "--priors", "priors.json", "--seed", 2, "-o", "fit.nc", "--json")
    printed, fit = json.loads(done.stdout), engine.load_fit("fit.nc")
    assert "Sampling" in done.stderr
    assert (fit.seed, fit.priors.beta_max, fit.events.threshold) == (2, 1, 3)
    assert printed["seconds"] > 0
    assert (printed["max_rhat"], printed["min_ess"]) == (fit.diagnostics.max_rhat, fit.diagnostics.min_ess)
    means = {name: pytest.approx(fit.posterior[name][..., 1].mean()) for name in ("gamma", "eta", "alpha", "beta")}
    assert printed["stations"][1] == {"station": "g2", "events": (networks.seasonal_rain(2, 2)[1] > 0).sum(), **means}


def test_an_unconverged_fit_is_written_with_a_warning(folder):
    done = run("fit", "mine", "--draws", 20, "--max-draws", 20, "-o", "fit.nc")
    assert "Not converged" in done.stdout
    for each in (done, run("predict", "fit.nc", "--lat", -10, "--lon", -50), run("map", "fit.nc", "-o", "map.nc")):
        assert each.exit_code == 0
        assert "Warning: The fit has not converged" in each.stderr


def test_predict(folder, demo_fit):
    command = ["predict", "demo.nc", "--lat", 8, "--lon", -0.5, "--radius", 120, "--power", 3]
    expected = engine.predict(
        demo_fit, 8, -0.5, interpolation=engine.Interpolation(120, 3), season=engine.Season(11, 2)
    )
    for months, counts in (([], expected.annual), (["--months", "11-2"], expected.seasons[0])):
        years = json.loads(run(*command, *months, "--json").stdout)["years"]
        assert [[y[key] for key in ("year", "mean", "low", "high")] for y in years] == [
            [y.year, pytest.approx(y.mean), y.low, y.high] for y in counts.years
        ]
    text = run(*command).stdout
    assert f"About {expected.annual.typical.mean:.0f} days a year with 20 mm or more" in text
    assert "simulated" in text


def test_a_radius_acts_only_by_distance_and_a_note_says_so(folder, demo_regional):
    engine.save_fit(demo_regional, "regional.nc")
    command = ["predict", "regional.nc", "--town", "kumasi", "--json"]
    usual, alone, used = (
        run(*command, *more) for more in ([], ["--radius", 90], ["--radius=90", "--weights=distance"])
    )
    assert ["--weights distance" in each.stderr for each in (usual, alone, used)] == [False, True, False]
    assert usual.stdout == alone.stdout
    printed = json.loads(used.stdout)
    assert (printed["weights"], printed["radius_km"], round(printed["lat"], 1)) == ("distance", 90, 6.7)
    assert max(each["distance_km"] for each in printed["neighbours"]) <= 90
    assert "--weights distance" in run("map", "regional.nc", "-o", "map.nc", "--size", 4, "--power", 1).stderr
    assert "--weights" not in run("map", "demo.nc", "-o", "map.nc", "--size", 4, "--power", 1).stderr


def test_map(folder):
    for name in ("map.nc", "map.tif"):
        assert run("map", "demo.nc", "-o", name, "--year", 2015, "--months", "6-8", "--size", 12).exit_code == 0
    with xarray.open_dataset("map.nc") as layers, rasterio.open("map.tif") as image:
        assert layers.attrs["period"] == "June–August 2015"
        assert image.read(1)[3, 5] == layers["heavy_days"][-4, 5] > 0


def test_validate(folder):
    networks.write_tables(folder / "six", networks.network(networks.seasonal_rain(6, years=3)))
    done = run("validate", "six", "--model", "hawkes", "--model", "idw", "--folds", 2, "--radius", "R1", "--json")
    models = json.loads(done.stdout)["models"]
    expected = engine.validate(engine.find_events(engine.load_network("six")), ["idw"], folds=2)["idw"].scores
    for key in ("median_mad", "mean_mad", "median_mse", "annual_mae", "annual_crps", "coverage_90"):
        assert models["idw"][key] == getattr(expected, key)
    assert [each["station"] for each in models["hawkes"]["stations"]] == [f"g{k}" for k in range(1, 7)]
    first, *others = models["hawkes"]["study"]
    assert (first["radius"], first["power"], first["mean_mad"], len(others)) == (
        "R1",
        1,
        models["hawkes"]["mean_mad"],
        8,
    )
    assert "Annual MAE after 3 held out: hawkes" in done.stderr
    assert "on average" in run("validate", "six", "--model", "idw", "--model", "idw-3").stdout


def test_a_site_covariate_from_table_to_map(folder):
    networks.write_tables(folder / "hills", climate(gauges=8, years=3, span=1, per_km_up=1)[0])
    write_terrain(folder / "terrain.tif")
    printed = json.loads(run("fit", "hills", "--covariate", "Elevation", "-o", "hills.nc", "--json").stdout)
    assert (printed["model"], printed["covariates"]) == ("regional", ["elevation"])
    place = ["predict", "hills.nc", "--lat", -10, "--lon", -50, "--json"]
    low, high = (
        json.loads(run(*place, "--covariate", f"elevation={m}").stdout)["typical"]["mean"] for m in (600, 1400)
    )
    assert high > 1.3 * low
    assert "give the elevation of this place" in run(*place).stderr
    assert "must be a number" in run(*place, "--covariate", "elevation=600m").stderr
    assert "needs a raster" in run("map", "hills.nc", "-o", "map.nc").stderr
    assert run("map", "hills.nc", "-o", "map.nc", "--covariate", "elevation=terrain.tif", "--size", 8).exit_code == 0


def test_terrain_needs_no_option_and_can_be_turned_off(folder):
    networks.write_tables(
        folder / "alps", climate(gauges=12, years=4, **OVER_REAL_LAND["the Alps, wetter with height"])[0]
    )
    command = ["fit", "alps", "--draws", 20, "--max-draws", 20, "-o", "alps.nc"]
    assert [json.loads(run(*command, *more, "--json").stdout)["terrain"] for more in ([], ["--terrain=off"])] == [
        True,
        False,
    ]
    assert "Terrain is used" in run(*command).stdout
    assert run("map", "alps.nc", "-o", "map.nc", "--size", 5).exit_code == 0
    with xarray.open_dataset("map.nc") as layers:
        assert {"excitation", "triggered_share", "triggered_share_uncertainty"} < set(layers)


def test_the_simulation_study_covers_its_truths():
    rows = json.loads(kept("simulation-study", run("simulation-study", "--sites", 12, "--json").stdout))["parameters"]
    assert [row["sites"] for row in rows] == [12] * 6
    assert sum(row["low"] < row["truth"] < row["high"] for row in rows) >= 5


def test_check_and_indices_need_no_coordinates_and_keep_names_as_text(folder):
    days = np.arange("2001-01-01", "2009-02-01", dtype="datetime64[D]")
    rain = np.where(
        np.arange(len(days)) % 365 < 2 * (np.arange(len(days)) // 365), 20 + np.arange(len(days)) % 7 / 10, 0
    )
    rain[100] = -3
    pd.DataFrame({"date": days, "=1+1": rain}).to_csv("odd.csv", index=False)
    (station,) = json.loads(run("check", "odd.csv", "--json").stdout)["stations"]
    expected = {"station": "=1+1", "first": "2001-01-01", "last": "2009-01-31", "valid_days": len(days) - 1}
    assert station | expected == station
    assert (station["heavy_days"], station["total_mm"]) == (72, pytest.approx(rain.sum() + 3))
    flag = next(flag for flag in station["flags"] if flag["kind"] == "negative")
    assert (flag["start"], flag["end"]) == ("2001-04-11", "2001-04-11")
    assert flag["message"] in run("check", "odd.csv").stdout
    lines = run("indices", "odd.csv", "--index", "R20mm").stdout.splitlines()
    assert (lines[0], lines[2], lines[-1]) == ("station,period,value", "'=1+1,2002,2", "'=1+1,2009,")
    assert run("indices", "odd.csv", "--trend").stdout.splitlines()[1].startswith("'=1+1,year,8,20,")
    assert "2002-DJF,0" in run("indices", "odd.csv", "--index", "rnnmm", "--threshold", 21, "--freq", "season").stdout


def test_a_fit_records_its_masks_and_choices(folder):
    networks.write_tables(folder / "four", networks.network(networks.seasonal_rain(4, years=4)))
    choices = ["--mask", "g2:2002-03:2002", "--mask", "g3:2001:2003", "--to", 2003, "--complete", 50]
    printed = json.loads(run("fit", "four", *choices, "-o", "four/fit.nc", "--json").stdout)
    events = engine.load_fit("four/fit.nc").events
    assert (events.stations.ids, str(events.dates[-1])) == (("g1", "g2", "g4"), "2003-12-31")
    assert events.masks[0] == engine.Mask(**printed["masks"][0]) == engine.Mask("g2", "2002-03-01", "2002-12-31")
    assert (events.status[1] < 0).sum() == 306
    assert "g2 from 2002-03-01 to 2002-12-31" in printed["notes"][-1]
    assert run("fit", "four", *choices, "-o", "four/fit.nc").exit_code == 0


def test_regions(folder):
    boxes = [shapely.box(-1, 7, 1, 8), shapely.box(30, 7, 31, 8)]
    geopandas.GeoDataFrame({"name": ["@home", "far"]}, geometry=boxes, crs=4326).to_file("r.geojson")
    done = run("regions", "demo.nc", "r.geojson")
    header, home, far = (line.split(",") for line in done.stdout.splitlines())
    assert (header, home[0], far) == (["region", "mean", "low", "high", "covered"], "'@home", ["far", "", "", "", "0"])
    assert "do not reach all of far" in done.stderr
    run("map", "demo.nc", "-o", "map.nc", "--regions", "r.geojson", "--size", 60)
    with xarray.open_dataset("map.nc") as layers:
        assert float(layers["heavy_days"].mean()) == pytest.approx(float(home[1]), rel=0.015)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("fit demo --threshold 900 -o x.nc", "Lower the threshold"),
        ("fit demo --model hawks -o x.nc", "Did you mean 'hawkes'"),
        ("fit demo --model hawkes --priors bad.json -o x.nc", "beta_max must be above 0"),
        ("fit demo --priors broken.json -o x.nc", "not valid JSON"),
        ("fit demo --draws 3 -o x.nc", "20 or more"),
        ("fit demo -o nowhere/x.nc", "does not exist"),
        ("fit mine -o mine/rain.csv", "is an input"),
        ("fit maranhao -o x.nc", "pluviscope fetch maranhao"),
        ("fit maranhoa -o x.nc", "Did you mean 'maranhao'"),
        ("predict mine/rain.csv --lat 8 --lon 0", "not a Pluviscope fit"),
        ("predict demo.nc --lat -30 --lon -20", "at sea"),
        ("predict demo.nc --lat nan --lon 0", "Latitude nan"),
        ("predict demo.nc --lat 8 --lon 0 --radius R9", "R1, R2, R3"),
        ("predict demo.nc --lat 8 --lon 0 --months 1-13", "from 1 to 12"),
        ("map demo.nc -o map.png", ".nc (NetCDF) or .tif"),
        ("map demo.nc -o demo.nc", "is an input"),
        ("map demo.nc -o map.nc --year 1990", "2011 to 2020"),
        ("fit demo --covariate height -o x.nc", "no covariate named 'height'"),
        ("fit demo --covariate oni -o x.nc", "pluviscope fetch oni"),
        ("predict demo.nc --lat 8 --lon 0 --covariate elevation", "as NAME=VALUE"),
        ("predict demo.nc --lat 8 --lon 0 --covariate elevation=3", "no site covariate named 'elevation'"),
        ("validate demo --model idv", "Did you mean 'idw'"),
        ("validate demo --folds 17", "2 to 16 folds"),
        ("check mine --gauge g7", "no gauge named 'g7'"),
        ("check mine --mask g1:2001", "ID:FROM:TO"),
        ("check mine --from 1/2/2001", "is not a date"),
        ("check mine --from 2050", "The readings run from 2001-01-01"),
        ("indices mine --index rx1dya", "Did you mean"),
        ("indices mine --index cdd --freq month", "only by year"),
        ("regions demo.nc bad.json", "Cannot read the regions"),
        ("fetch atlantis", "Choose from: maranhao"),
        ("prdict demo.nc", "Did you mean 'predict'"),
        ("nothing.csv --no-browser", "does not exist"),
    ],
)
def test_a_mistake_exits_2_with_one_message_and_writes_nothing(folder, command, message):
    before = {path: path.stat().st_mtime_ns for path in folder.rglob("*")}
    done = run(*command.split())
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr
    assert {path: path.stat().st_mtime_ns for path in folder.rglob("*")} == before


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("demo", "--no-browser", "--port", taken.getsockname()[1])
    assert done.exit_code == 2
    assert "is in use" in done.stderr

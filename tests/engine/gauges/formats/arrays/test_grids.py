"""Grids in NetCDF and GeoTIFF, whose cells act as gauges."""

import gzip
import tracemalloc
from contextlib import suppress

import h5netcdf
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray

import engine
from engine import PluviscopeError, check_gauges, read_gauges
from engine.base.inputs import InputFile
from engine.base.source import SMOOTHER, Source
from engine.gauges.formats.pieces import Answers
from engine.gauges.formats.reader import read_files
from tests.support.arrays import grid, showers, spoilt, station, time_axis, write, write_tiff
from tests.support.commands import run


def by_place(readings):
    return {(round(g.latitude, 2), round(g.longitude, 2)): g.rain.round(1).tolist() for g in readings.gauges}


@pytest.mark.slow
def test_the_real_grid_gives_its_figures_and_no_flags(real_data):
    report = check_gauges(read_gauges(real_data / "grids"))
    means = np.mean([(cell.total_mm, cell.heavy_days) for cell in report.stations], axis=0)
    assert (len(report.stations), round(means[0], 1), round(means[1], 2), report.every_flag) == (1294, 1180.1, 7.42, ())


@pytest.mark.parametrize("order", [("time", "lat", "lon"), ("lon", "time", "lat")])
def test_yearly_files_from_0_to_360_in_a_box_across_either_meridian(tmp_path, order):
    rain = showers(6, 3, 4)
    rain[:, 0, 1] = np.nan
    data = grid(rain, [10, 0, -10], [0, 170, 190, 350], time_axis(np.arange(363, 369))).transpose(*order)
    for year, days in ((2020, slice(3)), (2021, slice(3, 6))):
        write(tmp_path / f"{year}.nc", data.isel(time=days))
    assert len(read_gauges(tmp_path).network().stations) == 11
    east = {(10, -170): rain[:, 0, 2], (0, 170): rain[:, 1, 1], (0, -170): rain[:, 1, 2]}
    west = {(0, 0): rain[:, 1, 0], (0, -10): rain[:, 1, 3]}
    for box, cells in (((0, 160, 10, -160), east), ((-1, -20, 1, 20), west)):
        assert by_place(read_gauges(tmp_path, box=box)) == {place: days.tolist() for place, days in cells.items()}
    with pytest.raises(PluviscopeError, match=r"No cell .* in the box 40,0,50,9. They lie in -10,"):
        read_gauges(tmp_path, box=(40, 0, 50, 9))


def test_coordinates_in_two_dimensions_or_by_a_grid_mapping(tmp_path):
    rain, pole = showers(3, 2, 2), {"grid_north_pole_latitude": 40.0, "grid_north_pole_longitude": -170.0}
    data = xarray.Dataset({"pr": (("time", "y", "x"), rain, {"units": "mm"}), **time_axis([0, 1, 2])})
    curved = data.assign(lat=(("y", "x"), [[1, 1.5], [2, 2.5]]), lon=(("x", "y"), [[7, 7.5], [8, 8.5]]))
    found = by_place(read_gauges(write(tmp_path / "a.nc", curved), box=(1.2, 0, 2.2, 9)))
    assert found == {(1.5, 8): rain[:, 0, 1].tolist(), (2, 7.5): rain[:, 1, 0].tolist()}
    data["pr"].attrs["grid_mapping"] = "pole"
    axes = {
        "x": ("x", [0.0, 3], {"standard_name": "grid_longitude"}),
        "y": ("y", [0.0, 2], {"standard_name": "grid_latitude"}),
    }
    turned = data.assign(pole=((), 0, {"grid_mapping_name": "rotated_latitude_longitude", **pole}), **axes)
    found = by_place(read_gauges(write(tmp_path / "b.nc", turned), box=(40, 9, 60, 11)))
    assert found == {(50, 10): rain[:, 0, 0].tolist(), (52, 10): rain[:, 1, 0].tolist()}


def test_a_box_is_cut_from_a_huge_grid_before_it_is_read(tmp_path):
    with h5netcdf.File(path := tmp_path / "world.nc", "w") as file:
        file.dimensions = {"time": 365, "lat": 2000, "lon": 7200}
        file.create_variable("time", ("time",), data=np.arange(365)).attrs["units"] = "days since 2021-1-1"
        for axis, count in (("lat", 2000), ("lon", 7200)):
            file.create_variable(axis, (axis,), data=(np.arange(count) - count / 2 + 0.5) / 20)
        rain = file.create_variable("precip", ("time", "lat", "lon"), "f4", chunks=(73, 20, 20), fillvalue=-9999)
        rain.attrs["units"], rain[:, 1000, 3600] = "mm/day", showers(365)
    with path.open("ab") as stream:
        stream.truncate(10**9)
    with pytest.raises(PluviscopeError, match=r"more than 5,000 cells in -49\.9.*--box"):
        read_gauges(path)
    tracemalloc.start()
    (cell,) = read_gauges(path, box=(-0.5, -0.5, 0.5, 0.5)).gauges
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (cell.id, cell.rain.tolist(), peak < 30e6) == ("0.025N_0.025E", showers(365).tolist(), True)


def test_daily_geotiffs_and_dated_bands(tmp_path):
    rain, days = showers(5, 2, 3).astype("f4"), pd.date_range("2020-02-27", periods=5)
    rain[:, 0, 0] = -9999
    (folder := tmp_path / "days").mkdir()
    for day, band in zip(days, rain, strict=True):
        path = write_tiff(folder / f"chirps-v2.0.{day:%Y.%m.%d}.tif", band[None])
    path.with_suffix(".tif.gz").write_bytes(gzip.compress(path.read_bytes()))
    path.unlink()
    write_tiff(folder / "elevation.tif", rain[:1])
    write_tiff(folder / "tmax.2020.02.27.tif", rain[:1] + 1)
    titles = [f"{day:%Y%m%d}_{name}" for name in ("temperature", "precipitation") for day in days]
    stack = write_tiff(tmp_path / "stack.tif", np.concatenate([rain + 1, rain]), titles)
    named = write_tiff(tmp_path / "rain_20200227_20200302.tif", rain)
    expected = {(9.75, 30.75): rain[:, 0, 1], (9.25, 30.25): rain[:, 1, 0], (9.25, 30.75): rain[:, 1, 1]}
    for given, unit, skipped in ((folder, "mm", 2), (stack, "mm (assumed)", 0), (named, "mm (assumed)", 0)):
        readings = read_gauges(given, box=(0, 0, 20, 31))
        assert by_place(readings) == {place: mm.astype(float).round(1).tolist() for place, mm in expected.items()}
        assert (str(readings.span[0]), readings.gauges[0].unit, len(readings.skipped)) == ("2020-02-27", unit, skipped)


def test_projected_geotiffs_of_whole_numbers_ask_once_for_their_unit(tmp_path):
    utm = {"crs": "EPSG:32631", "corner": (1000, 0, 499_500, 0, -1000, 500), "nodata": 29999}
    for day in (1, 2):
        write_tiff(tmp_path / f"rain_A202100{day}.tif", np.int16([[[205, 29999]]]), **utm)
    (question,) = read_files([tmp_path], Source(), Answers())
    readings = read_files([tmp_path], Source(), Answers(by_file={(question.file, "units"): "tenth-mm"}))
    assert (by_place(readings), str(readings.span[1])) == ({(0, 3): [20.5, 20.5]}, "2021-01-02")


@pytest.fixture
def two_years(tmp_path):
    rain = showers(731, 2, 4)
    rain[:, :, 2] = rain[:, 0, 0] = np.nan
    return write(tmp_path / "rain.nc", grid(rain, [-17, -17.5], [179, 179.5, 180, 180.5])), rain


@pytest.mark.slow
def test_results_say_that_a_cell_is_smoother_than_a_gauge(two_years, tmp_path):
    assert SMOOTHER in run("check", two_years[0]).output
    events = engine.find_events(engine.load_network(two_years[0]))
    engine.save_fit(engine.fit_model(events, "poisson"), tmp_path / "fit.nc")
    fit = engine.load_fit(tmp_path / "fit.nc")
    assert SMOOTHER in fit.warnings and SMOOTHER not in fit.notes
    assert SMOOTHER in engine.predict(fit, -17.2, 179.4).warnings
    assert SMOOTHER in engine.predict_map(fit, size=4).attrs["warnings"]


def test_indices_as_a_grid(two_years, tmp_path):
    path, rain = two_years
    heavy = np.where(np.isnan(rain[0]), np.nan, [(part >= 20).sum(axis=0) for part in (rain[:366], rain[366:])])
    for name in ("r.nc", "r.tif"):
        assert run("indices", path, "-o", tmp_path / name).exit_code == 0
    with xarray.open_dataset(tmp_path / "r.nc", engine="h5netcdf") as data, rasterio.open(tmp_path / "r.tif") as image:
        np.testing.assert_array_equal(data["r20mm"].sel(lat=[-17, -17.5]), heavy)
        np.testing.assert_array_equal(image.read(), heavy)
        assert (data["time"].dt.year.values.tolist(), SMOOTHER in data.attrs["warnings"]) == ([2020, 2021], True)
        assert (image.descriptions[1], image.xy(0, 0)[0] % 360, image.xy(0, 0)[1]) == ("r20mm_2021", 179, -17)
    gauge = write(tmp_path / "gauge.nc", station(np.repeat([1.0, 2, 3, 4, 5, 6], 365) * (np.arange(2190) % 365 == 99)))
    assert run("indices", gauge, "--index", "rx1day", "--trend", "-o", tmp_path / "t.nc").exit_code == 0
    assert xarray.load_dataset(tmp_path / "t.nc", engine="h5netcdf")["slope"].item() == pytest.approx(10)
    assert "needs a grid" in run("indices", gauge, "-o", tmp_path / "t.tif").output


def test_a_heap_on_which_the_library_would_hang_is_damage(tmp_path):
    content = bytearray(write(tmp_path / "a.nc", station([1.0, 2]), "h5netcdf").read_bytes())
    first = content.index(b"GCOL") + 16
    content[first : first + 16] = bytes(16)
    with pytest.raises(PluviscopeError, match="damaged"):
        read_files([InputFile("a.nc", bytes(content))], Source(), Answers())


@pytest.mark.slow
def test_a_spoilt_file_is_read_or_refused_but_never_crashes(tmp_path):
    data = grid(showers(8, 2, 2), [1, 2], [3, 4], time_axis(np.arange(8), bounds=np.c_[0:8, 1:9]))
    paths = [write(tmp_path / engine, data, engine) for engine in ("scipy", "h5netcdf")]
    paths.append(write_tiff(tmp_path / "t", showers(1, 9, 9), compress="deflate"))
    for path in paths:
        for content in spoilt(path.read_bytes(), 40):
            with suppress(PluviscopeError):
                read_files([InputFile("2020-01-01", content)], Source(), Answers())

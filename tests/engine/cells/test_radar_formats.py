"""The radar services' HDF5, and what CF says of a radar's values."""

from contextlib import suppress

import h5py
import numpy as np
import pyproj
import pytest
import xarray

from engine import PluviscopeError, Window, cut_window, read_radar
from engine.base.inputs import InputFile
from engine.base.source import Source
from engine.cells.radar.reader import read_radar_files
from engine.cells.radar.window import check_fittable
from tests.support.arrays import spoilt, time_axis, write

RAW = np.uint8([[0, 255, 20], [40, 60, 144]])
LOCAL = "+proj=aeqd +lat_0=50 +lon_0=10 +ellps=WGS84"


def corners(projection, left, top, width, height):
    x, y = left + np.array([0, 0, width, width]), top - np.array([height, 0, 0, height])
    return pyproj.Proj(projection)(x, y, inverse=True)


def hdf5(path, groups, pixels, raw):
    with h5py.File(path, "w") as file:
        for group, attrs in groups.items():
            file.require_group(group).attrs.update(
                {k: np.bytes_(v) if isinstance(v, str) else v for k, v in attrs.items()}
            )
        file[pixels] = raw


def odim(folder, quantity="RATE", raw=RAW, kind="COMP", how=(), place=(LOCAL, -1500, 1000), **what):
    east, north = corners(*place, 1000 * raw.shape[1], 1000 * raw.shape[0])
    where = {"projdef": place[0], "xscale": 1000.0, "yscale": 1000.0}
    for k, at in enumerate(("LL", "UL", "UR", "LR")):
        where |= {f"{at}_lon": east[k], f"{at}_lat": north[k]}
    for minute in (10, 15):
        span = {"startdate": "20210704", "starttime": f"12{minute - 5:02d}00", "enddate": "20210704"}
        groups = {
            "what": {"object": kind, "date": "20210704", "time": f"12{minute}00"},
            "where": where,
            "how": dict(how),
            "dataset1/what": {**span, "endtime": f"12{minute}00", "gain": 0.5, "nodata": 255.0, "undetect": 0.0},
            "dataset1/data1/what": {"quantity": "QIND"},
            "dataset1/data2/what": {"quantity": quantity, **what},
        }
        hdf5(folder / f"{minute}.h5", groups, "dataset1/data2/data", raw)
    return folder


def knmi(folder, title="ACCUMULATED_PRECIPITATION_[MM]", formula="GEO=0.01*PV+0.0"):
    east, north = corners(LOCAL, -1500, 1000, 3000, 2000)
    for minute in (10, 15):
        times = {
            f"product_datetime_{k}": f"04-JUL-2021;12:{m:02d}:00.000"
            for k, m in (("start", minute - 5), ("end", minute))
        }
        groups = {
            "overview": times,
            "geographic": {
                "geo_pixel_size_x": [1.0],
                "geo_pixel_size_y": [-1.0],
                "geo_product_corners": np.c_[east, north].ravel(),
            },
            "geographic/map_projection": {"projection_proj4_params": LOCAL},
            "image1": {"image_geo_parameter": title},
            "image1/calibration": {"calibration_formulas": formula, "calibration_out_of_image": [255]},
        }
        hdf5(folder / f"{minute}.h5", groups, "image1/image_data", RAW)
    return folder


def by_relation(a, b):
    return [(10 ** (dbz / 10) / a) ** (1 / b) for dbz in (-12, -2, 40, -22)]


@pytest.mark.parametrize(
    ("make", "zr", "rates"),
    [
        (lambda folder: odim(folder, offset=1.0), None, [21, 31, 73, 11]),
        (lambda folder: odim(folder, "ACRR", gain=0.1), None, [48, 72, 172.8, 24]),
        (lambda folder: odim(folder, "DBZH", offset=-32.0), None, by_relation(200, 1.6)),
        (
            lambda folder: odim(folder, "DBZH", how={"zr_a": 300.0, "zr_b": 1.5}, offset=-32.0),
            None,
            by_relation(300, 1.5),
        ),
        (knmi, None, [4.8, 7.2, 17.28, 2.4]),
        (
            lambda folder: knmi(folder, "REFLECTIVITY_[DBZ]", "GEO = 0.5 * PV + -32.0"),
            (250, 1.2),
            by_relation(250, 1.2),
        ),
    ],
)
def test_no_echo_is_dry_and_no_data_is_missing(tmp_path, make, zr, rates):
    field = read_radar(make(tmp_path), zr=zr)
    np.testing.assert_allclose(field.rain, [[rates[:3], [0, np.nan, rates[3]]]] * 2, rtol=1e-5)
    assert (str(field.start), field.lattice.step_minutes, field.lattice.pixel_km) == ("2021-07-04T12:10:00", 5, 1)
    assert field.origin == pytest.approx((50, 10))
    assert any("Z = " in note for note in field.notes) == (rates[0] < 1)


@pytest.mark.parametrize(
    "place", [("+proj=stere +lat_0=90 +lat_ts=60 +ellps=WGS84", 1.4e6, -3.6e6), ("+proj=merc +ellps=WGS84", 1e6, 6.5e6)]
)
def test_rain_lies_at_its_true_distance_and_bearing(tmp_path, place):
    raw = np.zeros((120, 120), np.uint8)
    raw[19:22, 89:92] = 9
    field = read_radar(odim(tmp_path, raw=raw, place=place))
    spot = pyproj.Proj(place[0])(place[1] + 90_500, place[2] - 20_500, inverse=True)
    bearing, _, metres = pyproj.Geod(ellps="WGS84").inv(*field.origin[::-1], *spot)
    rows, columns = np.nonzero(field.rain[0] > 0)
    expected = metres / 1000 * np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
    assert [field.lattice.x[columns].mean(), field.lattice.y[rows].mean()] == pytest.approx(expected, abs=0.6)


@pytest.mark.parametrize(
    ("options", "message"), [({"kind": "PVOL"}, "polar"), ({"quantity": "VRAD"}, "VRAD.*--variable")]
)
def test_what_is_no_map_of_rain_is_named(tmp_path, options, message):
    with pytest.raises(PluviscopeError, match=message):
        read_radar(odim(tmp_path, **options))


def test_a_link_to_another_file_is_refused(tmp_path):
    with h5py.File(odim(tmp_path) / "10.h5", "a") as file:
        file["dataset1/data1/data"] = h5py.ExternalLink("15.h5", "dataset1/data2/data")
    with pytest.raises(PluviscopeError, match="other files"):
        read_radar(tmp_path)


def test_netcdf_keeps_to_its_valid_range_its_zone_and_its_method(tmp_path):
    attrs = {"units": "mm", "scale_factor": 0.01, "valid_range": np.int32([0, 60000])}
    axes = {axis: (axis, [0.0, 1], {"units": "km"}) for axis in "xy"}
    time = time_axis([5, 10], "minutes since 2020-01-01 00:00 +01:00")
    data = xarray.Dataset({"rain": (("time", "y", "x"), np.int32([[[0, 100], [65535, 50]]] * 2), attrs), **time}, axes)
    field = read_radar(write(tmp_path / "r.nc", data))
    np.testing.assert_array_equal(field.rain[0], [[0, 12], [np.nan, 6]])
    assert str(field.start) == "2019-12-31T23:05:00"
    data["rain"].attrs["cell_methods"] = "time: maximum"
    with pytest.raises(PluviscopeError, match="not a total"):
        read_radar(write(tmp_path / "r.nc", data))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "pixels", "factor"), [("knmi", "image1/image_data", 0.12), ("odim", "dataset1/data1/data", 1)]
)
def test_the_real_sets_keep_their_rain_and_can_be_fitted(real_data, name, pixels, factor):
    paths = sorted((real_data / "radar-formats" / name).iterdir())[:8]
    with h5py.File(paths[0]) as file:
        raw = file[pixels][()]
    field = read_radar(paths)
    assert np.nanmean(field.rain[0]) == pytest.approx(factor * raw[raw < 65535].mean(), rel=0.005)
    check_fittable(cut_window(field, Window()))


@pytest.mark.slow
@pytest.mark.parametrize("make", [odim, knmi])
def test_a_spoilt_file_is_read_or_refused_but_never_crashes(tmp_path, make):
    for content in spoilt((make(tmp_path) / "10.h5").read_bytes(), 30):
        with suppress(PluviscopeError):
            read_radar_files([InputFile("x", content), tmp_path / "15.h5"], Source())

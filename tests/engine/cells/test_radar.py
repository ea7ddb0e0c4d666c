import h5py
import numpy as np
import pytest
import xarray

import engine
from engine import PluviscopeError, Window, cut_window, read_radar

START = np.datetime64("2020-02-29T23:50")


def frames(minutes=(0, 5, 10), values=None, units="mm", axis_units="km", name="precipitation"):
    values = np.arange(len(minutes) * 12.0).reshape(-1, 3, 4) if values is None else values
    scale = 1000 if axis_units == "m" else 1
    axes = {a: (a, scale * np.arange(n), {"units": axis_units}) for a, n in zip("yx", values.shape[1:], strict=True)}
    times = START + np.array(minutes) * np.timedelta64(1, "m")
    return xarray.Dataset({name: (("time", "y", "x"), values, {"units": units})}, {"time": times, **axes})


def read(tmp_path, *parts, **options):
    for k, part in enumerate(parts):
        part.to_netcdf(tmp_path / f"{k}.nc", engine="h5netcdf")
    return read_radar(tmp_path, **options)


@pytest.mark.parametrize(
    ("units", "factor"), [("mm", 12), ("kg m-2", 12), ("mm/h", 1), ("mm h-1", 1), ("mm/day", 1 / 24)]
)
def test_units_become_millimetres_an_hour(tmp_path, units, factor):
    field = read(tmp_path, frames(units=units, axis_units="m"))
    np.testing.assert_allclose(field.rain, factor * np.arange(36).reshape(3, 3, 4), rtol=1e-6)
    assert field.lattice == engine.Lattice(4, 3, 3, 1, 5, (1.5, 1))


def test_files_in_any_order_and_direction_with_a_frame_and_pixels_missing(tmp_path):
    data = frames((0, 5, 15, 20), units="mm/h")
    data["precipitation"][0, 0, :2] = [np.nan, -999]
    turned = data.isel(y=slice(None, None, -1)).transpose("x", "time", "y")
    field = read(tmp_path, *(turned.isel(time=k) for k in (3, 1, 0, 2, 1)))
    expected = np.insert(np.arange(48.0).reshape(4, 3, 4), 2, np.nan, axis=0)
    expected[0, 0, :2] = np.nan
    np.testing.assert_array_equal(field.rain, expected)
    assert "1 of the 5 frames is absent" in field.notes[0]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (frames((0, 5, 10, 17)), "irregular: most are 5 minutes, but 7 pass after 2020-03-01T00:00"),
        (frames(units="buckets"), "'buckets', which is no known unit.*--units"),
        (frames(axis_units="miles"), "km, m or degrees"),
        (frames((0,)), "only one radar frame"),
        (frames().drop_vars("time"), "no time"),
        (frames(name="a").merge(frames(name="b")), "--variable"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, data, message):
    with pytest.raises(PluviscopeError, match=message):
        read(tmp_path, data)


def test_options_settle_the_unit_and_the_variable(tmp_path):
    data = frames(name="a").merge(frames(name="b", units="buckets", values=np.ones((3, 3, 4))))
    assert (read(tmp_path, data, variable="b", units="mm").rain == 12).all()


def test_a_file_that_is_cut_off_or_refers_to_another_is_refused(tmp_path):
    read(tmp_path, frames())
    whole = (tmp_path / "0.nc").read_bytes()
    (tmp_path / "private.txt").write_bytes(b"secret!!")
    with h5py.File(tmp_path / "0.nc", "a") as file:
        file.create_dataset("leak", (8,), "u1", external=[(str(tmp_path / "private.txt"), 0, 8)])
    with pytest.raises(PluviscopeError, match="other files"):
        read_radar(tmp_path / "0.nc")
    (tmp_path / "0.nc").write_bytes(whole[:-900])
    with pytest.raises(PluviscopeError, match=r"0\.nc is damaged"):
        read_radar(tmp_path / "0.nc")


def test_a_window_crosses_midnight_and_coarsens_over_the_known_pixels(tmp_path):
    values = np.arange(4 * 16.0).reshape(4, 4, 4)
    values[2, :2, 0] = values[2, 2:, 2:] = np.nan
    field = read(tmp_path, frames((0, 5, 10, 15), values, "mm/h"))
    window = cut_window(field, Window("23:55", "0:00", pixel_km=2))
    np.testing.assert_array_equal(window.rain, [[[18.5, 20.5], [26.5, 28.5]], [[35, 36.5], [42.5, np.nan]]])
    assert cut_window(field, Window(size_km=2, centre_km=(2.5, 0.5))).rain[0].tolist() == [[2, 3], [6, 7]]
    for wrong, message in [
        (Window("noon"), "not a time"),
        (Window("2021-01-01T00:00"), "No frame"),
        (Window(centre_km=(9, 0)), "off the radar"),
    ]:
        with pytest.raises(PluviscopeError, match=message):
            cut_window(field, wrong)


@pytest.mark.parametrize(
    ("shape", "level", "message"),
    [((9, 30, 30), 0, "is dry"), ((9, 30, 30), 1, "same value"), ((3, 30, 30), 1, "8 frames")],
)
def test_a_window_with_nothing_to_fit_is_refused(tmp_path, shape, level, message):
    field = read(tmp_path, frames(range(0, 5 * shape[0], 5), np.full(shape, float(level))))
    with pytest.raises(PluviscopeError, match=message):
        engine.fit_radar(cut_window(field, Window()))


def test_a_saved_field_is_read_back_as_simulated(tmp_path):
    field = engine.simulate_ellipses(engine.Ellipses(), engine.Lattice(30, 20, 4, 1.5, 2.5, (7, -3)))
    engine.save_field(field, tmp_path / "field.nc")
    again = read_radar(tmp_path / "field.nc")
    np.testing.assert_array_equal(again.rain, field.rain)
    assert (again.lattice, again.source.simulated) == (field.lattice, True)

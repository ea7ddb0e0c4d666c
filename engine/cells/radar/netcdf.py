"""Radar in CF NetCDF: one frame in a file, or many."""

from typing import TYPE_CHECKING, Any

import numpy as np

from engine.base import cf
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, listing
from engine.base.inputs import InputFile
from engine.base.wording import say
from engine.cells.radar.frames import Frames, Wanted, as_rain, in_km
from engine.gauges.formats.arrays.variables import likeliest

if TYPE_CHECKING:
    import xarray

_NEAR_KM = 500  # of its origin, where any projection is nearly true
_KM = {"km": 1.0, "kilometer": 1.0, "kilometre": 1.0, "m": 1e-3, "meter": 1e-3, "metre": 1e-3}
_AXES = {
    "X": (("projection_x_coordinate", "longitude", "grid_longitude"), ("x", "lon", "longitude", "easting")),
    "Y": (("projection_y_coordinate", "latitude", "grid_latitude"), ("y", "lat", "latitude", "northing")),
}


def _variable(name: str, data: "xarray.Dataset", wanted: str | None) -> "xarray.DataArray":
    grids = {str(key): each for key, each in data.data_vars.items() if each.ndim >= 2 and each.dtype.kind in "fiu"}
    if wanted is None:
        echoes = [key for key, each in grids.items() if cf.text(each, "units").lower() == "dbz"]
        pictures = [key for key, each in grids.items() if min(each.shape[-2:]) > 2]
        if len(found := likeliest(grids) or echoes or pictures or list(grids)) == 1:
            return grids[found[0]]
    elif wanted in grids:
        return grids[wanted]
    if not grids:
        raise PluviscopeError(say("{name} holds no grid. Give radar frames, with rain by time, y and x.", name=name))
    raise PluviscopeError(
        say(
            "{name} has the grids {grids:list}. Say which is the rain with --variable NAME.",
            name=name,
            grids=listing(grids),
        )
    )


def _axis(name: str, data: "xarray.Dataset", rain: "xarray.DataArray", letter: str) -> tuple[Any, Array, bool]:
    """The dimension, its coordinates in km or degrees, and whether they are degrees."""
    lines = data.drop_vars(
        [key for key, each in data.variables.items() if each.ndim != 1 or each.dims[0] not in rain.dims]
    )
    found, axis = cf.find(lines, "standard_name", *_AXES[letter]), letter.lower()
    if (found := cf.find(lines, "axis", (letter,)) if found is None else found) is None or found.size < 2:
        raise PluviscopeError(
            say("{name} has no {axis} axis. Give frames on a regular grid, with x and y in km.", name=name, axis=axis)
        )
    unit, values = cf.text(found, "units").lower(), cf.numbers(name, found)
    if degrees := unit.startswith("degree"):
        values = np.unwrap(values, period=360)
    elif unit.removesuffix("s") in _KM:
        values = values * _KM[unit.removesuffix("s")]
    else:
        raise PluviscopeError(
            say("{name} gives {axis} in '{unit}'. Give it the units km, m or degrees.", name=name, axis=axis, unit=unit)
        )
    steps = np.diff(values)
    if not np.isfinite(values).all() or not steps.mean() or not np.allclose(steps, steps.mean(), rtol=0.02, atol=0):
        raise PluviscopeError(
            say("{name} has pixels of uneven size along {axis}. Put it on a regular grid.", name=name, axis=axis)
        )
    return found.dims[0], values, degrees


def _times(name: str, data: "xarray.Dataset", rain: "xarray.DataArray") -> tuple[Array, Array]:
    """Each frame's time in UTC, and the minutes that it covers, or NaN."""
    time = cf.find(data, "standard_name", ("time",), ("time", "validtime"))
    if time is not None:
        time = cf.find_time(data, time if time.ndim else rain)
    if time is None or time.ndim > 1 or np.isnan((times := cf.read_times(name, data, time)).stamp).any():
        raise PluviscopeError(say("{name} has no time for each frame. Give it a time in 'seconds since …'.", name=name))
    cf.check_total(name, str(rain.name), cf.time_methods(rain, (time.name, *time.dims)))
    length = times.end - times.start
    if np.isnan(length).all() and "start_time" in data and data["start_time"].dims == time.dims:
        start = cf.read_times(name, data, data["start_time"])
        length = (times.stamp - times.zone) - (start.stamp - start.zone)
    days, seconds = np.divmod(np.ravel(times.stamp) - times.zone, cf.DAY_SECONDS)
    stamps = cf.dates_of(days, times.calendar) + seconds.astype(int).astype("timedelta64[s]")
    return stamps, np.ravel(np.where(length > 0, length / 60, np.nan))


def _origin(data: "xarray.Dataset", rain: "xarray.DataArray", x: Array, y: Array) -> tuple[float, float] | None:
    """The latitude and longitude of x = y = 0, for a projection round a radar."""
    about = getattr(data.variables.get(str(rain.attrs.get("grid_mapping"))), "attrs", {})
    latitude = about.get("latitude_of_projection_origin", np.nan)
    longitude = about.get("longitude_of_projection_origin", about.get("longitude_of_central_meridian", np.nan))
    moved = any(about.get(f"false_{axis}") for axis in ("easting", "northing"))
    near = np.hypot(x.mean(), y.mean()) < _NEAR_KM and abs(latitude) < 85 and abs(longitude) <= 360
    return (float(latitude), float(longitude)) if near and not moved else None


def read_netcdf(file: InputFile, wanted: Wanted) -> Frames:
    """The frames of the rain variable."""
    with cf.opened(file, say("radar frames")) as data:
        rain = _variable(file.name, data, wanted.variable)
        wanted.check_room(rain.size)
        (across, x, degrees), (up, y, _) = (_axis(file.name, data, rain, letter) for letter in "XY")
        times, minutes = _times(file.name, data, rain)
        if rain.size != len(times) * len(x) * len(y):
            raise PluviscopeError(
                say("{name} has several levels or members for each time. Keep one of them.", name=file.name)
            )
        raw = rain.transpose(..., up, across).to_numpy().reshape(-1, len(y), len(x))
        raw = raw[:, :: 1 if y[1] > y[0] else -1, :: 1 if x[1] > x[0] else -1]
        values, invalid, is_rate, notes = np.empty(raw.shape, np.float32), 0, False, tuple[str, ...]()
        for k, frame in enumerate(raw):
            unpacked, count = cf.unpack(frame, rain.attrs)
            values[k], is_rate, notes = as_rain(file.name, unpacked, cf.text(rain, "units"), wanted)
            invalid += count
        notes += (say("Pixels outside the files' valid range are missing."),) * bool(invalid)
        x, y, simulated = np.sort(x), np.sort(y), cf.text(data, "simulated") == "yes"
        frames = Frames(file.name, times, values, is_rate, minutes, x, y, _origin(data, rain, x, y), simulated, notes)
    return in_km(frames) if degrees else frames

"""CF NetCDF radar sequences: one file or many, each with one frame or many."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from engine.base import cf
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, listing
from engine.base.inputs import InputFile, Unpacker
from engine.base.progress import Progress, silent
from engine.base.source import Source
from engine.cells.field import MAX_VALUES, Field, Lattice
from engine.gauges.formats import labels
from engine.geography import geometry

if TYPE_CHECKING:
    import xarray

LEAST_WET_MM_H = 0.1
"""The paper's 0.01 mm in six minutes."""

_HEAVIEST_MM_H = 2000
_NEAR_KM = 500  # of its origin, where any projection is nearly true
_JITTER = 0.1  # of a step, that a frame may be early or late
_KM = {"km": 1.0, "kilometer": 1.0, "kilometre": 1.0, "m": 1e-3, "meter": 1e-3, "metre": 1e-3}
_AXES = {
    "X": (("projection_x_coordinate", "longitude", "grid_longitude"), ("x", "lon", "longitude", "easting")),
    "Y": (("projection_y_coordinate", "latitude", "grid_latitude"), ("y", "lat", "latitude", "northing")),
}
_RAIN_NAMES = ("precip", "rain", "rr", "tp")


class _Frames(NamedTuple):
    """One file's frames, from south-west to north-east. `minutes` is how long each was summed over, if known."""

    name: str
    times: Array
    values: Array
    is_rate: bool
    minutes: Array
    x: Array
    y: Array
    origin: tuple[float, float] | None
    simulated: bool


def _variable(name: str, data: "xarray.Dataset", wanted: str | None) -> "xarray.DataArray":
    grids = {str(key): each for key, each in data.data_vars.items() if each.ndim >= 2 and each.dtype.kind in "fiu"}
    if wanted is None:
        titles = {key: str(each.attrs.get("standard_name", key)) for key, each in grids.items()}
        found = [key for key, title in titles.items() if labels.is_rain(title) or title.lower().startswith(_RAIN_NAMES)]
        if len(found or grids) == 1:
            return grids[(found or list(grids))[0]]
    elif wanted in grids:
        return grids[wanted]
    if not grids:
        raise PluviscopeError(f"{name} holds no grid. Give radar frames, with rain by time, y and x.")
    raise PluviscopeError(f"{name} has the grids {listing(grids)}. Say which is the rain with --variable NAME.")


def _axis(name: str, data: "xarray.Dataset", rain: "xarray.DataArray", letter: str) -> tuple[Any, Array, bool]:
    """The dimension, its coordinates in km or degrees, and whether they are degrees."""
    lines = data.drop_vars(
        [key for key, each in data.variables.items() if each.ndim != 1 or each.dims[0] not in rain.dims]
    )
    found = cf.find(lines, "standard_name", *_AXES[letter])
    if (found := cf.find(lines, "axis", (letter,)) if found is None else found) is None or found.size < 2:
        raise PluviscopeError(
            f"{name} has no {letter.lower()} axis. Give frames on a regular grid, with x and y in km."
        )
    unit, values = str(found.attrs.get("units", "")).strip().lower(), found.to_numpy().astype(float)
    if degrees := unit.startswith("degree"):
        values = np.unwrap(values, period=360)
    elif unit.removesuffix("s") in _KM:
        values = values * _KM[unit.removesuffix("s")]
    else:
        raise PluviscopeError(f"{name} gives {letter.lower()} in '{unit}'. Give it the units km, m or degrees.")
    steps = np.diff(values)
    if not steps.mean() or not np.allclose(steps, steps.mean(), rtol=0.02, atol=0):
        raise PluviscopeError(f"{name} has pixels of uneven size along {letter.lower()}. Put it on a regular grid.")
    return found.dims[0], values, degrees


def _times(name: str, data: "xarray.Dataset") -> tuple[Any, Array]:
    """The time variable, and the minutes that each frame covers, or NaN."""
    time = cf.find(data, "standard_name", ("time",), ("time", "validtime"))
    if time is None or time.dtype.kind != "M" or time.ndim > 1 or np.isnat(time.to_numpy()).any():
        raise PluviscopeError(f"{name} has no time for each frame. Give it a time in 'seconds since …'.")
    length = np.full(time.size, np.timedelta64("NaT", "s"))
    if (bounds := data.variables.get(time.attrs.get("bounds", ""))) is not None and bounds.dtype.kind == "M":
        length = np.diff(bounds.to_numpy().reshape(-1, 2))[:, 0]
    elif (start := data.variables.get("start_time")) is not None and (start.dtype.kind, start.dims) == ("M", time.dims):
        length = np.ravel(time.to_numpy() - start.to_numpy())
    minutes = length / np.timedelta64(60, "s")
    return time, np.where(minutes > 0, minutes, np.nan)


def _origin(data: "xarray.Dataset", rain: "xarray.DataArray", x: Array, y: Array) -> tuple[float, float] | None:
    """The latitude and longitude of x = y = 0, for a projection round a radar."""
    about = getattr(data.variables.get(str(rain.attrs.get("grid_mapping"))), "attrs", {})
    latitude = about.get("latitude_of_projection_origin", np.nan)
    longitude = about.get("longitude_of_projection_origin", about.get("longitude_of_central_meridian", np.nan))
    moved = any(about.get(f"false_{axis}") for axis in ("easting", "northing"))
    near = np.hypot(x.mean(), y.mean()) < _NEAR_KM and abs(latitude) < 85 and abs(longitude) <= 360
    return (float(latitude), float(longitude)) if near and not moved else None


def _read(file: InputFile, variable: str | None, units: str | None, room: int) -> _Frames:
    with cf.opened(file, "radar frames") as data:
        rain = _variable(file.name, data, variable)
        stated = str(rain.attrs.get("units", "")) if units is None else units
        if stated.strip().lower().startswith("db"):
            raise PluviscopeError(f"{file.name} holds reflectivity ({stated}). Turn it into a rain rate first.")
        if (unit := cf.rain_unit(stated)) is None:
            raise PluviscopeError(
                f"The rain of {file.name} is in '{stated}', which is no known unit. "
                "Say what it is with --units, such as mm (in each frame) or mm/h."
            )
        if rain.size > room:
            raise PluviscopeError(f"The frames hold more than {MAX_VALUES:,} values, which is the limit. Give fewer.")
        (across, x, degrees), (up, y, _) = (_axis(file.name, data, rain, letter) for letter in "XY")
        time, minutes = _times(file.name, data)
        if rain.size != time.size * len(x) * len(y):
            raise PluviscopeError(f"{file.name} has several levels or members for each time. Keep one of them.")
        values = rain.transpose(..., up, across).to_numpy().astype(np.float32).reshape(-1, len(y), len(x))
        values = values[:, :: 1 if y[1] > y[0] else -1, :: 1 if x[1] > x[0] else -1]
        values = values * np.float32(unit[0] / 24 if unit[1] else unit[0])
        times, x, y = np.ravel(time.to_numpy()).astype("datetime64[s]"), np.sort(x), np.sort(y)
        origin, simulated = _origin(data, rain, x, y), str(data.attrs.get("simulated")) == "yes"
    if degrees:
        origin = float(y.mean()), float(x.mean())
        x, y = (x - origin[1]) * np.cos(np.radians(origin[0])), y - origin[0]
        x, y = geometry.KM_PER_DEGREE * x, geometry.KM_PER_DEGREE * y
    return _Frames(file.name, times, values, unit[1], minutes, x, y, origin, simulated)


def _slots(times: Array) -> tuple[Array, float]:
    """Each time's place in an even sequence, and that sequence's step in minutes."""
    minutes = (times - times.min()) / np.timedelta64(60, "s")
    ordered = np.unique(minutes)
    if len(ordered) < 2:
        raise PluviscopeError("There is only one radar frame. Give a sequence: a folder, a zip or several files.")
    gaps = np.diff(ordered)
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    counts = np.round(gaps / usual)
    step = round(60 * ordered[-1] / counts.sum()) / 60
    if (uneven := (np.abs(gaps / step - counts) > 2 * _JITTER) | (counts == 0)).any():
        after = np.unique(times)[uneven.argmax()]
        raise PluviscopeError(
            f"The time steps are irregular: most are {usual:g} minutes, but {gaps[uneven][0]:g} pass after {after}. "
            "Give a stretch with one step; whole frames may be missing."
        )
    return np.append(0, np.cumsum(counts)).astype(int)[np.searchsorted(ordered, minutes)], step


def _square(x: Array, y: Array) -> tuple[Array, Array, float]:
    """The columns and rows that make the pixels square, and their size."""
    sizes = [np.ptp(axis) / (len(axis) - 1) for axis in (x, y)]
    pixel, picks = float(max(sizes)), []
    for axis, size in zip((x, y), sizes, strict=True):
        count = round(len(axis) * size / pixel)
        picks.append(((np.arange(count) + 0.5) * len(axis) / count).astype(int))
    return picks[0], picks[1], round(pixel, 6)


def _joined(parts: list[_Frames], source: Source, notes: list[str]) -> Field:
    first, times = parts[0], np.concatenate([part.times for part in parts])
    for part in parts:
        if part.values.shape[1:] != first.values.shape[1:] or not np.allclose([*part.x, *part.y], [*first.x, *first.y]):
            raise PluviscopeError(f"{part.name} has another grid than {first.name}. Give the frames of one radar.")
    (slots, step), (columns, rows, pixel) = _slots(times), _square(first.x, first.y)
    centre = float(first.x.mean()), float(first.y.mean())
    lattice = Lattice(len(columns), len(rows), int(slots.max()) + 1, pixel, step, centre)
    rain, filled, finest = np.full(lattice.shape, np.nan, np.float32), dict[int, str](), np.inf
    frames = ((part, k) for part in parts for k in range(len(part.times)))
    for slot, (part, k) in zip(slots.tolist(), frames, strict=True):
        hours = 1 if part.is_rate else np.nan_to_num(part.minutes[k], nan=step) / 60
        frame = part.values[k][np.ix_(rows, columns)] / np.float32(hours)
        frame[(frame < 0) | (frame > _HEAVIEST_MM_H)] = np.nan
        if slot in filled and not np.array_equal(rain[slot], frame, equal_nan=True):
            raise PluviscopeError(f"{filled[slot]} and {part.name} differ at {part.times[k]}. Leave one of them out.")
        rain[slot], filled[slot], finest = frame, part.name, min(finest, frame.min(where=frame > 0, initial=np.inf))
    if absent := lattice.frames - len(filled):
        notes.append(f"{absent} of the {lattice.frames} frames are absent, and count as missing.")
    if (len(columns), len(rows)) != (len(first.x), len(first.y)):
        notes.append(f"The pixels were not square, so the nearest are taken every {pixel:.3g} km.")
    wet = max(LEAST_WET_MM_H, round(0.499 * float(finest), 4)) if np.isfinite(finest) else LEAST_WET_MM_H
    source = replace(source, simulated=any(part.simulated for part in parts))
    return Field(rain, lattice, source, times.min(), wet, tuple(notes), first.origin)


def read_radar_files(
    given: Iterable[Path | InputFile],
    source: Source,
    variable: str | None = None,
    units: str | None = None,
    progress: Progress = silent,
) -> Field:
    """Files, folders and archives as one field. Rain under half the radar's least reading, or 0.1 mm/h, is dry."""
    unpacker, parts, others = Unpacker(), list[_Frames](), []
    for file in unpacker.unpack(given):
        progress(unpacker.done, "Reading the frames")
        if file.problem:
            raise PluviscopeError(file.problem)
        if file.content.startswith(cf.MARKS):
            parts.append(_read(file, variable, units, MAX_VALUES - sum(part.values.size for part in parts)))
        else:
            others.append(file.name)
    if not parts:
        raise PluviscopeError(f"There is no NetCDF file among {listing(others) or 'these'}. Give radar in CF NetCDF.")
    return _joined(parts, source, [f"Left out, as not NetCDF: {listing(others)}."] if others else [])

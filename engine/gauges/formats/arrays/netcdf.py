"""CF NetCDF: grids, and time series at stations in the orthogonal, incomplete and ragged layouts."""

import re
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.base import cf, limits
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, listing
from engine.base.inputs import InputFile
from engine.base.text import plain
from engine.base.wording import say
from engine.gauges.formats import labels
from engine.gauges.formats.arrays.blocks import Ask, Block, Kind, joined, slabs, some, too_many_values
from engine.gauges.formats.arrays.cells import Cells, choose_cells, spot_name, unproject
from engine.gauges.formats.arrays.variables import likeliest
from engine.gauges.formats.pieces import Answers, Place, elevation, stem
from engine.gauges.readings import GRID
from engine.geography.boxes import Box

if TYPE_CHECKING:
    import xarray

Choose = Callable[[str, Array, Array, Box | None], Cells]
_CELL_AXES = ("cell", "cells", "ncells", "ncol", "values", "rgrid", "landpoint", "gridcell")
_VERSIONS = "expver"  # ERA5's final and early releases, of which one has each step
_METRES = {"km": 1000.0, "kilometer": 1000.0, "kilometre": 1000.0}


def _texts(variable: Any) -> list[str]:
    values = np.ravel(variable.to_numpy()).tolist()
    values = [int(each) if isinstance(each, float) and each.is_integer() else each for each in values]
    return [(each.decode(errors="replace") if isinstance(each, bytes) else str(each)).strip("\0 ") for each in values]


def _rain_key(name: str, data: "xarray.Dataset", given: str | None, ask: Ask) -> str:
    arrays = {str(key): each for key, each in data.data_vars.items() if each.dtype.kind in "fiu" and each.ndim}
    if given in arrays:
        return str(given)
    if not (found := likeliest(arrays)):
        if not data.variables or "image_data" in arrays or set(arrays) == {"data"}:
            raise PluviscopeError(
                say(
                    "{name} is HDF5 with no CF variables. If it is radar, give it to 'pluviscope cells fit-radar', "
                    "or to the page Rain cells.",
                    name=name,
                )
            )
        raise PluviscopeError(
            say(
                "{name} has no rain variable that is known as all of the precipitation; it has {names:list}. If one "
                "of them is, rename it to 'precipitation', or name it with --column NAME.",
                name=name,
                names=listing(arrays, 8),
            )
            if arrays
            else say("{name} has no rain variable; it has only coordinates.", name=name)
        )
    if len(found) == 1:
        return found[0]
    words = say("{name} has several variables that could be the rain: {names:list}.", name=name, names=", ".join(found))
    if (chosen := ask(name, "column", words, {key: key for key in found})) not in found:
        raise PluviscopeError(f"{words} " + say("'{chosen}' is not one of them.", chosen=chosen))
    return chosen


@dataclass
class _File:
    name: str
    data: "xarray.Dataset"
    key: str

    @cached_property
    def rain(self) -> Any:
        return self.data.variables[self.key]

    @cached_property
    def time(self) -> Any:
        if (time := cf.find_time(self.data, self.rain)) is None:
            raise PluviscopeError(
                say(
                    "In {name}, {key} runs along {names:list}, but has no time axis. Give it one, with units such as "
                    "'days since 2000-01-01'.",
                    name=self.name,
                    key=self.key,
                    names=listing(map(str, self.rain.dims)),
                )
            )
        return time

    @cached_property
    def times(self) -> cf.Times:
        return cf.read_times(self.name, self.data, self.time)

    def kind(self, gridded: bool) -> Kind:
        methods, unit = cf.time_methods(self.rain, (self.time.name, *self.time.dims)), cf.text(self.rain, "units")
        named = re.findall("daily-(mean|max|min)", self.name)  # only their names tell ERA5's daily statistics apart
        methods += [each if each == "mean" else f"{each}imum" for each in named]
        cf.check_total(self.name, self.key, methods)
        centre = "ECMWF" if self.key == "tp" or re.match(r"m( of water.*)?$", unit) else ""
        if centre and (cf.text(self.rain, "GRIB_stepType") or "grib_to_netcdf" in cf.text(self.data, "history")):
            centre = "GRIB"
        kind = f"NetCDF {GRID}" if gridded or centre == "GRIB" else "CF NetCDF"
        return Kind(kind, unit, self.times.calendar, tuple(methods), centre)

    def degrees(self, role: str, names: tuple[str, ...], axes: set[Any]) -> Any:
        """The latitude or the longitude, if it runs along these axes."""
        unit, found = "degrees?_?(n|north)" if role == "latitude" else "degrees?_?(e|east)", {}
        for key, each in self.data.variables.items():
            stated, units = cf.text(each, "standard_name"), cf.text(each, "units").lower()
            signs = stated == role, plain(str(key)) in (*names, f"nav{role[:3]}"), bool(re.fullmatch(unit, units))
            turned = stated.startswith(("grid_", "projection_")) or plain(str(key)) in ("rlat", "rlon")
            if any(signs) and not turned and each.dtype.kind in "fiu" and set(each.dims) <= axes:
                found[key] = each.ndim, *signs
        return self.data.variables[max(found, key=found.__getitem__)] if found else None

    def position(self, axes: set[Any]) -> tuple[Any, Any]:
        return self.degrees("latitude", labels.LATITUDE, axes), self.degrees("longitude", labels.LONGITUDE, axes)

    def check_axes(self, known: tuple[Any, ...], what: str) -> None:
        sizes = self.rain.sizes
        if other := [
            f"{axis} ({size})" for axis, size in sizes.items() if size != 1 and axis not in (*known, _VERSIONS)
        ]:
            raise PluviscopeError(
                say(
                    "In {name}, {key} runs along {names:list} as well as {what:words}. Keep one level, member or "
                    "forecast; or, if it is a grid, give it latitudes and longitudes.",
                    name=self.name,
                    key=self.key,
                    names=listing(other),
                    what=what,
                )
            )

    def read(self, parts: dict[Any, slice]) -> tuple[Array, int]:
        """Unpacked values along these axes, in their order. An axis that the rain lacks has a length of 1."""
        own = [axis for axis in parts if axis in self.rain.dims]
        part = self.rain.isel({axis: parts[axis] for axis in own})
        if part.size > limits.MAX_GAUGE_DAYS:
            raise too_many_values(self.name)
        rest = [axis for axis in part.dims if axis not in own]
        values, invalid = cf.unpack(part.to_numpy().transpose(part.get_axis_num([*rest, *own])), self.rain.attrs)
        values = values.reshape(-1, *(part.sizes.get(axis, 1) for axis in parts))
        return values[0] if len(values) == 1 else np.fmax.reduce(values), invalid

    def blocks(
        self, kind: Kind, places: tuple[Place, ...], width: int, read: Callable[[Any, slice], tuple[Array, int]]
    ) -> Iterator[Block]:
        """The rain of places that share one time axis."""
        axis = next(iter(self.time.dims), "no time")
        times = joined(self.times)
        chunk = self.rain.encoding.get("preferred_chunks", {}).get(axis, 1)
        for steps in slabs(self.name, self.time.size, width, chunk):
            yield Block.of(self.name, kind, places, some(times, steps), *read(axis, steps))


def _projected(file: _File, axes: set[Any]) -> tuple[tuple[Any, Any], Array, Array] | None:
    """The axes and coordinates of a grid that has only x, y and a grid mapping."""
    mapping = file.data.variables.get(cf.text(file.rain, "grid_mapping"))
    lines = file.data[[key for key, each in file.data.variables.items() if each.ndim == 1 and each.dims[0] in axes]]
    x = cf.find(lines, "standard_name", ("projection_x_coordinate", "grid_longitude"), ("x", "rlon", "easting"))
    y = cf.find(lines, "standard_name", ("projection_y_coordinate", "grid_latitude"), ("y", "rlat", "northing"))
    if mapping is None or x is None or y is None or x.dims == y.dims:
        return None
    import pyproj

    crs = pyproj.CRS.from_cf(dict(mapping.attrs))
    unit = crs.axis_info[0].unit_conversion_factor if crs.is_projected else 1
    east, north = (
        cf.numbers(file.name, each) * {**_METRES, "m": 1.0}.get(cf.text(each, "units").removesuffix("s"), unit) / unit
        for each in (x, y)
    )
    return (y.dims[0], x.dims[0]), *unproject(file.name, crs, east[None], north[:, None])


def _grid(file: _File) -> tuple[tuple[Any, Any], Array, Array] | None:
    """The axes of its rows and columns, and coordinates that broadcast to them; or None for stations."""
    axes = set(file.rain.dims) - set(file.time.dims)
    latitude, longitude = file.position(axes)
    if latitude is None or longitude is None or (len(axes) > 1 and not latitude.ndim + longitude.ndim):
        return _projected(file, axes)
    own = tuple(dict.fromkeys((*latitude.dims, *longitude.dims)))
    if len(own) == 1 and (latitude.dims != longitude.dims or str(own[0]).lower() in _CELL_AXES):
        own = (*own, "no columns") if latitude.dims else ("no rows", *own)
    if len(own) != 2:
        return None
    north, east = (
        each.copy(data=cf.numbers(file.name, each)).set_dims(own).to_numpy() for each in (latitude, longitude)
    )
    if not north.shape[1] == east.shape[0] == 1:
        north, east = np.broadcast_arrays(north, east)
    return (own[0], own[1]), north, east


def _grid_blocks(file: _File, axes: tuple[Any, Any], cells: Cells) -> Iterator[Block]:
    def read(axis: Any, steps: slice) -> tuple[Array, int]:
        counts = []

        def window(rows: slice, columns: slice) -> Array:
            values, invalid = file.read({axis: steps, axes[0]: rows, axes[1]: columns})
            counts.append(invalid)
            return values

        return cells.read(window), sum(counts)

    file.check_axes((*file.time.dims[:1], *axes), say("time and its grid"))
    return file.blocks(file.kind(True), cells.places, cells.width, read)


def _stations(file: _File, axis: Any) -> tuple[Place, ...]:
    """The places along an axis, or the only one."""
    data, count = file.data, file.data.sizes.get(axis, 1)
    if count > 100 * limits.MAX_GAUGES:
        limits.check_extent(count)
    own = data[[key for key, each in data.variables.items() if each.size == count and set(each.dims) <= {axis}]]
    named = cf.find(own, "standard_name", ("platform_name",), labels.NAME)
    ids = cf.find(own, "cf_role", ("timeseries_id",), (*labels.ID, *labels.NAME, plain(str(axis))))
    keys = [] if ids is None else _texts(ids)
    if len(set(keys) - {""}) != count:
        keys = [f"{key}-{k + 1}" for k, key in enumerate(keys or [stem(file.name)] * count)]
    found = (*file.position({axis}), cf.find(own, "standard_name", ("surface_altitude",), labels.ELEVATION))
    north, east, heights = (
        np.broadcast_to(np.nan if each is None else cf.numbers(file.name, each).ravel(), count).tolist()
        for each in found
    )
    if ids is None:  # files of one place, such as one for each year, are then joined
        spots = list(map(spot_name, north, east))
        if count == 1:
            keys = [stem(file.name)]
        elif len(set(spots)) == count and np.isfinite([north, east]).all():
            keys = spots
    names = [""] * count if named is None else _texts(named)
    return tuple(Place(*about) for about in zip(keys, names, north, east, map(elevation, heights), strict=True))


def _owners(file: _File) -> tuple[Any, Array] | None:
    """In a ragged or incomplete layout, the axis of stations and each reading's place on it."""
    rain = file.rain
    for each in file.data.variables.values():
        if cf.text(each, "sample_dimension") in rain.dims and rain.ndim == each.ndim == 1:
            ends = np.cumsum(np.nan_to_num(cf.numbers(file.name, each)).clip(0))
            return each.dims[0], np.searchsorted(ends, np.arange(min(rain.size, limits.MAX_COORDINATES)), "right")
        if (axis := cf.text(each, "instance_dimension")) and each.dims == rain.dims:
            return axis, np.nan_to_num(cf.numbers(file.name, each), nan=-1).astype(int)
    if file.time.ndim == 2:
        ids = cf.find(file.data, "cf_role", ("timeseries_id",), (*labels.ID, *labels.NAME))
        along = [each.dims[0] for each in (ids, *file.position(set(rain.dims))) if each is not None and each.ndim == 1]
        if along and along[0] in file.time.dims:
            return along[0], np.indices(file.times.stamp.shape)[file.time.dims.index(along[0])].ravel()
        file.check_axes(file.time.dims[:1], "time")
    return None


def _station_blocks(file: _File, box: Box | None) -> Iterator[Block]:
    if ragged := _owners(file):
        file.check_axes(file.time.dims, say("time"))
        places, times = _stations(file, ragged[0]), joined(file.times)
        limits.check_extent(len(places))
        (values, invalid), kind = file.read(dict.fromkeys(file.time.dims, slice(None))), file.kind(False)
        order = np.argsort(ragged[1], kind="stable")
        groups = np.split(order, np.searchsorted(ragged[1][order], range(len(places) + 1)))[1:-1]
        for k, (place, rows) in enumerate(zip(places, groups, strict=True)):
            yield Block.of(file.name, kind, (place,), some(times, rows), values.reshape(-1, 1)[rows], invalid * (not k))
        return
    others = [axis for axis in file.rain.dims if axis not in (*file.time.dims, _VERSIONS)]
    placed = [each.dims[0] for each in file.position(set(others)) if each is not None and each.ndim]
    across = next(iter(placed), max(others, key=file.rain.sizes.get, default=None))
    if across is None:  # one station may still have an axis of its own
        ids = cf.find(file.data, "cf_role", ("timeseries_id",), (*labels.ID, *labels.NAME, *labels.LATITUDE))
        across = ids.dims[0] if ids is not None and ids.shape == (1,) else "no stations"
    if re.fullmatch("number|member(_id)?|realization|ens(emble)?|lev(el)?|scenario|model", str(across)) and not placed:
        across = "no stations"
    file.check_axes((*file.time.dims, across), say("time and its stations"))
    places = _stations(file, across)
    kept = np.ones(len(places), bool)
    if box is not None and len(places) > limits.MAX_GAUGES:
        kept = box.holds(*np.array([(place.latitude, place.longitude) for place in places]).T)
    if kept.sum() > limits.MAX_GAUGES:
        raise limits.TooLarge(
            say(
                "{name} has {stations:,} stations, and the limit is {most:,}. Cut out a smaller area, or give "
                "the command --box S,W,N,E.",
                name=file.name,
                stations=kept.sum(),
                most=limits.MAX_GAUGES,
            )
        )

    def read(axis: Any, steps: slice) -> tuple[Array, int]:
        values, invalid = file.read({axis: steps, across: slice(None)})
        return values[:, kept], invalid

    yield from file.blocks(file.kind(False), tuple(compress(places, kept)), len(places), read)


def read_netcdf(
    file: InputFile, answers: Answers, ask: Ask, choose: Choose = choose_cells
) -> Generator[Block, None, None]:
    """The file's rain variable, at its stations or at the cells in the box."""
    with cf.opened(file, say("rain at stations or on a grid")) as data:
        found = _File(file.name, data, _rain_key(file.name, data, answers.given(file.name, "column"), ask))
        if grid := _grid(found):
            yield from _grid_blocks(found, grid[0], choose(file.name, grid[1], grid[2], answers.box))
        else:
            yield from _station_blocks(found, answers.box)

"""CF NetCDF time series at stations, in the orthogonal, incomplete and ragged layouts."""

from typing import TYPE_CHECKING, Any

import numpy as np

from engine.base import cf, limits
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.inputs import InputFile
from engine.gauges.formats import labels
from engine.gauges.formats.pieces import MM_PER_UNIT, UNIT_CHOICES, Answers, Piece, Place, elevation, stem

if TYPE_CHECKING:
    import xarray


def _texts(variable: Any) -> list[str]:
    values = np.atleast_1d(variable.to_numpy()).tolist()
    return [(each.decode(errors="replace") if isinstance(each, bytes) else str(each)).strip() for each in values]


def _rain_variable(name: str, data: "xarray.Dataset", answers: Answers) -> "xarray.DataArray":
    found = {
        str(key): each
        for key, each in data.data_vars.items()
        if each.ndim and each.dtype.kind in "fiu"
        if labels.is_rain(str(each.attrs.get("standard_name", key))) or key == "tp"
    }
    if not found:
        raise PluviscopeError(f"{name} has no rain variable. Give it the standard_name precipitation_amount.")
    if len(found) == 1:
        return next(iter(found.values()))
    words = f"{name} has several variables that could be the rain: {', '.join(found)}."
    if (chosen := answers.ask(name, "column", words, {key: key for key in found})) not in found:
        raise PluviscopeError(f"{words} '{chosen}' is not one of them.")
    return found[chosen]


def _days(name: str, data: "xarray.Dataset") -> Any:
    """Each reading's day: that of the middle of its bounds, if it has any."""
    time = cf.find(data, "standard_name", ("time",), labels.DATE)
    if time is None or time.dtype.kind != "M":
        raise PluviscopeError(f"{name} has no time axis in the standard calendar. Give it units of 'days since …'.")
    if (bounds := data.variables.get(time.attrs.get("bounds", ""))) is not None and bounds.dtype.kind == "M":
        first, last = np.moveaxis(bounds.to_numpy(), -1, 0)
        return time.copy(data=first + (last - first) / 2)
    return time


def _station_of_readings(data: "xarray.Dataset", rain: "xarray.DataArray", across: tuple[Any, ...]) -> Array:
    for each in data.variables.values():
        if each.attrs.get("sample_dimension") in rain.dims:
            return np.repeat(np.arange(each.size), np.clip(each.to_numpy().astype(int), 0, rain.size))
        if "instance_dimension" in each.attrs and each.dims == rain.dims:
            return each.to_numpy().astype(int)
    if across and across[0] in rain.dims:
        return np.indices(rain.shape)[rain.dims.index(across[0])].ravel()
    return np.zeros(rain.size, int)


def _places(data: "xarray.Dataset", ids: list[str]) -> list[Place]:
    def numbers(standard_name: str, names: tuple[str, ...]) -> Array:
        found = cf.find(data, "standard_name", (standard_name,), names)
        return np.broadcast_to(np.nan if found is None else found.to_numpy().astype(float).ravel(), len(ids))

    named = cf.find(data, "standard_name", ("platform_name",), labels.NAME)
    names = [""] * len(ids) if named is None else _texts(named)
    places = numbers("latitude", labels.LATITUDE), numbers("longitude", labels.LONGITUDE)
    heights = map(elevation, numbers("surface_altitude", labels.ELEVATION))
    return [Place(*about) for about in zip(ids, names, *places, heights, strict=True)]


def _pieces(name: str, data: "xarray.Dataset", answers: Answers) -> list[Piece]:
    rain, time = _rain_variable(name, data, answers), _days(name, data)
    if sum(size > 1 for size in rain.shape) > 2:
        raise PluviscopeError(f"{name} holds a grid, not gauges. Give time series at stations.")
    ids = cf.find(data, "cf_role", ("timeseries_id",), (*labels.ID, *labels.NAME))
    across = tuple(axis for axis in rain.dims if axis not in time.dims and rain.sizes[axis] > 1)
    across = ids.dims if ids is not None and ids.dims else across
    count = data.sizes[across[0]] if across else 1
    limits.check_extent(count)
    limits.check_size(f"Unpacked, {name}", 8 * rain.size, 8 * limits.MAX_GAUGE_DAYS)
    stated = str(rain.attrs.get("units", ""))
    if unit := cf.rain_unit(stated):
        factor = unit[0]
    else:
        stated = answers.ask(
            name, "units", f"{name} gives its rain in '{stated}', which is no known unit.", UNIT_CHOICES
        )
        factor = MM_PER_UNIT[stated]
    days = time.set_dims(dict(rain.sizes)).transpose(*rain.dims).to_numpy().astype("datetime64[D]").ravel()
    values, owner = rain.to_numpy().astype(float).ravel(), _station_of_readings(data, rain, across)
    values[np.abs(values) > 1e15] = np.nan  # NetCDF's default fill value
    keys = _texts(ids) if ids is not None else [stem(name) + f"-{k + 1}" * (count > 1) for k in range(count)]
    order, pieces = np.argsort(owner, kind="stable"), []
    groups = np.split(order, np.searchsorted(owner[order], range(count + 1)))[1:-1]
    for place, rows in zip(_places(data, keys), groups, strict=True):
        rows = rows[~np.isnat(days[rows])]
        piece = Piece(place, days[rows], (values[rows] * factor).round(4), name, "CF NetCDF", stated)
        pieces.append(piece.without(np.isin(values[rows], (-999, -9999)), "a missing-value code"))
    return pieces


def read_netcdf(file: InputFile, answers: Answers) -> list[Piece]:
    """Every station of the file's rain variable. Rounding to 0.0001 mm undoes the error of single precision."""
    with cf.opened(file, "time series at stations") as data:
        return _pieces(file.name, data, answers)

"""CF NetCDF time series at stations, in the orthogonal, incomplete and ragged layouts."""

import io
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.arrays import Array
from engine.errors import PluviscopeError
from engine.gauges import limits
from engine.gauges.formats import labels
from engine.gauges.formats.inputs import InputFile
from engine.gauges.formats.pieces import MM_PER_UNIT, UNIT_CHOICES, Answers, Piece, Place, elevation, stem

if TYPE_CHECKING:
    import xarray

MARKS = (b"CDF\1", b"CDF\2", b"\x89HDF")
_AMOUNTS = {"mm": 1.0, "millimeter": 1.0, "millimetre": 1.0, "kgm-2": 1.0, "kg/m2": 1.0, "cm": 10.0, "m": 1000.0}
_AMOUNTS |= {"in": 25.4, "inch": 25.4, "inche": 25.4, "0.1mm": 0.1}
_IN_A_DAY = {"s": 86400, "sec": 86400, "second": 86400, "h": 24, "hr": 24, "hour": 24, "d": 1, "day": 1}


def _to_mm(units: str) -> float | None:
    """What turns an amount or a rate into mm a day."""
    text = re.sub(r"[ ^*]|(?<=[a-z])\.", "", units.lower().replace("⁻", "-").replace("¹", "1").replace("²", "2"))
    for amount, factor in _AMOUNTS.items():
        if text in (amount, f"{amount}s"):
            return factor
        for time, count in _IN_A_DAY.items():
            if text in (f"{amount}/{time}", f"{amount}{time}-1"):
                return factor * count
    return None


def _find(data: "xarray.Dataset", attribute: str, values: tuple[str, ...], names: tuple[str, ...] = ()) -> Any:
    marked = [each for each in data.variables.values() if str(each.attrs.get(attribute)) in values]
    named = [each for name in names for key, each in data.variables.items() if labels.plain(str(key)) == name]
    return next(iter(marked + named), None)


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
    time = _find(data, "standard_name", ("time",), labels.DATE)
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
        found = _find(data, "standard_name", (standard_name,), names)
        return np.broadcast_to(np.nan if found is None else found.to_numpy().astype(float).ravel(), len(ids))

    named = _find(data, "standard_name", ("platform_name",), labels.NAME)
    names = [""] * len(ids) if named is None else _texts(named)
    places = numbers("latitude", labels.LATITUDE), numbers("longitude", labels.LONGITUDE)
    heights = map(elevation, numbers("surface_altitude", labels.ELEVATION))
    return [Place(*about) for about in zip(ids, names, *places, heights, strict=True)]


def _pieces(name: str, data: "xarray.Dataset", answers: Answers) -> list[Piece]:
    rain, time = _rain_variable(name, data, answers), _days(name, data)
    if sum(size > 1 for size in rain.shape) > 2:
        raise PluviscopeError(f"{name} holds a grid, not gauges. Give time series at stations.")
    ids = _find(data, "cf_role", ("timeseries_id",), (*labels.ID, *labels.NAME))
    across = tuple(axis for axis in rain.dims if axis not in time.dims and rain.sizes[axis] > 1)
    across = ids.dims if ids is not None and ids.dims else across
    count = data.sizes[across[0]] if across else 1
    limits.check_extent(count)
    limits.check_size(f"Unpacked, {name}", 8 * rain.size, 8 * limits.MAX_GAUGE_DAYS)
    stated = str(rain.attrs.get("units", ""))
    if (factor := _to_mm(stated)) is None:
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
    import xarray

    engine = "scipy" if file.content.startswith(b"CDF") else "h5netcdf"
    try:
        times = xarray.coders.CFDatetimeCoder(use_cftime=False, time_unit="s")
        with xarray.open_dataset(
            io.BytesIO(file.content), engine=engine, decode_times=times, decode_timedelta=False
        ) as data:
            return _pieces(file.name, data, answers)
    except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError, OverflowError) as error:
        raise PluviscopeError(
            f"{file.name} is damaged, or is not a CF file of time series at stations in the standard calendar."
        ) from error

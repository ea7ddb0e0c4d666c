"""An index of observed rain at the cells of a grid, or at gauges, as CF NetCDF or GeoTIFF."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.version import __version__
from engine.gauges.indices import FREQUENCIES, SEASONS, Base, compute_index, find_index
from engine.gauges.readings import Gauge, Readings
from engine.geography import geometry
from engine.spatial.map_files import WGS84, save_map

if TYPE_CHECKING:
    import xarray

_UNITS = {"days": "1", "mm a day": "mm d-1"}  # some programs take a variable in "days" for a time
_LATITUDE = {"standard_name": "latitude", "units": "degrees_north"}
_LONGITUDE = {"standard_name": "longitude", "units": "degrees_east"}
_MOST_LINES = 2000


def _axis(values: Array) -> tuple[Array, Array, bool]:
    """The lines that the values lie on, each value's line, and whether the lines are evenly spaced."""
    lines, index = np.unique(values.round(4), return_inverse=True)
    if len(lines) > 1:
        steps = np.append(0, np.round(np.diff(lines) / np.diff(lines).min()).cumsum()).astype(int)
        even = np.linspace(lines[0], lines[-1], min(steps[-1], _MOST_LINES) + 1)
        if steps[-1] <= _MOST_LINES and np.allclose(even[steps], lines, rtol=0, atol=0.02 * (even[1] - even[0])):
            return even, steps[index], True
    return lines, index, False


def _layers(gauges: list[Gauge], name: str, freq: str, trend: bool, base: Base) -> tuple[list[str], dict[str, Array]]:
    """The periods, and each variable by period and gauge."""
    series = [compute_index(gauge, name, freq, base) for gauge in gauges]
    if trend:
        parts = sorted({part for each in series for part in each.parts.tolist()})
        found = [[each.trend(part) for each in series] for part in parts]
        ends = np.array([[(e.mean, e.low, e.high) if e else (np.nan,) * 3 for e in row] for row in found])
        return [part or "year" for part in parts], dict(
            zip(("slope", "low", "high"), ends.transpose(2, 0, 1), strict=True)
        )
    periods = sorted({period for each in series for period in each.periods}, key=_first_month)
    rows, values = {period: k for k, period in enumerate(periods)}, np.full((len(periods), len(gauges)), np.nan)
    for k, each in enumerate(series):
        values[[rows[period] for period in each.periods], k] = each.values
    return periods, {find_index(name).title.lower().replace(".", "_"): values}


def _first_month(period: str) -> np.datetime64:
    year, _, part = period.partition("-")
    month = 3 * SEASONS.index(part) - 1 if part in SEASONS else int(part or 1) - 1
    return np.datetime64(year.zfill(4), "M") + np.timedelta64(month, "M")


def _dated(data: "xarray.Dataset", periods: list[str], freq: str) -> "xarray.Dataset":
    first = np.array([_first_month(period) for period in periods])
    edges = (
        np.column_stack([first, first + np.timedelta64(FREQUENCIES[freq], "M")]).astype("datetime64[D]").astype("i4")
    )
    about = {"standard_name": "time", "units": "days since 1970-01-01", "calendar": "standard", "bounds": "time_bounds"}
    data = data.rename_dims(period="time").assign_coords(time=("time", edges[:, 0], about))
    return data.assign(time_bounds=(("time", "bound"), edges))


def save_index(
    readings: Readings, name: str, freq: str, trend: bool, path: Path, warnings: list[str], base: Base = None
) -> None:
    """Cells on lines of latitude and longitude are written as a grid. Other places make a list, in NetCDF only."""
    import xarray

    index, gauges, as_tiff = find_index(name), [g for g in readings.gauges if g.placed], "tif" in path.suffix.lower()
    if not gauges:
        raise PluviscopeError("No gauge has coordinates. Give them with --stations FILE, or write CSV.")
    north, east = np.array([g.latitude for g in gauges]), np.array([g.longitude for g in gauges])
    east = geometry.unwrap(east, geometry.centre(north, east)[1])
    (lat, rows, even_rows), (lon, columns, even_columns) = _axis(north), _axis(east)
    shared = len(set(rows)) < len(gauges) and len(set(columns)) < len(gauges)  # unlike the cells of a projected grid
    is_grid = readings.source.gridded and (min(len(lat), len(lon)) == 1 or shared)
    is_grid = (
        is_grid and len(lat) * len(lon) <= 40 * len(gauges) and len(set(zip(rows, columns, strict=True))) == len(gauges)
    )
    if as_tiff and not (is_grid and even_rows and even_columns):
        raise PluviscopeError(
            f"A GeoTIFF needs a grid with even steps of latitude and longitude. Write {path.stem}.nc."
        )
    places: dict[str, Any] = {"lat": ("lat", lat, _LATITUDE), "lon": ("lon", lon, _LONGITUDE)}
    if not is_grid:
        places = {"lat": ("station", north, _LATITUDE), "lon": ("station", east, _LONGITUDE)}
        places["station"] = "station", [gauge.id for gauge in gauges], {"cf_role": "timeseries_id"}
    (periods, layers), variables = _layers(gauges, name, freq, trend, base), dict[str, Any]()
    for key, values in layers.items():
        title = f"{index.title} ({index.unit})"
        title = (
            f"Sen's slope per decade of {title}{f', {key} end of its 90% interval' * (key != 'slope')}"
            if trend
            else title
        )
        unit = _UNITS.get(index.unit, index.unit) + " (10 year)-1" * trend
        about = {"long_name": title, "units": unit, "comment": index.meaning, "grid_mapping": "crs"}
        if is_grid:
            laid = np.full((len(periods), len(lat), len(lon)), np.nan, np.float32)
            laid[:, rows, columns] = values
            values = laid
        if as_tiff:
            variables |= {f"{key}_{p}": (("lat", "lon"), each, about) for p, each in zip(periods, values, strict=True)}
        else:
            variables[key] = ("period", *(("lat", "lon") if is_grid else ("station",))), values, about
    attributes = {"Conventions": "CF-1.10", "title": f"{index.title}: {readings.source.title}"}
    attributes |= {"source": f"Pluviscope {__version__}", "references": readings.source.credit}
    data = xarray.Dataset(variables, {**places, "crs": ((), np.int32(0), WGS84)}, attributes)
    if index.percentile:
        data.attrs["base_period"] = "{}-{}".format(*base) if base else "the whole record"
    data.attrs["warnings"] = " ".join(warnings)
    if not as_tiff:
        data = data.assign_coords(label=("period", periods))
    save_map(data if as_tiff or trend else _dated(data, periods, freq), path)

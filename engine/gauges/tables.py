"""The reader of two tables: the stations, and a wide table of daily rain with a column for each of them."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from engine.arrays import Array
from engine.errors import PluviscopeError, listing, unknown_name
from engine.gauges.network import Network, Source, Stations
from engine.gauges.text import Table, plain, read_table

MM_PER_UNIT = {"mm": 1.0, "tenth-mm": 0.1, "inch": 25.4}
MAX_YEARS = 300

_ID = ("station", "stationid", "id", "code", "codigo", "gauge", "site", "estacao", "estacion", "posto")
_NAME = ("name", "stationname", "nome", "nombre")
_LATITUDE = ("latitude", "lat", "latitud")
_LONGITUDE = ("longitude", "lon", "long", "lng", "longitud")
_DATE = ("date", "data", "fecha", "time", "datetime", "day", "dia")
_MISSING_CODES = (-9, -99, -99.9, -99.99, -999, -999.9, -9999, -9999.9, -99999, 999.9, 9999, 9999.9, 99999)
_MISSING_CODE_IN_MM = 999  # in tenths of a millimetre this is an ordinary reading


def _column(header: Sequence[str], spellings: Sequence[str]) -> int | None:
    labels = [plain(label) for label in header]
    return next((labels.index(spelling) for spelling in spellings if spelling in labels), None)


def _station_table(path: Path) -> Table | None:
    return read_table(path, lambda labels: bool({*labels} & {*_LATITUDE} and {*labels} & {*_LONGITUDE}))


def is_station_table(path: Path) -> bool:
    """Whether a file has latitude and longitude columns."""
    return _station_table(path) is not None


def _read_stations(path: Path, notes: list[str]) -> dict[str, tuple[str, float, float, dict[str, float]]]:
    """Each station's name, latitude, longitude and other numbers, by its id."""
    table = _station_table(path)
    spellings = ((*_ID, *_NAME), (*_NAME, *_ID), _LATITUDE, _LONGITUDE)
    columns = [column for each in spellings if table and (column := _column(table.header, each)) is not None]
    if table is None or len(columns) < len(spellings):
        raise PluviscopeError(f"{path.name} needs a header with the columns station, latitude and longitude.")
    notes += table.notes
    ids, names = table.cells[:, columns[0]], table.cells[:, columns[1]]
    latitude, longitude = table.numbers(columns[2]), table.numbers(columns[3])
    others = {}
    for column in (k for k, label in enumerate(table.header) if k not in columns and plain(label)):
        with suppress(PluviscopeError):  # a column of text is no covariate
            others[re.sub(r"[(\[].*", "", table.header[column]).strip().lower()] = table.numbers(column)
    stations: dict[str, tuple[str, float, float, dict[str, float]]] = {}
    for row, station in enumerate(ids):
        if not station:
            raise table.error(row, "the station has no id. Give it the heading of its column in the rain table.")
        if station in stations:
            raise table.error(row, f"station {station} is listed twice. Keep one row for each station.")
        stations[station] = (
            names[row] or station,
            latitude[row],
            longitude[row],
            {k: v[row] for k, v in others.items()},
        )
    return stations


def _read_rain(path: Path, stations: Sequence[str], notes: list[str]) -> tuple[list[str], Array, Array]:
    """The gauges' headings, the sorted dates, and a row of readings for each gauge."""
    table = read_table(path, lambda labels: bool({*labels} & {*_DATE}))
    when = _column(table.header, _DATE) if table else None
    if table is None or when is None:
        raise PluviscopeError(f"{path.name} needs a header with a 'date' column and one column for each station.")
    columns = [column for column, label in enumerate(table.header) if label and column != when]
    if remarks := [k for k in columns if not _station_of(table.header[k], stations) and table.is_words(k)]:
        notes.append(f"Left out, as text and not readings: the column {listing(table.header[k] for k in remarks)}.")
    columns = [column for column in columns if column not in remarks]
    if not columns:
        raise PluviscopeError(f"{path.name} has no column of readings. Give it one for each station, in numbers.")
    headings = [table.header[column] for column in columns]
    if repeated := [heading for heading, count in Counter(headings).items() if count > 1]:
        raise PluviscopeError(f"{path.name} has more than one column for {listing(repeated)}. Keep one for each.")
    dates = table.dates(when)
    order = np.argsort(dates, kind="stable")
    steps = np.diff(dates[order]).astype(int)
    if (steps == 0).any():
        row = int(order[np.argmax(steps == 0) + 1])
        raise table.error(row, f"{dates[row]} appears twice. Keep one row for each day, with that day's total.")
    if len(steps) > 1 and steps.min() >= 28:
        raise PluviscopeError(f"{path.name} has at most one row a month. Heavy-rain days need daily totals.")
    if steps.sum() > MAX_YEARS * 366:
        raise PluviscopeError(
            f"{path.name} runs from {dates.min()} to {dates.max()}, more than {MAX_YEARS} years. "
            "Look for a mistyped year."
        )
    return headings, dates[order], np.array([table.numbers(column)[order] for column in columns])


def _station_of(heading: str, stations: Sequence[str]) -> str | None:
    """The station that a column's heading names: exactly, or else alone but for letter case."""
    alike = [station for station in stations if station.casefold() == heading.casefold()]
    return heading if heading in alike else alike[0] if len(alike) == 1 else None


def read_tables(rain_path: Path, stations_path: Path, units: str = "mm") -> Network:
    """Read a network. Empty cells, missing-value codes and dates that have no row are missing days."""
    if units not in MM_PER_UNIT:
        raise unknown_name("unit", units, MM_PER_UNIT)
    notes: list[str] = []
    stations = _read_stations(stations_path, notes)
    headings, dates, readings = _read_rain(rain_path, list(stations), notes)
    matches = {heading: _station_of(heading, list(stations)) for heading in headings}
    placed = {station for station, (_, *place, _) in stations.items() if not np.isnan(place).any()}
    if lost := [heading for heading, station in matches.items() if station not in placed]:
        raise PluviscopeError(
            f"{stations_path.name} has no coordinates for {listing(lost)}. "
            f"Add them there, or remove those columns from {rain_path.name}."
        )
    ids = [station for station in matches.values() if station]
    if unused := [station for station in stations if station not in ids]:
        notes.append(f"Left out, with no column in {rain_path.name}: {listing(unused)}.")
    coded = np.isin(readings, _MISSING_CODES) | ((readings == _MISSING_CODE_IN_MM) & (units != "tenth-mm"))
    if coded.any():
        codes = listing(f"{code:g}" for code in np.unique(readings[coded]))
        notes.append(f"Missing-value codes ({codes}) mark {coded.sum():,} of the readings as missing.")
    day = (dates - dates[0]).astype(int)
    rain = np.full((len(ids), day[-1] + 1), np.nan)
    rain[:, day] = np.where(coded, np.nan, readings * MM_PER_UNIT[units])
    if absent := rain.shape[1] - len(day):
        notes.append(f"{rain_path.name} has no row for {absent:,} of its days: they are missing, not dry.")
    empty = np.isnan(rain).all(axis=1)
    if empty.all():
        raise PluviscopeError(f"{rain_path.name} holds no readings. Fill it with daily totals.")
    if empty.any():
        notes.append(f"Left out, with no readings: {listing(np.array(ids)[empty])}.")
    ids = [ids[column] for column in np.flatnonzero(~empty)]
    names, latitude, longitude, others = zip(*(stations[station] for station in ids), strict=True)
    title = rain_path.resolve().parent.name if rain_path.stem.lower() == "rain" else rain_path.stem
    covariates = {name: np.array([each[name] for each in others]) for name in others[0]}
    located = Stations(tuple(ids), names, np.array(latitude), np.array(longitude), covariates)
    return Network(located, dates[0], rain[~empty], Source(title), tuple(notes))

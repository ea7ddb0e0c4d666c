"""Lists of stations: ordinary tables, ECA&D's stations.txt and ghcnd-stations.txt."""

import re
from contextlib import suppress

import numpy as np

from engine.base.errors import PluviscopeError
from engine.gauges.formats import labels
from engine.gauges.formats.pieces import Place, elevation
from engine.gauges.formats.text import Document, Table, number, trimmed

_GHCN_LINE = re.compile(r"([A-Z]{2}[\w-]{9}) +(-?\d+\.\d+) +(-?\d+\.\d+) +(-?\d+\.\d+)")
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(rf"([-+NSEWOL]?) *{_PART}(?:[°º: ]+{_PART}(?:['′’: ]+{_PART})?)?[°º'′’\"″” ]*([NSEWOL]?)")


def degrees(table: Table, column: int, row: int) -> float:
    """A coordinate in decimal degrees, or in degrees, minutes and seconds, with a sign or a letter for its side."""
    cell = table.cells[row, column].strip()
    if (value := number(cell)) is not None:
        return value
    found = _ANGLE.fullmatch(cell.upper().replace("−", "-"))
    parts = [float((part or "0").replace(",", ".")) for part in found.groups()[1:4]] if found else []
    if found is None or max(parts[1:]) >= 60:
        raise table.error(
            row, f"'{cell[:40]}' in column '{table.header[column]}' is not a coordinate. Write it as -4.25."
        )
    return (-1 if {found[1], found[5]} & set("-SWO") else 1) * (parts[0] + parts[1] / 60 + parts[2] / 3600)


def place_on_row(table: Table, station: str, row: int) -> Place:
    """What the columns of a table of readings say of a gauge."""
    name, height = table.find(*labels.NAME), table.find(*labels.ELEVATION)
    columns = table.find(*labels.LATITUDE), table.find(*labels.LONGITUDE)
    latitude, longitude = (np.nan if column is None else degrees(table, column, row) for column in columns)
    covariates = {} if height is None else elevation(number(table.cells[row, height]))
    return Place(station, "" if name is None else trimmed(table.cells[row, name]), latitude, longitude, covariates)


def _is_header(headings: set[str]) -> bool:
    dated = headings & {*labels.DATE, *labels.YEAR} and (
        headings & {*labels.VALUE, "dia1"} or any(map(labels.is_rain, headings))
    )
    return bool(headings & {*labels.LATITUDE} and headings & {*labels.LONGITUDE} and not dated)


def _ghcn_list(document: Document) -> list[Place]:
    return [
        Place(found[1], line[41:71].strip(), float(found[2]), float(found[3]), elevation(float(found[4])))
        for line in document.lines
        if (found := _GHCN_LINE.match(line))
    ]


def read_station_list(document: Document) -> list[Place] | None:
    """The places in a list of stations; None for any other file. Other numeric columns become covariates."""
    if document.lines and _GHCN_LINE.match(document.lines[0]):
        return _ghcn_list(document)
    if (table := document.table(_is_header)) is None:
        return None
    if (key := table.find(*labels.ID, *labels.NAME)) is None:
        raise PluviscopeError(f"{table.name} needs a header with the columns station, latitude and longitude.")
    others = {}
    for column in (k for k, label in enumerate(table.labels) if label and label not in labels.CONTEXT):
        with suppress(PluviscopeError):  # a column of text is no covariate
            if not table.is_words(column) and np.isfinite(values := table.numbers(column)).any():
                others[re.sub(r"[(\[].*", "", table.header[column]).strip().lower()] = values
    places: dict[str, Place] = {}
    for row, station in enumerate(table.text(key)):
        if not station:
            raise table.error(row, "the station has no id. Give it the id that its readings have.")
        own = place_on_row(table, station, row)
        earlier = places.get(station, own)
        if not np.array_equal([earlier.latitude, earlier.longitude], [own.latitude, own.longitude], equal_nan=True):
            raise table.error(row, f"station {station} is listed twice, at two places. Keep one row for each station.")
        covariates = {**own.covariates, **{name: values[row] for name, values in others.items()}}
        places[station] = Place(station, own.name, own.latitude, own.longitude, covariates)
    return list(places.values())

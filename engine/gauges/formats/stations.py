"""Lists of stations: ordinary tables, ECA&D's stations.txt and ghcnd-stations.txt."""

import re
from contextlib import suppress

import numpy as np

from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.gauges.formats import labels
from engine.gauges.formats.pieces import Place, elevation
from engine.gauges.formats.tables.extent import find_block, is_dated_header
from engine.gauges.formats.text import Document, Table, number, trimmed

_GHCN_LINE = re.compile(r"([A-Z]{2}[\w-]{9}) +(-?\d+\.\d+) +(-?\d+\.\d+) +(-?\d+\.\d+)")
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(rf"([-+NSEWOL]?) *{_PART}(?:[°º: ]+{_PART}(?:['′’: ]+{_PART})?)?[°º'′’\"″” ]*([NSEWOL]?)")


def angle(cell: str) -> float | None:
    """Decimal degrees, or degrees, minutes and seconds, with a sign or a letter for the side. None for other text."""
    if (value := number(cell)) is not None:
        return value
    packed = re.sub(r"^(\d{2,3})(\d\d)(\d\d)([NSEW])$", r"\1 \2 \3\4", cell.strip().upper().replace("−", "-"))
    found = _ANGLE.fullmatch(packed)
    parts = [float((part or "0").replace(",", ".")) for part in found.groups()[1:4]] if found else []
    if found is None or max(parts[1:]) >= 60:
        return None
    return (-1 if {found[1], found[5]} & set("-SWO") else 1) * (parts[0] + parts[1] / 60 + parts[2] / 3600)


def degrees(table: Table, column: int, row: int) -> float:
    """The `angle` in a cell."""
    if (value := angle(cell := table.cells[row, column].strip())) is None:
        raise table.error(
            row,
            say(
                "'{cell}' in column '{column}' is not a coordinate. Write it as -4.25.",
                cell=cell[:40],
                column=table.header[column],
            ),
        )
    return value


def place_on_row(table: Table, station: str, row: int) -> Place:
    """What the columns of a table of readings say of a gauge."""
    name, height = table.find(*labels.NAME), table.find(*labels.ELEVATION)
    columns = table.find(*labels.LATITUDE), table.find(*labels.LONGITUDE)
    latitude, longitude = (np.nan if column is None else degrees(table, column, row) for column in columns)
    covariates = {} if height is None else elevation(number(table.cells[row, height]))
    return Place(station, "" if name is None else trimmed(table.cells[row, name]), latitude, longitude, covariates)


def _is_header(headings: set[str]) -> bool:
    across = sum(label[:8].isdigit() for label in headings) > 2
    dated = across or (
        headings & {*labels.DATE, *labels.YEAR}
        and (headings & {*labels.VALUE, "dia1"} or any(map(labels.is_rain, headings)))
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
    if (found := document.find_header(_is_header)) is None:
        return None
    if (block := find_block(document)) and block.first > found[0] + 2 and block.header not in (None, found[0]):
        return None  # the coordinates stand above a table of readings
    table = document.table_at(*found)
    key = table.find(*labels.ID, *filter(labels.is_station_id, table.labels), *labels.NAME)
    if is_dated_header({*table.labels}) and (key is None or 2 * len(set(table.text(key))) <= len(table.cells)):
        return None
    if key is None:
        raise PluviscopeError(
            say("{name} needs a header with the columns station, latitude and longitude.", name=table.name)
        )
    others = {}
    for column in (k for k, label in enumerate(table.labels) if label and label not in labels.CONTEXT):
        with suppress(PluviscopeError):  # a column of text is no covariate
            if not table.is_words(column) and np.isfinite(values := table.numbers(column)).any():
                others[re.sub(r"[(\[].*", "", table.header[column]).strip().lower()] = values
    places: dict[str, Place] = {}
    for row, station in enumerate(table.text(key)):
        if not station:
            raise table.error(row, say("the station has no id. Give it the id that its readings have."))
        own = place_on_row(table, station, row)
        earlier = places.get(station, own)
        if not np.array_equal([earlier.latitude, earlier.longitude], [own.latitude, own.longitude], equal_nan=True):
            raise table.error(
                row,
                say(
                    "station {station} is listed twice, at two places. Keep one row for each station.", station=station
                ),
            )
        covariates = {**own.covariates, **{name: values[row] for name, values in others.items()}}
        places[station] = Place(station, own.name, own.latitude, own.longitude, covariates)
    return list(places.values())

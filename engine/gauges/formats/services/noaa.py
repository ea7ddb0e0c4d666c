"""NOAA's GHCN-Daily: the .dly files, and its CSV files, with a column or with a row for each element."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.base.arrays import Array, runs
from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.gauges.formats.dates import month_starts, read_dates
from engine.gauges.formats.labels import stated_unit
from engine.gauges.formats.pieces import UNIT_CHOICES, Answers, Piece, Place, by_station, date_runs, month_rows
from engine.gauges.formats.stations import place_on_row
from engine.gauges.formats.text import Document, Table
from engine.gauges.readings import Flag

_DLY_LINE = re.compile(r"[A-Z]{2}[\w-]{9}\d{6}[A-Z\d*]{4}[ \d-]{4}\d")
_DLY_WIDTH = 21 + 31 * 8
_FAILED = say("a failed quality check of NOAA's")
_SUMMED = say("NOAA gives {mm:g mm} as a total of several days. It is not used.")
_SYNOPTIC = say(
    "NOAA pieced most of these days together from synoptic reports, and warns that such totals can be far from the "
    "true daily rain."
)
_ENOUGH_WET_DAYS = 10
_ID = r"[A-Z]{2}[A-Z\d](?=[\w-]{0,7}\d)[\w-]{8}"
_BY_ELEMENT = re.compile(rf"\W?{_ID}\W?,\W?\d{{8}}\W?,\W?[A-Z][A-Z\d*]{{3}}\W?,")
_BY_ELEMENT_HEADER = ["id", "date", "element", "data_value", "m_flag", "q_flag", "s_flag", "obs_time"]
_ELEMENTS = ("PRCP", "MDPR", "DAPR")

_Flagged = Iterator[tuple[Piece, Sequence[Array]]]
"""Each station's numbers as they are written, with their flags of measurement, quality and source."""


def _synoptic(piece: Piece, source: Array) -> Iterator[Flag]:
    """The years in which most readings are from the Global Summary of the Day."""
    read = ~np.isnan(piece.rain)
    if (marked := (source == "S")[read]).any():
        years = piece.times[read].astype("datetime64[Y]")
        index = (years - years.min()).astype(int)
        for first, last in runs(2 * np.bincount(index, marked) > np.bincount(index)):
            days = piece.times[read][marked & (index >= first) & (index <= last)]
            yield Flag.over("synoptic-reports", _SYNOPTIC, days.min(), days.max())


def _with_marks(piece: Piece, measurement: Array, quality: Array, source: Array) -> Piece:
    piece = piece.without(quality != "", _FAILED).without_totals(np.where(measurement == "A", 2, 1), "NOAA")
    words = say("NOAA marks these days as missing and presumed zero. They are kept as 0.")
    presumed = date_runs(piece.times[(measurement == "P") & (piece.rain == 0)])
    flags = *(Flag.over("false-zeros", words, *run) for run in presumed), *_synoptic(piece, source)
    return replace(piece, flags=piece.flags + flags)


def _with_totals(piece: Piece, totals: Piece | None, lengths: Piece | None) -> Piece:
    """MDPR has totals of several days, and DAPR how many. A day within one is missing, whatever PRCP says."""
    if totals is None or not (known := totals.rain >= 0).any():
        return piece
    spans = {} if lengths is None else dict(zip(lengths.times.tolist(), lengths.rain.tolist(), strict=True))
    pairs = list(zip(totals.times[known].tolist(), totals.rain[known].tolist(), strict=True))
    flags = tuple(Flag("multi-day-total", say(_SUMMED, mm=mm), day, day) for day, mm in pairs)
    covered = [
        np.datetime64(day) - np.arange(int(span) if 1 < (span := spans.get(day, 0)) <= 366 else 1)
        for day, mm in pairs
        if mm
    ]
    within = np.isin(piece.times, np.concatenate([piece.times[:0], *covered]))
    return replace(piece.without(within, say("NOAA's mark for a total of several days")), flags=piece.flags + flags)


def _dly_table(document: Document, element: str) -> Table:
    """Station, year and month, and then each day's value, and its flags of measurement, quality and source."""
    lines = [
        (k, line.rstrip("\n").ljust(_DLY_WIDTH)) for k, line in enumerate(document.lines, 1) if line[17:21] == element
    ]
    letters = np.array([line for _, line in lines], f"U{_DLY_WIDTH}").view("U1").reshape(-1, _DLY_WIDTH)
    days = letters[:, 21:].reshape(-1, 31, 8)
    parts = [letters[:, None, a:b] for a, b in ((0, 11), (11, 15), (15, 17))]
    parts += [days[:, :, a:b] for a, b in ((0, 5), (5, 6), (6, 7), (7, 8))]
    cells = np.hstack([np.strings.strip(part.copy().view(f"U{part.shape[2]}")[..., 0]) for part in parts], dtype=object)
    header = ["station", "year", "month", *[f"day {day}" for day in range(1, 32)] * 4]
    return Table(document.name, header, cells, np.array([number for number, _ in lines]), [])


def _dly_pieces(table: Table) -> _Flagged:
    if len(table.cells):
        months, rain = month_starts(table, table.numbers(1), table.numbers(2)), table.numbers(range(3, 34))
        for station, rows in by_station(table, 0):
            dates, values, *marks = month_rows(months[rows], rain[rows], *np.hsplit(table.cells[rows, 34:], 3))
            values = np.where(values == -9999, np.nan, values)
            yield Piece(Place(station), dates, values, table.name, "GHCN-Daily"), marks


def _assembled(name: str, elements: list[_Flagged], unit: str, how: str = "") -> list[Piece]:
    """From each station's PRCP, MDPR and DAPR."""
    daily, summed, days = elements
    totals = {piece.place.id: piece.converted(unit, how) for piece, _ in summed}
    lengths = {piece.place.id: piece for piece, _ in days}
    pieces = [
        _with_totals(
            _with_marks(piece.converted(unit, how), *marks), totals.get(piece.place.id), lengths.get(piece.place.id)
        )
        for piece, marks in daily
    ]
    if not pieces:
        raise PluviscopeError(
            say("{name} has no rain: there is no PRCP line. Choose a station that measures it.", name=name)
        )
    return pieces


def read_dly(document: Document, answers: Answers) -> list[Piece] | None:
    """Readings that failed a quality check are missing. Traces and presumed zeros are 0."""
    if not _DLY_LINE.match(next((line for line in document.lines if line.strip()), "")):
        return None
    return _assembled(document.name, [_dly_pieces(_dly_table(document, each)) for each in _ELEMENTS], "tenth-mm")


def _evident_unit(table: Table, rain: Array) -> str | None:
    """NOAA writes inches with two decimals, millimetres with one, and tenths with none.

    A spreadsheet drops trailing zeros, so a lack of decimals counts only with many wet days and a second sign.
    """
    wet = rain[(rain > 0) & (rain < 9999)]
    if not len(wet):
        return "mm"
    if not np.allclose(wet, wet.round(2)):
        return None
    if not np.allclose(wet, wet.round(1)):
        return "inch" if wet.max() < 50 else None
    if len(np.unique(wet)) < _ENOUGH_WET_DAYS:
        return None
    if (wet % 1).any():
        return "mm"
    warmest = np.nanmax(table.numbers(column), initial=0) if (column := table.find("tmax", "tavg")) is not None else 0
    return "tenth-mm" if 60 < warmest < 999 or np.quantile(wet, 0.9) > 100 else None


def _csv_pieces(table: Table, column: int | None, answers: Answers) -> _Flagged:
    if column is not None and len(table.cells):
        dates = read_dates(table, table.column("date"), partial(answers.date_order, table.name))
        values, flags = table.numbers(column), _flags(table, column)
        for station, rows in by_station(table, table.column("station", "id")):
            place = place_on_row(table, station.removeprefix("GHCND:"), rows[-1])
            yield Piece(place, dates[rows], values[rows], table.name, "NOAA CSV"), list(flags[rows].T)


def _flags(table: Table, column: int) -> Array:
    """The flags of measurement, quality and source of a column, in any of the ways that NOAA writes them."""
    if (both := table.find(f"{table.labels[column]}attributes", "attributes")) is not None:
        return np.array([[mark.strip() for mark in f"{cell},,".split(",")[:3]] for cell in table.text(both)], object)
    flags, following = np.full((len(table.cells), 3), "", dtype=object), table.labels[column + 1 :]
    if following[:2] in (["measurementflag", "qualityflag"], ["mflag", "qflag"]):
        for step in range(3 if following[2:3] in (["sourceflag"], ["sflag"]) else 2):
            flags[:, step] = table.text(column + 1 + step)
    return flags


def _is_header(headings: set[str]) -> bool:
    by_element = headings & {"element", "datatype"} and headings & {"datavalue", "value"}
    return bool("date" in headings and headings & {"station", "id"} and ("prcp" in headings or by_element))


def _table(document: Document) -> Table | None:
    if _BY_ELEMENT.match(document.lines[0]):
        rows = document.rows(0, None, ",")
        return document.table_of(_BY_ELEMENT_HEADER[: max(len(rows[0][1]), 4)], rows, [])
    if (found := document.find_header(_is_header)) is None:
        return None
    top = "".join(document.lines[found[0] : found[0] + 4])
    return document.table_at(*found) if re.search(rf"\b{_ID}\b|GHCND:|PRCP_ATTRIBUTES", top) else None


def read_noaa_csv(document: Document, answers: Answers) -> list[Piece] | None:
    """Files by station or by year are in tenths. The others do not state their unit.

    It is then taken from the user, else from the digits, else asked for.
    """
    if (table := _table(document)) is None:
        return None
    if (key := table.find("element", "datatype")) is None:
        parts = [(table, table.find(each.lower())) for each in _ELEMENTS]
    else:
        elements = table.text(key)
        parts = [(table.only(elements == each), table.column("datavalue", "value")) for each in _ELEMENTS]
    unit, how = "tenth-mm" if table.find("datavalue") is not None else answers.given(table.name, "units"), ""
    rain, column = parts[0]
    if column is not None and (stated := stated_unit(rain.header[column])):
        unit = stated
    if unit is None and column is not None and (unit := _evident_unit(rain, rain.numbers(column))):
        how = "(from its digits)"
    unit = unit or answers.ask(
        table.name, "units", say("{name} does not state the unit of its rain.", name=table.name), UNIT_CHOICES
    )
    return _assembled(table.name, [_csv_pieces(*part, answers) for part in parts], unit, how)

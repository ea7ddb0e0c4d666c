"""NOAA's GHCN-Daily: the .dly files, and the CSV files of Climate Data Online and of the access folder."""

import re
from dataclasses import replace

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.gauges.formats.dates import month_starts, read_dates
from engine.gauges.formats.pieces import UNIT_CHOICES, Answers, Piece, Place, by_station, date_runs, month_rows
from engine.gauges.formats.stations import place_on_row
from engine.gauges.formats.text import Document, Table
from engine.gauges.readings import Flag

_DLY_LINE = re.compile(r"[A-Z]{2}[\w-]{9}\d{6}[A-Z\d*]{4}[ \d-]{4}\d")
_DLY_WIDTH = 21 + 31 * 8
_FAILED = "a failed quality check of NOAA's"
_ENOUGH_WET_DAYS = 10


def _with_marks(piece: Piece, measurement: Array, quality: Array) -> Piece:
    piece = piece.without(quality != "", _FAILED)
    words = "NOAA marks these days as missing and presumed zero. They are kept as 0."
    presumed = date_runs(piece.times[(measurement == "P") & (piece.rain == 0)])
    return replace(piece, flags=tuple(Flag.over("false-zeros", words, first, last) for first, last in presumed))


def _dly_table(document: Document, element: str) -> Table:
    """Station, year and month, and then each day's value, measurement flag and quality flag."""
    lines = [
        (k, line.rstrip("\n").ljust(_DLY_WIDTH)) for k, line in enumerate(document.lines, 1) if line[17:21] == element
    ]
    spans = [(0, 11), (11, 15), (15, 17)]
    spans += [(21 + 8 * day + a, 21 + 8 * day + b) for a, b in ((0, 5), (5, 6), (6, 7)) for day in range(31)]
    cells = np.array([[line[a:b].strip() for a, b in spans] for _, line in lines], dtype=object).reshape(-1, len(spans))
    header = ["station", "year", "month", *[f"day {day}" for day in range(1, 32)] * 3]
    return Table(document.name, header, cells, np.array([number for number, _ in lines]), [])


def _dly_pieces(table: Table) -> list[Piece]:
    months, rain, pieces = month_starts(table, table.numbers(1), table.numbers(2)), table.numbers(range(3, 34)), []
    for station, rows in by_station(table, 0):
        dates, values, *marks = month_rows(months[rows], rain[rows], table.cells[rows, 34:65], table.cells[rows, 65:])
        piece = Piece(Place(station), dates, np.where(values == -9999, np.nan, values), table.name, "GHCN-Daily")
        pieces.append(_with_marks(piece.converted("tenth-mm"), *marks))
    return pieces


def read_dly(document: Document, answers: Answers) -> list[Piece] | None:
    """Readings that failed a quality check are missing. Traces and presumed zeros are 0."""
    if not _DLY_LINE.match(next((line for line in document.lines if line.strip()), "")):
        return None
    daily, summed = _dly_table(document, "PRCP"), _dly_table(document, "MDPR")
    if not len(daily.cells):
        raise PluviscopeError(f"{document.name} has no rain: there is no PRCP line. Choose a station that measures it.")
    totals: dict[str, tuple[Flag, ...]] = {}
    for piece in _dly_pieces(summed) if len(summed.cells) else []:
        totals[piece.place.id] = tuple(
            Flag("multi-day-total", f"NOAA gives {mm:g} mm as a total of several days. It is not used.", day, day)
            for day, mm in zip(piece.times.tolist(), piece.rain, strict=True)
            if mm >= 0
        )
    return [replace(piece, flags=piece.flags + totals.get(piece.place.id, ())) for piece in _dly_pieces(daily)]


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


def read_noaa_csv(document: Document, answers: Answers) -> list[Piece] | None:
    """These files do not state their unit. It is taken from the user, else from the digits, else asked for."""
    found = document.find_header(lambda headings: {"station", "date", "prcp"} <= headings)
    if found is None or not re.search(r"\b[A-Z]{2}[A-Z\d]{9}\b", "".join(document.lines[found[0] + 1 : found[0] + 4])):
        return None
    table = document.table_at(*found)
    dates = read_dates(table, table.column("date"), lambda example: answers.date_order(table.name, example))
    rain, marks = table.numbers(table.column("prcp")), np.full((len(dates), 2), "", dtype=object)
    if (column := table.find("prcpattributes")) is not None:
        marks[:] = [[mark.strip() for mark in f"{cell},,".split(",")[:2]] for cell in table.text(column)]
    elif table.labels[table.column("prcp") + 1 :][:2] == ["measurementflag", "qualityflag"]:
        marks[:] = np.column_stack([table.text(table.column("prcp") + step) for step in (1, 2)])
    unit, how = answers.given(table.name, "units"), ""
    if unit is None and (unit := _evident_unit(table, rain)):
        how = "(from its digits)"
    unit = unit or answers.ask(table.name, "units", f"{table.name} does not state the unit of its rain.", UNIT_CHOICES)
    pieces = []
    for station, rows in by_station(table, table.column("station")):
        place = place_on_row(table, station.removeprefix("GHCND:"), rows[-1])
        piece = Piece(place, dates[rows], rain[rows], table.name, "NOAA CSV").converted(unit, how)
        pieces.append(_with_marks(piece, *marks[rows].T))
    return pieces

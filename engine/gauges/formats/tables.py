"""Ordinary tables: wide or long; dated by one column, by year, month and day, or by a row for each month."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.base import limits
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, listing, unknown_name
from engine.gauges.formats import labels
from engine.gauges.formats.dates import (
    days_of,
    month_numbers,
    month_starts,
    monthly,
    parse_date,
    read_dates,
    read_hours,
    split_clock,
)
from engine.gauges.formats.pieces import UNIT_CHOICES, Answers, Piece, Place, by_station, month_rows, stem
from engine.gauges.formats.stations import place_on_row
from engine.gauges.formats.text import Document, Table, number

EVERY_COLUMN = "all"
_RCLIMDEX = ["year", "month", "day", "prcp", "tmax", "tmin"]
_DAY_COLUMN = re.compile(r"(?:d|dia|day|p|chuva)?0?(\d\d?)")
_ENOUGH_WET_DAYS = 30


def _is_header(headings: set[str]) -> bool:
    return bool(headings & {*labels.DATE} or (headings & {*labels.YEAR} and headings & {*labels.MONTH}))


def _starts_with_a_date(cells: list[str]) -> bool:
    return len(cells[0]) > 5 and any(np.isfinite(parse_date(cells[0], first)) for first in (True, False))


def _rclimdex_width(cells: list[str]) -> int:
    """How many cells a line of year, month, day and readings has; 0 for any other line."""
    cells = cells[:6] if not any(cells[6:]) else cells
    dated = re.fullmatch(r"\d{4}(\.0)?( \d\d?(\.0)?){2}", " ".join(cells[:3]))
    return len(cells) if dated and len(cells) in (4, 6) else 0


def _find_table(document: Document) -> tuple[Table, str]:
    """The table, and its format's name. With no known heading, it starts at the first line that starts with a date."""
    named = document.find_header(_is_header)
    for index in document.top[: named[0]] if named else document.top:
        for separator, cells in document.splits(index)[:1]:
            if width := _rclimdex_width(cells):
                return document.table_at(index, separator, _RCLIMDEX[:width]), "RClimDex"
            if named is None and _starts_with_a_date(cells):
                above = dict(document.splits(index - 1)).get(separator, []) if index else []
                if len(above) == len(cells):
                    table = document.table_at(index - 1, separator)
                    return replace(table, header=["date", *table.header[1:]]), "Table"
                if len(cells) == 2:
                    return document.table_at(index, separator, ["date", "rain"]), "Table"
    if named is None and document.find_header(lambda headings: {"jan", "mar", "jul"} <= {h[:3] for h in headings}):
        raise PluviscopeError(
            f"{document.name} has a column for each month. Give daily totals, with a row for each day."
        )
    if named is None:
        raise PluviscopeError(
            f"{document.name} is in no known format. A table needs a header with a 'date' column, or with "
            "year, month and day, and a column of rain."
        )
    table = document.table_at(*named)
    return table, "RClimDex" if table.labels == _RCLIMDEX else "Table"


def _only_rain(table: Table) -> Table:
    """Without the rows of other elements, and without an id that only counts the rows."""
    header = list(table.header)
    if (key := table.find("id")) is not None and len(set(table.text(key))) == len(table.cells) > 2:
        others = table.find(*labels.DATE)
        header[key] = "" if others is None or len(set(table.text(others))) > 1 else header[key]
    if (key := table.find(*labels.ELEMENT)) is not None and table.is_words(key):
        elements, header[key] = table.text(key), ""
        rain = [element for element in set(elements) if labels.is_rain(element)]
        if len(rain) != 1:
            raise PluviscopeError(
                f"{table.name} must hold one element of rain; it has {listing(sorted(set(elements)))}."
            )
        table = table.only(elements == rain[0])
    return replace(table, header=header)


def _dates(table: Table, answers: Answers) -> tuple[Table, Array, set[int]]:
    """The rows that are days, their dates, and the columns that gave them."""
    year, month, day = (table.find(*names) for names in (labels.YEAR, labels.MONTH, labels.DAY))
    if year is not None and month is not None and day is not None and table.numbers(day).max() < 100:
        numbers = np.nan_to_num(table.numbers(day)).astype(int)
        dates, exists = days_of(month_starts(table, table.numbers(year), month_numbers(table, month)), numbers)
        others = [k for k, label in enumerate(table.labels) if label not in labels.CONTEXT and k != month]
        for row in np.flatnonzero(~exists).tolist():  # some programs fill every month to 31 days
            if not 29 <= numbers[row] <= 31 or any((number(cell) or 0) > 0 for cell in table.cells[row, others]):
                raise table.error(row, f"its month has no day {numbers[row]}. Mend the date.")
        return table.only(exists), dates[exists], {year, month, day}
    if (when := table.find(*labels.DATE)) is None:
        raise monthly(table.name)
    return table, read_dates(table, when, lambda example: answers.date_order(table.name, example)), {when}


def _times(table: Table, answers: Answers) -> tuple[Table, Array, set[int]]:
    """The same with each row's hour, from the date or from a column of its own, if days have several."""
    when, hour = table.find(*labels.DATE), table.find(*labels.HOUR)
    if when is not None and hour in (None, when):
        table, clocks = split_clock(table, when)
        table = replace(
            table, header=[*table.header, "hour"], cells=np.column_stack([table.cells, np.array(clocks, object)])
        )
        hour = len(table.header) - 1
    table, dates, used = _dates(table, answers)
    if hour is None or len(np.unique(hours := read_hours(table, table.cells[:, hour]))) == 1:
        return table, dates, used
    if np.diff(np.unique(hours)).min() > 1:
        raise PluviscopeError(f"{table.name} has readings several hours apart. Give hourly or daily totals.")
    return table, dates.astype("datetime64[h]") + hours, used | {hour}


def _rain_columns(
    table: Table, columns: list[int], long: bool, answers: Answers, is_station: Callable[[str], bool]
) -> tuple[list[int], bool]:
    """The columns of rain, and whether each is a gauge of its heading's name."""
    if not long and any(is_station(_heading_id(table.header[k])) for k in columns):
        return [
            k
            for k in columns
            if is_station(_heading_id(table.header[k])) or not labels.is_other_weather(table.header[k])
        ], True
    possible = [k for k in columns if not labels.is_other_weather(table.header[k])]
    rain = [k for k in possible if labels.is_rain(table.header[k])] or [
        k for k in possible if table.labels[k] in labels.VALUE
    ]
    weather = len(possible) < len(columns)
    chosen = answers.given(table.name, "column")
    if chosen is not None and (matches := [k for k in columns if table.header[k].casefold() == chosen.casefold()]):
        return matches[:1], False
    if chosen == EVERY_COLUMN and not long:
        return possible or columns, True
    if not possible:
        found = f", only {listing(table.header[k] for k in columns)}" if columns else ""
        raise PluviscopeError(
            f"{table.name} has no rain column{found}. Export it again with the daily rain, in numbers."
        )
    if (len(rain) == 1 and (long or weather or len(possible) == 1)) or (long and len(columns) == 1):
        return rain or possible, False
    if not (long or rain or weather):
        return possible, True
    choices = {table.header[k]: table.header[k] for k in rain + possible}
    words = f"In {table.name}, the rain could be the column {listing(choices)}"
    words += "." if long else f"; or each column could be a gauge ('{EVERY_COLUMN}')."
    chosen = answers.ask(table.name, "column", words, choices | ({} if long else {EVERY_COLUMN: "Each is a gauge"}))
    raise unknown_name(f"column of {table.name}", chosen, choices)


def _heading_id(heading: str) -> str:
    return re.sub(r"\s*[(\[][^(\[]*$", "", heading) if labels.stated_unit(heading) else heading


def _unit(table: Table, heading: str, values: Array, answers: Answers) -> tuple[str, str]:
    """The unit in the heading, else the user's, else one in the title; else mm, unless the numbers speak against it."""
    in_title = labels.stated_unit(re.sub(r"(?i)\bin\W*$|dd.mm|mm.dd|yy.mm", "", " ".join(table.above)))
    if unit := labels.stated_unit(heading) or answers.given(table.name, "units") or in_title:
        return unit, ""
    wet = values[(values > 0) & (values < 999)]
    if len(wet) >= _ENOUGH_WET_DAYS and len(np.unique(wet)) > 5:
        usual = np.quantile(wet, 0.9)
        if (usual > 70 and not (wet % 1).any()) or (usual < 2.5 and not np.allclose(wet, wet.round(1))):
            words = f"{table.name} does not state its unit, and its numbers are unusual for millimetres."
            return answers.ask(table.name, "units", words, UNIT_CHOICES), ""
    return "mm", "(assumed)"


def _owners(table: Table) -> list[tuple[Place, Array, bool]]:
    """Each gauge of a table with one column of rain: its place, its rows, and whether the file's name is its id."""
    if (key := table.find(*labels.ID, *labels.NAME)) is None:
        return [(place_on_row(table, stem(table.name), 0), np.arange(len(table.cells)), True)]
    return [(place_on_row(table, station, rows[0]), rows, False) for station, rows in by_station(table, key)]


def _read_month_rows(table: Table, days: list[int], answers: Answers) -> list[Piece]:
    months = month_starts(
        table, table.numbers(table.column(*labels.YEAR)), month_numbers(table, table.column(*labels.MONTH))
    )
    rain, pieces = table.numbers(days), []
    for place, rows, by_file in _owners(table):
        dates, values = month_rows(months[rows], rain[rows])
        piece = Piece(place, dates, values, table.name, "Table, a row a month", named_by_file=by_file)
        pieces.append(piece.converted(*_unit(table, "", rain, answers)))
    return pieces


def read_table(
    document: Document, answers: Answers, is_station: Callable[[str], bool], notes: list[str]
) -> list[Piece]:
    """The gauges of any other table. A heading that names a listed station makes it a wide one."""
    table, kind = _find_table(document)
    numbered = {int(found[1]): k for k, label in enumerate(table.labels) if (found := _DAY_COLUMN.fullmatch(label))}
    if sorted(numbered) == list(range(1, 32)) and table.find(*labels.DATE) is None:
        return _read_month_rows(table, [numbered[day] for day in range(1, 32)], answers)
    table, dates, used = (_times if answers.hourly else _dates)(_only_rain(table), answers)
    long = table.find(*labels.ID, *labels.NAME) is not None
    listed = {k for k, heading in enumerate(table.header) if not long and is_station(heading)}
    columns = [
        k
        for k, label in enumerate(table.labels)
        if table.header[k] and k not in used and (k in listed or label not in labels.CONTEXT)
    ]
    limits.check_extent(len(columns))
    if remarks := [k for k in columns if k not in listed and not labels.is_rain(table.header[k]) and table.is_words(k)]:
        notes.append(f"Left out, as text and not readings: the column {listing(table.header[k] for k in remarks)}.")
    numeric = [k for k in columns if k not in remarks]
    columns, wide = _rain_columns(table, numeric, long, answers, is_station)
    if kind != "RClimDex" and (unused := [table.header[k] for k in numeric if k not in columns]):
        notes.append(f"Left out, as not rain: the column {listing(unused)}.")
    ids, rain = [_heading_id(table.header[k]) for k in columns], table.numbers(columns)
    if repeated := [heading for heading, count in Counter(ids).items() if count > 1]:
        raise PluviscopeError(f"{table.name} has more than one column for {listing(repeated)}. Keep one for each.")
    if kind == "RClimDex":
        units = [(answers.given(table.name, "units") or "mm", "")]
    else:
        headings = [
            table.header[k].removeprefix(each) if wide else table.header[k]
            for k, each in zip(columns, ids, strict=True)
        ]
        known = {heading: _unit(table, heading, rain, answers) for heading in set(headings)}
        units = [known[heading] for heading in headings]
    if wide:
        return [
            Piece(Place(station), dates, values, table.name, "Table, wide").converted(*unit)
            for station, values, unit in zip(ids, rain.T, units, strict=True)
        ]
    return [
        Piece(place, dates[rows], rain[rows, 0], table.name, kind + ", long" * long, named_by_file=by_file).converted(
            *units[0]
        )
        for place, rows, by_file in _owners(table)
    ]

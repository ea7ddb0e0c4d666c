"""From any table to pieces of gauges' records."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from engine.base import limits
from engine.base.arrays import Array, distinct
from engine.base.errors import PluviscopeError, listing
from engine.base.wording import say
from engine.gauges.formats import labels, steps
from engine.gauges.formats.pieces import Answers, Piece, stem
from engine.gauges.formats.services.known import Service, find_service
from engine.gauges.formats.tables import shapes
from engine.gauges.formats.tables.columns import find_unit, heading_id, is_odd_for_mm, rain_columns
from engine.gauges.formats.tables.layout import Layout, find_layout
from engine.gauges.formats.tables.owners import (
    column_owners,
    only_rain,
    row_owners,
    station_column,
)
from engine.gauges.formats.tables.surroundings import Surroundings
from engine.gauges.formats.tables.timing import Timing, read_timing
from engine.gauges.formats.text import Document, Table

_RCLIMDEX_NAME = "RClimDex"
_RCLIMDEX = ["year", "month", "day", "prcp", "tmax", "tmin"]
_DAYS_SUMMED = re.compile(r"(?i)^(period\b.*\(days\)|.*days? of accumulation.*|.*accumulated number of days.*)$")


def _layout(document: Document) -> Layout:
    layout = shapes.dates_across(document) or shapes.calendars(document) or find_layout(document)
    if layout is None:
        shapes.refuse_monthly(document)
        first = next(line for line in document.lines if line.strip()).strip()[:60]
        raise PluviscopeError(
            say(
                "{name} starts with '{first}', and has no rows with dates. A table needs a header with a 'date' "
                "column, or with year, month and day, and a column of rain.",
                name=document.name,
                first=first,
            )
        )
    table, layout = layout.table, shapes.spread_in_table(layout)
    if not layout.shape and table.find(*labels.DATE, *labels.DAY) is None:
        shapes.refuse_monthly(document)
    start = " ".join(table.cells[0, :3])
    if not layout.headed and len(table.header) in (4, 6) and re.fullmatch(r" *\d{4}(\.0)?( +\d\d?(\.0)?){2} *", start):
        return Layout(replace(table, header=_RCLIMDEX[: len(table.header)]), shape=_RCLIMDEX_NAME)
    return replace(layout, shape=_RCLIMDEX_NAME) if table.labels == _RCLIMDEX else layout


def _numeric(timing: Timing, key: int | None, listed: set[int], notes: list[str]) -> list[int]:
    """The columns that could hold readings."""
    table = timing.table
    columns = [
        k
        for k, label in enumerate(table.labels)
        if table.header[k].strip()
        and k not in timing.used
        and k != key
        and (k in listed or label not in labels.CONTEXT)
    ]
    limits.check_extent(len(columns))
    if remarks := [k for k in columns if k not in listed and not labels.is_rain(table.header[k]) and table.is_words(k)]:
        notes.append(
            say(
                "Left out, as text and not readings: the column {names:list}.",
                names=listing(table.header[k] for k in remarks),
            )
        )
    return [k for k in columns if k not in remarks]


def _service_column(table: Table, service: Service, answers: Answers) -> int:
    chosen = (answers.given(table.name, "column") or "").casefold()
    asked = [k for k, heading in enumerate(table.header) if chosen and heading.casefold() == chosen]
    if (column := asked[0] if asked else table.find(*service.rain.split())) is None:
        found = listing(
            (each for each, label in zip(table.header, table.labels, strict=True) if label not in labels.CONTEXT), 8
        )
        raise PluviscopeError(
            say(
                "{name} has no rain column, only {names:list}. Download {service}'s precipitation.",
                name=table.name,
                names=found,
                service=service.title,
            )
        )
    return column


def _marked(table: Table, heading: str, pattern: str) -> Array:
    """The rows whose cell in a column fits a pattern."""
    if not heading or (column := table.find(heading)) is None:
        return np.zeros(len(table.cells), bool)
    marks = table.text(column)
    return np.isin(marks, [mark for mark in set(marks) if re.fullmatch(pattern, mark)])


def _days_summed(timing: Timing, service: Service | None) -> Array:
    """How many days each reading covers. A mark that says only "several" counts as two."""
    table = timing.table
    column = next((k for k, heading in enumerate(table.header) if _DAYS_SUMMED.match(heading)), None)
    days = np.ones(len(table.cells)) if timing.spans is None else timing.spans
    days = days if column is None else np.fmax(table.numbers(column), 1)
    return np.where(_marked(table, *service.summed), 2, days) if service else days


def _times(timing: Timing, rows: Array, rain: Array) -> tuple[Array, Array]:
    """Which of a gauge's rows are readings, and their days; or their times, if most days have several."""
    days, clocks = timing.days[rows], timing.clocks[rows]
    if len(rows) > 1 and np.ptp(clocks.astype(int)):
        if len(read := distinct(clocks[~np.isnan(rain)])) == 1 and len(rows) > 1.5 * len(distinct(days)) > 9:
            return rows[clocks == read[0]], days[clocks == read[0]]  # the rain is on one of each day's rows
        if len(distinct(days + clocks)) > 1.5 * len(distinct(days)):
            return rows, days + clocks
    return rows, days


def _is_network(layout: Layout) -> bool:
    """Whether the rows above give each column a place of its own."""
    places = set(zip(*(layout.across.get(axis, [])[1:] for axis in ("latitude", "longitude")), strict=False))
    return len(places) > (len(layout.table.header) > 2)


def _unit_column(table: Table) -> str:
    """What a column of units says, in brackets, if it says one thing."""
    column = table.find(*labels.UNIT)
    units = set() if column is None else set(table.text(column)) - {""}
    if len({labels.stated_unit(f"({unit})") for unit in units}) > 1:
        raise PluviscopeError(
            say(
                "{name} has readings in several units: {names:list}. Keep one.",
                name=table.name,
                names=listing(sorted(units)),
            )
        )
    return f"({units.pop()})" if units else ""


def _as_amounts(piece: Piece, words: list[str]) -> Piece:
    """Rates are turned into each step's amount. Totals that run on through the day are refused."""
    if hours := next(filter(None, map(labels.rate_hours, words)), None):
        step = 86_400 if piece.daily else steps.usual_step(piece.times)
        if not piece.daily and (np.diff(distinct(piece.times)).astype(int) % step).any():
            raise PluviscopeError(
                say("{file} has rates at uneven steps. Give the amount of each step.", file=piece.file)
            )
        return replace(piece, rain=(piece.rain * step / 3600 / hours).round(6))
    if not piece.daily and steps.is_running_total(piece.times, piece.rain):
        raise PluviscopeError(
            say(
                "In {file} the rain hardly ever falls back within a day, so it is a running total or a day's total "
                "on every row. Give the amount of each step, or one row for each day.",
                file=piece.file,
            )
        )
    return piece


class _Reading:
    """One table, dated and cut down to the rows of rain."""

    def __init__(self, document: Document, answers: Answers, is_station: Callable[[str], bool]) -> None:
        self.layout = layout = _layout(document)
        self.answers, self.service, self.around = answers, find_service(layout.table), Surroundings(layout.table)
        self.is_station = is_station
        if any(map(is_station, [stem(document.name), *map(heading_id, layout.table.header)])):
            self.around.place = replace(self.around.place, id="", name="")  # a list of stations outranks a title
        means = self.service.means if self.service else {}
        header = [means.get(*pair) for pair in zip(layout.table.labels, layout.table.header, strict=True)]
        table, self.element = only_rain(replace(layout.table, header=header))
        self.timing = read_timing(table, answers)
        self.table, self.key = self.timing.table, None if layout.across else station_column(self.timing, self.around)
        self.is_rclimdex = layout.shape == _RCLIMDEX_NAME
        self._units: dict[tuple[str, bool], tuple[str, str]] = {}

    def columns(self, notes: list[str]) -> tuple[list[int], bool]:
        """The columns of rain, and whether each is a gauge."""
        table, long, placed = self.table, self.key is not None, _is_network(self.layout)
        if self.service:
            return [_service_column(table, self.service, self.answers)], False
        listed = {
            k for k, name in enumerate(table.header) if not long and (placed or self.is_station(heading_id(name)))
        }
        numeric = _numeric(self.timing, self.key, listed, notes)
        columns, wide = rain_columns(table, numeric, long, self.around, self.answers, listed.__contains__)
        if not self.is_rclimdex and (unused := [table.header[k] for k in numeric if k not in columns]):
            notes.append(say("Left out, as not rain: the column {names:list}.", names=listing(unused)))
        return columns, wide

    def _unit(self, words: list[str], rain: Array, daily: bool, wide: bool) -> tuple[str, str]:
        if (key := (words[0], daily)) not in self._units:
            stated = next(filter(None, map(labels.stated_unit, words)), self.service.unit if self.service else None)
            if self.is_rclimdex and not stated and not is_odd_for_mm(rain, daily):
                stated = self.answers.given(self.table.name, "units") or "mm"
            titled = self.around.units(wide or not any(map(labels.is_other_weather, self.table.header)))
            self._units[key] = find_unit(self.table.name, stated, titled, rain, daily, self.answers)
        return self._units[key]

    def _format(self, wide: bool) -> str:
        if self.service or self.is_rclimdex:
            return self.service.title if self.service else _RCLIMDEX_NAME
        return f"Table, {self.layout.shape or ('wide' if wide else 'long' * (self.key is not None))}".rstrip(", ")

    def pieces(self, columns: list[int], wide: bool) -> Iterator[Piece]:
        """A piece for each gauge."""
        table, service, around = self.table, self.service, self.around
        owners = column_owners(self.layout, table, columns, around) if wide else []
        wide, owners, rain = bool(owners), owners or row_owners(table, self.key, around), table.numbers(columns)
        rain = np.asfortranarray(rain)  # it is taken a column at a time
        unknown, summed, kind = (
            table.said_missing(columns, rain),
            _days_summed(self.timing, service),
            self._format(wide),
        )
        doubted, unit = _marked(table, *service.doubted if service else ("", "")), _unit_column(table)
        if service and service.trace is not None:
            rain[rain == service.trace] = 0
        for index, (place, rows, by_file) in enumerate(owners):
            k = index * wide
            rows, times = _times(self.timing, rows, rain[rows, k])
            heading = table.header[columns[k]].removeprefix(heading_id(table.header[columns[k]]) * wide)
            words = [heading, self.element, around.meaning(heading), unit]
            piece = Piece(
                place, times, rain[rows, k], table.name, kind, named_by_file=by_file, unknown=unknown[rows, k]
            )
            piece = piece.converted(*self._unit(words, rain, piece.daily, wide), around.missing_codes)
            piece = piece.without(doubted[rows], say("{who}'s mark for a suspect or missing reading", who=kind))
            yield _as_amounts(piece, words).without_totals(summed[rows], kind if service else "")


def read_table(
    document: Document, answers: Answers, is_station: Callable[[str], bool], notes: list[str]
) -> list[Piece]:
    """The gauges of any table. A heading that names a listed station makes it a wide one."""
    reading = _Reading(document, answers, is_station)
    return list(reading.pieces(*reading.columns(notes)))

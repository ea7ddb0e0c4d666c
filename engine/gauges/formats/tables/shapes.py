"""Tables that spread their days across the columns, turned into a row for each day."""

import re
from dataclasses import replace

import numpy as np

from engine.base import limits
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.text import plain
from engine.base.wording import say
from engine.gauges.formats import labels
from engine.gauges.formats.dates import (
    MONTHS,
    days_of,
    looks_like_date,
    month_numbers,
    month_starts,
    monthly,
)
from engine.gauges.formats.tables.extent import cut, is_filler
from engine.gauges.formats.tables.layout import Layout, about_columns
from engine.gauges.formats.text import Document, Row, Table, is_summary, number

_DAY_COLUMN = re.compile(r"(?:d|dia|day|tag|jour|j|p|v|value|val|chuva|rain|drf|rf)?0?(\d\d?)")
_YEAR = re.compile(r"(?<![\d.,])(1[7-9]\d\d|20\d\d|21\d\d)(?!\d|[.,]\d)")
_MOST_CALENDAR_LINES = 12_000


def _numbered_days(headings: list[str]) -> list[int] | None:
    """The columns of days 1 to 31."""
    found = {int(match[1]): k for k, heading in enumerate(headings) if (match := _DAY_COLUMN.fullmatch(plain(heading)))}
    return [found[day] for day in range(1, 32)] if sorted(found) == list(range(1, 32)) else None


def _named_months(headings: list[str]) -> dict[int, int]:
    """Each month's column, if three months or more are named once each."""
    named = [(MONTHS[label], k) for k, heading in enumerate(headings) if (label := plain(heading)) in MONTHS]
    return dict(named) if 3 <= len(named) == len(dict(named)) else {}


def _by_day(table: Table, columns: list[int], months: Array, days: Array) -> Table:
    """A row for each cell of some columns, whose `months` and `days` broadcast to them. Other columns go along."""
    cells = table.cells[:, columns]
    limits.check_size(say("Unpacked, {name}", name=table.name), 8 * cells.size)
    dates, exists = (np.broadcast_to(each, cells.shape) for each in days_of(months, days))
    for row, column in np.argwhere(~exists).tolist():
        if 0 < (number(cells[row, column]) or 0) < 888:
            raise table.error(
                row,
                say(
                    "there is rain under '{column}' on a day that does not exist.", column=table.header[columns[column]]
                ),
            )
    known = {*labels.ID, *labels.NAME, *labels.LATITUDE, *labels.LONGITUDE, *labels.ELEVATION, *labels.ELEMENT}
    kept, rows = [k for k, label in enumerate(table.labels) if label in known], np.nonzero(exists)[0]
    parts = [table.cells[:, kept][rows], dates[exists].astype(str).astype(object), cells[exists]]
    header = [*(table.header[k] for k in kept), "date", "value"]
    return Table(table.name, header, np.column_stack(parts), table.lines[rows], table.around)


def _days(table: Table, column: int) -> Array:
    days = table.numbers(column)
    if not (good := np.isin(days, range(1, 32))).all():
        raise table.error(int(np.argmin(good)), say("it starts with no day of a month. Number the days from 1 to 31."))
    return days.astype(int)


def _starts(table: Table, years: Array, months: Array) -> Array:
    """Months by row and column."""
    years, months = np.broadcast_arrays(years, months)
    return np.column_stack([month_starts(table, *pair) for pair in zip(years.T, months.T, strict=True)])


def _month_of_rows(table: Table, year: int | None, month: int | None) -> Array | None:
    """From a year and a month, or from one cell such as 2001-03. Whole dates head gauges that are numbered 1 to 31."""
    if year is not None and month is not None:
        return month_starts(table, table.numbers(year), month_numbers(table, month))
    when = table.find(*labels.DATE, *labels.MONTH)
    found = [re.fullmatch(r"(\d{4})[-/]?(\d\d)(?:-01)?", cell) for cell in ([] if when is None else table.text(when))]
    return month_starts(table, *np.array([m.groups() for m in found if m], float).T) if found and all(found) else None


def spread_in_table(layout: Layout) -> Layout:
    """A row for each month with a column for each day; or a row for each day with a column for each month or year."""
    table = layout.table
    if not layout.headed and (ids := len(table.header) - 33) in (0, 1) and _YEAR.fullmatch(table.text(ids)[0]):
        table = replace(table, header=[*["station"] * ids, "year", "month", *map(str, range(1, 32))])
    year, month, day = (table.find(*names) for names in (labels.YEAR, labels.MONTH, labels.DAY))
    if (columns := _numbered_days(table.header)) and day is None:
        if (months := _month_of_rows(table, year, month)) is None:
            return layout
        return Layout(_by_day(table, columns, months[:, None], np.arange(1, 32)), shape="a row a month")
    if year is not None and day is not None and month is None and (named := _named_months(table.header)):
        months = _starts(table, table.numbers(year)[:, None], np.array(list(named)))
        return Layout(_by_day(table, list(named.values()), months, _days(table, day)[:, None]), shape="days by months")
    years = {k: int(label) for k, label in enumerate(table.labels) if _YEAR.fullmatch(label)}
    if year is None and day is not None and month is not None and years:
        months = _starts(table, np.array(list(years.values())), month_numbers(table, month)[:, None])
        return Layout(_by_day(table, list(years), months, _days(table, day)[:, None]), shape="days by years")
    return layout


def _year_of(document: Document, lines: list[str], only_block: bool) -> int:
    """The one year that the lines over a block name, from the nearest up; or else its worksheet or its file."""
    for text in [*lines[::-1], *[document.sheet, document.name.rpartition("/")[2]] * only_block]:
        if len(found := set(_YEAR.findall(text))) == 1 and not re.search(r"\d[-/.]\d\d?[-/.]\d|\d{4}[-/]\d\d\b", text):
            return int(found.pop())
    raise PluviscopeError(
        say(
            "{name} has days against months, but names no year for them. Write the year on a line above them.",
            name=document.name,
        )
    )


def _calendar_rows(document: Document, index: int, separator: str, by_month: bool) -> list[Row]:
    """The rows under a header that start with a day's number, or with a month."""
    rows: list[Row] = []
    for line in range(index + 1, min(index + 80, len(document.lines))):
        cells = cut(document, line, separator)
        first = plain(next(filter(None, cells), "").removesuffix(".0"))
        if (first in MONTHS and by_month) or (first.isdigit() and 1 <= int(first[:9]) <= 31):
            rows.append((line + 1, cells))
        elif (rows or line > index + 1) and not is_filler(document.lines[line]) and not is_summary(cells):
            break
    return rows


def _calendar_heads(document: Document, lines: range) -> list[tuple[int, str, list[str]]]:
    """The lines that name months or number the days, and have no column of years: each one's separator and cells."""
    return [
        (index, separator, cells)
        for index in lines
        for separator, cells in document.splits(index)[:1]
        if len(cells) < 70 and (_named_months(cells) or _numbered_days(cells))
        if not any(plain(cell) in labels.YEAR for cell in cells)
    ]


def calendars(document: Document) -> Layout | None:
    """Days against months, either way round, with a block for each year, whose year is written outside it."""
    if not _calendar_heads(document, document.top):
        return None
    heads = _calendar_heads(document, range(min(len(document.lines), _MOST_CALENDAR_LINES)))
    blocks, above, around = [], 0, list[str]()
    for index, separator, header in heads:
        days, named = _numbered_days(header), _named_months(header)
        columns = days or list(named.values())
        if not (rows := _calendar_rows(document, index, separator, bool(days))) or not min(columns):
            continue
        pad = separator != " "  # a short row of a spaced table does not say which cells it lacks
        rows = [(line, (row + [""] * len(header) * pad)[: max(columns) + 1]) for line, row in rows]
        table = document.table_of(header[: max(columns) + 1], rows, [])
        key = next(k for k, cell in enumerate(rows[0][1]) if cell)
        if not days and list(named) != sorted(named):
            raise PluviscopeError(
                say("{name} has months of two years in one block. Start each year in January.", name=document.name)
            )
        around += document.lines[above:index]
        year = _year_of(document, [*document.lines[above:index], " ".join(header[: min(columns)])], len(heads) == 1)
        if days:
            months = month_starts(table, np.full(len(rows), year), month_numbers(table, key))
            if (np.diff(months).astype(int) <= 0).any():
                raise PluviscopeError(
                    say("{name} has months out of order. Add a column with each one's year.", name=document.name)
                )
            blocks.append(_by_day(table, columns, months[:, None], np.arange(1, 32)))
        else:
            months = _starts(table, np.full((len(rows), 1), year), np.array(list(named)))
            blocks.append(_by_day(table, columns, months, _days(table, key)[:, None]))
        above = rows[-1][0]
    if not blocks:
        return None
    cells, lines = np.concatenate([b.cells[:, -2:] for b in blocks]), np.concatenate([b.lines for b in blocks])
    return Layout(
        Table(document.name, ["date", "value"], cells, lines, around + document.lines[above:]), shape="days by months"
    )


def refuse_monthly(document: Document) -> None:
    """A table of years against months, with no days."""
    if any(len(_named_months(cells)) == 12 for k in document.top for _, cells in document.splits(k)):
        raise monthly(document.name)


def _header_of_dates(document: Document) -> tuple[int, str] | None:
    """The first line that is mostly dates, and its separator."""
    for index in document.top:
        for separator, cells in document.splits(index)[:1]:
            if sum(map(looks_like_date, cells[:40])) >= max(3, len(cells[:40]) / 2):
                return index, separator
    return None


def dates_across(document: Document) -> Layout | None:
    """A column for each date, and a row for each gauge or element."""
    if (found := _header_of_dates(document)) is None:
        return None
    (line, header), *body = document.rows(found[0], None, found[1])
    dated = [k for k, cell in enumerate(header) if looks_like_date(cell)]
    body = [(line, row) for line, row in body if not is_summary(row)]
    while body and len(body[-1][1]) < len(header) and 2 * [*map(number, body[-1][1])].count(None) >= len(body[-1][1]):
        body.pop()  # a footer
    if not body or any(map(looks_like_date, body[0][1][:40])):
        return None
    table = document.table_of([cell.strip() for cell in header], body, [])
    across = {about: ["", *table.text(k)] for k in range(dated[0]) if (about := about_columns(table.header[k]))}
    numbered = ["", *(table.text(0) if dated[0] else (f"row {k + 1}" for k in range(len(body))))]
    names = (across.get("id") or across.get("name") or numbered)[1:]
    cells = np.column_stack([np.array(table.header, object)[dated], table.cells[:, dated].T])
    turned = Table(table.name, ["date", *names], cells, np.full(len(dated), line), document.lines[: found[0]])
    return Layout(turned, across=across, shape="dates across")

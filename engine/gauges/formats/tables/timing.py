"""Which columns of a table make the date and the time of day."""

import re
from typing import NamedTuple

import numpy as np

from engine.base.arrays import DAY, Array
from engine.base.errors import PluviscopeError, listing
from engine.base.text import plain
from engine.base.wording import say
from engine.gauges.formats import labels
from engine.gauges.formats.dates import (
    EARLIEST_YEAR,
    LATEST_YEAR,
    MONTHS,
    days_of,
    looks_like_date,
    month_numbers,
    month_starts,
    monthly,
    read_clocks,
    read_stamps,
)
from engine.gauges.formats.pieces import Answers
from engine.gauges.formats.text import Table, number

_SAMPLE = 60  # rows by which a column is recognised
_FIRST_COLUMNS = 40
_STARTS = re.compile(r"(from|start|begin|fran|von|desde|inicio|debut|van)\w*|\w*(from|start|begin|inicio|inicial)")
_ENDS = re.compile(r"(to|end|until|till|bis|hasta|fin|fim|tot)\w*|\w*(to|end|fim|fin|final)")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[apAP]\.?[mM]\.?| ?[A-Z]{1,4})?")


class Timing(NamedTuple):
    """The rows that are readings, with their `days` and `clocks`, and the columns that gave those.

    `spans` are the days that each reading covers, where the table says so.
    """

    table: Table
    days: Array
    clocks: Array
    used: set[int]
    spans: Array | None = None


def _sample(table: Table, column: int) -> list[str]:
    rows = np.unique(np.linspace(0, len(table.cells) - 1, _SAMPLE).astype(int))
    return [cell.strip() for cell in table.cells[rows, column]]


def _mostly(table: Table, column: int, test: object) -> bool:
    cells = _sample(table, column)
    return 2 * sum(map(bool, map(test, cells))) > len(cells)  # type: ignore[call-overload]


def _counts(table: Table, column: int | None, low: int, high: int) -> bool:
    """Whether a column holds whole numbers in a range; or the names of months, if that is 1 to 12."""
    if column is None or column >= len(table.header):
        return False
    cells = _sample(table, column)
    if high == len({*MONTHS.values()}) and all(plain(cell) in MONTHS for cell in cells):
        return True
    return all(value is not None and low <= value <= high and value % 1 == 0 for value in map(number, cells))


def _parts(table: Table) -> tuple[int, int | None, int] | None:
    """The columns of year, month and day, or of year and day of the year, by their headings or their cells."""
    year, month, day, of_year = (
        table.find(*each) for each in (labels.YEAR, labels.MONTH, labels.DAY, labels.DAY_OF_YEAR)
    )
    if year is not None and month is not None and day is not None and not _mostly(table, day, looks_like_date):
        return year, month, day
    if year is not None and (of_year is not None or (month is None and _counts(table, day, 1, 366))):
        return year, None, day if of_year is None else of_year  # type: ignore[return-value]
    if day is None and any(label in labels.DATE and label not in labels.HOUR for label in table.labels):
        return None
    for k in (k for k in range(min(len(table.header), 8)) if _counts(table, k, EARLIEST_YEAR, LATEST_YEAR)):
        follows = _counts(table, k + 1, 1, 12) and _counts(table, k + 2, 1, 31) and k + 3 < len(table.header)
        if follows and not labels.is_rain(table.header[k + 2]):
            return k, k + 1, k + 2
        if (
            k >= 2
            and _counts(table, k - 1, 1, 12)
            and _counts(table, k - 2, 1, 31)
            and not _counts(table, k - 2, 1, 12)
        ):
            return k, k - 1, k - 2
        if _counts(table, k + 1, 1, 366) and not _counts(table, k + 1, 1, 60) and k + 2 < len(table.header):
            return k, None, k + 1
    return None


def _from_parts(table: Table, year: int, month: int | None, day: int) -> tuple[Table, Array]:
    """Some programs fill every month to 31 days and every year to 366. Such rows are dropped if they are dry."""
    numbers, years = np.clip(np.nan_to_num(table.numbers(day)), 0, 999).astype(int), table.numbers(year)
    if month is None:
        starts = month_starts(table, years, np.ones(len(years)))
        dates = starts.astype("datetime64[D]") + (numbers - 1)
        exists, spare = dates.astype("datetime64[Y]") == starts, numbers == 366
    else:
        dates, exists = days_of(month_starts(table, years, month_numbers(table, month)), numbers)
        spare = (numbers >= 29) & (numbers <= 31)
    others = [k for k, label in enumerate(table.labels) if label not in labels.CONTEXT and k not in (year, month, day)]
    for row in np.flatnonzero(~exists).tolist():
        if not spare[row] or any(0 < (number(cell) or 0) < 888 for cell in table.cells[row, others]):
            day = numbers[row]
            raise table.error(
                row,
                say("its year has no day {day:d}. Mend the date.", day=day)
                if month is None
                else say("its month has no day {day:d}. Mend the date.", day=day),
            )
    return table.only(exists), dates[exists]


def _date_column(table: Table, dated: list[int]) -> int:
    """The one with the best heading, or its twin that adds the time; else one with no time; else the first."""
    for name in labels.DATE:
        if named := [k for k in dated if table.labels[k] == name]:
            day = table.cells[0, named[0]].strip()
            timed = (k for k in dated if table.labels[k] in labels.DATE and table.cells[0, k].strip().startswith(day))
            return max(timed, key=lambda k: ":" in table.cells[0, k])
    if dated:
        return next((k for k in dated if ":" not in table.cells[0, k]), dated[0])
    if _counts(table, table.find(*labels.DAY), 1, 31):
        raise PluviscopeError(
            say("{name} has a column of days, but none of months and years. Add those two.", name=table.name)
        )
    if (when := table.find(*labels.DATE)) is not None:
        return when
    if table.find(*labels.YEAR) is not None and table.find(*labels.MONTH) is not None:
        raise monthly(table.name)
    raise PluviscopeError(
        say(
            "{name} has the columns {names:list}, but none of dates. Give it a 'date' column, or year, month and day.",
            name=table.name,
            names=listing(filter(None, table.header), 8),
        )
    )


def _own_clocks(table: Table, used: set[int]) -> tuple[Array | None, set[int]]:
    """The time of day in columns of its own."""
    free = [k for k in range(min(len(table.header), _FIRST_COLUMNS)) if k not in used]
    named = [k for k in free if table.labels[k] in labels.HOUR and not table.is_words(k)]
    shaped = [
        k for k in free if (k - 1 in used or table.labels[k] in labels.HOUR) and _mostly(table, k, _CLOCK.fullmatch)
    ]
    if not (found := shaped + named):
        return None, set()
    clocks, minute = read_clocks(table, table.text(found[0])), table.find(*labels.MINUTE)
    if minute is None and table.labels[found[0] + 1 :][:1] == ["min"] and _counts(table, found[0] + 1, 0, 59):
        minute = found[0] + 1
    if minute is None:
        return clocks, {found[0]}
    return clocks + (60 * np.nan_to_num(table.numbers(minute))).astype("timedelta64[s]"), {found[0], minute}


def read_timing(table: Table, answers: Answers) -> Timing:
    """When each row's reading was made. Of a reading from one time until another, the middle counts."""

    def stamps(column: int) -> tuple[Array, Array]:
        days, clocks = read_stamps(table, column, lambda example: answers.date_order(table.name, example))
        return days, read_clocks(table, clocks)

    columns = range(min(len(table.header), _FIRST_COLUMNS))
    dated = [k for k in columns if not labels.is_station_id(table.labels[k]) and _mostly(table, k, looks_like_date)]
    ends = [next((k for k in dated if side.fullmatch(table.labels[k])), None) for side in (_STARTS, _ENDS)]
    parts, spans = _parts(table), None
    if parts and (not dated or table.labels[parts[0]] in labels.YEAR):
        table, days = _from_parts(table, *parts)
        timed = [k for k in dated if table.labels[k] in labels.DATE and ":" in table.cells[0, k]] if len(days) else []
        clocks = read_clocks(table, read_stamps(table, timed[0])[1]) if timed else np.zeros(len(days), "timedelta64[s]")
        used = {k for k in parts if k is not None}
    elif ends[0] is not None and ends[1] is not None and ends[0] != ends[1] and len(dated) == 2:
        start, end = (np.add(*stamps(column)) for column in (ends[0], ends[1]))
        middle, spans = start + (end - start) / 2, (end - start) / DAY
        spans = spans + 1 if np.median(spans) == 0 else spans  # both ends are then the same day
        days, used = middle.astype("datetime64[D]"), set[int]()
        return Timing(table, days, middle - days, set(dated), spans)
    else:
        when = _date_column(table, dated)
        (days, clocks), used = stamps(when), {when}
    own, columns_used = _own_clocks(table, used) if len(days) else (None, set())
    return Timing(table, days, clocks if own is None or clocks.any() else own, {*used, *dated, *columns_used}, spans)

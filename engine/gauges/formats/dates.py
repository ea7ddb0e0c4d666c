"""Dates and times of day as people spell them."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import date

import numpy as np
import pandas as pd

from engine.base.arrays import Array, distinct
from engine.base.errors import PluviscopeError
from engine.base.text import plain
from engine.base.wording import say
from engine.gauges.formats.text import Table

_NAMES = """
    jan january januar januari janv janvier janeiro janner ene enero gen gennaio
    feb february februar februari fev fevr fevrier fevereiro febrero febbraio
    mar march marz maerz mrz mars marco marzo mrt maart maret
    apr april avr avril abr abril aprile
    may mai maio mayo mag maggio mei maj
    jun june juni juin junho junio giu giugno
    jul july juli juil juillet julho julio lug luglio
    aug august aou aout ago agosto augustus agu ags agt agustus
    sep sept september septembre set setembro septiembre setiembre settembre
    oct october okt oktober octobre out outubro octubre ott ottobre
    nov november novembre novembro noviembre nop
    dec december decembre dez dezember dezembro dic diciembre dicembre des desember
"""
MONTHS = {name: number for number, names in enumerate(_NAMES.strip().splitlines(), 1) for name in names.split()}
_CLOCK = re.compile(r"(?:[T_ ]\s*(\d{1,2}[:h]\d\d.*)|T(\d{2,6}Z?)|(?<=^\d{8})[ :]?(\d\d(?:\d\d){0,2}))$")
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_NUMERIC = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})")
_COMPACT = r"(1[6-9]|2[0-3])\d\d[01]\d[0-3]\d(\d\d){0,3}|[0-3]\d[0-3]\d(1[6-9]|2[0-3])\d\d"
_SHAPE = re.compile(
    rf"({_COMPACT})(\.0)?(\D.*)?|\d{{1,4}}(?P<mark>[-/.]) ?\d\d?(?P=mark) ?\d{{1,4}}([T_ ].*|\.)?"
    r"|\d{4}[年년] ?\d\d?\D.*"
)
_MONTH_ONLY = re.compile(r"\d{4}[-/]?(0\d|1[0-2])|(\d\d?|[A-Za-z]{3,10})[-/ ]\d{4}")
_SHORT = re.compile(r"\d\d[-/.]\d\d[-/.]\d\d")
_SPREADSHEET_ZERO = date(1899, 12, 30).toordinal()
_EPOCH = date(1970, 1, 1).toordinal()
EARLIEST_YEAR, LATEST_YEAR = 1600, 2400


def monthly(name: str) -> PluviscopeError:
    """The refusal of a monthly file."""
    return PluviscopeError(
        say("{name} holds monthly values. Heavy-rain days need daily totals: export the daily data.", name=name)
    )


def split_clock(cell: str) -> tuple[str, str]:
    """A date, and the time of day that follows it, if one does."""
    found = _CLOCK.search(cell)
    return (cell[: found.start()], found[found.lastindex or 0]) if found else (cell, "")


def _split_clocks(stamps: Array) -> tuple[Array, Array]:
    """The same for many. Where all have a clock after a space or a T in the same place, that is far quicker."""
    day, clock = split_clock(stamps[0])
    at, mark = len(day), stamps[0][len(day) : len(day) + 1]
    if ":" in clock and all(cell[at : at + 1] == mark and cell[at + 3 : at + 4] == ":" for cell in stamps):
        return np.array([cell[:at] for cell in stamps], object), np.array([cell[at + 1 :] for cell in stamps], object)
    dated, clocks = np.array([split_clock(cell) for cell in stamps], object).T
    return dated, clocks


def _fields(cell: str, order: str) -> list[str]:
    """Year, month and day, as text."""
    if found := _ISO.fullmatch(cell):
        return list(found.groups())
    if (found := _NUMERIC.fullmatch(cell)) and order != "ymd":
        return [found[3], found[order.index("m") + 1], found[order.index("d") + 1]]
    text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", cell)).lower()
    numbers = re.findall(r"[0-9]+", text)
    named = [MONTHS[word] for word in re.findall(r"[a-z]{3,}", text) if word in MONTHS]
    if named and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return [year, str(named[-1]), day]
    if re.search(r"[a-z]{4}", text) or not numbers:
        return []
    if len(numbers[0]) == 8 and not int("".join(["0", *numbers[1:]])):
        digits = numbers[0]
        year_first = EARLIEST_YEAR <= int(digits[:4]) <= LATEST_YEAR and int(digits[4:6]) <= 12
        numbers = [digits[:4], digits[4:6], digits[6:]] if year_first else [digits[:2], digits[2:4], digits[4:]]
    return numbers if len(numbers) != 3 or len(numbers[0]) == 4 else [numbers[order.index(part)] for part in "ymd"]


def parse_date(cell: str, order: str) -> float:
    """Days since 1970, or NaN, from a date in an order such as "dmy". A two-digit year is the latest that has begun."""
    if re.fullmatch(r"[0-9]{5}([.,]0*)?", cell):
        return _SPREADSHEET_ZERO + int(cell[:5]) - _EPOCH
    try:
        written, month, day = _fields(cell[:60], order)
        year = int(written) if len(written) != 2 else date.today().year - (date.today().year - int(written)) % 100
        return date(year, int(month), int(day)).toordinal() - _EPOCH if EARLIEST_YEAR <= year <= LATEST_YEAR else np.nan
    except (ValueError, OverflowError):
        return np.nan


def looks_like_date(cell: str) -> bool:
    """Whether a cell is shaped like a whole date. It need not be one that exists."""
    cell = cell.strip()
    if not 6 <= len(cell) <= 45 or _SHAPE.fullmatch(cell):
        return 6 <= len(cell) <= 45
    day = split_clock(cell)[0]
    words = [plain(word) for word in re.findall(r"[^\W\d_]{3,}", day)]
    return len(words) <= 2 and bool(MONTHS.keys() & words) and len(re.findall(r"\d+", day)) == 2


def is_monthly(days: Array) -> bool:
    """Whether three or more dates are never under four weeks apart."""
    steps = np.diff(distinct(days)).astype(int)
    return len(steps) > 1 and bool(steps.min() >= 28)


def _runs_on(days: Array) -> float:
    """The share of dates that lie within a few days of the one before."""
    return float(np.mean(np.abs(np.diff(days)) < 8)) if len(days) > 1 else 0.0


def _as_days_of_years(table: Table, cells: Array) -> Array | None:
    """The days of dates such as 1982001 or 82001. None for any others, which may be a spreadsheet's serial numbers."""
    if not all(re.fullmatch(r"(19|20)?[0-9]{2}[0-3][0-9]{2}", cell) and 1 <= int(cell[-3:]) <= 366 for cell in cells):
        return None
    short, this_year = [int(cell[:2]) for cell in cells if len(cell) == 5], date.today().year
    if short and min(short) >= 10 and len(set(short)) == 1 and not cells[0].endswith("001"):
        if this_year % 100 < short[0] <= (date.today().toordinal() - _SPREADSHEET_ZERO) // 1000:
            return None
        if short[0] <= this_year % 100:
            raise table.error(
                0,
                say(
                    "'{cells}' could be a year and its day, or a spreadsheet's number of a date. Write YYYY-MM-DD.",
                    cells=cells[0],
                ),
            )
    return np.array([parse_date(f"1/1/{cell[:-3]}", "dmy") + int(cell[-3:]) - 1 for cell in cells], float)


def read_stamps(table: Table, column: int, ask: Callable[[str], str] | None = None) -> tuple[Array, Array]:
    """A column as days, and as the times of day written after them.

    Where either order fits every row, `ask` gets an example; without it, the day is first.
    """
    rows, stamps = pd.factorize(table.text(column))
    dated, clocks = _split_clocks(stamps)
    codes, spellings = pd.factorize(dated)
    codes = codes[rows]
    if all(map(_MONTH_ONLY.fullmatch, spellings)):
        raise monthly(table.name)
    if (of_years := _as_days_of_years(table, spellings)) is not None:
        return of_years.astype("datetime64[D]")[codes], clocks[rows]
    orders = ["dmy"] if all(map(_ISO.match, spellings)) else ["dmy", "mdy"]
    readings = {order: np.array([parse_date(cell, order) for cell in spellings], float) for order in orders}
    if all(map(_SHORT.fullmatch, spellings)):  # the year comes first only if no other order makes the rows run on
        year_first = np.array([parse_date(cell, "ymd") for cell in spellings], float)
        if _runs_on(year_first) > 0.5 > max(map(_runs_on, readings.values())):
            readings = {"ymd": year_first}
    whole = [days for days in readings.values() if not np.isnan(days).any()]
    if not whole:
        code = int(np.argmax(min(map(np.isnan, readings.values()), key=np.count_nonzero)))
        problem = say(
            "'{cell}' is not a date, or not like the others. Write it as YYYY-MM-DD.", cell=spellings[code][:40]
        )
        raise table.error(int(np.argmax(codes == code)), problem)
    days = whole[0]
    if ask and (differ := whole[-1] != days).any():
        if len(days) > 12 and any(map(is_monthly, whole)):
            raise monthly(table.name)
        days = readings[ask(spellings[np.argmax(differ)])]
    return days.astype("datetime64[D]")[codes], clocks[rows]


def read_dates(table: Table, column: int, ask: Callable[[str], str] | None = None) -> Array:
    """The days of `read_stamps`."""
    return read_stamps(table, column, ask)[0]


def month_numbers(table: Table, column: int) -> Array:
    """A column of months, which may be named."""
    names = [plain(cell) for cell in table.text(column)]
    return np.array([MONTHS[name] for name in names], float) if set(names) <= set(MONTHS) else table.numbers(column)


def month_starts(table: Table, years: Array, months: Array) -> Array:
    """The months that two columns of numbers name."""
    good = (years >= EARLIEST_YEAR) & (years <= LATEST_YEAR) & (years % 1 == 0) & np.isin(months, range(1, 13))
    if not good.all():
        row = int(np.argmin(good))
        raise table.error(
            row,
            say(
                "{years:g} and {months:g} are no year and month. Write years in four digits.",
                years=years[row],
                months=months[row],
            ),
        )
    return (12 * (years - 1970) + months - 1).astype(int).astype("datetime64[M]")


def days_of(months: Array, days: Array) -> tuple[Array, Array]:
    """The dates of days of months, and whether each exists."""
    dates = months.astype("datetime64[D]") + (days - 1)
    return dates, (days >= 1) & (dates < (months + np.timedelta64(1, "M")).astype("datetime64[D]"))


def read_clocks(table: Table, clocks: Sequence[str] | Array) -> Array:
    """The time since midnight, from times of day such as 7, 07:50, 0750 or 7:50 pm. An empty one is midnight."""
    codes, spellings = pd.factorize(np.asarray(clocks, dtype=object))
    whole = [re.sub(r"\.0$", "", each.strip()) or "0" for each in spellings]
    if all(each.isdigit() and len(each) <= 4 for each in whole) and max(map(len, whole)) > 2:
        whole = [each.zfill(4) for each in whole]  # a spreadsheet makes 30 of 0030
    seconds = []
    for code, each in enumerate(whole):
        found = re.match(r"(2[0-4]|[01]?\d)[:h]?([0-5]\d)?(?::?([0-5]\d))?(?!\d)(?:.*?([ap])\.? ?m)?", each.lower())
        if found is None:
            raise table.error(
                int(np.argmax(codes == code)), say("'{cell}' is not a time of day. Write it as 07:00.", cell=each[:20])
            )
        hour = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
        seconds.append(3600 * hour + 60 * int(found[2] or 0) + int(found[3] or 0))
    return np.array(seconds, "timedelta64[s]")[codes]

"""Dates as people spell them."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.gauges.formats.text import Table

_NAMES = "jan|ene feb|fev mar apr|abr may|mai jun jul aug|ago sep|set oct|out nov dec|dez|dic"
_MONTHS = {name: number for number, names in enumerate(_NAMES.split(), 1) for name in names.split("|")}
_TIME_OF_DAY = re.compile(r"[T ]\s*\d{1,2}:\d\d.*$")
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_MONTH_ONLY = re.compile(r"\d{4}[-/]?(0\d|1[0-2])|(\d\d?|[A-Za-z]{3,10})[-/ ]\d{4}")
_SPREADSHEET_ZERO = date(1899, 12, 30).toordinal()
_EPOCH = date(1970, 1, 1).toordinal()
_EARLIEST_YEAR, _LATEST_YEAR = 1600, 2400


def monthly(name: str) -> PluviscopeError:
    """The refusal of a monthly file."""
    return PluviscopeError(f"{name} holds monthly values. Heavy-rain days need daily totals: export the daily data.")


def _fields(cell: str, day_first: bool) -> list[str]:
    """Year, month and day, as text."""
    if found := _ISO.fullmatch(cell):
        return list(found.groups())
    text = unicodedata.normalize("NFKD", _TIME_OF_DAY.sub("", cell)).encode("ascii", "ignore").decode().lower()
    numbers = re.findall(r"\d+", text)
    named = [_MONTHS[word[:3]] for word in re.findall(r"[a-z]{3,}", text) if word[:3] in _MONTHS]
    if named and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return [year, str(named[-1]), day]
    if re.search(r"[a-z]{4}", text) or not numbers:
        return []
    if len(numbers[0]) == 8 and not int("".join(["0", *numbers[1:]])):
        digits = numbers[0]
        year_first = _EARLIEST_YEAR <= int(digits[:4]) <= _LATEST_YEAR and int(digits[4:6]) <= 12
        numbers = [digits[:4], digits[4:6], digits[6:]] if year_first else [digits[:2], digits[2:4], digits[4:]]
    if len(numbers) != 3 or len(numbers[0]) == 4:
        return numbers
    return [numbers[2], numbers[1], numbers[0]] if day_first else [numbers[2], numbers[0], numbers[1]]


def parse_date(cell: str, day_first: bool) -> float:
    """Days since 1970, or NaN. A two-digit year is the latest such year that has begun."""
    if re.fullmatch(r"\d{5}([.,]0*)?", cell):
        return _SPREADSHEET_ZERO + int(cell[:5]) - _EPOCH
    try:
        written, month, day = _fields(cell, day_first)
        year = int(written) if len(written) != 2 else date.today().year - (date.today().year - int(written)) % 100
        return (
            date(year, int(month), int(day)).toordinal() - _EPOCH if _EARLIEST_YEAR <= year <= _LATEST_YEAR else np.nan
        )
    except (ValueError, OverflowError):
        return np.nan


def is_monthly(days: Array) -> bool:
    """Whether three or more dates are never under four weeks apart."""
    steps = np.diff(np.unique(days)).astype(int)
    return len(steps) > 1 and bool(steps.min() >= 28)


def read_dates(table: Table, column: int, ask: Callable[[str], str] | None = None) -> Array:
    """A column as days. Where either order fits every row, `ask` gets an example; without it, the day is first."""
    codes, spellings = pd.factorize(table.text(column))
    if all(map(_MONTH_ONLY.fullmatch, spellings)):
        raise monthly(table.name)
    readings = {"dmy": np.array([parse_date(cell, True) for cell in spellings], float)}
    if all(map(_ISO.match, spellings)):
        readings["mdy"] = readings["dmy"]
    else:
        readings["mdy"] = np.array([parse_date(cell, False) for cell in spellings], float)
    whole = [days for days in readings.values() if not np.isnan(days).any()]
    if not whole:
        code = int(np.argmax(min(map(np.isnan, readings.values()), key=np.count_nonzero)))
        problem = f"'{spellings[code][:40]}' is not a date, or not like the others. Write it as YYYY-MM-DD."
        raise table.error(int(np.argmax(codes == code)), problem)
    days = whole[0]
    if ask and (differ := whole[-1] != days).any():
        if len(days) > 12 and any(map(is_monthly, whole)):
            raise monthly(table.name)
        days = readings[ask(spellings[np.argmax(differ)])]
    return days.astype("datetime64[D]")[codes]


def month_numbers(table: Table, column: int) -> Array:
    """A column of months, which may be named."""
    names = [cell[:3].lower() for cell in table.text(column)]
    return np.array([_MONTHS[name] for name in names], float) if set(names) <= set(_MONTHS) else table.numbers(column)


def month_starts(table: Table, years: Array, months: Array) -> Array:
    """The months that two columns of numbers name."""
    good = (years >= _EARLIEST_YEAR) & (years <= _LATEST_YEAR) & (years % 1 == 0) & np.isin(months, range(1, 13))
    if not good.all():
        row = int(np.argmin(good))
        raise table.error(row, f"{years[row]:g} and {months[row]:g} are no year and month. Write years in four digits.")
    return (12 * (years - 1970) + months - 1).astype(int).astype("datetime64[M]")


def days_of(months: Array, days: Array) -> tuple[Array, Array]:
    """The dates of days of months, and whether each exists."""
    dates = months.astype("datetime64[D]") + (days - 1)
    return dates, dates.astype("datetime64[M]") == months


def split_clock(table: Table, column: int) -> tuple[Table, list[str]]:
    """A table whose dates have lost their times of day, and those times."""
    whole, cells = table.cells[:, column], table.cells.copy()
    cells[:, column] = days = [_TIME_OF_DAY.sub("", cell) for cell in whole]
    return replace(table, cells=cells), [cell[len(day) + 1 :] or "0" for cell, day in zip(whole, days, strict=True)]


def read_hours(table: Table, clocks: Sequence[str] | Array) -> Array:
    """Whole hours from times of day such as 7, 07:50 or 0700, whose minutes must all be the same."""
    codes, spellings = pd.factorize(np.asarray(clocks, dtype=object))
    found = [re.match(r"\s*(2[0-4]|[01]?\d):?(\d\d)?(?!\d)(?:.*?([ap])\.?m)?", each.lower()) for each in spellings]
    for code, each in enumerate(found):
        if each is None or found[0] is None or int(each[2] or 0) != int(found[0][2] or 0):
            problem = (
                f"'{spellings[code].strip()[:20]}' is not a whole hour after the first. Sum the readings to hours."
            )
            raise table.error(int(np.argmax(codes == code)), problem)
    return np.array([int(f[1]) % 12 + 12 * (f[3] == "p") if f[3] else int(f[1]) for f in found if f])[codes]

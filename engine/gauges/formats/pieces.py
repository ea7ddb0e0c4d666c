"""What a reader is given, and what it finds: pieces of gauges' records, and the places of gauges."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from engine.base import limits
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, unknown_name
from engine.gauges.formats.dates import days_of
from engine.gauges.formats.text import Table
from engine.gauges.readings import Flag, Readings
from engine.geography.boxes import Box

MM_PER_UNIT = {"mm": 1.0, "tenth-mm": 0.1, "inch": 25.4, "cm": 10.0}
DATE_ORDERS = {"dmy": "Day first", "mdy": "Month first"}
UNIT_CHOICES = {"mm": "Millimetres", "tenth-mm": "Tenths of a millimetre", "inch": "Inches"}
_MISSING_CODES: tuple[float, ...] = (
    -9,
    -9.9,
    -9.99,
    -99,
    -99.9,
    -99.99,
    -999,
    -999.9,
    -999.99,
    -9999,
    -9999.9,
    -9999.99,
    -99999,
    -32768,
)
_MISSING_CODES += (999.9, 999.99, 9999, 9999.9, 99999)
_MISSING_CODE_IN_UNIT = {"mm": 999, "inch": 99.99}  # in tenths of a millimetre, 999 is an ordinary reading


@dataclass(frozen=True)
class Question:
    """What a file leaves open. `option` is `units`, `date_order` or `column`; `choices` has each answer's label."""

    file: str
    option: str
    words: str
    choices: Mapping[str, str]

    def __str__(self) -> str:
        answers = "|".join(self.choices) if self.option != "column" else "NAME"
        return f"{self.words} Say which with --{self.option.replace('_', '-')} {answers}."


class Ambiguous(PluviscopeError):
    """A file cannot be read until its `question` is answered."""

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        self.question = question


@dataclass(frozen=True)
class Answers:
    """The user's word on what files leave open: by option for all files, and by file and option.

    With `hourly`, a table that has several rows a day keeps its hours. A grid is read only within `box`.
    """

    general: Mapping[str, str | None] = field(default_factory=dict)
    by_file: Mapping[tuple[str, str], str] = field(default_factory=dict)
    hourly: bool = False
    box: Box | None = None

    def __post_init__(self) -> None:
        for option, kind, known in (("units", "unit", MM_PER_UNIT), ("date_order", "date order", DATE_ORDERS)):
            if (given := self.general.get(option)) is not None and given not in known:
                raise unknown_name(kind, given, known)

    def applied(self, readings: Readings) -> Readings:
        """Gauges as the answers about whole records leave them."""
        return readings if self.box is None else readings.within(self.box)

    def given(self, file: str, option: str) -> str | None:
        """The answer, if there is one."""
        return self.by_file.get((file, option), self.general.get(option))

    def ask(self, file: str, option: str, words: str, choices: Mapping[str, str]) -> str:
        """The answer; without one, the reading stops."""
        if (answer := self.given(file, option)) is None:
            raise Ambiguous(Question(file, option, words, choices))
        return answer

    def date_order(self, file: str, example: str) -> str:
        """Whether dates that fit either way are day first or month first."""
        return self.ask(file, "date_order", f"In {file}, '{example}' could be day first or month first.", DATE_ORDERS)


@dataclass(frozen=True)
class Place:
    """What is known of a gauge besides its rain. A name may be empty, and a coordinate NaN."""

    id: str
    name: str = ""
    latitude: float = np.nan
    longitude: float = np.nan
    covariates: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Piece:
    """One file's readings of one gauge, in mm. `times` are days, or the ends of hours in UTC, in any order."""

    place: Place
    times: Array
    rain: Array
    file: str
    format: str
    unit: str = "mm"
    flags: tuple[Flag, ...] = ()
    dropped: Mapping[str, int] = field(default_factory=dict)  # how many readings were taken as missing, by reason
    named_by_file: bool = False

    def without(self, doubted: Array, reason: str) -> "Piece":
        """With some readings taken as missing."""
        count = int((doubted & ~np.isnan(self.rain)).sum())
        return replace(self, rain=np.where(doubted, np.nan, self.rain), dropped={**self.dropped, reason: count})

    def converted(self, unit: str, how: str = "") -> "Piece":
        """From the file's own numbers: missing-value codes are taken out, and the rest turned into mm."""
        coded = np.isin(self.rain, [*_MISSING_CODES, _MISSING_CODE_IN_UNIT.get(unit, np.nan)])
        piece = self
        for code in np.unique(self.rain[coded]):
            piece = piece.without(self.rain == code, f"the missing-value code {code:g}")
        return replace(piece, rain=(piece.rain * MM_PER_UNIT[unit]).round(6), unit=f"{unit} {how}".strip())


def stem(file: str) -> str:
    """A file's own name, without its folder and its ending."""
    return re.sub(r"\.[A-Za-z][A-Za-z0-9]{0,3}$", "", PurePosixPath(file).name)


def elevation(value: float | None) -> dict[str, float]:
    """A height as a gauge's covariates, unless it is missing."""
    return {"elevation": float(value)} if value is not None and -500 < value < 9000 else {}


def by_station(table: Table, column: int) -> Iterator[tuple[str, Array]]:
    """Each station's id and rows."""
    codes, ids = pd.factorize(table.text(column))
    limits.check_extent(len(ids))
    if "" in ids:
        raise table.error(int(np.argmax(ids[codes] == "")), "the station is not named. Name it on every row.")
    order = np.argsort(codes, kind="stable")
    yield from zip(ids, np.split(order, np.cumsum(np.bincount(codes))[:-1]), strict=True)


def month_rows(months: Array, *grids: Array) -> list[Array]:
    """The dates of rows of 31 days, and each grid's cells on the days that exist."""
    dates, exists = days_of(months[:, None], np.arange(1, 32))
    return [each[exists] for each in (dates, *grids)]


def runs(marked: Array) -> Sequence[tuple[int, int]]:
    """The first and last index of each stretch of True."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True))


def date_runs(dates: Array) -> list[tuple[np.datetime64, np.datetime64]]:
    """The first and last day of each stretch of days in a row."""
    days = np.unique(dates)
    return [
        (part[0], part[-1]) for part in np.split(days, np.flatnonzero(np.diff(days).astype(int) > 1) + 1) if len(part)
    ]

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
from engine.base.wording import say
from engine.gauges.blanks import MEANINGS
from engine.gauges.formats.dates import days_of
from engine.gauges.formats.text import Table
from engine.gauges.readings import Flag, Readings
from engine.geography.boxes import Box

MM_PER_UNIT = {"mm": 1.0, "tenth-mm": 0.1, "inch": 25.4, "cm": 10.0, "m": 1000.0, "hundredth-inch": 0.254}
DATE_ORDERS = {"dmy": say("Day first"), "mdy": say("Month first")}
UNIT_CHOICES = {"mm": say("Millimetres"), "tenth-mm": say("Tenths of a millimetre"), "inch": say("Inches")}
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
)
_MISSING_CODES += (-99999, -32768, 888.8, 999.9, 999.99, 8888, 8888.8, 9999, 9999.9, 32766, 32767, 88888, 99999)
_NOISE_MM = 0.01  # models and reanalyses give dry days such minute negative values
_MISSING_CODES_IN_UNIT = {"mm": (888, 999), "inch": (99, 99.9, 99.99, 888, 999)}  # in tenths, 999 is ordinary


@dataclass(frozen=True)
class Question:
    """What a file leaves open. `option` is `units`, `date_order`, `column` or `blank`.

    `choices` has each answer's label, and `preview` has the first rows of a text file.
    """

    file: str
    option: str
    words: str
    choices: Mapping[str, str]
    preview: tuple[str, ...] = ()

    def __str__(self) -> str:
        answers = "|".join(self.choices) if self.option != "column" else "NAME"
        rows = "".join(f"\n    {line}" for line in self.preview)
        return f"{self.words} Say which with --{self.option.replace('_', '-')} {answers}." + rows


class Ambiguous(PluviscopeError):
    """A file cannot be read until its `question` is answered."""

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        self.question = question


@dataclass(frozen=True)
class Answers:
    """The user's word on what files leave open: by option for all files, and by file and option.

    A grid is read only within `box`.
    """

    general: Mapping[str, str | None] = field(default_factory=dict)
    by_file: Mapping[tuple[str, str], str] = field(default_factory=dict)
    box: Box | None = None

    def __post_init__(self) -> None:
        kinds = ("units", "unit", MM_PER_UNIT), ("date_order", "date order", DATE_ORDERS), ("blank", "blank", MEANINGS)
        for option, kind, known in kinds:
            if (given := self.general.get(option)) is not None and given not in known:
                raise unknown_name(kind, given, known)

    def applied(self, readings: Readings) -> Readings:
        """Gauges as the answers about whole records leave them."""
        readings = readings if self.box is None else readings.within(self.box)
        return readings.with_blanks(blank) if (blank := self.given("", "blank")) else readings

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
        return self.ask(
            file,
            "date_order",
            say("In {file}, '{example}' could be day first or month first.", file=file, example=example),
            DATE_ORDERS,
        )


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
    """One file's readings of one gauge, in mm. `times` are days, or the times of shorter steps, in any order.

    `unknown` marks the readings that the file says are missing, and does not merely leave blank. Where the rain day of
    shorter steps is not the calendar's, `later_by_hours` is what makes it so.
    """

    place: Place
    times: Array
    rain: Array
    file: str
    format: str
    unit: str = "mm"
    flags: tuple[Flag, ...] = ()
    dropped: Mapping[str, int] = field(default_factory=dict)  # how many readings were taken as missing, by reason
    named_by_file: bool = False
    unknown: Array | None = None
    later_by_hours: int | None = None
    blank: str = ""  # what its gaps mean, where the format says so

    @property
    def daily(self) -> bool:
        """Whether its readings are whole days'."""
        return self.times.dtype == "datetime64[D]"

    def without(self, doubted: Array, reason: str) -> "Piece":
        """With some readings taken as missing."""
        if not doubted.any():
            return self
        dropped = {**self.dropped, reason: self.dropped.get(reason, 0) + int((doubted & ~np.isnan(self.rain)).sum())}
        unknown = doubted if self.unknown is None else doubted | self.unknown
        return replace(self, rain=np.where(doubted, np.nan, self.rain), dropped=dropped, unknown=unknown)

    def without_totals(self, days: Array, who: str) -> "Piece":
        """Without the readings that cover several `days`, which are flagged. The blanks before them are not dry.

        `who` is the service that marked them, if one is known.
        """
        if not (summed := (days > 1.5) & ~np.isnan(self.rain)).any():
            return self
        dates = self.times.astype("datetime64[D]")
        flags = tuple(
            Flag(
                "multi-day-total",
                say("{who} marks {mm:g mm} as a total of several days. It is taken as missing.", who=who, mm=mm)
                if who
                else say("The file marks {mm:g mm} as a total of several days. It is taken as missing.", mm=mm),
                day,
                day,
            )
            for day, mm in zip(dates[summed].tolist(), self.rain[summed], strict=True)
        )
        before = [day - np.arange(min(int(span), 366)) for day, span in zip(dates[summed], days[summed], strict=True)]
        covered = np.isin(dates, np.concatenate(before)) & np.isnan(self.rain)
        mark = (
            say("{who}'s mark for a total of several days", who=who)
            if who
            else say("the file's mark for a total of several days")
        )
        piece = self.without(summed | covered, mark)
        return replace(piece, flags=self.flags + flags)

    def converted(self, unit: str, how: str = "", codes: Sequence[float] = ()) -> "Piece":
        """From the file's own numbers: the usual missing-value `codes` and its own go, and the rest is in mm."""
        coded = np.isin(self.rain, [*_MISSING_CODES, *_MISSING_CODES_IN_UNIT.get(unit, ()), *codes])
        piece = self
        for code in np.unique(self.rain[coded]):
            piece = piece.without(self.rain == code, say("the missing-value code {code:g}", code=code))
        rain = (piece.rain * MM_PER_UNIT[unit]).round(6)
        rain[(rain < 0) & (rain > -_NOISE_MM)] = 0
        return replace(piece, rain=rain, unit=f"{unit} {how}".strip())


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
        raise table.error(int(np.argmax(ids[codes] == "")), say("the station is not named. Name it on every row."))
    order = np.argsort(codes, kind="stable")
    yield from zip(ids, np.split(order, np.cumsum(np.bincount(codes))[:-1]), strict=True)


def month_rows(months: Array, *grids: Array) -> list[Array]:
    """The dates of rows of 31 days, and each grid's cells on the days that exist."""
    dates, exists = days_of(months[:, None], np.arange(1, 32))
    return [each[exists] for each in (dates, *grids)]


def date_runs(dates: Array) -> list[tuple[np.datetime64, np.datetime64]]:
    """The first and last day of each stretch of days in a row."""
    days = np.unique(dates)
    return [
        (part[0], part[-1]) for part in np.split(days, np.flatnonzero(np.diff(days).astype(int) > 1) + 1) if len(part)
    ]

"""The National Hurricane Center's best tracks, for the Atlantic and for the north-east and central Pacific."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from functools import lru_cache
from itertools import islice, repeat
from pathlib import Path
from typing import Any

import numpy as np

from engine.base.errors import PluviscopeError
from engine.base.inputs import InputFile, Unpacker
from engine.base.source import Source
from engine.base.text import decode
from engine.base.wording import say, say_n
from engine.cyclones.tracks import Storm, Tracks
from engine.geography.geometry import unwrap

_ID = re.compile(r"[A-Z]{2}[0-9]{6}")
_ANGLE = re.compile(r"(-?[0-9]{1,3}(?:\.[0-9]*)?) ?([NSEW])")
_STATUS = re.compile(r"[A-Z]{2}")
_WHOLE = re.compile(r"-?[0-9]{1,4}")
_FIELDS = 20  # releases from 2022 on add the radius of the strongest wind
_USED = 7
_NO_WIND = ("", "-99", "-999")
_STRONGEST_KNOTS = 250
_EPOCH = date(1970, 1, 1).toordinal()
_Line = tuple[int, list[str]]
"""Its number, and its first fields followed by the rest in one."""


class _Malformed(Exception):
    """What is wrong with a line."""


def _cell(field: str) -> str:
    return field.strip().strip('"').strip()


@lru_cache(8192)
def _day(field: str) -> int | None:
    with suppress(ValueError):
        if len(cell := _cell(field)) == 8 and cell.isdecimal():
            return date(int(cell[:4]), int(cell[4:6]), int(cell[6:])).toordinal() - _EPOCH
    return None


@lru_cache(256)
def _minute(field: str) -> int | None:
    hour, minute = divmod(int(cell), 100) if len(cell := _cell(field)) <= 4 and cell.isdecimal() else (24, 0)
    return 60 * hour + minute if hour < 24 and minute < 60 else None


def _moment(day: str, time: str) -> int:
    """In minutes from 1970, which an array takes far sooner than dates."""
    if (days := _day(day)) is None or (minutes := _minute(time)) is None:
        text = f"{_cell(day)[:20]}, {_cell(time)[:20]}"
        raise _Malformed(say("'{text}' is not a date and time such as '20050829, 1110'", text=text))
    return 1440 * days + minutes


@lru_cache(8192)
def _angle(field: str, sides: str, most: int) -> float:
    match = _ANGLE.fullmatch(cell := _cell(field).upper())
    if not match or match[2] not in sides or abs(float(match[1])) > most:
        if sides == "NS":
            raise _Malformed(say("'{text}' is not a latitude such as 28.5N", text=cell[:20]))
        raise _Malformed(say("'{text}' is not a longitude such as 28.5E", text=cell[:20]))
    return float(match[1]) * (1 if match[2] == sides[0] else -1)


@lru_cache(256)
def _wind(field: str) -> float:
    if (cell := _cell(field)) in _NO_WIND:
        return math.nan
    if not _WHOLE.fullmatch(cell) or not 0 <= int(cell) <= _STRONGEST_KNOTS:
        raise _Malformed(
            say(
                "'{text}' is not a wind from 0 to {most:d} knots, or -99 for none",
                text=cell[:20],
                most=_STRONGEST_KNOTS,
            )
        )
    return float(cell)


@lru_cache(256)
def _status(field: str) -> str:
    if not _STATUS.fullmatch(cell := _cell(field)):
        raise _Malformed(say("'{text}' is not a status such as TS or HU", text=cell[:20]))
    return cell


def _columns(lines: list[_Line]) -> tuple[list[Any], ...]:
    """Some records' times, status, latitudes, longitudes and winds. Few fields differ, so each is read once."""
    if (fields := min(len(row) + row[-1].count(",") for _, row in lines)) < _FIELDS:
        raise _Malformed(
            say(
                "a record has {fewest:d} fields or more, and this has {fields:d}, so it may be cut off",
                fewest=_FIELDS,
                fields=fields,
            )
        )
    day, time, _, status, north, east, wind, _ = zip(*(row for _, row in lines), strict=True)
    kinds, latitude = list(map(_status, status)), list(map(_angle, north, repeat("NS"), repeat(90)))
    longitude, times = list(map(_angle, east, repeat("EW"), repeat(360))), list(map(_moment, day, time))
    winds = list(map(_wind, wind))
    if times != sorted(times):
        raise _Malformed(say("this record is earlier than the one before"))
    return times, kinds, latitude, longitude, winds


def _heading(cells: list[str]) -> int:
    """How many records it announces."""
    if len(cells) < 3 or not _ID.fullmatch(cells[0]) or not _WHOLE.fullmatch(cells[2]) or int(cells[2]) < 1:
        raise _Malformed(say("a storm's heading, such as 'AL122005, KATRINA, 34,', should be here"))
    return int(cells[2])


def _lines(texts: Iterable[str]) -> Iterator[_Line]:
    """Those that are not blank."""
    for number, text in enumerate(texts, 1):
        row = text.replace(";", ",").replace("\t", ",").split(",", _USED)
        if row[0].isalnum() or any(map(_cell, row[:_USED])):
            yield number, row


def _fault(storm: str, count: int, opened: int, records: list[_Line]) -> tuple[int, str]:
    """The first line that is wrong in a storm whose heading is on the line `opened`, and why."""

    def short(found: int) -> str:
        return say_n(
            "storm {storm} announces {n:d} record on line {line:,} and has {found:d}",
            "storm {storm} announces {n:d} records on line {line:,} and has {found:d}",
            count,
            storm=storm,
            line=opened,
            found=found,
        )

    for k, (number, row) in enumerate(records):
        if _ID.fullmatch(_cell(row[0])):
            return number, short(k)
        try:
            _columns(records[max(k - 1, 0) : k + 1])
        except _Malformed as problem:
            return number, str(problem)
    return records[-1][0] if records else opened, say(
        "the file is cut off, for {reason:words}", reason=short(len(records))
    )


def _refusal(name: str, line: int, problem: str) -> PluviscopeError:
    return PluviscopeError(
        say(
            "{name}, line {line:,}: {problem:words}. Mend the line, or download the HURDAT2 file again.",
            name=name,
            line=line,
            problem=problem,
        )
    )


def _storms(name: str, texts: Iterable[str], seen: set[str]) -> Iterator[Storm]:
    """A storm's records are read together, and one by one only to find a fault."""
    lines = _lines(texts)
    for opened, row in lines:
        heading = list(map(_cell, row))
        try:
            count = _heading(heading)
        except _Malformed as problem:
            raise _refusal(name, opened, str(problem)) from None
        if heading[0] in seen:
            raise _refusal(name, opened, say("storm {storm} is there twice", storm=heading[0]))
        seen.add(heading[0])
        records, columns = list(islice(lines, count)), None
        with suppress(_Malformed):
            columns = _columns(records) if len(records) == count else None
        if columns is None:
            raise _refusal(name, *_fault(heading[0], count, opened, records))
        times, status, latitude, longitude, wind = map(np.array, columns)
        yield Storm(heading[0], heading[1], times.astype("datetime64[m]"), status, latitude, unwrap(longitude), wind)


def read_hurdat2(file: Path | InputFile, source: Source) -> Tracks:
    """A file, or all those of a folder or archive."""
    storms, seen = list[Storm](), set[str]()
    for each in Unpacker().unpack([file]):
        if each.problem:
            raise PluviscopeError(each.problem)
        storms += _storms(each.name, decode(each.name, each.content).lines, seen)
    if not storms:
        raise PluviscopeError(say("{name} holds no storm. Give a HURDAT2 file.", name=file.name))
    return Tracks(tuple(storms), source)

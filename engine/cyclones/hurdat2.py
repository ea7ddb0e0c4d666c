"""The National Hurricane Center's best tracks, for the Atlantic and for the north-east and central Pacific."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from functools import lru_cache
from pathlib import Path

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
_Record = tuple[int, str, float, float, float]


class _Malformed(Exception):
    """What is wrong with a line."""


@lru_cache(8192)
def _cell(field: str) -> str:
    return field.strip().strip('"').strip()


@lru_cache(64)
def _day(cell: str) -> int | None:
    with suppress(ValueError):
        if len(cell) == 8 and cell.isdecimal():
            return date(int(cell[:4]), int(cell[4:6]), int(cell[6:])).toordinal() - _EPOCH
    return None


@lru_cache(256)
def _minute(cell: str) -> int | None:
    hour, minute = divmod(int(cell), 100) if len(cell) <= 4 and cell.isdecimal() else (24, 0)
    return 60 * hour + minute if hour < 24 and minute < 60 else None


def _moment(day: str, time: str) -> int:
    """In minutes from 1970, which an array takes far sooner than dates."""
    if (days := _day(day)) is None or (minutes := _minute(time)) is None:
        raise _Malformed(
            say("'{text}' is not a date and time such as '20050829, 1110'", text=f"{day[:20]}, {time[:20]}")
        )
    return 1440 * days + minutes


@lru_cache(8192)
def _angle(cell: str, sides: str, most: int) -> float:
    match = _ANGLE.fullmatch(cell)
    if not match or match[2] not in sides or abs(float(match[1])) > most:
        if sides == "NS":
            raise _Malformed(say("'{text}' is not a latitude such as 28.5N", text=cell[:20]))
        raise _Malformed(say("'{text}' is not a longitude such as 28.5E", text=cell[:20]))
    return float(match[1]) * (1 if match[2] == sides[0] else -1)


@lru_cache(256)
def _wind(cell: str) -> float:
    if cell in _NO_WIND:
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


def _record(cells: list[str], fields: int) -> _Record:
    if fields < _FIELDS:
        raise _Malformed(
            say(
                "a record has {fewest:d} fields or more, and this has {fields:d}, so it may be cut off",
                fewest=_FIELDS,
                fields=fields,
            )
        )
    if not _STATUS.fullmatch(cells[3]):
        raise _Malformed(say("'{text}' is not a status such as TS or HU", text=cells[3][:20]))
    place = _angle(cells[4].upper(), "NS", 90), _angle(cells[5].upper(), "EW", 360)
    return _moment(cells[0], cells[1]), cells[3], *place, _wind(cells[6])


def _heading(cells: list[str]) -> int:
    """How many records it announces."""
    if len(cells) < 3 or not _ID.fullmatch(cells[0]) or not _WHOLE.fullmatch(cells[2]) or int(cells[2]) < 1:
        raise _Malformed(say("a storm's heading, such as 'AL122005, KATRINA, 34,', should be here"))
    return int(cells[2])


def _storms(name: str, lines: Iterable[str], seen: set[str]) -> Iterator[Storm]:
    heading, records = list[str](), list[_Record]()
    count = opened = number = 0

    def short() -> str:
        return say_n(
            "storm {storm} announces {n:d} record on line {line:,} and has {found:d}",
            "storm {storm} announces {n:d} records on line {line:,} and has {found:d}",
            count,
            storm=heading[0],
            line=opened,
            found=len(records),
        )

    try:
        for number, line in enumerate(lines, 1):
            fields = line.replace(";", ",").replace("\t", ",").split(",", _USED)
            cells = list(map(_cell, fields[:_USED]))
            if not any(cells):
                continue
            if len(records) == count:
                heading, records, count, opened = cells, [], _heading(cells), number
                if cells[0] in seen:
                    raise _Malformed(say("storm {storm} is there twice", storm=cells[0]))
                seen.add(cells[0])
                continue
            if _ID.fullmatch(cells[0]):
                raise _Malformed(short())
            records.append(_record(cells, len(fields) + fields[-1].count(",")))
            if len(records) > 1 and records[-1][0] < records[-2][0]:
                raise _Malformed(say("this record is earlier than the one before"))
            if len(records) == count:
                times, status, latitude, longitude, wind = map(np.array, zip(*records, strict=True))
                yield Storm(
                    heading[0], heading[1], times.astype("datetime64[m]"), status, latitude, unwrap(longitude), wind
                )
        if len(records) < count:
            raise _Malformed(say("the file is cut off, for {reason:words}", reason=short()))
    except _Malformed as problem:
        raise PluviscopeError(
            say(
                "{name}, line {line:,}: {problem:words}. Mend the line, or download the HURDAT2 file again.",
                name=name,
                line=number,
                problem=problem,
            )
        ) from None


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

"""From pieces of records and lists of places to gauges."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from engine.base import limits
from engine.base.arrays import Array, distinct
from engine.base.errors import PluviscopeError, listing
from engine.base.wording import say
from engine.gauges.formats import steps
from engine.gauges.formats.dates import is_monthly, monthly
from engine.gauges.formats.pieces import Piece, Place, date_runs, stem
from engine.gauges.readings import Flag, Gauge, Written

_SAME_MM = 0.051  # two files may round one reading differently


class Gazetteer:
    """The listed places. An id is looked up as it is, then without letter case and leading zeros, then as a name."""

    def __init__(self) -> None:
        self._exact: dict[str, Place] = {}
        self._loose: dict[str, set[str]] = defaultdict(set)

    @staticmethod
    def _key(station: str) -> str:
        return station.removeprefix("GHCND:").casefold().lstrip("0")

    def add(self, places: Iterable[Place]) -> None:
        """A later list mends an earlier one."""
        for place in places:
            if np.isfinite(place.latitude + place.longitude) or place.id not in self._exact:
                self._exact[place.id] = place
            self._loose[self._key(place.id)].add(place.id)
            self._loose[f" {place.name.casefold()}"].add(place.id)

    def find(self, station: str) -> Place | None:
        """The one place that an id stands for."""
        alike = self._loose.get(self._key(station)) or self._loose.get(f" {station.casefold()}") or set()
        return self._exact.get(station) or (self._exact[next(iter(alike))] if len(alike) == 1 else None)

    def placed(self, gauge: Gauge) -> Gauge:
        """A gauge with what the lists say of it, which outranks what its own files say."""
        if (place := self.find(gauge.id)) is None:
            return gauge
        gauge = replace(gauge, name=place.name or gauge.name, covariates={**gauge.covariates, **place.covariates})
        known = np.isfinite(place.latitude + place.longitude)
        return replace(gauge, latitude=place.latitude, longitude=place.longitude) if known else gauge


def check_piece(piece: Piece) -> None:
    """Refuse readings that are not daily, or whose dates cannot be right."""
    if not len(piece.times):
        return
    first, last = (each.astype("datetime64[D]") for each in (piece.times.min(), piece.times.max()))
    if (last - first).astype(int) > limits.MAX_YEARS * 366:
        raise PluviscopeError(
            say(
                "{file} runs from {first:date} to {last:date}, more than {most:d} years. Look for a mistyped year.",
                file=piece.file,
                first=first,
                last=last,
                most=limits.MAX_YEARS,
            )
        )
    if piece.daily and is_monthly(piece.times):
        raise monthly(piece.file)
    if (
        piece.daily
        and len(gaps := np.diff(distinct(piece.times)).astype(int)) > 5
        and gaps.min() >= 3
        and np.ptp(gaps) <= 3
    ):
        raise PluviscopeError(
            say(
                "{file} has a row only every {days:.0f} days. Heavy-rain days need daily totals: export the daily "
                "data.",
                file=piece.file,
                days=np.median(gaps),
            )
        )
    merged = merge_readings([(piece.times, piece.rain)])
    if len(piece.times) > 20 and len(piece.times) > 1.8 * len(merged.times) and len(merged.clashing):
        raise PluviscopeError(
            say(
                "{file} has several rows for most dates. If they are hours, add a 'time' column; if they are of "
                "several gauges, add a 'station' column.",
                file=piece.file,
            )
        )


class Merged(NamedTuple):
    """Distinct times and their readings; and the times with several readings, and with several that disagree."""

    times: Array
    rain: Array
    repeated: Array
    clashing: Array


def merge_readings(parts: Iterable[tuple[Array, Array]]) -> Merged:
    """One reading for each time, from pairs of times and rain. Where readings disagree it is NaN."""
    times, rain = (np.concatenate(each) for each in zip(*parts, strict=True))
    if (times[1:] > times[:-1]).all():
        return Merged(times, rain, times[:0], times[:0])
    once, index = np.unique(times, return_inverse=True)
    low, high = np.full((2, len(once)), np.nan)
    np.fmin.at(low, index, rain)
    np.fmax.at(high, index, rain)
    several, clash = np.bincount(index, ~np.isnan(rain)) > 1, high - low > _SAME_MM
    return Merged(once, np.where(clash, np.nan, high), once[several], once[clash])


def _merged(pieces: Sequence[tuple[Array, Array]], flags: list[Flag]) -> tuple[Array, Array]:
    times, rain, repeated, clashing = merge_readings(pieces)
    within = np.concatenate([merge_readings([piece]).repeated for piece in pieces]) if len(repeated) else repeated
    for found, words in (
        (clashing, say("There are different readings for the same date. None is chosen: they are taken as missing.")),
        (
            np.setdiff1d(within, clashing),
            say("The same date appears twice in one file, with the same reading. It counts once."),
        ),
    ):
        flags += [Flag.over("duplicate-dates", words, a, b) for a, b in date_runs(found.astype("datetime64[D]"))]
    return times, rain


def _in_days(pieces: list[Piece], flags: list[Flag]) -> tuple[Array, Array, Array]:
    """Distinct days, their rain, and the days that are known to be missing."""
    parts = [(piece.times, piece.rain) for piece in pieces if piece.daily]
    unknown = [piece.times[piece.unknown] for piece in pieces if piece.daily and piece.unknown is not None]
    if shorter := [piece for piece in pieces if not piece.daily]:
        readings = _merged([(piece.times, piece.rain) for piece in shorter], flags)
        days, totals, incomplete = steps.summed(*readings, "D", shorter[0].later_by_hours)
        parts, unknown = [*parts, (days, totals)], [*unknown, days[incomplete]]
    days, values = _merged(parts, flags)
    given = [times[~np.isnan(rain)] for times, rain in parts]
    clashing = np.intersect1d(days[np.isnan(values)], np.concatenate(given)) if flags else days[:0]
    return days, values, np.concatenate([*unknown, clashing])


def _gauge(station: str, pieces: list[Piece]) -> Gauge | None:
    flags = list(dict.fromkeys(flag for piece in pieces for flag in piece.flags))
    ends = np.array([end for piece in pieces for end in (piece.times.min(), piece.times.max())], "datetime64[D]")
    limits.check_extent(1, int(np.ptp(ends).astype(int)))
    days, values, unknown = _in_days(pieces, flags)
    if np.isnan(values).all():
        return None
    rain = np.full((days[-1] - days[0]).astype(int) + 1, np.nan)
    rain[(days - days[0]).astype(int)] = values
    places = [piece.place for piece in sorted(pieces, key=lambda p: p.times.max())[::-1]]  # the latest comes first
    where = next((place for place in places if np.isfinite(place.latitude + place.longitude)), places[0])
    covariates = {name: value for place in places[::-1] for name, value in place.covariates.items()}
    name = next((place.name for place in places if place.name), station)
    kind, unit = (" + ".join(dict.fromkeys(getattr(piece, key) for piece in pieces)) for key in ("format", "unit"))
    files = tuple(dict.fromkeys(piece.file for piece in pieces))
    about = where.latitude, where.longitude, covariates, kind, unit, files, tuple(flags)
    return Gauge(
        station, name, days[0], rain, *about, Written(days[0], days[-1], unknown), min(piece.blank for piece in pieces)
    )


def own_id(piece: Piece, gazetteer: Gazetteer) -> str:
    """A file that is named for a gauge and a year or a month, and holds only that, belongs to that gauge.

    One that is named for the year alone belongs to the gauge of its workbook or its folder.
    """
    station = piece.place.id
    if not piece.named_by_file or gazetteer.find(station) is not None:
        return station
    months = (
        np.sort(piece.times)[[0, -1 if piece.daily or len(piece.times) < 2 else -2]].astype("datetime64[M]").astype(str)
    )
    if months[0][:4] != months[1][:4]:
        return station
    month = rf"([-_ .]?{months[0][5:]})?" * (months[0] == months[1])
    rest = re.sub(rf"[-_ .]*(?<!\d){months[0][:4]}{month}(?!\d)", "", station).strip("-_ .")
    return rest or stem(str(PurePosixPath(piece.file).parent)) or "gauge"


def _namesakes_apart(station: str, pieces: list[Piece]) -> dict[str, list[Piece]]:
    """Files that only share their name, in different folders, are different gauges if their readings disagree."""
    namesakes = len(pieces) > 1 and all(piece.named_by_file for piece in pieces)
    if namesakes and len(merge_readings((piece.times, piece.rain) for piece in pieces).clashing) > 10:
        return {piece.file: [replace(piece, place=replace(piece.place, id=piece.file))] for piece in pieces}
    return {station: pieces}


def join(pieces: Iterable[Piece], gazetteer: Gazetteer, notes: list[str]) -> tuple[Gauge, ...]:
    """One gauge for each id, whatever the files and formats. Adds to `notes` what was left out or taken as missing."""
    groups, dropped, spellings = defaultdict(list), Counter[str](), dict[str, str]()
    for piece in pieces:
        dropped.update(piece.dropped)
        if len(piece.times):
            station = own_id(piece, gazetteer)
            listed = gazetteer.find(station)  # ids that stand for one listed place are one gauge, spelt as at first
            groups[spellings.setdefault(listed.id, station) if listed else station].append(piece)
    apart = {key: own for station, each in groups.items() for key, own in _namesakes_apart(station, each).items()}
    found = {station: _gauge(station, each) for station, each in apart.items()}
    if reasons := [
        say("{count:,} with {reason:words}", count=count, reason=reason) for reason, count in dropped.items() if count
    ]:
        notes.append(say("Readings taken as missing: {reasons:wordlist}.", reasons=reasons))
    if any(not piece.daily and piece.later_by_hours is None for each in groups.values() for piece in each):
        notes.append(
            say(
                "Shorter steps were summed to days, midnight to midnight by the file's clock. A day with a gap is "
                "missing."
            )
        )
    if empty := [station for station, gauge in found.items() if gauge is None]:
        notes.append(say("Left out, with no readings: {names:list}.", names=listing(empty)))
    return tuple(map(gazetteer.placed, filter(None, found.values())))

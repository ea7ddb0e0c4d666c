"""From pieces of records and lists of places to gauges."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.base import limits
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, listing
from engine.gauges.formats.dates import is_monthly, monthly
from engine.gauges.formats.pieces import Piece, Place, date_runs
from engine.gauges.formats.services.inmet import rain_days
from engine.gauges.readings import Flag, Gauge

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
    if piece.times.dtype != "datetime64[D]" or not len(piece.times):
        return
    first, last = piece.times.min(), piece.times.max()
    if (last - first).astype(int) > limits.MAX_YEARS * 366:
        raise PluviscopeError(
            f"{piece.file} runs from {first} to {last}, more than {limits.MAX_YEARS} years. Look for a mistyped year."
        )
    if is_monthly(piece.times):
        raise monthly(piece.file)
    merged = merge_readings([(piece.times, piece.rain)])
    if len(piece.times) > 20 and len(piece.times) > 1.8 * len(merged.times) and len(merged.clashing):
        raise PluviscopeError(
            f"{piece.file} has several rows for most days. Sum hourly readings to daily totals; "
            "if the rows are of several gauges, add a 'station' column."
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
    distinct, index = np.unique(times, return_inverse=True)
    low, high = np.full((2, len(distinct)), np.nan)
    if len(distinct) == len(times):
        low[index] = rain
        return Merged(distinct, low, distinct[:0], distinct[:0])
    np.fmin.at(low, index, rain)
    np.fmax.at(high, index, rain)
    several, clash = np.bincount(index, ~np.isnan(rain)) > 1, high - low > _SAME_MM
    return Merged(distinct, np.where(clash, np.nan, high), distinct[several], distinct[clash])


def _merged(pieces: Sequence[tuple[Array, Array]], flags: list[Flag]) -> tuple[Array, Array]:
    times, rain, repeated, clashing = merge_readings(pieces)
    within = np.concatenate([merge_readings([piece]).repeated for piece in pieces]) if len(repeated) else repeated
    for found, words in (
        (clashing, "There are different readings for the same date. None is chosen: they are taken as missing."),
        (
            np.setdiff1d(within, clashing),
            "The same date appears twice in one file, with the same reading. It counts once.",
        ),
    ):
        flags += [Flag.over("duplicate-dates", words, a, b) for a, b in date_runs(found.astype("datetime64[D]"))]
    return times, rain


def _gauge(station: str, pieces: list[Piece]) -> Gauge | None:
    flags = list(dict.fromkeys(flag for piece in pieces for flag in piece.flags))
    hourly = [(piece.times, piece.rain) for piece in pieces if piece.times.dtype != "datetime64[D]"]
    daily = [(piece.times, piece.rain) for piece in pieces if piece.times.dtype == "datetime64[D]"]
    days, values = _merged(daily + ([rain_days(*_merged(hourly, flags))] if hourly else []), flags)
    if np.isnan(values).all():
        return None
    limits.check_extent(1, int((days[-1] - days[0]).astype(int)))
    rain = np.full((days[-1] - days[0]).astype(int) + 1, np.nan)
    rain[(days - days[0]).astype(int)] = values
    places = [piece.place for piece in sorted(pieces, key=lambda p: p.times.max())[::-1]]  # the latest comes first
    where = next((place for place in places if np.isfinite(place.latitude + place.longitude)), places[0])
    covariates = {name: value for place in places[::-1] for name, value in place.covariates.items()}
    name = next((place.name for place in places if place.name), station)
    kind, unit = (" + ".join(dict.fromkeys(getattr(piece, key) for piece in pieces)) for key in ("format", "unit"))
    files = tuple(dict.fromkeys(piece.file for piece in pieces))
    return Gauge(
        station, name, days[0], rain, where.latitude, where.longitude, covariates, kind, unit, files, tuple(flags)
    )


def _own_id(piece: Piece, gazetteer: Gazetteer) -> str:
    """A file that is named for a gauge and a year, and holds only that year, belongs to that gauge."""
    station = piece.place.id
    if piece.named_by_file and gazetteer.find(station) is None:
        years = np.unique(piece.times.astype("datetime64[Y]"))
        if len(years) == 1 and (rest := re.sub(rf"[-_ .]*(?<!\d){years[0]}(?!\d)", "", station).strip("-_ .")):
            station = rest
    return station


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
            station = _own_id(piece, gazetteer)
            listed = gazetteer.find(station)  # ids that stand for one listed place are one gauge, spelt as at first
            groups[spellings.setdefault(listed.id, station) if listed else station].append(piece)
    apart = {key: own for station, each in groups.items() for key, own in _namesakes_apart(station, each).items()}
    found = {station: _gauge(station, each) for station, each in apart.items()}
    if reasons := [f"{count:,} with {reason}" for reason, count in dropped.items() if count]:
        notes.append(f"Readings taken as missing: {'; '.join(reasons)}.")
    if empty := [station for station, gauge in found.items() if gauge is None]:
        notes.append(f"Left out, with no readings: {listing(empty)}.")
    return tuple(map(gazetteer.placed, filter(None, found.values())))

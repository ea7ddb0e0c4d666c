"""Gauges at their own time step, hourly or daily, for the models of rain cells."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from engine.base import limits
from engine.base.arrays import Array, runs
from engine.base.errors import PluviscopeError, listing
from engine.base.source import Source
from engine.base.wording import say
from engine.gauges import blanks
from engine.gauges.formats import steps
from engine.gauges.formats.joining import Gazetteer, merge_readings, own_id
from engine.gauges.formats.pieces import Piece
from engine.gauges.network import possible
from engine.gauges.readings import Gauge, Readings, check_blanks, left_out
from engine.geography.boxes import Box

_LONGEST_DRY_HOURS = 61 * 24


@dataclass(frozen=True, eq=False)
class Records:
    """`rain` is in mm, by gauge and step, over whole days from `start`. Whatever is unknown is NaN."""

    ids: tuple[str, ...]
    latitude: Array
    longitude: Array
    altitude: Array
    start: np.datetime64
    step_hours: int
    rain: Array
    source: Source
    notes: tuple[str, ...]

    @property
    def wet_only(self) -> list[str]:
        """The hourly gauges that have many gaps and almost no zeros."""
        return [station for station, rain in zip(self.ids, self.rain, strict=True) if blanks.wet_only(rain)]

    def dried(self) -> "Records":
        """With the blank hours of those gauges as dry, but for silences of over two months."""
        rain = self.rain.copy()
        for row in rain:
            for first, last in blanks.wet_only(row):
                for start, end in runs(np.isnan(part := row[first : last + 1])):
                    part[start : end + 1] = 0 if end - start < _LONGEST_DRY_HOURS else np.nan
        return replace(
            self,
            rain=rain,
            notes=(*self.notes, say("Blank hours are taken as dry at {names:list}.", names=listing(self.wet_only))),
        )

    def within(self, box: Box | None) -> "Records":
        """The gauges in a box, if one is given."""
        if box is None:
            return self
        if not (kept := box.holds(self.latitude, self.longitude)).any():
            raise PluviscopeError(say("No gauge lies in the box {box}. Give it as south,west,north,east.", box=box))
        parts = {name: getattr(self, name)[kept] for name in ("latitude", "longitude", "altitude", "rain")}
        return replace(self, ids=tuple(compress(self.ids, kept)), **parts)


def _places(gauges: list[Gauge]) -> Array:
    rows = [(g.latitude, g.longitude) if g.placed else (np.nan, np.nan) for g in gauges]
    return np.column_stack([rows, [gauge.covariates.get("elevation", np.nan) for gauge in gauges]]).T


def daily_records(readings: Readings) -> Records:
    """Daily gauges on common days."""
    check_blanks(readings.gauges)
    gauges, notes = list(readings.gauges), (*readings.notes, *map(left_out, readings.skipped))
    rain, (latitude, longitude, altitude) = np.array([g.usable_over(*readings.span) for g in gauges]), _places(gauges)
    return Records(
        tuple(g.id for g in gauges), latitude, longitude, altitude, readings.span[0], 24, rain, readings.source, notes
    )


def hourly_records(pieces: list[Piece], gazetteer: Gazetteer, source: Source, notes: list[str]) -> Records:
    """Pieces with steps of an hour or less, joined by gauge and summed to hours. Readings that clash are missing."""
    groups = defaultdict(list)
    for piece in pieces:
        groups[own_id(piece, gazetteer)].append(piece)
    first = min(piece.times.min() for piece in pieces).astype("datetime64[D]")
    days = int((max(piece.times.max() for piece in pieces).astype("datetime64[D]") - first).astype(int)) + 1
    limits.check_size(say("This hourly record"), 8 * 24 * days * len(groups), 8 * limits.MAX_GAUGE_DAYS)
    rain, gauges = np.full((len(groups), 24 * days), np.nan), []
    for row, (station, own) in zip(rain, groups.items(), strict=True):
        times, values, *_ = merge_readings((piece.times, piece.rain) for piece in own)
        if steps.usual_step(times) < 3600:
            times, values, _ = steps.summed(times, values, "h", 0)
        row[(times.astype("datetime64[h]") - first).astype(int)] = np.where(possible(values), values, np.nan)
        place = own[-1].place
        gauges.append(
            gazetteer.placed(Gauge(station, "", first, np.zeros(1), place.latitude, place.longitude, place.covariates))
        )
    latitude, longitude, altitude = _places(gauges)
    return Records(tuple(groups), latitude, longitude, altitude, first, 1, rain, source, tuple(notes))

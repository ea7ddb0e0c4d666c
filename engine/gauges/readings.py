"""Gauges as they were read: with or without coordinates, each over its own days, before any choice is made."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.base.arrays import DAY, Array, frozen
from engine.base.errors import PluviscopeError, listing, unknown_name
from engine.base.source import Source
from engine.base.wording import say, say_n
from engine.gauges import blanks
from engine.gauges.network import Doubt, Mask, Network, Stations, possible
from engine.geography.boxes import Box

Day = np.datetime64 | date | str

GRID = "grid"
"""The last word of the format of a gauge that is a grid's cell."""


def as_date(day: np.datetime64) -> date:
    """A NumPy day as Python's."""
    return date.fromisoformat(str(day))


@dataclass(frozen=True)
class Flag:
    """Something doubtful, in plain words. It has a first and a last day unless it is about a whole record."""

    kind: str
    message: str
    start: date | None = None
    end: date | None = None

    @classmethod
    def over(cls, kind: str, message: str, start: np.datetime64, end: np.datetime64) -> "Flag":
        """From NumPy's days."""
        return cls(kind, message, as_date(start), as_date(end))


class Written(NamedTuple):
    """The first and last day for which a gauge's files have a row, and the days that they say are missing."""

    first: np.datetime64
    last: np.datetime64
    unknown: Array


@dataclass(frozen=True, eq=False)
class Gauge:
    """One gauge's daily rain in mm from `start`, where NaN is a missing day. Unknown coordinates are NaN.

    `format`, `unit` and `files` say what was understood, and `flags` hold what the files themselves showed.
    `blank` is what the user has said that its gaps mean: `"dry"`, `"missing"`, or nothing yet.
    """

    id: str
    name: str
    start: np.datetime64
    rain: Array
    latitude: float = np.nan
    longitude: float = np.nan
    covariates: Mapping[str, float] = field(default_factory=dict)
    format: str = ""
    unit: str = "mm"
    files: tuple[str, ...] = ()
    flags: tuple[Flag, ...] = ()
    written: Written | None = None
    blank: str = ""

    def __post_init__(self) -> None:
        known = np.flatnonzero(~np.isnan(self.rain))
        if not len(known):
            raise PluviscopeError(say("Gauge {id} has no readings.", id=self.id))
        object.__setattr__(self, "start", np.datetime64(self.start).astype("datetime64[D]") + known[0])
        object.__setattr__(self, "rain", frozen(self.rain[known[0] : known[-1] + 1]))

    @property
    def end(self) -> np.datetime64:
        """The day of the last reading."""
        return self.start + (len(self.rain) - 1) * DAY

    @property
    def usable(self) -> Array:
        """The rain, with NaN for readings that cannot be rain."""
        return self.rain if self._all_possible else np.where(possible(self.rain), self.rain, np.nan)

    @cached_property
    def _all_possible(self) -> bool:
        return bool((possible(self.rain) | np.isnan(self.rain)).all())

    @property
    def placed(self) -> bool:
        """Whether it has coordinates on Earth. 0, 0 stands for none."""
        return abs(self.latitude) <= 90 and -180 <= self.longitude <= 360 and bool(self.latitude or self.longitude)

    def over(self, first: np.datetime64, last: np.datetime64) -> Array:
        """The rain on each day from `first` to `last`."""
        values, offset = np.full(int((last - first).astype(int)) + 1, np.nan), int((self.start - first).astype(int))
        low, high = max(offset, 0), min(offset + len(self.rain), len(values))
        if low < high:
            values[low:high] = self.rain[low - offset : high - offset]
        return values

    def usable_over(self, first: np.datetime64, last: np.datetime64) -> Array:
        """The same, with NaN for readings that cannot be rain."""
        rain = self.over(first, last)
        return rain if self._all_possible else np.where(possible(rain), rain, np.nan)

    @cached_property
    def wet_only(self) -> tuple[Flag, ...]:
        """The stretches that have many gaps and almost no zeros, as when only the wet days were written down."""
        found = []
        for first, last in blanks.wet_only(self.rain):
            first, last = (first + np.flatnonzero(self.rain[first : last + 1] >= 0)[[0, -1]]).tolist()
            part = self.rain[first : last + 1]
            words = say(
                "{blank:.0%} of these days have no entry, and {zeros:.0%} are written as 0. Dry days were probably "
                "left blank. Taken as missing, they make heavy rain seem far too frequent.",
                blank=np.mean(~(part >= 0)),
                zeros=np.mean(part == 0),
            )
            found.append(self.flag("blank-days", words, first, last))
        return tuple(found)

    def _dried(self) -> "Gauge":
        """With its blanks as dry days: in its stretches without zeros, or everywhere if it has none of those."""
        first, last, unknown = self.written or Written(self.start, self.end, np.empty(0, "datetime64[D]"))
        rain = self.over(first, last)
        coded = np.isin(first + np.arange(len(rain)), unknown) | (rain < 0)
        dry = blanks.dry_days(first, rain, coded, blanks.wet_only(rain) or [(0, len(rain) - 1)])
        return replace(self, start=first, rain=np.where(dry, 0, rain), blank="dry")

    def flag(self, kind: str, message: str, first: int, last: int) -> Flag:
        """A flag from one index of `rain` to another."""
        return Flag.over(kind, message, self.start + first * DAY, self.start + last * DAY)


def blank_question(gauges: Iterable[Gauge]) -> str:
    """What to ask about the gauges whose blanks nobody has explained; empty if there are none."""
    if not (asked := [gauge for gauge in gauges if not gauge.blank and gauge.wet_only]):
        return ""
    flags, names = asked[0].wet_only, listing(gauge.name for gauge in asked)
    seen = (
        say(
            "The record of {names:list} has many gaps and almost no zeros, as when only the wet days are written down.",
            names=names,
        )
        if len(asked) > 1
        else say(
            "The record of {name} has many gaps and almost no zeros from {start:date} to {end:date}, as when only "
            "the wet days are written down.",
            name=names,
            start=flags[0].start,
            end=flags[-1].end,
        )
    )
    return f"{seen} " + say("Were the blank days dry, or are they missing?")


def check_blanks(gauges: Iterable[Gauge]) -> None:
    """Refuse to compute from such gauges: the two meanings give very different answers."""
    if question := blank_question(gauges):
        raise PluviscopeError(
            f"{question} " + say("Say which on the Data page, with --blank dry|missing, or with the argument blank.")
        )


def left_out(reason: str) -> str:
    """The note on a file that could not be used."""
    return say("Left out: {reason:words}", reason=reason)


def parse_day(given: Day, last: bool) -> np.datetime64:
    """A day; or the first or last day of a year or month."""
    try:
        when = np.datetime64(given)
        if np.isnat(when) or not 1 <= when.astype("datetime64[Y]").astype(int) + 1970 <= 9999:
            raise ValueError(given)
    except ValueError:
        raise PluviscopeError(say("'{given}' is not a date. Write YYYY, YYYY-MM or YYYY-MM-DD.", given=given)) from None
    following = (when.astype(int) + int(last)).astype(when.dtype)
    return following.astype("datetime64[D]") - int(last) * DAY


def make_mask(station: str, first: Day, last: Day) -> Mask:
    """A mask from one day, month or year to another."""
    start, end = parse_day(first, False), parse_day(last, True)
    if end < start:
        raise PluviscopeError(
            say(
                "The mask of {station} ends on {end:date}, before it starts on {start:date}. Swap the dates.",
                station=station,
                end=end,
                start=start,
            )
        )
    return Mask(station, str(start), str(end))


@dataclass(frozen=True, eq=False)
class Readings:
    """What was read. Every method returns a changed copy.

    Attributes
    ----------
    gauges
        Those with at least one reading.
    source, notes, outline, doubts
        As in a `Network`.
    skipped
        Why each file that was left out could not be used.
    masks
        The periods that have been blanked.
    """

    gauges: tuple[Gauge, ...]
    source: Source = field(default_factory=Source)
    notes: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()
    masks: tuple[Mask, ...] = ()
    outline: Array | None = None
    doubts: tuple[Doubt, ...] = ()

    @classmethod
    def of(cls, network: Network) -> "Readings":
        """A network's gauges."""
        s = network.stations
        gauges = tuple(
            Gauge(s.ids[k], s.names[k], network.start, rain, *place, own, flags=flags, blank="missing")
            for k, rain in enumerate(network.rain)
            if not np.isnan(rain).all()
            for place, flags in [((s.latitude[k], s.longitude[k]), network.marks.get(s.ids[k], ()))]
            for own in [{name: values[k] for name, values in s.covariates.items()}]
        )
        return cls(gauges, network.source, network.notes, (), network.masks, network.outline, network.doubts)

    @cached_property
    def span(self) -> tuple[np.datetime64, np.datetime64]:
        """The first and last day with a reading at any gauge."""
        return min(gauge.start for gauge in self.gauges), max(gauge.end for gauge in self.gauges)

    @property
    def years(self) -> tuple[int, int]:
        """The first and last year with a reading."""
        return as_date(self.span[0]).year, as_date(self.span[1]).year

    def _check_ids(self, ids: Collection[str]) -> None:
        known = [gauge.id for gauge in self.gauges]
        if unknown := [station for station in ids if station not in known]:
            raise unknown_name(say("gauge"), unknown[0], known)

    def located(self, places: Mapping[str, tuple[float, float]]) -> "Readings":
        """With other latitudes and longitudes for some gauges, by id."""
        self._check_ids(places)
        gauges = (
            replace(g, latitude=places[g.id][0], longitude=places[g.id][1]) if g.id in places else g
            for g in self.gauges
        )
        return replace(self, gauges=tuple(gauges))

    def with_blanks(self, meaning: str) -> "Readings":
        """With a blank, a dash or an absent date taken as `"dry"` or as `"missing"`.

        Where some gauges have almost no zeros, the answer is about them: the others write their dry days down.
        """
        if meaning not in blanks.MEANINGS:
            raise unknown_name(say("meaning of a blank"), meaning, blanks.MEANINGS)
        asked = [gauge for gauge in self.gauges if gauge.wet_only]
        if meaning == "missing":
            return replace(self, gauges=tuple(replace(gauge, blank=meaning) for gauge in self.gauges))
        dried = {gauge.id: gauge._dried() for gauge in asked or self.gauges}
        added = sum(int((dried[g.id].rain >= 0).sum() - (g.rain >= 0).sum()) for g in self.gauges if g.id in dried)
        note = say_n(
            "Taken as dry: {n:,} blank day at {names:list}. An empty month in a rainy season is missing.",
            "Taken as dry: {n:,} blank days at {names:list}. An empty month in a rainy season is missing.",
            added,
            names=listing(dried),
        )
        if len(dried) < len(self.gauges):
            note += " " + say("The other gauges write their zeros, so their blanks are missing.")
        gauges = tuple(dried.get(gauge.id) or replace(gauge, blank="missing") for gauge in self.gauges)
        return replace(self, gauges=gauges, notes=(*self.notes, note), masks=()).masked(self.masks)

    def within(self, box: Sequence[float]) -> "Readings":
        """The gauges between a south, a west, a north and an east edge, in degrees."""
        box, placed = Box.of(box), [gauge for gauge in self.gauges if gauge.placed]
        if not placed:
            raise PluviscopeError(
                say("No gauge has coordinates, so none lies in the box. Add a list of stations (--stations FILE).")
            )
        if not (inside := tuple(gauge for gauge in placed if box.holds(gauge.latitude, gauge.longitude))):
            places = np.array([(gauge.latitude, gauge.longitude) for gauge in placed]).round(2)
            raise PluviscopeError(
                say(
                    "No gauge lies in the box {box}. They lie in {extent}, as south,west,north,east.",
                    box=box,
                    extent=Box(*places.min(axis=0), *places.max(axis=0)),
                )
            )
        lost = listing(gauge.id for gauge in self.gauges if not gauge.placed)
        notes = (say("Left out of the box, with no usable coordinates: {lost:list}.", lost=lost),) * bool(lost)
        return replace(self, gauges=inside, notes=self.notes + notes)

    def masked(self, masks: Sequence[Mask]) -> "Readings":
        """With some periods taken as missing. A fit records them."""
        self._check_ids([mask.station for mask in masks])
        gauges = []
        for gauge in self.gauges:
            own, rain = [mask for mask in masks if mask.station == gauge.id], gauge.rain
            for mask in own:
                days = gauge.start + np.arange(len(rain))
                rain = np.where(
                    (days >= parse_day(mask.start, False)) & (days <= parse_day(mask.end, True)), np.nan, rain
                )
            if not np.isnan(rain).all():
                gauges.append(replace(gauge, rain=rain) if own else gauge)
        if not gauges:
            raise PluviscopeError(say("The masks cover every reading. Take one away."))
        return replace(self, gauges=tuple(gauges), masks=(*self.masks, *masks))

    def chosen(
        self, ids: Collection[str] | None = None, first: Day | None = None, last: Day | None = None, complete: float = 0
    ) -> "Readings":
        """Some gauges, from one day, month or year to another, with readings on `complete` percent of those days."""
        self._check_ids(ids or ())
        start = self.span[0] if first is None else max(parse_day(first, False), self.span[0])
        end = self.span[1] if last is None else min(parse_day(last, True), self.span[1])
        if end < start:
            raise PluviscopeError(
                say(
                    "No day lies in that period. The readings run from {first:date} to {last:date}.",
                    first=self.span[0],
                    last=self.span[1],
                )
            )
        gauges = []
        for gauge in self.gauges:
            rain = gauge.over(start, end)
            if (ids is None or gauge.id in ids) and 100 * possible(rain).mean() >= max(complete, 1e-9):
                written = gauge.written and gauge.written._replace(
                    first=max(gauge.written.first, start), last=min(gauge.written.last, end)
                )
                gauges.append(replace(gauge, start=start, rain=rain, written=written))
        if not gauges:
            raise PluviscopeError(
                say(
                    "No chosen gauge has readings on {complete:g}% of the days from {start:date} to {end:date}. Ask "
                    "for less, or choose other years.",
                    complete=complete,
                    start=start,
                    end=end,
                )
            )
        return replace(self, gauges=tuple(gauges))

    def network(self) -> Network:
        """The gauges that have coordinates, on common days. A note names the others."""
        placed, lost = [g for g in self.gauges if g.placed], listing(g.id for g in self.gauges if not g.placed)
        if not placed:
            raise PluviscopeError(
                say(
                    "There are no usable coordinates for {lost:list}. Give a table with the columns station, "
                    "latitude and longitude, in degrees (--stations FILE).",
                    lost=lost,
                )
                + "".join(f" {reason}" for reason in self.skipped[:2])
            )
        check_blanks(placed)
        notes = [*self.notes, *map(left_out, self.skipped[:3])]
        if (more := len(self.skipped) - 3) > 0:
            notes.append(say_n("Left out: {n:d} more file.", "Left out: {n:d} more files.", more))
        notes += [say("Left out, with no usable coordinates: {lost:list}.", lost=lost)] * bool(lost)
        names = dict.fromkeys(name for gauge in placed for name in gauge.covariates)
        covariates = {name: np.array([gauge.covariates.get(name, np.nan) for gauge in placed]) for name in names}
        ids, labels, latitude, longitude = zip(*((g.id, g.name, g.latitude, g.longitude) for g in placed), strict=True)
        stations = Stations(ids, labels, np.array(latitude), np.array(longitude), covariates)
        first, last = min(gauge.start for gauge in placed), max(gauge.end for gauge in placed)
        rain = np.array([gauge.over(first, last) for gauge in placed])
        about = self.source, tuple(notes), self.outline, self.masks, self.doubts
        return Network(stations, first, rain, *about, marks={g.id: g.flags for g in placed if g.flags})

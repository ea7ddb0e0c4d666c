"""Gauges as they were read: with or without coordinates, each over its own days, before any choice is made."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from engine.base.arrays import DAY, Array, frozen
from engine.base.errors import PluviscopeError, listing, unknown_name
from engine.base.source import Source
from engine.gauges.network import Mask, Network, Stations, possible
from engine.geography.boxes import Box

Day = np.datetime64 | date | str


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


@dataclass(frozen=True, eq=False)
class Gauge:
    """One gauge's daily rain in mm from `start`, where NaN is a missing day. Unknown coordinates are NaN.

    `format`, `unit` and `files` say what was understood, and `flags` hold what the files themselves showed.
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

    def __post_init__(self) -> None:
        known = np.flatnonzero(~np.isnan(self.rain))
        if not len(known):
            raise PluviscopeError(f"Gauge {self.id} has no readings.")
        object.__setattr__(self, "start", np.datetime64(self.start).astype("datetime64[D]") + known[0])
        object.__setattr__(self, "rain", frozen(self.rain[known[0] : known[-1] + 1]))

    @property
    def end(self) -> np.datetime64:
        """The day of the last reading."""
        return self.start + (len(self.rain) - 1) * DAY

    @property
    def usable(self) -> Array:
        """The rain, with NaN for readings that cannot be rain."""
        return self.usable_over(self.start, self.end)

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
        return np.where(possible(rain), rain, np.nan)

    def flag(self, kind: str, message: str, first: int, last: int) -> Flag:
        """A flag from one index of `rain` to another."""
        return Flag.over(kind, message, self.start + first * DAY, self.start + last * DAY)


def parse_day(given: Day, last: bool) -> np.datetime64:
    """A day; or the first or last day of a year or month."""
    try:
        when = np.datetime64(given)
        if np.isnat(when) or not 1 <= when.astype("datetime64[Y]").astype(int) + 1970 <= 9999:
            raise ValueError(given)
    except ValueError:
        raise PluviscopeError(f"'{given}' is not a date. Write YYYY, YYYY-MM or YYYY-MM-DD.") from None
    following = (when.astype(int) + int(last)).astype(when.dtype)
    return following.astype("datetime64[D]") - int(last) * DAY


def make_mask(station: str, first: Day, last: Day) -> Mask:
    """A mask from one day, month or year to another."""
    start, end = parse_day(first, False), parse_day(last, True)
    if end < start:
        raise PluviscopeError(f"The mask of {station} ends on {end}, before it starts on {start}. Swap the dates.")
    return Mask(station, str(start), str(end))


@dataclass(frozen=True, eq=False)
class Readings:
    """What was read. Every method returns a changed copy.

    Attributes
    ----------
    gauges
        Those with at least one reading.
    source, notes, outline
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

    @classmethod
    def of(cls, network: Network) -> "Readings":
        """A network's gauges."""
        s = network.stations
        gauges = tuple(
            Gauge(s.ids[k], s.names[k], network.start, rain, s.latitude[k], s.longitude[k], own)
            for k, rain in enumerate(network.rain)
            if not np.isnan(rain).all()
            for own in [{name: values[k] for name, values in s.covariates.items()}]
        )
        return cls(gauges, network.source, network.notes, (), network.masks, network.outline)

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
            raise unknown_name("gauge", unknown[0], known)

    def located(self, places: Mapping[str, tuple[float, float]]) -> "Readings":
        """With other latitudes and longitudes for some gauges, by id."""
        self._check_ids(places)
        gauges = (
            replace(g, latitude=places[g.id][0], longitude=places[g.id][1]) if g.id in places else g
            for g in self.gauges
        )
        return replace(self, gauges=tuple(gauges))

    def within(self, box: Sequence[float]) -> "Readings":
        """The gauges between a south, a west, a north and an east edge, in degrees."""
        box, placed = Box.of(box), [gauge for gauge in self.gauges if gauge.placed]
        if not placed:
            raise PluviscopeError("No gauge has coordinates, so none lies in the box. Give them with --stations FILE.")
        if not (inside := tuple(gauge for gauge in placed if box.holds(gauge.latitude, gauge.longitude))):
            places = np.array([(gauge.latitude, gauge.longitude) for gauge in placed]).round(2)
            raise PluviscopeError(
                f"No gauge lies in the box {box}. They lie in {Box(*places.min(axis=0), *places.max(axis=0))}, "
                "as south,west,north,east."
            )
        lost = listing(gauge.id for gauge in self.gauges if not gauge.placed)
        notes = (f"Left out of the box, with no usable coordinates: {lost}.",) * bool(lost)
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
            raise PluviscopeError("The masks cover every reading. Take one away.")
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
                f"No day lies in that period. The readings run from {self.span[0]} to {self.span[1]}."
            )
        gauges = []
        for gauge in self.gauges:
            rain = gauge.over(start, end)
            if (ids is None or gauge.id in ids) and 100 * possible(rain).mean() >= max(complete, 1e-9):
                gauges.append(replace(gauge, start=start, rain=rain))
        if not gauges:
            raise PluviscopeError(
                f"No chosen gauge has readings on {complete:g}% of the days from {start} to {end}. "
                "Ask for less, or choose other years."
            )
        return replace(self, gauges=tuple(gauges))

    def network(self) -> Network:
        """The gauges that have coordinates, on common days. A note names the others."""
        placed, lost = [g for g in self.gauges if g.placed], listing(g.id for g in self.gauges if not g.placed)
        if not placed:
            raise PluviscopeError(
                f"There are no usable coordinates for {lost}. Give a table with the columns station, latitude and "
                "longitude, in degrees (--stations FILE)." + "".join(f" {reason}" for reason in self.skipped[:2])
            )
        notes = [*self.notes, *(f"Left out: {reason}" for reason in self.skipped[:3])]
        notes += [f"Left out: {len(self.skipped) - 3} more file{'s' * (len(self.skipped) > 4)}."] * (
            len(self.skipped) > 3
        )
        notes += [f"Left out, with no usable coordinates: {lost}."] * bool(lost)
        names = dict.fromkeys(name for gauge in placed for name in gauge.covariates)
        covariates = {name: np.array([gauge.covariates.get(name, np.nan) for gauge in placed]) for name in names}
        ids, labels, latitude, longitude = zip(*((g.id, g.name, g.latitude, g.longitude) for g in placed), strict=True)
        stations = Stations(ids, labels, np.array(latitude), np.array(longitude), covariates)
        first, last = min(gauge.start for gauge in placed), max(gauge.end for gauge in placed)
        rain = np.array([gauge.over(first, last) for gauge in placed])
        return Network(stations, first, rain, self.source, tuple(notes), self.outline, self.masks)

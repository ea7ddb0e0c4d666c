"""A network of daily rain gauges."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from engine.base.arrays import Array, frozen
from engine.base.errors import PluviscopeError, listing
from engine.base.source import Source
from engine.base.wording import say
from engine.geography import geometry

if TYPE_CHECKING:
    from engine.gauges.readings import Flag

HEAVY, MISSING = 1, -1
"""A day's status. Any other day with a reading has 0."""
DEFAULT_THRESHOLD = 20.0

WORLD_RECORD_MM = 1825.0
TOLERANCE_MM = 1e-4
"""Absorbs the float error of a unit conversion in a comparison; it is far below any gauge's resolution."""


def possible(rain: Array) -> Array:
    """Which readings can be a day's rain."""
    return (rain >= 0) & (rain <= WORLD_RECORD_MM)


def reaches(rain: Array, threshold: float) -> Array:
    """Which readings are `threshold` mm or more."""
    if not 0 < threshold < np.inf:
        raise PluviscopeError(
            say("The threshold must be above 0 mm; got {threshold:g}. R20mm uses 20.", threshold=threshold)
        )
    return (rain >= threshold - TOLERANCE_MM) & (rain > 0) & (rain <= WORLD_RECORD_MM)


def day_status(rain: Array, threshold: float) -> Array:
    """`HEAVY`, 0 or `MISSING` for each reading. One that cannot be rain is missing."""
    return np.where(possible(rain), reaches(rain, threshold), np.int8(MISSING))


@dataclass(frozen=True)
class Mask:
    """A gauge's days from `start` to `end`, both written YYYY-MM-DD, that the user wants taken as missing."""

    station: str
    start: str
    end: str
    reason: str = ""

    def __str__(self) -> str:
        if self.reason:
            return say(
                "{station} from {start:date} to {end:date} ({reason})",
                station=self.station,
                start=self.start,
                end=self.end,
                reason=self.reason,
            )
        return say("{station} from {start:date} to {end:date}", station=self.station, start=self.start, end=self.end)


@dataclass(frozen=True)
class Doubt:
    """A reason to distrust the results, in whole sentences. It is shown beside every number that it bears on.

    Attributes
    ----------
    station
        The id of the gauge that it is about. Empty if it is about all of them.
    kind
        Doubts of one kind at several gauges are told together.
    share
        How much of the gauge's record it touches, from 0 to 1.
    """

    message: str
    station: str = ""
    kind: str = ""
    share: float = 1.0


@dataclass(frozen=True, eq=False)
class Stations:
    """The gauges' identifiers, display names, coordinates in degrees, and any other values by lower-case name."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    latitude: Array
    longitude: Array
    covariates: Mapping[str, Array] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.ids or not len(self.ids) == len(self.names) == len(self.latitude) == len(self.longitude):
            raise PluviscopeError("Give one or more stations, each with an id, a name, a latitude and a longitude.")
        if repeated := [name for name, count in Counter(self.ids).items() if count > 1]:
            raise PluviscopeError(
                say("Station {names:list} is listed more than once. Give each its own id.", names=listing(repeated))
            )
        for station, latitude, longitude in zip(self.ids, self.latitude, self.longitude, strict=True):
            try:
                geometry.check_place(latitude, longitude)
            except PluviscopeError as error:
                raise PluviscopeError(say("Station {station}: {error:words}", station=station, error=error)) from None
        object.__setattr__(self, "ids", tuple(map(str, self.ids)))
        object.__setattr__(self, "names", tuple(map(str, self.names)))
        object.__setattr__(self, "latitude", frozen(self.latitude))
        object.__setattr__(self, "longitude", frozen(geometry.unwrap(self.longitude)))
        object.__setattr__(self, "covariates", {name.lower(): frozen(v) for name, v in self.covariates.items()})
        if wrong := [name for name, values in self.covariates.items() if values.shape != (len(self.ids),)]:
            raise PluviscopeError(f"Give one value of {listing(wrong)} for each station.")

    def only(self, kept: Sequence[int]) -> "Stations":
        """The gauges at these indices."""
        ids, names = (tuple(labels[k] for k in kept) for labels in (self.ids, self.names))
        covariates = {name: values[list(kept)] for name, values in self.covariates.items()}
        return Stations(ids, names, self.latitude[list(kept)], self.longitude[list(kept)], covariates)

    def __len__(self) -> int:
        return len(self.ids)

    def distances_from(self, latitude: Array | float, longitude: Array | float) -> Array:
        """Distances in km, with a row for each place and a column for each gauge."""
        return geometry.distances(latitude, longitude, self.latitude, self.longitude)

    @cached_property
    def separation(self) -> Array:
        """Distances between the gauges, in km."""
        return frozen(self.distances_from(self.latitude, self.longitude))

    @cached_property
    def centre(self) -> tuple[float, float]:
        """Latitude and longitude of the gauges' centre."""
        return geometry.centre(self.latitude, self.longitude)

    @property
    def central_gauge(self) -> tuple[float, float]:
        """Those of the gauge nearest to it."""
        central = self.distances_from(*self.centre).argmin()
        return float(self.latitude[central]), float(self.longitude[central])


@dataclass(frozen=True, eq=False)
class Network:
    """Daily rain at a set of gauges.

    Attributes
    ----------
    stations
        The gauges.
    start
        The first day. The days that follow are consecutive.
    rain
        Totals in mm, a row for each gauge and a column for each day. NaN is a missing day.
    source
        Title and credit.
    notes
        What the reader left out or took as missing, in plain words.
    outline
        Longitude and latitude columns of a region to draw, if the data come with one.
    masks
        The periods that the user has blanked.
    doubts
        Warnings that the reader wants shown beside the results. The quality checks add their own.
    marks
        By gauge's id, the flags that its files themselves showed, which no check could find again from the rain.
    """

    stations: Stations
    start: np.datetime64
    rain: Array
    source: Source = field(default_factory=Source)
    notes: tuple[str, ...] = ()
    outline: Array | None = None
    masks: tuple[Mask, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    marks: Mapping[str, tuple["Flag", ...]] = field(default_factory=dict, kw_only=True)
    holds_amounts: ClassVar[bool] = True  # a subclass whose rain only marks the heavy days cannot be checked

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", np.datetime64(self.start).astype("datetime64[D]"))
        object.__setattr__(self, "rain", frozen(self.rain))
        if self.rain.ndim != 2 or len(self.rain) != len(self.stations) or not self.rain.size:
            raise PluviscopeError(
                f"The rain has shape {self.rain.shape}. Give one row for each of the {len(self.stations)} stations "
                "and one column for each day."
            )

    @property
    def dates(self) -> Array:
        """The date of each column of `rain`."""
        return self.start + np.arange(self.rain.shape[1])

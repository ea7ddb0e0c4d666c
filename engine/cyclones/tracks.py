"""Storms as they were tracked."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import DAY, Array, frozen
from engine.base.source import Source

EPOCH = np.datetime64("1970-01-01T00:00")


def day_number(moments: Array | np.datetime64) -> Array:
    """Moments as days from 1970, the models' time."""
    return np.asarray((moments - EPOCH) / DAY)


def moment_of(days: Array | float) -> Array:
    """The inverse of `day_number`, to the minute."""
    return np.round(np.multiply(days, 1440)).astype(np.int64).astype("datetime64[m]")


def year_of(days: Array | float) -> Array:
    """The calendar year of days from 1970."""
    return moment_of(days).astype("datetime64[Y]").astype(int) + 1970


@dataclass(frozen=True, eq=False)
class Storm:
    """One storm's records in order: UTC `times`, `status` such as HU, degrees, and `wind` in knots or NaN."""

    id: str
    name: str
    times: Array
    status: Array
    latitude: Array
    longitude: Array
    wind: Array

    def __post_init__(self) -> None:
        kinds = {"times": "datetime64[m]", "status": "U2", "latitude": "f8", "longitude": "f8", "wind": "f8"}
        for name, kind in kinds.items():
            object.__setattr__(self, name, frozen(getattr(self, name), kind))

    @cached_property
    def ages(self) -> Array:
        """Days from the first record."""
        return frozen((self.times - self.times[0]) / DAY)

    @property
    def peak(self) -> float:
        """The highest wind, in knots; NaN if none is known."""
        return float(np.fmax.reduce(self.wind))

    @property
    def label(self) -> str:
        """Such as Katrina (2005), or the id of one that has no name."""
        name = self.id if self.name.upper() in ("", "UNNAMED") else self.name.title()
        return f"{name} ({self.times[0].astype('datetime64[Y]')})"


@dataclass(frozen=True, eq=False)
class Tracks:
    """A basin's `storms`, in the order in which they formed, and their `source`."""

    storms: tuple[Storm, ...]
    source: Source

    def __post_init__(self) -> None:
        object.__setattr__(self, "storms", tuple(sorted(self.storms, key=lambda storm: storm.times[0])))

    @property
    def span(self) -> tuple[np.datetime64, np.datetime64]:
        """The first and last day of the years in which they formed."""
        first, last = (storm.times[0].astype("datetime64[Y]") for storm in (self.storms[0], self.storms[-1]))
        return first.astype("datetime64[D]"), (last + np.timedelta64(1, "Y")).astype("datetime64[D]") - DAY

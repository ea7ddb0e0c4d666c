"""Rain on a square grid through time, whether simulated or seen by radar."""

import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.source import Source
from engine.base.wording import say
from engine.geography import geometry

MAX_VALUES = 100_000_000
EPOCH = np.datetime64("2000-01-01T00:00:00")
"""When a simulated field begins."""


def places_of(x_km: ArrayLike, y_km: ArrayLike, origin: tuple[float, float]) -> tuple[Array, Array]:
    """The latitudes and longitudes of points so far east and north of an origin: the inverse of `geometry.offsets`."""
    east, north = np.divide(x_km, geometry.EARTH_RADIUS_KM), np.divide(y_km, geometry.EARTH_RADIUS_KM)
    up, tilt = np.sqrt(np.maximum(1 - east**2 - north**2, 0)), math.radians(origin[0])
    latitude = np.arcsin(np.clip(up * math.sin(tilt) + north * math.cos(tilt), -1, 1))
    turn = np.arctan2(east, up * math.cos(tilt) - north * math.sin(tilt))
    return np.degrees(latitude), geometry.unwrap(origin[1] + np.degrees(turn))


@dataclass(frozen=True)
class Lattice:
    """`frames` pictures of `rows` × `columns` square pixels. The middle of the picture is at `centre_km` (x, y)."""

    columns: int = 180
    rows: int = 180
    frames: int = 40
    pixel_km: float = 1.0
    step_minutes: float = 6.0
    centre_km: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        if not all(isinstance(size, Integral) and size > 0 for size in self.shape):
            raise PluviscopeError(f"A field needs a whole number of frames, rows and columns; got {self.shape}.")
        if not (1e-3 <= self.pixel_km <= 1e3 and 1 / 60 <= self.step_minutes <= 1e5):
            raise PluviscopeError(
                say(
                    "A field's pixel must be from 0.001 to 1,000 km, and its step from a second to 100,000 minutes; "
                    "got {km:g} km and {minutes:g} minutes.",
                    km=self.pixel_km,
                    minutes=self.step_minutes,
                )
            )
        if (values := math.prod(map(int, self.shape))) > MAX_VALUES:
            raise PluviscopeError(
                say(
                    "That field would hold {values:,} values; the limit is {limit:,}. Use fewer frames or pixels.",
                    values=values,
                    limit=MAX_VALUES,
                )
            )

    @property
    def shape(self) -> tuple[int, int, int]:
        """Frames, rows and columns."""
        return self.frames, self.rows, self.columns

    @property
    def x(self) -> Array:
        """The columns' centres in km, from west to east."""
        return self.centre_km[0] + self.pixel_km * (np.arange(self.columns) - (self.columns - 1) / 2)

    @property
    def y(self) -> Array:
        """The rows' centres in km, from south to north."""
        return self.centre_km[1] + self.pixel_km * (np.arange(self.rows) - (self.rows - 1) / 2)

    def in_pixels(self, x_km_h: float, y_km_h: float) -> Array:
        """A velocity in pixels a frame."""
        return np.array([x_km_h, y_km_h]) * self.step_minutes / 60 / self.pixel_km

    def pixel_at(self, x_km: float, y_km: float) -> tuple[int, int]:
        """The nearest row and column."""
        return int(np.abs(self.y - y_km).argmin()), int(np.abs(self.x - x_km).argmin())


@dataclass(frozen=True, eq=False)
class Field:
    """`rain` is in mm an hour, by frame, row and column; NaN is missing. Frame 0 is at `start`.

    Rates under `wet_mm_h` count as dry. `origin` is the latitude and longitude of x = y = 0, if the field has a place.
    A simulation keeps its `velocity` in km/h and its `cells`, with a row for each: x, y, semi-major and semi-minor
    axis in pixels, first frame, the frame after its last, and mm an hour. The axes lie at `orientation_deg`.
    """

    rain: Array
    lattice: Lattice
    source: Source
    start: np.datetime64 = EPOCH
    wet_mm_h: float = 0.1
    notes: tuple[str, ...] = ()
    origin: tuple[float, float] | None = None
    velocity: tuple[float, float] = (0.0, 0.0)
    cells: Array | None = None
    orientation_deg: float = 0.0

    def __post_init__(self) -> None:
        self.rain.flags.writeable = False

    @property
    def minutes(self) -> Array:
        """Each frame's time after the first."""
        return self.lattice.step_minutes * np.arange(self.lattice.frames)

    @property
    def times(self) -> Array:
        """Each frame's date and time."""
        return self.start + np.round(60 * self.minutes).astype("timedelta64[s]")

    @property
    def total(self) -> Array:
        """Millimetres by pixel, over the frames that it has."""
        depth = np.nansum(self.rain, axis=0) * self.lattice.step_minutes / 60
        return np.where(np.isnan(self.rain).all(axis=0), np.nan, depth)

    @property
    def wet_share(self) -> Array:
        """By frame, the share of its known pixels that are wet. NaN for a frame that is missing."""
        known = np.isfinite(self.rain).sum(axis=(1, 2))
        return (self.rain >= self.wet_mm_h).sum(axis=(1, 2)) / np.where(known, known, np.nan)

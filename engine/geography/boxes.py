"""A part of the Earth between two parallels and two meridians."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.wording import say

_EDGE = 1e-5  # degrees: a place on the edge is inside, even if it was stored in single precision


class Box(NamedTuple):
    """Edges in degrees. A `west` that is greater than `east` crosses the date line."""

    south: float
    west: float
    north: float
    east: float

    @classmethod
    def of(cls, given: str | Sequence[float]) -> "Box":
        """From four numbers, or from their text with commas between them."""
        try:
            box = cls(*map(float, given.replace("−", "-").split(",") if isinstance(given, str) else given))
        except (TypeError, ValueError):
            raise PluviscopeError(
                say(
                    "Give the box as south,west,north,east in degrees, such as -6,-46,-3,-42; got '{given}'.",
                    given=given,
                )
            ) from None
        if not (-90 <= box.south <= box.north <= 90 and all(-180 <= edge <= 360 for edge in (box.west, box.east))):
            raise PluviscopeError(
                say(
                    "The box {box} is not on Earth. Give south,west,north,east, with the south below the north.",
                    box=box,
                )
            )
        return box

    def holds_latitude(self, latitude: ArrayLike) -> Array:
        """Which latitudes lie between its parallels."""
        return np.greater_equal(latitude, self.south - _EDGE) & np.less_equal(latitude, self.north + _EDGE)

    def holds_longitude(self, longitude: ArrayLike) -> Array:
        """Which longitudes lie between its meridians, whether they run from −180 or from 0."""
        width = self.east - self.west if self.east >= self.west else (self.east - self.west) % 360
        return (np.asarray(longitude, float) - self.west + _EDGE) % 360 <= width + 2 * _EDGE

    def holds(self, latitude: ArrayLike, longitude: ArrayLike) -> Array:
        """Which places lie in it."""
        return self.holds_latitude(latitude) & self.holds_longitude(longitude)

    def __str__(self) -> str:
        return ",".join(f"{edge:g}" for edge in self)

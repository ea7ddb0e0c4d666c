"""The part of the sphere in which storms form, and how much of a kernel lies in it.

Distance is the chord, the straight line through the Earth. Within a chord s of any place lies an area of exactly πs²,
so a kernel of the plane keeps its formula and its integral on the sphere.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.geography import geometry
from engine.geography.geometry import EARTH_RADIUS_KM

WIDEST_SQUARED = (2 * EARTH_RADIUS_KM) ** 2
_MARGIN, _ROUNDING, _STEP = 2.0, 5.0, 1.0  # degrees


def _directions(latitude: Array, longitude: Array) -> Array:
    lat, lon = np.radians(latitude), np.radians(longitude)
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def squared_chords(lat_a: Array, lon_a: Array, lat_b: Array, lon_b: Array) -> Array:
    """In km², with a row for each place a and a column for each place b."""
    return WIDEST_SQUARED / 2 * np.maximum(1 - _directions(lat_a, lon_a).T @ _directions(lat_b, lon_b), 0)


def displaced(latitude: Array, longitude: Array, squared: Array, rng: Generator) -> tuple[Array, Array]:
    """Places at these squared chords from others, in random directions. NaN where the Earth is too small."""
    arc = 2 * np.arcsin(np.sqrt(np.where(squared <= WIDEST_SQUARED, squared / WIDEST_SQUARED, np.nan)))
    lat, bearing = np.radians(latitude), rng.uniform(0, 2 * math.pi, len(squared))
    sine = np.sin(lat) * np.cos(arc) + np.cos(lat) * np.sin(arc) * np.cos(bearing)
    turn = np.arctan2(np.sin(bearing) * np.sin(arc) * np.cos(lat), np.cos(arc) - np.sin(lat) * sine)
    return np.degrees(np.arcsin(np.clip(sine, -1, 1))), longitude + np.degrees(turn)


class Rim(NamedTuple):
    """The window's edge as seen from some places: each piece's `squared` chord, and its `share` of the full turn.

    By Green's theorem, a kernel's mass in the window is the sum of each share times the mass within that chord.
    """

    squared: Array
    share: Array

    def inside(self, within: Array) -> Array:
        """Each place's mass in the window, from the mass `within` each chord."""
        return np.einsum("ij,ij->i", self.share, within)


@dataclass(frozen=True)
class Window:
    """A box of longitudes and latitudes. `east` may be past 180."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, latitude: Array, longitude: Array) -> "Window":
        """The narrowest box of whole 5° that clears every place by 2°."""
        ordered = np.sort(longitude % 360)
        gaps = np.diff(ordered, append=ordered[0] + 360)
        first = float(geometry.unwrap(ordered[(gaps.argmax() + 1) % len(gaps)]))
        west, south = (_ROUNDING * math.floor((low - _MARGIN) / _ROUNDING) for low in (first, latitude.min()))
        highs = first + 360 - gaps.max(), latitude.max()
        east, north = (_ROUNDING * math.ceil((high + _MARGIN) / _ROUNDING) for high in highs)
        return cls(west, max(south, -90.0), min(east, west + 360), min(north, 90.0))

    @property
    def _sines(self) -> tuple[float, float]:
        return math.sin(math.radians(self.south)), math.sin(math.radians(self.north))

    @property
    def area(self) -> float:
        """In km²."""
        return EARTH_RADIUS_KM**2 * math.radians(self.east - self.west) * (self._sines[1] - self._sines[0])

    def holds(self, latitude: Array, longitude: Array) -> Array:
        """Which places lie in it."""
        return (
            (latitude > self.south) & (latitude < self.north) & ((longitude - self.west) % 360 < self.east - self.west)
        )

    def scatter(self, count: int, rng: Generator) -> tuple[Array, Array]:
        """Uniform latitudes and longitudes."""
        return np.degrees(np.arcsin(rng.uniform(*self._sines, count))), rng.uniform(self.west, self.east, count)

    def rim(self, latitude: Array, longitude: Array) -> Rim:
        """The edge as seen from places inside."""
        corners = np.array([[self.south, self.west], [self.north, self.west], [self.north, self.east]])
        corners = np.vstack([corners, [self.south, self.east], corners[0]])
        along = np.append(0, np.abs(np.diff(corners, axis=0)).sum(axis=1).cumsum())
        steps = np.linspace(0, along[-1], 2 * math.ceil(along[-1] / _STEP) + 1)
        lat, lon = (np.interp(steps, along, column) for column in corners.T)
        here, there, turn = (
            np.radians(latitude)[:, None],
            np.radians(lat[::2]),
            np.radians(lon[::2] - longitude[:, None]),
        )
        north = np.cos(here) * np.sin(there) - np.sin(here) * np.cos(there) * np.cos(turn)
        share = (np.diff(np.arctan2(np.cos(there) * np.sin(turn), north)) / (2 * math.pi) + 0.5) % 1 - 0.5
        squared = squared_chords(latitude, longitude, lat[1::2], lon[1::2])
        # The shares add up to 0, not 1, if the window holds the antipode too.
        farthest = np.full(len(latitude), WIDEST_SQUARED)
        return Rim(np.column_stack([squared, farthest]), np.column_stack([share, 1 - share.sum(axis=1)]))

"""Distances and directions on the sphere. Angles are in degrees and lengths in km."""

import math

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.wording import say

EARTH_RADIUS_KM = 6371.0088
KM_PER_DEGREE = math.pi * EARTH_RADIUS_KM / 180


def _unit_vectors(latitude: ArrayLike, longitude: ArrayLike) -> Array:
    lat, lon = np.radians(np.atleast_1d(latitude)), np.radians(np.atleast_1d(longitude))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def distances(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike) -> Array:
    """Great-circle distances, with a row for each place a and a column for each place b."""
    a, b = _unit_vectors(lat_a, lon_a), _unit_vectors(lat_b, lon_b)
    half, step = np.zeros((len(a), len(b))), np.empty((len(a), len(b)))  # half of each chord, worked out in place
    for k in range(3):
        half += np.square(np.subtract.outer(a[:, k] / 2, b[:, k] / 2, out=step), out=step)
    np.arcsin(np.sqrt(np.minimum(half, 1, out=half), out=half), out=half)
    half *= 2 * EARTH_RADIUS_KM
    return half


def nearest(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike, count: int) -> Array:
    """For each place a (row), the indices of its `count` nearest places b, or of all if there are fewer."""
    from scipy.spatial import KDTree

    tree = KDTree(_unit_vectors(lat_b, lon_b))
    return tree.query(_unit_vectors(lat_a, lon_a), range(1, min(count, tree.n) + 1))[1]


def centre(latitude: ArrayLike, longitude: ArrayLike) -> tuple[float, float]:
    """The places' centre of mass as (latitude, longitude); right across the 180th meridian too."""
    x, y, z = _unit_vectors(latitude, longitude).mean(axis=0)
    return math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x))


def offsets(latitude: ArrayLike, longitude: ArrayLike, origin: tuple[float, float]) -> Array:
    """How far north and east of `origin` each place lies, in degrees of arc, as two columns."""
    lat, lon = np.radians(origin)
    north = [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
    east = [-np.sin(lon), np.cos(lon), 0]
    return np.degrees(_unit_vectors(latitude, longitude) @ np.array([north, east]).T)


def unwrap(longitude: ArrayLike, around: float = 0.0) -> Array:
    """The same longitudes, written within 180° of `around`."""
    values = np.asarray(longitude, dtype=float)
    return values - 360 * np.round((values - around) / 360)


def circle(latitude: float, longitude: float, radius_km: float, points: int = 181) -> tuple[Array, Array]:
    """Latitudes and longitudes of a closed ring at one distance from a place."""
    lat, arc = math.radians(latitude), min(radius_km / EARTH_RADIUS_KM, math.pi)
    bearing = np.linspace(0, 2 * math.pi, points)
    sine = math.sin(lat) * math.cos(arc) + math.cos(lat) * math.sin(arc) * np.cos(bearing)
    turn = np.arctan2(np.sin(bearing) * math.sin(arc) * math.cos(lat), math.cos(arc) - math.sin(lat) * sine)
    return np.degrees(np.arcsin(np.clip(sine, -1, 1))), longitude + np.degrees(turn)


def parse_place(text: str) -> tuple[float, ...]:
    """A latitude, a longitude and any values there, parted by commas."""
    try:
        latitude, longitude, *values = map(float, text.split(","))
    except ValueError:
        raise PluviscopeError(
            say("Give a place as its latitude and longitude, such as -3.5,-44.2; got '{text}'.", text=text)
        ) from None
    check_place(latitude, longitude)
    return latitude, longitude, *values


def check_place(latitude: float, longitude: float) -> None:
    """Refuse coordinates that are not on Earth."""
    if not -90 <= latitude <= 90:
        raise PluviscopeError(
            say("Latitude {latitude:g} is not between -90 and 90. Give degrees, negative for south.", latitude=latitude)
        )
    if not -180 <= longitude <= 360:
        raise PluviscopeError(
            say(
                "Longitude {longitude:g} is not between -180 and 360. Give degrees, negative for west.",
                longitude=longitude,
            )
        )

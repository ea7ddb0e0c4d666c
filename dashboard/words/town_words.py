"""A place as people give it: so far in some direction from a town that they know."""

import math

from engine.base.errors import PluviscopeError
from engine.geography import geometry, town_index
from engine.geography.towns import Town, nearest_town

_SIZES = (0, 10_000, 50_000, 250_000, 1_000_000)  # people
_AT_KM, _FARTHEST_KM = 0.5, 300.0
_DIRECTIONS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def direction(bearing: float) -> str:
    """The nearest of eight points of the compass to a bearing in degrees."""
    return _DIRECTIONS[round(bearing / 45) % 8]


def _landmark(latitude: float, longitude: float) -> tuple[Town, float]:
    """A town and its distance. One with ten times the people may be twice as far, unless the place is a town itself."""
    towns = [nearest_town(latitude, longitude, least) for least in _SIZES]
    found = [(town, geometry.distances(latitude, longitude, town.latitude, town.longitude).item()) for town in towns]
    if found[0][1] < _AT_KM:
        return found[0]
    return min(found, key=lambda pair: (pair[1] + 2) / max(pair[0].population, 1000) ** 0.3)


def from_town(latitude: float, longitude: float, wait: bool = True) -> str:
    """Such as "12 km north-east of Bacabal". Empty far from every town, or if their list cannot be made.

    That list takes seconds to make, once. A page will not `wait` for it, and does without until then.
    """
    if not wait and not town_index.is_ready():
        return ""
    try:
        town, km = _landmark(latitude, longitude)
    except PluviscopeError:
        return ""
    if km < _AT_KM:
        return town.name
    ((north, east),) = geometry.offsets(latitude, longitude, (town.latitude, town.longitude))
    way = direction(math.degrees(math.atan2(east, north)))
    return f"{max(km, 1):.0f} km {way} of {town.name}" if km <= _FARTHEST_KM else ""

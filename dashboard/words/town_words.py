"""A place as people give it: so far in some direction from a town that they know."""

import math
from functools import cache

from dashboard.words.language import current_voice, tr, tr_as
from dashboard.words.language.voices import ENGLISH
from engine.base.errors import PluviscopeError
from engine.geography import geometry, town_index
from engine.geography.towns import Town, nearest_town

_SIZES = (0, 10_000, 50_000, 250_000, 1_000_000)  # people
_AT_KM, _FARTHEST_KM = 0.5, 300.0


def _point(bearing: float) -> int:
    return round(bearing / 45) % 8


def direction(bearing: float) -> str:
    """The nearest of eight points of the compass to a bearing in degrees."""
    points = (
        tr("north"),
        tr("north-east"),
        tr("east"),
        tr("south-east"),
        tr("south"),
        tr("south-west"),
        tr("west"),
        tr("north-west"),
    )
    return points[_point(bearing)]


def sides(axis: str) -> str:
    """The letters that follow degrees: those of "NS", or else of "EW"."""
    return tr_as("north and south", "NS") if axis == "NS" else tr_as("east and west", "EW")


@cache
def _countries(locale: str) -> dict[str, str]:
    from babel import Locale

    local = Locale.parse(locale).territories
    return {name: local.get(code, name) for code, name in Locale("en").territories.items()}


def town_area(town: Town) -> str:
    """Its region and country."""
    locale = current_voice().locale
    country = town.country if locale == ENGLISH else _countries(locale).get(town.country, town.country)
    return ", ".join(name for name in dict.fromkeys([town.region, country]) if name and name != town.name)


def _landmark(latitude: float, longitude: float) -> tuple[Town, float]:
    """A town and its distance. One with ten times the people may be twice as far, unless the place is a town itself."""
    towns: list[Town] = []
    for least in _SIZES:
        if not towns or towns[-1].population < least:
            towns.append(nearest_town(latitude, longitude, least))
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
    if km > _FARTHEST_KM:
        return ""
    way = {"km": max(km, 1), "town": town.name}
    return (
        tr("{km:.0f} km north of {town}", **way),
        tr("{km:.0f} km north-east of {town}", **way),
        tr("{km:.0f} km east of {town}", **way),
        tr("{km:.0f} km south-east of {town}", **way),
        tr("{km:.0f} km south of {town}", **way),
        tr("{km:.0f} km south-west of {town}", **way),
        tr("{km:.0f} km west of {town}", **way),
        tr("{km:.0f} km north-west of {town}", **way),
    )[_point(math.degrees(math.atan2(east, north)))]

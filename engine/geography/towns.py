"""Towns by name and by place, from GeoNames, with no download."""

import difflib
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.geography.boxes import Box
from engine.geography.geometry import KM_PER_DEGREE, distances, nearest
from engine.geography.town_index import folded, index

CREDIT = say("Towns: GeoNames (CC BY 4.0).")

Near = tuple[ArrayLike, ArrayLike]
"""The latitude and longitude of a place, or those of many, such as a network's gauges."""

_SAME_REGION_KM = 300
_DISCOUNT = 30  # a town counts as this many times smaller under an alias, or if its words are parted otherwise


@dataclass(frozen=True)
class Town:
    """A town of GeoNames. `region` is its state or province, and is empty where that is not known."""

    name: str
    region: str
    country: str
    latitude: float
    longitude: float
    population: int

    def __str__(self) -> str:
        return ", ".join(dict.fromkeys(filter(None, (self.name, self.region, self.country))))


def _town(row: int) -> Town:
    towns = index()
    region, country, *_codes = towns.areas[towns.area[row]]
    place = float(towns.latitude[row]), float(towns.longitude[row])
    return Town(towns.names[row], region, country, *place, int(towns.population[row]))


def _km(rows: Array, near: Near) -> Array:
    """From each town to the nearest of those places."""
    latitude, longitude = index().latitude[rows], index().longitude[rows]
    return distances(latitude, longitude, *near).min(axis=1)


def _named(name: str, within: list[str]) -> tuple[Array, Array, Array]:
    towns = index()
    (own, own_whole), (other, other_whole) = towns.keys.starting(name), towns.aliases.starting(name)
    rows = np.concatenate([own, towns.alias_town[other]])
    kept = np.ones(len(rows), bool)
    for word in within:
        areas = [
            area
            for area in np.unique(towns.area[rows])
            for region, country, *codes in [map(folded, towns.areas[area])]
            if region.startswith(word) or country.startswith(word) or word in codes
        ]
        kept &= np.isin(towns.area[rows], areas)
    return rows[kept], np.concatenate([own_whole, other_whole])[kept], (np.arange(len(rows)) >= len(own))[kept]


def _matches(query: str) -> tuple[Array, Array, Array]:
    """The rows of the towns whose name starts so, whether that is the whole name, and whether it is an alias.

    What follows a comma is a region or a country, unless it is part of the name. A last word may be one too.
    """
    words = query.split()
    tries = [" ".join(words).split(","), [" ".join(words)], [" ".join(words[:-1]), *words[-1:]]]
    for name, *within in ([folded(part) for part in parts] for parts in tries):
        if name and len((found := _named(name, within))[0]):
            return found
    return np.array([], int), np.array([], bool), np.array([], bool)


def _words(name: str) -> int:
    return len(name.partition(",")[0].replace("-", " ").split())


def find_towns(query: str, near: Near | None = None, most: int = 10) -> list[Town]:
    """The towns that a name may mean, best first. Case and accents are ignored, and the start of a name is enough.

    Parameters
    ----------
    query
        A name, with a region or country after a comma if wanted: ``"Caxias, Portugal"``.
    near
        A latitude and a longitude, or arrays of them. Towns of that region come before others.
    most
        How many to return at most.
    """
    rows, whole, alias = _matches(query)
    respelt = alias.copy()
    respelt[whole] |= np.array([_words(index().names[row]) != _words(query) for row in rows[whole]], bool)
    size = (index().population[rows] + 1.0) / np.where(respelt, _DISCOUNT, 1)
    away = np.zeros(len(rows), bool)
    if near is not None and len(rows):
        latitude, longitude = np.atleast_1d(*near)
        some = slice(None, None, len(latitude) // 50 + 1)
        away = _km(rows, (latitude[some], longitude[some])) > _SAME_REGION_KM
    away |= alias & ~whole  # the start of a foreign spelling says little
    order = np.lexsort((-size, alias & ~whole, ~whole, away))
    return [_town(row) for row in list(dict.fromkeys(rows[order].tolist()))[:most]]


def namesakes(name: str, near: Near) -> list[Town]:
    """The towns of exactly this name, nearest to those places first. A name that no town has is refused."""
    rows, whole, alias = _matches(name)
    if not whole.any():
        close = [_town(row) for row in _spelt_like(name, near)] or find_towns(name, near, 1)
        hint = say("Did you mean {town}?", town=close[0]) if close else say("Give its latitude and longitude instead.")
        raise PluviscopeError(say("No town of 1,000 people or more is named '{name}'.", name=name) + f" {hint}")
    order = np.argsort(_km(rows[whole], near) + _SAME_REGION_KM * alias[whole], kind="stable")
    return [_town(row) for row in dict.fromkeys(rows[whole][order].tolist())]


def _spelt_like(name: str, near: Near) -> list[int]:
    towns, (latitude, longitude) = index(), np.atleast_1d(*near)
    rows = nearest(latitude[:1], longitude[:1], towns.latitude, towns.longitude, 3000)[0]
    keys = {towns.keys[row]: row for row in rows[::-1]}
    return [keys[key] for key in difflib.get_close_matches(folded(name.partition(",")[0]), keys, n=1, cutoff=0.8)]


def towns_in(box: Box, most: int | None = None) -> list[Town]:
    """The towns in a box, largest first."""
    towns = index()
    band = np.flatnonzero(box.holds_latitude(towns.latitude))
    return [_town(row) for row in band[box.holds_longitude(towns.longitude[band])][:most]]


def nearest_town(latitude: float, longitude: float, least_population: int = 0) -> Town:
    """The nearest town of at least that many people, however far it is."""
    towns = index()
    apart = np.abs(towns.latitude[: max(np.count_nonzero(towns.population >= least_population), 1)] - latitude)
    reach = 0.25
    while True:  # no town outside a band of latitudes is nearer than the band's edge
        rows = np.flatnonzero(apart <= reach)
        km = _km(rows, (latitude, longitude))
        if reach > 180 or (len(rows) and km.min() <= reach * KM_PER_DEGREE):
            return _town(rows[km.argmin()])
        reach *= 4

"""Which gauges and which years to take, decided from the inventory before any gauge is downloaded."""

import math
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.limits import MAX_GAUGES
from engine.base.wording import say
from engine.datasets.ghcn.inventory import Inventory
from engine.geography import geometry
from engine.geography.boxes import Box

MOST_GAUGES = 60
NORMAL_YEARS = 30
_LONG_YEARS = 10
_NEARLY_AS_GOOD = 0.9
_ENOUGH_GAUGES = 40
_REACHES_KM = (50, 75, 100, 150, 200, 300, 400)
_NAMED = 3
Years = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Choice:
    """The `gauges` to download, out of the `available` ones that lie in the `box` and span some of the `years`."""

    box: Box
    years: Years
    gauges: Inventory
    available: int


def best_years(start: int, counts: Array) -> Years:
    """The years that gauges share best, from how many of them record in each year from `start`.

    Of the runs of 30 years with 90% of the most gauge-years, it is the latest. Years at either end go if they have
    under half as many gauges as its best. The present year, which is not over, counts only if there is no other.
    """
    past = counts[: max(date.today().year - start, 0)]
    counts = np.trim_zeros(past if past.any() else counts, "b")
    length = min(NORMAL_YEARS, len(counts))
    totals = np.convolve(counts, np.ones(length), "valid")
    # A run that begins or ends in thin years would only be cut short, so it must be as good as the best to count.
    full = np.minimum(counts[: len(totals)], counts[length - 1 :]) >= totals / length / 2
    first = int(np.flatnonzero(totals >= np.where(full, _NEARLY_AS_GOOD, 1 - 1e-9) * totals.max())[-1])
    run = counts[first : first + length]
    kept = start + first + np.flatnonzero(run >= run.max() / 2)
    return int(kept[0]), int(kept[-1])


def at_work(gauges: Inventory) -> tuple[int, Array]:
    """The first year of any, and how many span each year from then on."""
    start, length = int(gauges.first.min()), int(gauges.last.max() - gauges.first.min()) + 2
    opened, closed = (np.bincount(years - start, minlength=length) for years in (gauges.first, gauges.last + 1))
    return start, (opened - closed).cumsum()[:-1]


def shared_years(gauges: Inventory, most: int = MOST_GAUGES) -> Years:
    """The same for listed gauges. Short records have no say beside long ones, nor do more gauges than will be taken."""
    long = gauges.last - gauges.first + 1 >= _LONG_YEARS
    start, counts = at_work(gauges.only(long) if long.sum() >= min(3, len(gauges)) else gauges)
    return best_years(start, np.minimum(counts, most))


def spread(gauges: Inventory, years: Years, most: int) -> Array:
    """The indices of up to `most` gauges with long records, spread evenly.

    The first is the longest record, and of equals the most central. Each next one has the largest product of its
    distance from those already taken and the square of its number of years.
    """
    if len(gauges) <= most:
        return np.arange(len(gauges))

    def distances(latitude: float, longitude: float) -> Array:
        return geometry.distances(latitude, longitude, gauges.latitude, gauges.longitude)[0]

    weight = gauges.years_within(*years).astype(float) ** 2
    taken = [int(np.lexsort([distances(*geometry.centre(gauges.latitude, gauges.longitude)), -weight])[0])]
    apart = np.full(len(gauges), np.inf)
    while len(taken) < most:
        apart = np.minimum(apart, distances(gauges.latitude[taken[-1]], gauges.longitude[taken[-1]]) + 1e-3)
        apart[taken[-1]] = -1
        taken.append(int(np.argmax(apart * weight)))
    return np.sort(taken)


def inside(inventory: Inventory, box: Box) -> Inventory:
    """The gauges in a box."""
    return inventory.only(box.holds(inventory.latitude, inventory.longitude))


def _km_outside(gauges: Inventory, box: Box) -> Array:
    """How far each gauge is from the point of the box that has the nearest latitude and the nearest longitude."""
    west, east = (geometry.unwrap(edge - gauges.longitude) for edge in (box.west, box.east))
    turn = np.radians(np.where(box.holds_longitude(gauges.longitude), 0, np.minimum(np.abs(west), np.abs(east))))
    own, edge = np.radians(gauges.latitude), np.radians(np.clip(gauges.latitude, box.south, box.north))
    haversine = np.sin((own - edge) / 2) ** 2 + np.cos(own) * np.cos(edge) * np.sin(turn / 2) ** 2
    return 2 * geometry.EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


class Nearby(NamedTuple):
    """A gauge outside a box, how far it is from it, and its first and last year."""

    id: str
    name: str
    latitude: float
    longitude: float
    km: float
    first: int
    last: int


def nearest(gauges: Inventory, box: Box) -> list[Nearby]:
    """The few gauges that are nearest to a box, the nearest first."""
    km = _km_outside(gauges, box)
    near = gauges.only(order := np.argsort(km, kind="stable")[:_NAMED])
    labels = near.labels()
    return list(map(Nearby, labels, labels.values(), near.latitude, near.longitude, km[order], near.first, near.last))


def _nearest_words(gauges: Inventory, box: Box) -> str:
    words = "{name} ({id}) at {latitude:.2f}, {longitude:.2f}, {km:,.0f} km away, with {first}–{last}"
    return "; ".join(words.format(**each._asdict()) for each in nearest(gauges, box))


def _nothing_there(inventory: Inventory, box: Box, years: Years) -> PluviscopeError:
    there, then = inside(inventory, box), inventory.only(inventory.years_within(*years) > 0)
    if not len(there):
        return PluviscopeError(
            f"GHCN-Daily has no rain gauge in the box {box}. The nearest are {_nearest_words(inventory, box)}. "
            "Widen the box or move it."
        )
    words = (
        f"No gauge in the box {box} has rain in those years. The {len(there):,} there lie within "
        f"{there.first.min()}–{there.last.max()}, so ask for some of these."
    )
    others = f" The nearest with the years that you asked for are {_nearest_words(then, box)}." if len(then) else ""
    return PluviscopeError(words + others)


def check_request(first: int | None, last: int | None, most: int) -> None:
    """Refuse years and caps that no inventory could meet."""
    for year in (first, last):
        if year is not None and not 1000 <= year <= 9999:
            raise PluviscopeError(say("{year} is not a year. Write it in four digits, such as 1991.", year=year))
    if first is not None and last is not None and last < first:
        raise PluviscopeError(
            say("The last year, {last}, is before the first, {first}. Swap them.", last=last, first=first)
        )
    if not 1 <= most <= MAX_GAUGES:
        raise PluviscopeError(f"Ask for 1 to {MAX_GAUGES:,} gauges; got {most:,}.")


def choose(
    inventory: Inventory, box: Box, first: int | None = None, last: int | None = None, most: int = MOST_GAUGES
) -> Choice:
    """The gauges of a box that span some of the years. If there is none, the error says where and when there are."""
    check_request(first, last, most)
    asked, there = (first or 0, last or 9999), inside(inventory, box)
    if not len(there := there.only(there.years_within(*asked) > 0)):
        raise _nothing_there(inventory, box, asked)
    gauges = there.only(spread(there, asked, most))
    years = max(asked[0], int(gauges.first.min())), min(asked[1], int(gauges.last.max()))
    return Choice(box, years, gauges, len(there))


def _square(latitude: float, longitude: float, reach_km: float) -> Box:
    up = reach_km / geometry.KM_PER_DEGREE
    across = min(up / max(math.cos(math.radians(latitude)), 1e-6), 90)
    west, east = geometry.unwrap([longitude - across, longitude + across]).tolist()
    return Box(*(round(edge, 2) for edge in (max(latitude - up, -90), west, min(latitude + up, 90), east)))


def box_around(inventory: Inventory, latitude: float, longitude: float) -> Box:
    """The smallest square, 100 to 800 km wide, with 40 gauges that share their years; or with as many as any has."""
    boxes, counts = [_square(latitude, longitude, reach) for reach in _REACHES_KM], []
    near = inside(inventory, boxes[-1])
    for box in boxes:
        if len(there := inside(near, box)):
            first, last = shared_years(there)
            counts.append(min(int((2 * there.years_within(first, last) > last - first).sum()), _ENOUGH_GAUGES))
        else:
            counts.append(0)
    return boxes[int(np.argmax(counts))] if any(counts) else boxes[-1]

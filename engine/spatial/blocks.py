"""Places in compact blocks, each with the gauges near it. A large network is carried to a map block by block."""

from collections.abc import Iterator

import numpy as np

from engine.base.arrays import Array
from engine.gauges.network import Stations
from engine.geography import geometry

_TILE = (20, 25)  # rows and columns
PLACES_AT_ONCE = _TILE[0] * _TILE[1]
"""Keeps the working arrays in the processor's cache."""

_WIDEST = 3  # a block has at most this many times the gauges that one place needs


def in_turn(places: int) -> list[slice]:
    """Runs of `PLACES_AT_ONCE`."""
    return [slice(first, first + PLACES_AT_ONCE) for first in range(0, places, PLACES_AT_ONCE)]


def tile_order(rows: int, columns: int) -> Array:
    """A grid's cells, numbered row by row, in an order that keeps each run of `in_turn` close together."""
    row, column = np.divmod(np.arange(rows * columns), columns)
    return np.lexsort((column // _TILE[1], row // _TILE[0]))


def near_blocks(
    stations: Stations, latitude: Array, longitude: Array, count: int, most: int | None = None
) -> Iterator[tuple[Array, Array]]:
    """The indices of each block's places, and of its gauges, at `most` so many, with each place's `count` nearest."""
    if len(latitude) == 1:  # a click needs no tree
        yield np.arange(1), np.sort(stations.distances_from(latitude, longitude)[0].argsort(kind="stable")[:count])
        return
    nearest = geometry.nearest(latitude, longitude, stations.latitude, stations.longitude, count)
    offsets, waiting = geometry.offsets(latitude, longitude, stations.centre), [np.arange(len(nearest))]
    while waiting:
        places = waiting.pop()
        if len(gauges := np.unique(nearest[places])) <= max(most or _WIDEST * count, count):
            yield places, gauges
        else:
            along = offsets[places, np.ptp(offsets[places], axis=0).argmax()]
            waiting += np.array_split(places[np.argsort(along, kind="stable")], 2)

"""A large network is fitted in overlapping blocks. A place takes its answer from those of the gauges near it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Array
from engine.extremes.priors import ExtremesPriors
from engine.extremes.smoothing import designs
from engine.gauges.network import Stations
from engine.geography import geometry
from engine.spatial.blocks import near_blocks

MOST_GAUGES = 220
"""In one block. Each of its own gauges has at least its `_NEAREST` neighbours with it."""

_NEAREST, _BLENDED = 24, 4


def split(stations: Stations) -> tuple[Array, list[Array]]:
    """Each gauge's home block, and each block's gauges."""
    home, members = np.empty(len(stations), int), list[Array]()
    for own, gauges in near_blocks(stations, stations.latitude, stations.longitude, _NEAREST, MOST_GAUGES):
        home[own] = len(members)
        members.append(np.union1d(own, gauges))
    return home, members


def blend(home: Array, distances: Array) -> Iterator[tuple[int, Array, Array]]:
    """Each block that bears on some places, those places' indices, and its weights there, which have no jumps."""
    if not home.any():
        yield 0, np.arange(len(distances)), np.ones(len(distances))
        return
    nearest = np.argpartition(distances, _BLENDED, axis=1)[:, : _BLENDED + 1]
    closeness = 1 / np.maximum(np.take_along_axis(distances, nearest, axis=1), 0.01)
    weights = (closeness[:, :-1] - closeness[:, -1:]) ** 2 + 1e-300
    weights /= weights.sum(axis=1, keepdims=True)
    for block in np.unique(blocks := home[nearest[:, :-1]]):
        total = (weights * (blocks == block)).sum(axis=1)
        if len(places := np.flatnonzero(total > 1e-9)):
            yield int(block), places, total[places]


@dataclass(frozen=True, eq=False)
class Site:
    """A block's gauges, and the terms of their `relief`, which has no columns if terrain is not used."""

    stations: Stations
    relief: Array

    def trends(self, priors: ExtremesPriors, latitude: Array, longitude: Array, heights: Array) -> list[Array]:
        """Each field's trend at places of this relief."""
        offsets = geometry.offsets(latitude, longitude, self.stations.centre)
        return designs(priors, offsets, heights - self.relief.mean(axis=0))

    def own_trends(self, priors: ExtremesPriors) -> list[Array]:
        """The same at the gauges."""
        return self.trends(priors, self.stations.latitude, self.stations.longitude, self.relief)

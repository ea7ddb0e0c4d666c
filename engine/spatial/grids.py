"""The grid on which a network is mapped."""

import math
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Array
from engine.gauges.network import Stations
from engine.geography import geometry
from engine.spatial.neighbours import reach_km


@dataclass(frozen=True, eq=False)
class Grid:
    """The centres of a grid's rows and columns, ascending, in degrees. Longitudes may run past ±180."""

    latitude: Array
    longitude: Array


def covered_box(stations: Stations) -> tuple[float, float, float, float]:
    """West, south, east and north of all that lies within reach of a gauge."""
    margin = reach_km(stations) / geometry.KM_PER_DEGREE
    south, north = max(stations.latitude.min() - margin, -90), min(stations.latitude.max() + margin, 90)
    longitude = geometry.unwrap(stations.longitude, stations.centre[1])
    wide = margin / max(math.cos(math.radians(np.abs(stations.latitude).max())), 0.1)
    return float(longitude.min() - wide), float(south), float(longitude.max() + wide), float(north)


def cell_centres(low: float, high: float, cells: int) -> Array:
    """The centres of equal cells that fill a span."""
    return low + (high - low) * (np.arange(cells) + 0.5) / cells

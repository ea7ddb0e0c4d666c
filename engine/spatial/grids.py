"""The grid on which a network is mapped."""

import math
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Array
from engine.gauges.network import Stations
from engine.geography import coast, geometry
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


def mostly_at_sea(stations: Stations) -> bool:
    """Whether most gauges stand at sea, as buoys or the cells of a grid may. Their maps keep the sea."""
    some = slice(None, None, len(stations) // 25 + 1)
    return bool(np.mean(list(map(coast.at_sea, stations.latitude[some], stations.longitude[some]))) > 0.5)


def sea_cells(stations: Stations, grid: Grid) -> Array:
    """The cells that a map leaves out, by row and column: those whose centre is at sea, unless they hold a gauge."""
    sea = ~coast.on_land(grid.latitude[:, None], grid.longitude)
    if not sea.any() or mostly_at_sea(stations):
        return np.zeros_like(sea)
    east = geometry.unwrap(stations.longitude, float(grid.longitude.mean()))
    rows = np.abs(stations.latitude[:, None] - grid.latitude).argmin(axis=1)
    sea[rows, np.abs(east[:, None] - grid.longitude).argmin(axis=1)] = False
    return sea


def cell_centres(low: float, high: float, cells: int) -> Array:
    """The centres of equal cells that fill a span."""
    return low + (high - low) * (np.arange(cells) + 0.5) / cells

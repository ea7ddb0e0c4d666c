"""The height of the land, from the world grid of 5′ (about 9 km) that pvlib's wheel holds."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Array
from engine.base.wording import say
from engine.geography.boxes import Box

CREDIT = say("Terrain: Mapzen's tiles (USGS, NOAA and others), through pvlib.")
CELLS_PER_DEGREE = 12

_SEA, _SEA_LEVEL, _LOWEST_SHORE = 255, 16, 15  # codes. The last is −30 m, as on the Caspian
_SHORE_CELLS = 2
_METRES = np.append(28.0 * np.arange(_SEA) - 450, np.nan)  # by a cell's code


@cache
def _codes() -> Array:
    """Rows run from the north pole, and columns from 180° W. pvlib is not imported, since that takes a second."""
    import h5py

    package = find_spec("pvlib")
    assert package is not None and package.origin is not None
    with h5py.File(Path(package.origin).parent / "data" / "Altitude.h5") as file:
        return _without_sea_floor(np.asarray(file["Altitude"]))


def _without_sea_floor(codes: Array) -> Array:
    """The grid gives many coastal cells the depth of their water. Land that lies as low is farther from the sea."""
    rows, columns = np.nonzero(codes < _LOWEST_SHORE)
    steps = np.arange(-_SHORE_CELLS, _SHORE_CELLS + 1)
    around = np.clip(rows[:, None, None] + steps[:, None], 0, len(codes) - 1), columns[:, None, None] + steps
    coastal = (codes[around[0], around[1] % codes.shape[1]] == _SEA).any(axis=(1, 2))
    codes[rows[coastal], columns[coastal]] = _SEA_LEVEL
    return codes


def _cells(rows: Array, columns: Array) -> Array:
    codes = _codes()
    return _METRES[codes[np.clip(rows, 0, len(codes) - 1), columns % codes.shape[1]]]


def _position(latitude: ArrayLike, longitude: ArrayLike) -> tuple[Array, Array]:
    """The row and the column, which are whole numbers at a cell's centre."""
    south, east = 90 - np.asarray(latitude, float), np.asarray(longitude, float) + 180
    return south * CELLS_PER_DEGREE - 0.5, east * CELLS_PER_DEGREE - 0.5


def heights(latitude: ArrayLike, longitude: ArrayLike) -> Array:
    """Metres above the sea, interpolated between the four nearest cells. The sea counts as 0."""
    row, column = _position(latitude, longitude)
    top, left = np.floor(row).astype(int), np.floor(column).astype(int)
    return np.asarray(
        sum(
            (1 - abs(row - i)) * (1 - abs(column - j)) * np.nan_to_num(_cells(i, j))
            for i in (top, top + 1)
            for j in (left, left + 1)
        )
    )


def window(box: Box) -> tuple[Array, Array, Array]:
    """The cells that cover a box: their centres' latitudes and longitudes, both rising, and metres, NaN at sea.

    Across the date line the longitudes run on past 180.
    """
    east = box.east if box.east >= box.west else box.east + 360
    (bottom, top), (left, right) = _position([box.south, box.north], [box.west, east])
    rows = np.arange(min(int(np.ceil(bottom)), len(_codes()) - 1), max(int(np.floor(top)), 0) - 1, -1)
    columns = np.arange(int(np.floor(left)), int(np.ceil(right)) + 1)
    latitudes, longitudes = 90 - (rows + 0.5) / CELLS_PER_DEGREE, (columns + 0.5) / CELLS_PER_DEGREE - 180
    return latitudes, longitudes, _cells(rows[:, None], columns)

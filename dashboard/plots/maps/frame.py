"""The map's projection (Web Mercator, in metres) and the grids that are laid on it."""

from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Array
from engine.gauges.network import Stations
from engine.geography import geometry
from engine.heavy_rain.results.maps import DEFAULT_SIZE
from engine.spatial.grids import Grid, cell_centres, covered_box
from engine.spatial.neighbours import reach_km

EARTH_METRES = 6378137.0
_POLE = 85.0
_PIXELS_IN_CELL = 3
_FADES_FROM = 0.45  # of the reach


def project(latitude: ArrayLike, longitude: ArrayLike) -> tuple[Array, Array]:
    """x and y of places. Longitudes past ±180 stay there, so a network on that meridian is drawn in one piece."""
    north = np.arcsinh(np.tan(np.radians(np.clip(latitude, -_POLE, _POLE))))
    return EARTH_METRES * np.radians(longitude), EARTH_METRES * north


def unproject(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    """Latitudes and longitudes of points."""
    return np.degrees(np.arctan(np.sinh(np.divide(y, EARTH_METRES)))), np.degrees(np.divide(x, EARTH_METRES))


class MapFrame:
    """The part of the map that a network covers. Its grid is even in the projection, so no image is ever warped."""

    def __init__(self, stations: Stations, box: tuple[float, float, float, float] | None = None) -> None:
        self.stations = stations
        self.box = west, south, east, north = box or covered_box(stations)
        (left, right), (bottom, top) = project([south, north], [west, east])
        self.bounds = float(left), float(bottom), float(right), float(max(top, bottom + 1e3))
        self.grid, self.fine_grid = self._grid(DEFAULT_SIZE), self._grid(_PIXELS_IN_CELL * DEFAULT_SIZE)

    def _grid(self, cells: int) -> Grid:
        left, bottom, right, top = self.bounds
        return Grid(*unproject(cell_centres(left, right, cells), cell_centres(bottom, top, cells)))

    def project(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Array, Array]:
        """x and y of places, on the network's side of the 180th meridian."""
        return project(latitude, geometry.unwrap(longitude, self.stations.centre[1]))

    @cached_property
    def fade(self) -> Array:
        """By pixel: 0 near the gauges, rising smoothly to 1 at the limit of their reach."""
        fine = self.fine_grid
        row = np.ones_like(fine.longitude)
        far = np.array([self.stations.distances_from(y * row, fine.longitude).min(axis=1) for y in fine.latitude])
        ramp = np.clip((far / reach_km(self.stations) - _FADES_FROM) / (1 - _FADES_FROM), 0, 1)
        return (ramp**2 * (3 - 2 * ramp)).astype(np.float32)

    def pixels(self, cells: Array) -> Array:
        """A layer on `grid`, enlarged bilinearly for display, and NaN out of reach."""
        position = np.clip(cell_centres(0, len(cells), len(self.fade)) - 0.5, 0, len(cells) - 1)
        below = np.minimum(position.astype(int), len(cells) - 2)
        share = (position - below)[:, None]
        for _ in range(2):
            cells = (cells[below] * (1 - share) + cells[below + 1] * share).T
        return np.where(self.fade < 1, cells, np.nan).astype(np.float32, order="C")

    def month_pixels(self, months: Array) -> Array:
        """The same for times of year. They run on past December or January, so that the usual one is in the middle."""
        turn = np.exp(2j * np.pi * months / 12)
        smooth = self.pixels(turn.real) + 1j * self.pixels(turn.imag)
        usual = np.angle(np.nansum(smooth)) % (2 * np.pi)
        return ((usual + np.angle(smooth * np.exp(-1j * usual))) * 6 / np.pi).astype(np.float32)


@lru_cache(maxsize=4)
def frame_of(stations: Stations) -> MapFrame:
    """One frame for all who look at the same gauges."""
    return MapFrame(stations)

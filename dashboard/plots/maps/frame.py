"""The map's projection (Web Mercator, in metres) and the grids that are laid on it."""

from functools import cached_property, lru_cache

import numpy as np
import shapely
from numpy.typing import ArrayLike

from engine.base.arrays import Array
from engine.gauges.network import Stations
from engine.geography import coast, geometry
from engine.spatial.grids import Grid, cell_centres, covered_box, mostly_at_sea
from engine.spatial.map_data import DEFAULT_SIZE
from engine.spatial.neighbours import reach_km

EARTH_METRES = 6378137.0
_POLE = 85.0
_PIXELS_IN_CELL = 3
_RIM = 0.015  # of the width and height, so that the edge of the reach is clear of the frame
_LEAST_MARGIN, _MARGIN = 2.0, 0.65  # in degrees, and in sides of the frame


def project(latitude: ArrayLike, longitude: ArrayLike) -> tuple[Array, Array]:
    """x and y of places. Longitudes past ±180 stay there, so a network on that meridian is drawn in one piece."""
    north = np.arcsinh(np.tan(np.radians(np.clip(latitude, -_POLE, _POLE))))
    return EARTH_METRES * np.radians(longitude), EARTH_METRES * north


def unproject(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    """Latitudes and longitudes of points."""
    return np.degrees(np.arctan(np.sinh(np.divide(y, EARTH_METRES)))), np.degrees(np.divide(x, EARTH_METRES))


def _with_rim(box: coast.Box) -> coast.Box:
    west, south, east, north = box
    wide, tall = _RIM * (east - west), _RIM * (north - south)
    return west - wide, max(south - tall, -90), east + wide, min(north + tall, 90)


class MapFrame:
    """The part of the map that a network covers. Its grid is even in the projection, so no image is ever warped."""

    def __init__(self, stations: Stations, box: coast.Box | None = None) -> None:
        self.stations, self._around_gauges = stations, box is None
        self.box = west, south, east, north = box or _with_rim(covered_box(stations))
        (left, right), (bottom, top) = project([south, north], [west, east])
        self.bounds = float(left), float(bottom), float(right), float(max(top, bottom + 1e3))
        self.grid, self.fine_grid = self._grid(DEFAULT_SIZE), self._grid(_PIXELS_IN_CELL * DEFAULT_SIZE)

    @classmethod
    def of_box(cls, box: coast.Box) -> "MapFrame":
        """A frame with no gauges. West, south, east and north are in degrees, and the east may lie past 180."""
        west, south, east, north = box
        middle = Stations(("",), ("",), np.array([(south + north) / 2]), geometry.unwrap([(west + east) / 2]))
        shift = 360 * round((middle.centre[1] - (west + east) / 2) / 360)
        return cls(middle, (west + shift, south, east + shift, north))

    def _grid(self, cells: int) -> Grid:
        left, bottom, right, top = self.bounds
        return Grid(*unproject(cell_centres(left, right, cells), cell_centres(bottom, top, cells)))

    def project(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Array, Array]:
        """x and y of places, on the network's side of the 180th meridian."""
        return project(latitude, geometry.unwrap(longitude, self.stations.centre[1]))

    @property
    def surroundings(self) -> coast.Box:
        """As far as the map can be panned."""
        west, south, east, north = self.box
        margin = max(_MARGIN * (east - west), _MARGIN * (north - south), _LEAST_MARGIN)
        wide = min(margin / np.cos(np.radians(min(abs(south + north) / 2, 70))), (360 - (east - west)) / 2)
        return float(west - wide), max(south - margin, -_POLE), float(east + wide), min(north + margin, _POLE)

    @cached_property
    def home(self) -> tuple[float, float, float, float]:
        """The left, bottom, right and top of what an untouched map shows: the gauges, and the land in their reach."""
        if not self._around_gauges:
            return self.bounds
        rows, columns = np.nonzero(self.on_land & (self.gauge_km <= reach_km(self.stations)))
        latitude = np.append(self.fine_grid.latitude[rows], self.stations.latitude)
        x, y = self.project(latitude, np.append(self.fine_grid.longitude[columns], self.stations.longitude))
        left, bottom, right, top = self.bounds
        rim = 2 * _RIM * max(right - left, top - bottom)
        return float(x.min() - rim), float(y.min() - rim), float(x.max() + rim), float(y.max() + rim)

    @cached_property
    def gauge_km(self) -> Array:
        """By pixel, the distance to the nearest gauge."""
        row = np.ones_like(self.grid.longitude)
        rows = (self.stations.distances_from(y * row, self.grid.longitude).min(axis=1) for y in self.grid.latitude)
        return self._enlarged(np.array(list(rows)))

    @cached_property
    def offshore(self) -> bool:
        """Whether most gauges are at sea, as buoys or the cells of a grid may be. The sea then masks nothing."""
        return mostly_at_sea(self.stations)

    @cached_property
    def on_land(self) -> Array:
        """By pixel, whether the sea leaves it in view."""
        fine = self.fine_grid
        if self.offshore:
            return np.ones_like(self.gauge_km, bool)
        return np.asarray(~shapely.contains_xy(coast.sea(self.surroundings), fine.longitude, fine.latitude[:, None]))

    def _enlarged(self, cells: Array) -> Array:
        position = np.clip(cell_centres(0, len(cells), len(self.fine_grid.latitude)) - 0.5, 0, len(cells) - 1)
        below = np.minimum(position.astype(int), len(cells) - 2)
        share = (position - below)[:, None]
        for _ in range(2):
            cells = (cells[below] * (1 - share) + cells[below + 1] * share).T
        return cells

    def pixels(self, cells: Array) -> Array:
        """A layer on `grid`, enlarged bilinearly for display. It is NaN from a little beyond the gauges' reach."""
        west, south, east, north = self.box
        beyond = 1.5 * geometry.KM_PER_DEGREE * max(east - west, north - south) / len(self.gauge_km)
        return np.where(self.gauge_km < reach_km(self.stations) + beyond, self._enlarged(cells), np.nan)

    def month_pixels(self, months: Array) -> Array:
        """The same for times of year. They run on past December or January, so that the usual one is in the middle."""
        turn = np.exp(2j * np.pi * months / 12)
        smooth = self.pixels(turn.real) + 1j * self.pixels(turn.imag)
        usual = np.angle(np.nansum(smooth)) % (2 * np.pi)
        return np.asarray((usual + np.angle(smooth * np.exp(-1j * usual))) * 6 / np.pi)


@lru_cache(maxsize=4)
def frame_of(stations: Stations) -> MapFrame:
    """One frame for all who look at the same gauges."""
    return MapFrame(stations)

"""The cells of a grid that lie in a box, chosen from the coordinates alone."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.base import limits
from engine.base.arrays import Array, runs
from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.gauges.formats.pieces import Place
from engine.geography.boxes import Box

_MOSTLY_SEA = 40  # a box may hold this many times the limit of cells, since those without data do not count


@dataclass(frozen=True, eq=False)
class Cells:
    """The `places` are the `kept` ones, row by row, of some `rows` and stretches of `columns`."""

    rows: slice
    columns: tuple[slice, ...]
    kept: Array
    places: tuple[Place, ...]

    @property
    def width(self) -> int:
        """How many values are read for each step."""
        return (self.rows.stop - self.rows.start) * sum(part.stop - part.start for part in self.columns)

    def read(self, window: Callable[[slice, slice], Array]) -> Array:
        """Values by step and place, from a function that gives them by step, row and column."""
        values = np.concatenate([window(self.rows, part) for part in self.columns], axis=2)
        return values.reshape(len(values), -1)[:, self.kept]


def _extent(latitude: Array, longitude: Array) -> Box:
    east = np.unique(longitude[np.isfinite(longitude)].round(2) % 360)
    after = int(np.diff(east, append=east[0] + 360).argmax())  # the widest gap is the outside
    west, east = ((east[k % len(east)] + 180) % 360 - 180 for k in (after + 1, after))
    return Box(round(np.nanmin(latitude), 2), round(west, 2), round(np.nanmax(latitude), 2), round(east, 2))


def too_many_cells(name: str, latitude: Array, longitude: Array) -> limits.TooLarge:
    """The refusal of a grid, or a part of one, that is too large."""
    return limits.TooLarge(
        say(
            "{name} has more than {most:,} cells in {extent}, which is the limit. Cut out a smaller area, or "
            "give the command --box S,W,N,E: its south, west, north and east edges, in degrees.",
            name=name,
            most=limits.MAX_GAUGES,
            extent=_extent(latitude, longitude),
        )
    )


def spot_name(latitude: float, longitude: float) -> str:
    """Such as 4.525S_44.275W."""
    north, east = round(latitude, 4), round(longitude, 4)
    return f"{abs(north):.7g}{'NS'[north < 0]}_{abs(east):.7g}{'EW'[east < 0]}"


def _place(latitude: float, longitude: float) -> Place:
    north, east = round(latitude, 5), round(longitude, 5)
    return Place(spot_name(north, east), "", north if north or east else 1e-9, east)  # 0, 0 would stand for no place


def choose_cells(name: str, latitude: Array, longitude: Array, box: Box | None) -> Cells:
    """From coordinates that broadcast to the grid's rows and columns."""
    on_earth = np.abs(latitude) <= 90, np.abs(longitude) <= 720
    latitude, longitude = np.where(on_earth[0], latitude, np.nan), np.where(on_earth[1], longitude, np.nan)
    if not all(each.any() for each in on_earth):
        raise PluviscopeError(
            say("The coordinates of {name} are not on Earth. Give latitude and longitude in degrees.", name=name)
        )
    north, east = on_earth if box is None else (box.holds_latitude(latitude), box.holds_longitude(longitude))
    if north.shape == east.shape:
        north = east = north & east
    rows, columns = np.flatnonzero(north.any(axis=1)), np.asarray(east.any(axis=0))
    if not (len(rows) and columns.any()):
        raise PluviscopeError(
            say(
                "No cell of {name} has its centre in the box {box}. They lie in {extent}, as south,west,north,east.",
                name=name,
                box=box,
                extent=_extent(latitude, longitude),
            )
        )
    if (north.sum() if north is east else len(rows) * columns.sum()) > _MOSTLY_SEA * limits.MAX_GAUGES:
        raise too_many_cells(name, latitude[north], longitude[east])
    span, shape = slice(int(rows[0]), int(rows[-1]) + 1), np.broadcast_shapes(latitude.shape, longitude.shape)
    north, east, latitude, longitude = (
        np.broadcast_to(each, shape)[span][:, columns].ravel() for each in (north, east, latitude, longitude)
    )
    found: dict[str, tuple[int, Place]] = {}
    for k in np.flatnonzero(north & east).tolist():
        place = _place(float(latitude[k]), (float(longitude[k]) + 180) % 360 - 180)
        found.setdefault(place.id, (k, place))  # a global grid may repeat its first meridian
    kept, places = zip(*found.values(), strict=True)
    return Cells(span, tuple(slice(first, last + 1) for first, last in runs(columns)), np.array(kept), places)


def unproject(name: str, crs: Any, x: Array, y: Array) -> tuple[Array, Array]:
    """Latitudes and longitudes, from coordinates in a pyproj CRS that broadcast to a grid."""
    import pyproj

    if np.broadcast(x, y).size > limits.MAX_COORDINATES:
        raise limits.TooLarge(
            say(
                "{name} is projected, and has over {most:,} cells. Cut out a part.",
                name=name,
                most=limits.MAX_COORDINATES,
            )
        )
    to_degrees = pyproj.Transformer.from_crs(crs, crs.source_crs or crs.geodetic_crs, always_xy=True)
    x, y = np.broadcast_arrays(x, y)
    longitude, latitude = to_degrees.transform(x.copy(), y.copy())
    return latitude, longitude

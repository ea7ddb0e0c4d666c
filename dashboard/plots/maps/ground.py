"""The shapes and the relief of a frame's ground, projected. They need no Bokeh, so they can be made while it loads."""

import base64
import io
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from dashboard.plots.maps import relief
from dashboard.plots.maps.frame import MapFrame, project, unproject
from engine.base.arrays import Array
from engine.geography import coast
from engine.spatial.grids import cell_centres

_FINEST_DETAIL = 2000  # parts of the frame's width
_WIDEST_WITH_RIVERS = 90  # degrees. On a wider map they are clutter, and slow to read
_RELIEF_PIXELS, _RELIEF_IN_DEGREE = 960, 64  # at most


def joined(pieces: Sequence[Array]) -> Array:
    """Many lines or rings as rows of x and y, parted by NaN. As rows of a source they would take seconds to send."""
    gap = np.full((1, 2), np.nan)
    parts = [part for piece in pieces for part in (piece, gap)][:-1]
    return np.ascontiguousarray(np.vstack([np.empty((0, 2)), *parts]).T, dtype=np.float32)


def outlines(frame: MapFrame, shape: shapely.Geometry) -> Array:
    """The lines or rings of a shape in degrees, projected and joined."""
    parts = shapely.transform(shapely.get_parts(shape), lambda p: np.column_stack(project(p[:, 1], p[:, 0])))
    parts = shapely.simplify(parts, (frame.bounds[2] - frame.bounds[0]) / _FINEST_DETAIL, preserve_topology=False)
    parts = shapely.get_parts(parts)
    lines = [*parts[shapely.get_dimensions(parts) == 1], *shapely.get_rings(parts)]
    points, line = shapely.get_coordinates(lines, return_index=True)
    return joined(np.split(points, np.flatnonzero(np.diff(line)) + 1))


def rows(joined_shapes: Sequence[Array], **columns: Any) -> dict[str, Any]:
    """The data of a source with a row for each joined shape."""
    return {"xs": [each[0] for each in joined_shapes], "ys": [each[1] for each in joined_shapes], **columns}


def limits(frame: MapFrame) -> Array:
    """The corners of all that a map can be panned to, as points of a ring."""
    west, south, east, north = frame.surroundings
    return np.column_stack(project([south, south, north, north], [west, east, east, west]))


@lru_cache(maxsize=4)
def shapes(frame: MapFrame) -> dict[str, Array]:
    """The outlines of `water`, `rivers`, `states` and `countries`."""
    box = frame.surroundings
    water = shapely.GeometryCollection([*shapely.get_parts([coast.sea(box), coast.lakes(box)])])
    lines = {"rivers": shapely.LineString(), "states": shapely.LineString()}
    names = [*lines, "countries"] if box[2] - box[0] <= _WIDEST_WITH_RIVERS else ["countries"]
    lines |= {name: shapely.line_merge(coast.lines(name, box)) for name in names}
    return {name: outlines(frame, shape) for name, shape in {"water": water, **lines}.items()}


@lru_cache(maxsize=4)
def relief_picture(frame: MapFrame) -> dict[str, list[Any]]:
    """The data of a source with one image."""
    (left, bottom), _, (right, top), _ = limits(frame)
    box = frame.surroundings
    pixel = max(max(right - left, top - bottom) / _RELIEF_PIXELS, float(project(0, 1)[0]) / _RELIEF_IN_DEGREE)
    x, y = (
        cell_centres(low, high, max(round((high - low) / pixel), 2)) for low, high in ((left, right), (bottom, top))
    )
    relief.sheet(relief.shade(box, *unproject(x, y))).save(file := io.BytesIO(), "png", compress_level=4)
    url = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    return {"url": [url], "x": [left], "y": [top], "w": [right - left], "h": [top - bottom]}

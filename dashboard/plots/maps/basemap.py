"""The ground under every map: relief, sea, lakes, rivers and borders, none of which needs a download.

These are plain Bokeh glyphs, projected here. GeoViews would slowly project each piece again, and cut it at 180°.
"""

import base64
import io
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from bokeh.models import ColumnDataSource, ImageURL, MultiLine, Patches

from dashboard.plots import theme
from dashboard.plots.maps import relief
from dashboard.plots.maps.frame import MapFrame, project, unproject
from engine.base.arrays import Array
from engine.base.wording import say
from engine.geography import coast, terrain, towns
from engine.spatial.grids import cell_centres

CREDIT = say("Relief: Natural Earth, Mapzen · Coasts, rivers, borders: GSHHG · Towns: GeoNames")
"""What is printed on a map."""
CREDITS = (
    say("Coasts, borders and rivers: GSHHG, by Wessel and Smith."),
    say("Shaded relief: Natural Earth."),
    terrain.CREDIT,
    towns.CREDIT,
)
"""The same in full."""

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


def rows(shapes: Sequence[Array], **columns: Any) -> dict[str, Any]:
    """The data of a source with a row for each joined shape."""
    return {"xs": [each[0] for each in shapes], "ys": [each[1] for each in shapes], **columns}


def limits(frame: MapFrame) -> Array:
    """The corners of all that a map can be panned to, as points of a ring."""
    west, south, east, north = frame.surroundings
    return np.column_stack(project([south, south, north, north], [west, east, east, west]))


@lru_cache(maxsize=4)
def _shapes(frame: MapFrame) -> dict[str, Array]:
    box = frame.surroundings
    water = shapely.GeometryCollection([*shapely.get_parts([coast.sea(box), coast.lakes(box)])])
    lines = {"rivers": shapely.LineString(), "states": shapely.LineString()}
    names = [*lines, "countries"] if box[2] - box[0] <= _WIDEST_WITH_RIVERS else ["countries"]
    lines |= {name: shapely.line_merge(coast.lines(name, box)) for name in names}
    return {name: outlines(frame, shape) for name, shape in {"water": water, **lines}.items()}


@lru_cache(maxsize=4)
def _relief(frame: MapFrame) -> dict[str, list[Any]]:
    (left, bottom), _, (right, top), _ = limits(frame)
    box = frame.surroundings
    pixel = max(max(right - left, top - bottom) / _RELIEF_PIXELS, float(project(0, 1)[0]) / _RELIEF_IN_DEGREE)
    x, y = (
        cell_centres(low, high, max(round((high - low) / pixel), 2)) for low, high in ((left, right), (bottom, top))
    )
    relief.sheet(relief.shade(box, *unproject(x, y))).save(file := io.BytesIO(), "png", compress_level=4)
    url = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    return {"url": [url], "x": [left], "y": [top], "w": [right - left], "h": [top - bottom]}


class Ground:
    """The sources of a frame's ground. The maps of one document may share them, and so hold them once."""

    def __init__(self, frame: MapFrame, outline: Array | None = None) -> None:
        shapes = _shapes(frame)
        own = joined([] if outline is None else [np.column_stack(project(outline[:, 1], outline[:, 0]))])
        borders = rows([shapes["states"], shapes["countries"], own], width=[0.7, 1.3, 1.3])
        data = (
            rows([joined([limits(frame)])]),
            _relief(frame),
            rows([shapes["rivers"]]),
            rows([shapes["water"]]),
            borders,
        )
        self._sources = [ColumnDataSource(dict(each), tags=["ground"], syncable=False) for each in data]

    def draw(self, figure: Any) -> None:
        """Add the renderers `land`, `relief`, `rivers`, `water` and `borders`, from the bottom up."""
        shape = {"xs": "xs", "ys": "ys"}
        glyphs = {
            "land": Patches(**shape, fill_color=theme.LAND, line_color=None),  # a theme would paint over a background
            "relief": ImageURL(url="url", x="x", y="y", w="w", h="h"),
            "rivers": MultiLine(**shape, line_color=theme.RIVER, line_width=0.9, line_alpha=0.8),
            "water": Patches(**shape, fill_color=theme.SEA, line_color=theme.SHORE, line_width=0.7),
            "borders": MultiLine(**shape, line_color=theme.BORDER, line_width="width", line_alpha=0.85),
        }
        for (name, glyph), source in zip(glyphs.items(), self._sources, strict=True):
            figure.add_glyph(source, glyph, name=name)


def put_under(figure: Any, name: str, *renderers: Any) -> None:
    """Move renderers to just below the one of that name. Below `relief`, they lie on the land and end at the shore."""
    others = [each for each in figure.renderers if each not in renderers]
    place = [each.name for each in others].index(name)
    figure.renderers = [*others[:place], *renderers, *others[place:]]

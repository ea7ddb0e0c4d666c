"""The sea, lakes, rivers and borders around a network, which need no download.

They are projected here, as plain HoloViews elements: GeoViews would slowly project each piece again, and
cut it at 180°.
"""

from functools import lru_cache

import geopandas
import holoviews as hv
import numpy as np
import shapely

from dashboard.plots import theme
from dashboard.plots.maps.frame import MapFrame, project
from engine.base.arrays import Array
from engine.geography import coast

_FINEST_DETAIL = 1500  # parts of the network's width


def surroundings(frame: MapFrame) -> coast.Box:
    """As far as the map can be panned."""
    west, south, east, north = frame.box
    margin = max(1.5 * (east - west), 1.5 * (north - south), 4)
    wide = min(margin, (360 - (east - west)) / 2)
    return west - wide, max(south - margin, -85), east + wide, min(north + margin, 85)


def _projected(frame: MapFrame, shape: shapely.Geometry) -> geopandas.GeoSeries:
    parts = geopandas.GeoSeries([shape]).explode().transform(lambda p: np.column_stack(project(p[:, 1], p[:, 0])))
    return parts[~parts.is_empty].simplify((frame.bounds[2] - frame.bounds[0]) / _FINEST_DETAIL)


def _points(frame: MapFrame, shape: shapely.Geometry) -> Array:
    """Many lines as one, parted by NaN: a path of many pieces takes seconds to render."""
    points, line = shapely.get_coordinates(_projected(frame, shape), return_index=True)
    return np.insert(points, np.flatnonzero(np.diff(line)) + 1, np.nan, axis=0).astype(np.float32)


def _path(frame: MapFrame, shape: shapely.Geometry, **style: object) -> hv.Path:
    return hv.Path([_points(frame, shape)]).opts(**style)


def borders(frame: MapFrame, shapes: list[shapely.Geometry]) -> Array:
    """The outlines of polygons, as far as the map can be panned."""
    if not shapes:
        return np.empty((0, 2))
    lines = shapely.MultiLineString(list(shapely.get_parts(shapely.boundary(shapes))))
    return _points(frame, shapely.clip_by_rect(lines, *surroundings(frame)))


@lru_cache(maxsize=4)
def land(frame: MapFrame) -> hv.Polygons:
    """What lies under the raster. The page's theme would paint over a plain background colour."""
    ground = geopandas.GeoDataFrame(geometry=_projected(frame, shapely.box(*surroundings(frame))).to_list())
    return hv.Polygons(ground).opts(fill_color=theme.LAND, line_color=None)


@lru_cache(maxsize=4)
def _waters_and_countries(frame: MapFrame) -> tuple[hv.Path | hv.Polygons, ...]:
    box = surroundings(frame)
    elements = [_path(frame, coast.lines("rivers", box), color=theme.RIVER, line_width=0.7, alpha=0.55)]
    water = _projected(frame, shapely.union(coast.sea(box), coast.lakes(box)))
    water = water[water.geom_type == "Polygon"]
    if len(water):
        shapes = geopandas.GeoDataFrame(geometry=[shapely.MultiPolygon(list(water))])
        style = {"fill_color": theme.SEA, "line_color": theme.SHORE, "line_width": 0.6}
        elements.append(hv.Polygons(shapes).opts(**style))
    return *elements, _path(frame, coast.lines("countries", box), color=theme.GREY, line_width=1.1)


def basemap(frame: MapFrame, outline: Array | None) -> list[hv.Path | hv.Polygons]:
    """The elements that lie over the raster, from the bottom up."""
    elements = list(_waters_and_countries(frame))
    if outline is not None:
        elements.append(_path(frame, shapely.LineString(outline), color=theme.INK, line_width=0.9, alpha=0.55))
    return elements

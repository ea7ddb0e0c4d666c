"""The maps' ground for notebooks: HoloViews elements on axes of longitude and latitude."""

from typing import Any

import geoviews as gv
import geoviews.plotting.bokeh
import holoviews as hv
import numpy as np
import shapely
from cartopy.crs import PlateCarree

from dashboard.plots import theme
from dashboard.plots.maps import relief
from dashboard.plots.maps.frame import MapFrame, unproject
from dashboard.plots.maps.ground import joined
from dashboard.plots.maps.lettering import Lettering, town_columns, town_source
from dashboard.plots.maps.map_figure import add_credit
from dashboard.plots.maps.viewport import add_scale_bar
from engine.geography import coast, geometry
from engine.spatial.grids import cell_centres

_RELIEF_PIXELS = 560


def _path(shape: shapely.Geometry, axes: list[hv.Dimension]) -> hv.Path:
    return hv.Path([joined([shapely.get_coordinates(line) for line in shapely.get_parts(shape)]).T], axes)


def _polygon(shape: shapely.Polygon, axes: list[hv.Dimension]) -> dict[Any, Any]:
    holes = [shapely.get_coordinates(ring) for ring in shape.interiors]
    return {tuple(axis.name for axis in axes): shapely.get_coordinates(shape.exterior), "holes": [holes]}


def ground(frame: MapFrame, axes: list[hv.Dimension]) -> list[Any]:
    """Relief, rivers, water and borders, which lie over a layer in this order."""
    box = west, south, east, north = frame.box
    shading = relief.shade(box, cell_centres(south, north, _RELIEF_PIXELS), cell_centres(west, east, _RELIEF_PIXELS))
    hills = hv.RGB(np.asarray(relief.sheet(shading).convert("RGBA")), axes, list("RGBA"), bounds=box)
    waters = [each for each in shapely.get_parts([coast.sea(box), coast.lakes(box)]) if each.area]
    water = {"fill_color": theme.SEA, "fill_alpha": float(not frame.offshore), "line_color": theme.SHORE}
    styled = [
        (_path(coast.lines("rivers", box), axes), {"color": theme.RIVER, "line_width": 0.9}),
        (hv.Polygons([_polygon(each, axes) for each in waters], axes), {**water, "line_width": 0.7}),
        (_path(coast.lines("states", box), axes), {"color": theme.BORDER, "line_width": 0.7}),
        (_path(coast.lines("countries", box), axes), {"color": theme.BORDER, "line_width": 1.3}),
    ]
    return [hills, *(element.opts(backend="bokeh", **style) for element, style in styled)]


def on_the_earth(frame: MapFrame, points: hv.Points) -> hv.Points:
    """The same points for GeoViews, which then projects to degrees whatever a user lays over the map.

    It would cut a map in two at the 180th meridian, so such a one stays plain.
    """
    if max(abs(frame.box[0]), abs(frame.box[2])) > 180:
        return points
    return gv.Points(points, crs=PlateCarree()).opts(backend="bokeh", projection=PlateCarree())


def letter(frame: MapFrame, plot: Any, _element: Any) -> None:
    """A HoloViews hook that adds the towns, the scale bar and the credit, which follow the zoom in the browser."""
    figure, stations, towns = plot.state, frame.stations, town_columns(frame)
    if figure.select_one({"name": "credit"}):  # a hook runs again whenever its plot is updated
        return
    latitude, longitude = unproject(towns["x"], towns["y"])
    lettering = Lettering(figure, town_source({**towns, "x": longitude, "y": latitude}))
    lettering.avoid(geometry.unwrap(stations.longitude, stations.centre[1]), stations.latitude, 9)
    add_scale_bar(figure, in_degrees=True)
    add_credit(figure)

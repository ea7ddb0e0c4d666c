"""A map of where NOAA has gauges, on which a box is dragged: of the world, or of the surroundings of a box."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from bokeh.events import SelectionGeometry, Tap
from bokeh.models import BoxSelectTool, ColumnDataSource, HoverTool, PanTool, ResetTool

from dashboard.plots import theme
from dashboard.plots.maps.frame import MapFrame, project, unproject
from dashboard.plots.maps.map_figure import map_figure
from dashboard.words.language import tr
from engine.base.arrays import Array
from engine.datasets.ghcn.inventory import Inventory
from engine.geography import geometry
from engine.geography.boxes import Box

_WORLD = -180.0, -56.0, 180.0, 76.0
_WIDEST_REGION, _LEAST_MARGIN = 100, 0.5  # degrees
_MOST_DOTS = 9000
_FOUR_BUTTONS = ":host(.bk-inner) { height: 158px !important; }"
_frame = lru_cache(maxsize=4)(MapFrame.of_box)


def _east(box: Box) -> float:
    """Past 180, if the box crosses the date line."""
    return box.east if box.east >= box.west else box.east + 360


def frame_for(box: Box | None) -> MapFrame:
    """A box with room around it; or the world, for none or a very large one."""
    if box is None or (side := max(_east(box) - box.west, box.north - box.south)) > _WIDEST_REGION:
        return _frame(_WORLD)
    room = max(0.3 * side, _LEAST_MARGIN)
    south, north = min(max(box.south - room, -85), 84), max(min(box.north + room, 85), -84)
    return _frame((box.west - room, south, _east(box) + room, north))


def dragged_box(x: list[float], y: list[float]) -> Box:
    """From two corners on the map."""
    (south, north), (west, east) = unproject(sorted(x), sorted(y))
    west, east = (-180, 180) if east - west >= 360 else geometry.unwrap([west, east])
    return Box.of([round(float(edge), 2) for edge in (south, west, north, east)])


@lru_cache(maxsize=4)
def _dots(frame: MapFrame, inventory: Inventory) -> dict[str, Array]:
    """Where there are too many gauges to draw, one stands for all those in a small cell."""
    west, south, east, north = frame.surroundings
    near = Box(south, west, north, east).holds(inventory.latitude, inventory.longitude)
    x, y = frame.project(inventory.latitude[near], inventory.longitude[near])
    cell = (frame.bounds[2] - frame.bounds[0]) / 1000
    while len(x) > _MOST_DOTS:
        kept = np.unique(x // cell * 1e6 + y // cell, return_index=True)[1]
        x, y, cell = x[kept], y[kept], 1.2 * cell
    return {"x": x.astype(np.float32), "y": y.astype(np.float32)}


class GaugeMap:
    """`on_box` gets a box that is dragged, and `on_place` the latitude and longitude of a click."""

    def __init__(
        self, frame: MapFrame, on_box: Callable[[Box], None], on_place: Callable[[float, float], None]
    ) -> None:
        self.frame, self._on_box, self._on_place = frame, on_box, on_place
        self.figure = plot = map_figure(frame, "gauge_map")
        self._inventory: Inventory | None = None
        self._all = ColumnDataSource({"x": [], "y": []}, name="listed_gauges")
        self._chosen = ColumnDataSource({"x": [], "y": [], "name": [], "years": []}, name="chosen_gauges")
        self._box = ColumnDataSource({"left": [], "right": [], "bottom": [], "top": []}, name="chosen_box")
        size = 3 if self.is_world else 5.5
        plot.scatter("x", "y", source=self._all, size=size, color=theme.BLUE, line_color=None, alpha=0.7)
        edges = {edge: edge for edge in self._box.data}
        plot.quad(**edges, source=self._box, color=theme.MARK, fill_alpha=0.03, line_width=2)
        dots = plot.scatter("x", "y", source=self._chosen, size=2 * size, color=theme.ORANGE, line_color=theme.INK)
        dots.level = "overlay"  # above the names of towns
        drag = BoxSelectTool(renderers=[plot.scatter([], [])], description=tr("Drag a box"))
        plot.remove_tools(*plot.select(ResetTool))
        plot.add_tools(drag, HoverTool(renderers=[dots], tooltips="@name, @years", visible=False))
        plot.select(PanTool).visible, plot.toolbar.active_drag = True, drag
        plot.toolbar.stylesheets = [*plot.toolbar.stylesheets, _FOUR_BUTTONS]
        plot.on_event(SelectionGeometry, self._dragged)
        plot.on_event(Tap, self._tapped)

    @property
    def is_world(self) -> bool:
        """Whether it shows the whole Earth."""
        return self.frame.box == _WORLD

    def suits(self, box: Box) -> bool:
        """Whether a box that was dragged on it is large enough to need no closer map."""
        return not self.is_world and _east(box) - box.west > 0.15 * (self.frame.box[2] - self.frame.box[0])

    def _dragged(self, event: SelectionGeometry) -> None:
        if event.final and (shape := event.geometry).get("type") == "rect":
            self._on_box(dragged_box([shape["x0"], shape["x1"]], [shape["y0"], shape["y1"]]))

    def _tapped(self, event: Tap) -> None:
        latitude, longitude = unproject(event.x, event.y)
        self._on_place(float(latitude), float(geometry.unwrap(longitude)))

    def show_listed(self, inventory: Inventory) -> None:
        """Draw where there are gauges."""
        if inventory is not self._inventory:
            self._inventory, self._all.data = inventory, dict(_dots(self.frame, inventory))

    def show_chosen(self, box: Box | None, gauges: Inventory | None) -> None:
        """Draw a box, and the gauges that would be downloaded."""
        edges: dict[str, list[float]] = {edge: [] for edge in self._box.data}
        if box is not None:
            shift = 360 * round((self.frame.stations.centre[1] - (box.west + _east(box)) / 2) / 360)
            x, y = project([box.south, box.north], [box.west + shift, _east(box) + shift])
            edges = {"left": [x[0]], "right": [x[1]], "bottom": [y[0]], "top": [y[1]]}
        self._box.data = edges
        if gauges is None:
            self._chosen.data = {column: [] for column in self._chosen.data}
        else:
            x, y = self.frame.project(gauges.latitude, gauges.longitude)
            years = [f"{first}–{last}" for first, last in zip(gauges.first, gauges.last, strict=True)]
            self._chosen.data = {"x": x, "y": y, "name": list(gauges.labels().values()), "years": years}

"""Towns and other labels. The browser chooses which to show at each zoom, and where: see assets/lettering.js."""

from functools import cache, lru_cache
from typing import Any

import numpy as np
from bokeh.core.properties import field, value
from bokeh.models import ColumnDataSource, CustomJS, Scatter, Text

from dashboard import asset
from dashboard.plots import theme
from dashboard.plots.maps.frame import MapFrame
from engine.base.errors import PluviscopeError
from engine.geography import coast
from engine.geography.boxes import Box
from engine.geography.towns import Town, towns_in

_MOST_WITHIN, _MOST_AROUND = 1500, 400
_FAVOUR = 3  # a town within the frame counts as if it had this many times its people


@cache
def _script() -> str:
    return asset("lettering.js").read_text(encoding="utf-8")


def largest_towns(box: coast.Box, most: int) -> list[Town]:
    """Largest first. If the list of towns cannot be made, a map does without, and the search box says why."""
    west, south, east, north = box
    try:
        return towns_in(Box(south, west, north, east), most)
    except PluviscopeError:
        return []


@lru_cache(maxsize=4)
def town_columns(frame: MapFrame) -> dict[str, Any]:
    """The towns that a frame's maps choose from, weightiest first. The first call may wait for the list to be made."""
    weights = {town: town.population for town in largest_towns(frame.surroundings, _MOST_AROUND)}
    weights |= {town: _FAVOUR * town.population for town in largest_towns(frame.box, _MOST_WITHIN)}
    towns = sorted(weights, key=lambda town: -weights[town])
    x, y = frame.project([town.latitude for town in towns], [town.longitude for town in towns])
    weight = np.array([weights[town] for town in towns], np.int32)
    return {"x": x.astype("f4"), "y": y.astype("f4"), "name": [town.name for town in towns], "weight": weight}


def town_source(columns: dict[str, Any] | None = None) -> ColumnDataSource:
    """A source for such columns. The maps of one document may share it."""
    return ColumnDataSource(dict(columns or {"x": [], "y": [], "name": [], "weight": []}), name="towns")


class Lettering:
    """Adds the renderers `town_dots`, `town_halos` and `town_names`. They are on the overlay, above all else."""

    def __init__(self, figure: Any, towns: ColumnDataSource) -> None:
        self._figure, self.towns = figure, towns
        self._place = CustomJS(args={"plot": figure, "towns": towns}, code=_script())
        figure.hold_render = True  # until the script has run, since any paint before that would be wasted
        shown = self._shown("names")
        dots = Scatter(x="x", y="y", size="dot", fill_color=theme.INK, line_color="white", line_width=1)
        figure.add_glyph(shown, dots, name="town_dots", level="overlay")
        self._write(shown, "town")
        for name in ("inner_width", "inner_height", "background_fill_color"):  # the last changes with the theme
            figure.js_on_change(name, self._place)
        # The page's theme sets the axes' type again and again. Unless that is undone at once, the map jumps each time.
        figure.xaxis[0].js_on_change("major_label_text_font_size", self._place)
        towns.js_on_change("data", self._place)
        for axis in (figure.x_range, figure.y_range):
            axis.js_on_change("start", self._place)
            axis.js_on_change("end", self._place)

    def _shown(self, role: str) -> ColumnDataSource:
        empty: dict[str, Any] = {key: [] for key in ("x", "y", "name", "right", "down", "size", "style", "dot")}
        source = ColumnDataSource(empty, tags=["ground"], syncable=False)
        self._place.args = {**self._place.args, role: source}
        return source

    def _write(self, source: ColumnDataSource, name: str, **box: Any) -> None:
        """Text in a box, or else on a halo."""
        look = {"x": "x", "y": "y", "text": "name", "x_offset": "right", "y_offset": "down", "anchor": value("center")}
        look |= {"text_font": value(theme.FONT), "text_font_size": field("size"), "text_font_style": field("style")}
        if not box:
            halo = Text(**look, text_color="white", text_outline_color="white", text_outline_width=3, text_alpha=0.9)
            # A halo takes its corners from the border's. Without one, each M would have spikes.
            halo.update(border_line_color="white", border_line_alpha=0.004, border_line_join="round")
            self._figure.add_glyph(source, halo, name=f"{name}_halos", level="overlay")
        text = Text(**look, text_color=theme.INK, **box)
        self._figure.add_glyph(source, text, name=f"{name}_names", level="overlay")

    def heed(self, **sources: ColumnDataSource) -> None:
        """Tell the script of more sources, by their roles there. It runs again when any of them changes."""
        self._place.args = {**self._place.args, **sources}
        for source in sources.values():
            source.js_on_change("data", self._place)

    def avoid(self, x: Any, y: Any, size: float, glyph: Scatter | None = None) -> None:
        """Keep names off dots that do not move, such as gauges, where there is room. Their size is in pixels.

        If their `glyph` is given, it shrinks from that size in a view where they are crowded.
        """
        self._place.args = {
            **self._place.args,
            "dots": {"x": np.array(x, "f4"), "y": np.array(y, "f4"), "size": size, "glyph": glyph},
        }

    def add_weights(self, links: ColumnDataSource) -> None:
        """Label the ends of lines, first ones first, as far as there is room."""
        box = {"background_fill_color": "white", "background_fill_alpha": 0.9, "padding": (3, 1), "border_radius": 3}
        self._write(self._shown("weights"), "weight", **box, border_line_color=theme.MARK, border_line_width=0.6)
        self.heed(links=links)

    def add_contours(self, spots: ColumnDataSource) -> None:
        """Write contours' values at some of the spots that are offered."""
        self._write(self._shown("values"), "contour")
        self.heed(spots=spots)

"""The map on which a field plays. The server draws what stands still, and assets/player.js the rain."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from bokeh.events import Tap
from bokeh.models import BasicTickFormatter, ColumnDataSource, CustomJS, FixedTicker, Label, LogColorMapper, ScaleBar

from dashboard import asset
from dashboard.plots import theme
from dashboard.plots.fields import rain_scale
from dashboard.plots.maps.basemap import Ground, put_under
from dashboard.plots.maps.frame import MapFrame, project, unproject
from dashboard.plots.maps.lettering import town_columns, town_source
from dashboard.plots.maps.map_figure import add_colour_bar, bare_map
from dashboard.words.language import depth, depth_unit, tr
from engine.base.arrays import Array
from engine.cells.field import Field, places_of
from engine.geography import geometry

_GAUGE_SIZE = 7


class Site(NamedTuple):
    """Where a field lies on the map: its south-west corner and its pixel, in the projection's metres.

    The scale is true at the field's middle. A field with no place lies on the equator, on blank ground.
    """

    placed: bool
    left: float
    bottom: float
    pixel: float
    rows: int
    columns: int

    @classmethod
    def of(cls, field: Field) -> "Site":
        """From its origin and its lattice."""
        grid = field.lattice
        latitude, longitude = places_of(*grid.centre_km, field.origin) if field.origin else (0.0, 0.0)
        x, y = project(latitude, longitude)
        degrees = grid.pixel_km / geometry.KM_PER_DEGREE / max(math.cos(math.radians(latitude)), 0.05)
        pixel = float(project(0, degrees)[0])
        corner = float(x - pixel * grid.columns / 2), float(y - pixel * grid.rows / 2)
        return cls(field.origin is not None, *corner, pixel, grid.rows, grid.columns)

    @property
    def edges(self) -> tuple[list[float], list[float]]:
        """West and east, and south and north."""
        return [self.left, self.left + self.pixel * self.columns], [self.bottom, self.bottom + self.pixel * self.rows]

    def pixel_at(self, x: float, y: float) -> tuple[int, int] | None:
        """The row and column of a point of the map, if it is in the field."""
        row, column = math.floor((y - self.bottom) / self.pixel), math.floor((x - self.left) / self.pixel)
        return (row, column) if 0 <= row < self.rows and 0 <= column < self.columns else None

    def middle_of(self, row: int, column: int) -> tuple[float, float]:
        """A pixel's x and y."""
        return self.left + self.pixel * (column + 0.5), self.bottom + self.pixel * (row + 0.5)


@lru_cache(maxsize=4)
def frame_at(site: Site) -> MapFrame:
    """The frame round a field. Its ground and towns are read here, so call it first off the event loop."""
    (south, north), (west, east) = unproject(*site.edges)
    frame = MapFrame.of_box((float(west), float(south), float(east), float(north)))
    if site.placed:
        Ground(frame)
        town_columns(frame)
    return frame


def rate_title() -> str:
    """That of the colour bar, while frames play."""
    return tr("Rain ({unit}/h)", unit=depth_unit())


def _source(*columns: str, **options: Any) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, **options)


class Stage:
    """One map for each film. `chosen` is told the x and y of a click, and the name of the town or gauge there."""

    def __init__(
        self, name: str, site: Site, films: int, outline: Array | None, chosen: Callable[[float, float, str], None]
    ) -> None:
        self.site, self._frame = site, frame_at(site)
        self._ground = Ground(self._frame, outline)
        self._towns = town_source(town_columns(self._frame) if site.placed else None)
        self._mark = _source("x", "y", "name", name=f"{name}_mark", syncable=False)
        self._gauges, self._picked = _source("x", "y", "name", name=f"{name}_gauges"), _source("x", "y")

        def picked(_name: str, _old: object, new: dict[str, list[Any]]) -> None:
            chosen(float(new["x"][0]), float(new["y"][0]), str(new.get("name", [""])[0]))

        self._picked.on_change("data", picked)
        self.moving: list[dict[str, str]] = []
        """For each film, the ids of the models that the browser changes."""
        self.figures = [self._figure(f"{name}_map_{film}") for film in range(films)]

    def _figure(self, name: str) -> Any:
        (plot, lettering), site = bare_map(self._frame, name, self._ground, self._towns), self.site
        plot.tags = ["picture"]
        if not site.placed:
            plot.renderers = [each for each in plot.renderers if each.name == "land" or each.level == "overlay"]
            plot.center = [each for each in plot.center if each.name != "credit"]
            plot.axis.visible = False
        for each in plot.center:
            if isinstance(each, ScaleBar) or each.name == "credit":
                each.level = "overlay"  # or the rain would hide them
        (left, right), (bottom, top) = site.edges
        edge = {"line_color": theme.GREY, "line_dash": "dashed"}
        plot.line([left, right, right, left, left], [bottom, bottom, top, top, bottom], **edge)
        # On the overlay, so that a frame does not repaint the ground.
        rain = ColumnDataSource(
            {"image": [np.zeros((1, 1), np.uint32)], "x": [left], "y": [bottom]}, name=f"{name}_rain", syncable=False
        )
        cells = _source("x", "y", "width", "height", "angle", syncable=False)
        above, thin = {"level": "overlay"}, {"line_color": theme.INK, "line_width": 0.7, "line_alpha": 0.6}
        moving = (
            plot.image_rgba("image", "x", "y", right - left, top - bottom, source=rain, **above),
            plot.ellipse("x", "y", "width", "height", "angle", source=cells, fill_color=None, **thin, **above),
            plot.scatter(
                source=self._gauges,
                marker="triangle",
                size=_GAUGE_SIZE + 2,
                color="white",
                line_color=theme.INK,
                **above,
            ),
        )
        put_under(plot, "town_dots", *moving)
        for colour, width in (("white", 5), (theme.MARK, 2.5)):
            plot.scatter(source=self._mark, size=17, fill_color=None, line_color=colour, line_width=width, **above)
        lettering.heed(mark=self._mark)
        corner = {"x": 6, "y": 6, "x_units": "screen", "y_units": "screen", "anchor": "top_left", "padding": (6, 3)}
        look = {"text_font": theme.FONT, "text_font_size": "14px", "text_color": theme.INK}
        clock = Label(**corner, **look, background_fill_color="white", syncable=False, **above)
        plot.add_layout(clock)
        colours = LogColorMapper(palette=rain_scale.ON_LAND, low=depth(rain_scale.LEAST), high=depth(rain_scale.MOST))
        bar = add_colour_bar(plot, colours, f"{name}_bar")
        bar.update(title=rate_title(), ticker=FixedTicker(ticks=rain_scale.ticks()), syncable=False)
        bar.update(formatter=BasicTickFormatter())
        self._listen(plot)
        self.moving.append({"plot": plot.id, "rain": rain.id, "cells": cells.id, "clock": clock.id, "bar": bar.id})
        return plot

    def _listen(self, plot: Any) -> None:
        names = next(each.data_source for each in plot.renderers if each.name == "town_names")
        given = {"plot": plot, "names": names, "gauges": self._gauges, "picked": self._picked}
        plot.js_on_event(Tap, CustomJS(args=given, code=asset("player_tap.js").read_text(encoding="utf-8")))
        given = {"plot": plot, "mark": self._mark, "keyed": self._picked}
        given["help"] = tr(
            "Map of rain. The arrow keys move the chosen point. Plus and minus zoom, and Home shows it all."
        )
        plot.js_on_change("inner_width", CustomJS(args=given, code=asset("map_keys.js").read_text(encoding="utf-8")))

    def show_gauges(self, names: list[str], x: Array, y: Array) -> None:
        """Each by the name that a click on it gives."""
        self._gauges.data = {"x": x, "y": y, "name": names}

    def show_mark(self, x: float, y: float, name: str) -> None:
        """The chosen point, and its label."""
        self._mark.data = {"x": [x], "y": [y], "name": [name]}

"""What every map has: its figure, ground, towns, axes, viewport, credit and colour bar."""

from typing import Any

import numpy as np
from bokeh import plotting
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.events import Tap
from bokeh.models import BasicTicker, BoxAnnotation, ColorBar, ColumnDataSource, Label, LinearColorMapper

from dashboard.plots import theme
from dashboard.plots.maps.basemap import CREDIT, Ground
from dashboard.plots.maps.frame import MapFrame
from dashboard.plots.maps.lettering import Lettering, town_columns, town_source
from dashboard.plots.maps.viewport import fit_viewport
from dashboard.words.language import told
from engine.base.arrays import Array


def add_credit(figure: Any) -> None:
    """Whose ground this is, in a corner of the map, so that any picture of it says so."""
    corner = {"x": 1, "y": 1, "x_units": "screen", "y_units": "screen", "anchor": "bottom_left", "padding": (4, 2)}
    look = {"text_font": theme.FONT, "text_font_size": "9px", "text_color": theme.INK}
    paper = {"background_fill_color": "white", "background_fill_alpha": 0.7}
    figure.add_layout(Label(text=told(CREDIT), name="credit", **corner, **look, **paper))


def bare_map(frame: MapFrame, name: str, ground: Ground, towns: ColumnDataSource) -> tuple[Any, Lettering]:
    """A figure in the projection's units, with its ground and its towns."""
    figure = plotting.figure(tools="", name=name, sizing_mode="stretch_both", lod_threshold=None)
    figure.update(width=None, height=None)
    theme.style_axes(figure)
    for axis in figure.axis:
        axis.update(axis_line_color=None, major_tick_line_color=theme.GREY, major_tick_in=0, major_tick_out=3)
        axis.update(major_label_standoff=3, axis_label=None, major_label_text_font_size="10px")
    figure.yaxis.major_label_orientation = "parallel"
    figure.grid.visible = False
    figure.update(outline_line_color=theme.GREY, min_border=2)
    fit_viewport(figure, frame)
    ground.draw(figure)
    # The figure's own outline lies under the layers, whose colours would show along the edge of the sea.
    figure.add_layout(BoxAnnotation(fill_color=None, line_color=theme.SHORE, line_alpha=1, line_width=2))
    add_credit(figure)
    return figure, Lettering(figure, towns)


def map_figure(frame: MapFrame, name: str, outline: Array | None = None, gauge_size: float = 0) -> Any:
    """A map that fills its pane, ready for glyphs. Towns' names keep off the gauges, if their dots' size is given."""
    figure, lettering = bare_map(frame, name, Ground(frame, outline), town_source(town_columns(frame)))
    if gauge_size:
        lettering.avoid(*frame.project(frame.stations.latitude, frame.stations.longitude), gauge_size)
    return figure


def add_colour_bar(figure: Any, colours: LinearColorMapper, name: str) -> ColorBar:
    """A bar below the map."""
    fonts = {"title_text_font": theme.FONT, "major_label_text_font": theme.FONT, "title_text_font_style": "normal"}
    bar = ColorBar(color_mapper=colours, ticker=BasicTicker(), height=12, padding=4, name=name, **fonts)
    bar.update(background_fill_alpha=0, major_tick_line_color=None, label_standoff=3, major_label_text_font_size="12px")
    bar.syncable = False
    figure.add_layout(bar, "below")
    return bar


def dot_at(figure: Any, tap: Tap, x: Array, y: Array, pixels: float) -> int | None:
    """The dot nearest to a tap, if it is within so many pixels."""
    try:
        pixel = (figure.x_range.end - figure.x_range.start) / figure.inner_width
    except (UnsetValueError, ZeroDivisionError):
        pixel = 0.0
    apart = np.hypot(x - tap.x, y - tap.y)
    return int(apart.argmin()) if apart.min() <= pixels * pixel else None

"""What every map has: its figure, axes, viewport and colour bar."""

from collections.abc import Sequence
from typing import Any

import geoviews as gv
import holoviews as hv
import numpy as np
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.events import Tap
from bokeh.models import BasicTicker, ColorBar, LinearColorMapper
from cartopy.crs import GOOGLE_MERCATOR

from dashboard.plots import theme
from dashboard.plots.maps.frame import MapFrame
from dashboard.plots.maps.viewport import fit_viewport
from engine.base.arrays import Array

gv.extension("bokeh")
gv.renderer("bokeh").webgl = False  # twice as slow without a GPU


def map_figure(frame: MapFrame, layers: Sequence[Any], name: str) -> Any:
    """Projected elements, from the bottom up, as a Bokeh figure that fills its pane."""
    overlay = hv.Overlay(list(layers)).opts(projection=GOOGLE_MERCATOR, xlabel="", ylabel="", show_legend=False)
    figure = hv.render(overlay, backend="bokeh")
    figure.update(sizing_mode="stretch_both", width=None, height=None, frame_width=None, frame_height=None)
    figure.update(name=name, output_backend="canvas", aspect_ratio=None)
    theme.style_axes(figure)
    figure.grid.visible = False
    figure.update(outline_line_color=theme.RULE, min_border=2)
    fit_viewport(figure, frame)
    return figure


def add_colour_bar(figure: Any, colours: LinearColorMapper, name: str) -> ColorBar:
    """A bar below the map."""
    fonts = {"title_text_font": theme.FONT, "major_label_text_font": theme.FONT, "title_text_font_style": "normal"}
    bar = ColorBar(color_mapper=colours, ticker=BasicTicker(), height=11, padding=4, name=name, **fonts)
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

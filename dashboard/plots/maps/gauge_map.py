"""A value at each gauge, with nothing drawn between them."""

from collections.abc import Callable, Sequence

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, FixedTicker, HoverTool, LinearColorMapper

from dashboard.plots import theme
from dashboard.plots.maps.frame import MapFrame
from dashboard.plots.maps.map_figure import add_colour_bar, dot_at, map_figure
from dashboard.plots.maps.surface import Classes
from engine.base.arrays import Array


class GaugeMap:
    """A gauge with no value is a small white dot. A clear rise or fall is a triangle that points its way."""

    def __init__(self, frame: MapFrame, outline: Array | None, name: str, on_gauge: Callable[[int], None]) -> None:
        stations, self._on_gauge = frame.stations, on_gauge
        self._x, self._y = frame.project(stations.latitude, stations.longitude)
        self._size = 16 if len(stations) <= 60 else 11 if len(stations) <= 300 else 7
        self.figure = map_figure(frame, name, outline, self._size)
        self._colours = LinearColorMapper(palette=[theme.LAND], nan_color="white")
        self._names, columns = list(stations.names), ("x", "y", "size", "marker", "value")
        self._dots = ColumnDataSource({column: [] for column in columns}, name=f"{name}_dots")
        fill = {"field": "value", "transform": self._colours}
        look = {"size": "size", "marker": "marker", "fill_color": fill, "line_color": theme.INK, "line_width": 0.8}
        dots = self.figure.scatter("x", "y", source=self._dots, **look)
        self.figure.add_tools(HoverTool(renderers=[dots], tooltips="@name: @words", visible=False))
        self._bar = add_colour_bar(self.figure, self._colours, f"{name}_bar")
        self._bar.ticker = FixedTicker()
        self.figure.on_event(Tap, self._tapped)

    def _tapped(self, event: Tap) -> None:
        if (gauge := dot_at(self.figure, event, self._x, self._y, self._size / 2 + 2.5)) is not None:
            self._on_gauge(gauge)

    def show(self, title: str, values: Array, words: Sequence[str], clear: Array | None = None) -> None:
        """`words` are told on hover. With `clear`, the values are trends, and it marks those that differ from 0."""
        known = np.isfinite(values)
        ends = np.quantile(values[known], [0.01, 0.99], method="nearest") if known.any() else np.zeros(1)
        unit = (
            float(np.abs(ends).max()) or 1.0
        )  # a diverging scale spans ±1 at least, which a small trend would not fill
        unit = 10.0 ** min(np.floor(np.log10(unit)), 0)
        classes = Classes.of("", "sequential" if clear is None else "diverging", ends / unit)
        self._colours.update(palette=classes.colours, low=unit * classes.edges[0], high=unit * classes.edges[-1])
        self._bar.title, self._bar.ticker.ticks = title, (unit * classes.ticks).round(9).tolist()
        clear = np.zeros(len(values), bool) if clear is None else clear
        marker = np.where(clear, np.where(values > 0, "triangle", "inverted_triangle"), "circle").tolist()
        size = self._size * np.where(clear, 1.4, np.where(known, 1, 0.5))
        told = {"name": self._names, "words": list(words)}
        self._dots.data = {"x": self._x, "y": self._y, "size": size, "marker": marker, "value": values, **told}

"""Each gauge's error when it is held out."""

from collections.abc import Callable, Mapping

import numpy as np
from bokeh import palettes
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, HoverTool, LinearColorMapper

from dashboard.plots import theme
from dashboard.plots.maps.frame import MapFrame
from dashboard.plots.maps.map_figure import add_colour_bar, dot_at, map_figure
from dashboard.words.language import number, tr
from engine.base.arrays import Array


class ErrorMap:
    """Larger and darker dots are larger errors. A gauge that has not been held out yet is small and white."""

    def __init__(self, frame: MapFrame, outline: Array | None, on_gauge: Callable[[int], None]) -> None:
        self._on_gauge, self._names = on_gauge, list(frame.stations.names)
        self._x, self._y = frame.project(frame.stations.latitude, frame.stations.longitude)
        self._largest = 34 if len(self._x) <= 60 else 17
        self.figure = map_figure(frame, "error_map", outline, self._largest / 2)
        self._colours = LinearColorMapper(palette=palettes.Inferno256[:50:-1], nan_color="white", low=0, high=1)
        self._dots = ColumnDataSource({key: [] for key in ("x", "y", "size", "error")}, name="errors")
        look = {
            "fill_color": {"field": "error", "transform": self._colours},
            "line_color": theme.INK,
            "line_width": 0.7,
        }
        dots = self.figure.scatter("x", "y", size="size", source=self._dots, fill_alpha=0.9, **look)
        self._hover = HoverTool(renderers=[dots], visible=False)
        self.figure.add_tools(self._hover)
        self._bar = add_colour_bar(self.figure, self._colours, "error_bar")
        self.figure.on_event(Tap, self._tapped)
        self.show("", {}, "")

    def _tapped(self, event: Tap) -> None:
        if (gauge := dot_at(self.figure, event, self._x, self._y, self._largest / 2)) is not None:
            self._on_gauge(gauge)

    def show(self, title: str, errors: Mapping[str, Array], chosen: str) -> None:
        """Paint the `chosen` model's errors, on a scale that holds those of all."""
        known = np.concatenate([[1.0], *errors.values()])
        high, own = float(np.nanquantile(known, 0.98)), errors.get(chosen, np.full(len(self._x), np.nan))
        size = np.maximum(self._largest * np.sqrt(np.minimum(np.nan_to_num(own) / high, 1)), 6)
        words = {f"m{k}": [number(e, ".1f") if e >= 0 else "–" for e in each] for k, each in enumerate(errors.values())}
        self._dots.data = {"x": self._x, "y": self._y, "name": self._names, "size": size, "error": own, **words}
        self._hover.tooltips = [(tr("Gauge"), "@name"), *((name, f"@m{k}") for k, name in enumerate(errors))]
        self._colours.high, self._bar.title = high, title

"""The occurrence models' figures: a daily curve over the wet days, and the best model at each gauge."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, DatetimeTickFormatter, HoverTool

from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart, milliseconds
from dashboard.plots.maps.frame import MapFrame
from dashboard.plots.maps.map_figure import dot_at, map_figure
from dashboard.words import occurrence_words
from dashboard.words.language import tr
from engine.base.arrays import DAY, Array
from engine.gauges.network import HEAVY, MISSING
from engine.occurrence.comparison import CLOSE_AIC

COLOURS = dict(
    zip(
        ("poisson", "rcm", "neyman-scott", "gamma", "hawkes", "weibull"),
        (theme.GREY, *theme.SERIES, theme.VIOLET),
        strict=True,
    )
)


class DailyChart(Chart):
    """A value for each day of a season with its 90% band, over marks for the wet and the missing days."""

    def __init__(self, name: str, unit: str, colour: str) -> None:
        super().__init__(name, unit, height=135, x_axis_type="datetime")
        self._colour, plot = colour, self.figure
        self._curve = self._source("curve", "date", "estimate", "low", "high")
        self._wet, self._gaps = self._source("wet_days", "date", "top"), self._source("missing_days", "date", "end")
        plot.vstrip("date", "end", source=self._gaps, color=theme.GAP, line_color=None)
        plot.varea("date", "low", "high", source=self._curve, color=colour, alpha=0.2)
        plot.line("date", "estimate", source=self._curve, color=colour, line_width=1.6)
        plot.segment("date", 0, "date", "top", source=self._wet, color=theme.INK, line_width=1.6)
        plot.xaxis.formatter = DatetimeTickFormatter(days="%d %b", months="%b")

    def show(self, title: str, dates: Array, status: Array, curve: Array, top: float) -> None:
        """`curve` has rows for the values and the band's ends, and `top` is the highest value that the axis needs."""
        x, half = milliseconds(dates), DAY / np.timedelta64(2, "ms")
        low, high = np.where(np.isfinite(curve[1:]), curve[1:], curve[0])
        self._frame(x[0] - half, x[-1] + half, [top])
        self._curve.data = {"date": x, "estimate": curve[0], "low": low, "high": high}
        wet, missing = x[status == HEAVY], x[status == MISSING]
        self._wet.data = {"date": wet, "top": np.full(len(wet), 0.09 * top)}
        self._gaps.data = {"date": missing - half, "end": missing + half}
        band = {tr("estimate, 90% band") if (high > low).any() else tr("estimate"): self._colour}
        keys = {**band, tr("wet day"): theme.INK, **({tr("missing"): theme.GAP} if len(missing) else {})}
        self._caption.object = caption(title, keys)


class BestModelMap:
    """A gauge's colour is its best model, and its dot is large if no other comes close."""

    def __init__(self, frame: MapFrame, outline: Array | None, on_gauge: Callable[[int], None]) -> None:
        self._on_gauge, self._stations = on_gauge, frame.stations
        self._x, self._y = frame.project(frame.stations.latitude, frame.stations.longitude)
        self._large = 21 if len(self._x) <= 60 else 12
        self.figure = plot = map_figure(frame, "best_model_map", outline, self._large)
        self._dots = ColumnDataSource({key: [] for key in ("x", "y", "size", "colour")}, name="best_models")
        self._ring = ColumnDataSource({"x": [], "y": []}, name="chosen_gauge")
        dots = plot.scatter(
            "x", "y", size="size", source=self._dots, color="colour", line_color=theme.INK, line_width=0.7
        )
        plot.scatter(
            "x", "y", size=self._large + 9, source=self._ring, fill_color=None, line_color=theme.INK, line_width=2
        )
        rows = [(tr("Gauge"), "@gauge"), (tr("Best model"), "@best_model"), (tr("Next best"), "@next_model")]
        plot.add_tools(HoverTool(renderers=[dots], tooltips=rows, visible=False))
        plot.on_event(Tap, self._tapped)

    def _tapped(self, event: Tap) -> None:
        if (gauge := dot_at(self.figure, event, self._x, self._y, self._large / 2 + 2)) is not None:
            self._on_gauge(gauge)

    def _dot(self, aics: Mapping[str, float] | None) -> tuple[float, str, str, str]:
        if not aics:
            return self._large / 3, theme.LAND, tr("not fitted") if aics is None else tr("too few wet or dry days"), "–"
        (best, lowest), (second, next_lowest), *_ = aics.items()
        lead, titles = next_lowest - lowest, list(map(occurrence_words.title, (best, second)))
        size = self._large * (1 if lead >= CLOSE_AIC else 0.62)
        return size, COLOURS[best], titles[0], tr("{model}, {lead:.1f} behind in AIC", model=titles[1], lead=lead)

    def show(self, ranked: Sequence[Mapping[str, float]], chosen: int) -> None:
        """`ranked` holds the AICs of the first gauges, each from the lowest up."""
        dots = [self._dot(ranked[k] if k < len(ranked) else None) for k in range(len(self._x))]
        columns = dict(
            zip(("size", "colour", "best_model", "next_model"), map(list, zip(*dots, strict=True)), strict=True)
        )
        self._dots.data = {"x": self._x, "y": self._y, "gauge": list(self._stations.names), **columns}
        self._ring.data = {"x": self._x[chosen : chosen + 1], "y": self._y[chosen : chosen + 1]}

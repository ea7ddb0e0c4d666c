"""The small charts' common ground."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource, FixedTicker, HoverTool, Range1d
from bokeh.plotting import figure
from numpy.typing import ArrayLike

from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.words import markup
from dashboard.words.language import number, tr
from engine.base.arrays import Array


def milliseconds(dates: Array) -> Array:
    """Dates as a time axis takes them."""
    return dates.astype("datetime64[ms]").astype(float)


class Chart(pn.viewable.Viewer):
    """A captioned figure whose values start from 0."""

    def __init__(self, name: str, unit: str, height: int = 124, **options: Any) -> None:
        super().__init__(name=name)
        self._caption = markup.pane(margin=(8, 0, 0, 0))
        size = {"height": height, "sizing_mode": "stretch_width", "min_border_left": 50, "min_border_top": 6}
        size["styles"] = {"height": f"calc({height / 16}rem * var(--pluviscope-tall, 1))"}  # grows when presenting
        ranges = {"x_range": Range1d(0, 1), "y_range": Range1d(0, 1)}
        self.figure = figure(y_axis_label=unit, tools="", toolbar_location=None, name=name, **ranges, **size, **options)
        self.figure.yaxis.ticker.desired_num_ticks = 4
        theme.style_axes(self.figure)

    def __panel__(self) -> pn.Column:
        plot = pn.pane.Bokeh(self.figure, sizing_mode="stretch_width", margin=0)
        return pn.Column(self._caption, plot, sizing_mode="stretch_width", css_classes=[f"pluviscope-{self.name}"])

    @property
    def caption(self) -> str:
        """The title and the key, as HTML."""
        return str(self._caption.object)

    def _frame(self, left: float, right: float, *heights: ArrayLike) -> None:
        self.figure.x_range.update(start=float(left), end=float(right))
        self.figure.y_range.end = 1.08 * max(float(np.nan_to_num(each).max(initial=0)) for each in heights) or 1

    def _source(self, part: str, *columns: str) -> ColumnDataSource:
        return ColumnDataSource({column: [] for column in columns}, name=f"{self.name}_{part}")


class Bars(Chart):
    """Means as bars, intervals as whiskers, and observations as dots."""

    def __init__(self, name: str, unit: str, **options: Any) -> None:
        super().__init__(name, unit, **options)
        self._bars = self._source("bars", "x", "width", "mean", "low", "high", "colour", "alpha", "label", "seen")
        self._dots = self._source("observed", "x", "y")
        plot = self.figure
        bars = plot.vbar("x", "width", "mean", source=self._bars, color="colour", fill_alpha="alpha", line_color=None)
        plot.segment("x", "low", "x", "high", source=self._bars, color=theme.GREY, line_width=1.2)
        self._marks = plot.scatter("x", "y", source=self._dots, fill_color=theme.INK, line_color="white")
        rows = [
            ("", "@label"),
            (tr("Mean"), "@mean{0.0}"),
            ("90%", "@low{0.[0]} – @high{0.[0]}"),
            (tr("Observed"), "@seen"),
        ]
        plot.add_tools(HoverTool(renderers=[bars], tooltips=rows))

    def _draw(self, title: str, keys: Mapping[str, str], bars: dict[str, Any], observed: Array, seen_as: str) -> None:
        known = np.isfinite(observed)
        self._frame(min(bars["x"]) - 0.5, max(bars["x"]) + 0.5, bars["mean"], bars["high"], observed[known])
        self._bars.data = {**bars, "seen": [number(value, ".3g") if value >= 0 else "–" for value in observed]}
        self._marks.glyph.size = 7 if len(observed) <= 30 else 5
        self._dots.data = {"x": np.asarray(bars["x"])[known], "y": observed[known]}
        self._caption.object = caption(title, {**keys, **({seen_as: theme.INK} if known.any() else {})})


class NamedBars(Bars):
    """A simulated value in each of some named classes, against the observed one."""

    def __init__(self, name: str, unit: str, labels: Sequence[str], **options: Any) -> None:
        super().__init__(name, unit, **options)
        self._labels = list(labels)
        self.figure.xaxis.ticker = FixedTicker(ticks=list(range(len(labels))))
        self.figure.xaxis.major_label_overrides = dict(enumerate(labels))

    def show(self, title: str, simulated: Array, observed: Array, seen_as: str = "") -> None:
        """`simulated` has rows for the mean and the ends of its 90% range."""
        count = len(self._labels)
        bars = {"x": np.arange(count), "label": self._labels, "colour": [theme.BLUE] * count}
        bars |= {"width": [0.76] * count, "alpha": [0.75] * count}
        bars |= dict(zip(("mean", "low", "high"), simulated, strict=True))
        self._draw(title, {tr("simulated, 90% of runs"): theme.BLUE}, bars, observed, seen_as or tr("observed"))

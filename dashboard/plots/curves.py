"""The figures of one place: counts by year, by season and by month, the intensity λ(t) and its integral Λ(t)."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import BasicTicker, ColumnDataSource, FixedTicker, HoverTool, Range1d
from bokeh.plotting import figure
from numpy.typing import ArrayLike

from dashboard import markup
from dashboard.plots import theme
from engine import Events, Period, Prediction, Simulation
from engine.arrays import Array
from engine.heavy_rain.events import HEAVY, MISSING
from engine.heavy_rain.history import running_count
from engine.heavy_rain.periods import MONTH_NAMES
from engine.heavy_rain.prediction import Counts

_SEASON_COLOURS = (theme.BLUE, theme.ORANGE)
_MOST_POINTS = 1000


def _milliseconds(events: Events, days: Array) -> Array:
    return (events.start + days).astype("datetime64[ms]").astype(float)


def _thinned(daily: Array) -> Array:
    """Means over a few days, about two to a pixel: more would only slow the browser."""
    starts = np.arange(0, len(daily), math.ceil(len(daily) / _MOST_POINTS))
    return np.add.reduceat(daily, starts) / np.diff(starts, append=len(daily))


class _Chart(pn.viewable.Viewer):
    """A captioned figure whose values start from 0."""

    def __init__(self, name: str, unit: str, **options: Any) -> None:
        super().__init__(name=name)
        self._caption = markup.pane(margin=(8, 0, 0, 0))
        size = {"height": 124, "sizing_mode": "stretch_width", "min_border_left": 50, "min_border_top": 6}
        ranges = {"x_range": Range1d(0, 1), "y_range": Range1d(0, 1)}
        self.figure = figure(y_axis_label=unit, tools="", toolbar_location=None, **ranges, **size, **options)
        self.figure.yaxis.ticker.desired_num_ticks = 4
        theme.style_axes(self.figure)

    def __panel__(self) -> pn.Column:
        plot = pn.pane.Bokeh(self.figure, sizing_mode="stretch_width", margin=0)
        return pn.Column(self._caption, plot, sizing_mode="stretch_width", css_classes=[f"pluviscope-{self.name}"])

    def _frame(self, left: float, right: float, *heights: ArrayLike) -> None:
        self.figure.x_range.update(start=float(left), end=float(right))
        self.figure.y_range.end = 1.08 * max(float(np.max(each, initial=0)) for each in heights) or 1

    def _source(self, part: str, *columns: str) -> ColumnDataSource:
        return ColumnDataSource({column: [] for column in columns}, name=f"{self.name}_{part}")


class _Bars(_Chart):
    """Means as bars, intervals as whiskers, and observations as dots."""

    def __init__(self, name: str, unit: str) -> None:
        super().__init__(name, unit)
        self._bars = self._source("bars", "x", "width", "mean", "low", "high", "colour", "alpha", "label", "seen")
        self._dots = self._source("observed", "x", "y")
        plot = self.figure
        bars = plot.vbar("x", "width", "mean", source=self._bars, color="colour", fill_alpha="alpha", line_color=None)
        plot.segment("x", "low", "x", "high", source=self._bars, color=theme.GREY, line_width=1.2)
        self._marks = plot.scatter("x", "y", source=self._dots, fill_color=theme.INK, line_color="white")
        rows = [("", "@label"), ("Mean", "@mean{0.0}"), ("90%", "@low{0.[0]} to @high{0.[0]}"), ("Observed", "@seen")]
        plot.add_tools(HoverTool(renderers=[bars], tooltips=rows))

    def _draw(self, title: str, keys: Mapping[str, str], bars: dict[str, Any], observed: Array, seen_as: str) -> None:
        known = np.isfinite(observed)
        self._frame(min(bars["x"]) - 0.5, max(bars["x"]) + 0.5, bars["mean"], bars["high"], observed[known])
        self._bars.data = {**bars, "seen": [f"{value:.3g}" if value >= 0 else "–" for value in observed]}
        self._marks.glyph.size = 7 if len(observed) <= 30 else 5
        self._dots.data = {"x": np.asarray(bars["x"])[known], "y": observed[known]}
        self._caption.object = markup.caption(title, {**keys, **({seen_as: theme.INK} if known.any() else {})})


class YearChart(_Bars):
    """Heavy days in each year, whole or in seasons side by side."""

    def __init__(self, name: str) -> None:
        super().__init__(name, "days")
        self.figure.xaxis.ticker = BasicTicker(min_interval=1, desired_num_ticks=8)

    def show(self, title: str, seasons: Sequence[Counts], events: Events, gauge: int | None) -> None:
        """Years that the record holds only in part are paler."""
        width = 0.76 / len(seasons)
        rows = [(k, Period(y.year, counts.season), y) for k, counts in enumerate(seasons) for y in counts.years]
        bars = {
            "x": [y.year + (k - (len(seasons) - 1) / 2) * width for k, _, y in rows],
            "width": [width] * len(rows),
            **{key: [getattr(y, key) for _, _, y in rows] for key in ("mean", "low", "high")},
            "colour": [_SEASON_COLOURS[k] for k, _, _ in rows],
            "alpha": [0.75 if y.complete else 0.25 for _, _, y in rows],
            "label": [f"{period}" + ("" if y.complete else f" ({y.days} days only)") for _, period, y in rows],
        }
        observed = np.array([np.nan if gauge is None else events.observed(period)[gauge] for _, period, _ in rows])
        names = ["mean, 90% interval"] if len(seasons) == 1 else [counts.season.short for counts in seasons]
        keys = dict(zip(names, _SEASON_COLOURS, strict=False))
        if not all(y.complete for _, _, y in rows):
            keys["partly recorded"] = theme.PALE_BLUE
        self._draw(title, keys, bars, observed, "observed")


class MonthChart(_Bars):
    """A simulation's average calendar, against the nearest gauge's."""

    def __init__(self) -> None:
        super().__init__("months", "days a month")
        self.figure.xaxis.ticker = FixedTicker(ticks=list(range(12)))
        self.figure.xaxis.major_label_overrides = {month: name[:3] for month, name in enumerate(MONTH_NAMES)}

    def show(self, simulation: Simulation, events: Events) -> None:
        """Draw a simulation of `events`."""
        bars = {"x": np.arange(12), "label": list(MONTH_NAMES), "colour": [theme.BLUE] * 12}
        bars |= {"width": [0.76] * 12, "alpha": [0.75] * 12}
        bars |= dict(zip(("mean", "low", "high"), simulation.by_month, strict=True))
        gauge = simulation.place.nearest
        seen_as, keys = f"observed at {events.stations.names[gauge]}", {"simulated, 90% of runs": theme.BLUE}
        self._draw("By month", keys, bars, events.observed_by_month(gauge), seen_as)


class IntensityChart(_Chart):
    """λ(t), with the excitation stacked on the background."""

    def __init__(self) -> None:
        super().__init__("intensity", "per day", x_axis_type="datetime")
        self._curve, self._ticks = self._source("curve", "x", "background", "total"), self._source("observed", "x")
        self.figure.varea("x", "background", "total", source=self._curve, color=theme.ORANGE, alpha=0.8)
        self.figure.varea("x", 0, "background", source=self._curve, color=theme.BLUE)
        self._marks = self.figure.scatter(
            "x", 0, source=self._ticks, marker="dash", angle=np.pi / 2, size=7, color=theme.INK, alpha=0.6
        )

    def show(self, prediction: Prediction, events: Events) -> None:
        """At a gauge, its heavy days are ticks along the top."""
        x, gauge = _milliseconds(events, np.arange(events.months.length)), prediction.place.gauge
        parts = x, prediction.background, prediction.background + prediction.excitation
        middle, background, total = map(_thinned, parts)
        self._curve.data = {"x": middle, "background": background, "total": total}
        self._ticks.data = {"x": [] if gauge is None else x[events.status[gauge] == HEAVY]}
        self._marks.glyph.y = 1.08 * float(total.max())
        self._frame(x[0], x[-1], self._marks.glyph.y)
        keys = {"background": theme.BLUE, "excitation": theme.ORANGE}
        keys |= {} if gauge is None else {"heavy days": theme.INK}
        self._caption.object = markup.caption("Rate of heavy days, λ(t)", keys)


class CumulativeChart(_Chart):
    """Λ(t) with its band."""

    def __init__(self) -> None:
        super().__init__("cumulative", "days", x_axis_type="datetime")
        self._curve, self._seen = self._source("curve", "x", "mean", "low", "high"), self._source("observed", "x", "y")
        self.figure.varea("x", "low", "high", source=self._curve, color=theme.PALE_BLUE)
        line = self.figure.line("x", "mean", source=self._curve, color=theme.BLUE, line_width=2)
        self.figure.line("x", "y", source=self._seen, color=theme.INK, line_width=1.2)
        rows = [("Up to", "@x{%F}"), ("Expected", "@mean{0} (@low{0} to @high{0})")]
        self.figure.add_tools(HoverTool(renderers=[line], tooltips=rows, formatters={"@x": "datetime"}, mode="vline"))

    def show(self, prediction: Prediction, events: Events) -> None:
        """At a gauge, its own running count is drawn over the band."""
        curves, gauge = dict(zip(("mean", "low", "high"), prediction.cumulative, strict=True)), prediction.place.gauge
        self._curve.data = {"x": _milliseconds(events, events.months.edges), **curves}
        keys = {"expected": theme.BLUE, "90% band": theme.PALE_BLUE}
        if gauge is None:
            self._seen.data = {"x": [], "y": []}
        else:
            days = np.arange(events.months.length) + 1
            self._seen.data = {"x": _thinned(_milliseconds(events, days)), "y": _thinned(running_count(events, gauge))}
            keys["observed, gaps filled" if (events.status[gauge] == MISSING).any() else "observed"] = theme.INK
        self._frame(*self._curve.data["x"][[0, -1]], prediction.cumulative, self._seen.data["y"])
        self._caption.object = markup.caption("Heavy days so far, Λ(t)", keys)

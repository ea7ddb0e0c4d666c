"""One gauge's observed rain: day by day, and as an index."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import BasicTicker, HoverTool, PanTool, ResetTool, WheelZoomTool

from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart, milliseconds
from dashboard.words import flag_words
from dashboard.words.language import current_voice, depth, depth_unit, told, tr
from engine import Flag, Gauge, IndexSeries, Mask
from engine.base.arrays import DAY, runs

_MISSING, _MASKED = theme.GAP, "#8e62b5"


class RecordChart(Chart):
    """Daily rain over bands for the missing, flagged and masked days. The wheel zooms."""

    def __init__(self) -> None:
        super().__init__("record", depth_unit(), height=230, x_axis_type="datetime")
        self._days, self._bands = (
            self._source("days", "x", "mm"),
            self._source("bands", "left", "right", "colour", "what"),
        )
        plot = self.figure
        bands = plot.vstrip("left", "right", source=self._bands, color="colour", fill_alpha=0.45, line_alpha=0.45)
        days = plot.segment("x", 0, "x", "mm", source=self._days, color=theme.BLUE)
        zoom = WheelZoomTool(dimensions="width")
        amount = "@mm{0.00} " if current_voice().inches else "@mm{0.0} "
        hover = HoverTool(
            renderers=[days], tooltips="@x{%F}: " + amount + depth_unit(), formatters={"@x": "datetime"}, visible=False
        )
        plot.add_tools(PanTool(dimensions="width"), zoom, ResetTool(), hover)
        plot.add_tools(HoverTool(renderers=[bands], tooltips="@what", visible=False))
        plot.toolbar.active_scroll, plot.toolbar_location = zoom, "right"
        self._gauge: Gauge | None = None

    def show(self, gauge: Gauge, flags: Sequence[Flag], masks: Sequence[Mask]) -> None:
        """A change of flags or masks keeps the zoom."""
        if gauge is not self._gauge:
            self._gauge, wet = gauge, np.flatnonzero(gauge.rain > 0)
            self._days.data = {"x": milliseconds(gauge.start + wet) + 43_200_000, "mm": depth(gauge.rain[wet])}
            left, right = milliseconds(np.array([gauge.start, gauge.end + DAY])).tolist()
            self._frame(left, right, depth(np.nan_to_num(gauge.usable)))
            self.figure.x_range.update(reset_start=left, reset_end=right)
        flags = [flag for flag in flags if not any(m.start <= str(flag.start) <= str(flag.end) <= m.end for m in masks)]
        bands: list[tuple[object, object, str, str]]
        bands = [
            (gauge.start + a * DAY, gauge.start + b * DAY, _MISSING, tr("Missing"))
            for a, b in runs(np.isnan(gauge.rain))
        ]
        bands += [
            (flag.start, flag.end, theme.ORANGE, told(flag_words.TITLES[flag.kind])) for flag in flags if flag.start
        ]
        bands += [(mask.start, mask.end, _MASKED, tr("Masked")) for mask in masks]
        first, last, colour, what = ([band[k] for band in bands] for k in range(4))
        edges = milliseconds(np.array(first, "datetime64[D]")), milliseconds(np.array(last, "datetime64[D]") + DAY)
        self._bands.data = {"left": edges[0], "right": edges[1], "colour": colour, "what": what}
        keys = {tr("missing"): _MISSING, tr("flagged"): theme.ORANGE, tr("masked"): _MASKED}
        self._caption.object = caption(
            tr("Daily rain at {name}", name=gauge.name), {k: c for k, c in keys.items() if c in colour}
        )


class IndexChart(Chart):
    """An index by year, with Sen's line."""

    def __init__(self) -> None:
        super().__init__("index", "", height=250)
        self._bars, self._line = self._source("bars", "year", "value"), self._source("line", "x", "y")
        bars = self.figure.vbar("year", 0.76, "value", source=self._bars, color=theme.BLUE, alpha=0.75, line_color=None)
        self.figure.line("x", "y", source=self._line, color=theme.INK, line_width=2)
        self.figure.add_tools(HoverTool(renderers=[bars], tooltips="@year: @value{0.[00]}"))
        self.figure.xaxis.ticker = BasicTicker(min_interval=1, desired_num_ticks=8)

    def show(self, title: str, unit: str, series: IndexSeries, part: str) -> None:
        """One part of the year."""
        known, trend = (series.parts == part) & np.isfinite(series.values), series.trend(part)
        years, values = series.years[known], series.values[known]
        self._bars.data, self._line.data = {"year": years, "value": values}, {"x": [], "y": []}
        if trend is not None:
            line = trend.mean * years / 10
            self._line.data = {"x": years[[0, -1]], "y": line[[0, -1]] + np.median(values - line)}
        room = max(0.5, 3 - np.ptp(series.years) / 2)
        self._frame(series.years[0] - room, series.years[-1] + room, values)
        self.figure.yaxis.axis_label = unit
        self._caption.object = caption(title, {tr("trend"): theme.INK} if trend else {})

"""The figures of one place: counts by year and by season, the intensity λ(t) and its integral Λ(t)."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from bokeh.models import BasicTicker, ColumnDataSource, HoverTool

from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Bars, Chart, milliseconds
from dashboard.words.language import Voice, current_voice, told, tr, tr_n
from dashboard.words.rain_words import only
from engine import Events, Fit, Period, Prediction
from engine.base.arrays import Array
from engine.gauges.network import HEAVY, MISSING
from engine.gauges.periods import Months, in_short
from engine.heavy_rain.fitting.models import MODELS
from engine.heavy_rain.observed.history import running_count
from engine.heavy_rain.results.counts import Counts, YearCount

if TYPE_CHECKING:
    from engine.heavy_rain.results.provisional import ProvisionalCounts

_SEASON_COLOURS = (theme.BLUE, theme.ORANGE)
_MOST_POINTS = 1000


def _milliseconds(events: Events, days: Array) -> Array:
    return milliseconds(events.start + days)


def _thinned(daily: Array) -> Array:
    """Means over a few days, about two to a pixel: more would only slow the browser."""
    starts = np.arange(0, len(daily), math.ceil(len(daily) / _MOST_POINTS))
    return np.add.reduceat(daily, starts) / np.diff(starts, append=len(daily))


@lru_cache(maxsize=1024)
def _year_name(months: Months, period: Period, _voice: Voice) -> str:
    return told(months.name(period))


def _year_label(events: Events, period: Period, year: YearCount) -> str:
    name = _year_name(events.months, period, current_voice())
    return name if year.complete else tr_n("{name} ({n:d} day only)", "{name} ({n:d} days only)", year.days, name=name)


def _fill(source: ColumnDataSource, **columns: Any) -> None:
    """Send only the columns that differ, since a click leaves the dates as they are."""
    changed = {name: values for name, values in columns.items() if not np.array_equal(source.data[name], values)}
    if changed:
        source.data.update(changed)


class YearChart(Bars):
    """Heavy days in each year, whole or in seasons side by side."""

    def __init__(self, name: str) -> None:
        super().__init__(name, tr("days"))
        self.figure.xaxis.ticker = BasicTicker(min_interval=1, desired_num_ticks=6)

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
            "label": [_year_label(events, period, y) for _, period, y in rows],
        }
        observed = np.full(len(rows), np.nan)
        if gauge is not None:
            observed = np.concatenate([events.observed(period, slice(gauge, gauge + 1)) for _, period, _ in rows])
        names = (
            [tr("mean, 90% interval")] if len(seasons) == 1 else [told(in_short(counts.months)) for counts in seasons]
        )
        keys = dict(zip(names, _SEASON_COLOURS, strict=False))
        if not all(y.complete for _, _, y in rows):
            keys[tr("partly recorded")] = theme.PALE_BLUE
        self._draw(title, keys, bars, observed, tr("observed"))


class IntensityChart(Chart):
    """λ(t), with what recent days or the weather add to its background, or take from it."""

    def __init__(self) -> None:
        super().__init__("intensity", tr("per day"), x_axis_type="datetime")
        self._curve, self._ticks = self._source("curve", "x", "background", "total"), self._source("observed", "x")
        self.figure.varea("x", 0, "total", source=self._curve, color=theme.ORANGE, alpha=0.8)
        self.figure.varea("x", 0, "background", source=self._curve, color=theme.BLUE, alpha=0.85)
        self._marks = self.figure.scatter(
            "x", 0, source=self._ticks, marker="dash", angle=np.pi / 2, size=7, color=theme.INK, alpha=0.6
        )

    def show(self, prediction: Prediction, events: Events, names: tuple[str, str]) -> None:
        """At a gauge, its heavy days are ticks along the top."""
        x, gauge = _milliseconds(events, np.arange(events.months.length)), prediction.place.gauge
        parts = x, prediction.background, prediction.background + prediction.excitation
        middle, background, total = map(_thinned, np.nan_to_num(parts))
        _fill(self._curve, x=middle, background=background.astype("f4"), total=total.astype("f4"))
        _fill(self._ticks, x=[] if gauge is None else x[events.status[gauge] == HEAVY])
        top = 1.08 * float(max(total.max(), background.max()))
        if gauge is not None:
            self._marks.glyph.y = top
        self._frame(x[0], x[-1], top)
        keys = {told(name): colour for name, colour in zip(names, _SEASON_COLOURS, strict=True) if name}
        keys |= {} if gauge is None else {tr("heavy days"): theme.INK}
        self._caption.object = caption(tr("Rate of heavy days, λ(t)") + only(events), keys)


class CumulativeChart(Chart):
    """Λ(t) with its band."""

    def __init__(self, name: str = "cumulative", **options: Any) -> None:
        super().__init__(name, tr("days"), x_axis_type="datetime", **options)
        self._curve, self._seen = self._source("curve", "x", "mean", "low", "high"), self._source("observed", "x", "y")
        self.figure.varea("x", "low", "high", source=self._curve, color=theme.PALE_BLUE)
        line = self.figure.line("x", "mean", source=self._curve, color=theme.BLUE, line_width=2)
        self.figure.line("x", "y", source=self._seen, color=theme.INK, line_width=1.2)
        rows = [(tr("Up to"), "@x{%F}"), (tr("Expected"), "@mean{0} (@low{0}–@high{0})")]
        self.figure.add_tools(HoverTool(renderers=[line], tooltips=rows, formatters={"@x": "datetime"}, mode="vline"))

    def show(self, prediction: Prediction, events: Events, gauge: int | None) -> None:
        """At a gauge, its own running count is drawn over the band."""
        curves = dict(zip(("mean", "low", "high"), prediction.cumulative, strict=True))
        _fill(self._curve, x=_milliseconds(events, events.months.edges), **curves)
        keys = {tr("expected"): theme.BLUE, tr("90% band"): theme.PALE_BLUE}
        if gauge is None:
            _fill(self._seen, x=[], y=[])
        else:
            days = np.arange(events.months.length) + 1
            _fill(self._seen, x=_thinned(_milliseconds(events, days)), y=_thinned(running_count(events, gauge)))
            keys[tr("observed, gaps filled") if (events.status[gauge] == MISSING).any() else tr("observed")] = theme.INK
        self._frame(*self._curve.data["x"][[0, -1]], prediction.cumulative, self._seen.data["y"])
        self._caption.object = caption(tr("Heavy days so far, Λ(t)") + only(events), keys)


class PlaceCharts:
    """The four together."""

    def __init__(self) -> None:
        self.all = YearChart("years"), YearChart("seasons"), IntensityChart(), CumulativeChart()

    def show_counts(self, found: "Prediction | ProvisionalCounts", events: Events) -> None:
        """Draw the first two, which are all that a provisional estimate has."""
        years, seasons, *_ = self.all
        years.show(tr("Heavy days by year") + only(events), [found.annual], events, found.place.gauge)
        seasons.show(tr("By season"), found.seasons, events, found.place.gauge)

    def show(self, fit: Fit, prediction: Prediction) -> None:
        """Draw one place."""
        *_, intensity, cumulative = self.all
        self.show_counts(prediction, fit.events)
        intensity.show(prediction, fit.events, MODELS[fit.model].parts)
        cumulative.show(prediction, fit.events, prediction.place.gauge)

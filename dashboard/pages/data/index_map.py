"""An index of the observed rain, or its trend, at every gauge on a map."""

from collections.abc import Callable
from functools import partial

import numpy as np
import panel as pn

from dashboard.pages.data import index_words
from dashboard.plots.captions import credit
from dashboard.plots.maps.frame import MapFrame
from dashboard.plots.maps.gauge_map import GaugeMap
from dashboard.session.task import Task
from dashboard.widgets.layout import stack
from dashboard.widgets.progress import progress_bar
from dashboard.words import markup
from dashboard.words.language import tr, tr_n
from engine import Readings, Stations
from engine.base.arrays import Array
from engine.base.estimate import Estimate
from engine.gauges.indices import Base, find_index, index_by_gauge, trend_warnings

_MOST_AT_ONCE = 100_000  # gauge-days; more go to a worker


class IndexMap(pn.viewable.Viewer):
    """A click on a gauge passes its id to `on_gauge`."""

    def __init__(self, on_gauge: Callable[[str], None]) -> None:
        super().__init__()
        self._on_gauge, self._task = on_gauge, Task("index-map")
        self._title = markup.pane(name="index-map-title")
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0, css_classes=["pluviscope-index-map"])
        self._places: list[tuple[str, str, float, float]] = []
        self._task.param.watch(self._failed, "problem")

    def __panel__(self) -> pn.Column:
        return stack(self._title, progress_bar(self._task), stack(self._pane, height=480))

    def _failed(self, _event: object) -> None:
        if self._task.problem:
            self._title.object, self._pane.visible = markup.notices("error", [self._task.problem]), False

    def show(self, readings: Readings, name: str, freq: str, part: str, base: Base, trend: bool, when: str) -> None:
        """The mean of one `part` of the year, called `when`, or its trend."""
        self._task.cancel()
        if not (placed := [gauge for gauge in readings.gauges if gauge.placed]):
            self._title.object, self._pane.visible = markup.text(tr("No chosen gauge has coordinates.")), False
            return
        work = partial(index_by_gauge, placed, name, freq, part, base)
        draw = partial(self._draw, readings, name, trend, when)
        if sum(len(gauge.rain) for gauge in placed) <= _MOST_AT_ONCE:
            draw(work())
        else:
            self._task.start(work, draw)

    def _draw(self, readings: Readings, name: str, trend: bool, when: str, table: Array) -> None:
        places = [(gauge.id, gauge.name, gauge.latitude, gauge.longitude) for gauge in readings.gauges if gauge.placed]
        if places != self._places:
            ids, names, latitude, longitude = zip(*places, strict=True)
            frame = MapFrame(Stations(ids, names, np.array(latitude), np.array(longitude)))
            self._map = GaugeMap(frame, readings.outline, "index_map", lambda k: self._on_gauge(ids[k]))
            self._places, self._pane.object = places, self._map.figure
        index, (years, mean, slope, low, high) = find_index(name), table
        unit, warnings = index_words.unit(index), []
        if trend:
            clear = (low > 0) | (high < 0)
            words = [
                index_words.slope(index, Estimate(s, a, b), int(n)) if np.isfinite(s) else tr("too few years")
                for s, a, b, n in zip(slope, low, high, years, strict=True)
            ]
            self._map.show(
                tr("Trend of {title} ({unit} a decade)", title=index.title, unit=unit),
                index_words.shown(index, slope),
                words,
                clear,
            )
            title = tr("Trend of {title} by gauge: {when}", title=index.title, when=when)
            meaning = tr_n(
                "A triangle marks a trend whose 90% interval leaves out 0: {clear:,} of {n:,} gauge. With no change "
                "at all, about one in ten would have one, and neighbours share their weather. Click a gauge to see "
                "its years.",
                "A triangle marks a trend whose 90% interval leaves out 0: {clear:,} of {n:,} gauges. With no change "
                "at all, about one in ten would have one, and neighbours share their weather. Click a gauge to see "
                "its years.",
                np.isfinite(slope).sum(),
                clear=clear.sum(),
            )
            warnings = trend_warnings(years)
        else:
            words = [
                tr_n(
                    "{mean} {unit}, the mean of {n:d} year",
                    "{mean} {unit}, the mean of {n:d} years",
                    int(n),
                    mean=index_words.amount(index, m),
                    unit=unit,
                )
                if n
                else tr("no whole period")
                for m, n in zip(mean, years, strict=True)
            ]
            self._map.show(
                tr("Mean {title} ({unit})", title=index.title, unit=unit), index_words.shown(index, mean), words
            )
            title = tr("Mean {title} by gauge: {when}", title=index.title, when=when)
            meaning = tr("Each gauge has the mean of its own whole periods. Click one to see its years.")
        credit(self._map.figure, readings.source)
        heading = markup.text(title, tag="h3", simulated=readings.source.simulated)
        self._title.object = heading + markup.text(meaning, "quiet") + markup.notices("warning", warnings)
        self._pane.visible = True

"""An index of the observed rain at one gauge, with its trend."""

from collections.abc import Callable
from functools import partial

import panel as pn
import panel_material_ui as pmui

from dashboard.pages.data.exports import index_csv, trend_csv
from dashboard.pages.data.workbench import Workbench
from dashboard.plots.charts.records import IndexChart
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import NumberField, Picker
from dashboard.widgets.layout import bar, download, narrow, stack
from dashboard.words import markup
from engine import PluviscopeError, Readings, compute_index
from engine.gauges.indices import INDICES, SEASONS, find_index
from engine.gauges.periods import MONTH_NAMES
from engine.gauges.quality.doubts import gauge_warnings
from engine.gauges.readings import blank_question

_ANY = "rnnmm"
_PARTS = {
    "Whole year": "year ",
    **{name: f"season {name}" for name in SEASONS},
    **{name: f"month {month:02d}" for month, name in enumerate(MONTH_NAMES, 1)},
}


class IndexView(pn.viewable.Viewer):
    """The masks and the chosen years apply. The files hold every chosen gauge."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._mm = bench, 30.0
        names = {**{index.title: name for name, index in INDICES.items()}, "Rnnmm": _ANY}
        self._index, self._part = (
            pmui.Select(label="Index", options=names, **narrow(150)),
            Picker("Period", **narrow(150)),
        )
        self._threshold = NumberField("nn (mm)", self._mm, self._set_threshold, **narrow(110))
        self._words, self._chart = markup.pane(name="index"), IndexChart()
        self._files = [
            download(
                f"Save all gauges' {what}",
                f"{what}.csv",
                partial(self._export, make),
            )
            for what, make in (("values", index_csv), ("trends", trend_csv))
        ]
        self._shown = stack(self._chart, bar(*self._files))
        self._draw()
        self._redraw = on_next_tick(self._draw)
        bench.param.watch(self._redraw, ["readings", "report", "gauge", "masks", "years", "left_out", "complete"])
        for picker in (self._index, self._part):
            picker.param.watch(self._redraw, "value")

    def __panel__(self) -> pn.Column:
        return stack(bar(self._index, self._threshold, self._part), self._words, self._shown)

    @property
    def _name(self) -> str:
        return f"r{self._mm:f}mm" if self._index.value == _ANY else str(self._index.value)

    def _export(self, make: Callable[[Readings, str, str], str]) -> str:
        return make(self._bench.chosen(), self._name, self._part.value.split()[0])

    def _set_threshold(self, mm: float) -> None:
        if mm < 0.01:
            raise PluviscopeError("Type more than 0.")
        self._mm = mm
        self._redraw()

    def _draw(self) -> None:
        bench, index = self._bench, find_index(self._name)
        self._threshold.widget.visible = self._index.value == _ANY
        self._part.offer({"Whole year": "year "} if index.yearly_only else _PARTS)
        freq, part = self._part.value.split(" ")
        try:
            chosen = bench.chosen()
            gauge = next(each for each in chosen.gauges if each.id == bench.in_view.id)
        except (PluviscopeError, StopIteration):
            self._words.object, self._shown.visible = markup.text("This gauge is not among the chosen ones."), False
            return
        if blank_question(chosen.gauges):
            self._words.object, self._shown.visible = markup.text("First say what the blank days mean."), False
            return
        series = compute_index(gauge, self._name, freq)
        if (trend := series.trend(part)) is None:
            words = "There are too few whole periods for a trend."
        else:
            words = f"Sen's slope: {trend.mean:+.1f} {index.unit} a decade (90%: {trend.low:+.1f} to {trend.high:+.1f})"
            words = words.replace("-", "−") + (", which could be no change." if trend.low <= 0 <= trend.high else ".")
        rule = " A period is blank if more than 15 days are missing, or more than 3 in a month."
        self._words.object = markup.text(words, tag="h3") + markup.text(index.meaning + rule, "quiet")
        if bench.report is not None:
            self._words.object += markup.notices("warning", gauge_warnings(chosen, [gauge.id], report=bench.report))
        self._chart.show(f"{index.title} at {gauge.name}", index.unit, series, part)
        self._shown.visible = True

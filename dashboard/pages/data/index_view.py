"""An index of the observed rain at one gauge, with its trend, and at every gauge on a map."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.pages.data import index_words
from dashboard.pages.data.exports import index_csv, trend_csv
from dashboard.pages.data.index_words import ANY_RUN, ANY_THRESHOLD
from dashboard.plots.charts.records import IndexChart
from dashboard.session.ticks import on_next_tick
from dashboard.session.workbench import Workbench
from dashboard.widgets.fields import NumberField, Picker
from dashboard.widgets.layout import bar, download, narrow, stack
from dashboard.words import markup
from dashboard.words.language import current_voice, depth, depth_in_mm, depth_unit, month_name, told, tr
from engine import PluviscopeError, Readings, compute_index
from engine.gauges.indices import SEASONS, Base, base_warnings, find_index, parse_base, wet_percentile
from engine.gauges.periods import Season
from engine.gauges.quality.doubts import gauge_warnings
from engine.gauges.readings import blank_question


def _parts() -> dict[str, str]:
    """Each period's frequency and part, by its name."""
    seasons = {told(Season((3 * k - 1) % 12 + 1, 3 * k + 2).short): f"season {name}" for k, name in enumerate(SEASONS)}
    months = {month_name(month).capitalize(): f"month {month:02d}" for month in range(1, 13)}
    return {tr("Whole year"): "year ", **seasons, **months}


class IndexView(pn.viewable.Viewer):
    """The masks and the chosen years apply. The files hold every chosen gauge."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._mm, self._days = bench, 25.4 if current_voice().inches else 30.0, 3
        self._base: Base = None
        self._index, self._part = (
            pmui.Select(label=tr("Index"), options=index_words.choices(), **narrow(300)),
            Picker(tr("Period"), **narrow(150)),
        )
        self._threshold = NumberField(
            tr("At least ({unit})", unit=depth_unit()), depth(self._mm), self._set_threshold, **narrow(140)
        )
        self._run = NumberField(tr("N (days)"), self._days, self._set_run, **narrow(110))
        self._base_field = pmui.TextInput(label=tr("Base period"), placeholder="1991-2020", **narrow(150))
        self._base_field.param.watch(self._set_base, "value")
        maps = {tr("No map"): "", tr("Mean"): "mean", tr("Trend"): "trend"}
        self._mapped, self._map_slot = pmui.Select(label=tr("Map of all gauges"), options=maps, **narrow(210)), stack()
        self._map: Any = None
        self._on_map: tuple[Any, ...] = ()
        self._words, self._chart = markup.pane(name="index"), IndexChart()
        self._files = [
            download(tr("Save all gauges' values"), "values.csv", partial(self._export, index_csv)),
            download(tr("Save all gauges' trends"), "trends.csv", partial(self._export, trend_csv)),
        ]
        self._shown = stack(self._chart, bar(*self._files))
        self._draw()
        self._redraw = on_next_tick(self._draw)
        bench.param.watch(self._redraw, ["readings", "report", "gauge", "masks", "years", "left_out", "complete"])
        for picker in (self._index, self._part, self._mapped):
            picker.param.watch(self._redraw, "value")

    def __panel__(self) -> pn.Column:
        choices = bar(self._index, self._threshold, self._run, self._base_field, self._part, self._mapped)
        return stack(choices, self._map_slot, self._words, self._shown)

    @property
    def _name(self) -> str:
        return {ANY_THRESHOLD: f"r{self._mm:f}mm", ANY_RUN: f"rx{self._days}day"}.get(
            self._index.value, str(self._index.value)
        )

    def _export(self, make: Callable[[Readings, str, str, Base], str]) -> str:
        return make(self._bench.chosen(), self._name, self._part.value.split()[0], self._base)

    def _set_threshold(self, typed: float) -> None:
        if (mm := depth_in_mm(typed)) < 0.01:
            raise PluviscopeError(tr("Type more than 0."))
        self._mm = mm
        self._redraw()

    def _set_run(self, days: float) -> None:
        if days % 1 or not 1 <= days <= 365:
            raise PluviscopeError(tr("Type a whole number from 1 to 365."))
        self._days = int(days)
        self._redraw()

    def _set_base(self, event: Any) -> None:
        try:
            self._base = parse_base(event.new) if event.new.strip() else None
        except PluviscopeError as error:
            self._base_field.param.update(error_state=True, helper_text=told(str(error)))
            return
        self._base_field.param.update(error_state=False, helper_text="")
        self._redraw()

    def _choose(self, station: str) -> None:
        self._bench.gauge = [gauge.id for gauge in self._bench.readings.gauges].index(station)

    def _draw_map(self, chosen: Readings, freq: str, part: str) -> None:
        """It is built when it is first asked for, and is left alone when only the gauge in view changes."""
        bench, self._map_slot.visible = self._bench, bool(self._mapped.value)
        when = next(title for title, value in self._part.options.items() if value == self._part.value)
        settings = self._name, freq, part, self._base, self._mapped.value == "trend", when if part else tr("whole year")
        wanted = bench.readings, bench.masks, bench.years, bench.left_out, bench.complete, *settings
        if not self._mapped.value or wanted == self._on_map:
            return
        if self._map is None:
            from dashboard.pages.data.index_map import IndexMap

            self._map = IndexMap(self._choose)
        self._on_map = wanted
        self._map.show(chosen, *settings)
        if not self._map_slot.objects:
            self._map_slot.append(self._map)  # in a FlexBox this deep among plots, Bokeh would never lay it out

    def _draw(self) -> None:
        bench, index = self._bench, find_index(self._name)
        self._threshold.widget.visible = self._index.value == ANY_THRESHOLD
        self._run.widget.visible, self._base_field.visible = self._index.value == ANY_RUN, bool(index.percentile)
        self._part.offer({tr("Whole year"): "year "} if index.yearly_only else _parts())
        freq, part = self._part.value.split(" ")
        try:
            chosen = bench.chosen()
        except PluviscopeError:
            chosen = None
        if chosen and blank_question(chosen.gauges):
            self._words.object = markup.text(tr("First say what the blank days mean."))
            self._shown.visible = self._map_slot.visible = False
            return
        self._map_slot.visible = False
        if chosen:
            self._draw_map(chosen, freq, part)
        gauge = next((each for each in chosen.gauges if each.id == bench.in_view.id), None) if chosen else None
        if chosen is None or gauge is None:
            self._words.object, self._shown.visible = markup.text(tr("This gauge is not among the chosen ones.")), False
            return
        series = compute_index(gauge, self._name, freq, self._base)
        trend, years = series.trend(part), int(np.isfinite(series.values[series.parts == part]).sum())
        sentences = [told(index.meaning)]
        if index.percentile and (limit := wet_percentile(gauge, index.percentile, self._base)) > 0:
            sentences.append(
                tr(
                    "Here that is {limit:.1f mm}, from {first} to {last}.",
                    limit=limit,
                    first=self._base[0],
                    last=self._base[1],
                )
                if self._base
                else tr("Here that is {limit:.1f mm}, from the whole record.", limit=limit)
            )
        sentences.append(tr("A period is blank if more than 15 days are missing, or more than 3 in a month."))
        if trend is not None:
            sentences.append(tr("The trend is Sen's slope: the middle one of the slopes between every two years."))
        self._words.object = markup.text(index_words.headline(index, trend, years), tag="h3")
        self._words.object += markup.text(" ".join(sentences), "quiet")
        self._words.object += markup.notices("warning", base_warnings([gauge], self._name, self._base))
        if bench.report is not None:
            self._words.object += markup.notices("warning", gauge_warnings(chosen, [gauge.id], report=bench.report))
        series = replace(series, values=index_words.shown(index, series.values))
        self._chart.show(
            tr("{index} at {gauge}", index=index.title, gauge=gauge.name), index_words.unit(index), series, part
        )
        self._shown.visible = True

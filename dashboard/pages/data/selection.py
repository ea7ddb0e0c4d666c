"""The choice of years and gauges, the picture of what there is, and the way on to Explore."""

from collections.abc import Callable
from functools import partial

import panel as pn

from dashboard.plots.charts.completeness import CompletenessChart
from dashboard.session.ticks import on_next_tick
from dashboard.session.workbench import Workbench
from dashboard.widgets.fields import NumberField, Picker
from dashboard.widgets.layout import action, bar, narrow, stack
from dashboard.words import markup, rain_words
from dashboard.words.language import told, tr, tr_n
from engine import PluviscopeError
from engine.base.errors import listing
from engine.gauges.blanks import MEANINGS
from engine.gauges.readings import blank_question


class Selection(pn.viewable.Viewer):
    """`explore` gets the chosen gauges."""

    def __init__(self, bench: Workbench, explore: Callable[..., None]) -> None:
        super().__init__()
        self._bench = bench
        self._years = [
            NumberField(label, None, partial(self._set_year, end), **narrow(110))
            for end, label in enumerate((tr("From year"), tr("To year")))
        ]
        self._complete = NumberField(tr("At least % complete"), None, self._set_complete, **narrow(190))
        self._go = action(tr("Fit and explore"))
        self._go.on_click(lambda _: explore((chosen := bench.chosen()).network(), report=bench.report_on(chosen)))
        self._words, self._question = markup.pane(name="chosen"), markup.pane(name="blanks")
        self._blank = Picker(tr("Blank days"), **narrow(220))
        self._asking = stack(self._question, self._blank)
        self._blank.param.watch(self._explain, "value")
        self.chart = CompletenessChart(partial(setattr, bench, "gauge"))
        self._draw_record()
        bench.param.watch(on_next_tick(self._draw_record), ["readings", "report"])
        bench.param.watch(on_next_tick(self._draw_choice), ["masks", "left_out", "years", "complete"])
        bench.param.watch(on_next_tick(lambda: self.chart.point_at(bench.gauge)), "gauge")

    def __panel__(self) -> pn.Column:
        return stack(self._asking, bar(*self._years, self._complete, self._go), self._words)

    def _set_year(self, end: int, year: float) -> None:
        first, last = self._bench.readings.years
        if year % 1 or not first <= year <= last:
            raise PluviscopeError(tr("Type {first} to {last}.", first=first, last=last))
        self._bench.years = (int(year), self._bench.years[1]) if end == 0 else (self._bench.years[0], int(year))

    def _set_complete(self, percent: float) -> None:
        if not 0 <= percent <= 100:
            raise PluviscopeError(tr("Type 0 to 100."))
        self._bench.complete = percent

    def _explain(self, _event: object) -> None:
        if self._blank.value not in ("", self._said):
            self._bench.explain_blanks(self._blank.value)

    @property
    def _said(self) -> str:
        """What the visitor, or else the files, say of the blanks of the records that have almost no zeros."""
        return min((gauge.blank for gauge in self._bench.readings.gauges if gauge.wet_only), default=self._bench.blank)

    def _draw_record(self) -> None:
        self.chart.show(self._bench.readings, self._bench.report)
        self.chart.point_at(self._bench.gauge)
        self._draw_choice()

    def _draw_choice(self) -> None:
        bench = self._bench
        for field, value in zip((*self._years, self._complete), (*bench.years, bench.complete), strict=True):
            field.show(value)
        try:
            gauges, warnings = bench.chosen().gauges, []
        except PluviscopeError as error:
            gauges, warnings = (), [str(error)]
        used, lost = {gauge.id for gauge in gauges if gauge.placed}, [gauge.id for gauge in gauges if not gauge.placed]
        if lost:
            warnings.append(
                tr(
                    "No coordinates for {names:list}. Type them under 'One gauge', or drop a list of stations.",
                    names=listing(lost),
                )
            )
        warnings.append(rain_words.too_many_gauges(len(used), tr("the years and the completeness")))
        total = len(bench.readings.gauges)
        words = tr_n(
            "{used:,} of {n:,} gauge will be used.", "{used:,} of {n:,} gauges will be used.", total, used=len(used)
        )
        if bench.masks:
            words += " " + tr_n("{n:,} period is masked.", "{n:,} periods are masked.", len(bench.masks))
        self._words.object = markup.text(words, "quiet")
        self._words.object += markup.notices("warning", warnings)
        question, choices = blank_question(gauges), {told(label): meaning for meaning, label in MEANINGS.items()}
        self._question.object = markup.notices("warning", [question])
        self._blank.offer(choices if self._said else {tr("Choose…"): "", **choices}, self._said)
        self._asking.visible = any(gauge.wet_only for gauge in bench.as_written.gauges)
        self._go.disabled = not used or bool(question)
        self.chart.shade([gauge.id in used for gauge in bench.readings.gauges], bench.years)

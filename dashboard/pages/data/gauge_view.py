"""One gauge: its coordinates, its record with its flags, and the masks."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.plots.charts.records import RecordChart
from dashboard.session.ticks import on_next_tick
from dashboard.session.workbench import Workbench
from dashboard.widgets.fields import NumberField
from dashboard.widgets.layout import bar, narrow, stack
from dashboard.words import flag_words, markup
from dashboard.words.language import told, tr, tr_n
from engine import Flag, Mask, PluviscopeError
from engine.base.errors import listing
from engine.gauges.readings import make_mask
from engine.geography.geometry import check_place

_MOST_APART = 4  # flags of one kind that get a row each


def _row(words: str, button: pmui.Button | None) -> pn.Row:
    return pn.Row(markup.pane(words, name="flag"), *filter(None, [button]), sizing_mode="stretch_width")


class GaugeView(pn.viewable.Viewer):
    """The gauge in view."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._shown: list[tuple[str, float | None]] = [("", None)] * 2
        self._place = [
            NumberField(label, None, partial(self._move, k), **narrow(170))
            for k, label in enumerate((tr("Gauge latitude"), tr("Gauge longitude")))
        ]
        self._use = pmui.Checkbox(label=tr("Use this gauge"), value=True, size="small", margin=(4, 0, 0, 0))
        self._use.param.watch(self._used, "value")
        self._about, self._chart, self._flags = markup.pane(name="gauge"), RecordChart(), stack()
        self._ends = [
            pmui.TextInput(label=label, placeholder=tr("YYYY-MM-DD"), **narrow(150))
            for label in (tr("Mask from"), tr("Mask to"))
        ]
        self._mask_typed = self._button(tr("Mask these days"), self._mask_days)
        self._problem = markup.pane(name="mask-problem")
        self._draw()
        bench.param.watch(on_next_tick(self._draw), ["readings", "report", "gauge", "masks"])

    def __panel__(self) -> pn.Column:
        parts = bar(*self._place, self._use), self._about, self._chart, self._flags
        return stack(*parts, bar(*self._ends, self._mask_typed), self._problem)

    @staticmethod
    def _button(label: str, act: Any) -> pmui.Button:
        button = pmui.Button(label=label, variant="outlined", size="small", margin=(4, 0, 0, 10), align="center")
        button.on_click(lambda _: act())
        return button

    def _move(self, axis: int, value: float) -> None:
        check_place(*np.where(np.arange(2) == axis, value, 0))
        gauge = self._bench.in_view
        self._bench.move(*((value, gauge.longitude) if axis == 0 else (gauge.latitude, value)))

    def _used(self, event: Any) -> None:
        bench, own = self._bench, {self._bench.in_view.id}
        bench.left_out = bench.left_out - own if event.new else bench.left_out | own

    def _toggle(self, masks: list[Mask]) -> None:
        now = self._bench.masks
        self._bench.masks = tuple(m for m in now if m not in masks) if masks[0] in now else (*now, *masks)

    def _mask_days(self) -> None:
        try:
            first, last = (end.value_input.strip() for end in self._ends)
            mask = make_mask(self._bench.in_view.id, first, last or first)
        except PluviscopeError as error:
            self._problem.object = markup.notices("error", [str(error)])
            return
        self._problem.object, self._bench.masks = "", tuple(dict.fromkeys((*self._bench.masks, mask)))

    def _flag_row(self, flags: list[Flag]) -> tuple[pn.Row, list[Mask]]:
        first, station = flags[0], self._bench.in_view.id
        masks = [Mask(station, str(flag.start), str(flag.end), flag.kind) for flag in flags if flag.start]
        title, when = told(flag_words.TITLES[first.kind]), flag_words.when(first)
        words = (
            f"{title}, {when}"
            if len(flags) == 1
            else tr_n(
                "{title}, {n:,} time. The first, {when}",
                "{title}, {n:,} times. The first, {when}",
                len(flags),
                title=title,
                when=when,
            )
        )
        masked = bool(masks) and masks[0] in self._bench.masks
        button = self._button(tr("Unmask") if masked else tr("Mask"), partial(self._toggle, masks)) if masks else None
        return _row(markup.notices("note" if masked else "warning", [f"{words}: {first.message}"]), button), masks

    def _draw(self) -> None:
        bench, gauge = self._bench, self._bench.in_view
        shown = [(gauge.id, value if np.isfinite(value) else None) for value in (gauge.latitude, gauge.longitude)]
        for field, new, old in zip(self._place, shown, self._shown, strict=True):
            if new != old:  # what is being typed into the other field stays
                field.show(new[1])
        self._shown = shown
        self._use.value = gauge.id not in bench.left_out
        flags = bench.report.stations[bench.gauge].flags if bench.report else ()
        masks, rows, offered = [mask for mask in bench.masks if mask.station == gauge.id], [], []
        for kind in dict.fromkeys(flag.kind for flag in flags):
            alike = [flag for flag in flags if flag.kind == kind]
            for group in [alike] if len(alike) > _MOST_APART else [[flag] for flag in alike]:
                row, own = self._flag_row(group)
                rows.append(row)
                offered += own
        for mask in (mask for mask in masks if mask not in offered):
            words = markup.notices(
                "note", [tr("Masked from {start:date} to {end:date}.", start=mask.start, end=mask.end)]
            )
            rows.append(_row(words, self._button(tr("Unmask"), partial(self._toggle, [mask]))))
        self._flags.objects = rows
        sentences = [
            tr(
                "{start:date} to {end:date}, with readings on {share:.0%} of the days.",
                start=gauge.start,
                end=gauge.end,
                share=np.isfinite(gauge.usable).mean(),
            )
        ]
        if gauge.files:
            sentences.append(tr("From {names:list}.", names=listing(gauge.files, 3)))
        if bench.report is not None and not flags:
            sentences.append(tr("The checks flag nothing here."))
        self._about.object = markup.text(" ".join(sentences), "quiet")
        self._chart.show(gauge, flags, masks)

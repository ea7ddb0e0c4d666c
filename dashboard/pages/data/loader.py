"""Dropping files, answering what they leave open, and seeing what was understood."""

from collections import Counter

import panel as pn
import panel_material_ui as pmui

from dashboard.pages.data.file_words import format_name, unit_name
from dashboard.session.keeper import GoTo
from dashboard.session.state import Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets import uploads
from dashboard.widgets.layout import bar, stack
from dashboard.widgets.progress import progress_bar
from dashboard.widgets.questions import QuestionForm
from dashboard.words import markup, rain_words
from dashboard.words.language import number, told, tr, tr_n
from engine import Readings
from engine.base.inputs import InputFile
from engine.base.limits import MAX_UPLOAD_BYTES, MEGABYTE
from engine.base.wording import say
from engine.projects.store import is_project

_FORMATS = say(
    "A weather service's export, your own table or spreadsheet, NetCDF or GeoTIFF; with a list of stations if the "
    "files have no coordinates. Many at once, or a zip; up to {most:d} MB.",
    most=MAX_UPLOAD_BYTES // MEGABYTE,
)


def _understood(readings: Readings) -> str:
    kinds, (first, last) = Counter((gauge.format, gauge.unit) for gauge in readings.gauges), readings.span
    title = tr_n(
        "{title}: {n:,} gauge, {first:date} to {last:date}",
        "{title}: {n:,} gauges, {first:date} to {last:date}",
        len(readings.gauges),
        title=rain_words.source_title(readings.source),
        first=first,
        last=last,
    )
    html = markup.text(title, tag="h2", simulated=readings.source.simulated)
    html += markup.text(told(readings.source.credit), "quiet")
    if rows := [
        [format_name(kind), unit_name(unit), number(count, ",")] for (kind, unit), count in kinds.items() if kind
    ]:
        html += markup.table([tr("Read as"), tr("Unit"), tr("Gauges")], rows, style="short")
    html += markup.notices("note", [" ".join(readings.notes)])
    heading = tr_n("{n:,} file left out", "{n:,} files left out", len(readings.skipped))
    if len(readings.skipped) == 1:
        html += markup.notices("warning", [f"{heading}: {readings.skipped[0]}"])
    elif readings.skipped:
        html += markup.table([heading], ([told(each)] for each in readings.skipped), style="short")
    return html


class Loader(pn.viewable.Viewer):
    """The top of the page."""

    def __init__(self, session: Session, go_to: GoTo) -> None:
        super().__init__()
        self._bench = bench = session.bench

        def take(files: list[InputFile]) -> None:
            if len(files) == 1 and is_project(files[0]):
                session.projects.open_file(files[0], bench.loading, go_to)
            else:
                bench.load(files, self._adding.value)

        self._adding = pmui.Checkbox(value=True, size="small", margin=0)
        self._drop = uploads.Upload(
            tr("Drop your files here, or click to choose them"),
            take,
            lambda words: setattr(bench.loading, "problem", words),
            bench.loading,
            zone=True,
            sizing_mode="stretch_width",
            margin=(0, 0, 4, 0),
            css_classes=["pluviscope-drop"],
        )
        self._example = pmui.Button(
            label=tr("Or fetch Ceará's 826 gauges (FUNCEME)"), variant="text", size="small", margin=0
        )
        self._example.on_click(lambda _: bench.fetch("ceara"))
        self._problem, self.understood = markup.pane(name="load"), markup.pane(name="understood")
        self._form = QuestionForm(bench.answer)
        self._draw()
        redraw = on_next_tick(self._draw)
        bench.param.watch(redraw, "readings")
        bench.loading.param.watch(redraw, ["running", "problem"])
        bench.param.watch(on_next_tick(lambda: self._form.ask(bench.questions)), "questions")

    def __panel__(self) -> pn.Column:
        hint = markup.pane(markup.text(told(_FORMATS), "quiet"))
        parts = (
            self._drop,
            hint,
            bar(self._example, self._adding),
            progress_bar(self._bench.loading),
            self._problem,
            self._form,
        )
        return stack(*parts)

    def _draw(self) -> None:
        bench = self._bench
        self._adding.param.update(
            label=tr_n("Add to the {n:,} file so far", "Add to the {n:,} files so far", len(bench.file_names)),
            visible=bool(bench.file_names),
        )
        self._problem.object = markup.notices("error", [bench.loading.problem])
        self.understood.object = _understood(bench.readings)

"""The Data page's layout."""

from collections.abc import Callable
from functools import partial

import panel as pn

from dashboard.pages.data.exports import stations_csv
from dashboard.pages.data.file_words import unit_name
from dashboard.pages.data.gauge_view import GaugeView
from dashboard.pages.data.index_view import IndexView
from dashboard.pages.data.loader import Loader
from dashboard.pages.data.project_bar import ProjectBar
from dashboard.pages.data.selection import Selection
from dashboard.plots.captions import credit
from dashboard.session.state import Session
from dashboard.session.ticks import on_next_tick
from dashboard.session.workbench import Workbench
from dashboard.widgets.fields import Picker
from dashboard.widgets.layout import bar, columns, download, narrow, stack
from dashboard.widgets.progress import progress_bar
from dashboard.widgets.switcher import Switcher
from dashboard.words import flag_words, markup, rain_words
from dashboard.words.language import tr
from engine.base.wording import say


def _gauge_picker(bench: Workbench) -> Picker:
    picker = Picker(tr("Gauge"), **narrow(300))

    def follow() -> None:
        flags = [len(each.flags) for each in bench.report.stations] if bench.report else []
        labels = [rain_words.gauge_label(g.id, g.name) for g in bench.readings.gauges]
        options = {label + " ⚑" * bool(flags and flags[k]): k for k, label in enumerate(labels)}
        picker.offer(options, bench.gauge)

    follow()
    picker.param.watch(lambda event: setattr(bench, "gauge", event.new), "value")
    bench.param.watch(on_next_tick(follow), ["readings", "report", "gauge"])
    return picker


def _verdict(bench: Workbench) -> pn.pane.HTML:
    pane = markup.pane(name="verdict", margin=(8, 0, 0, 0))

    def draw() -> None:
        pane.object = markup.notices("error", [bench.checking.problem])
        if bench.report is not None:
            pane.object += markup.text(flag_words.summary(bench.report), tag="h2")
            pane.object += markup.text(
                tr("A flag is a doubt. Nothing is altered unless you mask it, which takes those days as missing."),
                "quiet",
            )
            pane.object += markup.notices("warning", (flag.message for flag in bench.report.flags))

    draw()
    bench.param.watch(on_next_tick(draw), "report")
    bench.checking.param.watch(on_next_tick(draw), "problem")
    return pane


def _gauge_table(bench: Workbench) -> pn.Column:
    pane = markup.pane(name="gauges")

    def draw() -> None:
        rows = [
            [
                g.id,
                g.name,
                tr("{latitude:.3f}, {longitude:.3f}", latitude=g.latitude, longitude=g.longitude) if g.placed else "–",
                tr("{start:date} to {end:date}", start=g.start, end=g.end),
                unit_name(g.unit),
            ]
            for g in bench.readings.gauges
        ]
        pane.object = markup.table(
            [tr("Gauge"), tr("Name"), tr("Place"), tr("Record"), tr("Unit")], rows, style="words"
        )

    draw()
    bench.param.watch(on_next_tick(draw), "readings")
    return stack(pane, download(tr("Save as a list of stations"), "stations.csv", lambda: stations_csv(bench.readings)))


def data_page(session: Session, explore: Callable[[], None]) -> pn.Column:
    """The project and its files on the left, and their checks on the right."""
    bench = session.bench

    def go_to(page: str) -> None:
        if page == "explore":
            explore()

    bench.check()
    loader, selection = Loader(session, go_to), Selection(bench, partial(session.explore, then=explore))
    builders: dict[str, Callable[[], object]] = {
        say("One gauge"): partial(GaugeView, bench),
        say("Its indices"): partial(IndexView, bench),
        say("All gauges"): partial(_gauge_table, bench),
    }
    views = Switcher(builders, margin=0)
    left = stack(ProjectBar(session, go_to), loader, loader.understood, selection, selection.chart)
    right = stack(progress_bar(bench.checking), _verdict(bench), bar(_gauge_picker(bench)), views.tabs, views.body)
    page = stack(columns(left, right), margin=(10, 10))
    credit(page, bench.readings.source)
    bench.param.watch(on_next_tick(lambda: credit(page, bench.readings.source)), "readings")
    return page

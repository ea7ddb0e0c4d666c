"""The discs fitted to gauges: those open on Explore, a data set, or the visitor's own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import panel_material_ui as pmui

import engine
from dashboard.pages.cells import terms
from dashboard.pages.cells.gauge_charts import GaugeCharts
from dashboard.pages.cells.source_picker import OWN, SAVED, SourcePicker, fetch_and_read, saved_fits
from dashboard.plots.captions import credit
from dashboard.session.state import Session
from dashboard.session.task import Task
from dashboard.session.ticks import Latest, on_next_tick
from dashboard.widgets.fields import COMPACT, Picker
from dashboard.widgets.layout import stack
from dashboard.widgets.progress import progress_bar
from dashboard.widgets.questions import QuestionForm
from dashboard.widgets.screen import Screen, Setting, beside
from dashboard.widgets.switcher import WithControls
from dashboard.words import cell_words, markup
from dashboard.words.language import month_name, told, tr, tr_n
from engine.base.arrays import Array
from engine.base.inputs import InputFile
from engine.base.source import Source
from engine.base.wording import say
from engine.cells.discs.extremes import under_other_lives
from engine.cells.discs.grid import day_lattice
from engine.cells.discs.seasons import SeasonalFit, thinned
from engine.cells.examples import HOURLY_SOURCE
from engine.cells.field import places_of
from engine.datasets import catalogue
from engine.datasets.sources import DEMO_HOURLY
from engine.gauges.formats.pieces import Answers, Question
from engine.gauges.formats.reader import read_record_files
from engine.gauges.records import Records, daily_records
from engine.geography import geometry

_EXPLORED = "explored"
_NOTHING_YET = Source(say("The gauges' region, before their fit"), simulated=True)


def _described(fit: SeasonalFit, month: int) -> str:
    count, more = len(fit.months[month].sites.names), []
    if fit.step_hours == 1:
        gauges = tr_n("{n:,} hourly gauge.", "{n:,} hourly gauges.", count)
    else:
        gauges = tr_n("{n:,} daily gauge.", "{n:,} daily gauges.", count)
    if month in fit.by_altitude:
        level, rise = fit.by_altitude[month]
        more.append(
            tr(
                "A gauge's scale multiplies the cells' rain there. It is {level:.2g mm/h} at sea level, and changes by "
                "{rise:+.2g mm/h} in a km of height.",
                level=level,
                rise=rise,
            )
        )
    about = tr(
        "This day of storms is made up from the gauges' statistics, and is no forecast. Click a town for its rain."
    )
    return (
        markup.text(f"{told(fit.source.title)}, {month_name(month)}", tag="h2", simulated=fit.source.simulated)
        + markup.text(about)
        + markup.text(f"{gauges} {cell_words.disc_errors(fit)} {told(fit.source.credit)}", "quiet")
        + markup.notices("note", [" ".join(fit.notes)])
        + terms.of_gauges(*more)
    )


class GaugeView:
    """Fits whatever is chosen at once. The region's map stays dry until its fit arrives."""

    def __init__(self, session: Session) -> None:
        self._session, self._task, self._seed = session, Task("gauges", long=True), session.seed
        self._fit: SeasonalFit | None = None
        self._outline, self._name, self._fitted_name = None, _EXPLORED, ""
        self._files: list[InputFile] = []
        self._answers: dict[tuple[str, str], str] = {}
        given = {tr("Those open on Explore (daily)"): _EXPLORED, told(HOURLY_SOURCE.title): DEMO_HOURLY}
        hint = tr("Hourly or daily tables, with a list of stations if they have no coordinates.")
        self._source = SourcePicker(
            tr("Gauges to fit"), given, catalogue.HOURLY, hint, self._task, self._choose, self._take
        )
        self._form, self._screen, self._charts = QuestionForm(self._answer), Screen("gauges"), GaugeCharts()
        self._month, self._gauge = Picker(tr("Month"), **COMPACT), Picker(tr("Extremes at"), **COMPACT)
        self._words, self._status = markup.pane(name="gauge-fit"), markup.pane(name="gauge-status")
        self._depths = Latest(lambda found: self._charts.show_depths(*found), partial(setattr, self._task, "problem"))
        self._lives = Latest(self._show_lives, partial(setattr, self._task, "problem"))
        self._lives_words, self._table = markup.pane(name="gauge-lives"), markup.pane(name="gauge-parameters")
        self._if_daily = stack()
        self._of_storm = stack(self._screen.hyetograph, self._if_daily, self._screen.downloads)
        self._again, self._retry = (
            pmui.Button(label=label, **COMPACT) for label in (tr("Another storm"), tr("Fit now"))
        )
        self._again.variant = "outlined"
        self._again.on_click(self._another)
        self._retry.on_click(lambda _: self._choose(self._name))
        self._saved = saved_fits(SeasonalFit, self._task, lambda: self._fit, self._opened)  # type: ignore[arg-type,return-value]
        self._results, self._of_fit = stack(), stack(self._month, self._gauge, self._again)
        self._draw_month, self._draw_gauge = on_next_tick(self._show_month), on_next_tick(self._show_gauge)
        self._month.param.watch(self._draw_month, "value")
        self._gauge.param.watch(self._draw_gauge, "value")
        self._task.param.watch(on_next_tick(self._show_status), ["running", "problem"])
        session.param.watch(self._explored_changed, "network")
        session.param.watch(on_next_tick(self._asked), "weather_asked")
        self._asked()
        self._show_status()

    def parts(self) -> WithControls:
        """The storm beside its parameters, over the charts."""
        screen = self._screen
        top = beside(
            screen,
            progress_bar(self._task),
            self._status,
            screen.problem,
            self._words,
            self._of_storm,
        )
        return WithControls(
            stack(top, self._results), stack(self._source, self._form, self._retry, self._of_fit, self._saved)
        )

    def _asked(self) -> None:
        """Play the weather of the gauges on Explore, fitting them unless that is done or under way."""
        if self._fitted_name == _EXPLORED:
            self._task.cancel()
            self._name = _EXPLORED
            self._source.show(_EXPLORED)
            self._show_month()
        elif self._name != _EXPLORED or not self._task.running:
            self._choose(_EXPLORED)
            if self._fit is None:
                self._show_dry()
        self._show_status()

    def _show_dry(self) -> None:
        network = self._session.network
        stations = network.stations
        where = stations.latitude, stations.longitude
        y, x = geometry.KM_PER_DEGREE * geometry.offsets(*where, origin := geometry.centre(*where)).T
        lattice = replace(day_lattice(x, y), frames=1)
        dry = engine.Field(np.zeros(lattice.shape, np.float32), lattice, _NOTHING_YET, origin=origin)
        self._screen.show(lambda: {_NOTHING_YET.title: dry}, Setting.of(stations.names, *where, network.outline))

    def _explored_changed(self, _event: Any) -> None:
        """A fit of the new gauges waits to be asked for, since this view may be out of sight."""
        self._fitted_name = "" if self._fitted_name == _EXPLORED else self._fitted_name
        if self._name == _EXPLORED:
            self._task.cancel()
            on_next_tick(self._show_status)()

    def _choose(self, name: str) -> None:
        self._name = name
        self._form.ask(())
        if name == _EXPLORED and not self._session.network.holds_amounts:
            self._task.cancel()
            self._task.problem = tr("A saved fit holds no amounts of rain. Open its project or its gauges' files.")
        elif name == _EXPLORED:
            self._read(thinned(daily_records(engine.Readings.of(self._session.network))))
        elif name == OWN:
            self._task.start(
                partial(read_record_files, self._files, Source(), Answers(by_file=self._answers)), self._read
            )
        else:
            read = engine.read_records if name == DEMO_HOURLY else partial(fetch_and_read, engine.read_records)
            self._task.start(partial(read, name), self._read)

    def _take(self, files: list[InputFile]) -> None:
        self._files, self._answers = files, {}
        self._choose(OWN)

    def _answer(self, answers: dict[tuple[str, str], str]) -> None:
        self._answers |= answers
        self._choose(OWN)

    def _read(self, found: Records | Sequence[Question]) -> None:
        self._source.show(self._name)
        if isinstance(found, Records):
            self._task.start(partial(engine.fit_discs, found, seed=self._session.seed), self._arrived)
        else:
            self._form.ask(found)

    def _opened(self, fit: SeasonalFit) -> None:
        self._name = SAVED
        self._source.show(SAVED)
        self._arrived(fit)

    def _arrived(self, fit: SeasonalFit) -> None:
        self._fit, self._fitted_name = fit, self._name
        self._outline = self._session.network.outline if self._name == _EXPLORED else None
        self._month.offer({month_name(month).capitalize(): month for month in fit.months}, fit.wettest_month)
        self._gauge.offer({name: name for name in fit.gauges})
        self._charts.show_year(fit)
        self._results.objects = self._results.objects or [self._charts.beside(self._table)]
        for part in (self._results, self._if_daily):
            credit(part, fit.source)
        self._draw_month()
        self._draw_gauge()
        self._show_status()

    def _another(self, _event: Any) -> None:
        self._seed = (self._seed + 1) % 2**63
        self._draw_month()

    def _show_status(self) -> None:
        stale = self._fit is None or self._fitted_name != self._name
        self._of_fit.visible = self._of_storm.visible = self._saved[0].visible = self._fit is not None
        self._retry.visible = stale and not self._task.running
        self._status.object = markup.notices("error", [self._task.problem])
        if self._fit is None:
            self._words.object = markup.text(tr("Rain cells for your region"), tag="h2") + markup.text(
                tr("Once they are fitted, a storm made from these gauges' own statistics plays on their map."), "quiet"
            )
        elif self._retry.visible:
            self._status.object += markup.text(
                tr("This is still the fit to {data}.", data=told(self._fit.source.title)), "quiet", stale=True
            )

    def _show_month(self) -> None:
        if (fit := self._fit) is None:
            return
        month, seed, sites = self._month.value, self._seed, fit.months[self._month.value].sites
        names, x, y = fit.placed_gauges
        place = self._session.place if self._fitted_name == _EXPLORED else None
        setting = Setting.of(names, *places_of(x, y, fit.origin), self._outline, place) if fit.origin else None
        lattice = day_lattice(x, y) if names else day_lattice(sites.x, sites.y)
        title = say("A storm in {month:month}, simulated", month=month)
        self._screen.show(lambda: {title: fit.storm(month, seed, lattice)}, setting)
        self._charts.show_month(fit, month)
        self._if_daily.visible = False
        if fit.step_hours == 24:
            self._lives.run(lambda: (fit, month, under_other_lives(fit.months[month], fit.seed)))
        self._words.object = _described(fit, month)
        rows = cell_words.disc_rows(fit, month)
        self._table.object = markup.table([tr("Parameter"), tr("Estimate"), tr("90% interval")], rows, style="tight")

    def _show_lives(self, found: tuple[SeasonalFit, int, Array]) -> None:
        fit, month, depths = found
        if fit is self._fit:
            self._charts.show_lives(month, depths)
            self._lives_words.object = markup.notices("warning", [cell_words.other_lives(month, depths)])
            self._if_daily.objects = self._if_daily.objects or [self._charts.lives, self._lives_words]
            self._if_daily.visible = True

    def _show_gauge(self) -> None:
        if (fit := self._fit) is not None:
            gauge = self._gauge.value
            self._depths.run(lambda: (gauge, fit.depths(gauge, fit.seed), fit.step_hours))

"""Records that the fitted model makes by itself at the chosen place."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.plots.charts.chart import NamedBars
from dashboard.plots.charts.simulated import CalendarChart, CountChart
from dashboard.session.state import SETTINGS, Session
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import NumberField
from dashboard.widgets.layout import SMALL_BUTTON
from dashboard.widgets.progress import progress_bar
from dashboard.words import markup, rain_words
from dashboard.words.language import tr
from engine import Events, Fit, PluviscopeError, Simulation, simulate
from engine.gauges.periods import in_words

_RUNS = 1000


class SimulationPanel(pn.viewable.Viewer):
    """Simulates on request, in the background. The last result stays, marked, when the place or the fit changes."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._task = session, Task("simulation")
        self._last: tuple[Fit, object, Simulation] | None = None
        self._button = pmui.Button(label=tr("Simulate {n:,} records here", n=_RUNS), **SMALL_BUTTON)
        self._button.on_click(self._start)
        self._text, self._chances = markup.pane(name="simulation", margin=(8, 0, 0, 0)), markup.pane(name="chances")
        self._limit, self._limit_typed = 0.0, False
        self._shown_chart = pn.Column(sizing_mode="stretch_width")
        self._draw()
        self._redraw = on_next_tick(self._draw)
        session.param.watch(self._forget, "network")
        session.param.watch(self._redraw, ["place", "typed_values", "fit", *SETTINGS])
        self._task.param.watch(self._redraw, ["running", "problem"])

    def __panel__(self) -> pn.Column:
        parts = self._button, progress_bar(self._task), self._text, self._shown_chart
        return pn.Column(*parts, sizing_mode="stretch_width", margin=(12, 0))

    def _build_results(self) -> None:
        """Not until there are some, since each chart slows the page's load."""
        self._field = NumberField(tr("More than … days in a year"), None, self._set_limit, margin=(14, 0, 0, 0))
        self._counts, self._calendar = CountChart(), CalendarChart()
        self._months = NamedBars("months", tr("days a month"), rain_words.short_months())
        self._shown_chart.objects = [self._field, self._chances, self._counts, self._calendar, self._months]

    def _forget(self, _event: Any) -> None:
        self._task.cancel()
        self._last, self._task.problem = None, ""

    def _set_limit(self, days: float) -> None:
        if not 0 <= days <= 366:
            raise PluviscopeError(tr("Type a number of days from 0 to 366."))
        self._limit, self._limit_typed = days, True
        self._redraw()

    def _start(self, _event: Any) -> None:
        fit, place, values = self._session.fit, self._session.shown_place, self._session.site_values

        def arrived(simulation: Simulation) -> None:
            self._last = fit, (place, values), simulation
            if not self._shown_chart.objects:
                self._build_results()
            if not self._limit_typed:
                self._limit = round(1.25 * simulation.typical.mean)
                self._field.show(self._limit)
            self._redraw()

        self._task.start(
            partial(simulate, fit, *place, runs=_RUNS, covariates=values, seed=self._session.seed), arrived
        )

    def _draw(self) -> None:
        session, html = self._session, markup.notices("error", [self._task.problem])
        self._button.visible = session.fit is not None and not self._task.running
        self._shown_chart.visible = self._last is not None
        if self._last is not None:
            fit, place, simulation = self._last
            stale = session.stale or fit is not session.fit or place != (session.shown_place, session.site_values)
            html += markup.text(
                tr("The model left to itself at {place}", place=rain_words.degrees(simulation.place)),
                tag="h3",
                simulated=True,
                stale=stale,
            )
            html += markup.text(
                rain_words.headline(simulation.typical, fit.events.threshold, fit.events.months.covered())
            )
            html += markup.notices("warning", simulation.warnings)
            self._draw_results(simulation, fit.events)
        self._text.object = html

    def _draw_results(self, simulation: Simulation, events: Events) -> None:
        error, gauge = tr("± is the simulation's own error, in points."), simulation.place.nearest
        more = tr("A year with more than {limit:g} heavy days", limit=self._limit)
        if events.months.seasonal:
            when = in_words(events.months.covered())
            more = tr("A year with more than {limit:g} heavy days {when:words}", limit=self._limit, when=when)
        chances = {
            more: simulation.chance_of_more_than(self._limit),
            tr("Another within a week of one"): simulation.chance_of_another(7),
        }
        self._chances.object = markup.figures(
            (title, rain_words.chance(p), "", "", error) for title, p in chances.items()
        )
        self._counts.show(simulation, self._limit, events)
        self._calendar.show(simulation, events)
        seen_as = tr("observed at {name}", name=events.stations.names[gauge])
        self._months.show(
            tr("By month") + rain_words.only(events), simulation.by_month, events.observed_by_month(gauge), seen_as
        )

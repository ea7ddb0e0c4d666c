"""One gauge as each model predicts it without having seen it: the paper's Figures 3 and 4."""

from functools import partial
from typing import Any

import panel as pn

from dashboard.pages.models.focus import Focus
from dashboard.plots.charts.curves import CumulativeChart, YearChart
from dashboard.session.state import SETTINGS, Session
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.layout import action, bar, columns, stack
from dashboard.widgets.progress import progress_bar
from dashboard.words import markup, rain_words, score_words
from dashboard.words.language import tr
from engine import Events, Prediction
from engine.gauges.periods import per_year
from engine.heavy_rain.evaluation.validation import predict_held_out
from engine.heavy_rain.fitting.models import MODELS


class _Figures:
    """One model's figures."""

    def __init__(self, model: str) -> None:
        self._title, self._words = score_words.title(model), markup.pane(name=f"held-{model}", margin=(14, 0, 0, 0))
        self.charts = (
            YearChart(f"{model}_years"),
            YearChart(f"{model}_seasons"),
            CumulativeChart(f"{model}_cumulative", height=170),
        )
        self.column = stack(self._words, *self.charts, visible=False)

    def show(self, prediction: Prediction, events: Events, gauge: int) -> None:
        years, seasons, cumulative = self.charts
        average = prediction.annual.average
        mean, low, high = map(rain_words.days, (average.mean, average.low, average.high))
        when = per_year(prediction.annual.months)
        values = {"model": self._title, "mean": mean, "when": when, "low": low, "high": high}
        self._words.object = markup.text(
            tr("{model}: {mean} days {when:words} (90%: {low} to {high})", **values), tag="h2"
        )
        self._words.object += markup.notices("warning", prediction.warnings)
        years.show(tr("Heavy days by year") + rain_words.only(events), [prediction.annual], events, gauge)
        seasons.show(tr("By season"), prediction.seasons, events, gauge)
        cumulative.show(prediction, events, gauge)
        self.column.visible = True


class HeldOutView(pn.viewable.Viewer):
    """Refits the models one after another when a gauge is chosen, and draws each as it ends."""

    def __init__(self, session: Session, focus: Focus) -> None:
        super().__init__()
        self._session, self._focus, self._task = session, focus, Task("held-out", long=True)
        self._figures = {model: _Figures(model) for model in MODELS}
        self._waiting: list[str] = []
        self._words, self._again = markup.pane(name="held-out"), action(tr("Refit without it"))
        self._draw_later, start = on_next_tick(self._draw), on_next_tick(self._start)
        self._again.on_click(start)
        self._start()
        focus.param.watch(start, "gauge")
        session.param.watch(start, "network")
        session.param.watch(self._draw_later, ["interpolation", "season", *SETTINGS])
        self._task.param.watch(self._draw_later, ["running", "problem"])

    def __panel__(self) -> pn.Column:
        first, second, third, fourth = (each.column for each in self._figures.values())
        parts = bar(self._focus.picker(), self._again), self._words, stack(progress_bar(self._task), min_height=36)
        return stack(*parts, columns(first, second), columns(third, fourth))

    def _settings(self) -> tuple[Any, ...]:
        session = self._session
        return session.events, [session.priors_of(model) for model in MODELS], session.interpolation, session.season

    def _start(self) -> None:
        self._used, self._waiting = self._settings(), list(MODELS)
        for each in self._figures.values():
            each.column.visible = False
        self._next()
        self._draw()

    def _next(self) -> None:
        (events, priors, interpolation, season), gauge, model = self._used, self._focus.gauge, self._waiting[0]
        done = len(MODELS) - len(self._waiting)

        def arrived(prediction: Prediction) -> None:
            self._figures[model].show(prediction, events, gauge)
            self._waiting.remove(model)
            if self._waiting:
                self._next()

        options = {"priors": priors[done], "interpolation": interpolation, "season": season, "seed": self._session.seed}
        work = partial(predict_held_out, events, model, gauge, **options)
        self._task.start(work, arrived, step=(done, len(MODELS), f"{score_words.title(model)}."))

    def _draw(self) -> None:
        events, gauge, stale = self._used[0], self._focus.gauge, self._used != self._settings()
        if gauge >= len(events.stations):
            return  # another network has been opened, and its run is about to start
        self._again.visible = stale or (bool(self._waiting) and not self._task.running)
        observed = events.observed_mean()[gauge]
        when = per_year(events.months.covered())
        name = events.stations.names[gauge]
        if observed >= 0:
            seen = tr(
                "Gauge {gauge} observed {days:.1f} heavy days {when:words}.", gauge=name, days=observed, when=when
            )
        else:
            seen = tr("Gauge {gauge} has too many gaps for a yearly mean.", gauge=name)
        self._words.object = (
            markup.text(seen, "headline", simulated=events.source.simulated, stale=stale)
            + markup.text(
                tr("Each model below is fitted to the other gauges, and knows only where this one stands."), "quiet"
            )
            + markup.notices("error", [self._task.problem])
        )

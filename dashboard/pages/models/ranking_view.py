"""Which model predicts held-out gauges best: in words, as a table, and on a map."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.pages.models.cross_validation import CrossValidation
from dashboard.pages.models.first_comparison import FOLDS, FirstComparison, plan
from dashboard.pages.models.study_grid import StudyGrid
from dashboard.plots.maps.error_map import ErrorMap
from dashboard.session.state import SETTINGS, Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.layout import action, bar, columns, narrow, stack
from dashboard.widgets.progress import progress_bar
from dashboard.words import markup, score_words
from dashboard.words.language import told, tr
from dashboard.words.score_words import BASELINE
from engine import Scores, Validation
from engine.base.wording import say
from engine.heavy_rain.evaluation.ranking import rank
from engine.heavy_rain.fitting.models import MODELS

_COMING = say(
    "Each model is being refitted without some gauges, and must then predict them. Each such "
    "round is a fold, and the scores come fold by fold."
)
_ON_REQUEST = say("Each model is refitted without some gauges, and must predict them. That takes some minutes.")
_TOO_LARGE = say(
    "Each model is refitted without some gauges, and must predict them. On so many records that can take hours."
)
_ERRORS = {
    "annual_mae": say("Annual MAE"),
    "annual_crps": say("Annual CRPS"),
    "mean_mad": say("MAD"),
    "median_mse": say("MSE"),
}


def _meanings() -> str:
    scores = tr(
        "MAE is the mean miss of a year's count of heavy days. CRPS is a similar miss that also judges the model's "
        "interval. MAD and MSE, from the paper, are the miss of the running total and its square. For these, lower is "
        "better. Coverage is how often the count fell in the 90% interval, so it should be near 90%. "
        "The best value of each is bold."
    )
    baseline = tr("The neighbours' mean needs no model: it averages the other gauges, and weighs the near ones most.")
    return markup.text(scores, "quiet") + markup.text(baseline, "quiet")


def _score_table(results: Mapping[str, Validation]) -> str:
    order = rank(results)
    scores, best = [results[name].scores for name in order], []
    for column, score in enumerate(score_words.SCORES, 1):
        values = np.array([getattr(each, score) for each in scores], dtype=float)
        if len(order) > 1 and np.isfinite(values).any():
            best.append((int(np.nanargmin(np.abs(values - 0.9 * (score == "coverage_90")))), column))
    rows = [[score_words.title(name), *score_words.row(each)] for name, each in zip(order, scores, strict=True)]
    return markup.table([tr("Model"), *map(score_words.score_title, score_words.SCORES)], rows, best)


class RankingView(pn.viewable.Viewer):
    """Opens on the baseline's errors, while a first comparison of the models runs."""

    def __init__(self, session: Session, open_gauge: Callable[[int], None]) -> None:
        super().__init__()
        self._session, self._open_gauge, self._run = session, open_gauge, CrossValidation(session)
        self._boxes = {
            name: pmui.Checkbox(label=score_words.title(name), value=True, size="small", margin=(4, 0, 0, 0))
            for name in MODELS
        }
        self._folds, self._start = pmui.Select(label=tr("Hold out"), **narrow(250)), action(tr("Compare the models"))
        self._start.on_click(self._compare)
        self._words, self._table = markup.pane(name="ranking"), markup.pane(name="scores")
        self._score = pmui.Select(
            label=tr("Score"), options={told(title): score for score, title in _ERRORS.items()}, **narrow(150)
        )
        self._model = pmui.Select(label=tr("Error of"), options={score_words.title(BASELINE): BASELINE}, **narrow(375))
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_width", height=540, margin=0, css_classes=["pluviscope-errors"])
        self._study, self._title = StudyGrid(session), markup.pane()
        self._first = FirstComparison(session, self._run, self._run_chosen)
        self._reset()
        self._draw()
        redraw = on_next_tick(self._draw)
        session.param.watch(on_next_tick(self._reset), "network")
        session.param.watch(redraw, ["interpolation", *SETTINGS])
        self._run.param.watch(redraw, "finished")
        self._run.task.param.watch(redraw, ["running", "problem"])
        for picker in (self._score, self._model):
            picker.param.watch(redraw, "value")

    def __panel__(self) -> pn.Column:
        hint = markup.pane(markup.text(tr("All models share the scale. Click a gauge to see it held out."), "quiet"))
        left = stack(self._words, self._table, self._study)
        right = stack(bar(self._model, self._score), self._title, self._pane, hint)
        controls = bar(self._start, self._folds, *self._boxes.values())
        return stack(controls, stack(progress_bar(self._run.task), min_height=36), columns(left, right))

    def _reset(self) -> None:
        network = self._session.network
        count = len(network.stations)
        options = {
            tr("One gauge at a time"): 0,
            **{tr("{count:d} groups in turn", count=folds): folds for folds in (FOLDS, 10) if folds < count},
        }
        self._folds.param.update(options=options, value=FOLDS if count > FOLDS else 0)
        self._planned = plan(self._session.events, self._session.model_name)
        for name, box in self._boxes.items():
            box.value = name in (self._planned or [self._session.model_name])
        self._map = ErrorMap(self._session.frame, network.outline, self._open_gauge)
        self._pane.object = self._map.figure
        self._first.begin(bool(self._planned))
        self._run.preview()

    def _compare(self, _event: Any) -> None:
        self._first.begin(False)
        self._run_chosen()

    def _run_chosen(self) -> None:
        self._run.start([name for name, box in self._boxes.items() if box.value], self._folds.value or None)

    def _draw(self) -> None:
        results, task, events = self._run.results, self._run.task, self._session.events
        self._start.disabled = task.running and len(results) > 1 and not self._first.wanted
        held = len(next(iter(results.values())).gauges) if results else 0
        if held < (count := len(events.stations)):
            about = tr("{held:,} of {count:,} gauges held out so far", held=held, count=count)
        else:
            about = tr("{held:,} of {count:,} gauges held out", held=held, count=count)
        headline, detail = (
            score_words.ranking(results, events.months.covered()) if results else (tr("Which model predicts best?"), "")
        )
        if len(results) < 2:
            waiting = _ON_REQUEST if self._planned else _TOO_LARGE
            detail = told(_COMING if task.running and self._run.unfinished else waiting)
        self._words.object = (
            markup.text(about, "quiet", simulated=events.source.simulated, stale=self._run.stale)
            + markup.text(headline, "headline")
            + markup.text(detail)
            + markup.notices("error", [task.problem])
            + markup.notices("warning", score_words.warnings(results, events))
        )
        self._table.object = _score_table(results) + _meanings() if results else ""
        self._study.show(results, self._score.value)
        if results and set(results) != set(self._model.options.values()):
            self._model.param.update(
                options={score_words.title(name): name for name in results}, value=next(iter(results))
            )
        errors = {score_words.title(name): np.full(len(events.stations), np.nan) for name in results}
        for name, result in results.items():
            for gauge in result.gauges:
                errors[score_words.title(name)][gauge.gauge] = getattr(Scores.of([gauge]), self._score.value)
        score, model = self._score.value, score_words.title(self._model.value)
        heading = tr("{model}: its error at each gauge that was held out", model=model)
        self._title.object = markup.text(heading, tag="h3", simulated=events.source.simulated)
        title = (
            tr("{score} (days²)", score=told(_ERRORS[score]))
            if score == "median_mse"
            else tr("{score} (days)", score=told(_ERRORS[score]))
        )
        self._map.show(title, errors, model)

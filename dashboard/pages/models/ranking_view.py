"""Which model predicts held-out gauges best: in words, as a table, and on a map."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.pages.models.cross_validation import BASELINE, CrossValidation
from dashboard.pages.models.first_comparison import FOLDS, FirstComparison, plan
from dashboard.pages.models.study_grid import StudyGrid
from dashboard.plots.maps.error_map import ErrorMap
from dashboard.session.state import SETTINGS, Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.layout import action, bar, columns, narrow, stack
from dashboard.widgets.progress import progress_bar
from dashboard.words import markup, score_words
from engine import Scores, Validation
from engine.heavy_rain.evaluation.ranking import rank
from engine.heavy_rain.fitting.models import MODELS

_COMING = "Each model is being refitted without some gauges, and must then predict them. Scores come fold by fold."
_ON_REQUEST = "Each model is refitted without some gauges, and must predict them. That takes some minutes."
_TOO_LARGE = (
    "Each model is refitted without some gauges, and must predict them. On so many records that can take hours."
)
_ERRORS = {"Annual MAE": "annual_mae", "Annual CRPS": "annual_crps", "MAD": "mean_mad", "MSE": "median_mse"}
_MEANINGS = (
    "MAE is the mean miss of a year's count, in days. CRPS also rewards an honest spread. Coverage is how many counts "
    "fell in the 90% interval. MAD and MSE are the paper's: they measure the miss of the running count. "
    "The best value of each is bold."
)


def _score_table(results: Mapping[str, Validation]) -> str:
    order = rank(results)
    scores, best = [results[name].scores for name in order], []
    for column, score in enumerate(score_words.SCORES, 1):
        values = np.array([getattr(each, score) for each in scores], dtype=float)
        if len(order) > 1 and np.isfinite(values).any():
            best.append((int(np.nanargmin(np.abs(values - 0.9 * (score == "coverage_90")))), column))
    rows = [[score_words.title(name), *score_words.row(each)] for name, each in zip(order, scores, strict=True)]
    return markup.table(["Model", *(title for title, _ in score_words.SCORES.values())], rows, best)


class RankingView(pn.viewable.Viewer):
    """Opens on the baseline's errors, while a first comparison of the models runs."""

    def __init__(self, session: Session, open_gauge: Callable[[int], None]) -> None:
        super().__init__()
        self._session, self._open_gauge, self._run = session, open_gauge, CrossValidation(session)
        self._boxes = {
            name: pmui.Checkbox(label=model.title, value=True, size="small", margin=(4, 0, 0, 0))
            for name, model in MODELS.items()
        }
        self._folds, self._start = pmui.Select(label="Hold out", **narrow(215)), action("Compare the models")
        self._start.on_click(self._compare)
        self._words, self._table = markup.pane(name="ranking"), markup.pane(name="scores")
        self._score = pmui.Select(label="Score", options=_ERRORS, **narrow(150))
        self._model = pmui.Select(label="Error of", options={score_words.title(BASELINE): BASELINE}, **narrow(250))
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
        hint = markup.pane(markup.text("All models share the scale. Click a gauge to see it held out.", "quiet"))
        left = stack(self._words, self._table, self._study)
        right = stack(pn.Row(self._model, self._score, height=56), self._title, self._pane, hint)
        controls = bar(self._start, self._folds, *self._boxes.values())
        return stack(controls, stack(progress_bar(self._run.task), min_height=36), columns(left, right))

    def _reset(self) -> None:
        network = self._session.network
        count = len(network.stations)
        options = {
            "One gauge at a time": 0,
            **{f"{folds} groups in turn": folds for folds in (FOLDS, 10) if folds < count},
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
        about = f"{held} of {len(events.stations)} gauges held out" + " so far" * (held < len(events.stations))
        headline, detail = (
            score_words.ranking(results, events.months.covered()) if results else ("Which model predicts best?", "")
        )
        if len(results) < 2:
            detail = _COMING if task.running and self._run.unfinished else _ON_REQUEST if self._planned else _TOO_LARGE
        self._words.object = (
            markup.text(about, "quiet", simulated=events.source.simulated, stale=self._run.stale)
            + markup.text(headline, "headline")
            + markup.text(detail)
            + markup.notices("error", [task.problem])
            + markup.notices("warning", score_words.warnings(results, events))
        )
        self._table.object = _score_table(results) + markup.text(_MEANINGS, "quiet") if results else ""
        self._study.show(results, self._score.value)
        if results and set(results) != set(self._model.options.values()):
            self._model.param.update(
                options={score_words.title(name): name for name in results}, value=next(iter(results))
            )
        errors = {score_words.title(name): np.full(len(events.stations), np.nan) for name in results}
        for name, result in results.items():
            for gauge in result.gauges:
                errors[score_words.title(name)][gauge.gauge] = getattr(Scores.of([gauge]), self._score.value)
        title = next(title for title, score in _ERRORS.items() if score == self._score.value)
        heading = f"{score_words.title(self._model.value)}: its error at each gauge that was held out"
        self._title.object = markup.text(heading, tag="h3", simulated=events.source.simulated)
        self._map.show(f"{title} (days{'²' * (title == 'MSE')})", errors, score_words.title(self._model.value))

"""Whether the present fit describes a gauge."""

from functools import partial

import panel as pn

from dashboard.pages.models.focus import Focus
from dashboard.plots.charts.chart import NamedBars
from dashboard.plots.charts.diagnostics import ResidualChart, SpreadChart
from dashboard.session.state import Session
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fit_status import FitStatus
from dashboard.widgets.layout import bar, columns, stack
from dashboard.widgets.progress import progress_bar
from dashboard.words import markup, rain_words
from engine import Fit
from engine.gauges.periods import SHORT_MONTHS
from engine.heavy_rain.evaluation.checks import GAP_EDGES, Check, GaugeChecks, check_gauge
from engine.heavy_rain.fitting.models import MODELS

_GAPS = ["1", *(f"{edge}–{2 * edge - 1}" for edge in GAP_EDGES[1:-1]), f"{GAP_EDGES[-1]}+"]
_HEIGHT = 210


def _outside(check: Check, what: str) -> str:
    return (
        f"{check.outside} of the {check.compared} {what} lie outside the simulated range. "
        "Chance alone puts one or two there."
    )


def _spread_words(checks: GaugeChecks) -> str:
    spread = checks.simulated_spread
    if spread is None:
        return "This gauge has too few whole years."
    return (
        f"Its years differ by {checks.spreads[0]:.1f} days (standard deviation); simulated ones by "
        f"{spread.mean:.1f} (90%: {spread.low:.1f} to {spread.high:.1f})."
    )


def _headline(checks: GaugeChecks, fit: Fit, gauge: int) -> str:
    names = {"seasons": "its seasons", "gaps": "its gaps", "spread": "its spread between years", "timing": "its timing"}
    failed, model = [names[name] for name in checks.failed], MODELS[fit.model].title
    verdict = (
        f"misses {', '.join(failed[:-1])}{' and ' * (len(failed) > 1)}{failed[-1]}" if failed else "passes the checks"
    )
    return f"At gauge {fit.events.stations.names[gauge]}, the {model} model {verdict}."


class ChecksView(pn.viewable.Viewer):
    """Checks anew, in the background, for each gauge and each fit."""

    def __init__(self, session: Session, focus: Focus) -> None:
        super().__init__()
        self._session, self._focus, self._task = session, focus, Task("checks")
        self._words = markup.pane(name="checks")
        self._months = NamedBars("check_months", "days a month", SHORT_MONTHS, height=_HEIGHT)
        self._gaps = NamedBars("check_gaps", "% of gaps", _GAPS, height=_HEIGHT, x_axis_label="days to the next")
        self._spread, self._residuals = SpreadChart(_HEIGHT), ResidualChart(_HEIGHT)
        self._notes = [markup.pane(margin=(0, 0, 10, 0)) for _ in range(4)]
        charts = self._months, self._gaps, self._spread, self._residuals
        cards = [stack(*pair) for pair in zip(charts, self._notes, strict=True)]
        self._charts = stack(columns(*cards[:2]), columns(*cards[2:]), visible=False)
        self._start()
        start = on_next_tick(self._start)
        session.param.watch(start, "fit")
        focus.param.watch(start, "gauge")
        self._task.param.watch(self._failed, "problem")

    def __panel__(self) -> pn.Column:
        parts = bar(self._focus.picker()), self._words, stack(progress_bar(self._task), min_height=36), self._charts
        return stack(*parts, FitStatus(self._session))

    def _failed(self, _event: object) -> None:
        if self._task.problem:
            self._words.object, self._charts.visible = markup.notices("error", [self._task.problem]), False

    def _start(self) -> None:
        fit, gauge = self._session.fit, self._focus.gauge
        if fit is None:
            self._task.cancel()
            self._words.object, self._charts.visible = markup.text("The checks need a fit.", "headline"), False
        else:
            self._task.start(partial(check_gauge, fit, gauge, self._session.seed), partial(self._draw, fit, gauge))

    def _draw(self, fit: Fit, gauge: int, checks: GaugeChecks) -> None:
        about = "The model makes records of its own at the gauge. If it is right, the real one looks like them."
        self._words.object = markup.text(
            _headline(checks, fit, gauge), "headline", simulated=fit.events.source.simulated
        )
        self._words.object += markup.text(about, "quiet")
        self._months.show(f"Seasons{rain_words.only(fit.events)}", checks.by_month.simulated, checks.by_month.observed)
        self._gaps.show("Gaps between heavy days", 100 * checks.gap_shares.simulated, 100 * checks.gap_shares.observed)
        self._spread.show(checks)
        self._residuals.show(checks)
        timing = "Each wait, rescaled by the model's daily chances. A right model stays in the band 19 times in 20."
        notes = (
            _outside(checks.by_month, "months"),
            _outside(checks.gap_shares, "classes"),
            _spread_words(checks),
            timing,
        )
        for pane, words in zip(self._notes, notes, strict=True):
            pane.object = markup.text(words, "quiet")
        self._charts.visible = True

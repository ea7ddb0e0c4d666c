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
from dashboard.words import markup, rain_words, score_words
from dashboard.words.language import month_name, tr
from engine import Fit
from engine.base.wording import say
from engine.gauges.periods import ALL_MONTHS
from engine.heavy_rain.evaluation.checks import GAP_EDGES, Check, GaugeChecks, check_gauge

_GAPS = ["1", *(f"{edge}–{2 * edge - 1}" for edge in GAP_EDGES[1:-1]), f"{GAP_EDGES[-1]}+"]
_HEIGHT = 210
_NAMES = {
    "seasons": say("the seasons"),
    "gaps": say("the gaps between heavy days"),
    "spread": say("the spread between years"),
    "timing": say("the timing of heavy days"),
}


def _outside(check: Check) -> str:
    return tr(
        "Dots outside the simulated range: {outside:d} of {compared:d}. Chance alone puts one or two there.",
        outside=check.outside,
        compared=check.compared,
    )


def _spread_words(checks: GaugeChecks) -> str:
    spread = checks.simulated_spread
    if spread is None:
        return tr("This gauge has too few whole years.")
    return tr(
        "Its years differ from their mean by about {observed:.1f} days (the standard deviation); simulated ones by "
        "{mean:.1f} (90%: {low:.1f} to {high:.1f}).",
        observed=checks.spreads[0],
        mean=spread.mean,
        low=spread.low,
        high=spread.high,
    )


def _headline(checks: GaugeChecks, fit: Fit, gauge: int) -> str:
    names = {"gauge": fit.events.stations.names[gauge], "model": score_words.title(fit.model)}
    if failed := [_NAMES[name] for name in checks.failed]:
        return tr("At gauge {gauge}, “{model}” does not reproduce {failed:wordlist}.", failed=failed, **names)
    return tr("At gauge {gauge}, “{model}” passes the checks.", **names)


class ChecksView(pn.viewable.Viewer):
    """Checks anew, in the background, for each gauge and each fit."""

    def __init__(self, session: Session, focus: Focus) -> None:
        super().__init__()
        self._session, self._focus, self._task = session, focus, Task("checks")
        self._words = markup.pane(name="checks")
        months = [month_name(month, short=True) for month in ALL_MONTHS]
        self._months = NamedBars("check_months", tr("days a month"), months, height=_HEIGHT)
        self._gaps = NamedBars(
            "check_gaps", tr("% of gaps"), _GAPS, height=_HEIGHT, x_axis_label=tr("days to the next")
        )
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
            self._words.object, self._charts.visible = markup.text(tr("The checks need a fit."), "headline"), False
        else:
            self._task.start(partial(check_gauge, fit, gauge, self._session.seed), partial(self._draw, fit, gauge))

    def _draw(self, fit: Fit, gauge: int, checks: GaugeChecks) -> None:
        about = tr("The model makes records of its own at the gauge. If it is right, the real one looks like them.")
        self._words.object = markup.text(
            _headline(checks, fit, gauge), "headline", simulated=fit.events.source.simulated
        )
        self._words.object += markup.text(about, "quiet")
        self._months.show(
            tr("Heavy days by month") + rain_words.only(fit.events), checks.by_month.simulated, checks.by_month.observed
        )
        self._gaps.show(
            tr("Gaps between heavy days"), 100 * checks.gap_shares.simulated, 100 * checks.gap_shares.observed
        )
        self._spread.show(checks)
        self._residuals.show(checks)
        timing = tr(
            "Each wait between heavy days is measured against the model's daily chances (time rescaling). With a "
            "right model, the line stays in the band 19 times in 20."
        )
        notes = (
            _outside(checks.by_month),
            _outside(checks.gap_shares),
            _spread_words(checks),
            timing,
        )
        for pane, words in zip(self._notes, notes, strict=True):
            pane.object = markup.text(words, "quiet")
        self._charts.visible = True

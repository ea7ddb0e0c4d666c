"""The present fit's parameters, and whether their chains converged."""

import panel as pn

from dashboard.plots.charts.diagnostics import TraceChart
from dashboard.session.state import Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import Picker
from dashboard.widgets.fit_status import FitStatus
from dashboard.widgets.layout import bar, columns, narrow, stack
from dashboard.words import markup, rain_words
from engine import Fit
from engine.heavy_rain.fitting.summary import parameter_rows
from engine.numerics.diagnostics import MAX_RHAT, MIN_ESS

_LIMITS = (
    f"R-hat compares the chains, and should be {MAX_RHAT} or less. ESS counts the independent draws, and should be "
    f"{MIN_ESS} or more. Each is the worst of the parameter's values, and is bold if it misses."
)


def _health_table(header: list[str], rows: list[tuple[list[str], float, float]]) -> str:
    misses = [(k, len(header)) for k, (_, rhat, _) in enumerate(rows) if rhat > MAX_RHAT]
    misses += [(k, len(header) + 1) for k, (_, _, ess) in enumerate(rows) if ess < MIN_ESS]
    cells = [[*words, f"{rhat:.3f}", f"{ess:,.0f}"] for words, rhat, ess in rows]
    return markup.table([*header, "R-hat", "ESS"], cells, misses)


class ParametersView(pn.viewable.Viewer):
    """Every parameter in brief; one in full; and the chains of one of its values."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._overview, self._values = markup.pane(name="parameters"), markup.pane(name="values")
        self._name, self._index = (
            Picker("Values of", **narrow(190)),
            Picker("Trace of", **narrow(220)),
        )
        self._trace = TraceChart()
        right = stack(bar(self._name, self._index), self._trace, self._values)
        self._body = columns(self._overview, right)
        self._draw()
        redraw = on_next_tick(self._draw)
        session.param.watch(redraw, "fit")
        for picker in (self._name, self._index):
            picker.param.watch(redraw, "value")

    def __panel__(self) -> pn.Column:
        return stack(FitStatus(self._session), self._body)

    def _draw(self) -> None:
        fit: Fit | None = self._session.fit
        self._body.visible = fit is not None
        if fit is None:
            return
        model, found = self._session.shown_model, fit.diagnostics
        names = model.parameters(fit.events)
        health = [([f"{n}: {model.meanings[n]}"], float(found.rhat[n].max()), float(found.ess[n].min())) for n in names]
        title = markup.text(f"Parameters of the {model.title} model", tag="h2", simulated=fit.events.source.simulated)
        self._overview.object = title + markup.text(_LIMITS, "quiet") + _health_table(["Parameter"], health)
        self._name.offer({name: name for name in names})
        name = self._name.value
        rows = parameter_rows(fit, name)
        self._index.offer({row.label or name: k for k, row in enumerate(rows)})
        chosen = rows[self._index.value]
        self._trace.show(", ".join(filter(None, (name, chosen.label))), chosen.draws)
        values = [([row.label or name, *rain_words.estimate_cells(row.estimate)], row.rhat, row.ess) for row in rows]
        self._values.object = _health_table([name, "Mean", "5%", "95%"], values)

"""The present fit's parameters, and whether their chains converged."""

from collections.abc import Sequence
from dataclasses import replace

import panel as pn

from dashboard.plots.charts.diagnostics import TraceChart
from dashboard.session.state import Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import Picker
from dashboard.widgets.fit_status import FitStatus
from dashboard.widgets.layout import bar, columns, narrow, stack
from dashboard.words import markup, rain_words
from dashboard.words.language import number, told, tr
from engine import Fit
from engine.base.wording import MONTH_NAMES, say
from engine.heavy_rain.fitting.summary import parameter_rows
from engine.numerics.diagnostics import MAX_RHAT, MIN_ESS

_TRENDS = ("trend", "eta")
_TERMS = say("intercept"), say("north"), say("east"), *MONTH_NAMES


def _explanation() -> str:
    return tr(
        "A fit draws many plausible values of each parameter, in separate runs called chains. R-hat says whether the "
        "chains agree, and should be {rhat:g} or less. ESS says how many independent draws they are worth, and should "
        "be {ess:,} or more. Each is the worst of the parameter's values, and is bold if it misses.",
        rhat=MAX_RHAT,
        ess=MIN_ESS,
    )


def _label(label: str, dimensions: Sequence[str]) -> str:
    """A value's name. A gauge's is the user's own text."""
    if "station" in dimensions:
        return label
    return ", ".join(told(part) if part in _TERMS else part for part in label.split(", "))


def _health_table(header: list[str], rows: list[tuple[list[str], float, float]]) -> str:
    misses = [(k, len(header)) for k, (_, rhat, _) in enumerate(rows) if rhat > MAX_RHAT]
    misses += [(k, len(header) + 1) for k, (_, _, ess) in enumerate(rows) if ess < MIN_ESS]
    cells = [[*words, number(rhat, ".3f"), number(ess, ",.0f")] for words, rhat, ess in rows]
    return markup.table([*header, "R-hat", "ESS"], cells, misses)


class ParametersView(pn.viewable.Viewer):
    """Every parameter in brief; one in full; and the chains of one of its values."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._overview, self._values = markup.pane(name="parameters"), markup.pane(name="values")
        self._name, self._index = (
            Picker(tr("Values of"), **narrow(190)),
            Picker(tr("Chains of"), **narrow(220)),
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
        health = [
            ([f"{n}: {told(model.meanings[n])}"], float(found.rhat[n].max()), float(found.ess[n].min())) for n in names
        ]
        title = markup.text(
            tr("Parameters of “{model}”", model=told(model.title)), tag="h2", simulated=fit.events.source.simulated
        )
        self._overview.object = title + markup.text(_explanation(), "quiet") + _health_table([tr("Parameter")], health)
        self._name.offer({name: name for name in names})
        name = self._name.value
        rows = [replace(row, label=_label(row.label, model.dimensions[name])) for row in parameter_rows(fit, name)]
        self._index.offer({row.label or name: k for k, row in enumerate(rows)})
        chosen = rows[self._index.value]
        self._trace.show(", ".join(filter(None, (name, chosen.label))), chosen.draws)
        values = [([row.label or name, *rain_words.estimate_cells(row.estimate)], row.rhat, row.ess) for row in rows]
        caveat = markup.notices("note", [rain_words.trend_caveat(fit.events)] * (name in _TRENDS))
        self._values.object = caveat + _health_table([name, tr("Mean"), "5%", "95%"], values)

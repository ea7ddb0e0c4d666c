"""Records that the fitted model makes by itself at the chosen place."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard import markup, wording
from dashboard.plots.curves import MonthChart
from dashboard.state import Session
from dashboard.task import Task
from dashboard.ticks import on_next_tick
from engine import Fit, Simulation, simulate

_RUNS = 1000


class SimulationPanel(pn.viewable.Viewer):
    """Simulates on request, in the background. The last result stays, marked, when the place or the fit changes."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._task = session, Task("simulation")
        self._last: tuple[Fit, tuple[float, float], Simulation] | None = None
        self._button = pmui.Button(label=f"Simulate {_RUNS:,} records here", variant="outlined", size="small", margin=0)
        self._button.on_click(self._start)
        self._text, self._chart = markup.pane(name="simulation", margin=(8, 0, 0, 0)), MonthChart()
        self._shown_chart = pn.Column(self._chart, sizing_mode="stretch_width")
        self._draw()
        self._redraw = on_next_tick(self._draw)
        session.param.watch(self._forget, "network")
        session.param.watch(self._redraw, ["place", "fit", "events", "priors"])
        self._task.param.watch(self._redraw, ["running", "problem"])

    def __panel__(self) -> pn.Column:
        parts = self._button, self._task, self._text, self._shown_chart
        return pn.Column(*parts, sizing_mode="stretch_width", margin=(12, 0))

    def _forget(self, _event: Any) -> None:
        self._task.cancel()
        self._last, self._task.problem = None, ""

    def _start(self, _event: Any) -> None:
        fit, place = self._session.fit, self._session.shown_place

        def arrived(simulation: Simulation) -> None:
            self._last = fit, place, simulation
            self._redraw()

        self._task.start(partial(simulate, fit, *place, runs=_RUNS, seed=self._session.seed), arrived)

    def _draw(self) -> None:
        session, html = self._session, markup.notices("error", [self._task.problem])
        self._button.visible = session.fit is not None and not self._task.running
        self._shown_chart.visible = self._last is not None
        if self._last is not None:
            fit, place, simulation = self._last
            stale = session.stale or fit is not session.fit or place != session.shown_place
            html += markup.text(
                f"The model left to itself at {simulation.place}", tag="h3", simulated=True, stale=stale
            )
            html += markup.text(wording.headline(simulation.typical, fit.events.threshold))
            html += markup.notices("warning", simulation.warnings)
            self._chart.show(simulation, fit.events)
        self._text.object = html

"""The Cyclones page's layout, its headline and its tables."""

from functools import cache

import panel as pn

import engine
from dashboard import cyclone_words, markup
from dashboard.layout import action, columns, stack
from dashboard.pages.cyclones.controls import ATLANTIC, controls
from dashboard.pages.cyclones.map_view import MapView
from dashboard.pages.cyclones.state import CycloneState
from dashboard.pages.cyclones.storm_view import StormView
from dashboard.plots.storms import YEAR, SeasonChart
from dashboard.switcher import WithControls
from dashboard.ticks import on_next_tick
from engine import catalogue
from engine.cyclones.fitting import TWO_STEP
from engine.sources import DEMO

_MODELS = (
    "In Poisson's model storms form by season and place alone. In the others they also trigger storms: all alike, by "
    "their peak wind so far, or by the course of their wind. The lowest AIC wins. Each held-out year is scored from a "
    "fit to earlier years. A cluster may also come from shared weather, so it proves no cause."
)
_TWO_STEP = (
    "The paper's fit has a uniform background, weighs a storm by exp(wind in miles a minute), and uses winds that were "
    "still to come. Its likelihood cannot be compared with the others."
)
_shared_tracks = cache(engine.read_tracks)


class CyclonesView(pn.viewable.Viewer):
    """Opens on the tracks, and adds the models' results when their fit ends."""

    def __init__(self, state: CycloneState) -> None:
        super().__init__()
        self._state, self._season, self._again = state, SeasonChart(), action("Fit now")
        self._words, self._ranking = markup.pane(name="cyclones"), markup.pane(name="cyclone-models")
        self._estimates = markup.pane(name="cyclone-parameters")
        self._again.on_click(lambda _: state.refit())
        self._draw()
        draw = on_next_tick(self._draw)
        state.param.watch(draw, ["selection", "found", "model"])
        state.fitting.param.watch(draw, ["running", "problem"])

    def __panel__(self) -> pn.Column:
        state = self._state
        top = stack(self._words, state.fitting, self._again, min_height=96)
        middle = columns(MapView(state), stack(StormView(state), self._season))
        middle[0].styles = middle[0].styles | {"flex": "1.7 1 520px"}
        middle[1].styles = middle[1].styles | {"flex": "1 1 340px"}
        return stack(top, middle, pn.Spacer(height=14), columns(self._ranking, self._estimates), margin=(6, 10))

    def _draw(self) -> None:
        state, found, fit, selection = self._state, self._state.found, self._state.fit, self._state.selection
        self._again.visible = found is None and not (state.fitting.running or state.fitting.problem)
        self._words.object = (
            markup.text(str(selection), "quiet", simulated=selection.source.simulated)
            + markup.text(cyclone_words.headline(found) if found else "Do cyclones breed cyclones?", "headline")
            + markup.text(cyclone_words.meaning(fit) if fit else "")
            + markup.notices("error", [state.fitting.problem])
            + markup.notices("warning", fit.warnings if fit else ())
        )
        self._season.show(selection.by_month, fit.season(YEAR) if fit else None)
        if fit is None:
            self._ranking.object = self._estimates.object = ""
            return
        others = [words for words in found.warnings if words not in (*fit.warnings, *found.two_step.warnings)]
        self._ranking.object = (
            markup.text("Which model is best?", tag="h2")
            + markup.text(cyclone_words.marks_verdict(found))
            + markup.table(*cyclone_words.table(found), [(list(found.models).index(found.best), 0)])
            + markup.text(_MODELS, "quiet")
            + markup.notices("warning", others)
        )
        self._estimates.object = (
            markup.text("Parameters", tag="h2")
            + markup.notices("note", [_TWO_STEP] * (fit.model == TWO_STEP))
            + markup.table(*cyclone_words.parameter_table(fit))
        )


def cyclones_page() -> WithControls:
    """On the Atlantic if it is on disk, else on the simulated basin."""
    key = ATLANTIC if catalogue.locate(ATLANTIC) else DEMO
    state = CycloneState(_shared_tracks(key))
    return WithControls(CyclonesView(state), controls(state, key))

"""The Cyclones page's layout, its headline and its tables."""

from functools import partial

import panel as pn

from dashboard.pages.cyclones import link
from dashboard.pages.cyclones.controls import controls
from dashboard.pages.cyclones.exports import storms_csv
from dashboard.pages.cyclones.map_view import MapView
from dashboard.pages.cyclones.state import CycloneState
from dashboard.pages.cyclones.storm_view import StormView
from dashboard.plots.captions import credit
from dashboard.plots.charts.storms import YEAR, SeasonChart
from dashboard.session.address import asked_for
from dashboard.session.ticks import after_load, on_next_tick
from dashboard.widgets.layout import action, bar, columns, download, stack
from dashboard.widgets.progress import progress_bar
from dashboard.widgets.switcher import WithControls
from dashboard.words import cyclone_words, markup, score_words
from dashboard.words.exports import estimates_csv
from dashboard.words.language import told, tr
from engine.base.wording import say
from engine.cyclones.fitting import TWO_STEP, CycloneFit

_TWO_STEP = say(
    "The paper's fit lets storms form anywhere alike, weighs a storm by exp(wind), whose value depends on the unit, "
    "and uses winds that were still to come. Its likelihood cannot be compared with the others."
)


def _about_the_models() -> str:
    models = tr(
        "In the first model storms form by season and place alone. In the others a storm can also trigger new ones: "
        "all storms alike, by their peak wind so far, or by their wind's history. A cluster may also come from shared "
        "weather, so it proves no cause."
    )
    held_out = tr(
        "A held-out year is predicted from a fit to the years before it. A gain above 0 is a better prediction."
    )
    return "".join(markup.text(each, "quiet") for each in (models, f"{score_words.about_aic()} {held_out}"))


def _about_the_parameters(fit: CycloneFit) -> str:
    words = [
        tr(
            "The β set the rate of storms that nothing triggers. A standard error is the usual size of an estimate's "
            "error."
        )
    ]
    if "productivity" in fit.parameters:
        words += [
            tr(
                "Productivity is how strongly a storm triggers others. The offsets and powers say how that "
                "fades with time and distance."
            )
        ]
    return markup.text(
        " ".join([*words, cyclone_words.of_a_trend(int(fit.births.years.max() - fit.births.years.min()) + 1)]), "quiet"
    )


class CyclonesView(pn.viewable.Viewer):
    """Opens on the tracks, and adds the models' results as their jobs end."""

    def __init__(self, state: CycloneState, problems: list[str]) -> None:
        super().__init__()
        self._problems, self._body = problems, stack(margin=(6, 10))
        self._state, self._again = state, action(tr("Fit now"))
        self._words, self._ranking = markup.pane(name="cyclones"), markup.pane(name="cyclone-models")
        self._estimates = markup.pane(name="cyclone-parameters")
        self._downloads = stack()
        self._again.on_click(lambda _: state.refit())
        self._draw()
        draw = on_next_tick(self._draw)
        state.param.watch(draw, ["selection", "found", "scored", "model"])
        state.param.watch(lambda _: problems.clear(), "selection")
        state.fitting.param.watch(draw, ["running", "problem"])

    def __panel__(self) -> pn.Column:
        state = self._state
        top = stack(self._words, progress_bar(state.fitting), self._again, min_height=96)
        middle = columns(MapView(state), after_load(self._charts))
        for part, flex in zip(middle, ("2.6 1 390px", "1 1 270px"), strict=True):  # side by side on a small screen too
            part.styles = part.styles | {"flex": flex}
        tables = columns(stack(self._ranking, self._downloads), self._estimates)
        self._body.objects = [top, middle, pn.Spacer(height=14), tables]
        return self._body

    def _charts(self) -> pn.Column:
        """What stands beside the map, which is sent first."""
        state, season = self._state, SeasonChart()

        def draw() -> None:
            season.show(state.selection.by_month, state.fit.season(YEAR) if state.fit else None)

        draw()
        state.param.watch(on_next_tick(draw), ["selection", "found", "model"])
        return stack(StormView(state), season)

    def _buttons(self) -> pn.FlexBox:
        return bar(
            download(tr("Storms as CSV"), "storms.csv", lambda: storms_csv(self._state.selection, self._fit)),
            download(tr("Parameters as CSV"), "cyclone-models.csv", self._estimates_csv),
        )

    def _estimates_csv(self) -> str:
        return estimates_csv({**self._state.found.models, TWO_STEP: self._state.found.two_step})

    def _draw(self) -> None:
        state, found, fit, selection = self._state, self._state.found, self._state.fit, self._state.selection
        self._again.visible = not (state.scored or state.fitting.running or state.fitting.problem)
        self._downloads.visible, settled = fit is not None, found and not state.fitting.running
        credit(self._body, selection.source)
        self._words.object = (
            markup.notices("warning", self._problems)
            + markup.text(told(str(selection)), "quiet", simulated=selection.source.simulated)
            + markup.text(cyclone_words.headline(found) if settled else tr("Do cyclones breed cyclones?"), "headline")
            + markup.text(cyclone_words.meaning(fit) if fit else "")
            + markup.notices("error", [state.fitting.problem])
            + markup.notices("warning", found.unconverged if found else ())
        )
        if fit is None:
            self._ranking.object = self._estimates.object = ""
            return
        self._fit = fit
        if not self._downloads.objects:
            self._downloads.append(self._buttons())
        self._ranking.object = (
            markup.text(tr("Which model is best?"), tag="h2")
            + markup.text(cyclone_words.marks_verdict(found) if state.scored else "")
            + markup.table(*cyclone_words.table(found), [(list(found.models).index(found.best), 0)])
            + _about_the_models()
        )
        self._estimates.object = (
            markup.text(tr("Parameters"), tag="h2")
            + markup.notices("note", [_TWO_STEP] * (fit.model == TWO_STEP))
            + markup.notices("warning", fit.warnings)
            + markup.table(*cyclone_words.parameter_table(fit))
            + _about_the_parameters(fit)
        )


def cyclones_page() -> WithControls:
    """The view and its sidebar, on one state."""
    state = CycloneState(asked_for("tracks"))
    problems = link.restore(state)
    state.begin()
    link.keep_link(state)
    return WithControls(CyclonesView(state, problems), after_load(partial(controls, state)))

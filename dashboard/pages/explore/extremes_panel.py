"""How much can fall at the chosen place: a sentence, the curve, the table, and the question turned round."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
import param

from dashboard.pages.explore.place_panel import WHOLE, place_heading
from dashboard.plots.charts.levels import LevelChart
from dashboard.session.state import Session
from dashboard.session.ticks import Latest, on_next_tick
from dashboard.widgets.fields import COMPACT, NumberField
from dashboard.widgets.layout import action, download, expert, fold, stack
from dashboard.widgets.progress import progress_bar
from dashboard.words import level_words, markup, rain_words
from dashboard.words.language import depth, depth_in_mm, depth_unit, told, tr
from engine import PluviscopeError
from engine.extremes import cautions
from engine.extremes.levels import PERIODS, ReturnLevels, levels_at
from engine.extremes.maxima import DURATIONS
from engine.extremes.posterior import Posterior
from engine.extremes.priors import FORMS, ExtremesPriors

_CLASSES = ["pluviscope-how-much", "pluviscope-levels"]  # the second only while there is a number
_MOST_MM = 10_000
_Found = tuple[Posterior, tuple[float, float], ReturnLevels]


def _find(posterior: Posterior, place: tuple[float, float]) -> _Found:
    return posterior, place, levels_at(posterior, *place)


class ExtremesPanel(pn.viewable.Viewer):
    """Asks for the fit, and follows the place, only while it is `shown`."""

    shown = param.Boolean(True, doc="Whether its tab is open.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._state = session, session.extremes
        self._found: _Found | None = None
        self._finder = Latest(self._arrived, self._refuse)
        self._summary, self._table, self._rarity, self._method = (
            markup.pane(name=name) for name in ("how-much", "level-table", "rarity", "level-method")
        )
        self._chart, self._again = LevelChart(), action(tr("Fit the return levels"))
        self._again.on_click(lambda _: self._state.want(again=True))
        self._days = self._picker("days", tr("Duration"), {level_words.duration(days): days for days in DURATIONS})
        self._years = self._picker("years", tr("Chance"), {level_words.one_in(years): years for years in PERIODS})
        question = tr("How rare is this much? ({unit})", unit=depth_unit())
        self._amount = NumberField(question, rain_words.typed_depth(self._state.amount), self._ask, margin=(4, 0, 4, 0))
        save = download(tr("Save the table"), "return-levels.csv", self._csv)
        choices = pn.Row(self._days, self._years, sizing_mode="stretch_width", margin=(6, -4, 0, -4))
        self._answer = stack(
            choices, self._amount, self._rarity, self._chart, self._table, self._method, expert(save), styles=WHOLE
        )
        self._fields: dict[str, NumberField] = {}
        self._priors = stack()
        self._fold = fold(tr("Priors of the return levels"), self._priors)
        self._fold.param.watch(on_next_tick(self._build_priors), "active")
        self._draw()
        redraw = on_next_tick(self._draw)
        session.param.watch(redraw, "place")
        self._state.param.watch(redraw, "changed")
        self.param.watch(redraw, "shown")

    def __panel__(self) -> pn.Column:
        return stack(
            self._summary, progress_bar(self._state.fitting), self._again, self._answer, self._fold, styles=WHOLE
        )

    def _picker(self, name: str, label: str, options: dict[str, int]) -> pmui.Select:
        state = self._state
        picker = pmui.Select(label=label, options=options, value=getattr(state, name), **COMPACT)
        picker.param.watch(lambda event: setattr(state, name, event.new), "value")
        return picker

    def _ask(self, typed: float) -> None:
        if not 0 < (mm := depth_in_mm(typed)) <= _MOST_MM:
            raise PluviscopeError(tr("Type more than 0, and up to {most:d}.", most=int(depth(_MOST_MM))))
        self._state.amount = mm

    def _csv(self) -> str:
        return level_words.levels_csv(self._found[2]) if self._found else ""

    def _build_priors(self) -> None:
        """They are many fields, so they wait for the fold to open."""
        if self._fields or not self._fold.active:
            return
        parts: list[Any] = [markup.pane(markup.text(tr("A change fits the levels again."), "quiet"), margin=(0, 4))]
        for form in FORMS:
            own = {
                name: NumberField(told(label), getattr(self._state.chosen_priors, name), partial(self._set_prior, name))
                for name, label in form.values.items()
            }
            words = markup.text(told(form.label), tag="h3") + markup.text(told(form.words), "quiet")
            parts += [markup.pane(words, margin=(8, 4, 4, 4)), pn.Row(*own.values(), sizing_mode="stretch_width")]
            self._fields |= own
        reset = pmui.Button(label=tr("Back to the defaults"), variant="text", size="small", margin=4)
        reset.on_click(lambda _: self._state.param.update(priors={}))
        self._state.param.watch(on_next_tick(self._show_priors), "priors")
        self._priors.objects = [*parts, reset]

    def _set_prior(self, name: str, value: float) -> None:
        self._state.priors = ExtremesPriors.from_dict(self._state.priors | {name: value}).to_dict()

    def _show_priors(self) -> None:
        for name, field in self._fields.items():
            field.show(getattr(self._state.chosen_priors, name))

    def _instead(self, headline: str, html: str) -> None:
        words = place_heading(self._session) + markup.text(headline, "headline") + html
        self._summary.param.update(object=words, css_classes=_CLASSES[:1])
        self._answer.visible = False

    def _refuse(self, reason: str) -> None:
        if self._state.posterior:
            self._found = None
            self._instead(tr("No answer here."), markup.notices("warning", [reason]))

    def _arrived(self, found: _Found) -> None:
        self._found = found
        self._draw()

    def _draw(self) -> None:
        state, place = self._state, self._session.shown_place
        if not self.shown:
            return
        state.want()
        problem, running = state.fitting.problem, state.fitting.running
        self._again.visible = not (state.posterior or running)
        if state.posterior is None and problem:
            self._instead(tr("No return levels."), markup.notices("warning", [problem]))
        elif state.posterior is None:
            hint = tr(
                "Once each year's wettest days are fitted, this shows the rain that comes once in 2 to 100 years."
            )
            self._instead(tr("How much can fall here?"), markup.text(hint, "quiet"))
        elif self._found is None or self._found[:2] != (state.posterior, place):
            self._finder.run(partial(_find, state.posterior, place))
        else:
            self._show(self._found[0], self._found[2])

    def _show(self, posterior: Posterior, levels: ReturnLevels) -> None:
        state, fit = self._state, posterior.fit
        self._days.value, self._years.value = days, years = state.days, state.years
        meaning = tr(
            "This amount is the return level. It comes once in so many years on average (the return period), but it "
            "can come in any year, even twice running."
        )
        words = place_heading(self._session) + markup.text(
            level_words.sentence(levels, years, days), "headline", meaning=meaning
        )
        rarity = levels.rarity(state.amount, days) if state.amount else None
        far = cautions.of_a_period(np.inf, levels.record_years)
        beside = [each for each in levels.warnings if each not in far]
        beside += cautions.of_a_period(years, levels.record_years)
        words += markup.notices("warning", [level_words.in_short(beside)])
        self._summary.param.update(object=words, css_classes=_CLASSES)
        self._rarity.object = ""
        if rarity:
            finding = markup.text(" ".join(level_words.rarity(rarity)), "finding")
            self._rarity.object = finding + markup.notices(
                "warning", [each for each in rarity.warnings if each not in beside]
            )
        self._chart.show(fit, levels, days, years)
        self._table.object = level_words.table(levels, (years, days)) + markup.text(level_words.table_key(), "quiet")
        method = markup.text(level_words.basis(fit, notes=True), "quiet lead", meaning=rain_words.convergence_meaning())
        self._method.object = markup.notices("warning", levels.warnings) + method
        self._answer.visible = True

"""Pinned places, side by side."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.plots.charts.compared import ComparedYears
from dashboard.session.state import MOST_PINS, SETTINGS, Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.layout import SMALL_BUTTON, stack
from dashboard.words import markup, place_html
from dashboard.words.language import tr
from engine import PluviscopeError

TIGHT_BUTTON = SMALL_BUTTON | {"margin": (0, 4, 8, 0)}
"""Four of them fit in the narrowest column."""


class PinPanel(pn.viewable.Viewer):
    """Empty until a place is pinned."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._words, self._slot = session, markup.pane(name="pins"), stack()
        self._chart: ComparedYears | None = None
        self._buttons: tuple[pmui.Button, ...] = ()
        self._draw()
        session.param.watch(on_next_tick(self._label, minor=True), ["pins", "place", "fit"], precedence=2)
        session.param.watch(on_next_tick(self._draw), ["pins", "fit", "season", "interpolation", *SETTINGS])

    def __panel__(self) -> pn.Column:
        return stack(self._words, self._slot)

    def buttons(self) -> tuple[pmui.Button, ...]:
        """For the page to lay out."""
        self._buttons = (
            pmui.Button(on_click=self._toggle, **TIGHT_BUTTON),
            pmui.Button(label=tr("Clear pins"), on_click=lambda _: setattr(self._session, "pins", ()), **TIGHT_BUTTON),
        )
        self._label()
        return self._buttons

    def _others(self) -> tuple[Any, ...]:
        return tuple(pin for pin in self._session.pins if pin[:2] != self._session.shown_place)

    def _toggle(self, _event: Any) -> None:
        session, others = self._session, self._others()
        here = (*session.shown_place, *session.site_values.values())
        session.pins = (*others, here)[:MOST_PINS] if others == session.pins else others

    def _label(self) -> None:
        if not self._buttons:
            return
        session, others, (pin, clear) = self._session, self._others(), self._buttons
        full = len(others) == MOST_PINS
        label = (
            tr("{n:d} pins at most", n=MOST_PINS)
            if full
            else tr("Pin place")
            if others == session.pins
            else tr("Unpin place")
        )
        pin.param.update(label=label, disabled=full or session.fit is None)
        clear.visible = bool(session.pins)

    def _draw(self) -> None:
        session, fit = self._session, self._session.fit
        self._words.object, self._slot.visible = "", False
        if fit is None or not session.pins:
            return
        settings = {"interpolation": session.interpolation, "season": session.season, "seed": session.seed}
        try:
            found = [place_html.predict_pin(fit, pin, **settings) for pin in session.pins]
        except PluviscopeError as error:
            self._words.object = markup.notices(
                "warning", [tr("A pin has no answer, so clear the pins.") + f" {error}"]
            )
            return
        title = tr("Side by side") if len(found) > 1 else tr("Now click another place, and pin it too")
        self._words.object = (
            markup.text(title, tag="h2", simulated=fit.events.source.simulated, stale=session.stale)
            + place_html.side_by_side(fit.events, found, wait=False)
            + markup.notices("warning", dict.fromkeys(words for each in found for words in each.warnings))
        )
        if self._chart is None:
            self._chart = ComparedYears()
            self._slot.objects = [self._chart, pn.Spacer(height=14)]
        self._chart.compare(found)
        self._slot.visible = True

"""The strip that says how the fit stands: under way, converged, out of date or refused."""

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.session.state import SETTINGS, Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.layout import bar
from dashboard.widgets.progress import progress_bar
from dashboard.words import markup, rain_words
from dashboard.words.language import told, tr
from engine import Period


class FitStatus(pn.viewable.Viewer):
    """Keeps its height while a fit runs, so that the map does not jump. Other parts may stand `beside` it."""

    shown = param.Boolean(True, allow_refs=True, doc="False while the results above it are of another fit.")

    def __init__(self, session: Session, *beside: pn.viewable.Viewable) -> None:
        super().__init__()
        self._session, self._beside = session, beside
        self._line, self._notices = markup.pane(name="status", align="center"), markup.pane(name="fit-notices")
        self._idle = pn.Row(self._line, sizing_mode="stretch_width", min_height=34)
        self._draw()
        redraw = on_next_tick(self._draw)
        session.param.watch(redraw, ["fit", "provisional", *SETTINGS])
        self.param.watch(redraw, "shown")
        session.fitting.param.watch(redraw, ["running", "problem"])

    def __panel__(self) -> pn.Column:
        strip = pn.Column(progress_bar(self._session.fitting), self._idle, sizing_mode="stretch_width", min_height=34)
        strip.styles = {"flex": "1 1 20rem", "min-width": "0"}
        return pn.Column(bar(strip, *self._beside), self._notices, sizing_mode="stretch_width")

    def _offer_refit(self, offered: bool) -> None:
        """The button is made when it is first needed, since each one slows the page's load."""
        if offered and len(self._idle) == 1:
            look = {"size": "small", "margin": (0, 0, 0, 12), "disable_elevation": True}
            self._idle.append(pmui.Button(label=tr("Fit now"), on_click=lambda _: self._session.refit(), **look))
        for button in self._idle[1:]:
            button.visible = offered

    def _draw(self) -> None:
        session, fit = self._session, self._session.fit
        self._idle.visible, self._notices.visible = self.shown and not session.fitting.running, self.shown
        self._offer_refit(not session.fitting.running and (fit is None or session.stale))
        meaning = ""
        if fit is None:
            line = tr("Not fitted.")
        elif session.stale:
            last = {"threshold": fit.events.threshold, "model": told(session.shown_model.title)}
            line = (
                tr("The settings have changed. This is still the last fit, for {threshold:g mm}.", **last)
                if fit.model == session.model_name
                else tr(
                    "The settings have changed. This is still the last fit, for {threshold:g mm} ({model}).", **last
                )
            )
        else:
            line, meaning = (
                f"{told(session.model.title)}. {rain_words.convergence(fit)}.",
                rain_words.convergence_meaning(),
            )
        self._line.object = markup.text(line, "quiet", stale=session.stale, meaning=meaning)
        self._notices.object = markup.notices("error", [session.fitting.problem])
        if session.fitting.running:
            advice = rain_words.too_many_gauges(len(session.events.stations), tr("the Data page"))
            self._notices.object += markup.text(advice, "quiet") * bool(advice)
        if fit is not None and not session.provisional:
            of_data = [each for each in fit.warnings_for(Period()) if each not in fit.convergence_warnings]
            self._notices.object += markup.notices("warning", fit.convergence_warnings) + markup.folded(of_data)

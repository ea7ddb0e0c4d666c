"""The chosen place: a sentence, the model's figures there, and its curves."""

import panel as pn

from dashboard.plots.charts.curves import PlaceCharts
from dashboard.session.state import SETTINGS, Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.layout import expert
from dashboard.words import markup, place_html, rain_words
from engine import PluviscopeError, Prediction, predict
from engine.spatial.neighbours import gauge_at

_CLASSES = ["pluviscope-place", "pluviscope-answer"]  # the second only while there is a number


class PlacePanel(pn.viewable.Viewer):
    """Redraws on every click, and on every change of radius, power, season or fit."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._summary = markup.pane(name="place")
        self._curves = PlaceCharts()
        self._charts = pn.Column(*self._curves.all[:2], expert(*self._curves.all[2:]), sizing_mode="stretch_width")
        self._draw()
        watched = ["place", "typed_values", "rasters", "interpolation", "season", "fit", *SETTINGS]
        session.param.watch(on_next_tick(self._draw), watched)

    def __panel__(self) -> pn.Column:
        return pn.Column(self._summary, self._charts, sizing_mode="stretch_width")

    def _instead(self, html: str) -> None:
        self._summary.param.update(object=html, css_classes=_CLASSES[:1])
        self._charts.visible = False

    def _draw(self) -> None:
        session, events = self._session, self._session.shown_events
        if session.fit is None:
            hint = "Once the model is fitted, this shows how often heavy rain falls there, and how sure that is."
            self._instead(markup.text("Click anywhere on the map.", "headline") + markup.text(hint, "quiet"))
            return
        values = session.site_values
        lacking = [name for name in events.site_covariates if name not in values]
        if lacking and gauge_at(events.stations, *session.shown_place) is None:
            hint = "This fit depends on it. Type it in the sidebar, or give a raster that covers the place."
            self._instead(markup.text(f"What is the {lacking[0]} here?", "headline") + markup.text(hint, "quiet"))
            return
        settings = {"interpolation": session.interpolation, "season": session.season, "seed": session.seed}
        try:
            prediction = predict(session.fit, *session.shown_place, covariates=values, **settings)
        except PluviscopeError as error:
            self._instead(markup.text("No answer here.", "headline") + markup.notices("warning", [str(error)]))
            return
        self._summary.param.update(object=self._describe(prediction), css_classes=_CLASSES)
        self._charts.visible = True
        self._curves.show(session.fit, prediction)

    def _describe(self, prediction: Prediction) -> str:
        session, events, place = self._session, self._session.shown_events, prediction.place
        where = rain_words.whereabouts(place, events) + ("" if session.place else ". Click anywhere on the map.")
        heading = markup.text(where, "quiet", simulated=events.source.simulated, stale=session.stale)
        return heading + place_html.summary(session.fit, prediction)

"""The chosen place: a sentence, the model's figures there, and its curves."""

import numpy as np
import panel as pn
import param

from dashboard.plots.charts.curves import PlaceCharts
from dashboard.session.state import SETTINGS, Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.layout import expert
from dashboard.words import markup, place_html, rain_words
from dashboard.words.language import tr
from dashboard.words.town_words import from_town
from engine import Fit, PluviscopeError, Prediction, predict
from engine.geography import geometry
from engine.spatial.neighbours import gauge_at
from engine.spatial.places import Place

_CLASSES = ["pluviscope-place", "pluviscope-answer"]  # the second only while there is a number


def place_heading(session: Session, stale: bool = False) -> str:
    """The way from a town, with the coordinates and the nearest gauge. It does not wait for the list of towns."""
    events, (latitude, longitude) = session.shown_events, session.shown_place
    distances = events.stations.distances_from(latitude, longitude)[0]
    place = Place(latitude, float(geometry.unwrap(longitude)), distances, np.zeros_like(distances), None, ())
    town = from_town(latitude, longitude, wait=False)
    badges = {"simulated": events.source.simulated, "stale": stale}
    exact = rain_words.from_gauge(place, events) + ("" if session.place else ". " + tr("Click anywhere on the map."))
    return markup.text(town or rain_words.degrees(place), "place", "h2", **badges) + markup.text(exact, "quiet")


class PlacePanel(pn.viewable.Viewer):
    """Redraws on every click, and on every change of radius, power, season or fit, while it is `shown`."""

    shown = param.Boolean(True, doc="Whether its tab is open.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._summary = markup.pane(name="place")
        self._curves: PlaceCharts | None = None
        self._found: tuple[Fit, Prediction] | None = None
        self._charts = pn.Column(sizing_mode="stretch_width")
        self._draw()
        on_next_tick(self._add_curves)()  # the sentence does not wait for them
        watched = ["place", "typed_values", "rasters", "interpolation", "season", "fit", *SETTINGS]
        self.redraw = on_next_tick(self._draw)
        session.param.watch(self.redraw, watched)
        self.param.watch(self.redraw, "shown")

    def __panel__(self) -> pn.Column:
        return pn.Column(self._summary, self._charts, sizing_mode="stretch_width")

    def _add_curves(self) -> None:
        self._curves = curves = PlaceCharts()
        if self._found:
            curves.show(*self._found)
        self._charts.objects = [*curves.all[:2], expert(*curves.all[2:])]

    def _instead(self, html: str) -> None:
        self._summary.param.update(object=html, css_classes=_CLASSES[:1])
        self._charts.visible = False

    def _draw(self) -> None:
        session, events = self._session, self._session.shown_events
        if not self.shown:
            return
        if session.fit is None:
            hint = tr("Once the model is fitted, this shows how often heavy rain falls there, and how sure that is.")
            self._instead(
                markup.text(tr("Find a town, or click anywhere on the map."), "headline") + markup.text(hint, "quiet")
            )
            return
        values = session.site_values
        lacking = [name for name in events.site_covariates if name not in values]
        own_values = (
            session.fit.blends(session.interpolation) or gauge_at(events.stations, *session.shown_place) is not None
        )
        if lacking and not own_values:
            hint = tr("This fit depends on it. Type it in the sidebar, or give a raster that covers the place.")
            self._instead(
                markup.text(tr("What is the {name} here?", name=lacking[0]), "headline") + markup.text(hint, "quiet")
            )
            return
        settings = {"interpolation": session.interpolation, "season": session.season, "seed": session.seed}
        try:
            prediction = predict(session.fit, *session.shown_place, covariates=values, **settings)
        except PluviscopeError as error:
            refusal = markup.text(tr("No answer here."), "headline") + markup.notices("warning", [str(error)])
            self._instead(place_heading(session, session.stale) + refusal)
            return
        self._summary.param.update(
            object=place_heading(session, session.stale) + place_html.summary(session.fit, prediction),
            css_classes=_CLASSES,
        )
        self._found, self._charts.visible = (session.fit, prediction), True
        if self._curves:
            self._curves.show(*self._found)

"""The chosen place: a sentence, the model's figures there, and its curves."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
import param

from dashboard.plots.charts.curves import PlaceCharts
from dashboard.plots.saving import offer_saving
from dashboard.session.provisional import QuickEstimate
from dashboard.session.state import SETTINGS, Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.layout import expert, stack
from dashboard.words import markup, place_html, rain_words
from dashboard.words.language import tr
from dashboard.words.town_words import from_town
from engine import PluviscopeError, predict
from engine.geography import geometry
from engine.spatial.neighbours import gauge_at
from engine.spatial.places import Place

WHOLE = {"max-height": "none", "flex": "0 0 auto"}
"""Without these styles a column ends with the window, and the next part lies over it."""
_CLASSES = ["pluviscope-place", "pluviscope-answer"]  # the second only while there is a fit's number


def place_heading(session: Session, stale: bool = False, provisional: bool = False) -> str:
    """The way from a town, with the coordinates and the nearest gauge. It does not wait for the list of towns."""
    events, (latitude, longitude) = session.shown_events, session.shown_place
    distances = events.stations.distances_from(latitude, longitude)[0]
    place = Place(latitude, float(geometry.unwrap(longitude)), distances, np.zeros_like(distances), None, ())
    town = from_town(latitude, longitude, wait=False)
    badges: dict[str, Any] = {"simulated": events.source.simulated, "stale": stale, "provisional": provisional}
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
        self._draw_curves: Callable[[PlaceCharts], None] | None = None
        self._charts, self._of_a_fit = stack(), expert()
        self._draw()
        on_next_tick(self._add_curves)()  # the sentence does not wait for them
        watched = ["place", "typed_values", "rasters", "interpolation", "season", "fit", "provisional", *SETTINGS]
        self.redraw = on_next_tick(self._draw)
        session.param.watch(self.redraw, watched)
        self.param.watch(self.redraw, "shown")

    def __panel__(self) -> pn.Column:
        return pn.Column(self._summary, self._charts, sizing_mode="stretch_width", styles=WHOLE)

    def _add_curves(self) -> None:
        self._curves = curves = PlaceCharts()
        self._show_curves(self._draw_curves)
        self._charts.objects = [*curves.all[:2], self._of_a_fit]

    def _show_curves(self, draw: Callable[[PlaceCharts], None] | None) -> None:
        self._draw_curves, self._charts.visible = draw, draw is not None
        if self._curves and draw:
            draw(self._curves)
            fitted = not self._session.provisional
            if fitted != bool(self._of_a_fit.objects):
                self._of_a_fit.objects = list(self._curves.all[2:]) * fitted
            for chart in self._curves.all[:2]:
                offer_saving(chart.figure, fitted)

    def _instead(self, html: str) -> None:
        self._summary.param.update(object=html, css_classes=_CLASSES[:1])
        self._show_curves(None)

    def _refuse(self, heading: str, error: PluviscopeError) -> None:
        self._instead(
            heading + markup.text(tr("No answer here."), "headline") + markup.notices("warning", [str(error)])
        )

    def _draw_provisional(self, quick: QuickEstimate) -> None:
        session, events = self._session, quick.events
        heading = place_heading(session, provisional=True)
        try:
            found = quick.at(*session.shown_place, session.season)
        except PluviscopeError as error:
            self._refuse(heading, error)
            return
        words = markup.text(
            rain_words.headline(found.annual.typical, events.threshold, found.annual.months), "headline"
        )
        words += markup.notices("note", [rain_words.provisional_meaning()])
        words += markup.text(rain_words.detail(found, events), "quiet") + markup.notices("warning", found.warnings)
        self._summary.param.update(object=heading + words, css_classes=[_CLASSES[0], "pluviscope-provisional"])
        self._show_curves(lambda curves: curves.show_counts(found, events))

    def _draw(self) -> None:
        session, events = self._session, self._session.shown_events
        if not self.shown:
            return
        if session.provisional:
            self._draw_provisional(session.provisional)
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
            self._refuse(place_heading(session, session.stale), error)
            return
        self._summary.param.update(
            object=place_heading(session, session.stale) + place_html.summary(session.fit, prediction),
            css_classes=_CLASSES,
        )
        fit = session.fit
        self._show_curves(lambda curves: curves.show(fit, prediction))

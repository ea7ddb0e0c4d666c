"""Explore and the report for other visitors than the English one, and before the fit has come."""

import re
from dataclasses import replace
from html import unescape

import numpy as np
import pytest

import engine
from dashboard.pages.explore.exports import towns_csv
from dashboard.pages.explore.place_panel import PlacePanel
from dashboard.session.extremes import LAYERS, level_layer
from dashboard.session.state import Session
from dashboard.widgets.map_panel import MapPanel
from dashboard.widgets.sidebar.column import sidebar
from dashboard.words import place_html, rain_words
from dashboard.words.language import Voice, speaking
from engine.geography.towns import Town
from engine.heavy_rain.results.maps import Mapper
from engine.heavy_rain.results.tables import count_at_places
from engine.spatial.grids import Grid
from tests.support import networks

BRAZILIAN_INCHES = Voice("pt", inches=True)


@pytest.fixture
def session(monkeypatch):
    session = Session(engine.load_network("demo"))
    monkeypatch.setattr(session, "refit", lambda: None)
    return session


def test_every_trend_says_what_its_years_cannot_show(demo_regional):
    fit, caveat = demo_regional, "A trend over 10 years cannot show climate change"
    assert caveat in place_html.summary(fit, engine.predict(fit, 8, 0.5))
    mapper = Mapper(fit, Grid(np.array([7.5, 8]), np.array([0, 0.5])))
    for name, quantity in rain_words.layers(fit.model, fit.events, engine.Period()).items():
        assert (caveat in rain_words.layer_meaning(name, quantity, mapper)) == name.startswith("trend")
    assert "these 30 years" in rain_words.trend_caveat(networks.events(networks.seasonal_rain(1, years=30)))


def test_a_place_is_told_in_portuguese_and_inches_and_its_file_is_not(demo_regional):
    found, (count,) = engine.predict(demo_regional, 8, 0.5), count_at_places(demo_regional, [8], [0.5])
    towns = [(Town("Here", "", "", 8.0, 0.5, 1200), count)]
    with speaking(BRAZILIAN_INCHES):
        html, saved = unescape(place_html.summary(demo_regional, found)), towns_csv(towns, demo_regional)
    assert f"Cerca de {found.annual.typical.mean:.0f} dias por ano com 0,79 pol ou mais" in html
    assert not re.search(r"\bmm\b|\d\.\d|\b(the|days|of)\b", html)
    assert saved == towns_csv(towns, demo_regional)


def test_a_threshold_is_typed_in_inches(session):
    with speaking(BRAZILIAN_INCHES):
        field = sidebar(session)[1][0]
        assert (field.label, field.value) == ("Limiar (pol por dia)", "0,79")
        field.value = "1,5"
    assert session.events.threshold == 38.1


def test_layers_of_return_levels_are_in_the_unit_that_they_name():
    levels = np.array([50.8, 25.4, 127.0]).reshape(3, 1, 1)
    with speaking(BRAZILIAN_INCHES):
        layers = [level_layer(name, None, 1, 50, levels) for name in LAYERS]
    assert [each.quantity.unit for each in layers] == ["pol", "± pol"]
    assert [each.cells.item() for each in layers] == pytest.approx([2, 2])


def test_a_provisional_answer_is_labelled_kept_nowhere_and_replaced(session, demo_regional):
    place, drawn = PlacePanel(session), MapPanel(session)
    session.estimate()
    assert session.provisional is None  # no fit is running
    session.fitting.running = True
    session.estimate()
    session.place = 8, 0.5
    said = float(re.search(r"About ([\d.]+)", place._summary.object)[1])
    assert said == pytest.approx(engine.predict(demo_regional, 8, 0.5).annual.typical.mean, rel=0.15)
    assert all(">provisional<" in each.object for each in (place._summary, drawn._title))
    assert "pluviscope-answer" not in place._summary.css_classes
    assert drawn.map.figure.select_one({"name": "cover"}).visible and ".save" in str(drawn.map.figure.stylesheets)
    assert session.fit is session.results()["fit"] is None

    session.param.update(fit=demo_regional)
    session.fitting.running = False
    assert all("provisional" not in each.object for each in (place._summary, drawn._title))
    assert "pluviscope-answer" in place._summary.css_classes and not drawn.map.figure.stylesheets


@pytest.mark.parametrize("long", [False, True])
def test_only_a_long_fit_at_a_new_threshold_puts_an_estimate_in_the_place_of_the_last(session, demo_regional, long):
    session.fit, session.fitting.long, session.fitting.running = demo_regional, long, True
    session.priors = replace(session.priors, range_km=40)
    session.estimate()
    assert session.provisional is None
    session.set_threshold(30)
    session.estimate()
    assert (session.provisional and session.provisional.events.threshold) == (30 if long else None)
    session.fitting.cancel()
    assert session.provisional is None

"""The page's parts without a server or a browser."""

from dataclasses import fields, replace

import numpy as np
import panel as pn
import pytest
from hypothesis import given
from hypothesis import strategies as st
from panel.util import edit_readonly

import engine
from dashboard.plots.captions import caption
from dashboard.plots.maps.frame import MapFrame, project, unproject
from dashboard.server.shell import build_page
from dashboard.session.state import Session
from dashboard.widgets.map_panel import MapPanel
from dashboard.widgets.sidebar import prior_editor
from dashboard.words import markup, rain_words
from engine.base.estimate import Estimate
from engine.heavy_rain.hawkes.marginals import FORMS
from engine.heavy_rain.hawkes.priors import PROCESSES
from tests.support import networks
from tests.support.climates import climate


@pytest.fixture
def session():
    return Session(engine.load_network("demo"), model_name="hawkes")


def test_the_gauges_are_painted_before_any_fit(session):
    figure = MapPanel(session).map.figure
    assert session.fit is None
    np.testing.assert_allclose(
        figure.select_one({"name": "gauges"}).data_source.data["value"], session.events.observed_mean()
    )
    assert figure.select_one({"name": "colour_bar"}).title == "R20mm (days a year)"


def test_a_year_that_the_new_season_lacks_is_dropped(session):
    session.season = engine.Season(12, 2)
    panel = MapPanel(session)
    panel.part = "season"
    panel.year = 2021
    panel.part = "year"
    assert panel.year == 0
    panel.part = "rest"
    session.season = engine.Season(1, 12)
    assert panel.part == "year"


@pytest.mark.parametrize(
    ("latitude", "longitude", "days"), [([-10], [-50], 20), ([0], [-140], 400), ([-89.9, -77], [0, 166], 400)]
)
def test_a_page_opens_on_any_network(latitude, longitude, days):
    page = build_page(
        engine.Readings.of(networks.network(np.zeros((len(latitude), days)), latitude=latitude, longitude=longitude))
    )
    assert [pane for pane in page.main[-1].select(pn.pane.Bokeh) if "pluviscope-map" in pane.css_classes]


def test_results_are_out_of_date_only_while_the_settings_differ(session, demo_fit):
    session.fit = demo_fit
    session.interpolation = engine.Interpolation("R1", 6)
    assert not session.stale
    session.priors = replace(demo_fit.priors, tau_a=2)
    assert session.stale
    session.priors = demo_fit.priors
    assert not session.stale
    session.set_threshold(900)
    assert session.stale
    assert session.shown_events.threshold == 20
    assert "Lower the threshold" in session.fitting.problem


def test_each_model_keeps_its_own_priors_and_only_regional_the_covariates(monkeypatch):
    session = Session(climate(gauges=4, years=2)[0])
    monkeypatch.setattr(session, "refit", lambda: None)
    editor = prior_editor.PriorEditor(session)
    editor._fold.active = [0]
    for name in engine.RegionalPriors().to_dict():
        editor._parameter.value = name
        editor._form[0][0].value = "0.77"
    assert set(session.priors.to_dict().values()) == {0.77}
    session.set_covariates(["elevation"])
    session.set_threshold(25)
    for model in ("hawkes", "poisson", "seasonal-poisson"):
        session.set_model(model)
        assert (editor._preset.value, session.events_of(model).covariate_names) == ("cautious", ())
    session.set_model("regional")
    assert (session.priors.range_km, editor._preset.value) == (0.77, "custom")
    assert session.events_of("regional").covariate_names == ("elevation",)


def test_times_of_year_are_enlarged_across_new_year(session):
    months = np.where(np.arange(100) < 50, 12.4, 0.6) * np.ones((100, 1))
    assert np.ptp(session.frame.month_pixels(months)[150, 100:200]) == pytest.approx(0.2, abs=1e-3)


def test_every_prior_has_a_field_that_changes_it(session):
    editor = prior_editor.PriorEditor(session)
    editor._fold.active = [0]
    for name in FORMS:
        editor._parameter.value = name
        for field in (field for row in editor._form for field in row):
            field.value = str(1.5 * float(field.value) + 1e-5)
    paper = engine.HawkesPriors()
    for changed, original in zip((session.priors, *session.priors.processes), (paper, *paper.processes), strict=True):
        for name in (field.name for field in fields(original) if field.name not in PROCESSES):
            assert getattr(changed, name) != getattr(original, name), name
    assert editor._preset.value == "custom"
    editor._preset.value = "cautious"
    assert session.priors == engine.HawkesPriors.preset("cautious")


@given(st.floats(-84, 84), st.floats(-200, 200))
def test_the_projection_inverts(latitude, longitude):
    assert unproject(*project(latitude, longitude)) == pytest.approx((latitude, longitude), abs=1e-9)


def test_pixels_lie_where_their_cells_do(session):
    frame = MapFrame(session.network.stations)
    x, y = np.meshgrid(*project(frame.grid.latitude, frame.grid.longitude))
    left, bottom, right, top = frame.bounds
    expected = left + (right - left) * 100.5 / 300 + 2 * (bottom + (top - bottom) * 170.5 / 300)
    assert frame.pixels(x + 2 * y)[170, 100] == pytest.approx(expected, rel=1e-6)
    assert np.isnan(frame.pixels(x)[0, 0])


def test_words():
    assert rain_words.headline(Estimate(23.6, 15, 34), 20) == (
        "About 24 days a year with 20 mm or more; 9 years in 10 between 15 and 34."
    )
    assert [rain_words.figure(value) for value in (0.04321, 17.6, 5.44, 0)] == ["0.043", "18", "5.4", "0"]
    assert [rain_words.percentage(share) for share in (0, 0.001, 0.254)] == ["0%", "<1%", "25%"]
    assert [rain_words.time_of_year(month) for month in (0.4, 0.6, 3, 12.7)] == [
        "late Dec",
        "early Jan",
        "mid-Mar",
        "early Jan",
    ]
    assert [rain_words.chance(Estimate(p, p - 0.012, p + 0.012)) for p in (0, 0.25)] == ["under 1%", "25% (± 1.2)"]


def test_markup_keeps_text_as_text():
    typed = '"><b>x</b>'
    for html in (
        markup.text(typed),
        markup.notices("note", [typed]),
        caption(typed, {typed: "red"}),
        markup.figures([(typed,) * 5]),
        markup.table([typed], [[typed]]),
    ):
        assert "<b>" not in html
        assert "&quot;&gt;&lt;b&gt;x" in html


def test_a_page_is_not_told_when_the_server_is_busy():
    page = build_page()
    with edit_readonly(pn.state):
        pn.state.busy = True
        told, pn.state.busy = page.busy, False
    assert not told

"""Return levels in a session, a report, a lesson and words, without a server."""

import pytest

import engine
from dashboard.pages.learn.rare import Rare
from dashboard.report.extremes import section
from dashboard.session.state import Session
from dashboard.words import level_words


@pytest.fixture(scope="module")
def network():
    return engine.read_gauges("demo").chosen(["d1", "d2", "d6"]).network()


@pytest.fixture(scope="module")
def fit(network):
    return engine.fit_extremes(network)


def test_a_session_takes_back_only_a_fit_and_choices_that_belong(network, fit):
    state = Session(network).extremes
    state.restore(fit, {"days": 3, "years": "often", "amount": -1, "priors": {"shape_sd": "wide"}})
    assert state.fit is fit and state.settings() == {"priors": {}, "days": 3, "years": 50, "amount": None}
    state.priors = {"shape_mean": 0.2}
    assert state.fit is None
    state.restore(fit, state.settings())
    assert state.fit is None and state.chosen_priors.shape_mean == 0.2
    other = Session(engine.load_network("demo")).extremes
    other.restore(fit, {})
    assert other.fit is None


def test_a_report_has_each_places_levels_or_the_reason_for_none(fit):
    html = "".join(part for part in section(fit, [(7.0, -0.5), (50.0, 0.0)]) if isinstance(part, str))
    assert f"A day of {engine.predict_extremes(fit, 7.0, -0.5).level(50).mean:.0f} mm" in html
    assert "The record is short" in html and "B: no answer" in html and "1.13" in html


def test_no_figure_is_given_for_rain_beyond_the_curve(fit):
    levels = engine.predict_extremes(fit, 7.0, -0.5)
    assert level_words.rarity(levels.rarity(5)) == ["5 mm in 1 day is passed in nearly every year."]
    (words,) = level_words.rarity(levels.rarity(2000))
    assert "less than a 1 in 1,000 chance" in words
    assert "or rarer" in level_words.rarity(levels.rarity(levels.level(500).mean))[0]


def test_the_lesson_follows_its_sliders():
    lesson = Rare(0)
    lesson.sliders.show({"period": 10, "record": 10, "gauges": 1, "shared": 1})
    lesson.change()
    assert "The 10-year rain is 115 mm" in lesson.finding.object and "61%" in lesson.finding.object

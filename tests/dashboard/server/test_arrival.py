"""Which language a visitor gets, and that a change of it loses none of their work."""

import numpy as np
import pytest

from dashboard.server import arrival, language
from dashboard.session import hosting
from dashboard.session.state import Session
from dashboard.words.language import Voice
from engine import Readings
from engine.projects.choices import Choices
from engine.projects.project import Project
from tests.support import networks
from tests.support.projects import assert_same


@pytest.mark.parametrize(
    ("browser", "expected"),
    [("pt-BR,pt;q=0.9,en;q=0.8", "pt"), ("de-DE, ES-419;q=0.7", "es"), ("en-GB,pt", "en"), ("*", "en"), ("", "en")],
)
def test_the_browsers_first_language_on_offer_is_taken(browser, expected):
    assert language.preferred(browser) == expected


@pytest.mark.parametrize(
    ("link", "expected"),
    [
        ({}, Voice("es", inches=True)),
        ({"lang": "pt-BR", "units": "mm"}, Voice("pt")),
        ({"lang": "../xx", "units": "cubits"}, Voice("es", inches=True)),
    ],
)
def test_the_link_overrules_the_server(monkeypatch, link, expected):
    monkeypatch.setattr(language, "asked_for", lambda key: link.get(key, ""))
    assert language.asked_voice("es", inches=True) == expected


def test_a_page_in_another_language_gets_the_work_of_the_last_one_once(monkeypatch):
    monkeypatch.setattr(hosting, "_personal", False)  # so that nothing comes back from the disk
    monkeypatch.setattr(Session, "refit", lambda _session: None)
    network = networks.network(networks.seasonal_rain(3, years=2))
    before = Session(network, seed=7)
    before.projects.restore(Project(Readings.of(network), choices=Choices(complete=40.0), explored=network), True)
    before.set_threshold(12)
    before.pins = ((-9.9, -50.0),)
    link = {"visit": arrival.keep_for_next_page(before)}
    monkeypatch.setattr(arrival, "asked_for", lambda key: link.get(key, ""))

    after = arrival.arrive(None, 0).session
    assert after is not before
    assert (after.events.threshold, after.pins, after.seed, after.bench.complete) == (12, before.pins, 7, 40)
    np.testing.assert_array_equal(after.network.rain, network.rain)
    assert_same(after.projects.project(), before.projects.project())
    assert arrival.arrive(None, 0).session.network.source.simulated

"""The Occurrence view and the Cyclones page. What they show is compared with the engine."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import engine
from dashboard.words import occurrence_words
from tests.support import browsing, networks
from tests.support.processes import HURDAT2, wet_days
from tests.support.waiting import eventually

WAIT = {"timeout": browsing.FIT_MILLISECONDS}


@pytest.fixture(scope="module")
def gauges(tmp_path_factory):
    """One with wet spells, one with random days, and one with almost no heavy day."""
    kinds = ("rcm", [8, 12, 1]), ("poisson", [0.2]), ("poisson", [0.004])
    rain = [25.0 * wet_days(name, values, 1, 1095, 0).status for name, values in kinds]
    return networks.write_tables(tmp_path_factory.mktemp("gauges"), networks.network(rain))


def click_dot(visitor, figure, source, k):
    visitor.page.mouse.click(*visitor.pixel(*(visitor.column(source, axis)[k] for axis in "xy"), figure))


def test_occurrence_at_clicked_gauges(browser, serve, gauges):
    link = "?model=poisson&page=models&models=occurrence"
    with serve(gauges) as url, browsing.Visitor(browser, url + link, opens_on="best-models") as visitor:
        visitor.choose("First month", "July")
        visitor.choose("Last month", "September")
        days = engine.find_wet_days(engine.read_gauges(gauges).gauges[0], 20, engine.Season(7, 9))
        found = engine.compare_occurrence(days)
        click_dot(visitor, "best_model_map", "best_models", 2)
        visitor.sees("occurrence", "Too few wet days", **WAIT)
        click_dot(visitor, "best_model_map", "best_models", 0)
        visitor.sees("occurrence", occurrence_words.headline(found, "g1"), **WAIT)
        visitor.sees("meaning-rcm", occurrence_words.meaning(found.models["rcm"]))
        mapped = [occurrence_words.title(found.best), "too few wet or dry days"]
        eventually(lambda: visitor.column("best_models", "best_model")[::2] == mapped, seconds=60)
        visitor.choose("Year", "2001")
        first_year = pytest.approx(found.models["hawkes"].daily_intensity(days)[0, :92].tolist(), rel=1e-4)
        eventually(lambda: visitor.column("intensity_hawkes_curve", "estimate") == first_year, seconds=30)
        curves = pd.read_csv(visitor.download("Curves as CSV"))
        assert curves["wet"].tolist() == days.status.tolist()
        assert visitor.column("wet_spell_curve", "estimate") == pytest.approx(100 * curves["wet_spell"][:92], rel=1e-3)
        visitor.press("Test Poisson on 99 simulated records")
        visitor.sees("bootstrap-job", "Fitting simulated records")
        visitor.part("bootstrap-job").get_by_role("button", name="Cancel").click()
        expect(visitor.part("bootstrap-job")).to_be_hidden()


def test_cyclones_are_filtered_clicked_and_mapped(browser, demo_url, tmp_path):
    found = engine.compare_cyclones(engine.read_tracks("demo"), engine.StormRule(2012), held_out=False)
    storms, fit = found.selection.storms, found.models[found.best]
    with browsing.Visitor(browser, f"{demo_url}?page=cyclones", opens_on="storms") as visitor:
        visitor.sees("cyclones", "simulated")
        visitor.type("Formed from", 2012)
        visitor.sees("cyclones", str(found.selection))
        visitor.sees("cyclone-models", "on the held-out years 2016–2020", **WAIT)
        visitor.sees("cyclone-models", f"{fit.aic:.1f}")
        k = int(np.abs(fit.triggered[0] - 0.7).argmin())
        click_dot(visitor, "storm_map", "births", k)
        visitor.sees("storm", storms[k].label)
        visitor.sees("storm", f"triggered it is {fit.triggered[0, k]:.0%}")
        eventually(lambda: visitor.column("wind_records", "wind_knots") == storms[k].wind.tolist(), seconds=30)
        assert pd.read_csv(visitor.download("Storms as CSV"))["triggered"].tolist() == pytest.approx(
            fit.triggered[0], abs=1e-3
        )

        with visitor.page.expect_download() as saved:
            visitor.part("storms").get_by_role("button", name="Save this plot's numbers").press("Enter")
        births = pd.read_csv(saved.value.path()).query("series == 'births'")
        assert births["latitude"].tolist() == pytest.approx([each.latitude[0] for each in storms], abs=1e-3)

        def highest():
            return visitor.model("intensity", "m.data.intensity[0]?.reduce((a, b) => Math.max(a, b)) ?? 0")

        visitor.choose("Map", "Intensity")
        eventually(lambda: highest() > 0, seconds=30)
        after_a_birth = highest()
        visitor.page.get_by_role("slider").last.press("Home")
        eventually(lambda: highest() < after_a_birth / 3, seconds=30)

        for text, part, words in ((HURDAT2[:-40], "tracks", "line 8"), (HURDAT2, "cyclones", "Too few storms")):
            (tmp_path / "own.txt").write_text(text)
            visitor.upload("track-file", tmp_path / "own.txt")
            visitor.sees(part, words)

"""Return levels on Explore, and the indices' map on Data."""

import csv

import pytest
from playwright.sync_api import expect

import engine
from engine.geography.towns import find_towns
from tests.support.browsing import FIT_MILLISECONDS, Visitor
from tests.support.waiting import eventually


def test_a_clicked_town_has_its_table_and_an_index_its_map(browser, demo_url):
    network, town = engine.load_network("demo"), find_towns("Tamale")[0]
    with Visitor(browser, f"{demo_url}?answer=how-much") as visitor:
        visitor.sees("levels", "has a 1 in 50 chance each year", timeout=FIT_MILLISECONDS)
        eventually(lambda: town.name in visitor.column("towns", "name"), seconds=90)
        row = visitor.column("towns", "name").index(town.name)
        place = visitor.click_map(*(visitor.column("towns", axis)[row] for axis in "xy"))
        assert place == pytest.approx((town.latitude, town.longitude), abs=0.03)
        levels = engine.predict_extremes(engine.fit_extremes(network), *place)
        visitor.sees("levels", town.name)
        visitor.sees("levels", f"A day of {levels.level(50).mean:.0f} mm")
        visitor.sees("levels", "The record is short")
        cells = [levels.level(years, days) for years in (2, 5, 10, 25, 50, 100) for days in (1, 2, 3, 5)]
        expected = [f"{each.mean:.0f} {each.low:.0f}–{each.high:.0f}" for each in cells]
        expect(visitor.part("level-table").locator("td:not(:first-child)")).to_have_text(expected)
        assert len(visitor.column("return-levels_observed", "rain")) == 10
        saved = list(csv.DictReader(visitor.download("Save the table").read_text("utf-8-sig").splitlines()))
        assert float(saved[0]["mean_mm"]) == pytest.approx(cells[0].mean, abs=0.01)

        visitor.choose("Duration", "3 days")
        visitor.type("How rare is this much? (mm)", f"{levels.level(10, 3).mean:.1f}")
        visitor.sees("rarity", "in 3 days has a 1 in 10 chance each year")
        visitor.sees("rarity", "within the next 30 years is 96%")
        visitor.choose("Layer", "Return level")
        visitor.sees("map-title", "The 3-day rain that has a 1 in 50 chance")
        visitor.press("Priors of the return levels")
        visitor.type("Mean", 9)
        visitor.page.get_by_text("must lie between").wait_for()
        visitor.type("Mean", 0.5)
        heavier = engine.predict_extremes(engine.fit_extremes(network, priors={"shape_mean": 0.5}), *place)
        visitor.sees("levels", f"{heavier.level(50, 3).mean:.0f} mm in 3 days")

        visitor.open_tab("Data")
        visitor.open_tab("Its indices")
        visitor.choose("Index", "R95pTOT")
        visitor.choose("Map of all gauges", "Trend")
        visitor.sees("index-map-title", "Trend of R95pTOT")
        slopes = [engine.compute_index(gauge, "r95ptot").trend().mean for gauge in engine.Readings.of(network).gauges]
        assert visitor.column("index_map_dots", "value") == pytest.approx(slopes)
        eventually(lambda: visitor.model("index_map", "Bokeh.index.find_one(m)?.frame.bbox.height > 250"), seconds=90)

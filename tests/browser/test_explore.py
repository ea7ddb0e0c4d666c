"""The Explore page on the paper's gauges and model. What it shows is compared with the engine."""

import csv
from itertools import combinations

import numpy as np
import pytest
import shapely
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from scipy.interpolate import RegularGridInterpolator

import engine
from dashboard.plots.maps.frame import MapFrame, project
from dashboard.words import rain_words
from dashboard.words.town_words import from_town
from engine.geography.towns import find_towns
from engine.heavy_rain.results.maps import Mapper
from engine.spatial.neighbours import reach_km
from tests.support import browsing
from tests.support.waiting import eventually

INLAND = -4.8, -44.1
BANDS = """[
    m.data_source.data.ys.map((ys, k) => [Array.from(ys), Array.from(m.data_source.data.xs[k])]),
    m.glyph.fill_color.transform.low, m.glyph.fill_color.transform.high]"""
# Each label's words, left, top, right and bottom, from where it is drawn and the width of its type.
LABELS = """m.renderers.filter(each => each.name?.endsWith("_names")).flatMap(({data_source: {data}}) => {
    const {x_scale, y_scale} = Bokeh.index.find_one(m).frame, pen = document.createElement("canvas").getContext("2d")
    return data.name.map((name, k) => {
        pen.font = `${data.style[k]} ${data.size[k]} Roboto`
        const x = x_scale.compute(data.x[k]) + data.right[k], y = y_scale.compute(data.y[k]) + data.down[k]
        const wide = pen.measureText(name).width / 2, tall = parseFloat(data.size[k]) / 2
        return [name, x - wide, y - tall, x + wide, y + tall]
    })
})"""


@pytest.fixture(scope="module")
def url(serve, real_data, maranhao_fit):
    with serve(PLUVISCOPE_DATA=real_data) as address:
        yield f"{address}?model=hawkes"


def shows_prediction(visitor, fit, place, **options):
    expected = engine.predict(fit, *place, **options)
    means = [year.mean for year in expected.annual.years]
    eventually(lambda: visitor.column("years_bars", "mean") == pytest.approx(means, rel=1e-6), seconds=90)
    visitor.sees("place", rain_words.headline(expected.annual.typical, fit.events.threshold))
    weights = [rain_words.percentage(weight) for weight in sorted(expected.place.weights, reverse=True) if weight]
    if expected.place.gauge is None:
        eventually(lambda: visitor.column("links", "label") == weights, seconds=90)
    assert visitor.column("cumulative_curve", "high") == pytest.approx(expected.cumulative[2], rel=1e-6)
    four_day_means = (expected.background + expected.excitation).reshape(-1, 4).mean(axis=1)
    assert visitor.column("intensity_curve", "total") == pytest.approx(four_day_means)


@pytest.fixture(scope="module")
def mapper(maranhao_fit):
    return Mapper(maranhao_fit, MapFrame(maranhao_fit.events.stations).grid)


def shows_layer(visitor, mapper, name="heavy_days", period=None, interpolation=None):
    """Along the edge of each band on the page, the engine's layer has that band's lowest value."""
    frame = MapFrame(mapper.fit.events.stations)
    pixels = frame.pixels(mapper.layer(name, period or engine.Period(), interpolation or engine.Interpolation()))
    x, y = project(frame.fine_grid.latitude, frame.fine_grid.longitude)
    inner = np.where(frame.gauge_km < reach_km(frame.stations) - 5, pixels, np.nan)  # the rim is no contour
    layer_at = RegularGridInterpolator((y, x), inner, bounds_error=False)

    def agrees():
        bands, low, high = visitor.model("surface", BANDS)
        step = (high - low) / len(bands)
        edges = [(np.array(band, float).T, low + k * step) for k, band in enumerate(bands)][1:]
        errors = np.concatenate([layer_at(points) - value for points, value in edges])
        return np.isfinite(errors).sum() > 300 and np.nanquantile(np.abs(errors), 0.9) < 0.005 * step

    eventually(agrees, seconds=90)


def follows_the_link_and_simulates(visitor, fit):
    shows_prediction(visitor, fit, INLAND)
    visitor.press("Simulate 1,000 records here")
    visitor.sees("simulation", rain_words.headline(engine.simulate(fit, *INLAND).typical, 20))
    last_chart = visitor.part("cumulative").bounding_box()
    assert visitor.part("simulation").bounding_box()["y"] > last_chart["y"] + last_chart["height"]


def shows_gauges_layers_and_seasons(visitor, fit, mapper):
    events, stations = fit.events, fit.events.stations
    left, right, bottom, top = visitor.view()
    shape = visitor.model("map", "m.inner_width / m.inner_height")
    assert (right - left) / (top - bottom) == pytest.approx(shape, rel=0.005)
    for gauge, title, name, unit in [
        (19, "Uncertainty", "uncertainty", "± days a year"),
        (13, "Memory", "memory", "days"),
        (0, "Triggered share", "triggered_share", "share of heavy days"),
    ]:
        visitor.choose("Layer", title)
        shows_layer(visitor, mapper, name)
        assert visitor.model("colour_bar", "m.title").endswith(f"({unit})")
        place = stations.latitude[gauge], stations.longitude[gauge]
        assert visitor.click_map(*np.add(project(*place), 2000)) == place
        shows_prediction(visitor, fit, place)
        observed = [events.observed(engine.Period(year))[gauge] for year in range(2013, 2023)]
        assert visitor.column("years_observed", "y") == observed
    assert len(visitor.column("intensity_observed", "x")) == 261
    visitor.page.mouse.move(*visitor.pixel(*project(*place)))
    expect(visitor.page.get_by_text("26.1 days a year", exact=True)).to_be_visible()

    visitor.choose("Layer", "Heavy days")
    visitor.choose("From", "January")
    visitor.choose("To", "June")
    visitor.choose("Months", "Jul–Dec")
    visitor.choose("Year", "2019")
    visitor.sees("map-title", "July–December 2019")
    shows_layer(visitor, mapper, period=engine.Period(2019, engine.Season(7, 12)))


def takes_typed_places_and_refuses_some(visitor):
    visitor.click_map(*project(*INLAND))
    visitor.press("km")
    expect(visitor.page.get_by_label("Radius (km)")).to_have_value("173")
    visitor.type("Radius (km)", 5)
    visitor.sees("place", "No gauge lies within the radius of 5 km")
    visitor.click_map(*project(-2.35, -43))
    visitor.sees("place", "at sea")
    visitor.sees("simulation", "out of date")
    visitor.type("Latitude", 95)
    expect(visitor.page.get_by_text("not between -90 and 90")).to_be_visible()
    visitor.type("Latitude", 20)
    visitor.sees("place", "too far for the gauges to say anything")

    visitor.type("Threshold (mm a day)", 900)
    visitor.sees("fit-notices", "No gauge has a day with 900 mm")
    visitor.type("Threshold (mm a day)", 20)
    visitor.sees("status", "Converged")


def interpolates_refits_and_cancels(visitor, fit, mapper):
    page = visitor.page
    shows_layer(visitor, mapper)
    whole = visitor.view()
    page.mouse.move(*visitor.pixel(*project(*INLAND)))
    page.mouse.wheel(0, -200)
    eventually(lambda: visitor.view() != whole)
    page.wait_for_timeout(500)
    zoomed = visitor.view()

    place = visitor.click_map(*project(*INLAND))
    assert place == pytest.approx(INLAND, abs=0.02)
    shows_prediction(visitor, fit, place)
    assert visitor.column("years_observed", "y") == []

    for button, chosen in (("R1", engine.Interpolation("R1", 1)), ("6", engine.Interpolation("R1", 6))):
        visitor.press(button)
        shows_prediction(visitor, fit, place, interpolation=chosen)
        shows_layer(visitor, mapper, interpolation=chosen)
    assert np.ptp(visitor.column("ring", "y")) == pytest.approx(2000 * chosen.radius_km(fit.events.stations), 0.02)

    page.get_by_text("Priors", exact=True).click()
    visitor.type("Ceiling a", -1)
    expect(page.get_by_text("beta_max must be above 0")).to_be_visible()
    visitor.type("Ceiling a", "0,05")
    visitor.sees("place", "out of date")
    shows_prediction(visitor, fit, place, interpolation=chosen)
    visitor.press("Refit")
    visitor.awaits_fit()
    refit = engine.cached_fit(fit.events, "hawkes", priors={"beta_max": 0.05})
    assert refit.posterior["beta"].max() <= 0.05 < fit.posterior["beta"].mean()
    shows_prediction(visitor, refit, place, interpolation=chosen)
    for part in ("place", "map-title"):
        expect(visitor.part(part).get_by_text("out of date")).to_have_count(0)

    visitor.type("Threshold (mm a day)", 100)  # so few events that the chains take long
    visitor.sees("fit-job", "Not converged yet", timeout=browsing.FIT_MILLISECONDS)
    visitor.sees("map-title", "out of date")
    visitor.press("Cancel")
    visitor.sees("status", "still the last fit, for 20 mm")
    place = visitor.click_map(*project(-4.2, -44.8))
    shows_prediction(visitor, refit, place, interpolation=chosen)
    after = visitor.view()
    assert after[2:] == pytest.approx(zoomed[2:])
    assert sum(after[:2]) == pytest.approx(sum(zoomed[:2]))


def test_the_papers_model_from_a_link_to_a_cancelled_fit(browser, url, maranhao_fit, mapper):
    """In one visit, since a page's load costs more than any of these."""
    with browsing.Visitor(browser, f"{url}&lat={INLAND[0]}&lon={INLAND[1]}") as visitor:
        visitor.awaits_fit()
        follows_the_link_and_simulates(visitor, maranhao_fit)
        shows_gauges_layers_and_seasons(visitor, maranhao_fit, mapper)
        takes_typed_places_and_refuses_some(visitor)
        visitor.press("R3")
        visitor.choose("Year", "All years")
        visitor.choose("Months", "Jan–Dec")
        interpolates_refits_and_cancels(visitor, maranhao_fit, mapper)


def labels_apart(visitor):
    """The words on the map, once it has settled. No two touch."""
    visitor.page.wait_for_timeout(400)
    labels = visitor.model("map", LABELS)
    assert [(a, b) for a, b in combinations(labels, 2) if shapely.box(*a[1:]).intersects(shapely.box(*b[1:]))] == []
    return {name for name, *_ in labels}


def serious_faults(page):
    found = Axe().run(page).response["violations"]
    return [
        (each["id"], node["html"])
        for each in found
        if each["impact"] in ("serious", "critical")
        for node in each["nodes"]
    ]


def test_a_town_is_found_and_the_map_is_worked_by_keyboard_and_on_a_phone(browser, url, maranhao_regional):
    fit, (town,) = maranhao_regional, find_towns("Codó, Brazil", most=1)
    mapper, codo = Mapper(fit, MapFrame(fit.events.stations).grid), (town.latitude, town.longitude)
    with browsing.Visitor(browser, url.replace("model=hawkes", "page=explore")) as visitor:
        page = visitor.page
        visitor.awaits_fit()
        page.get_by_role("combobox", name="Find a town").press_sequentially("codo")
        page.get_by_role("option", name="Codó").first.click()
        expect(visitor.part("answer").get_by_role("heading")).to_have_text("Codó")
        visitor.sees("answer", rain_words.headline(engine.predict(fit, *codo).annual.typical, 20))
        shows_layer(visitor, mapper)
        whole = labels_apart(visitor)
        assert {"Codó", "Teresina", "São Luís"} <= whole and visitor.column("ring", "y") == []

        visitor.press("R1")
        shows_layer(visitor, mapper, interpolation=engine.Interpolation("R1", weighting="distance"))
        visitor.press("R3")
        chosen = engine.Interpolation("R3", weighting="distance")
        shows_layer(visitor, mapper, interpolation=chosen)
        across = pytest.approx(2000 * chosen.radius_km(fit.events.stations), 0.02)
        eventually(lambda: np.ptp(visitor.column("ring", "y")) == across)
        page.get_by_label("Contours").check()
        eventually(lambda: "24" in visitor.column("contour_names", "name"))
        assert any(name.endswith("%") for name in labels_apart(visitor))
        assert serious_faults(page) == []
        visitor.sees("answer", "A trend over 10 years cannot show climate change")
        visitor.part("status").get_by_role("button", name="R-hat is 1").click()
        expect(visitor.part("status").locator("[popover]")).to_be_visible()
        page.keyboard.press("Escape")

        page.get_by_role("application").locator(".bk-events").focus()
        for key in ("+", "+", "Shift+ArrowUp", "ArrowRight"):
            page.keyboard.press(key)
        eventually(lambda: visitor.place_in_url()[0] > codo[0] and visitor.place_in_url()[1] > codo[1])
        expect(visitor.part("answer").get_by_role("heading")).to_have_text(from_town(*visitor.place_in_url()))
        near = labels_apart(visitor)
        assert "Timbiras" in near - whole and "Imperatriz" not in near
        page.keyboard.press("Home")

        visitor.open_tab("Towns")
        table = visitor.part("towns")
        expect(table.locator("tbody button").first).to_have_text("São Luís")
        with visitor.download("Save towns as CSV").open(encoding="utf-8-sig") as file:
            saved = {row["town"]: row for row in csv.DictReader(file)}
        expected = engine.predict(fit, *codo, interpolation=chosen).annual.average
        found = [float(saved["Codó"][name]) for name in ("mean", "low", "high")]
        assert found == pytest.approx([expected.mean, expected.low, expected.high], abs=0.3)
        table.get_by_role("button", name="Days").click()
        wettest = max(saved.values(), key=lambda row: float(row["mean"]))
        expect(table.locator("tbody button").first).to_have_text(wettest["town"])
        table.get_by_role("button", name="Bacabal").press("Enter")
        visitor.press("Dark")
        for name in ("Save towns as CSV", "Pin place"):  # each widget takes the theme in its own time
            expect(page.get_by_role("button", name=name)).to_have_css("color", "rgb(140, 203, 232)")
        assert serious_faults(page) == []
        visitor.open_tab("How often")
        expect(visitor.part("answer").get_by_role("heading")).to_have_text("Bacabal")

        page.set_viewport_size({"width": 390, "height": 844})
        eventually(lambda: 330 < visitor.part("map").bounding_box()["width"] <= 390)
        assert visitor.part("answer").bounding_box()["y"] > visitor.part("map").bounding_box()["y"] + 300
        shape = "m.x_range.span / m.y_range.span * m.inner_height / m.inner_width"
        eventually(lambda: visitor.model("map", shape) == pytest.approx(1, abs=0.005))
        assert "Bacabal" in (few := labels_apart(visitor)) and len(few) < len(whole)

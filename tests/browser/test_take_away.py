import csv
import json
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
import rasterio
import xarray
from PIL import Image
from playwright.sync_api import expect

import engine
from dashboard.plots.maps.frame import project
from tests.support.browsing import Visitor
from tests.support.commands import run
from tests.support.languages import english_on
from tests.support.waiting import eventually

HOSTILE = '</script><img src=x onerror="alert(1)">'
GARBLED = "data=../../etc&threshold=-4&pins=9&layer=x&year=3&season=13-1&priors={"


def test_a_report_in_portuguese_and_inches_opens_from_disk_draws_and_answers_a_click(browser, demo_regional, tmp_path):
    events = demo_regional.events
    named = replace(events.stations, names=(HOSTILE,) * len(events.stations))
    events = replace(events, stations=named, source=replace(events.source, title=HOSTILE))
    flags = ((named.ids[0], engine.Flag("repeated-value", "Nove leituras iguais.")),)
    engine.save_fit(replace(demo_regional, events=events, flags=flags), tmp_path / "fit.nc")
    chosen = "--place", "8,0.5", "--place", "7,0", "--language", "pt", "--inches"
    assert run("report", tmp_path / "fit.nc", "-o", tmp_path / "r.html", *chosen).exit_code == 0

    page, address, requests, errors = browser.new_page(), (tmp_path / "r.html").as_uri(), [], []
    page.route(lambda url: url != address, lambda route: (requests.append(route.request.url), route.abort()))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.goto(address)
    page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
    expect(page.locator("h1")).to_contain_text(HOSTILE)
    expect(page.locator("img")).to_have_count(0)
    typical = engine.predict(demo_regional, 8, 0.5).annual.typical
    for words in (f"Cerca de {typical.mean:.0f} dias por ano", "Nove leituras iguais.", "R-hat", "0 para o ajuste"):
        expect(page.get_by_text(words).first).to_be_visible()

    def click(latitude, longitude):
        page.locator(".map").first.scroll_into_view_if_needed()
        x, y = project(latitude, longitude)
        where = f"""(() => {{
            const view = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("map_heavy_days"))
            const box = view.canvas_view.el.getBoundingClientRect()
            return [box.left + view.frame.x_scale.compute({x}), box.top + view.frame.y_scale.compute({y})] }})()"""
        page.mouse.click(*page.evaluate(where))

    click(8.3, 0.1)
    expect(page.locator("#clicked")).to_contain_text("dias por ano com 0,79 pol")
    expected = engine.predict(demo_regional, 8.3, 0.1).annual
    said = float(re.search(r"Cerca de (\d+,\d)", page.locator("#clicked").inner_text())[1].replace(",", "."))
    assert said == pytest.approx(expected.typical.mean, rel=0.04)
    years = page.evaluate("Bokeh.documents[0].get_model_by_name('clicked_bars').data.mean")
    np.testing.assert_allclose(years, [year.mean for year in expected.years], rtol=0.06)
    expect(page.locator("html")).to_have_attribute("lang", "pt-BR")
    assert english_on(page) == []
    page.close()
    assert (requests, errors) == ([], [])


def _save(visitor, item):
    visitor.press("Save")
    with visitor.page.expect_download(timeout=90_000) as started:
        visitor.page.get_by_role("menuitem", name=item, exact=True).click()
    return started.value.path()


def _save_plot(visitor, name, what):
    with visitor.page.expect_download() as started:
        visitor.part(name).get_by_role("button", name=what).press("Enter")
    return started.value.path()


def test_a_garbled_link_says_so_and_plots_maps_and_the_fit_are_saved(browser, demo_url, demo_regional, tmp_path):
    with Visitor(browser, f"{demo_url}?{GARBLED}") as visitor:
        visitor.sees("link", "data that this server does not share")
        visitor.sees("link", "threshold, priors, season, pins could not be used")
        visitor.awaits_fit()
        visitor.type("Latitude", 8)
        visitor.type("Longitude", 0.5)
        visitor.sees("place", "8.00°N, 0.50°E")
        with Image.open(_save_plot(visitor, "years", "image")) as picture:
            assert picture.size == (1920, 1080)
            assert (np.ptp(np.array(picture.convert("RGB")), axis=2) > 60).mean() > 0.15  # the bars
        rows = list(csv.DictReader(_save_plot(visitor, "years", "numbers").read_text("utf-8-sig").splitlines()))
        years = engine.predict(demo_regional, 8, 0.5).annual.years
        assert [float(row["mean"]) for row in rows] == pytest.approx([year.mean for year in years], rel=1e-6)

        expected = engine.predict_map(demo_regional)["heavy_days"]
        with rasterio.open(_save(visitor, "Map as GeoTIFF")) as image:
            np.testing.assert_allclose(image.read(1)[::-1], expected, rtol=1e-5)
        with xarray.open_dataset(_save(visitor, "Map as NetCDF"), engine="h5netcdf") as layers:
            np.testing.assert_allclose(layers["heavy_days"], expected, rtol=1e-5)
        assert len(_save(visitor, "Map as CSV").read_text().splitlines()) == 1 + expected.count()
        assert "8.00°N, 0.50°E" in visitor.download("Report").read_text()

        saved = shutil.copy(_save(visitor, "Fit"), tmp_path / "fit.nc")
        assert engine.load_fit(saved).flags is not None
        visitor.type("Threshold (mm a day)", 30)
        visitor.sees("place", "30 mm or more", timeout=90_000)
        visitor.upload("reopen", {"name": "notes.nc", "mimeType": "text/plain", "buffer": b"no fit"})
        visitor.sees("saving", "notes.nc is not a Pluviscope fit")
        visitor.upload("reopen", saved)
        visitor.sees("place", "20 mm or more")
        visitor.type("Threshold (mm a day)", 25)
        expect(visitor.page.get_by_text("A saved fit holds no amounts of rain")).to_be_visible()


def _numbers(visitor):
    visitor.sees("pins", "Side by side")
    words = [
        visitor.part(name).locator("div").last.evaluate("e => e.getRootNode().lastChild.innerText")
        for name in ("pins", "place", "map-title")
    ]
    return words, visitor.column("seasons_bars", "mean"), visitor.model("colour_bar", "m.color_mapper.high")


def test_a_copied_link_restores_the_numbers(browser, demo_url):
    priors = json.dumps({"beta_concentration": 9})
    with Visitor(browser, f"{demo_url}?model=hawkes&threshold=25&priors={priors}") as first:
        first.awaits_fit()
        for place in ((8.4, 0.9), (7.3, 0.1)):
            first.click_map(*project(*place))
            first.press("Pin place")
            expect(first.page.get_by_role("button", name="Unpin place")).to_be_visible()
        first.press("R1")
        first.press("6")
        first.choose("From", "March")
        first.choose("Layer", "Uncertainty")
        first.choose("Year", "2015")
        link = eventually(lambda: "year=2015" in (now := first.page.evaluate("location.href")) and now)
        first.sees("map-title", "2015")
        expected = _numbers(first)
    assert all(part in link for part in ("data=demo", "threshold=25", "beta_concentration", "radius=R1", "power=6"))
    with Visitor(browser, link) as second:
        second.awaits_fit()
        assert _numbers(second) == expected

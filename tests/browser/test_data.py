import shutil
from contextlib import ExitStack
from dataclasses import replace
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import engine
from dashboard.plots.maps.frame import MapFrame, project
from engine.base.files import cache_folder
from engine.datasets.catalogue import CATALOGUE
from tests.support import networks, noaa
from tests.support.browsing import Visitor
from tests.support.files_server import Answer, serving
from tests.support.first_region import five_actions


def _drags_a_box_and_survives_a_failed_download(visitor, answers, gauges):
    visitor.open_tab("Start")
    visitor.press("Find a place on Earth")
    visitor.type("To year", 1950)
    visitor.sees("offer", "No gauge in this box has rain in 1950–1950")
    corners = [visitor.pixel(*project(*corner), "gauge_map") for corner in ((-0.4, 35.9), (-2.2, 36.8))]
    visitor.page.mouse.move(*corners[0])
    visitor.page.mouse.down()
    visitor.page.mouse.move(*corners[1], steps=3)
    visitor.page.mouse.up()
    west = sum(gauge.longitude < 36.8 for gauge in gauges)
    visitor.sees("offer", f"{west} gauges, 2011–2020")
    assert len(visitor.column("chosen_gauges", "x")) == west < len(visitor.column("listed_gauges", "x"))

    answers.update({gauge.path: Answer(status=None, stalls=True) for gauge in gauges})
    visitor.press(f"Download {west} gauges")
    visitor.sees("gauges-job", f"Downloading {west} gauges")
    visitor.part("gauges-job").get_by_role("button", name="Cancel").click()
    answers.update({gauge.path: b"<html>Sorry</html>" for gauge in gauges})
    visitor.press(f"Download {west} gauges")
    visitor.sees("download", "No gauge could be downloaded")


def _has_her_files_and_the_example_with_no_network(visitor):
    visitor.press("Find a place on Earth")
    visitor.sees("offline", "No gauges can be downloaded now, because there is no connection", timeout=90_000)
    visitor.press("Open my own files")
    expect(visitor.part("drop")).to_be_visible()
    visitor.open_tab("Start")
    visitor.press("Explore an example")
    visitor.awaits_fit()
    observed = engine.find_events(engine.load_network("demo")).observed_mean()
    assert visitor.column("gauges", "value") == pytest.approx(observed)
    visitor.sees("map-title", "simulated")
    visitor.sees("place", "simulated")


def test_from_the_first_screen_with_no_network_and_then_to_my_own_region(
    browser, serve, real_data, demo_regional, tmp_path
):
    for kept in ("fits", "towns"):  # they take seconds to make
        (tmp_path / kept).symlink_to(cache_folder() / kept)
    gauges = noaa.region(30, 2011, 2020)
    files = {f"/maranhao/{name}": (real_data / "maranhao" / name).read_bytes() for name in CATALOGUE["maranhao"].files}
    answers = noaa.folder([*gauges, *noaa.elsewhere(500)]) | dict.fromkeys(files, b"<html>Sign in</html>")
    answers[gauges[0].path] = [Answer(status=429), answers[gauges[0].path]]
    with ExitStack() as network, ExitStack() as visit:
        mirror, asked = network.enter_context(serving(answers))
        url = visit.enter_context(serve(PLUVISCOPE_MIRROR=mirror, PLUVISCOPE_CACHE=tmp_path))
        visitor = visit.enter_context(Visitor(browser, url, opens_on="start"))
        assert asked == []
        network.close()
        _has_her_files_and_the_example_with_no_network(visitor)

        network.enter_context(serving(answers, urlsplit(mirror).port))
        visitor.open_tab("Start")
        assert len(list(five_actions(visitor, 30))) == 5
        visitor.sees("data", "30 gauges, 2011–2020")
        visitor.sees("data", "share them best")
        heavy = [(gauge.rain >= 200).sum() / 10 for gauge in gauges]
        assert visitor.column("gauges", "value") == pytest.approx(heavy, rel=0.01)
        expect(visitor.page.get_by_text("simulated", exact=True)).to_have_count(0)

        visitor.press("Fetch real gauges (Maranhão)")
        visitor.sees("data", "is corrupt")
        answers.update(files)
        visitor.press("Fetch real gauges (Maranhão)")
        visitor.sees("data", "20 gauges, 2013–2022")
        visitor.sees("place", "at gauge s11", timeout=90_000)
        frame = MapFrame(engine.load_network(real_data / "maranhao").stations)
        assert visitor.click_map(*frame.project(-5, -44)) == pytest.approx((-5, -44), abs=0.02)
        shutil.rmtree(tmp_path / "ghcn")
        _drags_a_box_and_survives_a_failed_download(visitor, answers, gauges)


def test_own_tables_across_the_date_line_with_markup_for_names(browser, serve, tmp_path):
    name = "<b id=x>Nabouwalu</b> $$x$$"
    fiji = networks.network(networks.seasonal_rain(2), latitude=[-16.6, -16.8], longitude=[179.5, -179.97])
    fiji = replace(fiji, stations=replace(fiji.stations, names=("Labasa", name)))
    with (
        serve(networks.write_tables(tmp_path / "fiji", fiji)) as url,
        Visitor(browser, f"{url}?lat=abc&model=hawkes") as visitor,
    ):
        visitor.awaits_fit()
        visitor.sees("data", "cautious priors are used")
        spot = MapFrame(fiji.stations).project(-16.8, -179.97)
        assert visitor.click_map(*spot) == (-16.8, -179.97)
        visitor.sees("place", f"at gauge {name}")
        visitor.page.mouse.move(*visitor.pixel(*spot))
        expect(visitor.page.get_by_text(name, exact=True)).to_be_visible()
        expect(visitor.page.locator("#x")).to_have_count(0)

from dataclasses import replace

import pytest
from playwright.sync_api import expect

import engine
from dashboard.plots.maps.frame import MapFrame
from engine.datasets.catalogue import CATALOGUE
from tests.support import networks
from tests.support.browsing import Visitor
from tests.support.files_server import serving


def test_the_demo_offers_the_real_data_and_survives_a_bad_download(browser, serve, real_data, tmp_path):
    files = {f"/maranhao/{name}": (real_data / "maranhao" / name).read_bytes() for name in CATALOGUE["maranhao"].files}
    answers = dict.fromkeys(files, b"<html>Sign in</html>")
    with (
        serving(answers) as (mirror, asked),
        serve(PLUVISCOPE_MIRROR=mirror, PLUVISCOPE_CACHE=tmp_path) as url,
        Visitor(browser, url) as visitor,
    ):
        observed = engine.find_events(engine.load_network("demo")).observed_mean()
        assert visitor.column("gauges", "value") == pytest.approx(observed)
        visitor.awaits_fit()
        visitor.sees("map-title", "simulated")
        visitor.sees("place", "simulated")
        assert asked == []

        visitor.press("Fetch real gauges (Maranhão)")
        visitor.sees("data", "is corrupt")
        answers.update(files)
        visitor.press("Fetch real gauges (Maranhão)")
        visitor.sees("data", "20 gauges, 2013–2022")
        visitor.sees("place", "at gauge s11", timeout=90_000)
        expect(visitor.page.get_by_text("simulated", exact=True)).to_have_count(0)
        frame = MapFrame(engine.load_network(real_data / "maranhao").stations)
        assert visitor.click_map(*frame.project(-5, -44)) == pytest.approx((-5, -44), abs=0.02)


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

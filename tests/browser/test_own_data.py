"""From a folder of downloads to a map, and to the same map the next day."""

import asyncio
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import geopandas
import pytest
import shapely
from playwright.sync_api import expect

import engine
from dashboard.plots.maps.frame import project
from engine.base.files import cache_folder
from engine.projects import shelf
from tests.support import browsing
from tests.support.browsing import FIT_MILLISECONDS, Visitor
from tests.support.light_visitor import LightVisitor
from tests.support.waiting import eventually

ODD = "<b id=x>x</b>"


def saved(visitor, button):
    return visitor.download(button).read_text(encoding="utf-8-sig")


@pytest.fixture
def start(pytestconfig, tmp_path, monkeypatch, demo_regional):
    """Start a server that keeps its projects where this test can see them."""
    monkeypatch.setenv("PLUVISCOPE_PROJECTS", str(tmp_path / "projects"))

    def start(*arguments):
        command = [*browsing.PLUVISCOPE, "serve", *arguments, "--no-browser"]
        return browsing.server_process(command, pytestconfig.rootpath, tmp_path / "log")

    return start


def first_screen(url):
    """All that the server sends to one more visitor."""

    async def visit():
        visitor = await LightVisitor().connect(url)
        await visitor._send("PULL-DOC-REQ", {})
        while (message := await visitor._receive())[0] != "PULL-DOC-REPLY":
            pass
        return message[1]

    with ThreadPoolExecutor(1) as thread:  # Playwright has this thread's event loop
        return thread.submit(asyncio.run, visit()).result()


def kept_with(condition):
    return any(condition(shelf.open_kept(each.id)[0]) for each in shelf.kept_projects())


def test_upload_mend_mask_fit_kill_the_server_and_find_the_same_numbers(browser, start, real_data, tmp_path):
    formats, cached = real_data / "formats", set((cache := cache_folder() / "fits").iterdir())
    files = [formats / "funceme" / "1.txt", *(formats / "ana_hidroweb").glob("chuvas_T*")]
    files += [*(formats / "inmet_hourly").glob("*ARACAJU*"), *(formats / "lookalike_monthly").iterdir()]
    (tmp_path / "odd.csv").write_text("date,=1+1\n01/02/2010,3\n02/02/2010,0\n")
    (tmp_path / "names.csv").write_text(f"station,name,latitude,longitude\n01340039,{ODD},-8,-38.5\n")
    geopandas.GeoDataFrame({"name": [ODD]}, geometry=[shapely.box(-39, -8, -38.5, -7.5)], crs=4326).to_crs(
        31984
    ).to_file(tmp_path / "r.gpkg")
    with start() as (process, url), Visitor(browser, f"{url}?page=data", opens_on="completeness") as visitor:
        page = visitor.page
        visitor.sees("verdict", "The checks flag nothing")
        visitor.upload("drop", files[-1])
        visitor.sees("load", "holds monthly values")
        visitor.sees("understood", "16 gauges")
        assert shelf.kept_projects() == []

        visitor.upload("drop", [*files, tmp_path / "odd.csv"])
        visitor.sees("question", "could be day first or month first")
        visitor.sees("question", "01/02/2010,3")
        visitor.choose("Answer", "Day first")
        visitor.press("Read the files")
        visitor.sees("understood", "4 gauges")
        visitor.sees("understood", "1 file left out")
        visitor.sees("chosen", "No coordinates for 1340039, =1+1")
        visitor.sees("flag", "Odd last digits")
        visitor.type("Mask from", "2012")
        visitor.type("Mask to", "2013-06")
        visitor.press("Mask these days")
        visitor.upload("drop", tmp_path / "names.csv")
        visitor.sees("chosen", "3 of 4 gauges will be used. 1 period is masked.")
        visitor.sees("verdict", "of the 4 gauges")
        # The list of gauges is made anew for their names, and once more for their flags.
        labels = "JSON.stringify([...m.document.all_models].findLast(each => each.label == 'Gauge').options)"
        eventually(lambda: ODD in (now := visitor.model("completeness", labels)) and "⚑" in now, seconds=90)
        expect(page.get_by_role("combobox", name="Gauge", exact=True)).to_contain_text("⚑")
        visitor.choose("Gauge", "A409")
        visitor.sees("gauge", "2015-01-02 to 2015-12-31")
        visitor.type("Gauge latitude", -8.2)
        visitor.open_tab("All gauges")
        visitor.sees("gauges", "-8.200")
        visitor.sees("gauges", ODD)
        assert "\n'=1+1,'=1+1,," in saved(visitor, "Save as a list of stations")
        visitor.type("From year", 2008)
        visitor.type("To year", 2017)
        visitor.open_tab("Its indices")
        assert "\nA409,2015,21\n" in saved(visitor, "Save all gauges' values")
        left, right = visitor.model("completeness_image", "[m.data.x[0], m.data.x[0] + m.data.dw[0]]")
        visitor.part("completeness").scroll_into_view_if_needed()
        page.mouse.move(*visitor.pixel((left + right) / 2, 2.5, "completeness"))
        expect(page.get_by_text(f"1340039: {ODD}", exact=True).last).to_be_visible()

        visitor.press("Fit and explore")
        visitor.sees(
            "data", "Masked, and so taken as missing: 1 from 2012-01-01 to 2013-06-30", timeout=FIT_MILLISECONDS
        )
        visitor.awaits_fit()
        readings = engine.read_gauges([*files, tmp_path / "names.csv"]).located({"A409": (-8.2, -37.05)})
        readings = readings.masked([engine.Mask("1", "2012-01-01", "2013-06-30")]).chosen(None, "2008", "2017")
        fit = engine.cached_fit(engine.find_events(readings.network()))
        place = visitor.click_map(*project(-7.7, -38.7))
        means = [year.mean for year in engine.predict(fit, *place).annual.years]
        eventually(lambda: visitor.column("years_bars", "mean") == pytest.approx(means, rel=1e-4), seconds=90)

        assert visitor.model("cover", "m.data_source.get_length()") == 1
        visitor.upload("region-file", tmp_path / "r.gpkg")
        (mean,) = engine.region_means(fit, engine.load_regions(tmp_path / "r.gpkg"))
        visitor.sees("regions", f"{mean.days.low:.1f} to {mean.days.high:.1f}")
        eventually(lambda: visitor.model("cover", "m.data_source.get_length()") == 2)
        expect(page.locator("#x")).to_have_count(0)

        visitor.press("Pin place")
        visitor.open_tab("Data")
        visitor.type("Project name", ODD)
        visitor.sees("project", "saved on this computer")
        eventually(lambda: kept_with(lambda each: each.name == ODD and each.settings.pins), seconds=90)
        page.close()
        process.kill()

    for path in set(cache.iterdir()) - cached:  # so only the project can hold the fit
        path.unlink()
    with start() as (_, url), Visitor(browser, url, opens_on="start") as visitor:
        page = visitor.page
        assert "4 gauges" in first_screen(url)
        visitor.part("recent").get_by_role("button", name="4 gauges").click()
        visitor.awaits_fit()
        eventually(lambda: visitor.column("years_bars", "mean") == pytest.approx(means, rel=1e-4), seconds=90)
        visitor.sees("regions", f"{mean.days.low:.1f} to {mean.days.high:.1f}")
        expect(page.get_by_role("button", name="Unpin place")).to_be_visible()
        assert set(cache.iterdir()) == cached

        visitor.open_tab("Data")
        visitor.sees("chosen", "3 of 4 gauges will be used. 1 period is masked.")
        expect(page.get_by_label("Project name")).to_have_value(ODD)
        expect(page.locator("#x")).to_have_count(0)
        file = shutil.copy(visitor.download("Save project"), tmp_path / "mine.pluviscope")
        assert engine.read_records(file).step_hours == 1
        assert engine.read_gauges(file).network().stations.latitude.tolist() == fit.events.stations.latitude.tolist()
        visitor.upload("drop", real_data / "typed" / "dry-dash.csv")
        visitor.sees("understood", "5 gauges")
        visitor.type("From year", 2001)
        visitor.sees("blanks", "dry-dash has many gaps and almost no zeros")
        expect(page.get_by_role("button", name="Fit and explore")).to_be_disabled()
        visitor.choose("Blank days", "They were dry")
        visitor.sees("understood", "Taken as dry: 252 blank days at dry-dash")
        visitor.open_tab("Its indices")
        assert "\ndry-dash,2001,25\n" in saved(visitor, "Save all gauges' values")


def test_visitors_of_a_shared_server_see_only_their_own_project(browser, start, demo_regional, tmp_path):
    project = engine.make_project("demo").with_fit(demo_regional)
    shelf.Draft().write(replace(project, name="The operator's"))
    regions = (engine.Region("Her valley", shapely.box(0, 7.5, 0.8, 8.2)),)
    engine.save_project(replace(project, name="Hers", regions=regions), hers := tmp_path / "hers.pluviscope")
    before = shelf.kept_projects()
    with start("--shared") as (_, url), Visitor(browser, url, opens_on="start") as visitor:
        visitor.upload("open-project", {"name": "cut.pluviscope", "mimeType": "", "buffer": hers.read_bytes()[:-9]})
        visitor.sees("opening", "cut.pluviscope is a Pluviscope project, but it is damaged or cut short")
        expect(visitor.part("recent").get_by_role("button")).to_have_count(0)
        visitor.upload("open-project", hers)
        visitor.sees("regions", "Her valley", timeout=FIT_MILLISECONDS)
        visitor.sees("data", "This server keeps nothing")
        for address in (url, visitor.page.url):  # another visitor, and one who was sent her link
            sent = first_screen(address)
            assert "Pluviscope" in sent and not any(words in sent for words in ("Hers", "Her valley", "The operator"))
        visitor.press("Save")
        with visitor.page.expect_download(timeout=90_000) as started:
            visitor.page.get_by_role("menuitem", name="Project", exact=True).click()
        assert started.value.suggested_filename == "Hers.pluviscope"
        assert engine.load_project(started.value.path()).regions[0].name == "Her valley"
    assert shelf.kept_projects() == before

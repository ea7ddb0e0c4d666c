"""The regional model on Explore, and the Models page."""

import numpy as np
import pytest
from playwright.sync_api import expect

import engine
from dashboard.plots.maps.frame import MapFrame, project
from dashboard.words import rain_words, score_words
from engine.geography.rasters import sample_raster
from engine.heavy_rain.evaluation.checks import check_gauge
from engine.heavy_rain.evaluation.validation import predict_held_out
from tests.support import networks
from tests.support.browsing import FIT_MILLISECONDS, Visitor
from tests.support.climates import climate, write_terrain
from tests.support.files_server import serving
from tests.support.waiting import eventually

PLACE = -10.05, -50.05


@pytest.fixture(scope="module")
def hills(tmp_path_factory):
    network = climate(gauges=4, years=4, span=1, per_km_up=0.8, season=0.7)[0]
    return networks.write_tables(tmp_path_factory.mktemp("hills"), network)


@pytest.fixture(scope="module")
def mirror(real_data):
    with serving({"/oni/oni.ascii.txt": (real_data / "oni" / "oni.ascii.txt").read_bytes()}) as found:
        yield found


@pytest.fixture(scope="module")
def url(serve, hills, mirror, tmp_path_factory):
    """The server and the tests share a cache, which starts empty."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PLUVISCOPE_CACHE", str(tmp_path_factory.mktemp("cache")))
        with serve(hills, PLUVISCOPE_MIRROR=mirror[0]) as address:
            yield address


def shows(visitor, source, column, values):
    eventually(lambda: visitor.column(source, column) == pytest.approx(list(values), rel=1e-4), seconds=60)


def test_covariates_layers_and_simulated_years(browser, url, hills, mirror, tmp_path):
    _, asked = mirror
    with Visitor(browser, f"{url}?lat={PLACE[0]}&lon={PLACE[1]}") as visitor:
        page = visitor.page
        visitor.awaits_fit()
        visitor.choose("Layer", "Trend")
        visitor.sees("map-title", "On 100% of the map it could be 0")
        visitor.choose("Layer", "Peak month")
        eventually(lambda: visitor.model("colour_bar", "m.title") == "Peak month")
        assert asked == []
        page.get_by_label("Fetch and use El Niño").click()
        visitor.sees("place", "El Niño − La Niña", timeout=FIT_MILLISECONDS)
        visitor.choose("Layer", "El Niño − La Niña")
        eventually(lambda: visitor.model("colour_bar", "m.color_mapper.low + m.color_mapper.high") == 0)

        page.get_by_label("Use elevation").click()
        visitor.sees("place", "What is the elevation here?", timeout=FIT_MILLISECONDS)
        visitor.sees("map-title", "needs a raster of elevation")
        events = engine.with_covariates(engine.find_events(engine.load_network(hills)), ["oni", "elevation"])
        fit = engine.cached_fit(events)

        def predicted(height, place=PLACE):
            return [year.mean for year in engine.predict(fit, *place, covariates={"elevation": height}).annual.years]

        visitor.type("Elevation here", 1200)
        shows(visitor, "years_bars", "mean", predicted(1200))
        visitor.press("Simulate 1,000 records here")
        simulation = engine.simulate(fit, *PLACE, covariates={"elevation": 1200})
        visitor.sees("chances", rain_words.chance(simulation.chance_of_another(7)))
        visitor.type("More than … days in a year", 20)
        visitor.sees("chances", rain_words.chance(simulation.chance_of_more_than(20)))

        visitor.upload("raster-file", hills / "rain.csv")
        visitor.sees("raster", "not a GeoTIFF")
        visitor.upload("raster-file", terrain := write_terrain(tmp_path / "terrain.tif"))
        visitor.sees("map-title", "with the ONI at +1")
        place = visitor.click_map(*project(-10.2, -49.9))
        shows(visitor, "years_bars", "mean", predicted(sample_raster(terrain, *np.transpose([place]))[0], place))


def test_ranking_study_figures_checks_and_parameters(browser, url, hills):
    events = engine.find_events(engine.load_network(hills))
    with Visitor(browser, url) as visitor:
        page = visitor.page
        visitor.awaits_fit()
        visitor.open_tab("Models")
        visitor.sees("scores", "Inverse distance")
        for model in ("Seasonal Poisson", "Poisson"):
            page.get_by_role("checkbox", name=model, exact=True).click()
        visitor.press("Compare the models")
        visitor.sees("ranking", "of 4 gauges held out so far")
        visitor.part("validation-job").wait_for(state="hidden", timeout=FIT_MILLISECONDS)
        results = engine.validate(events, ["regional", "hawkes", "idw"], resume=True)  # the server's own folds
        visitor.sees("ranking", score_words.ranking(results)[1], timeout=FIT_MILLISECONDS)
        shows(visitor, "errors", "error", [held.errors.mean() for held in results["regional"].gauges])

        setting = engine.Interpolation("R1", 6)
        score = score_words.shown(engine.Scores.of(results["hawkes"].study[setting]), "annual_mae")
        visitor.part("study-R1-6").get_by_text(score).click()
        visitor.sees("scores", score)
        expect(page.get_by_text("Power 6:")).to_be_visible()
        eventually(lambda: "page=models&model=hawkes" in page.url)

        x, y = MapFrame(events.stations).project(events.stations.latitude[2], events.stations.longitude[2])
        page.mouse.click(*visitor.pixel(x, y, "error_map"))
        visitor.sees("held-out", "Gauge g3 observed")
        visitor.sees("held-poisson", "days a year", timeout=FIT_MILLISECONDS)
        held = predict_held_out(events, "hawkes", 2, interpolation=setting)
        shows(visitor, "hawkes_cumulative_curve", "mean", held.cumulative[0])

        fit = engine.cached_fit(events, "hawkes")
        visitor.open_tab("Checks of this fit")
        visitor.sees("checks", "At gauge g3, the Weibull–Hawkes model")
        shows(visitor, "residuals_curve", "y", check_gauge(fit, 2).residuals)
        visitor.open_tab("Parameters")
        visitor.choose("Values of", "beta")
        visitor.choose("Trace of", "g2")
        first_chain = "Array.from(m.data.y[0])"
        eventually(lambda: visitor.model("trace_lines", first_chain) == fit.posterior["beta"][0, :, 1].tolist())

        visitor.open_tab("Ranking")
        visitor.type("Threshold (mm a day)", 25)
        visitor.sees("ranking", "out of date")
        visitor.open_tab("Explore")
        visitor.sees("status", "Weibull–Hawkes model. Converged")
        assert visitor.click_map(*project(*PLACE)) == pytest.approx(PLACE, abs=0.02)

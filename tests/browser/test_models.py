"""The regional model on Explore, and the Models and Cyclones pages. What they show is compared with the engine."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import engine
from dashboard.plots.maps.frame import MapFrame, project
from dashboard.words import occurrence_words, rain_words, score_words
from engine.geography.rasters import sample_raster
from engine.heavy_rain.evaluation.checks import check_gauge
from engine.heavy_rain.evaluation.validation import predict_held_out
from tests.support import networks
from tests.support.browsing import FIT_MILLISECONDS, Visitor
from tests.support.climates import climate, write_terrain
from tests.support.files_server import serving
from tests.support.processes import HURDAT2
from tests.support.waiting import eventually

PLACE = -10.05, -50.05
WAIT = {"timeout": FIT_MILLISECONDS}


@pytest.fixture(scope="module")
def hills(tmp_path_factory):
    network = climate(gauges=4, years=4, span=1, per_km_up=0.8, season=0.7)[0]
    rain = network.rain.copy()
    rain[3, network.dates.astype("datetime64[M]").astype(int) % 12 < 3] = 0  # too few for Occurrence in January–March
    return networks.write_tables(tmp_path_factory.mktemp("hills"), replace(network, rain=rain))


@pytest.fixture(scope="module")
def mirror(real_data):
    with serving({"/oni/oni.ascii.txt": (real_data / "oni" / "oni.ascii.txt").read_bytes()}) as found:
        yield found


@pytest.fixture(scope="module")
def url(serve, hills, mirror, tmp_path_factory, pytestconfig):
    """The server and the tests share a cache, which starts empty but for the towns."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PLUVISCOPE_CACHE", str(cache := tmp_path_factory.mktemp("cache")))
        (cache / "towns").symlink_to(pytestconfig.cache.mkdir("towns"))
        with serve(hills, PLUVISCOPE_MIRROR=mirror[0]) as address:
            yield address


@pytest.fixture(scope="module")
def visitor(browser, url):
    """One visit to Models and Cyclones, by a link that has a fault for each."""
    link = "?page=models&gauge=g2&wet_months=1-3&wet_year=1066&tracks=own&formed_from=2020&min_wind=-3"
    with Visitor(browser, url + link, opens_on="errors") as found:
        yield found


def click_dot(visitor, figure, source, k):
    visitor.page.mouse.click(*visitor.pixel(*(visitor.column(source, axis)[k] for axis in "xy"), figure))


def shows(visitor, source, column, values):
    eventually(lambda: visitor.column(source, column) == pytest.approx(list(values), rel=1e-4), seconds=90)


def occurrence_at_clicked_gauges(visitor, hills):
    visitor.sees("occurrence", "The link's wet_year could not be used", **WAIT)
    visitor.sees("occurrence", "from January to March")
    visitor.choose("First month", "February")
    days = engine.find_wet_days(engine.read_gauges(hills).gauges[0], 20, engine.Season(2, 3))
    found = engine.compare_occurrence(days)
    click_dot(visitor, "best_model_map", "best_models", 3)
    visitor.sees("occurrence", "Too few wet days", **WAIT)
    click_dot(visitor, "best_model_map", "best_models", 0)
    visitor.sees("occurrence", occurrence_words.headline(found, "g1"), **WAIT)
    visitor.sees("meaning-rcm", occurrence_words.meaning(found.models["rcm"]))
    mapped = [occurrence_words.title(found.best), "too few wet or dry days"]
    eventually(lambda: visitor.column("best_models", "best_model")[::3] == mapped, seconds=90)
    visitor.choose("Year", "2001")
    linked = {"gauge=g1", "wet_months=2-3", "wet_year=2001"}
    eventually(lambda: linked <= set(visitor.page.evaluate("location.search").split("&")), seconds=90)
    first_year = pytest.approx(found.models["hawkes"].daily_intensity(days)[0, :59].tolist(), rel=1e-4)
    eventually(lambda: visitor.column("intensity_hawkes_curve", "estimate") == first_year, seconds=90)
    curves = pd.read_csv(visitor.download("Curves as CSV"))
    assert curves["wet"].tolist() == days.status.tolist()
    assert visitor.column("wet_spell_curve", "estimate") == pytest.approx(100 * curves["wet_spell"][:59], rel=1e-3)
    visitor.press("Test Poisson on 99 simulated records")
    visitor.sees("bootstrap-job", "Fitting simulated records")
    visitor.part("bootstrap-job").get_by_role("button", name="Cancel").click()
    expect(visitor.part("bootstrap-job")).to_be_hidden()


def test_ranking_study_figures_checks_parameters_and_occurrence(visitor, hills):
    events = engine.find_events(engine.load_network(hills))
    page = visitor.page
    visitor.sees("scores", score_words.title("idw"))
    visitor.sees("validation-job", "Fold 1 of 4", timeout=FIT_MILLISECONDS)  # unasked
    for model in ("seasonal-poisson", "poisson"):
        page.get_by_role("checkbox", name=score_words.title(model), exact=True).click()
    visitor.press("Compare the models")
    visitor.sees("ranking", "of 4 gauges held out so far", **WAIT)
    visitor.part("validation-job").wait_for(state="hidden", timeout=FIT_MILLISECONDS)
    results = engine.validate(events, ["regional", "hawkes", "idw"], resume=True)  # the server's own folds
    visitor.sees("ranking", score_words.ranking(results)[1], timeout=FIT_MILLISECONDS)
    shows(visitor, "errors", "error", [held.errors.mean() for held in results["regional"].gauges])

    setting = engine.Interpolation("R1", 6)
    score = score_words.shown(engine.Scores.of(results["hawkes"].study[setting]), "annual_mae")
    visitor.part("study-R1-6").get_by_text(score).click()
    visitor.sees("scores", score)
    expect(page.get_by_text("Power 6:")).to_be_visible()
    eventually(lambda: {"?page=models", "model=hawkes"} <= set(page.evaluate("location.search").split("&")))

    x, y = MapFrame(events.stations).project(events.stations.latitude[2], events.stations.longitude[2])
    page.mouse.click(*visitor.pixel(x, y, "error_map"))
    visitor.sees("held-out", "Gauge g3 observed")
    visitor.sees("held-poisson", "days a year", timeout=FIT_MILLISECONDS)
    held = predict_held_out(events, "hawkes", 2, interpolation=setting)
    shows(visitor, "hawkes_cumulative_curve", "mean", held.cumulative[0])

    fit = engine.cached_fit(events, "hawkes")
    visitor.open_tab("Checks of this fit")
    visitor.sees("checks", f"At gauge g3, “{score_words.title('hawkes')}”")
    shows(visitor, "residuals_curve", "y", check_gauge(fit, 2).residuals)
    visitor.open_tab("Parameters")
    visitor.choose("Values of", "beta")
    visitor.choose("Chains of", "g2")
    first_chain = "Array.from(m.data.y[0])"
    eventually(lambda: visitor.model("trace_lines", first_chain) == fit.posterior["beta"][0, :, 1].tolist())

    visitor.open_tab("Occurrence")
    occurrence_at_clicked_gauges(visitor, hills)

    visitor.open_tab("Ranking")
    visitor.type("Threshold (mm a day)", 25)
    visitor.sees("ranking", "out of date")
    visitor.open_tab("Explore")
    visitor.sees("status", score_words.title("hawkes"))
    visitor.sees("status", "Converged")
    assert visitor.click_map(*project(*PLACE)) == pytest.approx(PLACE, abs=0.02)


def test_cyclones_are_filtered_clicked_and_mapped(visitor, tmp_path):
    found = engine.compare_cyclones(engine.read_tracks("demo"), engine.StormRule(2012), held_out=False)
    storms, fit = found.selection.storms, found.models[found.best]
    visitor.open_tab("Cyclones")
    visitor.sees("cyclones", "simulated", **WAIT)
    visitor.sees("cyclones", "tracks that this server does not have")
    visitor.sees("cyclones", "The link's min_wind could not be used")
    visitor.sees("cyclones", "formed from 2020-01-01")
    visitor.type("Formed from", 2012)
    visitor.sees("cyclones", str(found.selection))
    visitor.sees("cyclone-models", "on the held-out years 2016–2020", **WAIT)
    visitor.sees("cyclone-models", f"{fit.aic:.1f}")
    k = int(np.abs(fit.triggered[0] - 0.7).argmin())
    click_dot(visitor, "storm_map", "births", k)
    visitor.sees("storm", storms[k].label)
    visitor.sees("storm", f"triggered it is {fit.triggered[0, k]:.0%}")
    eventually(lambda: visitor.column("wind_records", "wind_knots") == storms[k].wind.tolist(), seconds=90)
    assert pd.read_csv(visitor.download("Storms as CSV"))["triggered"].tolist() == pytest.approx(
        fit.triggered[0], abs=1e-3
    )

    with visitor.page.expect_download() as saved:
        visitor.part("storms").get_by_role("button", name="Save this plot's numbers").press("Enter")
    births = pd.read_csv(saved.value.path()).query("series == 'births'")
    assert births["latitude"].tolist() == pytest.approx([each.latitude[0] for each in storms], abs=1e-3)

    def highest():
        return visitor.model("intensity", "m.data.intensity[0]?.reduce((a, b) => Math.max(a, b)) ?? 0")

    visitor.choose("Map", "New storms")
    eventually(lambda: highest() > 0, seconds=90)
    after_a_birth = highest()
    day = storms[k].times[0].astype("datetime64[D]")
    linked = {"tracks=demo", "formed_from=2012", f"storm={storms[k].id}", "storm_map=intensity", f"date={day}"}
    eventually(lambda: linked <= set(visitor.page.evaluate("location.search").split("&")), seconds=90)
    assert "min_wind" not in visitor.page.url
    visitor.page.get_by_role("slider").last.press("Home")
    eventually(lambda: highest() < after_a_birth / 3, seconds=90)

    for text, part, words in ((HURDAT2[:-40], "tracks", "line 8"), (HURDAT2, "cyclones", "Too few storms")):
        (tmp_path / "own.txt").write_text(text)
        visitor.upload("track-file", tmp_path / "own.txt")
        visitor.sees(part, words)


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
        visitor.sees("map-title", "ONI, at +1")
        place = visitor.click_map(*project(-10.2, -49.9))
        shows(visitor, "years_bars", "mean", predicted(sample_raster(terrain, *np.transpose([place]))[0], place))

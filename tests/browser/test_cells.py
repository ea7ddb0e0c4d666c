"""The Rain cells page, and the saving of plots. What they show is compared with the engine."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import engine
from dashboard.plots.fields import rain_scale
from dashboard.plots.maps.frame import project, unproject
from engine.cells.discs.grid import day_lattice
from engine.geography import geometry
from tests.support import browsing
from tests.support.waiting import eventually

# The red, green, blue and opacity on the rain's layer, at the middle of each pixel of a row of the field.
PAINTED = """(({canvas_view, frame}, [xs, y]) => xs.map(x => [
    ...canvas_view.overlays.ctx.getImageData(frame.x_scale.compute(x), frame.y_scale.compute(y), 1, 1).data
]))(Bokeh.index.find_one(m), %s)"""
OVERLAY = "Bokeh.index.find_one(m).canvas_view.overlays.canvas.toDataURL()"


@pytest.fixture(scope="module")
def visitor(browser, demo_url):
    """One visit for all the views. Each animation waits for its button."""
    with browsing.Visitor(browser, demo_url, still=True) as found:
        yield found


def shows_point(visitor, name, rain):
    expected = pytest.approx(rain.tolist())
    eventually(lambda: visitor.column(f"{name}-point_rain", "first") == expected, seconds=90)


def click(visitor, name, x, y):
    visitor.page.mouse.click(*visitor.pixel(x, y, f"{name}_map_0"))


def saved(visitor, part, kind):
    with visitor.page.expect_download(timeout=60_000) as started:
        visitor.part(part).get_by_role("button", name=f"Save this plot as {kind}").press("Enter")
    return started.value.path().read_bytes()


def texts_of(svg):
    root = ElementTree.fromstring(svg)
    assert len(root.findall(".//{*}path")) > 10
    return [each.text for each in root.findall(".//{*}text")]


def test_explore_plays_its_gauges_weather_and_a_town_gives_its_rain(visitor, demo_regional):
    visitor.open_tab("Explore")
    visitor.press("Play this region's weather")
    visitor.sees("gauge-fit", "Daily totals cannot show", timeout=browsing.FIT_MILLISECONDS)
    fit, stations = engine.load_cells(visitor.download("Save the fit")), demo_regional.events.stations
    assert fit.gauges == stations.ids
    visitor.choose("Month", "August")
    visitor.sees("gauges-player", "A storm in August")
    visitor.sees("gauge-lives", "a usual August")
    visitor.sees("gauge-depths", "Heaviest rain")
    assert visitor.column("gauge-depths_1", "fitted") == pytest.approx(fit.depths(fit.gauges[0]).fitted[1])
    drawn = dict(zip(*(visitor.column("gauges_gauges", key) for key in ("name", "y")), strict=True))
    assert [drawn[f"Gauge {name}"] for name in stations.ids] == pytest.approx(project(stations.latitude, 0)[1], abs=10)

    field = fit.storm(8, 0, day_lattice(*fit.placed_gauges[1:]))
    towns = visitor.model("gauges_map_0", "m.renderers.find(each => each.name == 'town_names').data_source.data")
    names, x, y = (towns[key][1:] for key in ("name", "x", "y"))  # the first is the one that is already marked
    north, east = geometry.KM_PER_DEGREE * geometry.offsets(*unproject(x, y), fit.origin).T
    pixels = [field.lattice.pixel_at(*km) for km in zip(east, north, strict=True)]
    k = np.argmax([field.total[at] * (min(at) > 0 and max(at) < field.lattice.rows - 1) for at in pixels])
    click(visitor, "gauges", x[k] + 500, y[k])
    visitor.sees("gauges-point", f"Rain at a point: {names[k]}")
    row, column = pixels[k]  # the map's projection and the fit's agree to within a pixel
    around = field.rain[:, row - 1 : row + 2, column - 1 : column + 2].reshape(-1, 9).T
    assert field.total[row, column] > 0
    eventually(lambda: (around == visitor.column("gauges-point_rain", "first")).all(axis=1).any(), seconds=90)

    words = texts_of(saved(visitor, "gauges-player", "SVG"))
    assert {"A storm in August, simulated", "Rain (mm/h)", names[k]} <= set(words)
    assert f"Simulated: Rain cells of August. {fit.source.title}" in " ".join(words)
    pdf = saved(visitor, "gauges-point", "PDF")
    assert pdf.startswith(b"%PDF") and b"/FontFile" in pdf and b"/Subtype /Image" not in pdf


def test_play_slide_click_and_present(visitor, demo_regional):
    page, player, field = visitor.page, visitor.part("play-player"), engine.simulate_ellipses(engine.Ellipses())
    visitor.open_tab("Rain cells")
    visitor.open_tab("Play")
    clock = player.locator("output")
    expect(clock).to_have_text("0 h 00")
    player.get_by_role("button", name="Play").click()
    expect(clock).not_to_contain_text("0 h")
    player.get_by_role("slider", name="Time").fill("20")
    expect(player.get_by_role("button", name="Play")).to_be_visible()
    page.wait_for_timeout(400)
    expect(clock).to_have_text("2 h 00")

    # The picture is the engine's, the right way up, and a pixel covers a kilometre of ground.
    latitude, longitude = demo_regional.events.stations.central_gauge
    degrees = field.lattice.x / geometry.KM_PER_DEGREE
    x, y = project(latitude + degrees, longitude + degrees / np.cos(np.radians(latitude)))
    painted = np.array(visitor.model("play_map_0", PAINTED % [x[20:160].tolist(), float(y[159])]))
    colours = rain_scale.veil()[rain_scale.codes(field.rain[20, 159, 20:160])].astype(int)
    assert np.ptp(colours[:, 1]) > 100
    assert (np.abs(painted - colours).max(axis=1) < 4).mean() > 0.75  # towns' names lie over the rest

    row, column = 140, 33
    click(visitor, "play", x[column], y[row])
    shows_point(visitor, "play", field.rain[:, row, column])
    page.get_by_role("slider", name="Cell diameter (km)").press("ArrowRight")
    rain = engine.simulate_ellipses(engine.Ellipses(cell_km=5.5)).rain[:, row, column]
    shows_point(visitor, "play", rain)
    assert pd.read_csv(visitor.download("Point as CSV")).iloc[:, 2].tolist() == pytest.approx(rain.tolist(), abs=1e-3)
    for label in ("Cell outlines", "Total"):
        before = visitor.model("play_map_0", OVERLAY)
        player.get_by_label(label).check()
        eventually(lambda before=before: visitor.model("play_map_0", OVERLAY) != before, seconds=90)

    def sizes():
        return visitor.model(
            "play-point", "[m.left[0].axis_label_text_font_size, m.below[0].major_label_text_font_size]"
        )

    assert sizes() == ["1em", "0.925em"]
    visitor.press("Present")  # the page's type grows from 16 to 20.25 pixels
    eventually(lambda: sizes() == ["1.266em", "1.171em"], seconds=90)
    visitor.press("Stop presenting")
    eventually(lambda: sizes() == ["1em", "0.925em"], seconds=90)


def test_radar_is_guessed_fitted_saved_and_opened(visitor, tmp_path):
    page = visitor.page
    visitor.open_tab("Rain cells")
    visitor.open_tab("Fit to radar")
    visitor.sees("radar-fit", "Peaked cells (CIN-1), a first guess", timeout=browsing.FIT_MILLISECONDS)
    expect(visitor.part("radar-player").locator(".bk-Figure")).to_have_count(2)
    visitor.press("Fit in full")
    visitor.sees("radar-job", "Closing in on the radar")
    visitor.press("Cancel")
    expect(visitor.part("radar-job")).to_be_hidden()
    visitor.sees("radar-fit", "a first guess")
    fit = visitor.download("Save the fit")
    assert engine.load_cells(fit).model.velocity == pytest.approx((30, 12), abs=1)
    (tmp_path / "notes.txt").write_text("no radar")
    visitor.upload("radar-files", tmp_path / "notes.txt")
    visitor.sees("radar-title", "no radar among notes.txt")
    visitor.upload("radar-saved", fit)
    expect(page.get_by_role("combobox", name="Radar")).to_have_text("A saved fit")

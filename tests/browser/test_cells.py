"""The Rain cells page. What it shows is compared with the engine."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import engine
from dashboard.plots.fields import rain_scale
from tests.support import browsing
from tests.support.waiting import eventually


def shows_point(visitor, field, row, column):
    expected = pytest.approx(field.rain[:, row, column].tolist())
    eventually(lambda: visitor.column("play-point_rain", "first") == expected, seconds=30)


def test_play_slide_click_and_fit(browser, demo_url, demo_regional, tmp_path):
    field = engine.simulate_ellipses(engine.Ellipses())
    with browsing.Visitor(browser, f"{demo_url}?page=rain-cells", opens_on="play-player") as visitor:
        page, player = visitor.page, visitor.part("play-player")
        canvas, clock = player.locator("canvas"), player.locator("output")
        expect(clock).to_contain_text("1 h")
        player.get_by_role("slider", name="Time").fill("20")
        expect(player.get_by_role("button")).to_have_text("Play")
        page.wait_for_timeout(400)
        expect(clock).to_have_text("2 h 00")
        # The picture is the engine's, the right way up.
        corner = "c => { const k = c.width / 180; return [...Array(60)].map((_, x) => c.getContext('2d').getImageData((x + 120.5) * k, 20.5 * k, 1, 1).data[1]) }"  # noqa: E501
        green = rain_scale.palette()[rain_scale.codes(field.rain[20, 159, 120:]), 1]
        assert np.ptp(green) > 100
        assert np.abs(canvas.evaluate(corner) - green.astype(int)).mean() < 6

        row, column, side = 140, 33, canvas.bounding_box()["width"]
        canvas.click(position={"x": side * (column + 0.5) / 180, "y": side * (179.5 - row) / 180})
        shows_point(visitor, field, row, column)
        page.get_by_role("slider", name="Cell diameter (km)").press("ArrowRight")
        field = engine.simulate_ellipses(engine.Ellipses(cell_km=5.5))
        shows_point(visitor, field, row, column)
        assert pd.read_csv(visitor.download("Point as CSV")).iloc[:, 2].tolist() == pytest.approx(
            field.rain[:, row, column].tolist(), abs=1e-3
        )
        for label in ("Cell outlines", "Total"):
            before = canvas.screenshot()
            player.get_by_label(label).check()
            assert canvas.screenshot() != before

        visitor.open_tab("Fit to radar")
        visitor.sees("radar-fit", "CIN-1, a first guess", timeout=browsing.FIT_MILLISECONDS)
        expect(visitor.part("radar-player").locator("canvas")).to_have_count(2)
        visitor.press("Fit by ABC")
        visitor.sees("radar-job", "Lowering the tolerance")
        visitor.press("Cancel")
        expect(visitor.part("radar-job")).to_be_hidden()
        visitor.sees("radar-fit", "a first guess")
        saved = visitor.download("Save the fit")
        assert engine.load_cells(saved).model.velocity == pytest.approx((30, 12), abs=1)
        (tmp_path / "notes.txt").write_text("no radar")
        visitor.upload("radar-files", tmp_path / "notes.txt")
        visitor.sees("radar-title", "no radar among notes.txt")
        visitor.upload("radar-saved", saved)
        expect(page.get_by_role("combobox", name="Radar")).to_have_text("A saved fit")

        visitor.open_tab("Fit to gauges")
        visitor.sees("gauge-fit", "Daily totals cannot show", timeout=browsing.FIT_MILLISECONDS)
        fit = engine.load_cells(visitor.download("Save the fit"))
        assert fit.gauges == demo_regional.events.stations.ids
        visitor.choose("Month", "August")
        visitor.sees("gauges-player", "A storm in August")
        visitor.sees("gauge-depths", "Heaviest rain")
        assert visitor.column("gauge-depths_1", "fitted") == pytest.approx(fit.depths(fit.gauges[0]).fitted[1])

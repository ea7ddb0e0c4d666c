"""Rain cells and lessons for a visitor who reads inches: what is shown changes, and what is simulated does not."""

import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import engine
from dashboard.pages.learn.counting import Counting
from dashboard.plots.fields import rain_scale
from dashboard.plots.fields.animation import as_gif
from dashboard.widgets.fields import Sliders
from dashboard.widgets.screen import Hyetograph
from dashboard.words.language import Voice, speaking
from engine.base.source import Source


@pytest.fixture(autouse=True)
def _in_inches():
    with speaking(Voice(inches=True)):
        yield


def test_a_slider_shows_inches_and_gives_millimetres():
    spans = {"rate": (0.1, 25, 0.05), "km": (2, 30, 0.5)}
    sliders = Sliders(spans, {name: name for name in spans}, lambda: None, {"rate"})
    rate, km = sliders.column
    sliders.show({"rate": 0.15, "km": 5})
    assert (rate.value, km.value) == pytest.approx((0.15 / 25.4, 5))
    assert sliders.values == {"rate": 0.15, "km": 5}
    rate.value = 0.5
    assert sliders.values["rate"] == 12.7
    sliders.move("rate", 100)
    assert rate.value == 0.5


def test_a_point_and_the_colour_scale_are_in_inches():
    chart = Hyetograph("point")
    chart.show("Here", {"": np.array([25.4, 50.8])}, 0.5)
    assert "total 1.50 in" in chart.caption and chart.figure.yaxis[0].axis_label == "in/h"
    assert chart.figure.renderers[0].data_source.data["first"] == pytest.approx([1, 2])
    assert rain_scale.ticks() == [0.01, 0.03, 0.1, 0.3, 1, 3]


def test_the_lesson_counts_the_same_days():
    lesson = Counting(0)
    lesson.change()
    with speaking(Voice()):
        usual = Counting(0)
        usual.change()
    assert "reached 20 mm" in usual.finding.object
    assert lesson.finding.object == usual.finding.object.replace("20 mm", "0.79 in")


def test_an_animation_can_write_accents():
    field = engine.Field(np.ones((1, 4, 4), np.float32), engine.Lattice(4, 4, 1), Source())
    files = (as_gif(replace(field, source=Source(title))) for title in ("Maranhão", "Maranhéo"))
    first, second = (np.array(Image.open(io.BytesIO(each))) for each in files)
    assert (first != second).any()  # a font that lacks both letters draws one box for either

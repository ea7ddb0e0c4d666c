"""The page's speed in Chromium, from letting go of the mouse to the frame that shows the answer.

Run `python -m benchmarks.page_speed` from a checkout with the test dependencies.
"""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.timing import report
from dashboard.plots.maps.frame import project
from tests.support import browsing

# Bokeh paints in the first animation frame after its data change; a timeout set there runs once that frame is drawn.
_STOPWATCH = """(window.elapsed = new Promise(resolve => {
    let began
    addEventListener("pointerup", event => began = event.timeStamp, {capture: true, once: true})
    const source = m.data_source ?? m, stop = () => {
        source.change.disconnect(stop)
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - began)))
    }
    source.change.connect(stop)
    setTimeout(() => resolve(NaN), 10000)
}), null)"""

_NEXT_REEL = """screen => void (window.elapsed = new Promise(resolve => {
    let began, loaded = screen.loaded
    addEventListener("keydown", event => began = event.timeStamp, {capture: true, once: true})
    const look = () => screen.loaded > loaded ? resolve(performance.now() - began) : requestAnimationFrame(look)
    look()
}))"""
_FRAME_RATE = (
    "s => { const drawn = s.drawn; return new Promise(r => setTimeout(() => r((s.drawn - drawn) / 4), 4000)) }"
)


def _seconds(visitor: Any, source: str, act: Any) -> float:
    visitor.page.wait_for_timeout(700)
    visitor.model(source, _STOPWATCH)
    act()
    return float(visitor.page.evaluate("window.elapsed")) / 1000


def clicks(visitor: Any, name: str, places: np.ndarray, target: float) -> None:
    """Time a click on the map at each latitude and longitude."""
    visitor.page.wait_for_timeout(2000)
    acts = [partial(visitor.page.mouse.click, *visitor.pixel(*project(*place))) for place in places]
    report(name, [_seconds(visitor, "cumulative_curve", act) for act in acts], target)


def _answers(visitor: Any, model: str) -> None:
    visitor.awaits_fit()
    places = np.random.default_rng(0).uniform((-6, -45), (-3.5, -43.5), (20, 2))
    clicks(visitor, f"{model}: click to curves", places, 0.1)
    if model == "hawkes":
        presses = [partial(visitor.press, name) for name in ["R1", "3", "R2", "6", "R3", "1"] * 3]
        report("radius or power to map", [_seconds(visitor, "surface", press) for press in presses], 0.3)


def _rain_cells(visitor: Any) -> None:
    screen, seconds = visitor.part("play-player").locator(".screen"), []
    slider = visitor.page.get_by_role("slider", name="Cell diameter (km)")
    for key in ["ArrowRight"] * 6 + ["ArrowLeft"] * 6:
        visitor.page.wait_for_timeout(500)
        screen.evaluate(_NEXT_REEL)
        slider.press(key)
        seconds.append(visitor.page.evaluate("window.elapsed") / 1000)
    report("rain cells: slider to new animation", seconds, 0.5)
    print(f"rain cells: {screen.evaluate(_FRAME_RATE):.0f} frames a second (target 30)")


def main() -> None:
    """Print each measurement."""
    command = [*browsing.PLUVISCOPE, "maranhao", "--no-browser"]
    with (
        tempfile.TemporaryDirectory() as folder,
        browsing.server(command, Path.cwd(), Path(folder, "log")) as url,
        browsing.chromium() as browser,
    ):
        for model in ("regional", "hawkes"):
            with browsing.Visitor(browser, f"{url}?model={model}") as visitor:
                _answers(visitor, model)
        with browsing.Visitor(browser, f"{url}?page=rain-cells", opens_on="play-player") as visitor:
            _rain_cells(visitor)


if __name__ == "__main__":
    main()

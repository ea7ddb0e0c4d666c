"""The occurrence and cyclone models' speed, on `maranhao` and `atlantic`: `python -m benchmarks.process_speed`."""

import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import engine
from benchmarks.timing import report, run_parts, timed
from engine.cyclones.background import Background
from engine.cyclones.fitting import CANDIDATES, TWO_STEP, describe, search
from engine.numerics.estimation import on_one_thread
from engine.occurrence.comparison import with_bootstrap
from tests.support import browsing

_SERVERS = 3
_DRAWN = """() => [...Bokeh.index.all_views()].some(
    view => view.model.name == "storm_map" && view.frame.bbox.width > 0 && view.has_finished()
)"""


def _measure(name: str, work: Callable[[Any], object], cases: Sequence[Any], target: float | None = None) -> None:
    """By the clock, and in CPU time, which other programs hardly change."""
    cpu = []

    def counted(case: Any) -> None:
        began = time.process_time()
        work(case)
        cpu.append(time.process_time() - began)

    report(name, timed(counted, cases), target)
    report("  CPU time", cpu)


@on_one_thread
def _cyclone_model(tracks: engine.Tracks, name: str, _run: int) -> None:
    """From the tracks to the intervals, with nothing taken from another model's fit."""
    births = engine.StormRule().select(tracks).births
    describe(name, search(name, births, Background.of("uniform" if name == TWO_STEP else "smoothed", births)), births)


def _open_cyclones(browser: Any, url: str) -> tuple[float, float]:
    """The seconds from a click on the tab until the tracks are drawn, and until the models' first numbers."""
    with browsing.Visitor(browser, url) as visitor:
        visitor.awaits_fit()
        visitor.page.wait_for_timeout(3000)
        began = time.perf_counter()
        visitor.open_tab("Cyclones")
        visitor.page.wait_for_function(_DRAWN)
        drawn = time.perf_counter()
        visitor.sees("cyclones", "the season peaks", timeout=browsing.FIT_MILLISECONDS)
        fitted = time.perf_counter()
        visitor.part("cyclones-job").wait_for(state="hidden", timeout=browsing.FIT_MILLISECONDS)
    return drawn - began, fitted - began


def opening() -> None:
    """The Cyclones page on the Atlantic, in Chromium: a new server's first visitor, and its second."""
    command, visits = [*browsing.PLUVISCOPE, "maranhao", "--no-browser"], []
    with tempfile.TemporaryDirectory() as folder, browsing.chromium() as browser:
        for _ in range(_SERVERS):
            with browsing.server(command, Path.cwd(), Path(folder, "log")) as url:
                visits.append([*_open_cyclones(browser, url), *_open_cyclones(browser, url)])
    first, fitted, second, _ = zip(*visits, strict=True)
    report("opening Cyclones, to the tracks", first, 2)
    report("  to the fitted models", fitted)
    report("  a second visitor, to both", second, 2)


def fits() -> None:
    """The engine alone."""
    gauges, rainy = engine.read_gauges("maranhao").gauges, engine.Season(2, 4)
    first = engine.compare_occurrence(engine.find_wet_days(gauges[0], 20, rainy))  # compiles
    for threshold, season in ((20, rainy), (20, engine.Season()), (1, rainy), (1, engine.Season())):
        records = [engine.find_wet_days(gauge, threshold, season) for gauge in gauges]
        _measure(f"six models, {threshold} mm, {season}", engine.compare_occurrence, records, 2)
    _measure(f"bootstrap of 99 records, 20 mm, {rainy}", partial(with_bootstrap, first), [99])
    _measure("read 1,991 storms", engine.read_tracks, ["atlantic"] * 3)
    tracks = engine.read_tracks("atlantic")
    for name in CANDIDATES:
        _measure(f"{name}, 527 storms", partial(_cyclone_model, tracks, name), range(3), 10)
    _measure("all five, and the held-out years", engine.compare_cyclones, [tracks])


if __name__ == "__main__":
    run_parts(opening, fits)

"""From the command to the first answer in Chromium, beside bare Panel pages with and without GeoViews.

Run `python -m benchmarks.start_speed [CHECKOUT …]` with the test dependencies and PLUVISCOPE_DATA. Other checkouts,
such as an earlier release's, are timed in turn with this one, since machines are noisy.
"""

import os
import shutil
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from benchmarks.timing import report
from tests.support import browsing

_BARE = {
    "bare Panel page, GeoViews map": """
import geoviews as gv
gv.extension("bokeh")
plot = lambda: gv.Points([(-44, -4), (-45, -5)])""",
    "bare Panel page, Bokeh plot": """
from bokeh.plotting import figure
def plot():
    (drawn := figure()).scatter([-44, -45], [-4, -5])
    return drawn""",
}
_SERVE = """
import sys, panel as pn
port, host = sys.argv[-1], "127.0.0.1"
pn.serve(lambda: pn.Column(plot()), port=int(port), address=host, websocket_origin=f"{host}:{port}", show=False)"""
_PAINTED = """() => [...window.Bokeh?.index?.all_views() ?? []].some(
    view => view.model.data_renderers && view.frame.bbox.width > 0 && view.has_finished()
)"""
_PATIENCE = 300_000
_RUNS = 5
_TARGETS = {
    "first run: gauges on screen": 8,
    "first run: first answer": 15,
    "later run: first answer": 7,
    "reload": 2.5,
    "second visitor": 2.5,
    "ceara-tables: first answer": 20,
}


def _visit(page: Any, url: str, began: float, answers: bool = True) -> tuple[float, float]:
    """The seconds until the map is painted, and until the place has its number too."""
    page.set_viewport_size({"width": 1500, "height": 950})
    page.goto(url, wait_until="commit", timeout=_PATIENCE)
    page.wait_for_function(_PAINTED, polling=50, timeout=_PATIENCE)
    drawn = time.perf_counter() - began
    if answers:
        page.locator(".pluviscope-place .headline", has_text="a year").first.wait_for(timeout=_PATIENCE)
    return drawn, time.perf_counter() - began


def _start(command: list[Any], checkout: Path, scratch: Path, again: bool = False) -> list[float]:
    """A new browser is open before the command, and has nothing in its cache."""
    folders = {"PLUVISCOPE_CACHE": scratch / "cache", "NUMBA_CACHE_DIR": scratch / "numba", "PYTHONPATH": checkout}
    with browsing.chromium() as browser:
        page = browser.new_page()
        time.sleep(1)
        began = time.perf_counter()
        with browsing.server(command, checkout, scratch / "log", **folders) as url:
            seconds = list(_visit(page, url, began, "panel" not in command))
            for later in [page, browser.new_page()] * again:
                time.sleep(3)
                seconds.append(_visit(later, url, time.perf_counter())[1])
    return seconds


def _round(checkout: Path, scratch: Path, first: bool) -> dict[str, float]:
    serve, found = [*browsing.PLUVISCOPE, "--no-browser"], dict[str, float]()
    if first:
        seconds = _start([*serve, "maranhao"], checkout, scratch)
        found["first run: gauges on screen"], found["first run: first answer"] = seconds
    _, *seconds = _start([*serve, "maranhao"], checkout, scratch, again=True)
    found["later run: first answer"], found["reload"], found["second visitor"] = seconds
    if first:
        tables = Path(os.environ["PLUVISCOPE_DATA"], "ceara-tables")
        found["ceara-tables: first answer"] = _start([*serve, tables], checkout, scratch)[1]
    return found


def main(others: list[str]) -> None:
    """Print each measurement. The first run, which compiles, and the large network are timed once."""
    checkouts = [Path.cwd(), *map(Path, others)]
    seconds: dict[tuple[Path, str], list[float]] = defaultdict(list)
    scratches = {checkout: Path(tempfile.mkdtemp()) for checkout in checkouts}
    for run in range(_RUNS):
        for name, plot in _BARE.items():
            bare = _start([sys.executable, "-c", plot + _SERVE, "panel"], checkouts[0], scratches[checkouts[0]])[0]
            seconds[checkouts[0], name].append(bare)
        for checkout, scratch in scratches.items():
            for name, taken in _round(checkout, scratch, not run).items():
                seconds[checkout, name].append(taken)
    for (checkout, name), times in seconds.items():
        report(name if checkout == checkouts[0] else f"{checkout.name}, {name}", times, _TARGETS.get(name))
    for scratch in scratches.values():
        shutil.rmtree(scratch)


if __name__ == "__main__":
    main(sys.argv[1:])

"""From a fresh install to an answer in one's own region, with an empty cache and no compiled kernel.

NOAA is a stand-in on loopback whose lists have the real ones' size, so the time leaves out only the line's own.
"""

import tempfile
import time
from pathlib import Path

from benchmarks.timing import report
from tests.support import browsing, noaa
from tests.support.files_server import serving
from tests.support.first_region import five_actions

_GAUGES, _LISTED, _TARGET_SECONDS = 30, 125_000, 120


def main() -> None:
    """Print the seconds since the command was given, after each action."""
    stations = [*noaa.region(_GAUGES, 1961, 2020), *noaa.elsewhere(_LISTED)]
    files = noaa.folder(stations, ("TMAX", "TMIN", "PRCP", "SNOW", "SNWD", "WT01"))
    print(f"The stand-in serves {sum(map(len, files.values())) / 1e6:.0f} MB: {_GAUGES} gauges of {_LISTED:,}.")
    with tempfile.TemporaryDirectory() as folder, serving(files) as (mirror, _), browsing.chromium() as browser:
        empty = {name: Path(folder, name) for name in ("PLUVISCOPE_CACHE", "PLUVISCOPE_DATA", "NUMBA_CACHE_DIR")}
        command, began = [*browsing.PLUVISCOPE, "--no-browser"], time.perf_counter()
        with (
            browsing.server(command, Path.cwd(), Path(folder, "log"), PLUVISCOPE_MIRROR=mirror, **empty) as url,
            browsing.Visitor(browser, url, opens_on="start") as visitor,
        ):
            print(f"{'the first screen':<46} {time.perf_counter() - began:6.1f} s")
            for action in five_actions(visitor, _GAUGES):
                print(f"{action:<46} {time.perf_counter() - began:6.1f} s")
            report("command to the answer to a click", [time.perf_counter() - began], _TARGET_SECONDS)


if __name__ == "__main__":
    main()

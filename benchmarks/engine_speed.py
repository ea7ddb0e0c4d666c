"""The engine's speed: `python -m benchmarks.engine_speed`."""

import itertools
import os
import subprocess
import sys
import tempfile

import numpy as np
from threadpoolctl import threadpool_limits

import engine
from benchmarks.timing import report, timed
from dashboard.plots.frame import MapFrame
from engine.heavy_rain.maps import COUNT, Mapper


def main() -> None:
    """Print each measurement."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "dashboard", "fit", "maranhao", "--no-cache", "-o", f"{folder}/fit.nc"]
        settings = os.environ | {"NUMBA_CACHE_DIR": folder}
        first, *later = timed(
            lambda _: subprocess.run(command, env=settings, check=True, capture_output=True), range(4)
        )
    report("pluviscope fit, first run (compiles)", [first])
    report("pluviscope fit, later runs", later)

    events, fits = engine.find_events(engine.load_network("maranhao")), []
    seconds = timed(lambda seed: fits.append(engine.fit_model(events, seed=seed)), [0, *range(20)])
    report("converged fit, 20 seeds", seconds[1:], 5)
    print(
        f"  converged: {sum(fit.diagnostics.converged for fit in fits[1:])}; sweeps: {[fit.sweeps for fit in fits[1:]]}"
    )

    threadpool_limits(1)  # as the server does
    fit, frame = fits[0], MapFrame(events.stations)
    places = np.random.default_rng(0).uniform((-6, -45), (-3.5, -43.5), (41, 2))
    report("a place's curves", timed(lambda place: engine.predict(fit, *place), places)[1:], 0.15)
    report("first map of a fit", timed(lambda _: Mapper(fit, frame.grid), range(3)))
    mapper, usual = Mapper(fit, frame.grid), engine.Interpolation()
    report("map of another year", timed(lambda y: mapper.layer(COUNT, engine.Period(y), usual), range(2013, 2023)))
    choices = [engine.Interpolation(*pair) for pair in itertools.product(("R1", "R2", "R3"), (1, 3, 6))]
    seconds = timed(lambda chosen: frame.pixels(mapper.layer(COUNT, engine.Period(), chosen)), [usual, *choices])
    report("100 × 100 map at a new radius or power", seconds[1:], 0.3)


if __name__ == "__main__":
    main()

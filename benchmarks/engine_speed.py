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
from dashboard.plots.maps.frame import MapFrame
from engine.heavy_rain.fitting.models import MODELS
from engine.heavy_rain.results.maps import COUNT, Mapper

_FIT_TARGETS = {"regional": 15, "hawkes": 5, "seasonal-poisson": 4}
_FIRST_RUN_TARGETS = {"hawkes": 20}
_IN_DEPTH = ("regional", "hawkes")


def _command(model: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "dashboard",
            "fit",
            "maranhao",
            "--model",
            model,
            "--no-cache",
            "-o",
            f"{folder}/fit.nc",
        ]
        settings = os.environ | {"NUMBA_CACHE_DIR": folder}
        first, *later = timed(
            lambda _: subprocess.run(command, env=settings, check=True, capture_output=True), range(4)
        )
    report("pluviscope fit, first run (compiles)", [first], _FIRST_RUN_TARGETS.get(model))
    report("pluviscope fit, later runs", later)


def _fits(events: engine.Events, model: str, seeds: int, priors: dict[str, float] | None = None) -> engine.Fit:
    fits = []
    seconds = timed(
        lambda seed: fits.append(engine.fit_model(events, model, priors=priors, seed=seed)), [0, *range(seeds)]
    )
    report(f"converged fit, {seeds} seeds", seconds[1:], _FIT_TARGETS.get(model))
    converged = sum(fit.diagnostics.converged for fit in fits[1:])
    print(f"  converged: {converged}; sweeps: {[fit.sweeps for fit in fits[1:]]}")
    return fits[0]


def _results(fit: engine.Fit) -> None:
    frame, places = MapFrame(fit.events.stations), np.random.default_rng(0).uniform((-6, -45), (-3.5, -43.5), (41, 2))
    report("a place's curves", timed(lambda place: engine.predict(fit, *place), places)[1:], 0.15)
    report("first map of a fit", timed(lambda _: Mapper(fit, frame.grid), range(3)))
    mapper, usual = Mapper(fit, frame.grid), engine.Interpolation()
    report("map of another year", timed(lambda y: mapper.layer(COUNT, engine.Period(y), usual), range(2013, 2023)))
    if MODELS[fit.model].borrows:
        choices = [engine.Interpolation(*pair) for pair in itertools.product(("R1", "R2", "R3"), (1, 3, 6))]
        seconds = timed(lambda chosen: frame.pixels(mapper.layer(COUNT, engine.Period(), chosen)), [usual, *choices])
        report("100 × 100 map at a new radius or power", seconds[1:], 0.3)


def main() -> None:
    """Print each measurement."""
    events = engine.find_events(engine.load_network("maranhao"))
    for model in MODELS:
        print(model)
        fit = _fits(events, model, 20 if model in _IN_DEPTH else 5)
        if model in _IN_DEPTH:
            _command(model)
            with threadpool_limits(1):  # as the server does
                _results(fit)
    for ceiling in (0.1, 0.5, 1):
        print(f"hawkes with beta_max {ceiling}")
        _fits(events, "hawkes", 5, {"beta_max": ceiling})


if __name__ == "__main__":
    main()

"""Large networks: `python -m benchmarks.scale [PART]...`, where a part is a function below. Peak memory is Linux's."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import engine
from benchmarks.page_speed import clicks
from benchmarks.timing import report, run_parts, timed
from engine.base.files import cache_folder
from engine.heavy_rain.observed.interface import Sites
from engine.heavy_rain.results.maps import COUNT, Mapper
from engine.heavy_rain.results.provisional import Provisional
from engine.spatial.map_data import DEFAULT_SIZE, map_grid
from tests.support import browsing
from tests.support.climates import climate

_MODELS = ("regional", "hawkes")
_SIZES, _SAME_LENGTH = (200, 500, 1000, 2000), engine.Sampling(warmup=100, draws=100, max_draws=100)


def _alone(work: Callable[[], Any]) -> Any:
    """In a new process, whose peak memory is this work's alone."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work).result()


def _peak_megabytes() -> float:
    """Unlike `getrusage`, this does not start from the peak of the parent process."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def _compile(model: str, sparse: bool = True) -> None:
    events = engine.find_events(engine.load_network("demo"))
    fit = engine.fit_model(events, model, sampling=engine.Sampling(2, 50, 20, 20), sparse=sparse)
    engine.predict(fit, *events.stations.centre)


def _timed_fit(data: str, model: str, seed: int) -> float:
    """The seconds to a converged fit."""
    events = engine.find_events(engine.load_network(data))
    began = time.perf_counter()
    fit = engine.cached_fit(events, model, seed=seed)
    seconds, found = time.perf_counter() - began, fit.diagnostics
    print(
        f"{model}, {len(events.stations)} gauges, seed {seed}: {seconds:.0f} s, {_peak_megabytes():,.0f} MB (target "
        f"2,048), {fit.sweeps} draws, R-hat {found.max_rhat:.4f}, ESS {found.min_ess:.0f}",
        flush=True,
    )
    return seconds if found.converged else np.inf


def _answers(data: str, model: str) -> None:
    """The engine's share of all that the page waits for after a fit."""
    events = engine.find_events(engine.load_network(data))
    fit, stations = engine.cached_fit(events, model), events.stations
    grid, places = map_grid(stations, DEFAULT_SIZE), _near_gauges(stations)
    first, *later = timed(lambda place: engine.predict(fit, *place), places)
    report(f"{model}: engine, first answer", [first])
    report(f"{model}: engine, a click", later, 0.03)
    mapped = timed(lambda _: Mapper(fit, grid).layer(COUNT, engine.Period(), engine.Interpolation()), [0])
    report(f"{model}: engine, first map", mapped)
    if model == _MODELS[0]:
        report("provisional: first answer", timed(lambda place: Provisional(events).at(*place), places[:3]), 1)
        report("provisional: map", timed(Provisional(events).layer, [grid] * 3), 1)
    sys.stdout.flush()


def _near_gauges(stations: engine.Stations) -> np.ndarray:
    chosen = np.random.default_rng(0).integers(len(stations), size=20)
    return np.column_stack([stations.latitude, stations.longitude])[chosen] + 0.04


def _fits_and_clicks(data: str, most_seconds: float, models: Sequence[str] = _MODELS) -> None:
    for model in models:
        _alone(partial(_compile, model))
        seconds = [_alone(partial(_timed_fit, data, model, seed)) for seed in range(5)]
        report(f"{model}: a converged fit", seconds, most_seconds)
        _alone(partial(_answers, data, model))
    places, log = _near_gauges(engine.load_network(data).stations), Path(os.environ["PLUVISCOPE_CACHE"], "log")
    serve = [*browsing.PLUVISCOPE, data, "--no-browser"]
    with browsing.server(serve, Path.cwd(), log) as url, browsing.chromium() as browser:
        for model in models:
            with browsing.Visitor(browser, f"{url}?page=data&model={model}", opens_on="completeness") as visitor:
                visitor.press("Fit and explore")
                visitor.sees("place", "9 years in 10", timeout=browsing.FIT_MILLISECONDS)
                clicks(visitor, f"{model}: click to curves", places, 0.15)


def _expected(fit: engine.Fit, places: np.ndarray) -> np.ndarray:
    """The posterior deviation of the average year's expected count, which leaves out a count's own chance."""
    weights, found = fit.events.months.weights(engine.Period()), []
    for latitude, longitude in places:
        site = Sites(np.array([latitude]), np.array([longitude]), np.empty((1, 0)))
        lent = engine.predict(fit, latitude, longitude).place.weights
        found.append((fit.predictor.place(site, lent, np.random.default_rng(0)).expected @ weights).std())
    return np.array(found)


def _agreement(events: engine.Events, model: str) -> None:
    sparse, dense = engine.cached_fit(events, model), engine.fit_model(events, model, sparse=False)
    one, other = (engine.predict_map(fit, size=25)["heavy_days"].to_series().dropna() for fit in (sparse, dense))
    gap = np.abs(one - other).to_numpy() / _expected(dense, np.array(other.index.tolist()))
    print(
        f"{model}: the dense fit takes {dense.seconds:.0f} s (R-hat {dense.diagnostics.max_rhat:.3f}). The maps differ "
        f"by a median of {np.median(gap):.3f} posterior deviations, and at most {gap.max():.3f} (target 0.2)"
    )


def _tables_folder() -> str:
    folder = Path(os.environ.get("PLUVISCOPE_DATA", ""), "ceara-tables")
    if not folder.is_dir():
        raise SystemExit("This needs the folder ceara-tables in PLUVISCOPE_DATA.")
    return str(folder)


def command() -> None:
    """`pluviscope fit maranhao` from start to end: with nothing compiled, and then for five new seeds."""
    with tempfile.TemporaryDirectory() as scratch:
        words, settings = (
            [*browsing.PLUVISCOPE, "fit", "maranhao", "-o", f"{scratch}/fit.nc"],
            {"NUMBA_CACHE_DIR": scratch},
        )
        run = partial(subprocess.run, env=os.environ | settings, check=True, capture_output=True)
        first, *later = timed(lambda seed: run([*words, "--seed", str(seed)]), range(6))
    report("pluviscope fit maranhao, first run (compiles)", [first])
    report("pluviscope fit maranhao", later, 3)


def tables() -> None:
    """Ceará's 181 most complete gauges over 30 years: the fits, clicks, and the sparse map against the dense."""
    _fits_and_clicks(_tables_folder(), 20)
    for model in _MODELS:
        _agreement(engine.find_events(engine.load_network(_tables_folder())), model)


def state() -> None:
    """Every usable gauge of `ceara`, under the default model."""
    _fits_and_clicks("ceara", 100, ["regional"])


def _grown(events: engine.Events, model: str) -> str:
    _compile(model)
    began = time.perf_counter()
    fit = engine.fit_model(events, model, sampling=_SAME_LENGTH)
    fitted, megabytes = time.perf_counter(), _peak_megabytes()
    engine.predict_map(fit)
    mapped = time.perf_counter() - fitted
    return (
        f"{model}, {len(events.stations)} gauges: {fitted - began:.1f} s, {megabytes:.0f} MB; "
        f"map {mapped:.1f} s, {_peak_megabytes():.0f} MB"
    )


def growth() -> None:
    """Ten simulated years at a steady density of gauges, with runs of one length."""
    for gauges in _SIZES:
        network = climate(gauges=gauges, years=10, span=(gauges / 20) ** 0.5)[0]
        report(f"checking {gauges} gauges", timed(engine.find_events, [network]))
        events = engine.find_events(network)
        for model in _MODELS:
            print(_alone(partial(_grown, events, model)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ.setdefault("PLUVISCOPE_DATA", str(cache_folder() / "data"))
        os.environ["PLUVISCOPE_CACHE"] = cache
        run_parts(command, tables, state, growth)

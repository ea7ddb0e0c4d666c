"""The occurrence and cyclone models' speed, on `maranhao` and `atlantic`: `python -m benchmarks.process_speed`."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import engine
from benchmarks.timing import report, timed
from engine.cyclones.background import Background
from engine.cyclones.fitting import CANDIDATES, TWO_STEP, describe, search
from engine.numerics.estimation import on_one_thread
from engine.occurrence.comparison import with_bootstrap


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


def main() -> None:
    """Print each measurement."""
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
    main()

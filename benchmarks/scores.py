"""The figures of docs/methods/scores.md: `python -m benchmarks.scores [PART]...`, where a part is a function below."""

import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

import engine
from benchmarks.timing import report, run_parts
from dashboard.words import score_words
from engine.datasets.sources import read_records
from engine.heavy_rain.evaluation.validation import BASELINES
from engine.heavy_rain.fitting.models import MODELS
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.terrain import with_terrain
from tests.support.climates import CLIMATES, OVER_REAL_LAND, climate

_AS_IT_COMES = {"regional": lambda events: events}
_NO_TERRAIN = {"regional, terrain off": lambda events: with_terrain(events, "off")}
_OWN_ELEVATION = {"regional, own elevation": lambda events: engine.with_covariates(events, ["elevation"])}


def _print(results: Mapping[str, engine.Validation]) -> None:
    for name, result in results.items():
        print(f"| {name} | {' | '.join(score_words.row(result.scores))} |", flush=True)
    print(*score_words.ranking(results), *score_words.warnings(results))


def maranhao() -> None:
    """Leave each gauge out of each model, and time it."""
    events, ends = engine.find_events(engine.load_network("maranhao")), [time.perf_counter()]
    results = engine.validate(events, [*MODELS, *BASELINES], on_fold=lambda _: ends.append(time.perf_counter()))
    _print(results)
    _print(engine.validate(events, ["regional"], interpolation=engine.Interpolation("R3", 3, "distance")))
    report("one fold of four models", np.diff(ends).tolist())
    report("the whole study", [ends[-1] - ends[0]], 8 * 60)
    for setting, gauges in (results["hawkes"].study or {}).items():
        print(setting, *score_words.row(engine.Scores.of(gauges)))


def simulations() -> None:
    """Each model left to itself at every gauge: the July–December share, and the deviation between years."""
    events = engine.find_events(engine.load_network("maranhao"))
    late = events.observed(engine.Period(None, engine.Season(7, 12))).sum() / events.observed_mean().sum()
    years = [events.observed(engine.Period(year)) for year in events.months.complete_years()]
    print(f"| observed | {late:.1%} | {np.std(years, axis=0, ddof=1).mean():.1f} |")
    for model in MODELS:
        fit, places = (
            engine.fit_model(events, model),
            zip(events.stations.latitude, events.stations.longitude, strict=True),
        )
        runs = [engine.simulate(fit, *place, runs=200, seed=seed) for seed, place in enumerate(places)]
        by_month = np.sum([run.by_month[0] for run in runs], axis=0)
        spread = np.mean([run.years.std(axis=1, ddof=1) for run in runs])
        print(f"| {model} | {by_month[6:].sum() / by_month.sum():.1%} | {spread:.1f} |")


def _pooled(name: str, options: Mapping[str, Any], variants: Mapping[str, Callable[[Events], Events]]) -> None:
    """Four simulated networks in six folds: the baselines, and `regional` on each variant of the events."""
    totals = dict.fromkeys([*variants, *BASELINES], engine.Validation())
    for seed in range(100, 104):
        events = engine.find_events(climate(seed, **options)[0])
        results = engine.validate(events, list(BASELINES), folds=6)
        for label, vary in variants.items():
            results[label] = engine.validate(vary(events), ["regional"], folds=6)["regional"]
        totals = {label: total + results[label] for label, total in totals.items()}
    print(name)
    for label, total in totals.items():
        print(f"| {label} | {' | '.join(score_words.row(total.scores))} |", flush=True)


def climates() -> None:
    """Made-up climates. The mountains are made up too, so the built-in terrain knows nothing of them."""
    for name, options in CLIMATES.items():
        _pooled(name, options, {**_AS_IT_COMES, **(_OWN_ELEVATION if name == "mountain" else {})})


def mountains() -> None:
    """Made-up climates over real mountains, with no elevation column."""
    for name, options in OVER_REAL_LAND.items():
        _pooled(name, options, _AS_IT_COMES)


def franconia() -> None:
    """The hourly gauges of `franconia`, summed to days: real hills in mid-latitudes."""
    hourly = read_records(["franconia"])
    stations = engine.Stations(
        hourly.ids, hourly.ids, hourly.latitude, hourly.longitude, {"elevation": hourly.altitude}
    )
    daily = hourly.rain.reshape(len(stations), -1, 24).sum(axis=2)
    events = engine.find_events(engine.Network(stations, hourly.start, daily))
    _print(engine.validate(events, ["regional", *BASELINES]))
    for label, vary in (_NO_TERRAIN | _OWN_ELEVATION).items():
        print(label)
        _print(engine.validate(vary(events), ["regional"]))


if __name__ == "__main__":
    run_parts(maranhao, simulations, climates, mountains, franconia)

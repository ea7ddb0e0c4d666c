"""Return levels: their speed, their scores on held-out gauges, and how often their bounds hold a known truth."""

import time
from dataclasses import replace

import numpy as np

import engine
from benchmarks.timing import run_parts
from engine.base.files import data_folders
from engine.extremes.fitting import fit_extremes, fit_maxima
from engine.extremes.levels import levels_at
from engine.extremes.maps import map_extremes
from engine.extremes.maxima import find_maxima
from engine.extremes.posterior import Posterior
from engine.extremes.priors import ExtremesPriors
from engine.extremes.validation import validate_extremes
from tests.support import storms

_NETWORKS = {
    "30 gauges, 30 years, storms of 60 km": {},
    "30 gauges, 30 years, a Gaussian field": {"weather": storms.copula_chances},
    "20 gauges, 10 years, storms of 30 km": {"gauges": 20, "years": 10, "storm_km": 30.0},
    "50 gauges, 20 years, storms of 150 km": {"gauges": 50, "years": 20, "storm_km": 150.0},
    "5 gauges, 40 years, storms of 60 km": {"gauges": 5, "years": 40},
    "1 gauge, 20 years": {"gauges": 1, "years": 20, "degrees": 1.0},
}
_REPEATS = 200


def _ceara() -> engine.Network:
    return engine.read_gauges(data_folders()[0] / "ceara-tables").network()


def speed() -> None:
    """Each fit includes the quality checks, and not the reading of files."""
    large = storms.climate(0, gauges=1000, degrees=12.0).network
    for name, network in (
        ("maranhao", engine.read_gauges("maranhao").network()),
        ("ceara", _ceara()),
        ("1,000", large),
    ):
        began = time.perf_counter()
        fit = fit_extremes(network)
        fitted, posterior, clicks = time.perf_counter(), Posterior(fit), []
        for step in range(21):
            before = time.perf_counter()
            levels_at(posterior, *np.add(fit.stations.central_gauge, step / 1000))
            clicks.append(time.perf_counter() - before)
        before = time.perf_counter()
        map_extremes(fit)
        print(
            f"{name}: fit {fitted - began:.1f} s (converged: {fit.converged}), first click {clicks[0]:.2f} s, "
            f"later ones {1000 * np.median(clicks):.0f} ms, map of six periods {time.perf_counter() - before:.1f} s"
        )


def scores() -> None:
    """Pinball loss, and the share of maxima above the level."""
    network = _ceara()
    for calendar in (True, False):
        for seed in range(3):
            for method, rows in validate_extremes(network, calendar=calendar, seed=seed).scores.items():
                shown = (f"{r.years} y {r.pinball:.3f} ({r.exceeded:.1%})" for r in rows if r.years in (2, 10, 50))
                print(f"calendar years: {calendar}, seed {seed}, {method}:", *shown)


def coverage() -> None:
    """Of the 90% bounds of the 50-year level. Places in one network err together, so the deviation is by network."""
    for name, settings in _NETWORKS.items():
        found = []
        for seed in range(_REPEATS):
            known = storms.climate(seed, **settings)
            maxima, gauges = find_maxima(known.network, check=False), len(known.network.stations)
            fit = fit_maxima(replace(maxima, rain=maxima.rain[:1]), ExtremesPriors(), False, 1, seed)
            mean, low, high = Posterior(fit, seed).levels(known.latitude, known.longitude, np.array([50]), 1)[:, 0, 0]
            truth = known.level(50)
            held = (low <= truth) & (truth <= high)
            found.append((held[gauges:].mean(), held[:gauges].mean(), (mean / truth).mean() - 1, fit.converged))
        away, at, bias, converged = np.mean(found, axis=0)
        print(
            f"{name}: {away:.1%} ± {np.std(found, axis=0)[0] / _REPEATS**0.5:.1%} at ungauged places, {at:.1%} at "
            f"gauges; bias {bias:+.1%}; {converged:.1%} converged"
        )


if __name__ == "__main__":
    run_parts(speed, scores, coverage)

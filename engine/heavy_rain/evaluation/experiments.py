"""Small simulations whose truth is known, fitted by the real models, for the lessons."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Array
from engine.base.estimate import TAILS, Estimate
from engine.base.progress import Progress, silent
from engine.base.seeds import generator
from engine.base.source import Source
from engine.gauges.network import Stations
from engine.heavy_rain.evaluation.simulation_study import with_descendants
from engine.heavy_rain.fitting.fit import fit_model
from engine.heavy_rain.observed.events import Events
from engine.numerics.mcmc import Sampling

TRUE_TREND = 0.3
"""The change of the log-odds of a heavy day in a decade."""

_YEAR, _YEARS, _A_YEAR, _LAGS = 365, 30, 22, 20
_RUN = Sampling(chains=2, warmup=100, draws=400, max_draws=800)


def _events(heavy: Array) -> Events:
    names = tuple(f"g{k}" for k in range(len(heavy)))
    stations = Stations(names, names, np.zeros(len(heavy)), 0.5 * np.arange(len(heavy)))
    return Events(stations, np.datetime64("1991-01-01"), heavy, 20.0, Source("A lesson", simulated=True))


def _estimate(draws: Array) -> Estimate:
    return Estimate(float(draws.mean()), *np.quantile(draws, TAILS).tolist())


@dataclass(frozen=True, eq=False)
class Clustering:
    """`heavy` is by year and day.

    `after` is the chance of a heavy day 1, 2… days after one, and `other_years` that on those dates of other years.
    `share` is the triggered share that `hawkes`, which knows no seasons, finds.
    """

    heavy: Array
    after: Array
    other_years: Array
    share: Estimate


def clustering(share: float, memory_days: float, season: float, seed: int, progress: Progress = silent) -> Clustering:
    """Thirty years in which `share` of the events are triggered. `season` runs from none, 0, to a short one, 1."""
    rng, end = generator(seed), _YEARS * _YEAR
    weights = np.exp(-3 * season * np.cos(2 * np.pi * np.arange(end) / _YEAR))
    days = rng.choice(end, rng.poisson(_A_YEAR * _YEARS * (1 - share)), p=weights / weights.sum())
    times = with_descendants(rng, days + rng.random(len(days)), share / memory_days, 1 / memory_days, end)
    heavy = (np.bincount(times.astype(int), minlength=end)[:end] > 0).reshape(_YEARS, _YEAR)
    elsewhen = (heavy.sum(axis=0) - heavy) / (_YEARS - 1)
    after, other_years = (
        np.array([values.ravel()[lag:][heavy.ravel()[:-lag]].mean() for lag in range(1, _LAGS + 1)])
        for values in (heavy, elsewhen)
    )
    fit = fit_model(_events(heavy.reshape(1, -1)), "hawkes", sampling=_RUN, seed=seed, progress=progress)
    return Clustering(heavy, after, other_years, _estimate(fit.posterior["alpha"] / fit.posterior["beta"]))


def trend_under_prior(years: int, deviation: float, seed: int, progress: Progress = silent) -> tuple[Array, Array]:
    """The mean count of each year at six gauges with `TRUE_TREND`, and draws of the trend that `regional` finds."""
    odds = np.exp(TRUE_TREND * np.arange(years * _YEAR) / (10 * _YEAR)) * 12 / _YEAR
    heavy = odds / (1 + odds) > generator(seed).random((len(odds), 6)).T  # more years keep the earlier ones
    priors = {"trend_sd": deviation, "change_spread": 0.001}
    fit = fit_model(_events(heavy), "regional", priors=priors, sampling=_RUN, seed=seed, progress=progress)
    return heavy.reshape(6, years, _YEAR).sum(axis=2).mean(axis=0), fit.posterior["trend"].mean(axis=2).ravel()

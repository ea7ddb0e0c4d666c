"""Cross-validation: each fold's gauges are removed from everything, the model is refitted, and they are predicted."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.errors import PluviscopeError, listing, unknown_name
from engine.fit_cache import cached_fit
from engine.heavy_rain.count_intervals import count_distribution, interval
from engine.heavy_rain.events import HEAVY, MISSING, Events, check_fittable
from engine.heavy_rain.fit import fit_model
from engine.heavy_rain.interface import Sites
from engine.heavy_rain.mcmc import Sampling
from engine.heavy_rain.models import MODELS, events_for
from engine.heavy_rain.neighbours import AT_GAUGE_KM, RADII, Interpolation
from engine.heavy_rain.periods import Period, Season
from engine.heavy_rain.prediction import Prediction, predict
from engine.progress import Progress, silent, within
from engine.seeds import generator

BASELINES = {"idw": 2, "idw-1": 1, "idw-3": 3}
"""Inverse-distance weighting of each day's events, by its power."""

STUDY = tuple(Interpolation(radius, power) for radius, power in itertools.product(RADII, (1.0, 3.0, 6.0)))
"""The paper's nine settings of radius and power."""


@dataclass(frozen=True, eq=False)
class HeldOut:
    """How one gauge was predicted without it. The arrays have a value for each of `years`, those it observed whole."""

    gauge: int
    mad: float
    mse: float
    years: Array
    observed: Array
    mean: Array
    low: Array
    high: Array
    crps: Array

    @property
    def errors(self) -> Array:
        """Each year's absolute error."""
        return np.abs(self.mean - self.observed)


@dataclass(frozen=True)
class Scores:
    """Lower is better, but for `coverage_90`, which should be near 0.9. A score with nothing to go on is None.

    MAD and MSE compare the running count with Λ(t) at a gauge's heavy days (the paper's eqs. 23 and 24). The annual
    scores pool the `gauge_years`.
    """

    median_mad: float | None
    mean_mad: float | None
    median_mse: float | None
    annual_mae: float | None
    annual_crps: float | None
    coverage_90: float | None
    gauge_years: int

    @classmethod
    def of(cls, gauges: Sequence[HeldOut]) -> "Scores":
        """Pool held-out gauges."""

        def over(summary: Any, parts: Iterable[Any]) -> float | None:
            values = np.hstack([[], *parts])
            return float(summary(values[np.isfinite(values)])) if np.isfinite(values).any() else None

        return cls(
            over(np.median, (g.mad for g in gauges)),
            over(np.mean, (g.mad for g in gauges)),
            over(np.median, (g.mse for g in gauges)),
            over(np.mean, (g.errors for g in gauges)),
            over(np.mean, (g.crps for g in gauges)),
            over(np.mean, ((g.low <= g.observed) & (g.observed <= g.high) for g in gauges)),
            sum(len(g.years) for g in gauges),
        )


@dataclass(frozen=True, eq=False)
class Validation:
    """One model's held-out gauges.

    Attributes
    ----------
    gauges
        Each gauge's result, at the chosen radius and power.
    study
        The same at each of the paper's nine settings, for a model that has a radius and a power.
    unconverged
        How many folds' fits did not converge.
    """

    gauges: tuple[HeldOut, ...] = ()
    study: Mapping[Interpolation, tuple[HeldOut, ...]] | None = None
    unconverged: int = 0

    @property
    def scores(self) -> Scores:
        """The pooled scores."""
        return Scores.of(self.gauges)

    def __add__(self, other: "Validation") -> "Validation":
        study = other.study and {key: (self.study or {}).get(key, ()) + more for key, more in other.study.items()}
        return Validation(self.gauges + other.gauges, study or self.study, self.unconverged + other.unconverged)


def make_folds(events: Events, folds: int | None, seed: int) -> list[list[int]]:
    """The gauges of each fold: one each, or `folds` random groups."""
    count = len(events.stations)
    if count < 2:
        raise PluviscopeError("Validation holds gauges out, so it needs two or more of them.")
    if folds is None:
        return [[gauge] for gauge in range(count)]
    if not isinstance(folds, Integral) or not 2 <= folds <= count:
        raise PluviscopeError(f"With {count} gauges there can be 2 to {count} folds; got {folds}.")
    return [sorted(part.tolist()) for part in np.array_split(generator(seed).permutation(count), folds)]


def _score(events: Events, gauge: int, daily: Array, means: Array, draws: Array, dispersion: float) -> HeldOut:
    """Score a daily rate, and draws of the monthly counts, on the days that the gauge observed."""
    months, status = events.months, events.status[gauge]
    miss = np.cumsum(np.where(status == MISSING, 0, status - daily))[status == HEAVY]
    rows = []
    for year in months.complete_years():
        if np.isfinite(seen := events.observed(Period(year))[gauge]):
            share = months.weights(Period(year)) * events.monthly_valid[gauge] / months.days
            days = round(share @ months.days)
            chances = count_distribution(draws @ share, days, dispersion)
            crps = ((chances - (np.arange(days + 1) >= seen)) ** 2).sum()
            rows.append((year, seen, np.minimum(means @ share, days).mean(), *interval([chances]), crps))
    mad, mse = (float(np.mean(np.abs(miss) ** power)) if len(miss) else np.nan for power in (1, 2))
    return HeldOut(gauge, mad, mse, *np.reshape(rows, (-1, 6)).T)


def _baseline(events: Events, training: Events, gauge: int, power: int) -> HeldOut:
    far = training.stations.distances_from(events.stations.latitude[gauge], events.stations.longitude[gauge])[0]
    weights = np.maximum(far, AT_GAUGE_KM) ** -float(power)
    heavy, reporting = weights @ (training.status == HEAVY), weights @ (training.status != MISSING)
    usual = np.full(len(heavy), heavy.sum() / max(reporting.sum(), 1e-300))
    daily = np.divide(heavy, reporting, out=usual, where=reporting > 0)
    monthly = events.months.totals(daily)[None]
    return _score(events, gauge, daily, monthly, monthly, 1.0)


def _without(events: Events, held_out: Sequence[int], model: str) -> Events:
    training = events.only([gauge for gauge in range(len(events.stations)) if gauge not in held_out])
    if not training.counts.any():
        names = listing([events.stations.names[gauge] for gauge in held_out])
        raise PluviscopeError(f"Without {names} no heavy day is left to fit. Lower the threshold, or add gauges.")
    return events_for(model, training)


def predict_held_out(
    events: Events,
    model: str,
    gauge: int,
    *,
    priors: Any = None,
    interpolation: Interpolation | None = None,
    season: Season | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Prediction:
    """One gauge's whole record, as a fit without it reconstructs it: the paper's Figures 3 and 4."""
    training, stations = _without(events, [gauge], model), events.stations
    fit = cached_fit(training, model, priors=priors, seed=seed, progress=progress)
    own = {name: stations.covariates[name][gauge] for name in training.site_covariates}
    place = stations.latitude[gauge], stations.longitude[gauge]
    return predict(fit, *place, interpolation=interpolation, season=season, covariates=own, seed=seed)


def validate_fold(
    events: Events,
    model: str,
    held_out: Sequence[int],
    *,
    priors: Any = None,
    interpolation: Interpolation | None = None,
    sampling: Sampling | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Validation:
    """Refit without some gauges, and predict them from their coordinates and covariates alone."""
    training = _without(events, held_out, model)
    if model in BASELINES:
        return Validation(tuple(_baseline(events, training, gauge, BASELINES[model]) for gauge in held_out))
    fit = fit_model(training, model, priors=priors, sampling=sampling, seed=seed, progress=progress)

    def predicted(gauge: int, chosen: Interpolation) -> HeldOut:
        site = Sites(events.stations.latitude[[gauge]], events.stations.longitude[[gauge]], events.site_values[[gauge]])
        weights = chosen.weights(training.stations, training.stations.distances_from(site.latitude, site.longitude))
        draws = fit.predictor.place(site, weights[0], generator(seed))
        return _score(
            events, gauge, draws.background + draws.excitation, draws.expected, draws.borrowed, draws.dispersion
        )

    study = {each: tuple(predicted(g, each) for g in held_out) for each in STUDY} if MODELS[model].borrows else None
    gauges = tuple(predicted(gauge, interpolation or Interpolation()) for gauge in held_out)
    return Validation(gauges, study, int(not fit.diagnostics.converged))


def validate(
    events: Events,
    models: Sequence[str],
    *,
    folds: int | None = None,
    interpolation: Interpolation | None = None,
    sampling: Sampling | None = None,
    seed: int = 0,
    progress: Progress = silent,
    on_fold: Callable[[Mapping[str, Validation]], None] | None = None,
) -> dict[str, Validation]:
    """Cross-validate models, each with its default priors, on the same folds.

    Parameters
    ----------
    models
        Names of models, or of the baselines `idw` (power 2), `idw-1` and `idw-3`.
    folds
        How many random groups of gauges to hold out in turn. The default holds out one gauge at a time.
    on_fold
        Called with the results so far, each time that every model has finished a fold.
    """
    for model in models:
        if model not in MODELS and model not in BASELINES:
            raise unknown_name("model", model, [*MODELS, *BASELINES])
    check_fittable(events)
    results, groups = dict.fromkeys(models, Validation()), make_folds(events, folds, seed)
    steps = list(itertools.product(enumerate(groups, 1), results))
    for step, ((number, held_out), model) in enumerate(steps):
        report = within(progress, step / len(steps), (step + 1) / len(steps), f"Fold {number} of {len(groups)}")
        report(0, "")
        results[model] += validate_fold(
            events, model, held_out, seed=seed, progress=report, interpolation=interpolation, sampling=sampling
        )
        if on_fold and (step + 1) % len(results) == 0:
            on_fold(dict(results))
    return results

"""Cross-validation: each fold's gauges are removed from everything, the model is refitted, and they are predicted."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, listing, unknown_name
from engine.base.progress import Progress, silent
from engine.base.seeds import generator
from engine.base.wording import say
from engine.compute.parallel import as_finished, heed_stop
from engine.gauges.network import HEAVY, MISSING
from engine.gauges.periods import Months, Period, Season, few_enough_missing
from engine.heavy_rain.evaluation.fold_cache import FoldCache
from engine.heavy_rain.evaluation.scores import STUDY, HeldOut, Validation
from engine.heavy_rain.fitting.cache import cached_fit
from engine.heavy_rain.fitting.fit import fit_model
from engine.heavy_rain.fitting.models import MODELS, events_for
from engine.heavy_rain.observed.events import Events, check_fittable
from engine.heavy_rain.observed.interface import Sites
from engine.heavy_rain.results.count_intervals import count_distribution, interval
from engine.heavy_rain.results.prediction import Prediction, predict
from engine.numerics.mcmc import Sampling
from engine.spatial.neighbours import AT_GAUGE_KM, Interpolation

BASELINES = {"idw": 2, "idw-1": 1, "idw-3": 3}
"""Inverse-distance weighting of each day's events, by its power."""


def make_folds(events: Events, folds: int | None, seed: int) -> list[list[int]]:
    """The gauges of each fold: one each, or `folds` random groups."""
    count = len(events.stations)
    if count < 2:
        raise PluviscopeError(say("Validation holds gauges out, so it needs two or more of them."))
    if folds is None:
        return [[gauge] for gauge in range(count)]
    if not isinstance(folds, Integral) or not 2 <= folds <= count:
        raise PluviscopeError(f"With {count} gauges there can be 2 to {count} folds; got {folds}.")
    return [sorted(part.tolist()) for part in np.array_split(generator(seed).permutation(count), folds)]


def _score(
    events: Events, months: Months, gauge: int, daily: Array, means: Array, draws: Array, dispersion: float
) -> HeldOut:
    """Score a daily rate, and draws of the monthly counts, on the gauge's days in the `months` that others record."""
    status, valid = np.where(months.counted_days, events.status[gauge], MISSING), events.monthly_valid[gauge]
    miss = np.cumsum(np.where(status == MISSING, 0, status - daily))[status == HEAVY]
    rows = []
    for year in months.complete_years():
        if few_enough_missing((months.days - valid)[chosen := months.select(Period(year))]):
            seen, share = events.monthly_heavy[gauge] @ chosen, chosen * valid / months.days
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
    return _score(events, training.months, gauge, daily, monthly, monthly, 1.0)


def _without(events: Events, held_out: Sequence[int], model: str) -> Events:
    training = events.only([gauge for gauge in range(len(events.stations)) if gauge not in held_out])
    if not training.counts.any():
        names = listing([events.stations.names[gauge] for gauge in held_out])
        raise PluviscopeError(
            say("Without {names:list} no heavy day is left to fit. Lower the threshold, or add gauges.", names=names)
        )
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
        weights = fit.weights(chosen, site.latitude, site.longitude)
        draws = fit.interpolator(chosen).place(site, weights[0], generator(seed))
        daily = draws.background + draws.excitation
        return _score(events, training.months, gauge, daily, draws.expected, draws.borrowed, draws.dispersion)

    study = {each: tuple(predicted(g, each) for g in held_out) for each in STUDY} if MODELS[model].borrows else None
    gauges = tuple(predicted(gauge, interpolation or Interpolation()) for gauge in held_out)
    return Validation(gauges, study, int(not fit.diagnostics.converged))


def _fold(events: Events, options: Mapping[str, Any], step: tuple[str, Sequence[int]]) -> Validation:
    return validate_fold(events, *step, progress=heed_stop, **options)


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
    resume: bool = False,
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
    resume
        Keep finished folds in the cache, and use those that are there.
    """
    for model in models:
        if model not in MODELS and model not in BASELINES:
            raise unknown_name("model", model, [*MODELS, *BASELINES])
    check_fittable(events)
    results, groups = dict.fromkeys(models, Validation()), make_folds(events, folds, seed)
    interpolation, sampling = interpolation or Interpolation(), sampling or Sampling()
    caches = {name: FoldCache(events, name, None, interpolation, sampling, seed) for name in results if resume}
    steps = [(model, held_out) for held_out in groups for model in results]
    found = [caches[model].find(held_out) if resume else None for model, held_out in steps]
    missing, added = [step for step, fold in enumerate(found) if fold is None], 0

    def add_up() -> None:
        nonlocal added
        while added < len(steps) and (fold := found[added]) is not None:
            results[steps[added][0]] += fold
            added += 1
            if on_fold and added % len(results) == 0:
                on_fold(dict(results))

    def report(fraction: float, _: str) -> None:
        fold = min(added // len(results) + 1, len(groups))
        words = say("Fold {fold:d} of {folds:d}", fold=fold, folds=len(groups))
        progress(1 - (1 - fraction) * len(missing) / max(len(steps), 1), words)

    add_up()
    work = partial(_fold, events, {"interpolation": interpolation, "sampling": sampling, "seed": seed})
    with closing(as_finished(work, [steps[step] for step in missing], report, cores=sampling.chains)) as finished:
        for index, fold in finished:
            found[missing[index]], (model, held_out) = fold, steps[missing[index]]
            if resume:
                caches[model].keep(held_out, fold)
            add_up()
    return results

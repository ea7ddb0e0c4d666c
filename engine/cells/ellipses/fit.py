"""A fit of moving ellipses to radar, what it predicts, and which variant comes closest."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, listing, unknown_name
from engine.base.estimate import Estimate
from engine.base.progress import Progress, silent, within
from engine.base.seeds import generator
from engine.base.wording import say
from engine.cells import patterns
from engine.cells.ellipses import chains, simulation
from engine.cells.ellipses.model import VARIANTS, Ellipses
from engine.cells.ellipses.motion import held_values
from engine.cells.ellipses.start import FEWEST_REPEATS, GUESSING, Start, find_start
from engine.cells.ellipses.summaries import NAMES, steadied
from engine.cells.ellipses.target import Target, build
from engine.cells.field import Field
from engine.cells.radar.window import check_fittable, drift
from engine.compute.parallel import spread

_STORMS = ("storm_rate", "storm_minutes", "storm_km", "storm_variation", "cells_per_hour")
_CELLS = ("cell_minutes", "cell_km", "cell_variation", "intensity_mm_h")
_DERIVED = ("cell_area_km2", "mean_mm_h")
_RUNS, _PREVIEW_RUNS, _PRIOR_DRAWS = 100, 12, 1500

Checks = dict[str, Array]
"""The `summaries`, `correlations` and `depths` of a field; with a first axis more, those of many."""


def reported(variant: str) -> tuple[str, ...]:
    """The parameters that ABC estimates, and two that follow from them."""
    return (*_STORMS, *_CELLS, *(("intensity_variation", "size_correlation") if variant == "cin2" else ()), *_DERIVED)


def values_at(variant: str, held: Mapping[str, float], points: Array) -> dict[str, Array]:
    """The reported parameters at each point. A point that is no model, far out in a tail, gives NaN."""
    names = reported(variant)
    rows = np.full((*points.shape[:-1], len(names)), np.nan)
    for at in np.ndindex(points.shape[:-1]):
        try:
            model = build(variant, held, points[at])
        except PluviscopeError:
            continue
        rows[at] = [getattr(model, name) for name in names]
    return {name: rows[..., k] for k, name in enumerate(names)}


@dataclass(frozen=True, eq=False)
class RadarFit:
    """A variant's fit to a `field`. `held` came from the autocovariances, and `sample` from ABC.

    A `preview` has only the start by simulated moments: it gives no intervals.
    """

    field: Field
    variant: str
    held: dict[str, Estimate]
    sample: chains.Sample
    observed: Checks
    predicted: Checks
    seed: int
    seconds: float
    preview: bool = False

    @cached_property
    def target(self) -> Target:
        """What was explored."""
        return Target(self.field, self.variant, {name: each.mean for name, each in self.held.items()})

    @cached_property
    def draws(self) -> dict[str, Array]:
        """Each reported parameter, by chain and draw."""
        return values_at(self.variant, self.target.held, self.sample.adjusted)

    @cached_property
    def prior_draws(self) -> dict[str, Array]:
        """The same under the prior."""
        centres, spreads = self.target.prior
        points = generator(self.seed).normal(centres, spreads, (_PRIOR_DRAWS, len(centres)))
        return values_at(self.variant, self.target.held, points)

    @cached_property
    def parameters(self) -> dict[str, Estimate]:
        """Means and 90% intervals."""
        return self.held | {name: Estimate.of(each[np.isfinite(each)]) for name, each in self.draws.items()}

    @cached_property
    def model(self) -> Ellipses:
        """The model at the centre of the posterior."""
        return build(self.variant, self.target.held, np.median(np.concatenate(self.sample.adjusted), axis=0))

    @property
    def converged(self) -> bool:
        """Whether the chains agree, with 100 effective draws or more."""
        return self.sample.min_ess >= chains.MIN_ESS and self.sample.max_rhat <= chains.MAX_RHAT

    @property
    def misses(self) -> list[str]:
        """The summaries whose observed value lies outside all of the fit's simulations."""
        seen, runs = self.observed["summaries"], self.predicted["summaries"]
        return [NAMES[k] for k in np.flatnonzero((seen < runs.min(axis=0)) | (seen > runs.max(axis=0)))]

    @property
    def warnings(self) -> list[str]:
        """What must be shown beside its numbers."""
        found = drift(self.field)
        if self.preview:
            return [*found, say("This is a quick first guess. Only the full fit says how sure each value is.")]
        if not self.converged:
            found.append(
                say(
                    "The chains have not converged (R-hat {rhat:.2f}, {draws:.0f} effective draws), so the intervals "
                    "are rough. Allow more simulations, or choose a steadier window.",
                    rhat=self.sample.max_rhat,
                    draws=self.sample.min_ess,
                )
            )
        if self.misses:
            found.append(
                say(
                    "No simulation of this fit matches the radar in {missed:d} of the {count:d} summaries "
                    "({names:list}). The intervals do not allow for that.",
                    missed=len(self.misses),
                    count=len(NAMES),
                    names=listing(self.misses, 3),
                )
            )
        return found


def _checks(target: Target, rain: Array) -> Checks:
    field = target.field
    seen = np.where(np.isnan(field.rain), np.float32(np.nan), np.where(rain < field.wet_mm_h, np.float32(0), rain))
    return {
        "summaries": target.summarise(rain),
        "correlations": patterns.correlations(seen[::3], field.lattice),
        "depths": patterns.depths(seen, field.lattice),
    }


def _run(target: Target, case: tuple[Ellipses, Generator]) -> Checks:
    return _checks(target, simulation.draw(case[0], target.field.lattice, case[1])[0])


def _predict(start: Start, points: Array, runs: int, rng: Generator, progress: Progress) -> Checks:
    """One simulation at each of some draws."""
    target = start.target
    inside = filter(None, map(target.model, rng.permutation(np.concatenate(points))))
    models = [next(inside, None) or build(target.variant, target.held, start.point) for _ in range(runs)]
    found = spread(partial(_run, target), zip(models, rng.spawn(runs), strict=True), progress)
    return {name: np.array([each[name] for each in found]) for name in found[0]}


def fit_radar(
    field: Field,
    model: str = "cin1",
    *,
    effort: chains.Effort | None = None,
    preview: bool = False,
    seed: int = 0,
    progress: Progress = silent,
) -> RadarFit:
    """Fit `"cin"`, `"cin1"` or `"cin2"` to a window of radar by ABC. A `preview` stops after the start, in seconds."""
    if model not in VARIANTS:
        raise unknown_name("model", model, VARIANTS)
    check_fittable(field)
    rng, began, (started, sampled) = generator(seed), time.perf_counter(), (0.9, 0.9) if preview else (0.04, 0.96)
    progress(0, say("Following the motion"))
    held = held_values(field, model)
    target = Target(field, model, {name: each.mean for name, each in held.items()})
    effort = effort or chains.Effort()
    repeats = FEWEST_REPEATS if preview else effort.repeats
    start = find_start(target, repeats, rng, within(progress, 0, started, GUESSING))
    if preview:
        sample = chains.Sample(start.point[None, None], 0.0, start.simulations, 0.0, 0, 0.0, 99.0)
    else:
        sample = chains.sample(
            start,
            effort,
            rng,
            lambda done, words: progress(started + (sampled - started) * done, words),
        )
    checking = within(progress, sampled, 1, say("Simulating from the fit"))
    predicted = _predict(start, sample.adjusted, _PREVIEW_RUNS if preview else _RUNS, rng, checking)
    window, seconds = replace(field, cells=None), time.perf_counter() - began
    return RadarFit(window, model, held, sample, _checks(target, field.rain), predicted, seed, seconds, preview)


def compare(fits: Sequence[RadarFit]) -> dict[str, Estimate]:
    """By variant, closest first: the median and 90% range of the distance from its simulations to the radar.

    All share one set of weights, from their pooled variances, and the distance is the mean over the summaries.
    """
    if not all(np.array_equal(fit.field.rain, fits[0].field.rain, equal_nan=True) for fit in fits):
        raise PluviscopeError("These fits are of different radar windows. Compare fits of the same one.")
    if len({fit.variant for fit in fits}) < len(fits):
        raise PluviscopeError("Two of these fits are of the same model. Give one fit of each.")
    runs = {fit.variant: steadied(fit.predicted["summaries"]) for fit in fits}
    variances = np.maximum(np.mean([each.var(axis=0) for each in runs.values()], axis=0), 1e-6)
    seen = steadied(fits[0].observed["summaries"])
    apart = {name: chains.distance(each, seen, variances) / len(NAMES) for name, each in runs.items()}
    found = {name: Estimate.of(each, float(np.median(each))) for name, each in apart.items()}
    return dict(sorted(found.items(), key=lambda item: item[1].mean))

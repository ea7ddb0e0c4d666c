"""A month's parameters in everyday units, with intervals from a jackknife over the years."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.estimate import Estimate
from engine.base.wording import say
from engine.cells import jackknife
from engine.cells.discs.fitting import (
    PARAMETERS,
    PULL,
    MomentFit,
    build,
    in_proportion,
    is_daily,
    limits,
    weighted_misses,
)
from engine.cells.discs.model import CellType, Storms, StormType
from engine.cells.statistics import Statistics, measure

HOURS_IN_MONTH = 730.5
FEWEST_YEARS = 4
_KINDS = "heavy", "light"
_BLOCKS, _STEP, _REPEATS = 10, 1e-4, 20


def everyday(values: Mapping[str, float], scale: float, survival: float = 1.0) -> dict[str, float]:
    """Intensities and numbers of cells are at a site of this scale and survival."""
    (storm,) = build(values)
    found = {"storms": HOURS_IN_MONTH * storm.rate, "delay_hours": storm.delay_hours}
    for kind, cell in zip(_KINDS, storm.cells, strict=True):
        own = {
            "count": survival * cell.count,
            "mm_h": scale * cell.intensity,
            "minutes": 60 * cell.hours,
            "radius_km": cell.radius_km,
        }
        found |= {f"{kind}_{name}": value for name, value in own.items()}
    return found


def from_everyday(values: Mapping[str, float]) -> Storms:
    """The model that has these `everyday` values at a scale of 1."""
    own = ([values[f"{kind}_{name}"] for name in ("count", "mm_h", "minutes", "radius_km")] for kind in _KINDS)
    cells = tuple(CellType(count, mm_h, minutes / 60, km) for count, mm_h, minutes, km in own)
    return (StormType(values["storms"] / HOURS_IN_MONTH, values["delay_hours"], cells),)


def standing(fit: MomentFit, name: str) -> str:
    """Why one of the `everyday` values has no interval: it is "held" or "at its limit". Empty for any other.

    Daily totals show the depth that a cell leaves, so its intensity "rests on its life", which is held.
    """
    if name.endswith("_mm_h") and is_daily(fit.observed):
        return say("rests on its life")
    name = "storms_per_hour" if name == "storms" else name.replace("minutes", "hours")
    if name in fit.held:
        return say("held")
    return say("at its limit") if name in PARAMETERS and not _is_inside(fit, name) else ""


def _is_inside(fit: MomentFit, name: str) -> bool:
    low, high = limits(fit.observed, name)
    return 1.01 * low < fit.values[name] < high / 1.01


def _left_out(stretches: Sequence[Array], step_hours: int, observed: Statistics) -> list[Statistics]:
    """The statistics without each block of years. One that cannot be had without it stays as it was."""
    found = []
    for block in np.array_split(np.arange(len(stretches)), min(len(stretches), _BLOCKS)):
        rest = measure([each for k, each in enumerate(stretches) if k not in block], step_hours)
        usable = {name: (np.abs(rest[name]) > 0) & (np.abs(seen) > 0) for name, seen in observed.items()}
        found.append({name: np.where(usable[name], rest[name], seen) for name, seen in observed.items()})
    return found


def chance_errors(observed: Statistics, stretches: Sequence[Array], step_hours: int, rng: Generator) -> Statistics:
    """Draws of the relative errors that the true values would have against a record as short as this one."""
    stretches = [each for each in stretches if np.isfinite(each).any()]
    if len(stretches) < FEWEST_YEARS:
        return {}
    without, found = _left_out(stretches, step_hours, observed), {}
    for name, seen in observed.items():
        error = np.sqrt((len(without) - 1) * np.var([each[name] for each in without], axis=0))
        usable = np.abs(seen) > 0
        draws = rng.standard_normal((_REPEATS, usable.sum()))
        found[name] = np.abs(draws * error[usable] / seen[usable]).ravel()
    return found


def estimates(fit: MomentFit, stretches: Sequence[Array], step_hours: int) -> dict[str, Estimate]:
    """Each block's estimate is one Gauss–Newton step from the fit. With too few years, the ends are NaN."""
    problem, free = fit.problem, [name for name in PARAMETERS if name not in fit.held]
    survival = float(problem.sites.survival.mean())
    whole = everyday(fit.values, float(fit.sites.scale.mean()), survival)
    stretches = [each for each in stretches if np.isfinite(each).any()]
    if len(stretches) < FEWEST_YEARS:
        return {name: Estimate(value, math.nan, math.nan) for name, value in whole.items()}

    def moved(steps: Array) -> dict[str, float]:
        values = fit.values | {name: fit.values[name] * math.exp(step) for name, step in zip(free, steps, strict=True)}
        return in_proportion(values, fit.held) | {"heavy_share": min(values["heavy_share"], 0.99)}

    base = weighted_misses(problem, fit.values)
    slopes = np.array([weighted_misses(problem, moved(step)) - base for step in _STEP * np.eye(len(free))]) / _STEP
    inside = [_is_inside(fit, name) for name in free]
    solve = np.linalg.solve(slopes @ slopes.T + np.diag(np.where(inside, PULL**2, 1.0)), slopes)
    rows = []
    for seen in _left_out(stretches, step_hours, fit.observed):
        change = seen["mean_1h"] / fit.observed["mean_1h"]
        # The chance of a barely wet day is kept as it was.
        wanted = {name: problem.observed[name] + (seen[name] - fit.observed[name]) for name in seen}
        wanted["dry_24h"] = np.where(problem.observed["dry_24h"] > 0, np.maximum(wanted["dry_24h"], 1e-3), 0)
        other = problem._replace(sites=replace(problem.sites, scale=change * problem.sites.scale), observed=wanted)
        steps = np.clip(solve @ (base - weighted_misses(other, fit.values)), -3, 3)
        rows.append(list(everyday(moved(steps), float((change * fit.sites.scale).mean()), survival).values()))
    return {
        name: Estimate(value, *np.exp(astuple(jackknife.interval(math.log(value), without))[1:]).tolist())
        for (name, value), without in zip(whole.items(), np.log(rows).T, strict=True)
    }

"""Fitting two types of cell to one month's statistics by weighted moments (eq. 4.1)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.optimize import least_squares

from engine.base.arrays import Array
from engine.cells.discs import moments
from engine.cells.discs.model import CellType, Sites, Storms, StormType
from engine.cells.discs.simulation import simulate_sites
from engine.cells.statistics import DRY_MM, Statistics

# Each parameter's start, which is also its value when it is held, and its bounds.
PARAMETERS = {
    "storms_per_hour": (0.0156, 1e-5, 0.2),
    "delay_hours": (5.4, 0.3, 100.0),
    "heavy_count": (1.2, 0.02, 30.0),
    "heavy_share": (0.3, 0.02, 0.98),
    "heavy_hours": (1 / 3, 0.05, 1.0),
    "heavy_radius_km": (6.6, 0.5, 300.0),
    "light_count": (2.7, 0.1, 60.0),
    "light_hours": (1 / 0.53, 1.0, 24.0),
    "light_radius_km": (22.6, 1.0, 1000.0),
    "evaporation_per_km": (0.3, 0.001, 3.0),
    "mean_factor": (1.0, 0.5, 2.0),
}
NEED_HOURS = ("heavy_count", "heavy_share", "heavy_hours", "heavy_radius_km", "light_hours")
NEED_PAIRS = ("heavy_radius_km", "light_radius_km")

_MEAN_WEIGHT = 100.0
_DAILY_PAIRS_WEIGHT = 4.0  # how far a day's rain spreads matters most for heavy-rain days
_USUAL_MISS, _LEAST_MISS = 0.15, 0.03  # relative errors: of a statistic with weight 1, and the least that is trusted
PULL = 0.01  # towards the start, in logarithms: it only settles what the statistics leave open
_LEAST_CORRELATION = 0.2  # errors are relative, but to no less than this in a correlation
_DAILY_DRY_WEIGHT = 16.0  # chance moves a variance of daily rain about four times as far as the share of dry days
_RAREST_DAYS, _LEAST_DAILY_KM = 0.02, 5.0
_SURVIVALS, _ROOM = np.geomspace(1e-3, 1, 350), 3.0  # those tried for a site, with so many times the cells
_ROUNDS, _CALIBRATION_DAYS = 4, 20_000


class Problem(NamedTuple):
    """What eq. 4.1 is summed over. The sites' scales are their means; `below_km` is their drop from the highest.

    Their own survival is multiplied by the one that follows from that drop.
    """

    sites: Sites
    below_km: Array
    observed: Statistics
    weights: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class MomentFit:
    """A month's model. `held` names the parameters that the data could not tell, and `fitted` matches `observed`."""

    values: dict[str, float]
    problem: Problem
    held: tuple[str, ...]
    observed: Statistics
    fitted: Statistics

    @cached_property
    def storms(self) -> Storms:
        """The model."""
        return build(self.values)

    @cached_property
    def sites(self) -> Sites:
        """The gauges, with their fitted scale and survival."""
        return _on_ground(self.problem, self.values)


def build(values: Mapping[str, float]) -> Storms:
    """A model whose mean is `mean_factor` mm an hour at scale 1, with `heavy_share` of it from heavy cells."""
    rate, cells = values["storms_per_hour"], []
    for kind, share in (("heavy", values["heavy_share"]), ("light", 1 - values["heavy_share"])):
        count, hours = values[f"{kind}_count"], values[f"{kind}_hours"]
        intensity = values["mean_factor"] * share / (rate * count * hours)
        cells.append(CellType(count, intensity, hours, values[f"{kind}_radius_km"]))
    return (StormType(rate, values["delay_hours"], tuple(cells)),)


def expected(storms: Storms, sites: Sites, name: str) -> Array:
    """The model's value of one of the `Statistics`. Its dry days have no rain at all."""
    kind, _, duration = name.rpartition("_")
    hours = int(duration.removesuffix("h"))
    if kind in ("mean", "dry"):
        return {"mean": moments.mean, "dry": moments.dry}[kind](storms, sites, hours)
    variance = moments.autocovariance(storms, sites, hours)
    if kind == "variance":
        return variance
    if kind == "lag1":
        return moments.autocovariance(storms, sites, hours, 1) / variance
    correlation = moments.covariance(storms, sites, hours) / np.sqrt(np.outer(variance, variance))
    return correlation[np.triu_indices(len(variance), 1)]


def is_daily(observed: Statistics) -> bool:
    """Whether these are the statistics of daily totals."""
    return "variance_1h" not in observed


def _yardstick(observed: Statistics, name: str) -> Array:
    """What a statistic's error is relative to."""
    seen = observed[name]
    if name.startswith(("lag", "cross")):
        return np.maximum(np.abs(seen), _LEAST_CORRELATION)
    if name == "dry_24h" and is_daily(observed):  # or a dry season could have twice its wet days at no cost
        return np.sqrt(np.maximum(seen * (1 - seen), _RAREST_DAYS))
    return seen


def misses(storms: Storms, sites: Sites, observed: Statistics) -> Statistics:
    """The relative errors whose squares eq. 4.1 sums. A value that is unknown or 0 has none."""
    terms = {}
    for name, seen in observed.items():
        scale = _yardstick(observed, name)
        usable = scale > 0
        terms[name] = (seen - expected(storms, sites, name))[usable] / scale[usable]
    return terms


def _on_ground(problem: Problem, values: Mapping[str, float]) -> Sites:
    """Where fewer cells survive, at the lower sites or by a site's own share, the scale makes up the mean."""
    survival = problem.sites.survival * np.exp(-values["evaporation_per_km"] * problem.below_km)
    return replace(problem.sites, scale=problem.sites.scale / survival, survival=survival)


def weighted_misses(problem: Problem, values: Mapping[str, float]) -> Array:
    """The terms whose squares eq. 4.1 sums."""
    found = misses(build(values), _on_ground(problem, values), problem.observed)
    return np.hstack([np.sqrt(problem.weights.get(name, 1)) * found[name] for name in sorted(found)])


def limits(observed: Statistics, name: str) -> tuple[float, float]:
    """A parameter's bounds. Days at gauges far apart cannot tell small cells from tiny ones, which come in millions."""
    _, low, high = PARAMETERS[name]
    return _LEAST_DAILY_KM if name == "light_radius_km" and is_daily(observed) else low, high


def in_proportion(values: dict[str, float], held: tuple[str, ...]) -> dict[str, float]:
    """If the heavy cells' number is held, it and their radius keep the Thames proportions to the light cells'."""
    if "heavy_count" not in held:
        return values
    return values | {
        f"heavy_{name}": PARAMETERS[f"heavy_{name}"][0] * (values[f"light_{name}"] / PARAMETERS[f"light_{name}"][0])
        for name in ("count", "radius_km")
    }


def minimise(problem: Problem, held: tuple[str, ...], start: Mapping[str, float] | None = None) -> dict[str, float]:
    """The parameters that make eq. 4.1 least. Those that are `held` stay as they start."""
    begun = dict(start or {name: row[0] for name, row in PARAMETERS.items()})
    free = [name for name in PARAMETERS if name not in held]
    centre, low, high = np.log([(PARAMETERS[name][0], *limits(problem.observed, name)) for name in free]).T

    def values(logs: Array) -> dict[str, float]:
        return in_proportion(begun | dict(zip(free, np.exp(logs).tolist(), strict=True)), held)

    def terms(logs: Array) -> Array:
        return np.append(weighted_misses(problem, values(logs)), PULL * (logs - centre))

    first = np.clip(np.log([begun[name] for name in free]), low, high)
    return values(least_squares(terms, first, bounds=(low, high), ftol=1e-4).x)


def _with_counts(values: Mapping[str, float], factor: float) -> dict[str, float]:
    return {name: value * factor if name.endswith("_count") else value for name, value in values.items()}


def _own_survival(problem: Problem, values: Mapping[str, float]) -> tuple[Sites, dict[str, float]]:
    """Each site with the survival that best suits its dry days and variances, and the values for a highest one of 1."""
    storms, nowhere = build(_with_counts(values, _ROOM)), np.zeros(1)
    trial = Sites(("",) * len(_SURVIVALS), nowhere, nowhere, 1 / _SURVIVALS, _SURVIVALS)
    loss = np.zeros((len(problem.sites.names), len(_SURVIVALS)))
    for name in (name for name in problem.observed if name.startswith(("dry", "variance"))):
        size = problem.sites.scale[:, None] ** 2 if name.startswith("variance") else 1
        miss = problem.observed[name][:, None] - size * expected(storms, trial, name)
        scale = _yardstick(problem.observed, name)
        loss[scale > 0] += problem.weights[name] * (miss[scale > 0] / scale[scale > 0, None]) ** 2
    best = _SURVIVALS[loss.argmin(axis=1)]
    return replace(problem.sites, survival=best / best.max()), _with_counts(values, _ROOM * best.max())


def _barely_wet(storms: Storms, sites: Sites, rng: Generator) -> Array:
    """By site, the chance of a day that the model wets but a gauge calls dry. It has no closed form."""
    days = simulate_sites(storms, replace(sites, x=0 * sites.x, y=0 * sites.y), _CALIBRATION_DAYS, rng, 24)
    return ((days > 0) & (days < DRY_MM)).mean(axis=1)


def fit_moments(sites: Sites, altitude: Array, observed: Statistics, rng: Generator) -> MomentFit:
    """Fit at sites whose scales are their mean hourly rain, and whose altitudes in metres may be NaN.

    Each later round compares dry days like with like. With hours, it weights a statistic by how closely the last could
    follow it. With days, it gives each site a survival of its own: over a region that daily gauges span, a dry place
    has fewer wet days rather than weaker ones.
    """
    daily, below_km = is_daily(observed), np.zeros(len(altitude))
    if daily:
        wet = np.maximum(1 - observed["dry_24h"], _SURVIVALS[0])
        sites = replace(sites, survival=wet / wet.max())
    elif np.isfinite(altitude).all():
        below_km = (altitude.max() - altitude) / 1000
    held = NEED_HOURS * daily + ("evaporation_per_km",) * (not below_km.any())
    held = tuple(dict.fromkeys(held + NEED_PAIRS * (not np.isfinite(observed["cross_correlation_24h"]).any())))
    # Pairs share their sites, so they count as the geometric mean of the number of pairs and the number of sites.
    weights = {name: (len(sites.names) / max(len(values), 1)) ** 0.5 for name, values in observed.items()}
    weights["cross_correlation_24h"] *= _DAILY_PAIRS_WEIGHT
    weights["dry_24h"] *= _DAILY_DRY_WEIGHT if daily else 1
    wanted, trust, values = observed, dict.fromkeys(weights, 1.0), dict[str, float]()
    for _ in range(_ROUNDS):
        used = {name: weights[name] * trust[name] for name in weights} | {"mean_1h": _MEAN_WEIGHT}
        if daily and values:
            sites, values = _own_survival(Problem(sites, below_km, wanted, used), values)
        problem = Problem(sites, below_km, wanted, used)
        values = minimise(problem, held, values)
        storms, ground = build(values), _on_ground(problem, values)
        barely_wet = _barely_wet(storms, ground, rng)
        wanted = observed | {"dry_24h": np.maximum(observed["dry_24h"] - barely_wet, 0)}
        for name, terms in () if daily else misses(storms, ground, wanted).items():
            trust[name] = _USUAL_MISS**2 / ((terms**2).sum() / max(len(terms), 1) + _LEAST_MISS**2)
    fitted = {name: expected(storms, ground, name) for name in observed}
    fitted["dry_24h"] = fitted["dry_24h"] + barely_wet
    return MomentFit(values, problem, held, observed, fitted)

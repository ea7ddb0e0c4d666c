"""Return levels put to the test on gauges that they were not fitted to, beside two usual methods."""

from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.progress import Progress, silent
from engine.compute.parallel import spread
from engine.extremes import baselines, cautions
from engine.extremes.fitting import fit_maxima, uses_terrain
from engine.extremes.levels import PERIODS
from engine.extremes.maxima import Maxima, duration_index, find_maxima
from engine.extremes.posterior import Posterior
from engine.extremes.priors import ExtremesPriors, chosen_priors
from engine.gauges.network import Network

MODEL = "spatial-gev"
DEFAULT_FOLDS = 4
_RESAMPLES = 1000


@dataclass(frozen=True)
class LevelScore:
    """How the levels of one return period did on the maxima of held-out gauges.

    Attributes
    ----------
    years
        The return period.
    pinball
        The mean pinball loss in mm, which the true level makes least.
    exceeded
        The share of maxima above the level. It should be 1/`years`.
    difference, difference_sd
        The loss less that of the spatial GEV, and the deviation of that when whole years are resampled.
    """

    years: int
    pinball: float
    exceeded: float
    difference: float
    difference_sd: float


@dataclass(frozen=True)
class ExtremesValidation:
    """Each method's `scores` by return period, on so many `gauges` and `gauge_years`, with the folds' `warnings`."""

    days: int
    folds: int
    gauges: int
    gauge_years: int
    scores: dict[str, tuple[LevelScore, ...]]
    unconverged_folds: int
    warnings: tuple[str, ...]


def _fold(maxima: Maxima, priors: ExtremesPriors, terrain: bool, seed: int, held: Array) -> tuple[Array, bool]:
    """The held-out gauges' levels by method, period and gauge; and whether the fit converged."""
    rest = maxima.only(np.setdiff1d(np.arange(len(maxima.stations)), held))
    fit, years = fit_maxima(rest, priors, terrain, 1, seed), np.array(PERIODS)
    north, east = maxima.stations.latitude[held], maxima.stations.longitude[held]
    ours = Posterior(fit, seed).levels(north, east, years, len(rest.rain))[0, -1]
    others = [method(rest.stations, rest.rain[-1], north, east, years) for method in baselines.METHODS.values()]
    return np.array([ours, *others]), fit.converged


def validate_extremes(
    network: Network,
    *,
    days: int = 1,
    folds: int = DEFAULT_FOLDS,
    calendar: bool = False,
    priors: Any = None,
    terrain: str = "auto",
    seed: int = 0,
    progress: Progress = silent,
) -> ExtremesValidation:
    """Hold out every `folds`-th gauge in turn, and score the levels predicted there against its yearly maxima.

    The methods are `"spatial-gev"`; `"idw"`, each gauge's own L-moment levels weighted by inverse squared distance;
    and `"index-flood"`, the kriged mean of the maxima times one regional growth curve. With `calendar`, the
    maxima are those of calendar years that are 90% complete, as many studies take them.
    """
    chosen, every = chosen_priors(priors), find_maxima(network, calendar=calendar, check=False)
    if reason := cautions.too_little(every):
        raise PluviscopeError(reason)
    kept = every.usable[every.lengths[every.usable] >= cautions.FEWEST_YEARS]
    maxima = replace(every, rain=every.rain[: duration_index(days) + 1]).only(kept)
    if len(kept) < 2:
        raise PluviscopeError(
            f"Validation holds gauges out, so it needs two or more with {cautions.FEWEST_YEARS} complete years."
        )
    if not isinstance(folds, Integral) or folds < 2:
        raise PluviscopeError(f"Give 2 or more folds; got {folds}.")
    groups = [np.arange(first, len(kept), folds) for first in range(min(folds, len(kept)))]
    work = partial(_fold, maxima, chosen, uses_terrain(maxima, terrain), seed)
    parts, converged = zip(*spread(work, groups, progress, "Fitting the folds"), strict=True)
    levels = np.concatenate(parts, axis=2)[..., np.argsort(np.concatenate(groups))]
    known, chance = np.isfinite(maxima.rain[-1]), 1 / np.array(PERIODS)[:, None, None]
    excess = np.nan_to_num(maxima.rain[-1] - levels[..., None])
    by_year, counts = np.maximum((1 - chance) * excess, -chance * excess).sum(axis=2), known.sum(axis=0)
    resampled = np.random.default_rng(seed).choice(np.flatnonzero(counts), (np.count_nonzero(counts), _RESAMPLES))
    apart = (by_year - by_year[0])[..., resampled].sum(axis=2) / counts[resampled].sum(axis=0)
    loss, exceeded = by_year.sum(axis=2) / known.sum(), (excess > 0).sum(axis=(2, 3)) / known.sum()
    table = np.stack([loss, exceeded, loss - loss[0], apart.std(axis=2)], axis=-1).tolist()
    scores = {
        name: tuple(LevelScore(years, *row) for years, row in zip(PERIODS, rows, strict=True))
        for name, rows in zip((MODEL, *baselines.METHODS), table, strict=True)
    }
    stuck = len(groups) - sum(converged)
    warnings = [f"The fit did not converge in {stuck} of the {len(groups)} folds."] * bool(stuck)
    warnings += cautions.of_the_source(maxima)
    return ExtremesValidation(days, len(groups), len(kept), int(known.sum()), scores, stuck, tuple(warnings))

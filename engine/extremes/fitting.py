"""Fitting the spatial GEV to a network."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, unknown_name
from engine.base.progress import Progress, silent, within
from engine.base.seeds import generator
from engine.base.wording import say
from engine.compute.parallel import spread
from engine.extremes import blocks, cautions
from engine.extremes.fields import SETTINGS
from engine.extremes.maxima import DURATIONS, Maxima, duration_index, find_maxima
from engine.extremes.priors import ExtremesPriors, chosen_priors
from engine.extremes.smoothing import SETTLED, Approximation, fit_block
from engine.gauges.network import Network, Stations
from engine.numerics.diagnostics import Diagnostics, diagnose
from engine.numerics.estimation import on_one_thread
from engine.spatial.relief import Term, make_relief, relief_design

TERRAIN_CHOICES = ("auto", "on", "off")
_FITTING = say("Fitting the maxima")
_DRAWS = 4, 500  # independent ones, in sets that are compared as chains are


@dataclass(frozen=True, eq=False)
class ExtremesFit:
    """A fitted spatial GEV of the wettest 1, 2, 3 and 5 days of a year, with all that prediction needs.

    Attributes
    ----------
    maxima, priors, seed
        What was fitted, and how.
    days
        The duration that is reported where none is named.
    terms
        Those of the terrain: height, and exposure. There are none if it is not used.
    home, members
        Each fitted gauge's block, and each block's gauges. Up to 220 gauges make one block.
    likelihoods
        By block and duration, the normal approximations of the gauges' likelihoods.
    posterior
        Independent draws of each field's `smooth_sd`, `local_sd` and `range_km`, by chain, draw, block, duration and
        field. Given those, the fields are normal, and are not stored.
    seconds
        How long the fit took.
    """

    maxima: Maxima
    priors: ExtremesPriors
    seed: int
    days: int
    terms: tuple[Term, ...]
    home: Array
    members: tuple[Array, ...]
    likelihoods: tuple[tuple[Approximation, ...], ...]
    posterior: Mapping[str, Array]
    seconds: float

    @cached_property
    def stations(self) -> Stations:
        """The gauges that had enough years to be fitted."""
        return self.maxima.stations.only(self.maxima.usable.tolist())

    @property
    def terrain(self) -> bool:
        """Whether the median follows the terrain."""
        return bool(self.terms)

    @cached_property
    def ceilings(self) -> Array:
        """By duration and fitted gauge, the rain in mm above which a maximum was censored."""
        found = np.empty((len(self.likelihoods[0]), len(self.home)))
        for block, (gauges, likelihoods) in enumerate(zip(self.members, self.likelihoods, strict=True)):
            own = self.home[gauges] == block
            found[:, gauges[own]] = [each.ceilings[own] for each in likelihoods]
        return found

    @cached_property
    def diagnostics(self) -> Diagnostics:
        """R-hat and effective sample sizes. A range has few values, and may rightly keep to one, so it is left out."""
        return diagnose({name: self.posterior[name] for name in SETTINGS[:2]})

    @property
    def last_step(self) -> float:
        """How far the last round of scoring moved any gauge's parameter, in posterior standard deviations."""
        return max(each.last_step for block in self.likelihoods for each in block)

    @property
    def converged(self) -> bool:
        """Whether the scoring has come to rest, and the draws pass the usual limits of R-hat and sample size."""
        return self.last_step < SETTLED and self.diagnostics.converged

    @cached_property
    def standing_warnings(self) -> tuple[str, ...]:
        """Those that bear on every place alike."""
        stuck = say(
            "The fit has not converged: its estimates were still moving. Do not quote its numbers. Look for a gauge "
            "whose maxima are unlike the others', or tighten the priors. The last step was {step:.2g} standard "
            "deviations (wanted: under {limit:g}), and R-hat {rhat:.3f}.",
            step=self.last_step,
            limit=SETTLED,
            rhat=self.diagnostics.max_rhat,
        )
        return (*[stuck] * (not self.converged), *cautions.of_the_source(self.maxima))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What must be shown beside a result for the whole network, such as a map."""
        return (*self.standing_warnings, *cautions.of_gauges(self.maxima, self.ceilings, None))

    @property
    def notes(self) -> tuple[str, ...]:
        """How the years were counted, which gauges were left out, and what every level assumes."""
        return (*cautions.of_the_method(self.maxima), *cautions.of_the_left_out(self.maxima))

    def site(self, block: int) -> blocks.Site:
        """A block's gauges."""
        return _site(self.stations, self.terms, self.members[block])


def _site(stations: Stations, terms: tuple[Term, ...], gauges: Array) -> blocks.Site:
    own = stations.only(gauges.tolist())
    return blocks.Site(own, relief_design(terms, own.latitude, own.longitude))


def _fit_case(
    priors: ExtremesPriors, case: tuple[blocks.Site, Array, Array, Array, Any]
) -> tuple[Approximation, Array]:
    site, rain, share, wild, seed = case
    found, weighed = fit_block(rain, share, wild, priors, site.own_trends(priors), site.stations.separation)
    rng = np.random.default_rng(seed)
    return found, np.stack([rng.choice(settings, _DRAWS, p=chance) for settings, chance in weighed], axis=2)


def uses_terrain(maxima: Maxima, terrain: str) -> bool:
    """`auto` uses it unless the rain is simulated. Its prior keeps the effect small where the gauges show none."""
    if terrain not in TERRAIN_CHOICES:
        raise unknown_name("choice of terrain", str(terrain), TERRAIN_CHOICES)
    return terrain == "on" or (terrain == "auto" and not maxima.source.simulated)


@on_one_thread
def fit_maxima(
    maxima: Maxima, priors: ExtremesPriors, terrain: bool, days: int, seed: int, progress: Progress = silent
) -> ExtremesFit:
    """Fit as many of the durations as the maxima hold."""
    began, rng = time.perf_counter(), generator(seed)
    if reason := cautions.too_little(maxima):
        raise PluviscopeError(reason)
    used = maxima.only(maxima.usable)
    stations, durations = used.stations, len(used.rain)
    terms, (home, members) = make_relief(stations) if terrain else (), blocks.split(stations)
    sites = [_site(stations, terms, gauges) for gauges in members]
    cases = [
        (site, rain[gauges], used.share[gauges], used.wild[gauges], rng.integers(2**63))
        for site, gauges in zip(sites, members, strict=True)
        for rain in used.rain
    ]
    found, draws = zip(*spread(partial(_fit_case, priors), cases, progress, _FITTING), strict=True)
    settings = np.stack(draws, axis=2).reshape(*_DRAWS, len(members), durations, -1, len(SETTINGS))
    likelihoods = tuple(found[first : first + durations] for first in range(0, len(found), durations))
    posterior, seconds = dict(zip(SETTINGS, np.moveaxis(settings, -1, 0), strict=True)), time.perf_counter() - began
    return ExtremesFit(maxima, priors, int(seed), days, terms, home, tuple(members), likelihoods, posterior, seconds)


def fit_extremes(
    network: Network,
    *,
    days: int = 1,
    priors: Any = None,
    terrain: str = "auto",
    seed: int = 0,
    progress: Progress = silent,
) -> ExtremesFit:
    """Fit a Bayesian spatial GEV to the wettest 1, 2, 3 and 5 days of each year. One gauge is enough.

    Parameters
    ----------
    network
        The gauges. With under five complete years at every one, the fit is refused.
    days
        The duration that predictions and maps report unless they are given another. All four are always fitted.
    priors
        `ExtremesPriors`, the preset `"default"` or `"gumbel"`, or a mapping of the values that differ from the default.
    terrain
        `"on"` or `"off"`: whether the levels follow the land's height and slope. `"auto"` is on for real data.
    progress
        Called with the fraction done and a few words. It may raise to stop the fit.
    """
    began, chosen, days = time.perf_counter(), chosen_priors(priors), DURATIONS[duration_index(days)]
    progress(0, say("Finding and checking each year's maxima"))
    maxima = find_maxima(network)
    rest = within(progress, 0.3, 1, _FITTING)
    fit = fit_maxima(maxima, chosen, uses_terrain(maxima, terrain), days, seed, rest)
    return replace(fit, seconds=time.perf_counter() - began)

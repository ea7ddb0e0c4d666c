"""Fitting a model to heavy-rain days."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from engine.base.arrays import Array, frozen, in_single_precision
from engine.base.errors import PluviscopeError, listing
from engine.base.progress import Progress, silent
from engine.base.seeds import check_seed
from engine.base.wording import say
from engine.compute.chains import sample
from engine.gauges.periods import Period
from engine.gauges.readings import Flag
from engine.heavy_rain.fitting.models import DEFAULT_MODEL, find_model, weighting_of
from engine.heavy_rain.observed import cautions
from engine.heavy_rain.observed.blending import Blend
from engine.heavy_rain.observed.events import ON, Events, check_fittable
from engine.heavy_rain.observed.interface import Interpolator, Predictor, Priors
from engine.heavy_rain.observed.terrain import of_a_height, of_heights, settle_terrain
from engine.numerics.diagnostics import MAX_RHAT, MIN_ESS, Diagnostics
from engine.numerics.mcmc import Sampling
from engine.spatial.neighbours import DISTANCE, Interpolation
from engine.spatial.places import Place

MOST_DENSE_GAUGES = 100
"""A larger network gets the sparse prior."""


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model, with all that prediction needs.

    Attributes
    ----------
    model, events, priors, sampling, seed
        What was fitted, and how.
    posterior
        Each parameter's draws. The first two axes are chain and draw.
    diagnostics
        R-hat and effective sample sizes.
    sweeps
        How many sweeps each chain made after its warm-up.
    seconds
        How long the sampling and its checks took, without the compilation of a first run.
    flags
        The quality flags of the readings, each with its station's id, or "" for the network. None if not checked.
    sparse
        Whether the spatial prior is the nearest-neighbour one.
    """

    model: str
    events: Events
    priors: Priors
    sampling: Sampling
    seed: int
    posterior: Mapping[str, Array]
    diagnostics: Diagnostics
    sweeps: int
    seconds: float
    flags: tuple[tuple[str, Flag], ...] | None = None
    sparse: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "posterior", {name: frozen(draws) for name, draws in self.posterior.items()})

    def __getstate__(self) -> dict[str, Any]:
        """The blend is large and soon made again, so it does not go to a worker."""
        return {name: value for name, value in vars(self).items() if name != "_blend"}

    @cached_property
    def predictor(self) -> Predictor:
        """The model's own machinery, built once."""
        return find_model(self.model).predictor(self.events, self.posterior, self.sparse)

    @cached_property
    def _blend(self) -> Blend:
        return Blend(self.events, self.predictor, find_model(self.model).quantities(self.events))

    def by_distance(self, interpolation: Interpolation) -> bool:
        """Whether the radius and the power act."""
        return weighting_of(self.model, interpolation) == DISTANCE

    def blends(self, interpolation: Interpolation) -> bool:
        """Whether a place takes the gauges' own fitted values, so that its terrain and its covariates do nothing."""
        return self.by_distance(interpolation) and not find_model(self.model).borrows

    def interpolator(self, interpolation: Interpolation) -> Interpolator:
        """What carries the fit to other places under these weights."""
        return self._blend if self.blends(interpolation) else self.predictor

    def weights(self, interpolation: Interpolation, latitude: Array, longitude: Array) -> Array:
        """What the `interpolator` is given, by place and gauge. One that kriges by itself takes no heed of it."""
        stations = self.events.stations
        if self.by_distance(interpolation):
            return interpolation.weights(stations, stations.distances_from(latitude, longitude))
        if find_model(self.model).borrows:
            return self.predictor.lenders(latitude, longitude)
        return np.broadcast_to(1 / len(stations), (len(latitude), len(stations)))

    @property
    def station_means(self) -> dict[str, Array]:
        """The posterior mean of each parameter that has a value at every gauge."""
        dimensions = find_model(self.model).dimensions
        return {
            name: self.posterior[name].mean(axis=(0, 1)) for name in self.posterior if dimensions[name] == ("station",)
        }

    @cached_property
    def _of_the_record(self) -> tuple[str, ...]:
        seasonless = () if find_model(self.model).has_seasons else cautions.of_seasonal_gauges(self.events)
        return (*self.convergence_warnings, *cautions.of_the_record(self.events), *seasonless)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What must be shown beside any result of this fit."""
        return (*self._of_the_record, *cautions.of_the_readings(self.events, near=()))

    def warnings_for(self, period: Period, place: Place | None = None) -> tuple[str, ...]:
        """The same and more, for a count in one period: at a place, or else all over the map."""
        seasonless = () if find_model(self.model).has_seasons else cautions.of_a_season(self.events, period.season)
        return (*self._of_the_record, *cautions.of_a_count(self.events, period, place), *seasonless)

    def height_warnings(self, latitude: float, longitude: float, interpolation: Interpolation) -> list[str]:
        """What must be said of a place that lies far above or below the gauges."""
        if not find_model(self.model).takes_covariates:
            return []
        return of_a_height(self.events, latitude, longitude, not self.blends(interpolation))

    def map_warnings(self, latitude: Array, longitude: Array, interpolation: Interpolation) -> list[str]:
        """The same for the cells of a map or of some regions."""
        if not find_model(self.model).takes_covariates:
            return []
        return of_heights(self.events, latitude, longitude, not self.blends(interpolation))

    @property
    def convergence_warnings(self) -> tuple[str, ...]:
        """Those of the `warnings` that are about the sampling."""
        found = self.diagnostics
        if found.converged:
            return ()
        return (
            say(
                "The fit has not converged: it stopped at its limit of {draws:,} draws a chain with R-hat {rhat:.3f} "
                "(wanted: {most:g} or less) and {ess:.0f} effective draws (wanted: {least:d} or more), held back by "
                "{names:list}. Do not quote its numbers. Try tighter priors, a lower threshold or more draws.",
                draws=self.sweeps,
                rhat=found.max_rhat,
                most=MAX_RHAT,
                ess=found.min_ess,
                least=MIN_ESS,
                names=listing(found.stragglers),
            ),
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader left out, and what the model makes of this network."""
        events, notes = self.events, find_model(self.model).notes(self.events, self.priors)
        if dry := [name for name, count in zip(events.stations.names, events.counts, strict=True) if not count]:
            notes += (
                say(
                    "No day reached {threshold:g mm} at {gauges:list}. That is fitted as observed; "
                    "if the gauge was out of order, leave its days empty.",
                    threshold=events.threshold,
                    gauges=listing(dry),
                ),
            )
        return (*(note for note in events.notes if note not in events.source.caveats), *notes)


def takes_sparse_prior(events: Events, sparse: bool | None = None) -> bool:
    """The choice that was given, or else the one that suits the size of the network."""
    return len(events.stations) > MOST_DENSE_GAUGES if sparse is None else bool(sparse)


def fit_model(
    events: Events,
    model: str = DEFAULT_MODEL,
    *,
    priors: Any = None,
    sampling: Sampling | None = None,
    sparse: bool | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Fit:
    """Sample a model's posterior. The same arguments give the same draws.

    Parameters
    ----------
    events
        From `find_events`, perhaps through `with_covariates` and `with_terrain`.
    model
        `"regional"`, `"hawkes"`, `"seasonal-poisson"` or `"poisson"`.
    priors
        The model's priors, a preset's name, or a mapping of the values that differ from the default. The paper's
        models default to its priors, or to the cautious ones for a network too small or narrow to pin them down.
    sampling
        The length of the run, and the limit of its extension.
    sparse
        Whether to tie each gauge only to its nearest neighbours. By default, that is done above 100 gauges.
    progress
        Called several times a second with the fraction done and a few words. It may raise to stop the fit.
    """
    chosen, sampling = find_model(model), sampling or Sampling()
    check_fittable(events)
    check_seed(seed)
    if events.covariate_names and not chosen.takes_covariates:
        raise PluviscopeError(f"The model '{model}' takes no covariates. Leave them out, or choose 'regional'.")
    if events.terrain == ON and not chosen.takes_covariates:
        raise PluviscopeError(f"The model '{model}' takes no terrain. Leave it on auto, or choose 'regional'.")
    events = settle_terrain(events) if chosen.takes_covariates else replace(events, relief=())
    priors, sparse = chosen.priors(events, priors), takes_sparse_prior(events, sparse)
    ready = chosen.is_compiled(sparse)
    progress(0, say("Starting the chains") if ready else say("Compiling the sampler (once only, under a minute)"))
    draws, diagnostics, sweeps, seconds = sample(
        partial(chosen.sampler, events, priors, sparse), sampling, seed, progress
    )
    posterior = {name: in_single_precision(draws.pop(name)) for name in list(draws)}
    return Fit(model, events, priors, sampling, int(seed), posterior, diagnostics, sweeps, seconds, sparse=sparse)

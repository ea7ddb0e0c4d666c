"""The paper's three models behind the common interface. The sampler, and so numba, loads only when a fit starts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.wording import say
from engine.gauges.network import Stations
from engine.gauges.periods import per_year
from engine.geography.geometry import KM_PER_DEGREE
from engine.heavy_rain.hawkes.marginals import FORMS, marginal
from engine.heavy_rain.hawkes.predictor import HawkesPredictor
from engine.heavy_rain.hawkes.priors import PRESETS, PROCESSES, WAVE, HawkesPriors
from engine.heavy_rain.observed.events import Events
from engine.numerics.marginals import Marginal, PriorForm
from engine.numerics.mcmc import Sampler
from engine.numerics.prior_values import resolve_priors
from engine.spatial.kriging import trend_design
from engine.spatial.neighbours import reach_km
from engine.spatial.quantities import Quantity

_FEWEST_SITES = 8  # three go to the trend; with under five to spare, the posterior of σ² has no useful upper tail
_LEAST_WIDTH = 0.15  # the gauges' spread across their narrowest direction, as a share of the map's reach
_QUANTITIES = {
    "excitation": Quantity(
        say("Excitation α"), say("per day"), "day-1", say("How much one heavy day raises the rate just after it.")
    ),
    "memory": Quantity(say("Memory 1/β"), say("days"), "day", say("How long a heavy day keeps the rate raised.")),
    "triggered_share": Quantity(
        say("Triggered share α/β"),
        say("share of heavy days"),
        "1",
        say("The share of heavy days that follow from earlier ones."),
    ),
    "background": Quantity(
        say("Background rate"),
        say("days a year"),
        "year-1",
        say("The rate of heavy days that follow from no earlier one."),
    ),
}
_MEANINGS = {
    "gamma": say("γ, the scale of the background"),
    "eta": say("η, its shape: above 1 it rises with time"),
    "alpha": say("α, the rate that a heavy day adds, per day"),
    "beta": say("β, how fast that fades, per day"),
    "tau": say("τ, the mean of β over its ceiling"),
    **{
        f"{name}_{part}": words
        for name, symbol in zip(PROCESSES, "γηα", strict=True)
        for part, words in (
            ("trend", say("Ψ, the plane of log {symbol}", symbol=symbol)),
            ("variance", say("σ² of log {symbol}", symbol=symbol)),
            ("decay", say("φ, per km, of log {symbol}", symbol=symbol)),
        )
    },
    "amplitude": say("δ, the wave's height in days"),
    "phase": say("θ, its phase"),
    "frequency": say("f, its cycles a day"),
}


def _is_thin(stations: Stations) -> bool:
    """Whether the gauges are too few, or too nearly in line, to pin down a trend and a variance by themselves."""
    sites = np.unique(trend_design(stations, stations.latitude, stations.longitude)[:, 1:].round(3), axis=0)
    if len(sites) < _FEWEST_SITES:
        return True
    width = np.sqrt(max(np.linalg.eigvalsh(np.cov(sites.T))[0], 0)) * KM_PER_DEGREE
    return bool(width < _LEAST_WIDTH * reach_km(stations))


class Hawkes:
    """λ(t) = γηt^(η−1) + Σ α·exp(−β(t − tₖ)), with Gaussian processes on log γ, log η and log α."""

    title = say("Clustering (Weibull–Hawkes)")
    simulation_caveat = say(
        "This model has no seasons: it takes the rainy season for clustering. Left to itself it spreads heavy days "
        "evenly over the calendar, and its years differ far more than real ones."
    )
    summary = say(
        "Each heavy day makes more of them likelier for a while. It has no seasons. This is the paper's model A."
    )
    parts = (say("background"), say("excitation"))
    borrows = True
    takes_covariates = False
    has_seasons = False
    added_later: tuple[str, ...] = ()
    presets: Mapping[str, tuple[Any, str]] = {
        "paper": (PRESETS["paper"], say("Morales et al. (2026): all but flat.")),
        "cautious": (PRESETS["cautious"], say("Weakly informative: for few gauges or rare events.")),
        "short-memory": (PRESETS["short-memory"], say("Cautious, and holds the memory 1/β near two days.")),
    }
    prior_forms: Mapping[str, PriorForm] = FORMS
    dimensions: Mapping[str, tuple[str, ...]] = {
        **dict.fromkeys((*PROCESSES, "beta"), ("station",)),
        "tau": (),
        **{f"{name}_trend": ("term",) for name in PROCESSES},
        **{f"{name}_{part}": () for name in PROCESSES for part in ("variance", "decay")},
    }

    meanings: Mapping[str, str] = _MEANINGS

    def parameters(self, events: Events) -> list[str]:
        return list(self.dimensions)

    def coordinates(self, events: Events) -> Mapping[str, Sequence[Any]]:
        return {"term": ("intercept", "north", "east")}

    def quantities(self, events: Events) -> Mapping[str, Quantity]:
        unit = say("days {when:words}", when=per_year(events.months.covered()))
        return {**_QUANTITIES, "background": replace(_QUANTITIES["background"], unit=unit)}

    def priors(self, events: Events, given: Any) -> HawkesPriors:
        usual = "cautious" if _is_thin(events.stations) else "paper"
        priors: HawkesPriors = resolve_priors(usual if given is None else given, HawkesPriors, PRESETS)
        return priors

    def marginal(self, name: str, priors: HawkesPriors, posterior: Mapping[str, Array] | None) -> Marginal:
        return marginal(name, priors, posterior)

    def sampler(self, events: Events, priors: HawkesPriors, sparse: bool, generators: Sequence[Generator]) -> Sampler:
        from engine.heavy_rain.hawkes.likelihood import records
        from engine.heavy_rain.hawkes.sampler import HawkesSampler
        from engine.heavy_rain.hawkes.sparse.sampler import SparseHawkesSampler
        from engine.heavy_rain.hawkes.target import make_target

        target = make_target(records(events), events.stations, priors, "alpha" in self.dimensions, sparse)
        seasonal = "amplitude" in self.dimensions
        if sparse:
            return SparseHawkesSampler(target, events.stations.separation, generators, seasonal)
        return HawkesSampler(target, generators, seasonal)

    def is_compiled(self, sparse: bool) -> bool:
        from engine.heavy_rain.hawkes import sampler
        from engine.heavy_rain.hawkes.sparse import density

        return density.is_compiled() if sparse else sampler.is_compiled("amplitude" in self.dimensions)

    def predictor(self, events: Events, posterior: Mapping[str, Array], sparse: bool) -> HawkesPredictor:
        return HawkesPredictor(events, posterior, sparse)

    def notes(self, events: Events, priors: HawkesPriors) -> tuple[str, ...]:
        if not _is_thin(events.stations):
            return ()
        thin = say("These gauges are too few, or too nearly in line, to show how rain changes across the map.")
        if priors == PRESETS["cautious"]:
            leaning = say("The cautious priors are used, and away from the gauges the results lean on them.")
        else:
            leaning = say("Away from them the results lean on the priors; the cautious ones are made for this.")
        return (f"{thin} {leaning}",)


class Poisson(Hawkes):
    """Model C: the background alone."""

    title = say("Steady rate (Poisson)")
    summary = say(
        "Heavy days come at a rate that changes only slowly, with no seasons and no clustering. "
        "This is the paper's model C."
    )
    simulation_caveat = say(
        "This model has no seasons, no clustering and no wet or dry years, so its records are too even."
    )
    parts = (say("rate"), "")
    borrows = False
    presets: Mapping[str, tuple[Any, str]] = {name: Hawkes.presets[name] for name in ("paper", "cautious")}
    prior_forms: Mapping[str, PriorForm] = {
        name: form for name, form in FORMS.items() if form.group in ("gamma", "eta")
    }
    dimensions: Mapping[str, tuple[str, ...]] = {
        name: dimensions for name, dimensions in Hawkes.dimensions.items() if name.startswith(("gamma", "eta"))
    }

    def quantities(self, events: Events) -> Mapping[str, Quantity]:
        return {}


class SeasonalPoisson(Poisson):
    """Model B: the background, and one cosine that all gauges share."""

    title = say("Yearly wave (seasonal Poisson)")
    summary = say("The steady rate, plus one yearly wave that all gauges share. This is the paper's model B.")
    simulation_caveat = say(
        "This model has one wave for all gauges, which makes their rates too alike and their seasons too weak. "
        "It has no clustering and no wet or dry years."
    )
    dimensions: Mapping[str, tuple[str, ...]] = {**Poisson.dimensions, **dict.fromkeys(WAVE, ())}

"""The chains of the regional model. The warm-up also moves the point at which the likelihood is linearised."""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.weather import Algebra, DenseAlgebra
from engine.heavy_rain.regional.excitation import Excitation
from engine.heavy_rain.regional.gibbs import Layout, State, sweep
from engine.heavy_rain.regional.priors import RegionalPriors
from engine.heavy_rain.regional.terms import SEASONAL, Terms, by_day, log_odds, make_terms
from engine.heavy_rain.regional.working import Working, bounded_chance, linearise, rough_chance, without_overshoot
from engine.numerics.mcmc import Sweeper

_LEVEL_MEAN, _LEVEL_SD, _SEASON_SD = -3.0, 3.0, 1.5


def make_layout(events: Events, terms: Terms, priors: RegionalPriors, sparse: bool = False) -> Layout:
    """A field's slope per degree has its spread for a prior deviation. Site terms act on the level and the seasons."""
    kinds = {
        "level": (_LEVEL_SD, priors.level_spread, priors.site_sd),
        **dict.fromkeys(SEASONAL, (_SEASON_SD, priors.season_spread, priors.site_sd / 4)),
        "trend": (priors.trend_sd, priors.change_spread, 1e-3),
        "series": (priors.series_sd, priors.change_spread, 1e-3),
    }
    rows, sites = [kinds[name] for name in terms.fields], terms.design.shape[1] - 3
    variance = np.array([[overall, spread, spread, *[site] * sites] for overall, spread, site in rows]) ** 2
    mean = np.zeros_like(variance)
    mean[0, 0] = _LEVEL_MEAN
    dense = slice(0 if sparse else None)
    return Layout(
        np.array(events.stations.separation[dense, dense]),
        np.ascontiguousarray(terms.design),
        mean,
        variance,
        np.array([(terms.design[dense] * row) @ terms.design[dense].T for row in variance]),
        np.log([[spread, spread / 2, priors.range_km] for _, spread, _ in rows]),
        math.log(priors.year_spread),
    )


class Chain(NamedTuple):
    """One chain, with its random numbers. Only the sparse moves have a step, one for each field."""

    state: State
    log_step: Array
    rng: Generator


def empty_trace(state: State, sweeps: int) -> State:
    """Room for some sweeps."""
    return State(*(np.empty((sweeps, *values.shape)) for values in state))


def settled(trace: dict[str, Array]) -> State:
    """The mean of the later part of a window of the warm-up."""
    return State(*(trace[name][:, trace[name].shape[1] // 3 :].mean(axis=(0, 1)) for name in State._fields))


class RegionalChains:
    """What the dense and the sparse sampler share, in the form that `engine.compute.chains` runs."""

    def __init__(self, events: Events, priors: RegionalPriors, generators: Sequence[Generator], sparse: bool) -> None:
        self._events, self._priors, self._terms = events, priors, make_terms(events)
        self._layout = make_layout(events, self._terms, priors, sparse)
        self._expand_at(rough_chance(events, self._terms))
        log_step = np.full(len(self._terms.fields), math.log(0.3))
        self.chains = [Chain(self._scattered_start(rng), log_step, *rng.spawn(1)) for rng in generators]
        self._for_excitation = generators[0].spawn(1)[0]

    def _expand_at(self, chance: Array) -> None:
        self._chance = chance

    def _weather_algebra(self) -> Algebra:
        return DenseAlgebra(self._events.stations.separation)

    @cached_property
    def _excitation(self) -> Excitation:
        """It stands apart from the chains, and is first needed once the warm-up has settled the chances."""
        chance = by_day(self._chance, self._events.months)
        return Excitation(self._events, chance, self._priors, self._weather_algebra())

    def _scattered_start(self, rng: Generator) -> State:
        layout = self._layout
        plane = layout.plane_mean + 0.1 * rng.standard_normal(layout.plane_mean.shape)
        covariance = layout.covariance_centre + rng.standard_normal(layout.covariance_centre.shape)
        field, shared = plane @ layout.design.T, np.zeros(self._terms.years + 12)
        return State(field, np.zeros_like(field), plane, covariance, shared, rng.normal(layout.year_centre, 1, 1))

    def adapt(self, trace: dict[str, Array]) -> None:
        """Linearise again, where a window of the warm-up has settled."""
        mean = settled(trace)
        odds = log_odds(self._terms, self._events.months, mean.field.T, mean.shared[:-12], mean.shared[-12:])
        self._expand_at(without_overshoot(self._events, self._chance, bounded_chance(odds)))

    def parameters(self, trace: dict[str, Array]) -> dict[str, Array]:
        """The model's parameters, by chain and draw."""
        spread, nugget, range_km = np.exp(np.moveaxis(trace["covariance"], -1, 0))
        return {
            **{name: trace["field"][:, :, k] for k, name in enumerate(self._terms.fields)},
            **self._excitation.draw(spread.shape[:2], self._for_excitation),
            "year_spread": np.exp(trace["log_year_spread"][..., 0]),
            "year_effect": trace["shared"][..., :-12],
            "month_effect": trace["shared"][..., -12:],
            "plane": trace["plane"],
            "smooth": trace["smooth"],
            "smooth_spread": spread,
            "nugget_spread": nugget,
            "range_km": range_km,
        }


def _sweeps(layout: Layout, working: Working, chain: Chain, sweeps: int, tuning: float) -> dict[str, Array]:
    trace = empty_trace(chain.state, sweeps)
    sweep(layout, working, chain.state, chain.rng, trace)
    return trace._asdict()


class RegionalSampler(RegionalChains):
    """Gibbs steps under the dense prior."""

    def __init__(self, events: Events, priors: RegionalPriors, generators: Sequence[Generator]) -> None:
        super().__init__(events, priors, generators, sparse=False)

    def _expand_at(self, chance: Array) -> None:
        super()._expand_at(chance)
        self._working = linearise(self._events, self._terms, chance)

    @property
    def sweeper(self) -> Sweeper:
        return partial(_sweeps, self._layout, self._working)

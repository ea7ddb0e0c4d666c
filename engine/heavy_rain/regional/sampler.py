"""The chains of the regional model. The warm-up also moves the point at which the likelihood is linearised."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from engine.arrays import Array
from engine.heavy_rain.events import Events
from engine.heavy_rain.regional.excitation import Excitation
from engine.heavy_rain.regional.gibbs import Layout, State, sweep
from engine.heavy_rain.regional.priors import RegionalPriors
from engine.heavy_rain.regional.terms import SEASONAL, Terms, by_day, log_odds, make_terms
from engine.heavy_rain.regional.working import bounded_chance, linearise, rough_chance

_LEVEL_MEAN, _LEVEL_SD, _SEASON_SD = -3.0, 3.0, 1.5


def make_layout(events: Events, terms: Terms, priors: RegionalPriors) -> Layout:
    """A field's slope per degree has its spread for a prior deviation. Site covariates act on level and seasons."""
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
    return Layout(
        np.array(events.stations.separation),
        np.ascontiguousarray(terms.design),
        mean,
        variance,
        np.array([(terms.design * row) @ terms.design.T for row in variance]),
        np.log([[spread, spread / 2, priors.range_km] for _, spread, _ in rows]),
        math.log(priors.year_spread),
    )


class RegionalSampler:
    """Chains in the form that `engine.heavy_rain.mcmc` runs."""

    def __init__(self, events: Events, priors: RegionalPriors, generators: Sequence[Generator]) -> None:
        self._events, self._priors, self._terms = events, priors, make_terms(events)
        self._generators = [rng.spawn(2) for rng in generators]
        self._layout = make_layout(events, self._terms, priors)
        self._expand_at(rough_chance(events, self._terms))
        self._states = [self._scattered_start(rng) for rng in generators]

    def _expand_at(self, chance: Array) -> None:
        self._working = linearise(self._events, self._terms, chance)
        self._excitation = Excitation(self._events, by_day(chance, self._events.months), self._priors)

    def _scattered_start(self, rng: Generator) -> State:
        layout = self._layout
        plane = layout.plane_mean + 0.1 * rng.standard_normal(layout.plane_mean.shape)
        covariance = layout.covariance_centre + rng.standard_normal(layout.covariance_centre.shape)
        field, shared = plane @ layout.design.T, np.zeros(self._terms.years + 12)
        return State(field, np.zeros_like(field), plane, covariance, shared, rng.normal(layout.year_centre, 1, 1))

    def advance(self, chain: int, sweeps: int, tuning: float) -> dict[str, Array]:
        """Move one chain on. Different chains may be moved at the same time."""
        state, (for_fields, for_excitation) = self._states[chain], self._generators[chain]
        trace = State(*(np.empty((sweeps, *values.shape)) for values in state))
        sweep(self._layout, self._working, state, for_fields, trace)
        return {**trace._asdict(), "excitation": self._excitation.draw(sweeps, for_excitation)}

    def adapt(self, trace: dict[str, Array]) -> None:
        """Linearise again, at the mean of the later part of a window of the warm-up."""
        field, shared = (trace[name][:, trace[name].shape[1] // 3 :].mean(axis=(0, 1)) for name in ("field", "shared"))
        self._expand_at(bounded_chance(log_odds(self._terms, self._events.months, field.T, shared[:-12], shared[-12:])))

    def parameters(self, trace: dict[str, Array]) -> dict[str, Array]:
        """The model's parameters, by chain and draw."""
        spread, nugget, range_km = np.exp(np.moveaxis(trace["covariance"], -1, 0))
        return {
            **{name: trace["field"][:, :, k] for k, name in enumerate(self._terms.fields)},
            "excitation": trace["excitation"][..., 0],
            "memory": trace["excitation"][..., 1],
            "year_spread": np.exp(trace["log_year_spread"][..., 0]),
            "year_effect": trace["shared"][..., :-12],
            "month_effect": trace["shared"][..., -12:],
            "plane": trace["plane"],
            "smooth": trace["smooth"],
            "smooth_spread": spread,
            "nugget_spread": nugget,
            "range_km": range_km,
        }

"""A fitted model of the paper's at a place: its reconstructed record, and records simulated freely."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.estimate import Estimate
from engine.base.progress import Progress
from engine.base.wording import say
from engine.gauges.periods import Period
from engine.heavy_rain.hawkes.lending import Lending
from engine.heavy_rain.hawkes.local import Local, LocalParameters, with_no_excitation
from engine.heavy_rain.hawkes.memory import Memory
from engine.heavy_rain.hawkes.surface import HawkesSurface
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.history import filled_history
from engine.heavy_rain.observed.interface import GaugeDraws, PlaceDraws, Record, Sites
from engine.spatial.neighbours import gauge_at, picked

_PLACE_DRAWS, _SURFACE_DRAWS, _BLENDED_DRAWS = 1000, 500, 64
_BACKGROUND_KNOTS = 50
_UNLIKE_MEMORY = 2.0  # the ratio of the neighbours' own memory to the network's at which the user is told


def _background(local: Local, edges: Array) -> Array:
    """The integral of the background between `edges`, by draw; never more than one event a day."""
    with np.errstate(divide="ignore"):
        so_far = np.exp(local.log_gamma + np.exp(local.log_eta) * np.log(edges))
    return np.minimum(np.diff(so_far), np.diff(edges))


def _blended_days(by_gauge: Array, weights: Array, _monthly: Array) -> tuple[Array, Array]:
    return weights @ by_gauge, np.zeros(by_gauge.shape[1])


class HawkesPredictor:
    """Section 4.3 of the paper, with the mean over the neighbours taken exactly."""

    def __init__(self, events: Events, posterior: Mapping[str, Array], sparse: bool) -> None:
        self._excites, self._sparse = "alpha" in posterior, sparse
        posterior = posterior if self._excites else with_no_excitation(posterior)
        self._events, self._posterior = events, posterior
        self._history = filled_history(events)
        self._parameters = LocalParameters(events, posterior, _PLACE_DRAWS, sparse)

    @cached_property
    def _mean_wave(self) -> Array:
        return self._parameters.wave(np.arange(self._events.months.length + 1)).mean(axis=0)

    @cached_property
    def _memory(self) -> Memory:
        return Memory(self._history, self._events.months, self._parameters.beta)

    @cached_property
    def _for_surfaces(self) -> tuple[LocalParameters, Memory]:
        parameters = LocalParameters(self._events, self._posterior, _SURFACE_DRAWS, self._sparse)
        return parameters, Memory(self._history, self._events.months, parameters.beta)

    def _local(self, site: Sites, rng: Generator) -> tuple[Local, int | None]:
        """The parameters at a place, and the gauge that stands there alone, if one does."""
        if (gauge := gauge_at(self._events.stations, site.latitude, site.longitude)) is not None:
            return self._parameters.at_gauge(gauge), gauge
        return self._parameters.between_gauges(site.latitude, site.longitude, self._parameters.deviates(rng)), None

    @cached_property
    def _lending(self) -> Lending:
        return Lending(self._events)

    def lenders(self, latitude: Array, longitude: Array) -> Array:
        """Models B and C take no events from any gauge."""
        if not self._excites:
            return np.zeros((len(latitude), len(self._events.stations)))
        return self._lending.weights(latitude, longitude)

    def at_gauges(self) -> GaugeDraws:
        """A few draws of each gauge's background, scaled to the mean of them all."""
        kept, daily = [], []
        for local in map(self._parameters.at_gauge, range(len(self._events.stations))):
            draws = self._monthly_background(local)
            some = draws[:: max(len(draws) // _BLENDED_DRAWS, 1)]
            kept.append((some * draws.mean(axis=0) / np.maximum(some.mean(axis=0), 1e-300)).astype(np.float32))
            daily.append(self._daily_background(local).astype(np.float32))
        by_gauge = np.array(daily)
        return GaugeDraws(np.stack(kept, axis=1), {}, 1.0, partial(_blended_days, by_gauge))

    def next_day_chance(self, gauge: int) -> Array:
        local, days = self._parameters.at_gauge(gauge), np.arange(self._events.months.length + 1)
        some = slice(None, None, 10)
        background = _background(Local(*(values[some] for values in local)), days) + self._parameters.wave(days)[some]
        memory = Memory(self._history[[gauge]], self._events.months, local.beta)
        return np.clip(background.mean(axis=0) + memory.mean_excitation(np.ones(1), local.alpha[:, 0]), 0, 1)

    @cached_property
    def _monthly_wave(self) -> Array:
        return self._parameters.wave(self._events.months.edges)

    def _monthly_background(self, local: Local) -> Array:
        return np.maximum(_background(local, self._events.months.edges) + self._monthly_wave, 0)

    def _daily_background(self, local: Local) -> Array:
        """The mean is nearly straight on log–log axes, so a few days are enough to draw it."""
        length = self._events.months.length
        knots = np.unique(np.geomspace(1, length, _BACKGROUND_KNOTS).round())
        at_knots = _background(local, np.column_stack([knots - 1, knots]).ravel())[:, ::2].mean(axis=0)
        daily = np.exp(np.interp(np.log(np.arange(length) + 0.5), np.log(knots - 0.5), np.log(at_knots)))
        return np.maximum(daily + self._mean_wave, 0)

    def _histories(self, local: Local, gauge: int | None, weights: Array) -> tuple[Memory, Array]:
        """The histories that a place remembers, and their weights. At a gauge, that is its own."""
        if gauge is None:
            return self._memory, weights
        return Memory(self._history[[gauge]], self._events.months, local.beta), np.ones(1)

    @staticmethod
    def _record(background: Array, local: Local, memory: Memory, weights: Array, turns: Array) -> Record:
        mixed, own = memory.mixed(weights), memory.picked(picked(weights, turns))
        return Record(background + local.alpha * mixed, background + local.alpha * own, 1.0)

    def records(self, sites: Sites, weights: Array, rng: Generator) -> Iterator[Record | None]:
        parameters = self._parameters
        kriged = parameters.between_gauges(sites.latitude, sites.longitude, parameters.deviates(rng))
        turns = rng.random((2, len(kriged.beta)))[1]  # the same as in `place`
        for k, row in enumerate(weights):
            gauge = gauge_at(self._events.stations, sites.latitude[k], sites.longitude[k])
            between = Local(kriged.log_gamma[:, [k]], kriged.log_eta[:, [k]], kriged.alpha[:, [k]], kriged.beta)
            local = between if gauge is None else parameters.at_gauge(gauge)
            background = self._monthly_background(local)
            if parameters.is_vague(local)[0]:
                yield None
            elif self._excites:
                yield self._record(background, local, *self._histories(local, gauge, row), turns)
            else:
                yield Record(background, background, 1.0)

    def place(self, site: Sites, weights: Array, rng: Generator) -> PlaceDraws:
        months, parameters = self._events.months, self._parameters
        local, gauge = self._local(site, rng)
        weights = weights if self._excites else np.full(len(weights), 1 / len(weights))  # any will do where α is 0
        draws, usual_memory = len(local.beta), float(parameters.memory(weights))
        for_memory, for_events = rng.random((2, draws))
        lenders = picked(parameters.memory_shares(weights), for_memory)
        own_beta = parameters.draws["beta"][np.arange(draws), lenders] if gauge is None else local.beta
        (memory, weights), background = self._histories(local, gauge, weights), self._monthly_background(local)
        record = self._record(background, local, memory, weights, for_events)
        ratio = np.median(local.beta) / np.median(own_beta)
        unlike = say(
            "The gauges near here have a memory of {near:.1f} days, but between gauges the model "
            "uses the network's {usual:.1f} days. Counts here may be biased.",
            near=1 / np.median(own_beta),
            usual=1 / np.median(local.beta),
        )
        return PlaceDraws(
            expected=record.expected,
            borrowed=record.borrowed,
            background=self._daily_background(local),
            excitation=memory.mean_excitation(weights, local.alpha[:, 0]),
            quantities={
                "excitation": Estimate.of(local.alpha[:, 0]),
                "memory": Estimate.of(1 / own_beta, usual_memory),
                "triggered_share": Estimate.of(local.alpha[:, 0] / local.beta),
                "background": Estimate.of(background @ months.weights(Period())),
            }
            if self._excites
            else {},
            vague=bool(parameters.is_vague(local)[0]),
            notes=() if 1 / _UNLIKE_MEMORY < ratio < _UNLIKE_MEMORY else (unlike,),
        )

    def surface(self, sites: Sites, rng: Generator) -> HawkesSurface:
        parameters, memory = self._for_surfaces
        return HawkesSurface(
            parameters, memory, self._events.months, sites.latitude, sites.longitude, parameters.deviates(rng)
        )

    def area(self, sites: Sites, weights: Array, period: Period, rng: Generator) -> Array:
        (parameters, memory), months = self._for_surfaces, self._events.months
        where, share = (sites.latitude, sites.longitude), months.weights(period)
        local = parameters.between_gauges(*where, parameters.joint_deviates(*where, rng))
        # A sum over months of the background is one over the few edges at which their weight changes.
        steps = -np.diff(share, prepend=0, append=0)
        edges, eta = np.flatnonzero(steps), np.exp(local.log_eta)
        background = np.exp(local.log_gamma) * sum(steps[k] * months.edges[k] ** eta for k in edges)
        wave = (parameters.wave(months.edges) * share).sum(axis=1, keepdims=True)
        counts = np.maximum(background + wave, 0) + local.alpha * (memory.in_period(share) @ weights.T)
        return np.where(parameters.is_vague(local), np.nan, counts)

    def simulate(self, site: Sites, runs: int, rng: Generator, progress: Progress) -> Array:
        """A day is heavy with a chance equal to the intensity's integral over it, so α/β keeps its meaning."""
        local, _ = self._local(site, rng)
        chosen = rng.integers(len(local.beta), size=runs)
        local = Local(*(values[chosen] for values in local))
        kept, effect = np.exp(-local.beta), -local.alpha[:, 0] * np.expm1(-local.beta) / local.beta
        edges, memory = self._events.months.edges, np.zeros(runs)
        heavy = np.empty((edges[-1], runs), dtype=bool)
        recorded = np.repeat(self._events.months.year_days[self._events.months.month - 1] > 0, np.diff(edges))
        for first, last in pairwise(edges):
            progress(first / edges[-1], say("Simulating"))
            days = np.arange(first, last + 1)
            for day, background in enumerate((_background(local, days) + self._parameters.wave(days)[chosen]).T, first):
                heavy[day] = (rng.random(runs) < background + effect * memory) & recorded[day]  # as in the fit
                memory = memory * kept + heavy[day]
        return heavy.T

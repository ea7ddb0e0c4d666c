"""Weights by distance, for a model that borrows no events: a place takes the gauges' own fitted values.

As in the paper, each draw takes those of one gauge, picked by weight. Means are taken over that pick exactly.
"""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.estimate import Estimate
from engine.gauges.periods import Period
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.interface import GaugeDraws, PlaceDraws, Predictor, Record, Sites
from engine.spatial.neighbours import gauge_at, picked
from engine.spatial.quantities import UNCERTAINTY_OF, Quantity

_PICKS = 512


def _central(draws: Array, weights: Array, quantity: Quantity) -> tuple[Array, Array]:
    """The weighted mean at places (rows), and each gauge's difference from it. Months are averaged round the year."""
    if quantity.scale != "cyclic":
        own = draws.mean(axis=0)
        return (mean := weights @ own), own - mean[:, None]
    own = np.median(draws, axis=0)
    mean = (np.angle(weights @ np.exp(2j * np.pi * own / 12)) * 12 / 2 / np.pi - 0.5) % 12 + 0.5
    return mean, (own - mean[:, None] + 6) % 12 - 6


class BlendedSurface:
    """The blend at many places. A change of radius or power only re-weights what is kept here."""

    def __init__(self, blend: "Blend", sites: Sites) -> None:
        self._blend, self.vague = blend, np.zeros(len(sites.latitude), bool)
        self.dispersion = np.full(len(self.vague), blend.gauges.dispersion)

    def count_moments(self, period: Period, weights: Array) -> tuple[Array, Array]:
        counts = self._blend.counts(period)
        mean = weights @ counts.mean(axis=0)
        return mean, np.maximum(weights @ (counts**2).mean(axis=0) - mean**2, 0)

    def quantity(self, name: str, period: Period, weights: Array) -> Array:
        plain = name.removesuffix(UNCERTAINTY_OF)
        draws = self._blend.gauges.quantities[plain]
        mean, apart = _central(draws, weights, self._blend.quantities[plain])
        return mean if name == plain else np.sqrt(np.vecdot(weights, apart**2 + draws.var(axis=0)))


class Blend:
    """A fitted model between its gauges, by their weights alone. At a gauge, the model's own account stands."""

    def __init__(self, events: Events, predictor: Predictor, quantities: Mapping[str, Quantity]) -> None:
        self._events, self._predictor, self.quantities = events, predictor, quantities
        self.gauges: GaugeDraws = predictor.at_gauges()
        self._means = self.gauges.expected.mean(axis=0, dtype=float)
        self._draws, self._turns = np.arange(_PICKS) % len(self.gauges.expected), (np.arange(_PICKS) + 0.5) / _PICKS

    def counts(self, period: Period) -> Array:
        """A period's expected heavy days, by draw and gauge."""
        return (self.gauges.expected @ self._events.months.weights(period).astype(np.float32)).astype(float)

    def _record(self, weights: Array) -> Record:
        borrowed = self.gauges.expected[self._draws, picked(weights, self._turns)]
        return Record((weights @ self._means)[None], borrowed, self.gauges.dispersion)

    def _own_site(self, latitude: Array, longitude: Array) -> Sites | None:
        gauge = gauge_at(self._events.stations, latitude, longitude)
        return None if gauge is None else Sites(latitude, longitude, self._events.site_values[[gauge]])

    def records(self, sites: Sites, weights: Array, rng: Generator) -> Iterator[Record | None]:
        for k, row in enumerate(weights):
            own = self._own_site(sites.latitude[[k]], sites.longitude[[k]])
            yield from self._predictor.records(own, row[None], rng) if own else [self._record(row)]

    def place(self, site: Sites, weights: Array, rng: Generator) -> PlaceDraws:
        if own := self._own_site(site.latitude, site.longitude):
            return self._predictor.place(own, weights, rng)
        record, lenders, quantities = self._record(weights), picked(weights, self._turns), {}
        for name, draws in self.gauges.quantities.items():
            (mean,), (apart,) = _central(draws, weights[None], self.quantities[name])
            about_own = (draws - draws.mean(axis=0))[np.arange(_PICKS) % len(draws), lenders]
            quantities[name] = Estimate.of(mean + apart[lenders] + about_own, float(mean))
        parts = self.gauges.by_day(weights, record.expected[0])
        return PlaceDraws(record.expected, record.borrowed, *parts, quantities, False, (), record.dispersion)

    def surface(self, sites: Sites, rng: Generator) -> BlendedSurface:
        return BlendedSurface(self, sites)

    def area(self, sites: Sites, weights: Array, period: Period, rng: Generator) -> Array:
        """All places of a draw pick at one turn, so an area is no surer than the gauges that it leans on agree."""
        counts, means = self.counts(period), self._means @ self._events.months.weights(period)
        order = np.argsort(means)
        draws = np.column_stack([counts[self._draws, order[picked(row[order], self._turns)]] for row in weights])
        return np.maximum(draws - draws.mean(axis=0) + weights @ means, 0)

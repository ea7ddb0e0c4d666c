"""The fitted regional model at a place: its reconstructed record, and records simulated freely."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.estimate import Estimate
from engine.base.progress import Progress
from engine.base.wording import say
from engine.gauges.network import MISSING
from engine.gauges.periods import Period
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.interface import GaugeDraws, PlaceDraws, Record, Sites
from engine.heavy_rain.observed.weather import Algebra, DenseAlgebra, Weather, distrust, fit_weather, long_run_weather
from engine.heavy_rain.regional.excitation import LAGS, departures, fading
from engine.heavy_rain.regional.local import LocalDraws, central, chance_of, reconstruct
from engine.heavy_rain.regional.surface import RegionalSurface
from engine.heavy_rain.regional.terms import by_day, log_odds, make_terms
from engine.spatial.neighbours import gauge_at

_PLACE_DRAWS, _SURFACE_DRAWS, _SPARSE_AREA_DRAWS = 400, 64, 160
_RUNS_AT_ONCE = 250


def _machinery(separation: Array, sparse: bool) -> tuple[Algebra, type[LocalDraws]]:
    """Only the sparse kind loads numba."""
    if not sparse:
        return DenseAlgebra(separation), LocalDraws
    from engine.heavy_rain.regional.sparse.local import SparseLocalDraws
    from engine.heavy_rain.regional.sparse.weather import SparseAlgebra

    return SparseAlgebra(separation), SparseLocalDraws


class RegionalPredictor:
    """The climate at a place is kriged from the gauges' climates, and its weather from their departures."""

    def __init__(self, events: Events, posterior: Mapping[str, Array], sparse: bool) -> None:
        self._events, self._terms = events, make_terms(events)
        mean = {name: draws.mean(axis=(0, 1)) for name, draws in posterior.items() if name != "smooth"}
        fields = np.column_stack([mean[name] for name in self._terms.fields])
        chance = chance_of(log_odds(self._terms, events.months, fields, mean["year_effect"], mean["month_effect"]))
        self._chance = chance
        self._algebra, kind = _machinery(events.stations.separation, sparse)
        self.weather = long_run_weather(events, self._terms.year, chance, self._algebra)
        extra = distrust(events, self._terms.year, chance, self.weather, self._algebra)
        self._subset = partial(kind, events, self._terms, posterior, self.weather, extra)
        self._local = self._subset(_PLACE_DRAWS)

    @cached_property
    def _same_day(self) -> tuple[Weather, Array]:
        """How single days are shared, and the gauges' standardised departures by day."""
        events, chance = self._events, by_day(self._chance, self._events.months)
        surprise, variance = departures(events.status, chance), chance * (1 - chance)
        weather = fit_weather(surprise, np.where(events.status == MISSING, 0, variance), self._algebra, Weather(), 1.0)
        return weather, (surprise / np.sqrt(variance)).astype(np.float32)

    @cached_property
    def _for_surfaces(self) -> LocalDraws:
        return self._subset(_SURFACE_DRAWS)

    @cached_property
    def _for_areas(self) -> LocalDraws:
        """An area needs every gauge's departures in every draw, which a large network can afford for fewer draws."""
        return self._subset(_SPARSE_AREA_DRAWS) if self._local.sparse else self._local

    def _fields(self, sites: Sites, rng: Generator) -> Array:
        """By draw, place and field. A gauge has its own."""
        local, places = self._local, zip(sites.latitude, sites.longitude, strict=True)
        gauges = {k: g for k, place in enumerate(places) if (g := gauge_at(self._events.stations, *place)) is not None}
        if len(gauges) == len(sites.latitude):
            return local.at_gauges[:, list(gauges.values())]
        fields = local.fields(sites, local.deviates(rng))
        fields[:, list(gauges)] = local.at_gauges[:, list(gauges.values())]
        return fields

    def lenders(self, latitude: Array, longitude: Array) -> Array:
        return np.maximum(self._local.weights(Sites(latitude, longitude, np.empty((len(latitude), 0))))[0], 0)

    def _by_day(self, chance: Array, lent: Array, expected: Array) -> tuple[Array, Array]:
        """The usual chance, and what the weather adds: each month's count is spread by what the neighbours saw."""
        months, z, lent = self._events.months, self._same_day[1], lent.astype(np.float32)
        usual = by_day(chance[None], months)[0]
        daily = np.maximum(reconstruct(usual, lent[lent != 0] @ z[lent != 0], np.ones(1)), 0.02 * usual)
        daily *= np.repeat(expected / months.totals(daily), months.days)
        return usual, daily - usual

    def _climate(self, local: LocalDraws, fields: Array, sites: Sites) -> dict[str, Array]:
        """The model's quantities, by draw and place."""
        names = ["peak_month", "trend", *["series_effect"] * len(self._events.series), "excitation", "triggered_share"]
        return {name: local.climate(name, fields, sites) for name in names}

    def at_gauges(self) -> GaugeDraws:
        local, events = self._for_surfaces, self._events
        sites = Sites(events.stations.latitude, events.stations.longitude, events.site_values)
        lent, dispersion = local.weights(sites)
        lent, expected = lent.astype(np.float32), local.chance(local.at_gauges)
        usual = expected.mean(axis=0, dtype=float)
        for chance, departures_now in zip(expected, local.departures, strict=True):
            chance[:] = reconstruct(chance, lent @ departures_now, events.months.days)

        def blended_days(weights: Array, monthly: Array) -> tuple[Array, Array]:
            return self._by_day(weights @ usual, weights, monthly)

        climate = self._climate(local, local.at_gauges, sites)
        return GaugeDraws(
            expected, climate | {"next_day": 1 + climate["excitation"]}, float(dispersion.mean()), blended_days
        )

    def records(self, sites: Sites, weights: Array, rng: Generator) -> Iterator[Record | None]:
        local, fields = self._local, self._fields(sites, rng)
        for k, dispersion in enumerate(local.weights(sites)[1]):
            departure = local.departure_at(Sites(*(values[[k]] for values in sites)))
            expected = reconstruct(local.chance(fields[:, [k]])[:, 0], departure, self._events.months.days)
            yield Record(expected, expected, float(dispersion))

    def place(self, site: Sites, weights: Array, rng: Generator) -> PlaceDraws:
        local, fields = self._local, self._fields(site, rng)
        chance, dispersion = local.chance(fields)[:, 0], local.weights(site)[1]
        expected = reconstruct(chance, local.departure_at(site), self._events.months.days)
        lent = local.weights(site, self._same_day[0])[0][0]
        parts = self._by_day(chance.mean(axis=0, dtype=float), lent, expected.mean(axis=0))
        climate = {name: draws[:, 0] for name, draws in self._climate(local, fields, site).items()}
        quantities = {name: Estimate.of(draws, central(name)(draws)) for name, draws in climate.items()}
        quantities["next_day"] = Estimate.of(1 + climate["excitation"])
        return PlaceDraws(expected, expected, *parts, quantities, False, (), float(dispersion[0]))

    def surface(self, sites: Sites, rng: Generator) -> RegionalSurface:
        local = self._for_surfaces
        return RegionalSurface(local, sites, local.deviates(rng))

    def area(self, sites: Sites, weights: Array, period: Period, rng: Generator) -> Array:
        local = self._for_areas
        fields = local.fields(sites, local.joint_deviates(sites, rng))
        return local.counts(fields, local.weights(sites)[0].astype(np.float32), period).astype(float)

    def _kappa(self, latitude: Array, longitude: Array) -> Array:
        return self._local.draws["excitation"] + self._local.excitation.differences(latitude, longitude)[:, 0]

    def next_day_chance(self, gauge: int) -> Array:
        stations = self._events.stations
        kappa, memory = (
            self._kappa(stations.latitude[[gauge]], stations.longitude[[gauge]]),
            self._local.draws["memory"],
        )
        usual = by_day(self._chance[[gauge]], self._events.months)[0]
        surprise = departures(self._events.status[gauge], usual)
        boost = np.convolve(surprise, np.append(0, kappa @ fading(memory) / len(kappa)))[: len(surprise)]
        return np.clip(usual * (1 + boost), 0, 1)

    def simulate(self, site: Sites, runs: int, rng: Generator, progress: Progress) -> Array:
        """Every run has years of its own, under the record's trend and series."""
        fields, kappa, parts = self._fields(site, rng), self._kappa(site.latitude, site.longitude), []
        for first in range(0, runs, _RUNS_AT_ONCE):
            progress(first / runs, say("Simulating"))
            chosen = rng.integers(len(fields), size=min(_RUNS_AT_ONCE, runs - first))
            parts.append(self._run(fields, kappa, chosen, rng))
        return np.vstack(parts)

    def _run(self, fields: Array, kappa: Array, chosen: Array, rng: Generator) -> Array:
        terms, months = self._terms, self._events.months
        draws = {name: self._local.draws[name][chosen] for name in ("year_spread", "month_effect", "memory")}
        years = draws["year_spread"][:, None] * rng.standard_normal((len(chosen), terms.years))
        chance = chance_of(log_odds(terms, months, fields[chosen].astype(float), years, draws["month_effect"]))[:, 0]
        effect = kappa[chosen, None] * fading(draws["memory"])
        # The place's own wet and dry years make up whatever variance of the departures excitation does not give.
        days = months.days * months.counted
        variance = chance * (1 - chance) @ days
        feedback = np.minimum(effect.sum(axis=1) * (chance**2 @ days) / (chance @ days), 0.9)
        unexplained = np.maximum(self.weather.own + self.weather.shared - (1 - feedback) ** -2, 0)
        spread = np.sqrt(np.log1p(unexplained * variance * months.years_counted / (chance @ days) ** 2))[:, None]
        local_years = np.exp(spread * rng.standard_normal(years.shape) - spread**2 / 2)
        daily = by_day(np.minimum(chance * local_years[:, terms.year], 0.99), months).T.copy()
        surprise, heavy = np.zeros((LAGS + len(daily), len(chosen))), np.empty(daily.shape, dtype=bool)
        backwards = effect.T[::-1].copy()
        for day, usual in enumerate(daily):
            given_past = usual * (1 + np.einsum("lr,lr->r", backwards, surprise[day : day + LAGS]))
            heavy[day] = rng.random(len(chosen)) < given_past
            surprise[day + LAGS] = heavy[day] - usual
        return heavy.T

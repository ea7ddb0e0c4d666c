"""The regional model's draws, carried to other places, and what they make of the gauges' departures."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.gauges.periods import Period
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.interface import Sites
from engine.heavy_rain.observed.weather import Weather
from engine.heavy_rain.regional.excitation import fading
from engine.heavy_rain.regional.local_excitation import LocalExcitation
from engine.heavy_rain.regional.terms import Terms, log_odds
from engine.numerics.mcmc import spread_subset
from engine.spatial.kriging import Kriging, stratified_deviates, trend_design
from engine.spatial.relief import relief_design

_LINEAR = ("year_effect", "month_effect", "plane", "smooth")
LOG_ODDS_RANGE = (-14, 6)
_CELLS_AT_ONCE = 32_000  # places times months: keeps the working arrays in the processor's cache
_LAGS = 2 * np.pi * (np.arange(24) / 24 - np.arange(12)[:, None] / 12)
_TO_HALF_MONTHS = (np.cos(_LAGS) + np.cos(2 * _LAGS)).astype(np.float32)  # keeps two harmonics of twelve months


def chance_of(odds: Array) -> Array:
    """The logistic function, kept off 0 and 1. It keeps single precision, in which it is several times faster."""
    return 1 / (1 + np.exp(-np.clip(odds, *LOG_ODDS_RANGE)))


def _peak(curves: Array) -> Array:
    """Where curves over the year are highest, by a parabola through the top three. 1 is the middle of January."""
    top, steps = curves.argmax(axis=-1)[..., None], curves.shape[-1]
    before, at, after = (np.take_along_axis(curves, (top + step) % steps, -1) for step in (-1, 0, 1))
    return 1 + (top + (after - before) / (2 * (2 * at - before - after) + 1e-20))[..., 0] * (12 / steps)


def central(name: str) -> Callable[..., Any]:
    """How a quantity's draws are summed up. The mean of two rainy seasons' peaks would fall in the dry one."""
    return np.median if name == "peak_month" else np.mean


def fill_gaps(departure: Array, absent: Array, precision: Array) -> None:
    """Replace the absent gauges' standardised departures, by (…, gauge), with what the others imply."""
    gain = np.linalg.solve(precision[absent][:, absent], precision[absent][:, ~absent])
    departure[..., absent] = -departure[..., ~absent] @ gain.T


class LocalDraws:
    """A subset of the draws, shifted to the whole posterior's mean so that a small one still gives the right mean."""

    sparse = False

    def __init__(
        self, events: Events, terms: Terms, posterior: Mapping[str, Array], weather: Weather, extra: Array, most: int
    ) -> None:
        self._events, self._terms, self.weather, self._extra = events, terms, weather, extra
        self.draws = draws = spread_subset(posterior, most)
        for name in (*_LINEAR, *terms.fields):
            draws[name] = draws[name] + posterior[name].mean(axis=(0, 1)) - draws[name].mean(axis=0)
        self.at_gauges = np.stack([draws[name] for name in terms.fields], axis=-1).astype(np.float32)
        self.excitation = LocalExcitation(events.stations, posterior, draws)
        smooth, spread, range_km = (
            np.concatenate(draws[name].swapaxes(0, 1)) for name in ("smooth", "smooth_spread", "range_km")
        )
        self._kriging = Kriging(
            events.stations, smooth, np.zeros((len(smooth), 3)), spread**2, 1 / range_km, self.sparse
        )

    def deviates(self, rng: Generator) -> Array:
        """Standard normal values by field and draw, which places share."""
        return stratified_deviates(len(self._terms.fields), len(self.at_gauges), rng)

    def joint_deviates(self, sites: Sites, rng: Generator) -> Array:
        """Deviates for places that are to be averaged."""
        size, nuggets = len(self.at_gauges), np.median(self.draws["nugget_spread"], axis=0) ** 2
        fields = [(nugget, slice(k * size, (k + 1) * size)) for k, nugget in enumerate(nuggets)]
        return np.array([self._kriging.joint_deviates(sites.latitude, sites.longitude, rng, *each) for each in fields])

    def fields(self, sites: Sites, deviates: Array) -> Array:
        """By draw, place and field: what a new gauge there would have, with a nugget of its own."""
        terms, draws = self._terms, self.draws
        planar = trend_design(self._events.stations, sites.latitude, sites.longitude)
        land = relief_design(self._events.relief, sites.latitude, sites.longitude)
        design = np.hstack([planar, (sites.covariates - terms.site_centre) / terms.site_scale, land])
        shape = len(terms.fields), len(self.at_gauges), len(design)
        mean, spread = (each.reshape(shape) for each in self._kriging.at(sites.latitude, sites.longitude))
        mean += np.sqrt(spread**2 + draws["nugget_spread"].T[..., None] ** 2) * deviates
        mean += (draws["plane"].swapaxes(0, 1).reshape(-1, design.shape[1]) @ design.T).reshape(shape)
        return np.ascontiguousarray(mean.transpose(1, 2, 0), np.float32)

    def chance(self, fields: Array) -> Array:
        """The chance of a heavy day before the weather is known, by draw, place and month."""
        shared = self.draws["year_effect"], self.draws["month_effect"]
        return chance_of(log_odds(self._terms, self._events.months, fields, *shared))

    def _standardised(self, gauges: Array, months: Array) -> Array:
        """Some gauges' counts less their expected ones, in binomial deviations, by draw, gauge and month."""
        events, cells = self._events, np.ix_(gauges, months)
        heavy, valid = (values[cells].astype(np.float32) for values in (events.monthly_heavy, events.monthly_valid))
        odds = self.at_gauges[:, gauges] @ self._terms.basis[:, months].astype(np.float32)
        odds += self._shared[:, None, months]
        root, scale = np.exp(np.clip(odds, *LOG_ODDS_RANGE) / 2), np.maximum(valid, 1) ** -0.5  # the root of the odds
        return heavy * scale / root - (valid - heavy) * scale * root

    @cached_property
    def _shared(self) -> Array:
        """The year and month effects, by draw and month of the record."""
        years, months = self.draws["year_effect"], self.draws["month_effect"]
        return (years[:, self._terms.year] + months[:, self._events.months.month - 1]).astype(np.float32)

    @cached_property
    def departures(self) -> Array:
        """The gauges' standardised departures, by draw, gauge and month, less what is put down to faults."""
        valid = self._events.monthly_valid
        z = self._standardised(*map(np.arange, valid.shape))
        for year, extra in enumerate(self._extra):
            precision = self.weather.precision(self._events.stations.separation, extra)
            for month in np.flatnonzero(self._terms.year == year):
                departure = z[:, :, month].copy()
                fill_gaps(departure, valid[:, month] == 0, precision)
                z[:, :, month] = departure - departure @ (precision * extra).astype(np.float32)
        return z

    def weights(self, sites: Sites, weather: Weather | None = None) -> tuple[Array, Array]:
        """Each place's kriging weights on the departures, and its count's remaining variance over a binomial's."""
        stations, weather = self._events.stations, weather or self.weather
        return weather.krige(stations.separation, stations.distances_from(sites.latitude, sites.longitude))

    def departure_at(self, site: Sites) -> Array:
        """The standardised departure that the gauges imply at one place, by draw and month."""
        return self.weights(site)[0][0].astype(np.float32) @ self.departures

    def counts(self, fields: Array, lent: Array, period: Period) -> Array:
        """A period's expected heavy days by draw and place, given the places' weights on the departures."""
        months, chosen, lenders = self._events.months, self._events.months.select(period), lent.any(axis=0)
        span = slice(chosen.argmax(), len(chosen) - chosen[::-1].argmax())
        lent, near = lent[:, lenders], self.departures[:, lenders, span]
        days = months.days[chosen].astype(np.float32)
        weights, scale = months.weights(period)[chosen].astype(np.float32) * days, days**-0.5
        half = np.vstack([self._terms.basis[:, chosen] / 2, np.zeros(len(days))]).astype(np.float32)
        fields = np.concatenate([fields, np.ones_like(fields[..., :1])], axis=-1)  # for the shared effects
        found, rows = np.empty(fields.shape[:2], np.float32), max(_CELLS_AT_ONCE // len(days), 1)
        for s, field in enumerate(fields):
            half[-1], departure = self._shared[s, chosen] / 2, lent @ (near[s].compress(chosen[span], axis=-1) * scale)
            for first in range(0, len(field), rows):
                some = slice(first, first + rows)
                found[s, some] = _share_of_days(field[some] @ half, departure[some]) @ weights
        return found

    def climate(self, name: str, fields: Array, sites: Sites) -> Array:
        """One of the model's quantities, by draw and place, given the `fields` at those `sites`."""
        if name == "excitation":
            return self.excitation.at(sites.latitude, sites.longitude)
        seasonal, days = len(self._terms.calendar), self._events.months.year_days.astype(np.float32)
        odds = fields[..., :seasonal] @ self._terms.calendar.astype(np.float32)
        odds += self.draws["month_effect"][:, None].astype(np.float32)
        if name == "triggered_share":
            spread = self.draws["year_spread"].astype(np.float32)[:, None, None]
            dry, wet = chance_of(odds - spread), chance_of(odds + spread)  # two years stand for all
            at_a_heavy_day = (dry**2 + wet**2) @ days / ((dry + wet) @ days)
            lasting = fading(self.draws["memory"]).sum(axis=1, keepdims=True)
            return np.clip(self.climate("excitation", fields, sites) * lasting * at_a_heavy_day, 0, 1)
        if name == "peak_month":
            curves = chance_of(odds) @ _TO_HALF_MONTHS if days.all() else chance_of(odds) * (days > 0)
            centre = _peak(curves.mean(axis=0))
            months = centre + (_peak(curves) - centre + 6) % 12 - 6
            return months - 12 * np.floor((np.median(months, axis=0) - 0.5) / 12)
        step = fields[..., [seasonal]] / 2 if name == "trend" else fields[..., [seasonal + 1]]
        return (chance_of(odds + step) - chance_of(odds - step)) @ days


def _share_of_days(half_odds: Array, departure: Array) -> Array:
    """`reconstruct` for one day, from half the log-odds, in half the steps. It overwrites both arguments."""
    root = np.exp(half_odds.clip(LOG_ODDS_RANGE[0] / 2, LOG_ODDS_RANGE[1] / 2, out=half_odds), out=half_odds)
    departure += root
    departure *= root
    root *= root
    root += 1
    departure /= root
    return departure.clip(0, 1, out=departure)


def reconstruct(chance: Array, departure: Array, days: Array) -> Array:
    """The expected count of a month, given the standardised departure that the neighbours imply."""
    expected = days * chance
    return np.clip(expected + np.sqrt(expected * (1 - chance)) * departure, 0, days)

"""Networks whose return levels are known, and whose yearly maxima come from storms that many gauges share."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from engine import Network, Stations
from engine.base.source import Source
from engine.geography import geometry

SIMULATED = Source("Storms", simulated=True)


@dataclass(frozen=True)
class Climate:
    """The true GEV at some places, of which the first are the gauges of `network`."""

    network: Network
    latitude: np.ndarray
    longitude: np.ndarray
    truth: object

    def level(self, years):
        return self.truth.isf(1 / years)


def storm_chances(rng, xy, years, size_km):
    """Smith's max-stable storms, as uniform values by place and year: each place keeps the strongest that it feels."""
    low, high = xy.min(axis=0) - 4 * size_km, xy.max(axis=0) + 4 * size_km
    peak = np.prod(high - low) / (2 * np.pi * size_km**2)
    found = np.empty((len(xy), years))
    for year in range(years):
        strength = peak / rng.exponential(size=int(12 * peak) + 50).cumsum()
        apart = ((xy[:, None] - rng.uniform(low, high, (len(strength), 2))) ** 2).sum(axis=2)
        found[:, year] = (strength * np.exp(-apart / (2 * size_km**2))).max(axis=1)
    return np.exp(-1 / found)


def copula_chances(rng, xy, years, size_km):
    """The same from a Gaussian field, whose rarest values are shared less than storms are."""
    alike = np.exp(-np.linalg.norm(xy[:, None] - xy, axis=2) / (2 * size_km))
    return stats.norm.cdf(np.linalg.cholesky(alike) @ rng.standard_normal((len(xy), years)))


def daily(maxima, latitude, longitude, source=SIMULATED, first_year=1981):
    """A network whose only rain falls on one day of each year, between January and March."""
    names = tuple(f"g{k}" for k in range(len(maxima)))
    dates = np.arange(f"{first_year}-01-01", f"{first_year + maxima.shape[1]}-01-01", dtype="datetime64[D]")
    rain = np.zeros((len(maxima), len(dates)))
    years = np.arange(maxima.shape[1])
    rain[:, np.flatnonzero(dates == dates.astype("datetime64[Y]")) + 37 * years % 89] = maxima
    return Network(Stations(names, names, np.array(latitude), np.array(longitude)), dates[0], rain, source)


def climate(seed, gauges=30, years=30, storm_km=60.0, ungauged=20, degrees=3.0, weather=storm_chances):
    """The median has waves and local noise, the ratio one long wave, and the shape is the same everywhere."""
    rng, size = np.random.default_rng(seed), gauges + ungauged
    latitude, longitude = rng.uniform(-degrees / 2, degrees / 2, (2, size)) + np.array([[-10.0], [-50.0]])
    xy = geometry.offsets(latitude, longitude, (-10.0, -50.0)) * geometry.KM_PER_DEGREE

    def waves(km, count):
        turns = xy @ rng.normal(0, 1 / km, (2, count)) + rng.uniform(0, 2 * np.pi, count)
        return np.sqrt(2 / count) * np.cos(turns).sum(axis=1)

    local = rng.uniform(0, 0.08) * rng.standard_normal(size)
    location = rng.uniform(35, 100) * np.exp(rng.uniform(0.05, 0.25) * waves(rng.uniform(40, 150), 8) + local)
    scale = location * rng.uniform(0.22, 0.42) * np.exp(rng.uniform(0, 0.12) * waves(200, 3))
    shape = rng.uniform(-0.05, 0.25)
    chances = weather(rng, xy[:gauges], years, storm_km)
    maxima = stats.genextreme.ppf(chances, -shape, location[:gauges, None], scale[:gauges, None])
    network = daily(np.maximum(maxima, 0).round(1), latitude[:gauges], longitude[:gauges])
    return Climate(network, latitude, longitude, stats.genextreme(-shape, location, scale))

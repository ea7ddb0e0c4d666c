"""Where and when storms form by themselves."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.errors import unknown_name
from engine.cyclones.births import Births
from engine.cyclones.window import Window, displaced, squared_chords

BACKGROUNDS = ("smoothed", "uniform")
YEAR_DAYS = 365.2425
_BANDWIDTHS_KM = np.geomspace(75, 2400, 16)
_UNIFORM_SHARES = np.array([0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9])


def seasonal_terms(days: Array, middle: float) -> Array:
    """The columns of the paper's eq. 3, with the trend in decades from a `middle` day."""
    angle = 2 * math.pi * days / YEAR_DAYS
    return np.column_stack([np.ones(len(days)), (days - middle) / (10 * YEAR_DAYS), np.sin(angle), np.cos(angle)])


def day_steps(start: float, end: float) -> tuple[Array, float]:
    """The middles of equal steps of about a day, and their length."""
    count = max(math.ceil(end - start), 1)
    return start + (np.arange(count) + 0.5) * (end - start) / count, (end - start) / count


def _bumps(squared: Array, masses: Array, bandwidth: float) -> Array:
    return np.exp(-squared / (2 * bandwidth**2)) / (2 * math.pi * bandwidth**2 * masses)


def _mean_of_other_years(bumps: Array, other: Array) -> Array:
    return (bumps * other).sum(axis=1) / other.sum(axis=-1)


@dataclass(frozen=True, eq=False)
class Background:
    """A density on the window: a `uniform_share`, and a Gaussian bump at each birthplace with its `masses` inside.

    Each year is given the bumps of the other years only. Otherwise every storm would explain itself and its neighbours.
    """

    window: Window
    births: Births | None = None
    masses: Array | None = None
    bandwidth_km: float | None = None
    uniform_share: float = 1.0

    @classmethod
    def of(cls, name: str, births: Births) -> "Background":
        """`uniform`; or `smoothed`, with the bandwidth and the share that best predict each year from the others."""
        if name not in BACKGROUNDS:
            raise unknown_name("background", name, BACKGROUNDS)
        if name == "uniform":
            return cls(births.window)
        other, shares, candidates = births.years[:, None] != births.years, _UNIFORM_SHARES[:, None], []
        for bandwidth in _BANDWIDTHS_KM.tolist():
            masses = births.rim.inside(-np.expm1(-births.rim.squared / (2 * bandwidth**2)))
            smooth = _mean_of_other_years(_bumps(births.squared, masses, bandwidth), other)
            scores = np.log(shares / births.window.area + (1 - shares) * smooth).sum(axis=1)
            share = float(_UNIFORM_SHARES[scores.argmax()])
            candidates.append((scores.max(), cls(births.window, births, masses, bandwidth, share)))
        return max(candidates, key=lambda pair: pair[0])[1]

    def density(self, latitude: Array, longitude: Array, years: Array) -> Array:
        """For each km², at places in one year or each in its own."""
        flat = np.full(len(latitude), self.uniform_share / self.window.area)
        if self.births is None or self.masses is None or self.bandwidth_km is None:
            return flat
        squared = squared_chords(latitude, longitude, self.births.latitude, self.births.longitude)
        bumps, other = _bumps(squared, self.masses, self.bandwidth_km), years[:, None] != self.births.years
        return flat + (1 - self.uniform_share) * _mean_of_other_years(bumps, other)

    def scatter(self, count: int, rng: Generator) -> tuple[Array, Array]:
        """Latitudes and longitudes from the bumps of all years."""
        latitude, longitude = self.window.scatter(count, rng)
        if self.births is not None and self.bandwidth_km is not None:
            waiting = np.flatnonzero(rng.random(count) >= self.uniform_share)
            bump = rng.integers(len(self.births), size=count)
            while len(waiting):
                squared, own = rng.exponential(2 * self.bandwidth_km**2, len(waiting)), bump[waiting]
                drawn = displaced(self.births.latitude[own], self.births.longitude[own], squared, rng)
                latitude[waiting], longitude[waiting] = drawn
                waiting = waiting[~self.window.holds(*drawn)]
        return latitude, longitude

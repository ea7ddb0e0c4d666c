"""How κ differs from place to place: by a plane and a Gaussian process, or not at all.

The gauges can show only its broad pattern. So the process has one range, the network's own size, and is carried by at
most `_KNOTS` gauges. That keeps its cost small in a network of any size.
"""

from collections.abc import Mapping

import numpy as np
from numpy.random import Generator
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.special import logsumexp, softmax

from engine.base.arrays import Array
from engine.base.seeds import generator
from engine.gauges.network import Stations
from engine.geography import geometry
from engine.heavy_rain.observed.weather import Weather
from engine.spatial.kriging import stratified_deviates

_KNOTS = 64
_SPREAD_NODES = np.linspace(-3, 3, 25)  # in deviations of the log-normal prior
_FLAT = 1e-3  # the spread of a flat field, over that of one that varies
_CLEAR = 3.0  # the odds for a field that varies, at which its pattern is shown


class Pattern:
    """The process at a spread of 1, as a weighted sum of its values at some gauges that lie far apart."""

    def __init__(self, stations: Stations) -> None:
        self._stations, separation = stations, stations.separation
        self._range_km = max(float(separation.mean()), 1.0)
        knots, gap = [0], separation[0]
        while len(knots) < _KNOTS and gap.max() > 1e-3 * self._range_km:
            knots.append(int(gap.argmax()))
            gap = np.minimum(gap, separation[knots[-1]])
        self.knots = np.array(knots)
        self._places = stations.latitude[knots], stations.longitude[knots]
        self._slopes = self._plane(*self._places)
        root = np.linalg.cholesky(self._covariance(*self._places)[0])
        self.whitening = solve_triangular(root, np.eye(len(root)), lower=True)

    def _plane(self, latitude: Array, longitude: Array) -> Array:
        return geometry.offsets(latitude, longitude, self._stations.centre) * geometry.KM_PER_DEGREE / self._range_km

    def _covariance(self, latitude: Array, longitude: Array) -> tuple[Array, Array]:
        """Of places with the knots, and of each with itself."""
        plane, apart = self._plane(latitude, longitude), geometry.distances(latitude, longitude, *self._places)
        return np.exp(-apart / self._range_km) + plane @ self._slopes.T, 1 + (plane**2).sum(axis=1)

    def basis(self, latitude: Array, longitude: Array) -> tuple[Array, Array]:
        """By place: the multipliers of the knots' whitened values, and the deviation that those leave."""
        covariance, variance = self._covariance(latitude, longitude)
        basis = covariance @ self.whitening.T
        return basis, np.sqrt(np.maximum(variance - (basis**2).sum(axis=1), 0))


class Differences:
    """The posterior of each gauge's κ less the region's, given its own estimate of that and its information.

    The estimates' errors vary together as the `weather` says. Beforehand, a flat field is as likely as one that
    varies, whose spread is log-normal about `usual_spread`. Unless the odds for the second are clear, the draws keep
    their width and lose their pattern.
    """

    def __init__(
        self, stations: Stations, estimates: Array, information: Array, weather: Weather, usual_spread: float
    ) -> None:
        basis, root = Pattern(stations).basis(stations.latitude, stations.longitude)[0], np.sqrt(information)
        noise = weather.between(stations.separation)
        noise[np.diag_indices_from(noise)] += weather.own
        columns = root[:, None] * np.column_stack([np.ones(len(root)), estimates, basis])
        sums = columns.T @ cho_solve(cho_factor(noise, overwrite_a=True, check_finite=False), columns)
        sums = sums[1:, 1:] - np.outer(sums[0, 1:], sums[0, 1:]) / sums[0, 0]  # the region's κ is integrated out
        precision, axes = np.linalg.eigh(sums[1:, 1:])
        self._precision, self._pull = np.maximum(precision, 0), sums[0, 1:] @ axes
        self._basis = (basis - information @ basis / information.sum()) @ axes
        self._spreads = usual_spread * np.exp(_SPREAD_NODES) * np.array([[_FLAT], [1]])
        variance = self._variance(self._spreads)
        fit = (self._pull**2 * variance + np.log(variance / self._spreads[..., None] ** 2)).sum(axis=-1)
        log_share = (fit - _SPREAD_NODES**2) / 2
        self._shares = softmax(log_share.ravel())
        self._clear = np.diff(logsumexp(log_share, axis=1))[0] > np.log(_CLEAR)

    def _variance(self, spread: Array) -> Array:
        return 1 / (self._precision + spread[..., None] ** -2)

    def draw(self, shape: tuple[int, ...], factor: Array, rng: Generator) -> tuple[Array, Array]:
        """Independent draws of the differences, along a new last axis, and of their spread, both times a `factor`."""
        within_node = (rng.random(shape) - 0.5) * (_SPREAD_NODES[1] - _SPREAD_NODES[0])
        spread = rng.choice(self._spreads.ravel(), shape, p=self._shares) * np.exp(within_node)
        variance = self._variance(spread)
        values = factor[..., None] * (variance * self._pull + np.sqrt(variance) * rng.standard_normal(variance.shape))
        if not self._clear:
            values -= values.mean(axis=tuple(range(len(shape))))
        return values @ self._basis.T, spread * factor


def varies(posterior: Mapping[str, Array]) -> bool:
    """Whether the gauges showed a pattern in κ. A fit of an earlier release has none."""
    return "local_excitation" in posterior and bool(np.ptp(posterior["local_excitation"].mean((0, 1), float)) > 1e-4)


class LocalExcitation:
    """Some of a fit's draws of κ, carried to other places. Their mean is that of the whole posterior."""

    def __init__(self, stations: Stations, posterior: Mapping[str, Array], draws: Mapping[str, Array]) -> None:
        self._overall, self._draws = float(posterior["excitation"].mean()), draws
        self._pattern = Pattern(stations) if "local_excitation" in posterior else None
        if self._pattern:
            knots, whitening = self._pattern.knots, self._pattern.whitening
            self._white = (draws["local_excitation"][:, knots] - draws["excitation"][:, None]) @ whitening.T
            mean = posterior["local_excitation"].mean((0, 1), float)[knots] - self._overall
            self._mean = whitening @ mean * varies(posterior)
            self._own = draws["excitation_spread"] * stratified_deviates(1, len(self._white), generator(0))[0, :, 0]

    def differences(self, latitude: Array, longitude: Array) -> Array:
        """κ less the region's, by draw and place."""
        if not self._pattern:
            return np.zeros((len(self._draws["excitation"]), len(latitude)))
        basis, left = self._pattern.basis(latitude, longitude)
        found = self._white @ basis.T + np.outer(self._own, left)
        return found - found.mean(axis=0) + basis @ self._mean

    def at(self, latitude: Array, longitude: Array) -> Array:
        """κ, by draw and place."""
        overall = self._draws["excitation"]
        return (overall - overall.mean() + self._overall)[:, None] + self.differences(latitude, longitude)

"""The built-in terrain as covariates: the land's height, and the way that it faces. The gauges say if they matter."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import expit, logsumexp

from engine.base.arrays import Array
from engine.gauges.network import Stations
from engine.geography import geometry, terrain
from engine.geography.boxes import Box
from engine.spatial.blocks import in_turn
from engine.spatial.kriging import trend_design

HEIGHT = "height"
_SCALES_KM = (6, 25)  # a hillside, and a range
EXPOSURE = tuple(f"rise_{way}_{km}km" for km in _SCALES_KM for way in ("north", "east"))
TERMS = (HEIGHT, *EXPOSURE)
"""Stored fits hold coefficients of these, so a term that changes needs a new name."""

_CELL_KM = geometry.KM_PER_DEGREE / terrain.CELLS_PER_DEGREE
_WIDEST = 3.0  # a kernel ends this many deviations out
_LEAST_SPREAD = np.array([28.0, 0.5, 0.5, 0.1, 0.1])  # about what the grid's steps of 28 m make of a plain
_SHARES = np.array([0.5, 0.1, 0.1, 0.1, 0.1])  # a term's prior deviation, over that of a covariate that the user chose
_MARGIN = 0.25  # how far a term is followed beyond the gauges' own values, in spans of those values

_MOST_WEIGHED = 250  # gauges
_LEAST_CHANCE = 1 / 8  # to leave out terrain that matters costs many times more than to shrink some that does not
_NODES = np.array([-1.5, -0.5, 0.5, 1.5])  # in deviations of a log-normal prior


def _kernel(apart_km: Array, scale_km: float) -> tuple[Array, Array]:
    """Along one axis, for each place: the weights that give a local mean, and those that give a local slope."""
    weights = np.maximum(np.exp(-((apart_km / scale_km) ** 2) / 2) - math.exp(-(_WIDEST**2) / 2), 0)
    weights /= weights.sum(axis=1, keepdims=True)
    centred = apart_km - np.vecdot(weights, apart_km)[:, None]
    return weights, weights * centred / np.vecdot(weights, centred**2)[:, None]


def _rises(latitude: Array, longitude: Array) -> Array:
    """The slopes of planes that are fitted to the land around some places, with Gaussian weights."""
    longitude = geometry.unwrap(longitude, float(longitude[0]))
    narrowing = np.maximum(np.cos(np.radians(latitude)), 0.1)
    tall, wide = (math.ceil(_WIDEST * max(_SCALES_KM) / _CELL_KM / each) + 1 for each in (1, narrowing.min()))
    up, across = (cells / terrain.CELLS_PER_DEGREE for cells in (tall, wide))
    box = Box(latitude.min() - up, longitude.min() - across, latitude.max() + up, longitude.max() + across)
    north, east, metres = terrain.window(box)
    row, column = (latitude - north[0]) * terrain.CELLS_PER_DEGREE, (longitude - east[0]) * terrain.CELLS_PER_DEGREE
    rows = np.rint(row).astype(int)[:, None] + np.arange(1 - tall, tall)
    columns = np.rint(column).astype(int)[:, None] + np.arange(1 - wide, wide)
    land = np.nan_to_num(metres)[np.clip(rows, 0, len(north) - 1)[:, :, None], columns[:, None]]
    found = []
    for km in _SCALES_KM:
        by_row = _kernel((rows - row[:, None]) * _CELL_KM, km)
        by_column = _kernel((columns - column[:, None]) * _CELL_KM * narrowing[:, None], km)
        mean, slope = np.moveaxis(land @ np.stack(by_column, axis=-1), -1, 0)
        found += [np.vecdot(by_row[1], mean), np.vecdot(by_row[0], slope)]
    return np.column_stack(found)


def land_features(latitude: Array, longitude: Array) -> Array:
    """The `TERMS`, by place: the height in metres, and how the land rises in metres a km. The sea lies at 0."""
    rises = [_rises(latitude[some], longitude[some]) for some in in_turn(len(latitude))]
    return np.column_stack([terrain.heights(latitude, longitude), np.vstack([np.empty((0, len(EXPOSURE))), *rises])])


@dataclass(frozen=True)
class Term:
    """One of the `TERMS` in a fit. It enters as (value − `centre`) / `scale`; the gauges have `lowest` to `highest`."""

    name: str
    centre: float
    scale: float
    lowest: float
    highest: float

    def __post_init__(self) -> None:
        if self.name not in TERMS or not np.isfinite([self.centre, *self.limits]).all() or not self.scale > 0:
            raise ValueError("this is no term of the terrain")

    @property
    def limits(self) -> tuple[float, float]:
        """A value beyond these counts as the nearer of them."""
        margin = _MARGIN * (self.highest - self.lowest)
        return self.lowest - margin, self.highest + margin


def relief_design(relief: Sequence[Term], latitude: Array, longitude: Array) -> Array:
    """The terms as they enter a fit, by place. With none, the terrain is not read."""
    if not relief:
        return np.empty((len(latitude), 0))
    values = land_features(latitude, longitude)
    return np.column_stack([(np.clip(values[:, TERMS.index(t.name)], *t.limits) - t.centre) / t.scale for t in relief])


def make_relief(stations: Stations, names: Sequence[str] = TERMS, strength: float = 1.0) -> tuple[Term, ...]:
    """The terms for these gauges, scaled so that a site covariate's prior suits them, times a `strength` up to 1."""
    values = land_features(stations.latitude, stations.longitude)
    variance = values.var(axis=0)
    variance[1:] = np.repeat(variance[1:].reshape(-1, 2).mean(axis=1), 2)  # no direction is favoured
    scale = np.sqrt(variance + _LEAST_SPREAD**2) / _SHARES / strength
    rows = np.column_stack([values.mean(axis=0), scale, values.min(axis=0), values.max(axis=0)]).tolist()
    return tuple(Term(name, *rows[TERMS.index(name)]) for name in names)


def _log_evidence(stations: Stations, values: Array, noise: Array, known: Array, tried: Array) -> float:
    """How much likelier the values are with the `tried` columns than without, as a logarithm.

    They are a plane with the `known` columns, a Gaussian process and a nugget, whose sizes are summed over.
    """
    plane = trend_design(stations, stations.latitude, stations.longitude) * [3, 0.15, 0.15]
    fixed, columns = plane @ plane.T + known @ known.T + np.diag(noise), np.column_stack([values, tried])
    without, gains = [], []
    for reach in _NODES:
        correlation = np.exp(-np.minimum(stations.separation / (100 * math.exp(reach)), 50))
        for smooth, own in itertools.product([*_NODES, 2.5], _NODES):
            covariance = fixed + (0.15 * math.exp(smooth)) ** 2 * correlation
            factor = np.linalg.cholesky(covariance + (0.075 * math.exp(own)) ** 2 * np.eye(len(values)))
            white = solve_triangular(factor, columns, lower=True, check_finite=False)
            sums = white.T @ white
            precision = sums[1:, 1:] + np.eye(tried.shape[1])
            without.append(-np.log(factor.diagonal()).sum() - (sums[0, 0] + reach**2 + smooth**2 + own**2) / 2)
            gains.append((sums[0, 1:] @ np.linalg.solve(precision, sums[0, 1:]) - np.linalg.slogdet(precision)[1]) / 2)
    return float(logsumexp(np.add(without, gains)) - logsumexp(without))


def choose_relief(
    stations: Stations, values: Array, noise: Array, covariates: Array | None = None, odds: float = 1.0
) -> tuple[Term, ...]:
    """The terms, shrunk by the doubt that they matter; none if the gauges speak clearly against them.

    Parameters
    ----------
    values, noise
        The logarithm of how wet each gauge is, and the variance of its error.
    covariates
        Other columns that the fit will have, by gauge.
    odds
        That terrain matters, before the gauges are heard.
    """
    design = relief_design(make_relief(stations), stations.latitude, stations.longitude)
    if np.ptp(design, axis=0).max() < 1e-6:
        return ()
    known = np.empty((len(stations), 0)) if covariates is None else covariates - covariates.mean(axis=0)
    known = known / np.maximum(known.std(axis=0), 1e-12)
    some = np.sort(np.random.default_rng(0).permutation(len(stations))[:_MOST_WEIGHED])
    centred = values[some] - np.average(values, weights=1 / noise)
    evidence = _log_evidence(stations.only(some.tolist()), centred, noise[some], known[some] / 2, design[some] / 2)
    chance = expit(evidence + math.log(odds))
    return make_relief(stations, strength=math.sqrt(chance)) if chance > _LEAST_CHANCE else ()

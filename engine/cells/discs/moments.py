"""The model's statistics in closed form, or by one integral. Depths are totals over `hours`."""

import math
from functools import lru_cache

import numpy as np
from scipy.spatial.distance import pdist, squareform
from scipy.special import exprel, iti0k0, k0

from engine.base.arrays import Array
from engine.cells.discs.model import CellType, Sites, Storms, StormType

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_NEAR = 1e-5  # eq. 2.12 divides by β − η, so a β this near to an η is moved that far


def overlap(distance_km: Array, radius_km: float) -> Array:
    """The chance that a cell over one place also covers another (κ, eq. 2.21)."""
    z = np.clip(distance_km / (2 * radius_km), 1e-300, 30)
    return np.clip(1 + 2 / np.pi * (z * k0(z) - iti0k0(z)[1]), 0, 1)


@lru_cache(maxsize=8)
def _overlaps(x: bytes, y: bytes, radius_km: float) -> Array:
    """Between all sites. A fit asks for the same radii again and again, and spends most of its time here."""
    pairs = pdist(np.column_stack([np.frombuffer(x), np.frombuffer(y)]))
    return squareform(overlap(pairs, radius_km)) + np.eye(len(np.frombuffer(x)))


def mean(storms: Storms, sites: Sites, hours: float) -> Array:
    """By site (eq. 2.11)."""
    rate = sum(storm.rate * cell.count * cell.intensity * cell.hours for storm in storms for cell in storm.cells)
    return hours * rate * sites.scale * sites.survival


def _aggregated(decay: float, hours: float, lag: int) -> float:
    """The covariance of depths, where that of intensities is exp(−decay·τ) (eq. 2.15)."""
    if lag == 0:
        return 2 * (hours * decay + math.expm1(-decay * hours)) / decay**2
    return math.expm1(-decay * hours) ** 2 * math.exp(-decay * hours * (lag - 1)) / decay**2


def _between_cells(storm: StormType, hours: float, lag: int) -> float:
    """The covariance that different cells of one storm give (eq. 2.12)."""
    beta, total = 1 / storm.delay_hours, 0.0
    while any(abs(beta * cell.hours - 1) < _NEAR for cell in storm.cells):
        beta *= 1 + _NEAR
    for first in storm.cells:
        for second in storm.cells:
            a, b = 1 / first.hours, 1 / second.hours
            shape = 2 * beta * _aggregated(b, hours, lag) / ((beta**2 - b**2) * (a + b))
            shape -= _aggregated(beta, hours, lag) / ((beta - b) * (beta + a))
            total += storm.rate * beta / 2 * first.count * second.count * first.intensity * second.intensity * shape
    return total


def _within_cell(storm: StormType, cell: CellType, hours: float, lag: int) -> float:
    return storm.rate * cell.count * 2 * cell.intensity**2 * cell.hours * _aggregated(1 / cell.hours, hours, lag)


def autocovariance(storms: Storms, sites: Sites, hours: float, lag: int = 0) -> Array:
    """By site, between its depth and its own `lag` steps later: the diagonal of `covariance`, at far less cost."""
    between = sum(_between_cells(storm, hours, lag) for storm in storms)
    within = sum(_within_cell(storm, cell, hours, lag) for storm in storms for cell in storm.cells)
    return (sites.survival**2 * between + sites.survival * within) * sites.scale**2


def covariance(storms: Storms, sites: Sites, hours: float, lag: int = 0) -> Array:
    """Between each site's depth and each site's `lag` steps later (eqs. 2.14 and 2.24)."""
    both, places = (
        np.outer(sites.survival, sites.survival),
        [axis.astype(float).tobytes() for axis in (sites.x, sites.y)],
    )
    same_cell = np.minimum.outer(sites.survival, sites.survival)
    total = both * sum(_between_cells(storm, hours, lag) for storm in storms)
    for storm in storms:
        for cell in storm.cells:
            total += _within_cell(storm, cell, hours, lag) * same_cell * _overlaps(*places, cell.radius_km)
    return total * np.outer(sites.scale, sites.scale)


def _alive(origin: Array, start: float, end: float, delay: float, life: float) -> Array:
    """The chance that a cell of a storm that began at `origin` rains between `start` and `end`."""
    waited, slow, fast = np.maximum(start - origin, 0), min(1 / delay, 1 / life), max(1 / delay, 1 / life)
    raining = waited / delay * np.exp(-slow * waited) * exprel(-(fast - slow) * waited)
    return raining + np.exp(-waited / delay) - np.exp(-np.maximum(end - origin, 0) / delay)


def _origins(storm: StormType, edges: list[float]) -> tuple[Array, Array]:
    """Quadrature nodes and weights up to the last edge. They crowd just before each edge, where the integrand bends."""
    scales = [storm.delay_hours, *(cell.hours for cell in storm.cells)]
    lengths = np.array([40 * max(scales), *np.diff(edges)])[:, None]
    span = np.log1p(lengths / min(scales))
    back = min(scales) * np.exp(span * (_NODES + 1) / 2)
    return (np.array(edges)[:, None] + min(scales) - back).ravel(), (back * span * _WEIGHTS / 2).ravel()


def dry(storms: Storms, sites: Sites, hours: float) -> Array:
    """By site, the chance of no rain at all (eq. 2.19, with the types weighted by ν)."""
    total = np.zeros(len(sites.names))
    for storm in storms:
        origin, weight = _origins(storm, [0, hours])
        cells = sum(cell.count * _alive(origin, 0, hours, storm.delay_hours, cell.hours) for cell in storm.cells)
        total += storm.rate * np.expm1(-np.outer(sites.survival, cells)) @ weight
    return np.exp(total)


def both_dry(storms: Storms, sites: Sites, hours: float, lag: int = 0) -> Array:
    """The chance that the row's site is dry in one step, and the column's in the same step (lag 0) or the next (1).

    Given the storms, the cells that wet either are Poisson: those of each site, less those that wet both.
    """
    if lag not in (0, 1):
        raise ValueError("the lag is 0 or 1")
    survival, end = sites.survival, (lag + 1) * hours
    same_cell, total = np.minimum.outer(survival, survival), np.zeros((len(survival),) * 2)
    for storm in storms:
        origin, weight = _origins(storm, [step * hours for step in range(lag + 2)])
        wetting = np.zeros((*same_cell.shape, len(origin)))
        for cell in storm.cells:
            spans = (0, hours), (end - hours, end), (0, end)
            first, second, either = (_alive(origin, a, b, storm.delay_hours, cell.hours) for a, b in spans)
            shared = (same_cell * overlap(sites.separation, cell.radius_km))[..., None] * (first + second - either)
            wetting += cell.count * (survival[:, None, None] * first + survival[:, None] * second - shared)
        total += storm.rate * np.expm1(-wetting) @ weight
    return np.exp(total)

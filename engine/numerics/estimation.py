"""Maximum likelihood within bounds, and 90% intervals from the curvature at the maximum."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, wraps
from typing import Literal, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from threadpoolctl import ThreadpoolController

from engine.base.arrays import Array

Link = Literal["plain", "log", "logit"]
"""The scale on which an estimate is taken to be normal."""
Objective = Callable[[Array], tuple[float, Array]]
"""A log-likelihood and its gradient."""

_Z = float(special.ndtri(0.95))
_WIDEST = 3.0  # a standard error of a logarithm: beyond it, an interval spans a factor of 20,000
_FLAT = 1e-6
_AT_BOUND = 1e-3
_IMPOSSIBLE = -1e9  # the search needs a finite value to back away from

_P = ParamSpec("_P")
_T = TypeVar("_T")
_libraries = cache(ThreadpoolController)


def on_one_thread(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Keep BLAS to one thread. The matrices are small, and its idle threads spin: a busy machine takes far longer."""

    @wraps(function)
    def limited(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        with _libraries().limit(limits=1):
            return function(*args, **kwargs)

    return limited


def to_link(values: ArrayLike, link: Link) -> Array:
    """Values on a link's scale."""
    if link == "plain":
        return np.asarray(values, dtype=float)
    positive = np.maximum(values, 1e-300)
    return np.log(positive) if link == "log" else special.logit(np.minimum(positive, 1 - 1e-15))


def from_link(values: ArrayLike, link: Link) -> Array:
    """The inverse of `to_link`."""
    return np.asarray(values) if link == "plain" else np.exp(values) if link == "log" else special.expit(values)


@dataclass(frozen=True)
class Fitted:
    """An estimate's `value`, its 90% interval from `low` to `high`, and its `standard_error`.

    The last three are NaN for an estimate on a boundary, and for one that the data do not determine.
    """

    value: float
    low: float = math.nan
    high: float = math.nan
    standard_error: float = math.nan

    @property
    def determined(self) -> bool:
        """Whether it has an interval."""
        return not math.isnan(self.low)

    def shifted(self, by: float) -> "Fitted":
        """With a constant added."""
        return Fitted(self.value + by, self.low + by, self.high + by, self.standard_error)


@dataclass(frozen=True, eq=False)
class Maximum:
    """Where a likelihood peaks. The coordinates that are `held` have no variance."""

    point: Array
    held: Array
    covariance: Array

    def _spread(self, function: Callable[[Array], ArrayLike], link: Link) -> tuple[Array, Array]:
        """The delta method."""
        centre, free, step = to_link(function(self.point), link), np.flatnonzero(~self.held), 1e-5
        slopes = np.zeros((len(self.point), *centre.shape))
        for k in free:
            slopes[k] = (to_link(function(self.point + step * np.eye(len(self.point))[k]), link) - centre) / step
        return centre, np.sqrt(np.abs(np.einsum("i...,ij,j...->...", slopes, self.covariance, slopes)))

    def band(self, function: Callable[[Array], ArrayLike], link: Link) -> Array:
        """A function of the coordinates, as rows for its values and for the ends of their intervals."""
        centre, error = self._spread(function, link)
        error = error if link == "plain" else np.where(error < _WIDEST, error, np.nan)
        return from_link(np.array([centre, centre - _Z * error, centre + _Z * error]), link)

    def estimate(self, function: Callable[[Array], ArrayLike], link: Link) -> Fitted:
        """One number that depends on the coordinates."""
        centre, error = map(float, self._spread(function, link))
        value = float(np.asarray(function(self.point)))
        if not 0 < error < (0.1 / math.sqrt(_FLAT) if link == "plain" else _WIDEST):
            return Fitted(value)
        low, high = from_link([centre - _Z * error, centre + _Z * error], link).tolist()
        return Fitted(value, low, high, error * {"plain": 1, "log": value, "logit": value * (1 - value)}[link])


def with_differences(log_likelihood: Callable[[Array], float]) -> Objective:
    """Add a gradient by forward differences."""

    def objective(point: Array) -> tuple[float, Array]:
        here, step = log_likelihood(point), 1e-6
        return here, np.array([log_likelihood(point + move) - here for move in step * np.eye(len(point))]) / step

    return objective


def climb(objective: Objective, start: Array, bounds: Array, scale: float, gain: float) -> tuple[Array, float, bool]:
    """The nearest maximum, its height, and whether it was reached.

    `bounds` has a row for each coordinate, and `scale` is about the curvature. The search ends when a step gains less
    than `gain`.
    """
    from scipy.optimize import minimize  # slow to import, and the server leaves this to its workers

    first = objective(start)[0]
    base = first if math.isfinite(first) else 0.0

    def loss(point: Array) -> tuple[float, Array]:
        value, gradient = objective(point)
        if not (math.isfinite(value) and np.isfinite(gradient).all()):
            value, gradient = _IMPOSSIBLE, np.zeros(len(point))
        return (base - value) / scale, -gradient / scale

    options = {"ftol": gain / scale, "gtol": 1e-3 / scale, "maxiter": 500, "maxcor": 20}
    with np.errstate(all="ignore"):
        found = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    uphill = np.clip(found.x - found.jac, *bounds.T) - found.x
    return found.x, base - found.fun * scale, bool(found.success or np.abs(uphill).max() * scale < 0.1)


def on_bounds(point: Array, bounds: Array) -> Array:
    """Which coordinates are at a limit."""
    return np.abs(bounds - point[:, None]).min(axis=1) < _AT_BOUND


def curvature(log_likelihood: Callable[[Array], float], point: Array, held: Array) -> Array:
    """The Hessian of the free coordinates, by central differences."""
    step = 5e-3
    moves, here = step * np.eye(len(point))[~held], log_likelihood(point)

    def along(move: Array) -> float:
        return (log_likelihood(point + move) + log_likelihood(point - move) - 2 * here) / step**2

    hessian = np.diag([along(move) for move in moves])
    for i, j in itertools.combinations(range(len(moves)), 2):
        hessian[i, j] = hessian[j, i] = (along(moves[i] + moves[j]) - hessian[i, i] - hessian[j, j]) / 2
    return hessian


def curvature_of_gradient(objective: Objective, point: Array, held: Array) -> Array:
    """The same, where the gradient is exact. One-sided differences are too rough for collinear marks."""
    step = 1e-5
    moves = step * np.eye(len(point))[~held]
    rows = [(objective(point + move)[1] - objective(point - move)[1]) / (2 * step) for move in moves]
    return np.reshape(rows, (-1, len(point)))[:, ~held]


def maximum(point: Array, held: Array, hessian: Array) -> Maximum:
    """From the Hessian of the free coordinates. A direction that is flat gets a vast variance."""
    values, vectors = np.linalg.eigh(-np.nan_to_num(hessian + hessian.T) / 2)
    covariance = np.zeros((len(point), len(point)))
    covariance[np.ix_(~held, ~held)] = vectors / np.maximum(values, _FLAT) @ vectors.T
    return Maximum(point, held, covariance)


def past_shelf(objective: Objective, point: Array, bounds: Array) -> Array | None:
    """A higher point along the flattest direction, if there is one: a search can stall on level ground."""
    held = on_bounds(point, bounds)
    flattest = np.zeros(len(point))
    flattest[~held] = np.linalg.eigh(np.nan_to_num(curvature_of_gradient(objective, point, held)))[1][:, -1]
    tries = [np.clip(point + length * flattest, *bounds.T) for length in (0, -1, 1, -3, 3)]
    with np.errstate(all="ignore"):
        best = int(np.nanargmax([objective(each)[0] for each in tries]))
    return tries[best] if best else None

"""The generalised extreme value (GEV) distribution. A positive shape is a heavy tail, which is SciPy's −c.

Most of it is written in the reduced variate u = −log(−log F), in which a shape of 0 is no special case.
"""

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError

MEDIAN = -np.log(np.log(2))
"""The reduced variate of the 2-year level."""

_NEAR_ZERO = 1e-12


def _nonzero(shape: ArrayLike) -> Array:
    """`expm1` and `log1p` are exact so near to 0 that this gives Gumbel's limit."""
    return np.where(np.abs(shape) < _NEAR_ZERO, _NEAR_ZERO, shape)


def variate_of(years: ArrayLike) -> Array:
    """The reduced variate of the level that a year exceeds with chance 1/`years`."""
    return -np.log(-np.log1p(-1 / np.asarray(years, float)))


def years_of(variate: ArrayLike) -> Array:
    """The return period of a reduced variate."""
    return -1 / np.expm1(-np.exp(-np.asarray(variate, float)))


def growth(variate: ArrayLike, shape: ArrayLike) -> Array:
    """How many scales above the location a reduced variate lies."""
    shape = _nonzero(shape)
    return np.expm1(shape * variate) / shape


def reduced(standard: ArrayLike, shape: ArrayLike) -> Array:
    """The inverse of `growth`. It is infinite beyond the distribution's end."""
    shape = _nonzero(shape)
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(shape * standard, -1)) / shape


def log_density(rain: ArrayLike, location: ArrayLike, scale: ArrayLike, shape: ArrayLike) -> Array:
    """The log density of yearly maxima."""
    variate = reduced(np.subtract(rain, location) / scale, shape)
    with np.errstate(invalid="ignore", over="ignore"):
        inside = -np.log(scale) - np.add(1, shape) * variate - np.exp(-variate)
    return np.where(np.isfinite(variate), inside, -np.inf)


def maximum_likelihood(maxima: ArrayLike) -> tuple[float, float, float]:
    """The location, scale and shape of one gauge's yearly maxima, with no prior and no pooling."""
    from scipy.optimize import minimize

    values = np.asarray(maxima, float)
    if len(np.unique(values)) < 4 or not np.isfinite(values).all():
        raise PluviscopeError("A GEV needs four or more different maxima, and none may be missing.")
    centre, spread = values.mean(), values.std()
    standard = (values - centre) / spread

    def misfit(guess: Array) -> float:
        total = log_density(standard, guess[0], np.exp(guess[1]), guess[2]).sum()
        return float(min(-total, 1e300)) if abs(guess[2]) < 1 else 1e300  # beyond ±1 there may be no maximum

    simplex = np.array([-0.45, -0.25, 0.0]) + np.vstack([np.zeros(3), 0.1 * np.eye(3)])
    found = minimize(misfit, simplex[0], method="Nelder-Mead", tol=1e-6, options={"initial_simplex": simplex}).x
    return float(centre + spread * found[0]), float(spread * np.exp(found[1])), float(found[2])


def level(parameters: Array, variate: ArrayLike) -> Array:
    """The rain at a reduced variate. The first axis holds log median, log(scale / median) and shape."""
    log_median, log_ratio, shape = parameters
    return np.exp(log_median) * (1 + np.exp(log_ratio) * (growth(variate, shape) - growth(MEDIAN, shape)))


def variate_at(parameters: Array, rain: ArrayLike) -> Array:
    """The inverse of `level`."""
    log_median, log_ratio, shape = parameters
    return reduced((rain * np.exp(-log_median) - 1) * np.exp(-log_ratio) + growth(MEDIAN, shape), shape)


def _shape_slope(variate: Array | float, shape: Array) -> Array:
    """The derivative of `growth` by the shape."""
    product = shape * variate
    small = np.abs(product) < 1e-4
    safe = np.where(small, 1.0, product)
    return variate**2 * np.where(small, 0.5 + product / 3, (safe * np.exp(safe) - np.expm1(safe)) / safe**2)


def scores(parameters: Array, variate: Array, side: Array | int = 0, share: Array | float = 1.0) -> Array:
    """The gradient of the log-likelihood by the three parameters of `level`, along a new first axis.

    `side` is −1 for a maximum that is known only to lie below the variate, and 1 above it. `share` is how much of the
    year's chance of a maximum was watched.
    """
    _, log_ratio, shape = parameters
    above, rate = growth(variate, shape) - growth(MEDIAN, shape), share * np.exp(-variate)
    exact = np.equal(side, 0)
    by_variate = np.where(np.greater(side, 0), -rate / np.expm1(rate), rate - exact * (1 + shape))
    by_growth = by_variate * np.exp(-shape * variate)
    return np.array(
        [
            -by_growth * (above + np.exp(-log_ratio)) - exact,
            -by_growth * above - exact,
            by_growth * (_shape_slope(MEDIAN, shape) - _shape_slope(variate, shape)) - exact * variate,
        ]
    )


def information(parameters: Array, lowest: Array, highest: Array) -> Array:
    """By gauge, the Fisher information of one maximum that is censored outside two reduced variates."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    half = (highest - lowest)[:, None] / 2
    inner = lowest[:, None] + half * (nodes + 1)
    inside = half * weights * np.exp(-inner - np.exp(-inner))
    chance = np.column_stack([np.exp(-np.exp(-lowest)), inside, -np.expm1(-np.exp(-highest))])
    side = np.concatenate([[-1], np.zeros(len(nodes)), [1]])
    gradient = scores(parameters[..., None], np.column_stack([lowest, inner, highest]), side)
    return np.einsum("agk,bgk,gk->gab", gradient, gradient, chance)

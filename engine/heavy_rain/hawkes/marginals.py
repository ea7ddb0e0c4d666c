"""Each prior beside its posterior, on the scale where both can be seen."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import betaincinv, betaln, xlog1py, xlogy

from engine.arrays import Array
from engine.heavy_rain.hawkes.priors import PROCESSES, HawkesPriors, ProcessPrior

_POINTS = 400
_TERMS = {
    "intercept": "level at the centre, Ψ₀",
    "north": "change per degree north, Ψ₁",
    "east": "change per degree east, Ψ₂",
}
_SYMBOLS = {"gamma": "log γ", "eta": "log η", "alpha": "log α"}

LABELS = {
    "beta": "β: decay of excitation, per day",
    "tau": "τ: mean of β/a",
    **{
        f"{process}_{part}": f"{symbol}: {label}"
        for process, symbol in _SYMBOLS.items()
        for part, label in {**_TERMS, "variance": "variance σ²", "decay": "decay of correlation φ, per km"}.items()
    },
}


@dataclass(frozen=True, eq=False)
class Marginal:
    """Two densities over `values`, each scaled to a peak of 1. On a `log` axis they are densities of the logarithm."""

    values: Array
    prior: Array
    posterior: Array | None
    log: bool


@dataclass(frozen=True)
class _Prior:
    """A log density up to a constant, and a span worth showing, both on the plotted scale."""

    log_density: Callable[[Array], Array]
    low: float
    high: float
    log: bool = False


def _beta_density(z: Array, first: Array | float, second: Array | float) -> Array:
    return xlogy(first - 1, z) + xlog1py(second - 1, -z) - betaln(first, second)


def _prior_of_beta(priors: HawkesPriors) -> _Prior:
    tau = np.clip(betaincinv(priors.tau_a, priors.tau_b, (np.arange(200) + 0.5) / 200), 1e-9, 1 - 1e-9)[:, None]
    top, nu = math.log(priors.beta_max), priors.beta_concentration

    def log_density(x: Array) -> Array:
        mixed = np.logaddexp.reduce(_beta_density(np.exp(np.minimum(x - top, -0.02)), nu * tau, nu * (1 - tau)))
        return np.where(x < top, mixed + x, -np.inf)

    return _Prior(log_density, top - 7, top, log=True)


def _prior_of_process(prior: ProcessPrior, part: str) -> _Prior:
    if part == "variance":
        shape, scale, top = prior.variance_shape, prior.variance_scale, math.log(prior.variance_max)
        low = min(math.log(scale / (shape + 1)), top) - 3
        return _Prior(lambda x: np.where(x <= top, -shape * x - scale * np.exp(-x), -np.inf), low, top, log=True)
    if part == "decay":
        shape, rate, low, top = (
            prior.decay_shape,
            prior.decay_rate,
            math.log(prior.decay_min),
            math.log(prior.decay_max),
        )
        return _Prior(
            lambda x: np.where((low <= x) & (x <= top), shape * x - rate * np.exp(x), -np.inf), low, top, True
        )
    mean = getattr(prior, f"{part}_mean")
    spread = math.sqrt(prior.intercept_variance if part == "intercept" else prior.slope_variance)
    return _Prior(lambda x: -(((x - mean) / spread) ** 2) / 2, mean - 3.5 * spread, mean + 3.5 * spread)


def marginal(name: str, priors: HawkesPriors, posterior: Mapping[str, Array] | None = None) -> Marginal:
    """One of `LABELS`. The prior is shown before it is cut off at α < β, and the posterior of β pools the gauges."""
    process, _, part = name.partition("_")
    if process in PROCESSES:
        prior = _prior_of_process(getattr(priors, process), part)
    elif name == "beta":
        prior = _prior_of_beta(priors)
    else:
        prior = _Prior(lambda x: _beta_density(x, priors.tau_a, priors.tau_b), 0.0, 1.0)
    low, high, draws = prior.low, prior.high, None
    if posterior is not None:
        draws = posterior[f"{process}_trend"][..., list(_TERMS).index(part)] if part in _TERMS else posterior[name]
        draws = np.log(draws) if prior.log else draws
        first, last = np.quantile(draws, [0.002, 0.998])
        if part in _TERMS:  # a flat prior is shown only near the posterior, which would else be a hairline
            room = 3 * (last - first) + 1e-9
            wide = high - low > 4 * room and low < first < high
            low, high = (first - room, last + room) if wide else (low, high)
        low, high = min(low, first), max(high, last)
    edges = np.linspace(low, high, _POINTS + 1)
    centres, smooth = (edges[:-1] + edges[1:]) / 2, None
    if draws is not None:
        bandwidth = 0.15 * np.subtract(*np.quantile(draws, [0.75, 0.25])) / (edges[1] - edges[0])
        smooth = gaussian_filter1d(np.histogram(draws, edges)[0].astype(float), max(bandwidth, 0.5))
        smooth /= smooth.max()
    log_density = prior.log_density(centres)
    shape = np.exp(log_density - log_density.max()) if np.isfinite(log_density).any() else np.zeros(_POINTS)
    return Marginal(np.exp(centres) if prior.log else centres, shape, smooth, prior.log)

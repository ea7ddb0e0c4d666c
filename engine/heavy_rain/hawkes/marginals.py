"""The paper's priors as a page edits and plots them."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.special import betaincinv, betaln, xlog1py, xlogy

from engine.base.arrays import Array
from engine.heavy_rain.hawkes.priors import PROCESSES, HawkesPriors, ProcessPrior
from engine.numerics.marginals import Marginal, Prior, PriorForm, compare, normal_prior

_TERMS = {
    "intercept": ("level at the centre, Ψ₀", "Normal.", {"intercept_mean": "Mean", "intercept_variance": "Variance"}),
    **{
        way: (
            f"change per degree {way}, Ψ{index}",
            "Normal. Both slopes share the variance.",
            {f"{way}_mean": "Mean", "slope_variance": "Variance"},
        )
        for way, index in (("north", "₁"), ("east", "₂"))
    },
}
_COVARIANCE = {
    "variance": (
        "variance σ²",
        "Inverse gamma.",
        {"variance_shape": "Shape", "variance_scale": "Scale", "variance_max": "Largest"},
    ),
    "decay": (
        "decay of correlation φ, per km",
        "Gamma, between two bounds.",
        {"decay_shape": "Shape", "decay_rate": "Rate (km)", "decay_min": "Smallest", "decay_max": "Largest"},
    ),
}
FORMS = {
    "beta": PriorForm(
        "β: decay of excitation, per day",
        "β = a·Z, with Z ~ Beta(ντ, ν(1 − τ)).",
        "",
        {"beta_max": "Ceiling a", "beta_concentration": "Concentration ν"},
    ),
    "tau": PriorForm("τ: mean of β/a", "Beta(a, b).", "", {"tau_a": "Shape a", "tau_b": "Shape b"}),
    **{
        f"{process}_{part}": PriorForm(f"log {symbol}: {label}", words, process, values)
        for process, symbol in zip(PROCESSES, "γηα", strict=True)
        for part, (label, words, values) in (_TERMS | _COVARIANCE).items()
    },
}


def _beta_density(z: Array, first: Array | float, second: Array | float) -> Array:
    return xlogy(first - 1, z) + xlog1py(second - 1, -z) - betaln(first, second)


def _prior_of_beta(priors: HawkesPriors) -> Prior:
    tau = np.clip(betaincinv(priors.tau_a, priors.tau_b, (np.arange(200) + 0.5) / 200), 1e-9, 1 - 1e-9)[:, None]
    top, nu = math.log(priors.beta_max), priors.beta_concentration

    def log_density(x: Array) -> Array:
        mixed = np.logaddexp.reduce(_beta_density(np.exp(np.minimum(x - top, -0.02)), nu * tau, nu * (1 - tau)))
        return np.where(x < top, mixed + x, -np.inf)

    return Prior(log_density, top - 7, top, log=True)


def _prior_of_process(prior: ProcessPrior, part: str) -> Prior:
    if part == "variance":
        shape, scale, top = prior.variance_shape, prior.variance_scale, math.log(prior.variance_max)
        low = min(math.log(scale / (shape + 1)), top) - 3
        return Prior(lambda x: np.where(x <= top, -shape * x - scale * np.exp(-x), -np.inf), low, top, log=True)
    if part == "decay":
        shape, rate, low, top = (
            prior.decay_shape,
            prior.decay_rate,
            math.log(prior.decay_min),
            math.log(prior.decay_max),
        )
        return Prior(lambda x: np.where((low <= x) & (x <= top), shape * x - rate * np.exp(x), -np.inf), low, top, True)
    mean = getattr(prior, f"{part}_mean")
    spread = math.sqrt(prior.intercept_variance if part == "intercept" else prior.slope_variance)
    return normal_prior(mean, spread)


def marginal(name: str, priors: HawkesPriors, posterior: Mapping[str, Array] | None = None) -> Marginal:
    """One of `FORMS`. The prior is shown before it is cut off at α < β, and the posterior of β pools the gauges."""
    process, _, part = name.partition("_")
    if process in PROCESSES:
        prior = _prior_of_process(getattr(priors, process), part)
    elif name == "beta":
        prior = _prior_of_beta(priors)
    else:
        prior = Prior(lambda x: _beta_density(x, priors.tau_a, priors.tau_b), 0.0, 1.0)
    if posterior is None:
        return compare(prior, None)
    return compare(
        prior, posterior[f"{process}_trend"][..., list(_TERMS).index(part)] if part in _TERMS else posterior[name]
    )

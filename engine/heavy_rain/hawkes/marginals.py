"""The paper's priors as a page edits and plots them."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.special import betaincinv, betaln, xlog1py, xlogy

from engine.base.arrays import Array
from engine.base.wording import say
from engine.heavy_rain.hawkes.priors import PROCESSES, HawkesPriors, ProcessPrior
from engine.numerics.marginals import Marginal, Prior, PriorForm, compare, normal_prior

_TERMS = ("intercept", "north", "east")
_ROLES = {
    "gamma": ("γ", say("γ sets how many heavy days a place has.")),
    "eta": ("η", say("With η above 1, heavy days grow more frequent over the years.")),
    "alpha": ("α", say("α is how much one heavy day raises the rate just after it.")),
}


def _forms_of(process: str) -> dict[str, PriorForm]:
    symbol, role = _ROLES[process]
    slope = say("The prior is normal, and both slopes share its variance.")
    parts = {
        "intercept": (
            say("log {symbol}: level at the centre, Ψ₀", symbol=symbol),
            say("The prior is normal."),
            {"intercept_mean": say("Mean"), "intercept_variance": say("Variance")},
        ),
        "north": (
            say("log {symbol}: change per degree north, Ψ₁", symbol=symbol),
            slope,
            {"north_mean": say("Mean"), "slope_variance": say("Variance")},
        ),
        "east": (
            say("log {symbol}: change per degree east, Ψ₂", symbol=symbol),
            slope,
            {"east_mean": say("Mean"), "slope_variance": say("Variance")},
        ),
        "variance": (
            say("log {symbol}: variance σ²", symbol=symbol),
            say("σ² is how much that differs between places. The prior is inverse gamma."),
            {"variance_shape": say("Shape"), "variance_scale": say("Scale"), "variance_max": say("Largest")},
        ),
        "decay": (
            say("log {symbol}: decay of correlation φ, per km", symbol=symbol),
            say("Places within about 1/φ km are alike in that. The prior is gamma, between two bounds."),
            {
                "decay_shape": say("Shape"),
                "decay_rate": say("Rate (km)"),
                "decay_min": say("Smallest"),
                "decay_max": say("Largest"),
            },
        ),
    }
    return {
        f"{process}_{part}": PriorForm(label, f"{role} {words}", process, values)
        for part, (label, words, values) in parts.items()
    }


FORMS = {
    "beta": PriorForm(
        say("β: decay of excitation, per day"),
        say("A heavy day keeps the rate raised for about 1/β days. The prior is β = a·Z, with Z ~ Beta(ντ, ν(1 − τ))."),
        "",
        {"beta_max": say("Ceiling a"), "beta_concentration": say("Concentration ν")},
    ),
    "tau": PriorForm(
        say("τ: mean of β/a"),
        say("τ is the usual β among the gauges, as a share of its ceiling. The prior is Beta(a, b)."),
        "",
        {"tau_a": say("Shape a"), "tau_b": say("Shape b")},
    ),
    **{name: form for process in PROCESSES for name, form in _forms_of(process).items()},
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
    return compare(prior, posterior[f"{process}_trend"][..., _TERMS.index(part)] if part in _TERMS else posterior[name])

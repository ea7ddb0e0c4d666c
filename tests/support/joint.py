"""Draws from the Weibull–Hawkes prior and from its records, written from the paper's equations alone."""

import numpy as np
from scipy import stats

from engine import HawkesPriors, ProcessPrior
from engine.heavy_rain.evaluation.simulation_study import draw_record
from engine.spatial.kriging import trend_design
from tests.support.networks import stations

STATIONS = stations([-10, -10.4, -9.5, -10.1], [-50, -49.6, -49.8, -50.9])


def _process(level, spread, local):
    return ProcessPrior(
        level, spread**2, 0.05, -0.03, local**2, 3, 2 * local**2, 10 * local**2, 2, 150, decay_min=1e-3, decay_max=0.05
    )


PRIORS = HawkesPriors(_process(-2, 0.5, 0.3), _process(-0.1, 0.1, 0.05), _process(-2, 0.6, 0.3), 1.5, 4, 3, 3)


def _within(draw, low, high):
    while not low <= (value := draw()) <= high:
        pass
    return value


def draw_parameters(rng, priors=PRIORS):
    design = trend_design(STATIONS, STATIONS.latitude, STATIONS.longitude)
    while True:
        tau = rng.beta(priors.tau_a, priors.tau_b)
        nu = priors.beta_concentration
        drawn = {"tau": tau, "beta": priors.beta_max * rng.beta(nu * tau, nu * (1 - tau), len(STATIONS))}
        for name, p in zip(("gamma", "eta", "alpha"), priors.processes, strict=True):
            spread = np.sqrt([p.intercept_variance, p.slope_variance, p.slope_variance])
            trend = rng.normal([p.intercept_mean, p.north_mean, p.east_mean], spread)
            variance = _within(lambda p=p: p.variance_scale / rng.gamma(p.variance_shape), 0, p.variance_max)
            decay = _within(lambda p=p: rng.gamma(p.decay_shape) / p.decay_rate, p.decay_min, p.decay_max)
            field = rng.multivariate_normal(design @ trend, variance * np.exp(-decay * STATIONS.separation))
            drawn |= {name: np.exp(field), f"{name}_trend": trend, f"{name}_variance": variance, f"{name}_decay": decay}
        if (drawn["alpha"] < drawn["beta"]).all() and (drawn["beta"] < priors.beta_max).all():
            return drawn


def draw_records(rng, drawn, end):
    return [
        draw_record(rng, *(drawn[k][j] for k in ("gamma", "eta", "alpha", "beta")), end) for j in range(len(STATIONS))
    ]


def uniformity(ranks, most):
    """The p-values that each column of ranks, from 0 to `most`, is uniform: in its location and in its spread."""
    u = (ranks + 0.5) / (most + 1)
    location = (u - 0.5).mean(axis=0) * np.sqrt(12 * len(u))
    spread = (np.abs(u - 0.5) - 0.25).mean(axis=0) * np.sqrt(48 * len(u))
    return 2 * stats.norm.sf(np.abs([location, spread]))

"""The `hawkes` model as a NumPyro user would write it: non-centred fields, and NUTS. It shares no sampler code."""

from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from numpyro import distributions
from numpyro.distributions import constraints
from numpyro.infer import MCMC, NUTS, init_to_value

from engine import Events, HawkesPriors, ProcessPrior
from engine.base.arrays import Array
from engine.gauges.network import HEAVY, MISSING
from engine.heavy_rain.hawkes.priors import PROCESSES
from engine.spatial.kriging import NUGGET, trend_design

numpyro.enable_x64()

_FIRST_LEVELS = {"gamma": -3.5, "eta": 0.0, "alpha": -3.5}


def _flat(name: str, support: Any, shape: tuple[int, ...] = ()) -> Any:
    return numpyro.sample(name, distributions.ImproperUniform(support, (), shape))


def _process(name: str, prior: ProcessPrior, design: Array, separation: Array) -> Any:
    """One parameter at every gauge."""
    mean = jnp.array([prior.intercept_mean, prior.north_mean, prior.east_mean])
    spread = jnp.sqrt(jnp.array([prior.intercept_variance, prior.slope_variance, prior.slope_variance]))
    trend = numpyro.sample(f"{name}_trend", distributions.Normal(mean, spread))
    variance = _flat(f"{name}_variance", constraints.interval(0, prior.variance_max))
    log_decay = _flat(f"{name}_log_decay", constraints.interval(np.log(prior.decay_min), np.log(prior.decay_max)))
    decay = numpyro.deterministic(f"{name}_decay", jnp.exp(log_decay))
    of_variance = distributions.InverseGamma(prior.variance_shape, prior.variance_scale).log_prob(variance)
    of_decay = distributions.Gamma(prior.decay_shape, prior.decay_rate).log_prob(decay) + log_decay
    numpyro.factor(f"{name}_prior", of_variance + of_decay)
    white = numpyro.sample(f"{name}_white", distributions.Normal(jnp.zeros(len(design))))
    root = jnp.linalg.cholesky(variance * jnp.exp(-decay * separation) + NUGGET * jnp.eye(len(design)))
    return numpyro.deterministic(name, jnp.exp(design @ trend + root @ white))


def _model(events: Events, priors: HawkesPriors) -> None:
    stations, end = events.stations, events.status.shape[1]
    real = np.arange(events.counts.max())[:, None] < events.counts  # by event and gauge
    times = np.full(real.shape, float(end))
    times.T[real.T] = np.nonzero(events.status == HEAVY)[1] + 1
    design = trend_design(stations, stations.latitude, stations.longitude)
    gamma, eta, alpha = (
        _process(name, prior, design, stations.separation)
        for name, prior in zip(PROCESSES, priors.processes, strict=True)
    )
    tau = numpyro.sample("tau", distributions.Beta(priors.tau_a, priors.tau_b))
    # β is a share of the way from α to its ceiling, so that NUTS meets no wall at α = β.
    room, nu = priors.beta_max - alpha, priors.beta_concentration
    beta = numpyro.deterministic("beta", alpha + room * _flat("share", constraints.unit_interval, (len(design),)))
    of_beta = distributions.Beta(nu * tau, nu * (1 - tau), validate_args=False).log_prob(beta / priors.beta_max)
    numpyro.factor("beta_prior", (of_beta + jnp.log(room)).sum())

    fades = jnp.exp(-beta * np.diff(times, axis=0, prepend=0))
    _, memory = jax.lax.scan(lambda left, fade: (left * fade + 1, left * fade), jnp.zeros(len(design)), fades)
    rates = gamma * eta * jnp.exp((eta - 1) * np.log(times)) + alpha * memory
    last = events.counts - 1, np.arange(len(design))
    unspent = (memory[last] + 1) * jnp.exp(-beta * (end - times[last]))
    integral = gamma * end**eta + alpha / beta * (events.counts - unspent)
    numpyro.factor("likelihood", jnp.where(real, jnp.log(rates), 0).sum() - integral.sum())


def sample(events: Events, priors: HawkesPriors, chains: int, warmup: int, draws: int) -> tuple[dict[str, Array], int]:
    """The draws by chain, and how many of them diverged."""
    if (events.status == MISSING).any() or not events.counts.all():
        raise ValueError("The NumPyro model needs a heavy day at every gauge, and no missing days.")
    first: dict[str, Any] = {"tau": 0.3, "share": np.full(len(events.stations), 0.02)}
    for name, level in _FIRST_LEVELS.items():
        first |= {f"{name}_trend": np.array([level, 0, 0]), f"{name}_variance": 1e-3, f"{name}_log_decay": -5.0}
    nuts = NUTS(partial(_model, events, priors), init_strategy=init_to_value(values=first))
    run = MCMC(
        nuts, num_warmup=warmup, num_samples=draws, num_chains=chains, chain_method="sequential", progress_bar=False
    )
    run.run(jax.random.key(0))
    found = {name: np.asarray(values) for name, values in run.get_samples(group_by_chain=True).items()}
    return found, int(run.get_extra_fields()["diverging"].sum())

"""The model's four parameters at any place, drawn as the paper's Algorithm 2 draws them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.heavy_rain.hawkes.priors import PROCESSES, WAVE
from engine.heavy_rain.observed.events import Events
from engine.numerics.mcmc import spread_subset
from engine.spatial.kriging import Kriging, stratified_deviates

LOG_ETA_RANGE = (-6.0, 2.0)
"""Kriged values are held in this range, and log γ within ±60: only a place that is undetermined gets near either."""

_LARGEST_BRANCHING = 0.99
_EVENTS_TO_KNOW_BETA = 30
_VAGUE_LOG_SPREAD = 2.0


class Local(NamedTuple):
    """Draws of the parameters. All but `beta` have a row for each draw and a column for each place."""

    log_gamma: Array
    log_eta: Array
    alpha: Array
    beta: Array


class LocalParameters:
    """An evenly spread subset of `most` posterior draws, carried to other places."""

    def __init__(self, events: Events, posterior: Mapping[str, Array], most: int, sparse: bool) -> None:
        self.draws = spread_subset(posterior, most)
        self._mean_beta = posterior["beta"].mean(axis=(0, 1))
        self._log_length = np.log(events.months.length)
        self._krigings = [
            Kriging(
                events.stations,
                np.log(np.maximum(self.draws[name], 1e-300)),
                **{part: self.draws[f"{name}_{part}"] for part in ("trend", "variance", "decay")},
                sparse=sparse,
            )
            for name in PROCESSES
        ]
        # A gauge with few events leaves its β to the prior, which would drag the plain mean far from what was seen.
        self.knows_beta = np.minimum(events.counts / _EVENTS_TO_KNOW_BETA, 1)
        self.beta = self.draws["beta"] @ self.knows_beta / self.knows_beta.sum()

    def at_gauge(self, gauge: int) -> Local:
        """A gauge's own parameters."""
        gamma, eta, alpha = (np.maximum(self.draws[name][:, [gauge]], 1e-300) for name in PROCESSES)
        return Local(np.log(gamma), np.clip(np.log(eta), *LOG_ETA_RANGE), alpha, self.draws["beta"][:, gauge])

    def memory_shares(self, weights: Array) -> Array:
        """Neighbours' weights for reporting 1/β, which has no Gaussian process. Gauges with few events count less."""
        shares = (weights + 1e-12) * self.knows_beta
        return shares / shares.sum(axis=-1, keepdims=True)

    def memory(self, weights: Array) -> Array:
        """One over the neighbours' mean β. With few events, 1/β itself has no finite mean."""
        return 1 / (self.memory_shares(weights) @ self._mean_beta)

    def deviates(self, rng: Generator) -> Array:
        """Standard normal values by process and draw, which places share."""
        return stratified_deviates(len(PROCESSES), len(self.beta), rng)

    def joint_deviates(self, latitude: Array, longitude: Array, rng: Generator) -> Array:
        """Deviates for places that are to be averaged."""
        return np.array([kriging.joint_deviates(latitude, longitude, rng) for kriging in self._krigings])

    def between_gauges(self, latitude: Array, longitude: Array, deviates: Array) -> Local:
        """Kriged γ, η and α, with their kriging variance; β is the mean over the gauges, and α is held below it."""
        fields = []
        for kriging, deviate in zip(self._krigings, deviates, strict=True):
            mean, spread = kriging.at(latitude, longitude)
            fields.append(mean + spread * deviate)
        alpha = np.exp(np.clip(fields[2], -60, np.log(_LARGEST_BRANCHING * self.beta)[:, None]))
        return Local(np.clip(fields[0], -60, 60), np.clip(fields[1], *LOG_ETA_RANGE), alpha, self.beta)

    def wave(self, edges: Array) -> Array:
        """Model B's seasonal term between `edges`, by draw; 0 for the other models."""
        if "amplitude" not in self.draws:
            return np.zeros((len(self.beta), 1))
        amplitude, phase, frequency = (self.draws[name][:, None] for name in WAVE)
        return amplitude * np.diff(np.cos(2 * np.pi * frequency * edges + phase))

    def is_vague(self, local: Local) -> Array:
        """Where one draw in twenty has a background e² times the median draw's, and over one day in ten."""
        log_rate = local.log_gamma + (np.exp(local.log_eta) - 1) * self._log_length
        ordered = np.sort(log_rate.astype(np.float32), axis=0)
        median, high = ordered[len(ordered) // 2], ordered[int(0.95 * len(ordered))]
        return (high - median > _VAGUE_LOG_SPREAD) & (high > np.log(0.1))


def with_no_excitation(posterior: Mapping[str, Array]) -> dict[str, Array]:
    """Draws of model B or C as those of a Hawkes process whose α is nil."""
    ones, one = np.ones_like(posterior["gamma"]), np.ones_like(posterior["gamma_decay"])
    trend = np.zeros_like(posterior["gamma_trend"]) + np.array([-60, 0, 0])
    idle = {"alpha": np.exp(-60) * ones, "alpha_trend": trend, "alpha_variance": 0 * one, "alpha_decay": one}
    return {**posterior, **idle, "beta": ones}

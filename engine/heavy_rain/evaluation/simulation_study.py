"""The simulation study of the paper's Appendix A: are the spatial parameters recovered from 25 to 64 sites?"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.progress import Progress, silent, within
from engine.base.seeds import generator
from engine.compute.chains import sample
from engine.gauges.network import Stations
from engine.geography.geometry import KM_PER_DEGREE
from engine.heavy_rain.hawkes.likelihood import Record
from engine.heavy_rain.hawkes.priors import HawkesPriors
from engine.heavy_rain.hawkes.sampler import HawkesSampler
from engine.heavy_rain.hawkes.target import make_target
from engine.numerics.mcmc import Sampling

SITES = (25, 36, 49, 64)
_LEVELS, _VARIANCE, _DECAY_PER_DEGREE, _END = {"gamma": -2.78, "alpha": -3.02}, 1.0, 0.2, 1000.0
_BETA = 1.0  # the paper gives none


@dataclass(frozen=True)
class Recovered:
    """One parameter from one number of sites: the truth, and the posterior's median and 95% interval."""

    sites: int
    parameter: str
    truth: float
    median: float
    low: float
    high: float
    rhat: float


def with_descendants(rng: Generator, generation: Array, alpha: float, beta: float, end: float) -> Array:
    """Some times, their children, and theirs, in order."""
    times = [generation]
    while len(generation):
        parents = np.repeat(generation, rng.poisson(alpha / beta, len(generation)))
        children = parents + rng.exponential(1 / beta, len(parents))
        times.append(generation := children[children <= end])
    return np.sort(np.concatenate(times))


def draw_record(rng: Generator, gamma: float, eta: float, alpha: float, beta: float, end: float) -> Record:
    """A record in continuous time: immigrants from the background, then each generation's children."""
    immigrants = end * rng.random(rng.poisson(gamma * end**eta)) ** (1 / eta)
    return Record(with_descendants(rng, immigrants, alpha, beta, end), np.empty((0, 3)), float(end))


def _grid(chosen: list[int]) -> Stations:
    names = tuple(f"s{site + 1}" for site in chosen)
    return Stations(names, names, np.array(chosen) // 8 / 7, np.array(chosen) % 8 / 7)


def simulation_study(sites: tuple[int, ...] = SITES, seed: int = 0, progress: Progress = silent) -> list[Recovered]:
    """Simulate an 8 × 8 grid on one square degree once, and fit nested random subsets with the paper's priors."""
    rng, whole = generator(seed), _grid(list(range(64)))
    root = np.linalg.cholesky(_VARIANCE * np.exp(-_DECAY_PER_DEGREE * whole.separation / KM_PER_DEGREE))
    alpha = np.full(64, np.inf)
    while alpha.max() >= 0.9 * _BETA:
        gamma, alpha = (np.exp(level + root @ rng.standard_normal(64)) for level in _LEVELS.values())
    records, order = [draw_record(rng, gamma[k], 1, alpha[k], _BETA, _END) for k in range(64)], rng.permutation(64)
    rows = []
    for step, count in enumerate(sites):
        chosen = sorted(order[:count].tolist())
        target = make_target([records[k] for k in chosen], _grid(chosen), HawkesPriors())
        report = within(progress, step / len(sites), (step + 1) / len(sites), f"{count} sites")
        draws, found, *_ = sample(partial(HawkesSampler, target), Sampling(), seed, report)
        for name, level in _LEVELS.items():
            for part, truth, values, rhat in (
                ("intercept", level, draws[f"{name}_trend"][..., 0], found.rhat[f"{name}_trend"][0]),
                ("variance", _VARIANCE, draws[f"{name}_variance"], found.rhat[f"{name}_variance"]),
                ("decay", _DECAY_PER_DEGREE, draws[f"{name}_decay"] * KM_PER_DEGREE, found.rhat[f"{name}_decay"]),
            ):
                median, low, high = np.quantile(values, [0.5, 0.025, 0.975]).tolist()
                rows.append(Recovered(count, f"{name}_{part}", truth, median, low, high, float(rhat)))
    return rows

"""Short-memory excitation. Given the past, a day's chance is p·(1 + κ·Σ exp(−(lag − 1)/memory)·(heavy − p)).

The past enters as its departure from the expected, so the mean chance stays p and the rest of the model stands apart.
"""

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.gauges.network import MISSING
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.weather import Algebra, Weather, fit_weather
from engine.heavy_rain.regional.local_excitation import Differences
from engine.heavy_rain.regional.priors import RegionalPriors

LAGS = 14
_MEMORY_NODES = np.linspace(-4, 4, 161)  # in deviations of the log-normal prior


def fading(memory: Array | float) -> Array:
    """The weight of each lag from 1 to `LAGS`, along a new last axis."""
    return np.exp(-np.arange(LAGS) / np.asarray(memory)[..., None])


def departures(events: Events, chance: Array) -> Array:
    """Heavy or not, less the `chance`, by gauge and day; 0 on missing days."""
    return np.where(events.status == MISSING, 0, events.status - chance)


def _by_gauge(events: Events, chance: Array, surprise: Array, shape: Array) -> tuple[Array, Array]:
    """The regression's score and information for one fading `shape`, by gauge and month."""
    score, information = np.empty((2, *events.monthly_valid.shape))
    for gauge, row in enumerate(surprise):
        past = np.convolve(row, np.append(0, shape))[: len(row)] * (events.status[gauge] != MISSING)
        pair = np.array([row, chance[gauge] * past]) * past / (1 - chance[gauge])
        score[gauge], information[gauge] = events.months.totals(pair)
    return score, information


class Excitation:
    """The posterior of κ and the memory, from a regression on the last days.

    Gauges share their weather, so the regression's information is cut to match the scatter of its score between days.
    How κ differs between gauges is read at the likeliest memory, and carried to the others by projection.
    """

    def __init__(self, events: Events, chance: Array, priors: RegionalPriors, algebra: Algebra) -> None:
        surprise = departures(events, chance)
        weight = np.where(events.status == MISSING, 0, chance / (1 - chance))
        score, information = np.zeros((surprise.shape[1], LAGS)), np.zeros((LAGS, LAGS))
        for gauge, row in enumerate(surprise):
            past = np.lib.stride_tricks.sliding_window_view(np.pad(row, (LAGS, 0)), LAGS)[:-1, ::-1].copy()
            score += past * (row / (1 - chance[gauge]))[:, None]
            information += (past.T * weight[gauge]) @ past
        self._log_memory = np.log(priors.memory_days) + _MEMORY_NODES
        shapes = fading(np.exp(self._log_memory))
        inflation = max((score**2).sum() / max(np.trace(information), 1e-12), 1)
        self._precision = np.einsum("ml,lk,mk->m", shapes, information, shapes) / inflation + priors.excitation_sd**-2
        self._mean = shapes @ score.sum(axis=0) / inflation / self._precision
        log_share = (self._mean**2 * self._precision - np.log(self._precision) - _MEMORY_NODES**2) / 2
        share = np.exp(log_share - log_share.max())
        self._cumulative = share.cumsum() / share.sum()

        likeliest = int(share.argmax())
        overall, overlap = self._mean[likeliest], shapes @ information @ shapes[likeliest] + 1e-12
        self._projection = overlap / (np.einsum("ml,lk,mk->m", shapes, information, shapes) + 1e-12)
        own_score, own_information = _by_gauge(events, chance, surprise, shapes[likeliest])
        own_score -= overall * own_information
        whole, spread = own_information.sum(axis=1) + 1e-9, priors.excitation_spread * (1 + max(overall, 0))
        # A month with no heavy day has no score and no information. It is the expected information that scales a score.
        expected = events.months.totals(weight * chance * (1 - chance))
        expected *= (whole / (expected.sum(axis=1) + 1e-30))[:, None]
        weather = fit_weather(own_score, expected, algebra, Weather(1.0, 0.5), 1.0)
        self._differences = Differences(events.stations, own_score.sum(axis=1) / whole, whole, weather, spread)

    def draw(self, shape: tuple[int, ...], rng: Generator) -> dict[str, Array]:
        """Independent draws of the region's κ, the memory, each gauge's κ, and the spread between places."""
        node = np.minimum(np.searchsorted(self._cumulative, rng.random(shape)), len(_MEMORY_NODES) - 1)
        within_node = (rng.random(shape) - 0.5) * (_MEMORY_NODES[1] - _MEMORY_NODES[0])
        kappa = self._mean[node] + rng.standard_normal(shape) / np.sqrt(self._precision[node])
        differences, spread = self._differences.draw(shape, self._projection[node], rng)
        return {
            "excitation": kappa,
            "memory": np.exp(self._log_memory[node] + within_node),
            "local_excitation": kappa[..., None] + differences,
            "excitation_spread": spread,
        }

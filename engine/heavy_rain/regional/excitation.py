"""Short-memory excitation. Given the past, a day's chance is p·(1 + κ·Σ exp(−(lag − 1)/memory)·(heavy − p)).

The past enters as its departure from the expected, so the mean chance stays p and the rest of the model stands apart.
"""

from collections.abc import Iterator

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


def departures(status: Array, chance: Array) -> Array:
    """Heavy or not, less the `chance`; 0 on missing days."""
    return np.where(status == MISSING, 0, status - chance)


def _spans(events: Events, chance: Array) -> Iterator[tuple[int, slice, Array, Array, Array]]:
    """Each gauge, the days from its first reading to its last, and there its departures, chances and read days."""
    for gauge, status in enumerate(events.status):
        read = status != MISSING
        span = slice(read.argmax(), len(read) - read[::-1].argmax())
        yield gauge, span, departures(status[span], chance[gauge, span]), chance[gauge, span], read[span]


def _overall(events: Events, chance: Array) -> tuple[Array, Array]:
    """The regression's score by lag and day, and its information by lag and lag."""
    score, information = np.zeros((LAGS, chance.shape[1])), np.zeros((LAGS, LAGS))
    for _, span, surprise, usual, read in _spans(events, chance):
        past = np.lib.stride_tricks.sliding_window_view(np.pad(surprise, (LAGS, 0)), len(surprise))[-2::-1]
        score[:, span] += past * (surprise / (1 - usual))
        weighted = past * np.sqrt(read * usual / (1 - usual))
        information += weighted @ weighted.T
    return score, information


def _by_gauge(events: Events, chance: Array, shape: Array) -> tuple[Array, Array, Array]:
    """By gauge and month: the score and the information for one fading `shape`, and the shape of its expectation."""
    found = np.empty((3, *events.monthly_valid.shape))
    for gauge, span, surprise, usual, read in _spans(events, chance):
        past, daily = np.convolve(surprise, np.append(0, shape))[: len(read)] * read, np.zeros((3, chance.shape[1]))
        daily[:, span] = surprise * past / (1 - usual), usual * past**2 / (1 - usual), read * usual**2
        found[:, gauge] = events.months.totals(daily)
    return found[0], found[1], found[2]


class Excitation:
    """The posterior of κ and the memory, from a regression on the last days.

    Gauges share their weather, so the regression's information is cut to match the scatter of its score between days.
    How κ differs between gauges is read at the likeliest memory, and carried to the others by projection.
    """

    def __init__(self, events: Events, chance: Array, priors: RegionalPriors, algebra: Algebra) -> None:
        score, information = _overall(events, chance)
        self._log_memory = np.log(priors.memory_days) + _MEMORY_NODES
        shapes = fading(np.exp(self._log_memory))
        inflation = max((score**2).sum() / max(np.trace(information), 1e-12), 1)
        self._precision = np.einsum("ml,lk,mk->m", shapes, information, shapes) / inflation + priors.excitation_sd**-2
        self._mean = shapes @ score.sum(axis=1) / inflation / self._precision
        log_share = (self._mean**2 * self._precision - np.log(self._precision) - _MEMORY_NODES**2) / 2
        share = np.exp(log_share - log_share.max())
        self._cumulative = share.cumsum() / share.sum()

        likeliest = int(share.argmax())
        overall, overlap = self._mean[likeliest], shapes @ information @ shapes[likeliest] + 1e-12
        self._projection = overlap / (np.einsum("ml,lk,mk->m", shapes, information, shapes) + 1e-12)
        own_score, own_information, expected = _by_gauge(events, chance, shapes[likeliest])
        own_score -= overall * own_information
        whole, spread = own_information.sum(axis=1) + 1e-9, priors.excitation_spread * (1 + max(overall, 0))
        # A month with no heavy day has no score and no information. It is the expected information that scales a score.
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

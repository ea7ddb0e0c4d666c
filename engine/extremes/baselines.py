"""The two usual ways to a return level between gauges, both by L-moments (Hosking and Wallis 1997)."""

import numpy as np
from scipy.special import gamma, log_ndtr

from engine.base.arrays import Array
from engine.base.estimate import TAILS
from engine.extremes import gev
from engine.extremes.fields import FieldPrior, Seen, Surface
from engine.gauges.network import Stations
from engine.spatial.blocks import near_blocks

_NEAREST, _MOST_GAUGES = 24, 220
_RECORDS = 300
_KRIGING = FieldPrior(0.2, 100.0, tuple(np.arange(-2, 2.1, 0.5)), (0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9))


def l_moments(rain: Array) -> Array:
    """From maxima by gauge and year, three rows: each gauge's mean, L-scale over the mean, and L-skewness."""
    ordered, size = np.nan_to_num(np.sort(rain, axis=1)), np.isfinite(rain).sum(axis=1, keepdims=True)
    rank = np.arange(rain.shape[1])
    weights = 1, rank / (size - 1), rank * (rank - 1) / ((size - 1) * (size - 2))
    first, second, third = ((ordered * weight / size).sum(axis=1) for weight in weights)
    scale = 2 * second - first
    return np.array([first, scale / first, (6 * third - 6 * second + first) / np.maximum(scale, 1e-12)])


def l_moment_levels(moments: Array, years: Array) -> Array:
    """By period and gauge, the levels of the GEV that has those L-moments."""
    mean, variation, skewness = moments
    root = 2 / (3 + skewness) - np.log(2) / np.log(3)
    shape = np.minimum(-7.859 * root - 2.9554 * root**2, 0.99) + 1e-9
    scale = mean * variation * shape / ((2**shape - 1) * gamma(1 - shape))
    return mean + scale * (gev.growth(gev.variate_of(years)[:, None], shape) - (gamma(1 - shape) - 1) / shape)


def inverse_distance(stations: Stations, rain: Array, latitude: Array, longitude: Array, years: Array) -> Array:
    """Each gauge's own levels, weighted by inverse squared distance."""
    weights = np.maximum(stations.distances_from(latitude, longitude), 0.01) ** -2.0
    return l_moment_levels(l_moments(rain), years) @ weights.T / weights.sum(axis=1)


def index_flood(stations: Stations, rain: Array, latitude: Array, longitude: Array, years: Array) -> Array:
    """The mean of the maxima, by ordinary kriging of its logarithm with a nugget, times one regional growth curve."""
    moments, log_mean = l_moments(rain), np.empty(len(latitude))
    regional = np.average(moments[1:], axis=1, weights=np.isfinite(rain).sum(axis=1))
    count = len(stations) if len(stations) <= _MOST_GAUGES else _NEAREST
    for places, gauges in near_blocks(stations, latitude, longitude, count, _MOST_GAUGES):
        near, logs = stations.only(gauges.tolist()), np.log(moments[0, gauges])
        seen = Seen(logs - logs.mean(), 1e-4 * np.eye(len(near)), np.ones((len(near), 1)), near.separation)
        settings, chance = seen.weigh(_KRIGING)
        distances = near.distances_from(latitude[places], longitude[places]).T
        found = Surface(seen, settings[[chance.argmax()]]).at(distances, np.ones((len(places), 1)), distances < 0)
        log_mean[places] = logs.mean() + found[0][0]
    return l_moment_levels(np.append(1, regional)[:, None], years) * np.exp(log_mean)


METHODS = {"idw": inverse_distance, "index-flood": index_flood}


def pooling_study(
    truth: Array, years: Array, record: int, gauges: int, shared: float, seed: int
) -> tuple[Array, Array]:
    """The middle 90% of a gauge's estimated levels over many records: alone, and with a regional growth curve.

    The gauges have the same GEV, and their years the correlation `shared` on a normal scale.
    """
    noise = np.random.default_rng(seed).standard_normal((gauges + 1, _RECORDS, record))
    weather = np.sqrt(shared) * noise[0] + np.sqrt(1 - shared) * noise[1:]
    moments = l_moments(gev.level(truth, -np.log(-log_ndtr(weather))).reshape(-1, record)).reshape(3, gauges, -1)
    regional = np.array([moments[0, 0], *moments[1:].mean(axis=1)])
    alone, pooled = (np.quantile(l_moment_levels(each, years), TAILS, axis=1) for each in (moments[:, 0], regional))
    return alone, pooled

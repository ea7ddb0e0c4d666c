"""A prior beside its posterior, on the scale where both can be seen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Array

_POINTS = 400


@dataclass(frozen=True)
class PriorForm:
    """One parameter's prior as a page edits it: the label of each of its values, which lie in `group`, if any."""

    label: str
    words: str
    group: str
    values: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Marginal:
    """Two densities over `values`, each scaled to a peak of 1. On a `log` axis they are densities of the logarithm."""

    values: Array
    prior: Array
    posterior: Array | None
    log: bool


@dataclass(frozen=True)
class Prior:
    """A log density up to a constant, and a span worth showing, both on the plotted scale."""

    log_density: Callable[[Array], Array]
    low: float
    high: float
    log: bool = False
    zooms: bool = False  # if it is far wider than the posterior, which would else be a hairline


def normal_prior(mean: float, spread: float, log: bool = False) -> Prior:
    """A normal prior on a parameter, or on its logarithm."""
    return Prior(lambda x: -(((x - mean) / spread) ** 2) / 2, mean - 3.5 * spread, mean + 3.5 * spread, log, True)


def _smooth(draws: Array, edges: Array, share: float = 0.15) -> Array:
    from scipy.ndimage import gaussian_filter1d  # late, because a fit has no need of it

    bandwidth = share * np.subtract(*np.quantile(draws, [0.75, 0.25])) / (edges[1] - edges[0])
    smooth: Array = gaussian_filter1d(np.histogram(draws, edges)[0].astype(float), max(bandwidth, 0.5))
    return smooth / (smooth.max() or 1)


def densities(prior: Array, posterior: Array, log: bool) -> Marginal:
    """The same where the prior too is known by its draws. NaN is left out."""
    both = [np.log(each[each > 0]) if log else each[np.isfinite(each)] for each in (prior, posterior)]
    (low, high), (first, last) = np.quantile(both[0], [0.02, 0.98]), np.quantile(both[1], [0.002, 0.998])
    room = 1.5 * (last - first) + 1e-9
    wide = np.linspace(min(low, first) - room, max(high, last) + room, 4 * _POINTS + 1)
    centres = (wide[:-1] + wide[1:]) / 2
    shown = (centres >= max(min(low, first), first - room)) & (centres <= min(max(high, last), last + room))
    values = np.exp(centres[shown]) if log else centres[shown]
    return Marginal(values, _smooth(both[0], wide, 0.25)[shown], _smooth(both[1], wide, 0.25)[shown], log)


def compare(prior: Prior, draws: Array | None) -> Marginal:
    """The prior's density, and that of the posterior's draws if there are any."""
    low, high = prior.low, prior.high
    if draws is not None:
        draws = np.log(draws) if prior.log else draws
        first, last = np.quantile(draws, [0.002, 0.998])
        room = 3 * (last - first) + 1e-9
        if prior.zooms and high - low > 4 * room and low < first < high:
            low, high = first - room, last + room
        low, high = min(low, first), max(high, last)
    edges = np.linspace(low, high, _POINTS + 1)
    centres, smooth = (edges[:-1] + edges[1:]) / 2, None
    if draws is not None:
        smooth = _smooth(draws, edges)
    log_density = prior.log_density(centres)
    shape = np.exp(log_density - log_density.max()) if np.isfinite(log_density).any() else np.zeros(_POINTS)
    return Marginal(np.exp(centres) if prior.log else centres, shape, smooth, prior.log)

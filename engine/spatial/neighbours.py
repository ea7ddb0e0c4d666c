"""Which gauges lend their history to a place, and how far a network's results can be trusted."""

import math
from dataclasses import dataclass
from numbers import Real
from weakref import WeakKeyDictionary

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, unknown_name
from engine.base.wording import say
from engine.gauges.network import Stations

RADII = ("R1", "R2", "R3")
KRIGED, DISTANCE = WEIGHTINGS = ("kriged", "distance")
AT_GAUGE_KM = 0.05
"""A place this near to a gauge is the gauge."""

_SHORTEST_REACH_KM, _LONGEST_REACH_KM = 50.0, 300.0
_REACHES: WeakKeyDictionary[Stations, float] = WeakKeyDictionary()  # a click asks several times


@dataclass(frozen=True)
class Interpolation:
    """How a place leans on the gauges. By distance, those within `radius` weigh in proportion to distance^(−`power`).

    Attributes
    ----------
    radius
        In km, or `"R1"` (the largest distance between gauges), `"R3"` (the mean distance) or `"R2"` (their midpoint).
    power
        The paper's p, 0 or more.
    weighting
        `"distance"`, or `"kriged"`, under which the data set the weights and the radius and the power do nothing.
        None is the model's own way: by distance for `hawkes`, and kriged for the others.
    """

    radius: str | float = "R3"
    power: float = 1.0
    weighting: str | None = None

    def __post_init__(self) -> None:
        if self.weighting is not None and self.weighting not in WEIGHTINGS:
            raise unknown_name(say("kind of weights"), str(self.weighting), WEIGHTINGS)
        radius = str(self.radius).strip().upper()
        try:
            km = math.nan if radius in RADII else float(radius.removesuffix("KM"))
        except ValueError:
            km = math.nan
        if radius not in RADII and not 0 < km < math.inf:
            raise PluviscopeError(
                say("The radius must be R1, R2, R3 or a distance above 0 km; got '{given}'.", given=self.radius)
            )
        if not isinstance(self.power, Real) or not 0 <= self.power < math.inf:
            raise PluviscopeError(
                say("The weight power must be 0 or more, such as 1, 3 or 6; got {given}.", given=self.power)
            )
        object.__setattr__(self, "radius", radius if radius in RADII else km)

    def radius_km(self, stations: Stations) -> float:
        """The radius for this network."""
        if not isinstance(self.radius, str):
            return self.radius
        largest = stations.separation.max()
        mean = stations.separation.sum() / max(len(stations) * (len(stations) - 1), 1)
        return float({"R1": largest, "R2": (largest + mean) / 2, "R3": mean}[self.radius])

    def weights(self, stations: Stations, distances: Array) -> Array:
        """Each gauge's weight, with a row for each place. The nearest gauge stands in where the radius holds none."""
        nearest = distances.min(axis=1, keepdims=True)
        at_gauge = nearest < AT_GAUGE_KM
        limit = np.where(at_gauge, AT_GAUGE_KM, np.maximum(self.radius_km(stations), nearest))
        relative = np.maximum(distances, AT_GAUGE_KM) / np.maximum(nearest, AT_GAUGE_KM)
        weights = np.where(distances <= limit, relative ** -float(self.power), 0)
        return weights / weights.sum(axis=1, keepdims=True)


EVERY_GAUGE = Interpolation(radius=1e5)


def picked(weights: Array, turns: Array) -> Array:
    """The gauge on which each turn, from 0 to under 1, falls when the gauges share that span by their weights."""
    so_far = weights.cumsum()
    return np.searchsorted(so_far / so_far[-1], turns, side="right")


def reach_km(stations: Stations) -> float:
    """How far from a gauge maps are drawn: three times the usual gap between gauges, held between 50 and 300 km."""
    if stations not in _REACHES:
        gaps = np.where(stations.separation < AT_GAUGE_KM, np.inf, stations.separation).min(axis=1)
        usual = gaps.mean() if np.isfinite(gaps).all() else 0.0
        _REACHES[stations] = float(np.clip(3 * usual, _SHORTEST_REACH_KM, _LONGEST_REACH_KM))
    return _REACHES[stations]


def gauge_at(stations: Stations, latitude: Array | float, longitude: Array | float) -> int | None:
    """The gauge that stands alone at one place, if one does."""
    here = np.flatnonzero(stations.distances_from(latitude, longitude)[0] < AT_GAUGE_KM)
    return int(here[0]) if len(here) == 1 else None

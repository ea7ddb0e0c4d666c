"""The regional model at many places at once."""

import numpy as np

from engine.arrays import Array
from engine.heavy_rain.interface import UNCERTAINTY_OF, Sites
from engine.heavy_rain.periods import Period
from engine.heavy_rain.regional.local import LocalDraws, central

_PLACES_AT_ONCE = 500


class RegionalSurface:
    """Kriged fields at each place. The neighbours' weights are the model's own, so those given are not used."""

    def __init__(self, local: LocalDraws, sites: Sites, deviates: Array) -> None:
        self._local = local
        weights, self.dispersion = local.weights(sites)
        self.vague: Array = np.isnan(sites.covariates).sum(axis=1) > 0
        parts = [slice(first, first + _PLACES_AT_ONCE) for first in range(0, len(weights), _PLACES_AT_ONCE)]
        self._blocks = [
            (local.fields(Sites(*(values[part] for values in sites)), deviates), weights[part].astype(np.float32))
            for part in parts
        ]
        self._moments: dict[Period, tuple[Array, Array]] = {}
        self._quantities: dict[str, Array] = {}

    def count_moments(self, period: Period, weights: Array) -> tuple[Array, Array]:
        if period not in self._moments:
            counts = np.hstack([self._local.counts(fields, lent, period) for fields, lent in self._blocks])
            self._moments[period] = counts.mean(axis=0, dtype=float), counts.var(axis=0, dtype=float)
        return self._moments[period]

    def quantity(self, name: str, period: Period, weights: Array) -> Array:
        if name not in self._quantities:
            plain = name.removesuffix(UNCERTAINTY_OF)
            draws = np.hstack([self._local.climate(plain, fields) for fields, _ in self._blocks])
            self._quantities |= {plain: central(plain)(draws, axis=0), plain + UNCERTAINTY_OF: draws.std(axis=0)}
        return self._quantities[name]

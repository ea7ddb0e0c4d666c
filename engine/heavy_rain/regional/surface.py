"""The regional model at many places at once."""

import numpy as np

from engine.base.arrays import Array
from engine.gauges.periods import Period
from engine.heavy_rain.observed.interface import Sites
from engine.heavy_rain.regional.local import LocalDraws, central
from engine.spatial.blocks import in_turn
from engine.spatial.quantities import UNCERTAINTY_OF


class RegionalSurface:
    """Kriged fields at each place. The neighbours' weights are the model's own, so those given are not used."""

    def __init__(self, local: LocalDraws, sites: Sites, deviates: Array) -> None:
        self._local = local
        self.vague: Array = np.isnan(sites.covariates).sum(axis=1) > 0
        self._blocks, self.dispersion = [], np.empty(len(self.vague))
        for some in in_turn(len(self.vague)):
            block = Sites(*(values[some] for values in sites))
            weights, self.dispersion[some] = local.weights(block)
            self._blocks.append((local.fields(block, deviates), weights.astype(np.float32), block))
        self._moments: dict[Period, tuple[Array, Array]] = {}
        self._quantities: dict[str, Array] = {}

    def count_moments(self, period: Period, weights: Array) -> tuple[Array, Array]:
        if period not in self._moments:
            counts = np.hstack([self._local.counts(fields, lent, period) for fields, lent, _ in self._blocks])
            self._moments[period] = counts.mean(axis=0, dtype=float), counts.var(axis=0, dtype=float)
        return self._moments[period]

    def quantity(self, name: str, period: Period, weights: Array) -> Array:
        if name not in self._quantities:
            plain = name.removesuffix(UNCERTAINTY_OF)
            draws = np.hstack([self._local.climate(plain, fields, sites) for fields, _, sites in self._blocks])
            self._quantities |= {plain: central(plain)(draws, axis=0), plain + UNCERTAINTY_OF: draws.std(axis=0)}
        return self._quantities[name]

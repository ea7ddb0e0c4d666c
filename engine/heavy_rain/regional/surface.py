"""The regional model at many places at once."""

import numpy as np

from engine.arrays import Array
from engine.heavy_rain.interface import UNCERTAINTY_OF, Sites
from engine.heavy_rain.periods import Months, Period
from engine.heavy_rain.regional.local import LocalDraws, central, chance_of, reconstruct
from engine.heavy_rain.regional.terms import Terms

_PLACES_AT_ONCE = 500


class RegionalSurface:
    """Kriged fields at each place. The neighbours' weights are the model's own, so those given are not used."""

    def __init__(self, local: LocalDraws, terms: Terms, months: Months, sites: Sites, deviates: Array) -> None:
        self._local, self._terms, self._months = local, terms, months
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
            months, draws, chosen = self._months, self._local.draws, self._months.select(period)
            shared = draws["year_effect"][:, self._terms.year] + draws["month_effect"][:, months.month - 1]
            basis, shared, departures, days, share = (
                np.ascontiguousarray(values[..., chosen], np.float32)
                for values in (self._terms.basis, shared, self._local.departures, months.days, months.weights(period))
            )
            counts = np.hstack(
                [
                    [
                        reconstruct(chance_of(field @ basis + shared[s]), lent @ departures[s], days) @ share
                        for s, field in enumerate(fields)
                    ]
                    for fields, lent in self._blocks
                ]
            )
            self._moments[period] = counts.mean(axis=0, dtype=float), counts.var(axis=0, dtype=float)
        return self._moments[period]

    def quantity(self, name: str, period: Period, weights: Array) -> Array:
        if name not in self._quantities:
            plain = name.removesuffix(UNCERTAINTY_OF)
            draws = np.hstack([self._local.climate(plain, fields) for fields, _ in self._blocks])
            self._quantities |= {plain: central(plain)(draws, axis=0), plain + UNCERTAINTY_OF: draws.std(axis=0)}
        return self._quantities[name]

"""What cross-validation finds, and how it is pooled."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.spatial.neighbours import RADII, Interpolation

STUDY = tuple(Interpolation(radius, power) for radius, power in itertools.product(RADII, (1.0, 3.0, 6.0)))
"""The paper's nine settings of radius and power."""


@dataclass(frozen=True, eq=False)
class HeldOut:
    """How one gauge was predicted without it. The arrays have a value for each of `years`, those it observed whole."""

    gauge: int
    mad: float
    mse: float
    years: Array
    observed: Array
    mean: Array
    low: Array
    high: Array
    crps: Array

    @property
    def errors(self) -> Array:
        """Each year's absolute error."""
        return np.abs(self.mean - self.observed)


@dataclass(frozen=True)
class Scores:
    """Lower is better, but for `coverage_90`, which should be near 0.9. A score with nothing to go on is None.

    MAD and MSE compare the running count with Λ(t) at a gauge's heavy days (the paper's eqs. 23 and 24). The annual
    scores pool the `gauge_years`.
    """

    median_mad: float | None
    mean_mad: float | None
    median_mse: float | None
    annual_mae: float | None
    annual_crps: float | None
    coverage_90: float | None
    gauge_years: int

    @classmethod
    def of(cls, gauges: Sequence[HeldOut]) -> "Scores":
        """Pool held-out gauges."""

        def over(summary: Any, parts: Iterable[Any]) -> float | None:
            values = np.hstack([[], *parts])
            return float(summary(values[np.isfinite(values)])) if np.isfinite(values).any() else None

        return cls(
            over(np.median, (g.mad for g in gauges)),
            over(np.mean, (g.mad for g in gauges)),
            over(np.median, (g.mse for g in gauges)),
            over(np.mean, (g.errors for g in gauges)),
            over(np.mean, (g.crps for g in gauges)),
            over(np.mean, ((g.low <= g.observed) & (g.observed <= g.high) for g in gauges)),
            sum(len(g.years) for g in gauges),
        )


@dataclass(frozen=True, eq=False)
class Validation:
    """One model's held-out gauges.

    Attributes
    ----------
    gauges
        Each gauge's result, at the chosen radius and power.
    study
        The same at each of the paper's nine settings, for a model that has a radius and a power.
    unconverged
        How many folds' fits did not converge.
    """

    gauges: tuple[HeldOut, ...] = ()
    study: Mapping[Interpolation, tuple[HeldOut, ...]] | None = None
    unconverged: int = 0

    @property
    def scores(self) -> Scores:
        """The pooled scores."""
        return Scores.of(self.gauges)

    def __add__(self, other: "Validation") -> "Validation":
        study = other.study and {key: (self.study or {}).get(key, ()) + more for key, more in other.study.items()}
        return Validation(self.gauges + other.gauges, study or self.study, self.unconverged + other.unconverged)

"""A number with its 90% interval."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Array

TAILS = (0.05, 0.95)
"""Every interval holds 90%."""


@dataclass(frozen=True)
class Estimate:
    """A mean, and a 90% interval from `low` to `high`."""

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, draws: Array, mean: float | None = None) -> "Estimate":
        """The interval of some draws, with their own mean unless another is given."""
        return cls(float(draws.mean() if mean is None else mean), *map(float, np.quantile(draws, TAILS)))

"""Whether chains have converged: rank-normalised split R-hat and bulk effective sample size (Vehtari et al. 2021)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array

MAX_RHAT = 1.01
MIN_ESS = 400


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """Each parameter's R-hat and bulk effective sample size, in the parameter's own shape."""

    rhat: Mapping[str, Array]
    ess: Mapping[str, Array]

    @property
    def max_rhat(self) -> float:
        """The worst R-hat."""
        return float(max(values.max() for values in self.rhat.values()))

    @property
    def min_ess(self) -> float:
        """The smallest bulk effective sample size."""
        return float(min(values.min() for values in self.ess.values()))

    @property
    def converged(self) -> bool:
        """Whether every parameter has R-hat ≤ 1.01 and bulk ESS ≥ 400."""
        return self.max_rhat <= MAX_RHAT and self.min_ess >= MIN_ESS

    @property
    def stragglers(self) -> list[str]:
        """The parameters that miss either limit."""
        return [name for name in self.rhat if self.rhat[name].max() > MAX_RHAT or self.ess[name].min() < MIN_ESS]


def diagnose(posterior: Mapping[str, Array]) -> Diagnostics:
    """Diagnose draws whose first two axes are chain and draw. A parameter that never moved counts as unconverged."""
    from arviz_stats.base import array_stats

    rhat, ess = {}, {}
    for name, draws in posterior.items():
        series = np.ascontiguousarray(np.moveaxis(draws, (0, 1), (-2, -1)))
        stuck = ~(np.ptp(draws, axis=(0, 1)) > 0)
        with np.errstate(all="ignore"):
            rhat[name] = np.where(stuck, 99.0, np.nan_to_num(array_stats.rhat(series), nan=99.0, posinf=99.0))
            ess[name] = np.where(stuck, 0.0, np.nan_to_num(array_stats.ess(series)))
    return Diagnostics(rhat, ess)

"""The priors of the Weibull–Hawkes model (Morales et al. 2026, section 2.1), with their presets."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from engine.base.errors import PluviscopeError, unknown_name
from engine.base.wording import say
from engine.geography.geometry import KM_PER_DEGREE
from engine.numerics.prior_values import check_numbers, known_values

PROCESSES = ("gamma", "eta", "alpha")
"""The parameters whose logarithms are Gaussian processes: the paper's W, M and U."""
WAVE = ("amplitude", "phase", "frequency")
"""Model B's δ, θ and f."""

# Beyond this the covariance matrices cannot be factorised in double precision.
_LARGEST_VARIANCE = 1e4


@dataclass(frozen=True)
class ProcessPrior:
    """The prior of one Gaussian process. The defaults are the paper's.

    Attributes
    ----------
    intercept_mean, intercept_variance
        Normal prior on the level at the network's centre (Ψ₀).
    north_mean, east_mean, slope_variance
        Normal priors on the change per degree of arc (111.2 km) northward and eastward (Ψ₁, Ψ₂).
    variance_shape, variance_scale, variance_max
        Inverse-gamma prior on the variance σ², cut off above `variance_max`.
    decay_shape, decay_rate, decay_min, decay_max
        Gamma prior on φ, the decay of correlation per km, cut off outside the bounds. The rate is in km.
    """

    intercept_mean: float = 0.0
    intercept_variance: float = 100.0
    north_mean: float = 0.0
    east_mean: float = 0.0
    slope_variance: float = 100.0
    variance_shape: float = 0.001
    variance_scale: float = 0.001
    variance_max: float = 100.0
    decay_shape: float = 0.001
    decay_rate: float = 0.001 * KM_PER_DEGREE
    decay_min: float = 0.005 / KM_PER_DEGREE
    decay_max: float = 100 / KM_PER_DEGREE

    def __post_init__(self) -> None:
        check_numbers(self, [field.name for field in fields(self)])
        for name in ("intercept_variance", "slope_variance", "variance_max"):
            if (value := getattr(self, name)) > _LARGEST_VARIANCE:
                raise PluviscopeError(
                    say(
                        "The prior's {name} must be at most {most:g}, which is already flat on a log "
                        "scale; got {value:g}.",
                        name=name,
                        most=_LARGEST_VARIANCE,
                        value=value,
                    )
                )
        if self.decay_min >= self.decay_max:
            raise PluviscopeError(
                say(
                    "The prior's decay_min ({low:g}) must be below its decay_max ({high:g}).",
                    low=self.decay_min,
                    high=self.decay_max,
                )
            )


@dataclass(frozen=True)
class HawkesPriors:
    """Every prior of the model. The defaults are the paper's. The joint prior is cut off where any α ≥ β.

    Attributes
    ----------
    gamma, eta, alpha
        The Gaussian processes of log γ, log η and log α.
    beta_max, beta_concentration
        β = a·Z with Z ~ Beta(ντ, ν(1 − τ)): the paper's a, per day, and ν.
    tau_a, tau_b
        τ ~ Beta(tau_a, tau_b).
    """

    gamma: ProcessPrior = ProcessPrior()
    eta: ProcessPrior = ProcessPrior()
    alpha: ProcessPrior = ProcessPrior()
    beta_max: float = 2.0
    beta_concentration: float = 2.0
    tau_a: float = 0.5
    tau_b: float = 0.5

    def __post_init__(self) -> None:
        check_numbers(self, [field.name for field in fields(self) if field.name not in PROCESSES])
        lowest_log_alpha = self.alpha.intercept_mean - 4 * math.sqrt(self.alpha.intercept_variance)
        if lowest_log_alpha >= math.log(self.beta_max):
            raise PluviscopeError(
                say(
                    "These priors are impossible together: they put α near {alpha:.3g} a day, but α must stay below β, "
                    "which is at most {most:g}. Lower the intercept_mean of alpha, or raise beta_max.",
                    alpha=math.exp(self.alpha.intercept_mean),
                    most=self.beta_max,
                )
            )

    @property
    def processes(self) -> tuple[ProcessPrior, ...]:
        """The three Gaussian processes, in the order of `PROCESSES`."""
        return self.gamma, self.eta, self.alpha

    def to_dict(self) -> dict[str, Any]:
        """Plain values, fit for JSON."""
        return asdict(self)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "HawkesPriors":
        """The paper's priors with these values in their place, laid out as `to_dict` gives them."""
        changes = known_values(values, cls)
        for name in (name for name in PROCESSES if name in changes):
            try:
                changes[name] = ProcessPrior(**known_values(changes[name], ProcessPrior))
            except PluviscopeError as error:
                raise PluviscopeError(say("For {name}: {error:words}", name=name, error=error)) from None
        return cls(**changes)

    @classmethod
    def preset(cls, name: str) -> "HawkesPriors":
        """The priors called `paper`, `cautious` or `short-memory`."""
        if name not in PRESETS:
            raise unknown_name(say("prior preset"), name, PRESETS)
        return PRESETS[name]


def _cautious(level: float, spread: float, local: float) -> ProcessPrior:
    """A process near `level` ± `spread` that varies by about `local` over a degree, with a range near 100 km."""
    return ProcessPrior(
        intercept_mean=level,
        intercept_variance=spread**2,
        slope_variance=round(local**2, 6),
        variance_shape=2.0,
        variance_scale=round(local**2, 6),
        decay_shape=2.0,
        decay_rate=200.0,
    )


_CAUTIOUS = HawkesPriors(
    gamma=_cautious(-3.5, 2.0, 0.25),
    eta=_cautious(0.0, 0.25, 0.02),
    alpha=_cautious(-3.5, 1.5, 0.2),
    beta_concentration=4.0,
    tau_a=1.5,
    tau_b=3.0,
)

PRESETS = {
    "paper": HawkesPriors(),
    "cautious": _CAUTIOUS,
    "short-memory": replace(_CAUTIOUS, beta_concentration=200.0, tau_a=2500.0, tau_b=7500.0),
}

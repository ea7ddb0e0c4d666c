"""The priors of the regional model. Effects are on the log-odds of a heavy day, where 0.1 is about 10%."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.numerics.prior_values import check_numbers, known_values

_RANGE = (1e-4, 1e4)


@dataclass(frozen=True)
class RegionalPriors:
    """Every prior of the model. A `_spread` is the median of a log-normal prior whose own log has deviation 1.

    Attributes
    ----------
    level_spread, season_spread, change_spread
        How much the level, each seasonal term, and the trend and the effect of a series differ between places.
    range_km
        The median of a like prior on the distance over which they stay alike.
    year_spread
        How much years differ for the whole region.
    trend_sd, series_sd, site_sd
        Normal priors about 0: on the region's trend per decade, on the effect of one unit of a series such as ONI,
        and on the effect of one standard deviation of a site covariate.
    excitation_sd, memory_days
        A heavy day multiplies the next day's chance by 1 + κ, with κ normal about 0. The effect fades over a memory
        whose log-normal prior has this median.
    excitation_spread
        How much κ differs between places, as a share of 1 + κ, if it does at all. That it does not is as likely.
    """

    level_spread: float = 0.15
    season_spread: float = 0.05
    change_spread: float = 0.04
    range_km: float = 100.0
    year_spread: float = 0.15
    trend_sd: float = 0.25
    series_sd: float = 0.3
    site_sd: float = 0.5
    excitation_sd: float = 2.0
    memory_days: float = 1.5
    excitation_spread: float = 0.2

    def __post_init__(self) -> None:
        check_numbers(self, [field.name for field in fields(self)])
        for name, value in asdict(self).items():
            if not _RANGE[0] <= value <= _RANGE[1]:
                raise PluviscopeError(
                    say(
                        "The prior's {name} must be from {low:g} to {high:g}; got {value:g}.",
                        name=name,
                        low=_RANGE[0],
                        high=_RANGE[1],
                        value=value,
                    )
                )

    def to_dict(self) -> dict[str, Any]:
        """Plain values, fit for JSON."""
        return asdict(self)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "RegionalPriors":
        """The default priors with these values in their place."""
        return cls(**known_values(values, cls))


PRESETS = {
    "default": RegionalPriors(),
    "rugged": RegionalPriors(level_spread=0.4, season_spread=0.15, range_km=25.0),
    "no-trend": RegionalPriors(trend_sd=0.001, change_spread=0.001),
}

"""The priors of the spatial GEV."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from engine.base.errors import PluviscopeError
from engine.numerics.marginals import PriorForm
from engine.numerics.prior_values import check_numbers, known_values, resolve_priors

_LIMITS = {
    "shape_mean": (-0.3, 0.5),
    "shape_sd": (0.001, 0.5),
    "shape_variation": (0.001, 0.2),
    "ratio": (0.05, 3.0),
    "ratio_sd": (0.01, 2.0),
    "ratio_variation": (0.001, 1.0),
    "median_variation": (0.01, 2.0),
    "range_km": (1.0, 5000.0),
    "terrain_sd": (0.001, 2.0),
}


@dataclass(frozen=True)
class ExtremesPriors:
    """What is believed of a year's wettest days before the gauges are read. Every duration has the same priors.

    Attributes
    ----------
    shape_mean, shape_sd
        The normal prior of the region's shape ξ.
    ratio, ratio_sd
        The region's scale over its median, and the standard deviation of the logarithm of that.
    median_variation, ratio_variation, shape_variation
        The standard deviation from place to place that is expected of log median, log ratio and shape. Each is the
        mean of an exponential prior.
    range_km
        The likeliest distance over which the median stays alike. The ratio's is twice it, and the shape's four times.
    terrain_sd
        How far log median may follow the terrain. Half of it is the prior deviation of the effect of one standard
        deviation of the gauges' heights, and a tenth of it that of each term of exposure.
    """

    shape_mean: float = 0.1
    shape_sd: float = 0.1
    shape_variation: float = 0.02
    ratio: float = 0.3
    ratio_sd: float = 0.6
    ratio_variation: float = 0.1
    median_variation: float = 0.2
    range_km: float = 100.0
    terrain_sd: float = 0.15

    def __post_init__(self) -> None:
        for name, (low, high) in _LIMITS.items():
            if isinstance(value := getattr(self, name), int | float) and not low <= value <= high:
                raise PluviscopeError(f"The prior's {name} must lie between {low:g} and {high:g}; got {value:g}.")
        check_numbers(self, [each.name for each in fields(self)])

    def to_dict(self) -> dict[str, float]:
        """Plain values, as a JSON file holds them."""
        return asdict(self)

    @classmethod
    def from_dict(cls, values: Any) -> "ExtremesPriors":
        """The defaults, with these values in their place."""
        return cls(**known_values(values, cls))


PRESETS = {"default": ExtremesPriors(), "gumbel": ExtremesPriors(0.0, 0.001, 0.001)}

FORMS = (
    PriorForm(
        "Shape",
        "How heavy the tail is. At 0, each tenfold rarity adds the same rain; above 0, it adds more and more.",
        "",
        {"shape_mean": "Mean", "shape_sd": "Deviation", "shape_variation": "Between places"},
    ),
    PriorForm(
        "Scale over median",
        "How much the wettest day differs from year to year. Its deviations are those of its logarithm.",
        "",
        {"ratio": "Likeliest", "ratio_sd": "Deviation", "ratio_variation": "Between places"},
    ),
    PriorForm(
        "Median",
        "How much the 2-year level differs between places, over what distance, and with the terrain. 0.2 is about 20%.",
        "",
        {"median_variation": "Between places", "range_km": "Range (km)", "terrain_sd": "With terrain"},
    ),
)


def chosen_priors(given: Any) -> ExtremesPriors:
    """Priors from themselves, a preset's name, plain values or None."""
    priors: ExtremesPriors = resolve_priors("default" if given is None else given, ExtremesPriors, PRESETS)
    return priors

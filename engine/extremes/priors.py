"""The priors of the spatial GEV."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from engine.base.errors import PluviscopeError
from engine.base.wording import say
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
                raise PluviscopeError(
                    say(
                        "The prior's {name} must lie between {low:g} and {high:g}; got {value:g}.",
                        name=name,
                        low=low,
                        high=high,
                        value=value,
                    )
                )
        check_numbers(self, [each.name for each in fields(self)])

    def to_dict(self) -> dict[str, float]:
        """Plain values, as a JSON file holds them."""
        return asdict(self)

    @classmethod
    def from_dict(cls, values: Any) -> "ExtremesPriors":
        """The defaults, with these values in their place."""
        return cls(**known_values(values, cls))


PRESETS = {"default": ExtremesPriors(), "gumbel": ExtremesPriors(0.0, 0.001, 0.001)}

_DEVIATION, _BETWEEN = say("Deviation"), say("Between places")
FORMS = (
    PriorForm(
        say("Growth of rare rain (shape)"),
        say("At 0, a rain ten times as rare is always larger by the same amount; above 0, by more and more."),
        "",
        {"shape_mean": say("Mean"), "shape_sd": _DEVIATION, "shape_variation": _BETWEEN},
    ),
    PriorForm(
        say("Spread between years (scale over median)"),
        say("How much the wettest day differs from year to year. Its deviations are those of its logarithm."),
        "",
        {"ratio": say("Likeliest"), "ratio_sd": _DEVIATION, "ratio_variation": _BETWEEN},
    ),
    PriorForm(
        say("The usual wettest day (median)"),
        say("How much it differs between places, over what distance, and with the terrain. 0.2 is about 20%."),
        "",
        {"median_variation": _BETWEEN, "range_km": say("Range (km)"), "terrain_sd": say("With terrain")},
    ),
)


def chosen_priors(given: Any) -> ExtremesPriors:
    """Priors from themselves, a preset's name, plain values or None."""
    priors: ExtremesPriors = resolve_priors("default" if given is None else given, ExtremesPriors, PRESETS)
    return priors

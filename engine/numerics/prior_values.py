"""Checks that every model's priors share."""

import math
from collections.abc import Mapping
from dataclasses import fields
from numbers import Real
from typing import Any

from engine.base.errors import PluviscopeError, unknown_name
from engine.base.wording import say

_LARGEST_MEAN = 30.0  # beyond it, exp() overflows on the way


def check_numbers(prior: Any, names: list[str]) -> None:
    """Refuse what is not a number, and what is not positive unless it is a mean. Makes the values floats."""
    for name in names:
        value = getattr(prior, name)
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise PluviscopeError(
                say("The prior's {name} must be a number; got {value}.", name=name, value=repr(value))
            )
        if name.endswith("_mean"):
            if abs(float(value)) > _LARGEST_MEAN:
                raise PluviscopeError(
                    say(
                        "The prior's {name} is on a log scale and must lie within ±{most:g}; got {value:g}.",
                        name=name,
                        most=_LARGEST_MEAN,
                        value=value,
                    )
                )
        elif value <= 0:
            raise PluviscopeError(say("The prior's {name} must be above 0; got {value:g}.", name=name, value=value))
        object.__setattr__(prior, name, float(value))


def known_values(values: Any, kind: type) -> dict[str, Any]:
    """The values, if each is named for a field of the data class `kind`."""
    if not isinstance(values, Mapping):
        raise PluviscopeError(say("Priors are given as names with their values; got {values}.", values=repr(values)))
    names = [field.name for field in fields(kind)]
    for name in values:
        if name not in names:
            raise unknown_name(say("prior"), name, names)
    return dict(values)


def resolve_priors(given: Any, kind: Any, presets: Mapping[str, Any]) -> Any:
    """Priors of this `kind`, from themselves, a preset's name or plain values."""
    if not isinstance(given, str):
        return given if isinstance(given, kind) else kind.from_dict(given)
    if given not in presets:
        raise unknown_name(say("prior preset"), given, presets)
    return presets[given]

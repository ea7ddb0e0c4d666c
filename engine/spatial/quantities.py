"""What a map's layer or a place's figure stands for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from engine.base.wording import say

UNCERTAINTY_OF = "_uncertainty"


@dataclass(frozen=True)
class Quantity:
    """Something that is mapped or reported: its short title, its unit as shown and as CF spells it, and its meaning.

    With the `scale` "none" it is not mapped.
    """

    title: str
    unit: str
    cf_unit: str
    meaning: str
    scale: Literal["sequential", "diverging", "cyclic", "none"] = "sequential"


def plus_or_minus(unit: str) -> str:
    """The unit of an uncertainty."""
    return say("± {unit:words}", unit=unit)


def with_uncertainty(quantities: Mapping[str, Quantity]) -> dict[str, Quantity]:
    """Each quantity, followed by a layer of its posterior standard deviation."""
    both: dict[str, Quantity] = {}
    for name, each in quantities.items():
        unit = say("months") if each.scale == "cyclic" else each.unit
        meaning = say("By how much the true value may typically differ from the map: one posterior standard deviation.")
        both |= {
            name: each,
            name + UNCERTAINTY_OF: Quantity(
                say("{quantity:words}: uncertainty", quantity=each.title), plus_or_minus(unit), each.cf_unit, meaning
            ),
        }
    return both

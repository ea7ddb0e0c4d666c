"""The model's parameters, its sites, and the paper's Thames example."""

import math
from dataclasses import dataclass, fields

import numpy as np

from engine.base.arrays import Array, frozen
from engine.base.errors import PluviscopeError


def _check_positive(values: object, *names: str) -> None:
    for name in names:
        if not 0 < getattr(values, name) < math.inf:
            raise PluviscopeError(f"A rain cell model's {name} must be above 0; got {getattr(values, name):g}.")


@dataclass(frozen=True)
class CellType:
    """Means of exponential variables, and how many cells of a storm cover any one place (ν).

    `intensity` is 1/ξ: times a site's scale, it is in mm an hour. `hours` is 1/η, and `radius_km` is 1/γ.
    """

    count: float
    intensity: float
    hours: float
    radius_km: float

    def __post_init__(self) -> None:
        _check_positive(self, *(field.name for field in fields(self)))


@dataclass(frozen=True)
class StormType:
    """Storms arrive at a `rate` an hour (λ). Their cells start after a mean `delay_hours` (1/β)."""

    rate: float
    delay_hours: float
    cells: tuple[CellType, ...]

    def __post_init__(self) -> None:
        _check_positive(self, "rate", "delay_hours")


Storms = tuple[StormType, ...]
"""A model: independent types of storm."""


@dataclass(frozen=True, eq=False)
class Sites:
    """Places on a plane. `scale` (φ) multiplies their rain; a cell reaches them with the chance `survival` (ψ).

    A cell that survives to one site also survives to any other that it covers whose ψ is higher.
    """

    names: tuple[str, ...]
    x: Array
    y: Array
    scale: Array
    survival: Array

    def __post_init__(self) -> None:
        for name in ("x", "y", "scale", "survival"):
            object.__setattr__(self, name, frozen(np.broadcast_to(getattr(self, name), len(self.names))))
        if not ((self.scale >= 0) & (self.survival >= 0) & (self.survival <= 1) & np.isfinite(self.x + self.y)).all():
            raise PluviscopeError("Each site needs a place, a scale of 0 or more, and a survival from 0 to 1.")

    @property
    def separation(self) -> Array:
        """Distances between the sites."""
        return np.hypot(self.x[:, None] - self.x, self.y[:, None] - self.y)


THAMES = (
    StormType(
        0.0156, 1 / 0.186, (CellType(1.22, 1 / 0.0211, 1 / 3.0, 6.62), CellType(2.71, 1 / 0.114, 1 / 0.53, 22.6))
    ),
)
"""October in the Thames basin: convective and stratiform cells."""

THAMES_SITES = Sites(
    tuple("123456"),
    np.array([46.8, 58.1, 3.4, 49.3, 45.8, 19.2]),
    np.array([73.9, 121.0, 97.1, 95.2, 142.0, 68.3]),
    np.array([0.0962, 0.0809, 0.0945, 0.0820, 0.0798, 0.1212]),
    np.ones(6),
)

PRESETS = {"thames": (THAMES, THAMES_SITES)}

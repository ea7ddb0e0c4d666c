"""The parameters of CIN, CIN-1 and CIN-2, what follows from them, and some weather to start from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import gammainc, gammaincc, ndtr, ndtri

from engine.base.errors import PluviscopeError, unknown_name
from engine.base.wording import say

VARIANTS = {"cin": "CIN", "cin1": "CIN-1", "cin2": "CIN-2"}
LARGEST_CELL_KM, LARGEST_STORM_KM = 100.0, 300.0
"""Larger diameters are cut down to these. Without that, a storm's may have no mean."""

RATE_AREA_KM2 = 10_000
_DOME = 2 / 3  # the mean of √(1 − r²) over a disc
_BOUNDS = {
    "velocity_x_km_h": (-500, 500),
    "velocity_y_km_h": (-500, 500),
    "eccentricity": (0, 0.995),
    "eccentricity_sd": (0, 1),
    "orientation_deg": (-360, 360),
    "cells_per_hour": (0, 1e5),
    "cell_variation": (0.01, 3),
    "intensity_mm_h": (1e-3, 500),
    "intensity_variation": (0, 3),
    "size_correlation": (-1, 1),
    "storm_variation": (0.01, 10),
}


@lru_cache(maxsize=64)
def mean_axis_ratio(eccentricity: float, spread: float) -> float:
    """The mean of minor over major axis, when the eccentricity is normal and truncated to [0, 1]."""
    if not spread:
        return math.sqrt(1 - eccentricity**2)
    low, high = ndtr((np.array([0, 1]) - eccentricity) / spread)
    quantiles = eccentricity + spread * ndtri(low + (high - low) * (np.arange(2000) + 0.5) / 2000)
    return float(np.sqrt(1 - np.minimum(quantiles, 1) ** 2).mean())


@dataclass(frozen=True)
class Ellipses:
    """A Cox–Isham–Northrop model. docs/methods/ellipses.md gives each parameter's meaning and the paper's symbol."""

    variant: str = "cin1"
    velocity_x_km_h: float = 30.0
    velocity_y_km_h: float = 12.0
    eccentricity: float = 0.6
    eccentricity_sd: float = 0.15
    orientation_deg: float = 30.0
    storm_rate: float = 7.0
    storm_minutes: float = 60.0
    storm_km: float = 26.0
    storm_variation: float = 0.3
    cells_per_hour: float = 80.0
    cell_minutes: float = 25.0
    cell_km: float = 5.0
    cell_variation: float = 0.35
    intensity_mm_h: float = 3.5
    intensity_variation: float = 0.9
    size_correlation: float = -0.6

    def __post_init__(self) -> None:
        if self.variant not in VARIANTS:
            raise unknown_name("model", str(self.variant), VARIANTS)
        for name in NUMBERS:
            (low, high), value = _BOUNDS.get(name, (1e-6, 1e9)), getattr(self, name)
            if not low <= value <= high:
                raise PluviscopeError(
                    say(
                        "The parameter {name} must be from {low:g} to {high:,g}; got {value:g}.",
                        name=name,
                        low=low,
                        high=high,
                        value=value,
                    )
                )
        if self.variant != "cin2" and self.cell_variation > 0.7:
            raise PluviscopeError(
                f"In cin and cin1, cell_variation must be 0.7 or less, or the cells have no mean area; got "
                f"{self.cell_variation:g}."
            )

    def changed(self, values: Mapping[str, float]) -> "Ellipses":
        """The same with other values of some parameters."""
        for name in values:
            if name not in NUMBERS:
                raise unknown_name("parameter", name, NUMBERS)
        return replace(self, **values)  # type: ignore[arg-type]

    @property
    def velocity(self) -> tuple[float, float]:
        """Eastward and northward, in km/h."""
        return self.velocity_x_km_h, self.velocity_y_km_h

    @property
    def spread(self) -> float:
        """The standard deviation of the cells' eccentricity. CIN has none."""
        return 0.0 if self.variant == "cin" else self.eccentricity_sd

    def _mean_square_km2(self, tilt: float = 0.0) -> float:
        """E[d²] of the cut diameter; in CIN-2, with log d moved by `tilt`."""
        cap, sigma = LARGEST_CELL_KM, self.cell_variation
        if self.variant == "cin2":
            centre = math.log(self.cell_km) + tilt
            room = (math.log(cap) - centre) / sigma
            return float(math.exp(2 * centre + 2 * sigma**2) * ndtr(room - 2 * sigma) + cap**2 * ndtr(-room))
        k = sigma**-2
        whole, edge = (k * self.cell_km) ** 2 / ((k - 1) * (k - 2)), k * self.cell_km / cap
        return float(whole * gammaincc(k - 2, edge) + cap**2 * gammainc(k, edge))

    @cached_property
    def cell_area_km2(self) -> float:
        """A cell's mean area (μ_A). A diameter is the whole major axis."""
        return math.pi / 4 * mean_axis_ratio(self.eccentricity, self.spread) * self._mean_square_km2()

    @property
    def cells_per_storm(self) -> float:
        """Their mean number, with the one that the storm starts with."""
        return 1 + self.cells_per_hour * self.storm_minutes / 60

    @property
    def cover(self) -> float:
        """The mean number of cells over a point."""
        return self.storm_rate / RATE_AREA_KM2 * self.cells_per_storm * self.cell_minutes / 60 * self.cell_area_km2

    @property
    def mean_mm_h(self) -> float:
        """The mean rain rate."""
        mean = self.cover * self.intensity_mm_h * (1 if self.variant == "cin" else _DOME)
        if self.variant == "cin2":  # the cells that rain hard have another size
            tilt = self.size_correlation * self.intensity_variation * self.cell_variation
            mean *= self._mean_square_km2(tilt) / self._mean_square_km2()
        return mean


NUMBERS = tuple(field.name for field in fields(Ellipses))[1:]

PRESETS = {
    "showers": Ellipses(),
    "front": Ellipses("cin1", 40, -18, 0.97, 0.01, 64, 0.45, 150, 220, 0.2, 300, 40, 16, 0.3, 1.6),
    "thunderstorms": Ellipses("cin2", 14, 18, 0.5, 0.2, 50, 2.5, 100, 26, 0.3, 70, 35, 7, 0.6, 7, 1.1, -0.75),
    "drizzle": Ellipses("cin1", 22, 0, 0.5, 0.2, 0, 6, 90, 100, 0.3, 40, 60, 13, 0.35, 0.15),
}
"""Made up to look like their names; none is a fit."""

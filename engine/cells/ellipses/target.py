"""What ABC explores: its coordinates, their prior, and the summaries that a point of them gives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.cells.ellipses import simulation
from engine.cells.ellipses.model import Ellipses
from engine.cells.ellipses.summaries import Summariser, steadied
from engine.cells.field import Field

# Each coordinate's median, and the standard deviation of its logarithm. The mean and the cover stand in for the
# intensity and the storm rate, since the summaries fix them nearly alone.
_SHARED = {
    "mean_mm_h": (1.0, 2.0),
    "cover": (1.0, 1.5),
    "cell_km": (8.0, 1.0),
    "cell_minutes": (30.0, 1.0),
    "later_cells": (15.0, 1.2),
    "storm_minutes": (90.0, 0.8),
    "storm_km": (40.0, 1.0),
    "storm_variation": (0.5, 0.6),
}
_GAMMA = {"shape_over_2": (5.0, 0.8)}
_LOGNORMAL = {"cell_variation": (0.5, 0.5), "intensity_variation": (0.8, 0.5), "correlation_odds": (1.0, 1.5)}
PRIORS = {"cin": _SHARED | _GAMMA, "cin1": _SHARED | _GAMMA, "cin2": _SHARED | _LOGNORMAL}

_FEWEST_VALUES = 400_000
_CELLS_A_VALUE, _PAINT_A_VALUE = 0.25, 12


def build(variant: str, held: Mapping[str, float], point: Array) -> Ellipses:
    """The model at a point, whose coordinates are the logarithms of those in `PRIORS`."""
    values = dict(zip(PRIORS[variant], np.exp(point).tolist(), strict=True))
    mean, cover = values.pop("mean_mm_h"), values.pop("cover")
    values["cells_per_hour"] = 60 * values.pop("later_cells") / values["storm_minutes"]
    if variant == "cin2":
        values["size_correlation"] = 1 - 2 / (1 + values.pop("correlation_odds"))
    else:
        values["cell_variation"] = 1 / math.sqrt(2.05 + values.pop("shape_over_2"))
    unit = Ellipses(variant, **held, **values, storm_rate=1, intensity_mm_h=1)
    return replace(unit, storm_rate=cover / unit.cover, intensity_mm_h=mean * unit.cover / (cover * unit.mean_mm_h))


@dataclass(frozen=True, eq=False)
class Target:
    """A variant, with its `held` parameters, against a field."""

    field: Field
    variant: str
    held: Mapping[str, float]

    @cached_property
    def summarise(self) -> Summariser:
        """The 23 summaries of any rain, seen as the field is."""
        return Summariser(self.field, (self.held["velocity_x_km_h"], self.held["velocity_y_km_h"]))

    @cached_property
    def observed(self) -> Array:
        """The field's own summaries, steadied."""
        return steadied(self.summarise(self.field.rain))

    @cached_property
    def prior(self) -> tuple[Array, Array]:
        """The means and standard deviations of the independent normal priors."""
        medians, spreads = np.array(list(PRIORS[self.variant].values())).T
        return np.log(medians), spreads

    def model(self, point: Array) -> Ellipses | None:
        """None outside the prior, which ends where cells are too many for the pixels to tell apart."""
        try:
            model = build(self.variant, self.held, np.clip(point, -30, 30))
        except PluviscopeError:
            return None
        (cells, painted), values = (
            simulation.effort(model, self.field.lattice),
            max(self.field.rain.size, _FEWEST_VALUES),
        )
        return model if cells <= _CELLS_A_VALUE * values and painted <= _PAINT_A_VALUE * values else None

    def simulate(self, point: Array, rng: Generator) -> Array:
        """The steadied summaries of one simulation; NaN outside the prior."""
        if (model := self.model(point)) is None:
            return np.full(len(self.observed), np.nan)
        return steadied(self.summarise(simulation.draw(model, self.field.lattice, rng)[0]))

"""How a storm's wind scales its power to trigger others."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from engine.base.arrays import Array, frozen
from engine.cyclones.tracks import Storm

AGES = frozen(np.arange(20) / 4)
"""The paper's common life, in days."""
BASES = 5
MILE_A_MINUTE = 60 * 1609.344 / 1852
"""In knots."""
Kind = Literal["none", "scalar", "functional", "two-step"]


def basis(ages: Array) -> Array:
    """The cubic B-splines, with a row for each age."""
    from scipy.interpolate import BSpline

    knots = np.pad(np.linspace(0, AGES[-1], BASES - 2), 3, mode="edge")
    return BSpline.design_matrix(ages, knots, 3).toarray()


@cache
def _on_ages() -> Array:
    return basis(AGES)


def wind_curve(storm: Storm) -> Array:
    """The latest wind that is known at each of the `AGES`, and NaN before the first."""
    known = np.isfinite(storm.wind)
    return np.append(np.nan, storm.wind[known])[np.searchsorted(storm.ages[known], AGES + 1e-6)]


def _usual(winds: Array) -> Array:
    """The mean at each age."""
    return np.nansum(winds, axis=0) / np.maximum(np.isfinite(winds).sum(axis=0), 1)


def spline(winds: Array, ages: Array) -> Array:
    """The paper's first step: each row's least-squares spline, at some ages."""
    return winds @ np.linalg.pinv(_on_ages()).T @ basis(ages).T


def _summaries(kind: Kind, winds: Array, usual: Array) -> Array:
    """By storm, age and term: what its wind has been up to that age."""
    winds = np.where(np.isnan(winds), usual, winds)
    if kind == "scalar":
        return np.maximum.accumulate(winds, axis=1)[:, :, None]
    return np.cumsum(winds[:, :, None] * _on_ages()[:, : BASES * (kind == "functional")], axis=1)


@dataclass(frozen=True, eq=False)
class Marks:
    """A kind of mark, standardised on some storms.

    `scalar` is the highest wind so far. `functional` is the wind so far summed against each B-spline: at the end of the
    common life that is a linear map of the spline's coefficients, and before it nothing of the future gets in.
    `two-step` is the paper's exp(F), with F in a `unit` of so many knots, and has nothing to learn.
    """

    kind: Kind
    usual: Array
    centre: Array
    scale: Array
    unit: float
    level: float

    @classmethod
    def of(cls, kind: Kind, winds: Array, unit: float = MILE_A_MINUTE) -> "Marks":
        """From the storms that are fitted."""
        usual = _usual(winds)
        summaries = _summaries(kind, winds, usual)
        spread = summaries[:, -1].std(axis=0)
        level = float(np.log(np.exp(spline(np.where(np.isnan(winds), usual, winds), AGES[1:]) / unit).mean()))
        return cls(kind, usual, summaries.mean(axis=0), np.where(spread > 1e-6, spread, 1), unit, level)

    @property
    def names(self) -> list[str]:
        """Of the coefficients."""
        return ["peak_wind"] if self.kind == "scalar" else [f"spline_{k + 1}" for k in range(len(self.scale))]

    def terms(self, winds: Array) -> Array:
        """By storm, age and coefficient: what the logarithm of its productivity is linear in."""
        return (_summaries(self.kind, winds, self.usual) - self.centre) / self.scale

    def weights(self, winds: Array) -> Array:
        """By storm, the paper's h at each τ of its eq. 2, divided by the mean. Other kinds have one column of ones."""
        if self.kind != "two-step":
            return np.ones((len(winds), 1))
        return np.exp(spline(np.where(np.isnan(winds), self.usual, winds), AGES[1:]) / self.unit - self.level)

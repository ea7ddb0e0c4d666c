"""The one scale of rain fields: logarithmic, and steady in lightness, so that it needs no colour vision.

It grows lighter on the dark ground of an animation's file, and darker on a map.
"""

import numpy as np
from bokeh.palettes import interp_palette

from dashboard.words.language import depth_in_mm
from engine.base.arrays import Array

LEAST, MOST = 0.1, 100.0
"""In mm an hour for a rate, and in mm for a total."""

DRY, MISSING = 0, 255
_STOPS = ("#142a47", "#1a4a85", "#1877b0", "#1ba8b8", "#52d39b", "#d3e962", "#ffe9a8", "#ffffff")
_NIGHT, _UNSEEN = (11, 20, 33), (58, 62, 70)
ON_LAND = interp_palette(("#bfeccf", "#7dd6cd", "#45b1de", "#3b7fdb", "#6547c2", "#8a126f", "#3a0418"), 254)


def ticks() -> list[float]:
    """The round values that the scale is marked with, in the visitor's unit."""
    return [each for each in (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100) if LEAST <= depth_in_mm(each) <= MOST]


def position(values: Array) -> Array:
    """From 0 at the scale's low end to 1 at its top."""
    return np.log(np.clip(values, LEAST, MOST) / np.float32(LEAST)) / np.float32(np.log(MOST / LEAST))


def codes(rain: Array) -> Array:
    """One byte a value: its row of `palette`."""
    wet = np.where(rain >= LEAST, 1.5 + 253 * position(rain), np.float32(DRY))
    return np.where(np.isnan(rain), MISSING, wet).astype(np.uint8)


def palette() -> Array:
    """Red, green and blue by code."""
    stops = np.array([list(bytes.fromhex(each[1:])) for each in _STOPS])
    ramp = [np.interp(np.linspace(0, 1, 254), np.linspace(0, 1, len(stops)), channel) for channel in stops.T]
    return np.vstack([_NIGHT, np.column_stack(ramp).round(), _UNSEEN]).astype(np.uint8)


def veil() -> Array:
    """Red, green, blue and opacity by code, over a map. The ground shows through light rain."""
    ramp = np.column_stack([[list(bytes.fromhex(each[1:7])) for each in ON_LAND], np.linspace(190, 255, len(ON_LAND))])
    return np.vstack([(0, 0, 0, 0), ramp, (*_UNSEEN, 70)]).astype(np.uint8)

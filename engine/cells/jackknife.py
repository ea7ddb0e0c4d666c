"""Intervals from leaving out one stretch of time or ground after another."""

import math

import numpy as np
from scipy.special import stdtrit

from engine.base.arrays import Array
from engine.base.estimate import TAILS, Estimate


def interval(value: float, without: Array, low: float = -np.inf, high: float = np.inf) -> Estimate:
    """Student's 90% interval round a value, from its estimates `without` each stretch, cut at `low` and `high`."""
    room = stdtrit(len(without) - 1, TAILS[1]) * math.sqrt((len(without) - 1) * without.var())
    return Estimate(float(value), float(max(value - room, low)), float(min(value + room, high)))

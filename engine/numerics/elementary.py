"""Elementary functions for the inside of a kernel's loop.

The C library's take one number at a time. These are plain arithmetic, so a loop over them runs on vector registers.
"""

import math

import numpy as np

from engine.numerics.compiled import kernel

_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(12))
_SIN_SERIES = tuple((-1) ** k * (2 * math.pi) ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(12))
_LOG_2 = math.log(2)
_BIAS = 2.0**52 + 1023  # added to a whole number k, it leaves the exponent of 2^k in the lowest bits


@kernel
def _series(c: tuple[float, ...], x: float) -> float:
    """Twelve terms of a power series, in Estrin's order, whose steps do not wait on one another as Horner's do."""
    square = x * x
    low = c[0] + c[1] * x + (c[2] + c[3] * x) * square
    middle = c[4] + c[5] * x + (c[6] + c[7] * x) * square
    high = c[8] + c[9] * x + (c[10] + c[11] * x) * square
    return low + (middle + high * (square * square)) * (square * square)


@kernel
def exp(x: float) -> float:
    """eˣ, to 12 digits or more. It is 0 below −708, and infinite above 709."""
    k = np.rint(x * (1 / _LOG_2))
    value = _series(_EXP_SERIES, x - k * _LOG_2)
    value *= np.int64(np.float64(k + _BIAS).view(np.int64) << 52).view(np.float64)
    return 0.0 if x < -708 else np.inf if x > 709 else value


@kernel
def split(x: float) -> tuple[float, np.int64]:
    """A positive x as m·2ᵏ, with m from 1 to 2. The m of many numbers can be multiplied, and take one logarithm."""
    bits = np.float64(x).view(np.int64)
    return np.int64(bits & (2**52 - 1) | 1023 << 52).view(np.float64), (bits >> 52) - 1023


@kernel
def sin_of_turns(turns: float) -> float:
    """sin(2π·turns), to within 2·10⁻¹⁵."""
    x = turns - np.rint(turns)
    x = x if abs(x) < 0.25 else math.copysign(0.5, x) - x
    return x * _series(_SIN_SERIES, x * x)

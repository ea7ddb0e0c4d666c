"""The array type of annotations, and the freezing that keeps shared values immutable."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array = NDArray[Any]


def frozen(values: ArrayLike, dtype: DTypeLike = np.float64) -> Array:
    """A read-only copy."""
    array = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array


def distinct(values: Array) -> Array:
    """`np.unique` for times, which mostly come in order: sorting them is many times faster than hashing."""
    ordered = np.sort(values, axis=None, kind="stable")
    return ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]]


DAY = np.timedelta64(1, "D")
"""NumPy is ending the addition of bare integers to dates."""

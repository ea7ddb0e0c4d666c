"""The array type of annotations, the freezing that keeps shared values immutable, and small jobs on arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array = NDArray[Any]


def frozen(values: ArrayLike, dtype: DTypeLike = np.float64) -> Array:
    """A read-only copy."""
    array = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array


def in_single_precision(values: Array) -> Array:
    """A large array rounded to seven digits, so that half the bytes store it exactly. A small one stays as it is."""
    if values.size <= 500_000:
        return values
    with np.errstate(over="ignore", under="ignore"):
        single = values.astype(np.float32)
    fits = np.isfinite(single) & ((np.abs(single) >= np.finfo(np.float32).tiny) | (values == 0))
    return single if fits.all() else values


def distinct(values: Array) -> Array:
    """`np.unique` for times, which mostly come in order: sorting them is many times faster than hashing."""
    ordered = np.sort(values, axis=None, kind="stable")
    return ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]]


def run_ends(marked: Array) -> tuple[Array, Array]:
    """The first indices, and the last, of the stretches of True."""
    padded = np.zeros(len(marked) + 2, bool)
    padded[1:-1] = marked
    edges = (padded[1:] != padded[:-1]).nonzero()[0]
    return edges[::2], edges[1::2] - 1


def runs(marked: Array) -> list[tuple[int, int]]:
    """The first and last index of each stretch of True."""
    first, last = run_ends(marked)
    return list(zip(first.tolist(), last.tolist(), strict=True))


DAY = np.timedelta64(1, "D")
"""NumPy is ending the addition of bare integers to dates."""

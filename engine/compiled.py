"""The one way that this package compiles a numba kernel."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., object])


def kernel(function: F) -> F:
    """Compile on first use, keep the code on disk across runs, and release the GIL.

    Sums may be reordered, but NaN and infinity keep their meaning: the samplers reject on them.
    numba notices edits only to a kernel's own file, so delete `__pycache__` after editing one that others call.
    """
    compile_ = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
    return cast(F, compile_(function))

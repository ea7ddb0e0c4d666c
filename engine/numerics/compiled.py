"""The one way that this package compiles a numba kernel."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., object])


def kernel(function: F) -> F:
    """Compile on first use, keep the code on disk across runs, and release the GIL.

    Sums may be reordered, but NaN and infinity keep their meaning: the samplers reject on them.
    numba notices edits only to a kernel's own file, so delete `__pycache__` after editing one that others call.
    """
    compile_ = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
    return cast(F, compile_(function))


def has_code(compiled: Any) -> bool:
    """Whether a kernel's code is in memory or on disk. It serves only to warn of a wait."""
    name = compiled.py_func.__name__
    stem, version = Path(compiled.py_func.__code__.co_filename).stem, "".join(map(str, sys.version_info[:2]))
    return bool(compiled.signatures) or any(Path(compiled.stats.cache_path).glob(f"{stem}.{name}-*.py{version}*.nbc"))

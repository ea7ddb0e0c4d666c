"""The one way that this package compiles a numba kernel."""

import gc
import sys
import threading
from collections.abc import Callable
from functools import cached_property, update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import models, register_model, typeof_impl

F = TypeVar("F", bound=Callable[..., object])

_OPTIONS = {"cache": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Kernel:
    """A function that is compiled in one form for Python to call, and in another for kernels.

    The second lacks the code that unpacks Python's objects, which takes longer to compile than most kernels do.
    """

    def __init__(self, function: Any) -> None:
        self._function = function
        update_wrapper(self, function)

    @cached_property
    def entry(self) -> Any:
        return numba.njit(self._function, fastmath={"reassoc", "contract"}, **_OPTIONS)

    @cached_property
    def inner(self) -> Any:
        given = self._function
        twin = FunctionType(given.__code__, given.__globals__, None, given.__defaults__, given.__closure__)
        twin.__qualname__ = f"{given.__qualname__}.inner"  # numba names its files on disk by this
        return numba.njit(twin, fastmath={"reassoc", "contract"}, no_cpython_wrapper=True, **_OPTIONS)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.entry(*arguments, **named)

    def __reduce__(self) -> str:
        return str(self._function.__qualname__)


class _Callee(numba.types.Dispatcher):  # type: ignore[misc]
    """A kernel as another sees it. numba would otherwise compile it anew for each constant that it is given."""

    def get_call_type(self, context: Any, args: Any, kws: Any) -> Any:
        return super().get_call_type(context, tuple(map(numba.types.unliteral, args)), kws)


class _PausedCollector(event.Listener):  # type: ignore[misc]
    """Holds Python's garbage collector while numba compiles or loads, where it takes a tenth of the time."""

    def __init__(self) -> None:
        self._lock, self._depth, self._was_on = threading.Lock(), 0, False

    def on_start(self, _: Any) -> None:
        with self._lock:
            if not self._depth:
                self._was_on = gc.isenabled()
                gc.disable()
            self._depth += 1

    def on_end(self, _: Any) -> None:
        with self._lock:
            self._depth = max(self._depth - 1, 0)
            if not self._depth and self._was_on:
                gc.enable()


register_model(_Callee)(models.OpaqueModel)
typeof_impl.register(_Kernel, lambda value, _: _Callee(value.inner))
event.register("numba:compiler_lock", _PausedCollector())


def kernel(function: F) -> F:
    """Compile on first use, keep the code on disk across runs, and release the GIL.

    Sums may be reordered, but NaN and infinity keep their meaning: the samplers reject on them.
    numba notices edits only to a kernel's own file, so delete `__pycache__` after editing one that others call.
    """
    return cast(F, _Kernel(function))


def has_code(compiled: Any) -> bool:
    """Whether a kernel's code is in memory or on disk. It serves only to warn of a wait."""
    entry = compiled.entry
    name = entry.py_func.__name__
    stem, version = Path(entry.py_func.__code__.co_filename).stem, "".join(map(str, sys.version_info[:2]))
    return bool(entry.signatures) or any(Path(entry.stats.cache_path).glob(f"{stem}.{name}-*.py{version}*.nbc"))

"""The engine's values as JSON, with their arrays in one run of doubles beside it.

A file never names a class. What is read is checked against the annotations of the class that the caller asks for.
"""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from functools import cache
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from engine.base.arrays import Array, frozen
from engine.gauges.readings import Flag

DOUBLE = np.dtype("<f8")
_NOT_FINITE = ("nan", "inf", "-inf")


@cache
def _attributes(kind: Any) -> dict[str, Any]:
    """Those of a data class or a named tuple, with their types."""
    types = get_type_hints(kind, localns={"Flag": Flag})  # a network knows it only by name
    return {
        name: types[name] for name in ([each.name for each in fields(kind)] if is_dataclass(kind) else kind._fields)
    }


class Writer:
    """Gathers the `arrays` of the values that it is given."""

    def __init__(self) -> None:
        self.arrays: list[Array] = []
        self.count = 0

    def plain(self, value: Any) -> Any:
        """A value as JSON can hold it."""
        if value is None or isinstance(value, bool | str):
            return value
        if isinstance(value, Integral):
            return int(value)
        if isinstance(value, Real):
            return float(value) if math.isfinite(value) else str(float(value))
        if isinstance(value, date | np.datetime64):
            return str(np.asarray(value, "datetime64[D]"))
        if isinstance(value, np.ndarray):
            return self._array(value)
        if is_dataclass(value) or hasattr(value, "_fields"):
            kind: type = type(value)
            value = {name: getattr(value, name) for name in _attributes(kind)}
        if isinstance(value, Mapping):
            return {name: self.plain(each) for name, each in value.items()}
        return [self.plain(each) for each in value]

    def _array(self, values: Array) -> dict[str, Any]:
        where: dict[str, Any] = {"at": self.count, "shape": list(values.shape)}
        if values.dtype.kind == "M":
            values, where["days"] = values.astype("datetime64[D]").astype(np.int64), True
        self.arrays.append(np.ascontiguousarray(values, DOUBLE).ravel())
        self.count += values.size
        return where


def expect(holds: object, what: str) -> None:
    """Raise a ValueError unless something that a file must have `holds`."""
    if not holds:
        raise ValueError(f"expected {what}")


class Reader:
    """Builds values from JSON and the `doubles` beside it. Keys that it does not know are passed over."""

    def __init__(self, doubles: bytes = b"") -> None:
        self._doubles = np.frombuffer(doubles, DOUBLE)
        self._left = len(self._doubles)

    def value(self, kind: Any, given: Any) -> Any:
        """A value of this type, or a ValueError."""
        origin, inner = get_origin(kind), get_args(kind)
        if kind is Any:
            return given
        if kind == Array:
            return self._array(**given)
        if origin in (Union, UnionType):
            exact = (each for each in inner if each is type(given))
            return self.value(next(exact, None) or next(each for each in inner[::-1] if each is not NoneType), given)
        if origin is tuple:
            expect(isinstance(given, list), "a list")
            kinds = inner[:1] * len(given) if inner[-1] is ... else inner
            return tuple(self.value(*pair) for pair in zip(kinds, given, strict=True))
        if origin is Mapping:
            return {name: self.value(inner[1], each) for name, each in given.items()}
        if is_dataclass(kind) or hasattr(kind, "_fields"):
            known = _attributes(kind)
            return kind(**{name: self.value(known[name], each) for name, each in given.items() if name in known})
        return _single(kind, given)

    def _array(self, at: int, shape: list[int], days: bool = False) -> Array:
        expect(all(type(each) is int and each >= 0 for each in (at, *shape)), "an array's place")
        self._left -= (size := math.prod(shape))
        expect(self._left >= 0, "arrays that do not overlap")  # or a small file could fill the memory with copies
        values = self._doubles[at : at + size].reshape(shape)
        if not days:
            return frozen(values)
        expect((np.abs(values) < 1e7).all(), "days")
        return frozen(values.astype(np.int64), "datetime64[D]")


def _single(kind: Any, given: Any) -> Any:
    if kind is float and (type(given) is int or given in _NOT_FINITE):
        return float(given)
    if kind in (date, np.datetime64):
        day = date.fromisoformat(given)
        return day if kind is date else np.datetime64(day, "D")
    expect(type(given) is kind, kind.__name__)
    return given

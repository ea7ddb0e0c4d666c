"""Short vectors that a kernel keeps in the processor's registers.

numba uses those registers only for long loops. These are for a long loop over short blocks. A vector's size is the
length of a tuple, `like`, which numba takes for a constant. Vectors add, subtract and multiply element by element, and
multiply by a number. All of this works only inside a kernel, and no index is checked.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

_FLAGS = ("reassoc", "contract")  # as in `kernel`


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, size: int) -> None:
        self.size = size
        super().__init__(f"Vector{size}")


@register_model(_Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.DoubleType(), kind.size))


def _address(context: Any, builder: Any, kinds: Any, values: Any, vector: _Vector) -> Any:
    """That of the first argument's element at the second, an index."""
    array = context.make_array(kinds[0])(context, builder, values[0])
    given = zip(cgutils.unpack_tuple(builder, values[1]), kinds[1], strict=True)
    index = [context.cast(builder, value, kind, types.intp) for value, kind in given]
    element = cgutils.get_item_pointer(context, builder, kinds[0], array, index)
    return builder.bitcast(element, context.get_value_type(vector).as_pointer())


def _is_element(array: Any, index: Any) -> bool:
    return array.dtype == types.float64 and array.layout == "C" and len(index) == array.ndim


@intrinsic  # type: ignore[untyped-decorator]
def load(_: Any, array: Any, index: Any, like: Any) -> Any:
    """The values of a C-ordered array from an element on."""
    vector = _Vector(len(like))

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature.args, values, vector), align=8)

    return (vector(array, index, like), write) if _is_element(array, index) else None


@intrinsic  # type: ignore[untyped-decorator]
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """The reverse of `load`."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature.args, values, vector), align=8)

    return (types.void(array, index, vector), write) if _is_element(array, index) and array.mutable else None


def _picked(builder: Any, vector: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), len(places)), places))


def _squaring(place: Callable[[int, int], int]) -> Any:
    def square(_: Any, vector: Any) -> Any:
        places = [place(k, vector.size) for k in range(vector.size**2)]
        return _Vector(len(places))(vector), lambda _, builder, __, values: _picked(builder, values[0], places)

    square.__name__ = place.__name__
    return intrinsic(square)


repeated = _squaring(operator.floordiv)
"""The square block that has this vector in every column."""
tiled = _squaring(operator.mod)
"""The square block that has it in every row."""


def _arithmetic(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    @intrinsic  # type: ignore[untyped-decorator]
    def apply(_: Any, vector: Any, other: Any) -> Any:
        def write(_: Any, builder: Any, __: Any, values: Any) -> Any:
            left, right = values
            if other != vector:
                right = _picked(builder, builder.insert_element(left, right, ir.IntType(32)(0)), [0] * vector.size)
            return getattr(builder, instruction)(left, right, flags=_FLAGS)

        return vector(vector, other), write

    @overload(operation, strict=False, jit_options={"no_cpython_wrapper": True})  # type: ignore[untyped-decorator]
    def _(vector: Any, other: Any) -> Any:
        if isinstance(vector, _Vector) and other in (vector, types.float64):
            return lambda vector, other: apply(vector, other)
        return None


for _operation, _instruction in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _arithmetic(_operation, _instruction)

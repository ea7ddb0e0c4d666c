"""Named tuples of arrays that kernels pass to one another by address.

numba hands a tuple over field by field, and counts a reference to each array at every call. For a model's few dozen
arrays that is most of the code that it compiles. This uses numba's low-level extension interface to lay the tuple out
once, on entry from Python, where the caller keeps the arrays alive.
"""

import zlib
from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

T = TypeVar("T", bound=type)


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(f"{name}({', '.join(f'{field}: {kind}' for field, kind in fields.items())})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        """A short name for symbols, which no other layout shares in any process."""
        return "Reference", (zlib.crc32(self.name.encode()),)


def by_reference(named_tuple: T) -> T:
    """Let kernels take this kind of tuple by address. They may read its fields, but not make, unpack or return one.

    Nor may they return one of its arrays, or a view of one.
    """

    @typeof_impl.register(named_tuple)  # type: ignore[untyped-decorator]
    def _(value: Any, context: Any) -> _Reference:
        fields = {name: typeof_impl(field, context) for name, field in value._asdict().items()}
        return _Reference(named_tuple.__name__, fields)

    return named_tuple


@register_model(_Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Reference) -> None:
        layout = manager.lookup(types.Tuple(list(kind.fields.values()))).get_value_type()
        super().__init__(manager, kind, layout.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return kind.fields.get(name)


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _field(context: Any, builder: Any, kind: _Reference, address: Any, name: str) -> Any:
    value = builder.load(cgutils.gep_inbounds(builder, address, 0, list(kind.fields).index(name)))
    if not isinstance(kind.fields[name], types.Array):
        return value
    # An array with no owner: the compiler then drops all counting of references to it.
    return builder.insert_value(value, value.type.elements[0](None), 0)


@unbox(_Reference)  # type: ignore[untyped-decorator]
def _lay_out(kind: _Reference, given: Any, c: Any) -> Any:
    address = cgutils.alloca_once(c.builder, c.context.get_value_type(kind).pointee)
    for index, field in enumerate(kind.fields.values()):
        value = c.unbox(field, c.pyapi.tuple_getitem(given, index)).value
        c.builder.store(value, cgutils.gep_inbounds(c.builder, address, 0, index))
        c.context.nrt.decref(c.builder, field, value)
    return NativeValue(address, is_error=c.pyapi.c_api_error())

"""Eight pixels of a cell in one vector instruction. A cell's rows are too short for the compiler to do this itself."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic

WIDTH = 8


@intrinsic
def dab(_context: Any, canvas: Any, at: Any, offset: Any, top: Any, bend: Any, level: Any, domed: Any) -> Any:
    """For k under `WIDTH`, add `level`·h, rounded towards 0, to `canvas[at + k]`, which is of int32.

    With q = `top` − `bend`·(`offset` + k)², h is 0 where q ≤ 0; elsewhere it is √q if `domed`, and else 1.
    """
    floats, integers = ir.VectorType(ir.FloatType(), WIDTH), ir.VectorType(ir.IntType(32), WIDTH)

    def write(context: Any, build: Any, signature: Any, arguments: Any) -> Any:
        def in_all_lanes(value: Any) -> Any:
            first = build.insert_element(floats(None), value, ir.IntType(32)(0))
            return build.shuffle_vector(first, first, integers(None))

        offsets, tops, bends, levels = map(in_all_lanes, arguments[2:6])
        apart = build.fadd(offsets, floats([float(lane) for lane in range(WIDTH)]))
        q = build.fsub(tops, build.fmul(bends, build.fmul(apart, apart)))
        root = get_or_insert_function(build.module, ir.FunctionType(floats, [floats]), f"llvm.sqrt.v{WIDTH}f32")
        height = build.select(arguments[6], build.call(root, [q]), floats([1.0] * WIDTH))
        amount = build.select(build.fcmp_ordered(">", q, floats(None)), build.fmul(levels, height), floats(None))
        data = context.make_array(signature.args[0])(context, build, arguments[0]).data
        place = build.bitcast(build.gep(data, [arguments[1]]), integers.as_pointer())
        build.store(build.add(build.load(place, align=4), build.fptosi(amount, integers)), place, align=4)
        return context.get_dummy_value()

    return types.void(canvas, types.int64, *[types.float32] * 4, types.boolean), write

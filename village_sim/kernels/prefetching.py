"""Asking the processor for memory ahead of its use. It never changes a result."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from village_sim.kernels.compiling import inlined
from village_sim.kernels.interpreting import JIT_IS_OFF


def _prefetch(typing_context: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        view = context.make_array(array)(context, builder, arguments[0])
        number = context.cast(builder, arguments[1], row, types.intp)
        offset = builder.mul(number, builder.extract_value(view.strides, 0))
        address = cgutils.pointer_add(builder, view.data, offset, cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading, keep_near, data = map(cgutils.int32_t, (0, 3, 1))
        builder.call(function, [address, for_reading, keep_near, data])

    return types.void(array, row), generate


@inlined
def _do_nothing(array: Any, row: int) -> None:
    pass


# prefetch(array, row) starts loading a row. A row outside the array is harmless.
prefetch = cast(Callable[[Any, int], None], _do_nothing if JIT_IS_OFF else intrinsic(_prefetch))

"""Helping the processor to fetch memory, for which kernels mostly wait. No result changes."""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from village_sim.kernels.compiling import inlined
from village_sim.kernels.interpreting import JIT_IS_OFF

try:
    from llvmlite import ir
    from numba.core.cgutils import get_or_insert_function, int32_t, pointer_add, voidptr_t

    _CAN_PREFETCH = not JIT_IS_OFF
except ImportError:  # they are private to Numba
    _CAN_PREFETCH = False

CACHE_LINE = 64  # bytes


def aligned_rows(shape: tuple[int, ...], kind: np.dtype[Any]) -> NDArray[Any]:
    """Return an empty array that begins with a cache line, so that few of its rows lie in two."""
    space = np.empty(math.prod(shape) * kind.itemsize + CACHE_LINE, np.uint8)
    return np.ndarray(shape, kind, space, -space.__array_interface__["data"][0] % CACHE_LINE)


def _prefetch(typing_context: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        view = context.make_array(array)(context, builder, arguments[0])
        number = context.cast(builder, arguments[1], row, types.intp)
        offset = builder.mul(number, builder.extract_value(view.strides, 0))
        address = pointer_add(builder, view.data, offset, voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[int32_t] * 3])
        function = get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading, keep_near, data = map(int32_t, (0, 3, 1))
        builder.call(function, [address, for_reading, keep_near, data])

    return types.void(array, row), generate


@inlined
def _do_nothing(array: Any, row: int) -> None:
    pass


# prefetch(array, row) starts loading a row. A row outside the array is harmless.
prefetch = cast(Callable[[Any, int], None], intrinsic(_prefetch) if _CAN_PREFETCH else _do_nothing)

"""The machine operations that the indices' loops need and Numba lacks."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _pointer(typing: Any, array: Any) -> Any:
    """The first element of a contiguous array. Indexing it skips the test for a negative index."""

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), build


def _prefetch(typing: Any, pointer: Any, index: Any) -> Any:
    """Start loading an element into the cache. An index out of bounds does no harm."""

    def build(_: Any, builder: Any, __: Any, arguments: Any) -> None:
        address = builder.bitcast(builder.gep(arguments[0], [arguments[1]]), cgutils.voidptr_t)
        operands = [address, *map(ir.IntType(32), (0, 3, 1))]  # To read, keep close, and data.
        kind = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), operands)

    return types.void(pointer, types.intp), build


def _ones(typing: Any, word: Any) -> Any:
    """How many bits are set."""
    return types.int64(types.int64), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


pointer, prefetch, ones = intrinsic(_pointer), intrinsic(_prefetch), intrinsic(_ones)

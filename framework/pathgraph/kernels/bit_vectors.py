"""Operators on vectors of 64-bit words, for the bit-parallel kernel."""

import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import intrinsic, overload

from pathgraph.kernels.simd import Vector, splat


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    @intrinsic
    def lanewise(typing: Any, vector: Any, other: Any) -> Any:
        return vector(vector, vector), lambda context, builder, _, operands: getattr(builder, instruction)(*operands)

    @overload(symbol, strict=False, jit_options={"_nrt": False, "forceinline": True})
    def implement(a: Any, b: Any) -> Any:
        if not isinstance(a, Vector):
            return None
        return (lambda a, b: lanewise(a, splat(a, b))) if isinstance(b, types.Integer) else lambda a, b: lanewise(a, b)


for _symbol, _instruction in {
    operator.and_: "and_",
    operator.or_: "or_",
    operator.xor: "xor",
    operator.add: "add",
    operator.lshift: "shl",
    operator.rshift: "lshr",
}.items():
    _define(_symbol, _instruction)

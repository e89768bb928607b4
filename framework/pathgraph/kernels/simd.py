"""Explicit SIMD for Numba: a vector value that lowers to a portable LLVM vector.

Generated kernels import these. Nothing here checks bounds. Only `lookup` needs a particular CPU. Python's operators
work lane by lane, with another vector or a scalar on their right. Integers wrap round, and `>>` brings in zeros.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from pathgraph.kernels.lanes import BLOCK_BYTES, INT32

__all__ = ["add", "largest", "load", "maximum", "splat", "store"]

Typed = tuple[Any, Callable[..., Any]] | None
"""What an intrinsic gives Numba: a signature and its code generator, or None for wrong types."""

_I32 = ir.IntType(32)


class Vector(types.Type):
    """`count` lanes of `dtype`."""

    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Vector({dtype}x{count})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), vector.count))


def _typed(signature: Any, build: Callable[..., Any]) -> Typed:
    """Pair a signature with `build(context, builder, *arguments)`."""
    return signature, lambda context, builder, _, arguments: build(context, builder, *arguments)


def _data(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    return context.make_array(array_type)(context, builder, array).data


def _read(builder: Any, data: Any, offset: Any, vector: Any) -> Any:
    return builder.load(builder.bitcast(builder.gep(data, [offset]), vector.as_pointer()), align=1)


def _write(builder: Any, data: Any, offset: Any, value: Any) -> None:
    builder.store(value, builder.bitcast(builder.gep(data, [offset]), value.type.as_pointer()), align=1)


def _shuffle(builder: Any, a: Any, b: Any, lanes: Iterable[int]) -> Any:
    order = list(lanes)
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_I32, len(order)), order))


def _broadcast(builder: Any, scalar: Any, vector: Any) -> Any:
    first = builder.insert_element(ir.Constant(vector, ir.Undefined), scalar, _I32(0))
    return _shuffle(builder, first, first, [0] * vector.count)


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    kind = ir.FunctionType(arguments[0].type, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _is_float(vector: Any) -> bool:
    return not isinstance(vector.type.element, ir.IntType)


def _greater(builder: Any, a: Any, b: Any) -> Any:
    return (builder.fcmp_ordered if _is_float(a) else builder.icmp_signed)(">", a, b)


def _maximum(builder: Any, a: Any, b: Any) -> Any:
    if _is_float(a):
        return builder.select(_greater(builder, a, b), a, b)
    return _call(builder, f"llvm.smax.v{a.type.count}i{a.type.element.width}", a, b)


def _teach(symbol: Any, for_integers: str, for_floats: str | None = None) -> None:
    def build(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        (vector, other), (a, b) = signature.args, operands
        if not isinstance(other, Vector):
            b = _broadcast(builder, context.cast(builder, b, other, vector.dtype), a.type)
        return getattr(builder, for_floats if for_floats and _is_float(a) else for_integers)(a, b)

    type_callable(symbol)(lambda _: lambda a, b: a if isinstance(a, Vector) else None)
    for right in Vector, types.Number:
        lower_builtin(symbol, Vector, right)(build)


_teach(operator.add, "add", "fadd")
_teach(operator.sub, "sub", "fsub")
_teach(operator.mul, "mul", "fmul")
_teach(operator.and_, "and_")
_teach(operator.or_, "or_")
_teach(operator.xor, "xor")
_teach(operator.lshift, "shl")
_teach(operator.rshift, "lshr")


@intrinsic(prefer_literal=True)
def load(typing: Any, array: Any, offset: Any, count: Any) -> Typed:
    """`count` (a constant) elements of a contiguous array, from `offset`."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    vector = Vector(array.dtype, count.literal_value)

    def build(context: Any, builder: Any, source: Any, at: Any, _: Any) -> Any:
        return _read(builder, _data(context, builder, array, source), at, context.get_value_type(vector))

    return _typed(vector(array, types.intp, count), build)


@intrinsic
def store(typing: Any, array: Any, offset: Any, vector: Any) -> Typed:
    """Write a vector to a contiguous array of its type, from `offset`."""

    def build(context: Any, builder: Any, target: Any, at: Any, value: Any) -> None:
        _write(builder, _data(context, builder, array, target), at, value)

    return _typed(types.void(array, types.intp, vector), build) if array.dtype == vector.dtype else None


@intrinsic
def splat(typing: Any, like: Any, scalar: Any) -> Typed:
    """A vector of the type of `like`, with `scalar` in every lane."""

    def build(context: Any, builder: Any, model: Any, value: Any) -> Any:
        return _broadcast(builder, context.cast(builder, value, scalar, like.dtype), model.type)

    return _typed(like(like, scalar), build)


@intrinsic
def convert(typing: Any, like: Any, vector: Any) -> Typed:
    """Signed integers as the type of `like`, which has as many lanes. Narrowing keeps the low bits."""

    def build(context: Any, builder: Any, model: Any, value: Any) -> Any:
        return (builder.sext if like.dtype.bitwidth > vector.dtype.bitwidth else builder.trunc)(value, model.type)

    return _typed(like(like, vector), build)


@intrinsic
def add(typing: Any, vector: Any, other: Any) -> Typed:
    """Lane by lane. Integers stop at their lane type's floor, and those of 8 or 16 bits at its top too."""

    def build(context: Any, builder: Any, a: Any, b: Any) -> Any:
        if _is_float(a):
            return builder.fadd(a, b)
        if a.type.element.width == 32:
            return _maximum(builder, builder.add(a, b), ir.Constant(a.type, [int(INT32.floor)] * a.type.count))
        return _call(builder, f"llvm.sadd.sat.v{a.type.count}i{a.type.element.width}", a, b)

    return _typed(vector(vector, vector), build)


@intrinsic
def maximum(typing: Any, vector: Any, other: Any) -> Typed:
    """Lane by lane."""
    return _typed(vector(vector, vector), lambda context, builder, a, b: _maximum(builder, a, b))


@intrinsic
def largest(typing: Any, vector: Any) -> Typed:
    """The greatest lane."""

    def build(context: Any, builder: Any, value: Any) -> Any:
        while half := value.type.count // 2:
            low, high = (_shuffle(builder, value, value, range(at, at + half)) for at in (0, half))
            value = _maximum(builder, low, high)
        return builder.extract_element(value, _I32(0))

    return _typed(vector.dtype(vector), build)


@intrinsic
def last(typing: Any, vector: Any) -> Typed:
    """The last lane."""
    return _typed(
        vector.dtype(vector), lambda _, builder, value: builder.extract_element(value, _I32(vector.count - 1))
    )


@intrinsic
def shift(typing: Any, vector: Any, scalar: Any) -> Typed:
    """`vector` moved up one lane, with `scalar` in lane 0."""

    def build(context: Any, builder: Any, value: Any, first: Any) -> Any:
        filled = _broadcast(builder, first, value.type)
        return _shuffle(builder, filled, value, range(vector.count - 1, 2 * vector.count - 1))

    return _typed(vector(vector, vector.dtype), build)


@intrinsic
def lower(typing: Any, vector: Any, share: Any) -> Typed:
    """Each float less `share` of its size: what it must still exceed to be more than tied."""

    def build(context: Any, builder: Any, value: Any, tolerance: Any) -> Any:
        size = _call(builder, f"llvm.fabs.v{vector.count}f64", value)
        return builder.fsub(value, builder.fmul(size, _broadcast(builder, tolerance, value.type)))

    return _typed(vector(vector, types.float64), build)


@intrinsic
def mark(typing: Any, array: Any, index: Any, vector: Any, other: Any) -> Typed:
    """Write one bit per lane, set where `vector` exceeds `other`, as word `index` of a byte array."""

    def build(context: Any, builder: Any, bits: Any, word: Any, a: Any, b: Any) -> None:
        mask = builder.bitcast(_greater(builder, a, b), ir.IntType(vector.count))
        _write(builder, _data(context, builder, array, bits), builder.mul(word, word.type(vector.count // 8)), mask)

    return _typed(types.void(array, types.intp, vector, vector), build)


@intrinsic
def lookup(typing: Any, like: Any, table: Any, indices: Any) -> Typed:
    """`table[indices[k]]` in lane k, as the type of `like`. The table is 32 signed bytes. Needs AVX2.

    LLVM's portable form of this halves the speed of a loop, so other CPUs use `gather`.
    """

    def build(context: Any, builder: Any, model: Any, values: Any, index: Any) -> Any:
        def repeat(vector: Any, lanes: Sequence[int], count: int) -> Any:
            return _shuffle(builder, vector, vector, (lanes[at % len(lanes)] for at in range(count)))

        if "+avx512vbmi" in context.codegen().magic_tuple()[2].split(","):
            count = max(like.count, 32)
            operands = repeat(values, range(32), count), repeat(index, range(like.count), count)
            found = _call(builder, f"llvm.x86.avx512.permvar.qi.{8 * count}", *operands)
        else:
            count = max(like.count, 16)
            index = repeat(index, range(like.count), count)
            name = "llvm.x86.avx2.pshuf.b" if count == 32 else "llvm.x86.ssse3.pshuf.b.128"
            low, high = (_call(builder, name, repeat(values, range(at, at + 16), count), index) for at in (0, 16))
            found = builder.select(_greater(builder, index, ir.Constant(index.type, [15] * count)), high, low)
        found = repeat(found, range(like.count), like.count)
        return (builder.sitofp if _is_float(model) else builder.sext)(found, model.type)

    return _typed(like(like, table, indices), build)


@intrinsic
def gather(typing: Any, like: Any, out: Any, place: Any, table: Any, origin: Any, letters: Any, at: Any) -> Typed:
    """Give each lane the scores of its own letter, for a block of 16 bytes' worth of rows.

    With `place = (first, stride)` and `origin = (start, per_letter, per_lane)`, lane k of the vector at
    `out[first + r * stride]` becomes `table[start + letters[at + k] * per_letter + k * per_lane + r]`.
    Each lane's block is one load, and the blocks are then transposed by interleaving, which every SIMD
    instruction set has. That is several times faster than a gather instruction.
    """
    rows = BLOCK_BYTES * 8 // like.dtype.bitwidth

    def build(
        context: Any, builder: Any, model: Any, target: Any, to: Any, source: Any, where: Any, *rest: Any
    ) -> None:
        first, stride = cgutils.unpack_tuple(builder, to)
        start, per_letter, per_lane = cgutils.unpack_tuple(builder, where)
        scores, codes = _data(context, builder, table, source), _data(context, builder, letters, rest[0])
        number, block = start.type, ir.VectorType(model.type.element, rows)
        blocks = []
        for lane in range(like.count):
            letter = builder.zext(builder.load(builder.gep(codes, [builder.add(rest[1], number(lane))])), number)
            offset = builder.add(builder.mul(letter, per_letter), builder.mul(number(lane), per_lane))
            blocks.append(_read(builder, scores, builder.add(start, offset), block))
        vectors = [_concatenate(builder, blocks[row::rows]) for row in range(rows)]
        for _ in range(rows.bit_length() - 1):
            pairs = zip(vectors[: rows // 2], vectors[rows // 2 :], strict=True)
            vectors = [_interleave(builder, a, b, rows, half) for a, b in pairs for half in (0, rows // 2)]
        data = _data(context, builder, out, target)
        for row, vector in enumerate(vectors):
            _write(builder, data, builder.add(first, builder.mul(number(row), stride)), vector)

    pair, triple = types.UniTuple(types.intp, 2), types.UniTuple(types.intp, 3)
    return _typed(types.void(like, out, pair, table, triple, letters, types.intp), build)


def _concatenate(builder: Any, parts: list[Any]) -> Any:
    while len(parts) > 1:
        parts = [_shuffle(builder, a, b, range(2 * a.type.count)) for a, b in zip(parts[::2], parts[1::2], strict=True)]
    return parts[0]


def _interleave(builder: Any, a: Any, b: Any, rows: int, half: int) -> Any:
    """Within each block of `rows` lanes, alternate the lanes of `a` and `b`, from lane `half` on."""
    count = a.type.count
    return _shuffle(builder, a, b, (k - k % rows + half + k % rows // 2 + k % 2 * count for k in range(count)))

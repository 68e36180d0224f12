"""Eight floats worked on at once, inside kernels.

A building's loops are 10 to 50 items long, which is too short for the compiler to vectorise by itself. LLVM maps these
vectors onto whatever the processor has, down to plain scalars.
"""

import math
import operator
from collections.abc import Callable
from itertools import accumulate
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from models.arrays import Array

WIDTH = 8

intrinsic: Any = extending.intrinsic  # Its type hints keep the first argument, which callers do not pass.

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="timberlab_lanes")


_LANES = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def padded(count: int) -> int:
    """The next multiple of the width, and at least one width."""
    return max(1, -(-count // WIDTH)) * WIDTH


def aligned_zeros(*shape: int) -> Array:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    buffer = np.zeros(size + 2 * WIDTH)
    first = -buffer.__array_interface__["data"][0] // buffer.itemsize % WIDTH
    return buffer[first : first + size].reshape(shape)


def aligned_arrays(*shapes: tuple[int, ...]) -> list[Array]:
    """Several at the price of one. Each size must be whole lanes."""
    ends = list(accumulate(map(math.prod, shapes)))
    block = aligned_zeros(ends[-1])
    return [block[start:end].reshape(shape) for start, end, shape in zip([0, *ends], ends, shapes, strict=False)]


def aligned_copy(array: Array) -> Array:
    copy = aligned_zeros(*array.shape)
    copy[...] = array
    return copy


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """To the item of a C-contiguous array at an index, or at a (row, column)."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    if isinstance(index_type, types.Tuple | types.UniTuple):
        row, column = (
            context.cast(builder, part, kind, types.intp)
            for part, kind in zip(cgutils.unpack_tuple(builder, arguments[1]), index_type.types, strict=True)
        )
        offset = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), column)
    else:
        offset = context.cast(builder, arguments[1], index_type, types.intp)
    return builder.bitcast(builder.gep(array.data, [offset]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    return _LANES(array, index), lambda *call: call[1].load(_pointer(*call), align=8)


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _pointer(context, builder, signature, arguments), align=8)

    return types.none(array, index, _LANES), emit


def _operation(result: Any, operands: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    return result(*operands), lambda context, builder, signature, arguments: emit(builder, *arguments)


@intrinsic
def every(_: Any, value: Any) -> Any:
    """The same value in each lane."""

    def emit(builder: Any, scalar: Any) -> Any:
        first = builder.insert_element(ir.Constant(_VECTOR, None), scalar, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))

    return _operation(_LANES, (types.float64,), emit)


@intrinsic
def larger(_: Any, a: Any, b: Any) -> Any:
    return _operation(_LANES, (a, b), lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y))


@intrinsic
def smaller(_: Any, a: Any, b: Any) -> Any:
    return _operation(_LANES, (a, b), lambda builder, x, y: builder.select(builder.fcmp_ordered("<", x, y), x, y))


def _beyond(builder: Any, value: Any, low: Any, high: Any) -> Any:
    return builder.or_(builder.fcmp_ordered("<", value, low), builder.fcmp_ordered(">", value, high))


@intrinsic
def outside(_: Any, value: Any, low: Any, high: Any) -> Any:
    """An integer with the bit set of each lane that lies outside its range."""

    def emit(builder: Any, *operands: Any) -> Any:
        return builder.zext(builder.bitcast(_beyond(builder, *operands), ir.IntType(WIDTH)), ir.IntType(64))

    return _operation(types.int64, (value, low, high), emit)


@intrinsic
def inside_or(_: Any, value: Any, low: Any, high: Any, other: Any) -> Any:
    """The value where it lies inside its range, and ``other`` elsewhere."""

    def emit(builder: Any, *operands: Any) -> Any:
        return builder.select(_beyond(builder, *operands[:3]), operands[3], operands[0])

    return _operation(_LANES, (value, low, high, other), emit)


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    return _operation(types.int64, (types.int64,), lambda builder, value: builder.cttz(value, ir.IntType(1)(1)))


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        # "contract" lets a product and a sum become one fused instruction.
        return _operation(_LANES, (a, b), lambda builder, x, y: getattr(builder, instruction)(x, y, flags=["contract"]))

    @overload(symbol)
    def on_lanes(a, b):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202  numba compares this with the lambda.
        return (lambda a, b: apply(a, b)) if a == b == _LANES else None


for _symbol, _instruction in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _define(_symbol, _instruction)

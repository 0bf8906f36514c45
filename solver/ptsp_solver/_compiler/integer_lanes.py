"""128 bytes of signed integers as one Numba value: 64 of 16 bits, 32 of 32 or 16 of 64.

LLVM's loop vectoriser keeps running sums in memory. These stay in registers from one row of a
matrix to the next: two with AVX-512, four with AVX2 and eight with NEON. Arithmetic wraps around.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

BYTES = 128

IntegerLanes: TypeAlias = Any
"""Exists in compiled code only. All the lanes in one call must have the same number type."""


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, number: Any) -> None:
        self.vector = ir.VectorType(ir.IntType(number.bitwidth), 8 * BYTES // number.bitwidth)
        super().__init__(f"IntegerLanes({number})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


def _primitive(typer: Callable[..., Any]) -> Callable[..., IntegerLanes]:
    """`typer` takes the arguments' types, and returns a signature and what emits the LLVM IR."""
    return intrinsic(typer)  # type: ignore[no-any-return]


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = signature.args[0]
    first = builder.gep(context.make_array(array)(context, builder, args[0]).data, [args[1]])
    return builder.bitcast(first, _LanesType(array.dtype).vector.as_pointer())


@_primitive
def load(_: Any, array: Any, i: Any) -> Any:
    """The lanes from array.flat[i] on, of a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=1)

    return _LanesType(array.dtype)(array, types.int64), emit


@_primitive
def store(_: Any, array: Any, i: Any, lanes: Any) -> Any:
    """Write the lanes from array.flat[i] on, in a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=1)

    return types.void(array, types.int64, _LanesType(array.dtype)), emit


@_primitive
def spread(_: Any, array: Any, value: Any) -> Any:
    """The value in every lane, in the array's number type."""
    lanes = _LanesType(array.dtype)

    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        empty, index = lanes.vector(ir.Undefined), ir.IntType(32)
        first = builder.insert_element(empty, args[1], index(0))
        return builder.shuffle_vector(first, empty, ir.VectorType(index, lanes.vector.count)(None))

    return lanes(array, array.dtype), emit


@_primitive
def add(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), lambda _, builder, __, args: builder.add(*args)


@_primitive
def subtract(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), lambda _, builder, __, args: builder.sub(*args)


@_primitive
def larger(_: Any, a: Any, b: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        return builder.select(builder.icmp_signed(">", *args), *args)

    return a(a, a), emit


@_primitive
def where_equal(_: Any, a: Any, b: Any, equal: Any, otherwise: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        return builder.select(builder.icmp_signed("==", *args[:2]), *args[2:])

    return a(a, a, a, a), emit

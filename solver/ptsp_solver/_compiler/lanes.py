"""Sixteen float32 values as one Numba value.

The search sums windows of ten to a hundred nodes. That is too short for LLVM's loop vectoriser,
which spends such loops in their scalar remainders. These primitives are vector instructions by
construction: one register with AVX-512, two with AVX2 and four with NEON.
"""

import inspect
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 16

Lanes: TypeAlias = Any
"""Exists in compiled code only. It supports +, - and *, also with a scalar."""

_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_FLOATS, _INTS = ir.VectorType(_FLOAT, WIDTH), ir.VectorType(_INT, WIDTH)
_MASK = ir.VectorType(ir.IntType(1), WIDTH)
_FUSED = ("contract", "nsz", "nnan", "ninf")


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


LANES_TYPE, _SCALAR, _INDEX = _LanesType(), types.float32, types.int64
_VALUES, _NODES = types.CPointer(types.float32), types.CPointer(types.int32)


def _register(key: Any, build: Callable[..., Any], signatures: Sequence[Any]) -> None:
    def choose(*args: Any) -> Any:
        """The signature that has lanes where the call has them. Numba converts the rest."""
        wanted = [arg == LANES_TYPE for arg in args]
        return next((s for s in signatures if [a == LANES_TYPE for a in s.args] == wanted), None)

    names = (f"arg{k}" for k in range(len(signatures[0].args)))
    parameters = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY) for name in names]
    choose.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    type_callable(key)(lambda _: choose)
    for signature in signatures:
        lower_builtin(key, *signature.args)(lambda _, builder, __, args: build(builder, *args))


def _primitive(signature: Any) -> Callable[[Callable[..., Any]], Callable[..., Lanes]]:
    """Make a function that emits LLVM IR callable from kernels, without its `builder`."""

    def decorate(build: Callable[..., Any]) -> Callable[..., Lanes]:
        _register(build, build, [signature])
        return build

    return decorate


def _spread(builder: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    empty = ir.VectorType(value.type, WIDTH)(ir.Undefined)
    return _shuffle(builder, builder.insert_element(empty, value, _INT(0)), empty, [0] * WIDTH)


def _shuffle(builder: Any, first: Any, second: Any, order: Sequence[int]) -> Any:
    return builder.shuffle_vector(first, second, _INTS(list(order)))


def _call(builder: Any, name: str, returns: Any, *args: Any) -> Any:
    signature = ir.FunctionType(returns, [arg.type for arg in args])
    function = builder.module.declare_intrinsic(f"llvm.{name}", fnty=signature)
    return builder.call(function, args, fastmath=(*_FUSED, "reassoc"))


def _address(builder: Any, array: Any, i: Any, vector: Any) -> Any:
    return builder.bitcast(builder.gep(array, [i]), vector.as_pointer())


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, instruction)(
        _spread(builder, a), _spread(builder, b), flags=_FUSED
    )


_BINARY = [
    LANES_TYPE(LANES_TYPE, LANES_TYPE),
    LANES_TYPE(LANES_TYPE, _SCALAR),
    LANES_TYPE(_SCALAR, LANES_TYPE),
]
for _name in ("add", "sub", "mul"):
    _register(getattr(operator, _name), _arithmetic(f"f{_name}"), _BINARY)
    _register(getattr(operator, f"i{_name}"), _arithmetic(f"f{_name}"), _BINARY[:2])


@_primitive(LANES_TYPE(_SCALAR))
def spread(builder: Any, value: Any) -> Any:
    """The value in every lane."""
    return _spread(builder, value)


@_primitive(LANES_TYPE(_VALUES, _INDEX))
def load(builder: Any, array: Any, i: Any) -> Any:
    """array[i : i + 16]"""
    return builder.load(_address(builder, array, i, _FLOATS), align=4)


@_primitive(types.void(_VALUES, _INDEX, LANES_TYPE))
def store(builder: Any, array: Any, i: Any, lanes: Any) -> Any:
    """array[i : i + 16] = lanes"""
    builder.store(lanes, _address(builder, array, i, _FLOATS), align=4)


def _gather(builder: Any, array: Any, offsets: Any) -> Any:
    wide = ir.VectorType(ir.IntType(64), WIDTH)
    result = _FLOATS(ir.Undefined)
    offsets = builder.zext(offsets, wide)
    for k in range(WIDTH):
        value = builder.load(builder.gep(array, [builder.extract_element(offsets, _INT(k))]))
        result = builder.insert_element(result, value, _INT(k))
    return result


@_primitive(LANES_TYPE(_VALUES, _INDEX, _NODES, _INDEX))
def gather_row(builder: Any, matrix: Any, start: Any, nodes: Any, j: Any) -> Any:
    """matrix[start + nodes[j : j + 16]]"""
    columns = builder.load(_address(builder, nodes, j, _INTS), align=4)
    return _gather(builder, builder.gep(matrix, [start]), columns)


@_primitive(LANES_TYPE(_VALUES, _INDEX, _NODES, _INDEX, _INDEX))
def gather_pairs(builder: Any, matrix: Any, n: Any, nodes: Any, i: Any, j: Any) -> Any:
    """matrix[n * nodes[i : i + 16] + nodes[j : j + 16]]"""
    rows, columns = (builder.load(_address(builder, nodes, k, _INTS), align=4) for k in (i, j))
    starts = builder.mul(rows, _spread(builder, builder.trunc(n, _INT)))
    return _gather(builder, matrix, builder.add(starts, columns))


@_primitive(LANES_TYPE(_VALUES, _INDEX, _NODES, _INDEX, _INDEX))
def gather_square(builder: Any, matrix: Any, n: Any, nodes: Any, i: Any, j: Any) -> Any:
    """The 4 × 4 entries in the rows nodes[i : i + 4] and the columns nodes[j : j + 4]."""

    def node(first: Any, k: int) -> Any:
        return builder.sext(
            builder.load(builder.gep(nodes, [builder.add(first, first.type(k))])), n.type
        )

    result = _FLOATS(ir.Undefined)
    for k in range(WIDTH):
        offset = builder.add(builder.mul(node(i, k // 4), n), node(j, k % 4))
        result = builder.insert_element(
            result, builder.load(builder.gep(matrix, [offset])), _INT(k)
        )
    return result


@_primitive(LANES_TYPE(_SCALAR, _SCALAR, _SCALAR, _SCALAR))
def four(builder: Any, *values: Any) -> Any:
    """The values in the first four lanes, for `as_rows` and `as_columns`."""
    result = _FLOATS(ir.Undefined)
    for k, value in enumerate(values):
        result = builder.insert_element(result, value, _INT(k))
    return result


@_primitive(LANES_TYPE(LANES_TYPE))
def as_rows(builder: Any, lanes: Any) -> Any:
    """A 4 × 4 square, whose row k is filled with lane k."""
    return _shuffle(builder, lanes, lanes, [k // 4 for k in range(WIDTH)])


@_primitive(LANES_TYPE(LANES_TYPE))
def as_columns(builder: Any, lanes: Any) -> Any:
    """The same with columns."""
    return _shuffle(builder, lanes, lanes, [k % 4 for k in range(WIDTH)])


@_primitive(LANES_TYPE(LANES_TYPE))
def sqrt(builder: Any, lanes: Any) -> Any:
    return _call(builder, "sqrt.v16f32", _FLOATS, lanes)


@_primitive(LANES_TYPE(LANES_TYPE))
def floor(builder: Any, lanes: Any) -> Any:
    return _call(builder, "floor.v16f32", _FLOATS, lanes)


@_primitive(LANES_TYPE(LANES_TYPE))
def magnitude(builder: Any, lanes: Any) -> Any:
    return _call(builder, "fabs.v16f32", _FLOATS, lanes)


@_primitive(LANES_TYPE(LANES_TYPE, LANES_TYPE))
def larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


@_primitive(LANES_TYPE(LANES_TYPE, _SCALAR, LANES_TYPE, LANES_TYPE))
def where_above(builder: Any, lanes: Any, bound: Any, above: Any, otherwise: Any) -> Any:
    return builder.select(
        builder.fcmp_ordered(">", lanes, _spread(builder, bound)), above, otherwise
    )


@_primitive(types.boolean(LANES_TYPE, _SCALAR))
def any_above(builder: Any, lanes: Any, bound: Any) -> Any:
    bits = builder.bitcast(
        builder.fcmp_ordered(">", lanes, _spread(builder, bound)), ir.IntType(16)
    )
    return builder.icmp_unsigned("!=", bits, bits.type(0))


@_primitive(_SCALAR(LANES_TYPE))
def total(builder: Any, lanes: Any) -> Any:
    return _call(builder, "vector.reduce.fadd.v16f32", _FLOAT, _FLOAT(0.0), lanes)


@_primitive(_SCALAR(LANES_TYPE))
def last(builder: Any, lanes: Any) -> Any:
    return builder.extract_element(lanes, _INT(WIDTH - 1))


@_primitive(LANES_TYPE(LANES_TYPE))
def mirrored(builder: Any, lanes: Any) -> Any:
    """The lanes in reverse order."""
    return _shuffle(builder, lanes, lanes, range(WIDTH - 1, -1, -1))


@_primitive(LANES_TYPE(LANES_TYPE, _INDEX))
def first_only(builder: Any, lanes: Any, count: Any) -> Any:
    """Zero in all but the first `count` lanes."""
    limit = _spread(builder, builder.trunc(count, _INT))
    kept = builder.icmp_signed("<", _INTS(list(range(WIDTH))), limit)
    return builder.select(kept, lanes, _FLOATS([0.0] * WIDTH))


def _shifted(builder: Any, lanes: Any, by: int, fill: float) -> Any:
    order = range(WIDTH - by, 2 * WIDTH - by)
    return _shuffle(builder, _FLOATS([fill] * WIDTH), lanes, order)


@_primitive(LANES_TYPE(LANES_TYPE))
def running_product(builder: Any, lanes: Any) -> Any:
    """Lane k becomes the product of lanes 0 … k."""
    for by in (1, 2, 4, 8):
        lanes = builder.fmul(lanes, _shifted(builder, lanes, by, 1.0))
    return lanes


@_primitive(LANES_TYPE(LANES_TYPE))
def after_one(builder: Any, lanes: Any) -> Any:
    """A one, and then lanes 0 … 14."""
    return _shifted(builder, lanes, 1, 1.0)

"""Sixteen float32 values as one Numba value.

The search sums windows of ten to a hundred nodes. That is too short for LLVM's loop vectoriser,
which spends such loops in their scalar remainders. These primitives are vector instructions by
construction: one register with AVX-512, two with AVX2 and four with NEON.
"""

from typing import Any, TypeAlias

from llvmlite import ir
from numba import types

from ptsp_solver._compiler.lane_type import (
    FLOAT,
    FLOATS,
    INDEX,
    INT,
    INTS,
    LANES_TYPE,
    NODES,
    SCALAR,
    VALUES,
    address,
    broadcast,
    call,
    primitive,
    shuffle,
)
from ptsp_solver._compiler.lane_type import WIDTH as WIDTH

Lanes: TypeAlias = Any
"""Exists in compiled code only. It supports +, - and *, also with a scalar."""


@primitive(LANES_TYPE(SCALAR))
def spread(builder: Any, value: Any) -> Any:
    """The value in every lane."""
    return broadcast(builder, value)


@primitive(LANES_TYPE(VALUES, INDEX))
def load(builder: Any, array: Any, i: Any) -> Any:
    """array[i : i + 16]"""
    return builder.load(address(builder, array, i, FLOATS), align=4)


@primitive(types.void(VALUES, INDEX, LANES_TYPE))
def store(builder: Any, array: Any, i: Any, lanes: Any) -> Any:
    """array[i : i + 16] = lanes"""
    builder.store(lanes, address(builder, array, i, FLOATS), align=4)


def _gather(builder: Any, array: Any, offsets: Any) -> Any:
    wide = ir.VectorType(ir.IntType(64), WIDTH)
    result = FLOATS(ir.Undefined)
    offsets = builder.zext(offsets, wide)
    for k in range(WIDTH):
        value = builder.load(builder.gep(array, [builder.extract_element(offsets, INT(k))]))
        result = builder.insert_element(result, value, INT(k))
    return result


@primitive(LANES_TYPE(VALUES, INDEX, NODES, INDEX))
def gather_row(builder: Any, matrix: Any, start: Any, nodes: Any, j: Any) -> Any:
    """matrix[start + nodes[j : j + 16]]"""
    columns = builder.load(address(builder, nodes, j, INTS), align=4)
    return _gather(builder, builder.gep(matrix, [start]), columns)


@primitive(LANES_TYPE(VALUES, INDEX, NODES, INDEX, INDEX))
def gather_pairs(builder: Any, matrix: Any, n: Any, nodes: Any, i: Any, j: Any) -> Any:
    """matrix[n * nodes[i : i + 16] + nodes[j : j + 16]]"""
    rows, columns = (builder.load(address(builder, nodes, k, INTS), align=4) for k in (i, j))
    starts = builder.mul(rows, broadcast(builder, builder.trunc(n, INT)))
    return _gather(builder, matrix, builder.add(starts, columns))


@primitive(LANES_TYPE(VALUES, INDEX, NODES, INDEX, INDEX))
def gather_square(builder: Any, matrix: Any, n: Any, nodes: Any, i: Any, j: Any) -> Any:
    """The 4 × 4 entries in the rows nodes[i : i + 4] and the columns nodes[j : j + 4]."""

    def node(first: Any, k: int) -> Any:
        return builder.sext(
            builder.load(builder.gep(nodes, [builder.add(first, first.type(k))])), n.type
        )

    result = FLOATS(ir.Undefined)
    for k in range(WIDTH):
        offset = builder.add(builder.mul(node(i, k // 4), n), node(j, k % 4))
        result = builder.insert_element(result, builder.load(builder.gep(matrix, [offset])), INT(k))
    return result


@primitive(LANES_TYPE(SCALAR, SCALAR, SCALAR, SCALAR))
def four(builder: Any, *values: Any) -> Any:
    """The values in the first four lanes, for `as_rows` and `as_columns`."""
    result = FLOATS(ir.Undefined)
    for k, value in enumerate(values):
        result = builder.insert_element(result, value, INT(k))
    return result


@primitive(LANES_TYPE(LANES_TYPE))
def as_rows(builder: Any, lanes: Any) -> Any:
    """A 4 × 4 square, whose row k is filled with lane k."""
    return shuffle(builder, lanes, lanes, [k // 4 for k in range(WIDTH)])


@primitive(LANES_TYPE(LANES_TYPE))
def as_columns(builder: Any, lanes: Any) -> Any:
    """The same with columns."""
    return shuffle(builder, lanes, lanes, [k % 4 for k in range(WIDTH)])


@primitive(LANES_TYPE(LANES_TYPE))
def sqrt(builder: Any, lanes: Any) -> Any:
    return call(builder, "sqrt.v16f32", FLOATS, lanes)


@primitive(LANES_TYPE(LANES_TYPE))
def floor(builder: Any, lanes: Any) -> Any:
    return call(builder, "floor.v16f32", FLOATS, lanes)


@primitive(LANES_TYPE(LANES_TYPE))
def magnitude(builder: Any, lanes: Any) -> Any:
    return call(builder, "fabs.v16f32", FLOATS, lanes)


@primitive(LANES_TYPE(LANES_TYPE, LANES_TYPE))
def larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


@primitive(LANES_TYPE(LANES_TYPE, SCALAR, LANES_TYPE, LANES_TYPE))
def where_above(builder: Any, lanes: Any, bound: Any, above: Any, otherwise: Any) -> Any:
    return builder.select(
        builder.fcmp_ordered(">", lanes, broadcast(builder, bound)), above, otherwise
    )


@primitive(types.boolean(LANES_TYPE, SCALAR))
def any_above(builder: Any, lanes: Any, bound: Any) -> Any:
    bits = builder.bitcast(
        builder.fcmp_ordered(">", lanes, broadcast(builder, bound)), ir.IntType(16)
    )
    return builder.icmp_unsigned("!=", bits, bits.type(0))


@primitive(SCALAR(LANES_TYPE))
def total(builder: Any, lanes: Any) -> Any:
    return call(builder, "vector.reduce.fadd.v16f32", FLOAT, FLOAT(0.0), lanes)


@primitive(SCALAR(LANES_TYPE))
def last(builder: Any, lanes: Any) -> Any:
    return builder.extract_element(lanes, INT(WIDTH - 1))


@primitive(LANES_TYPE(LANES_TYPE))
def mirrored(builder: Any, lanes: Any) -> Any:
    """The lanes in reverse order."""
    return shuffle(builder, lanes, lanes, range(WIDTH - 1, -1, -1))


@primitive(LANES_TYPE(LANES_TYPE, INDEX, LANES_TYPE))
def spliced(builder: Any, head: Any, count: Any, tail: Any) -> Any:
    """The first `count` lanes of one value, and the rest of another."""
    limit = broadcast(builder, builder.trunc(count, INT))
    return builder.select(builder.icmp_signed("<", INTS(list(range(WIDTH))), limit), head, tail)


@primitive(LANES_TYPE(LANES_TYPE, INDEX))
def first_only(builder: Any, lanes: Any, count: Any) -> Any:
    """Zero in all but the first `count` lanes."""
    return spliced(builder, lanes, count, FLOATS([0.0] * WIDTH))


def _shifted(builder: Any, lanes: Any, by: int, fill: float) -> Any:
    order = range(WIDTH - by, 2 * WIDTH - by)
    return shuffle(builder, FLOATS([fill] * WIDTH), lanes, order)


@primitive(LANES_TYPE(LANES_TYPE))
def running_product(builder: Any, lanes: Any) -> Any:
    """Lane k becomes the product of lanes 0 … k."""
    for by in (1, 2, 4, 8):
        lanes = builder.fmul(lanes, _shifted(builder, lanes, by, 1.0))
    return lanes


@primitive(LANES_TYPE(LANES_TYPE))
def after_one(builder: Any, lanes: Any) -> Any:
    """A one, and then lanes 0 … 14."""
    return _shifted(builder, lanes, 1, 1.0)

"""Expected distances between stretches of a tour.

A *window* starts at a position and runs by a step of ±1 for at most a number of nodes. Its
weight w(a) is the probability that a is its first present node. Once less than `tail` is left,
the nodes seen so far take the rest, so that windows of different lengths stay comparable.
"""

import math
from typing import TypeAlias

import numpy as np

from ptsp_solver._auto.levels.level import PLANE
from ptsp_solver._auto.moves.route import Route
from ptsp_solver._compiler.kernels import linked_subroutine
from ptsp_solver._compiler.lanes import (
    WIDTH,
    Lanes,
    after_one,
    any_above,
    first_only,
    floor,
    gather_pairs,
    gather_row,
    larger,
    last,
    load,
    magnitude,
    mirrored,
    running_product,
    spread,
    sqrt,
    total,
    where_above,
)
from ptsp_solver._compiler.structs import Single, Values
from ptsp_solver._model.distances import MATRIX, SPHERE, STRAIGHT, TAXICAB

Window: TypeAlias = tuple[int, int, int]
"""First position, step and length."""

ZERO, ONE = np.float32(0.0), np.float32(1.0)


@linked_subroutine(inline=True)
def _arc(chord: Lanes, squared: Lanes, radius: Single) -> Lanes:
    """2r · asin(chord / 2): a series for short arcs, and else Abramowitz and Stegun, 4.4.45."""
    h = squared * 0.25
    near = chord * radius * (1.0 + h * (1 / 6 + h * (3 / 40 + h * (15 / 336))))
    if not any_above(h, 0.1):
        return near
    s = sqrt(h)
    cubic = 1.5707288 + s * (-0.2121144 + s * (0.0742610 - s * 0.0187293))
    far = (math.pi / 2 - sqrt(larger(1.0 - s, spread(0.0))) * cubic) * (radius + radius)
    return where_above(h, 0.1, far, near)


@linked_subroutine(inline=True)
def _norm(route: Route, dx: Lanes, dy: Lanes, dz: Lanes) -> Lanes:
    if route.norm == PLANE:
        d = sqrt(dx * dx + dy * dy)
    elif route.norm in (STRAIGHT, SPHERE):
        squared = dx * dx + dy * dy + dz * dz
        d = sqrt(squared)
        if route.norm == SPHERE:
            d = _arc(d, squared, route.radius)
    elif route.norm == TAXICAB:
        d = magnitude(dx) + magnitude(dy) + magnitude(dz)
    else:
        d = larger(larger(magnitude(dx), magnitude(dy)), magnitude(dz))
    return floor(d + route.offset) if route.offset > ZERO else d


@linked_subroutine(inline=True)
def one_to_block(route: Route, matrix: Values, i: int, j: int) -> Lanes:
    """The distances from position i to j … j + 15; with the transposed matrix, back."""
    if route.norm == MATRIX:
        return gather_row(matrix, route.node[i] * route.n, route.node, j)
    dx, dy = load(route.x, j) - route.x[i], load(route.y, j) - route.y[i]
    return _norm(route, dx, dy, load(route.z, j) - route.z[i])


@linked_subroutine(inline=True)
def block_to_block(route: Route, matrix: Values, i: int, j: int) -> Lanes:
    """The distances from i + k to j + k, for each lane k."""
    if route.norm == MATRIX:
        return gather_pairs(matrix, route.n, route.node, i, j)
    dx, dy = load(route.x, j) - load(route.x, i), load(route.y, j) - load(route.y, i)
    return _norm(route, dx, dy, load(route.z, j) - load(route.z, i))


@linked_subroutine(inline=True)
def _block_weights(
    route: Route, window: Window, done: int, left: Single, tail: Single
) -> tuple[Lanes, int, Single]:
    """A window's next sixteen weights, the position of their first lane, and the weight left."""
    first, step, length = window
    j = first + done if step > 0 else first - done - (WIDTH - 1)
    p = load(route.p, j)
    p = first_only(p if step > 0 else mirrored(p), length - done)
    absent = running_product(1.0 - p)
    weights, rest = p * after_one(absent), last(absent)
    scale = left / (ONE - rest) if left * rest <= tail else left
    return (weights if step > 0 else mirrored(weights)) * scale, j, left * rest


@linked_subroutine
def row_sum(route: Route, matrix: Values, i: int, window: Window) -> Single:
    """Σ w(b) · d(i, b). O(λ)."""
    sums, left, done = spread(0.0), ONE, 0
    while left > route.tail and done < min(window[2], route.reach):
        weights, j, left = _block_weights(route, window, done, left, route.tail)
        sums += weights * one_to_block(route, matrix, i, j)
        done += WIDTH
        route.work += 4
    return Single(total(sums))


@linked_subroutine
def cross(route: Route, source: Window, target: Window, tail: Single) -> Single:
    """Σ Σ w(a) · w(b) · d(a, b), from one window to another. O(λ²)."""
    matrix = route.matrix
    if source[2] > target[2]:
        source, target, matrix = target, source, route.transposed
    first, step, length = source
    length = min(length, route.reach)
    sums, left, done, work = spread(0.0), ONE, 0, 4
    while left > tail and done < min(target[2], route.reach):
        # Later blocks weigh less, so fewer rows do for them.
        enough = tail / left
        weights, j, left = _block_weights(route, target, done, left, tail)
        rows, remaining = spread(0.0), ONE
        for k in range(length):
            i = first + k * step
            d = one_to_block(route, matrix, i, j)
            rest = remaining * (ONE - route.p[i])
            work += 1
            if rest <= enough:
                rows += d * remaining
                break
            rows += d * (remaining - rest)
            remaining = rest
        sums += rows * weights
        done += WIDTH
    route.work += work
    return Single(total(sums))


@linked_subroutine
def onward(route: Route, first: int, step: int, tail: Single) -> tuple[Lanes, int]:
    """For a block, each node's expected distance to the next present node, and the rows' length.

    With a step of −1 it is the distance from the previous one. O(λ).
    """
    matrix = route.matrix if step > 0 else route.transposed
    sums, left, r = spread(0.0), spread(1.0), 0
    for r in range(1, min(route.n, route.reach + 2)):
        d = block_to_block(route, matrix, first, first + r * step)
        weight = left * load(route.p, first + r * step)
        if not any_above(left - weight, tail):
            sums += left * d
            break
        sums += weight * d
        left -= weight
    route.work += r
    return sums, r


@linked_subroutine
def absence(route: Route, window: Window) -> Single:
    """The probability that no node of a window is present; 0 where that is below the tail."""
    first, step, length = window
    if length > route.reach:
        return ZERO
    left = ONE
    for k in range(length):
        left *= ONE - route.p[first + k * step]
        if left <= route.tail:
            return ZERO
    return left


@linked_subroutine(inline=True)
def link(route: Route, a: int, a_step: int, b: int, b_step: int) -> Single:
    """The crossing cost of a join from position a to b, with windows that run away from it."""
    route.work += 2
    if route.certain and route.norm == MATRIX:
        return Single(route.matrix[route.node[a] * route.n + route.node[b]])
    if route.certain and route.norm == PLANE:
        dx, dy = route.x[a] - route.x[b], route.y[a] - route.y[b]
        d = np.sqrt(dx * dx + dy * dy)
        return Single(np.floor(d + route.offset) if route.offset > ZERO else d)
    if route.certain:
        return Single(last(one_to_block(route, route.matrix, a, b - (WIDTH - 1))))
    half = route.n // 2
    return cross(route, (a, a_step, half), (b, b_step, half), route.filter_tail)


@linked_subroutine(inline=True)
def crossing(route: Route, gap: int) -> Single:
    """The expected length of the arc that passes a gap. Cached, and only good for filters."""
    if route.crossing[gap] < ZERO:
        route.crossing[gap] = link(route, gap - 1, -1, gap, 1)
    return Single(route.crossing[gap])

"""Expected distances between stretches of a tour.

A *window* starts at a position and runs by a step of ±1 for at most a number of nodes. Its
weight w(a) is the probability that a is its first present node. Once less than `tail` is left,
the nodes seen so far take the rest, so that windows of different lengths stay comparable.
"""

import math
from typing import TypeAlias

import numpy as np

from ptsp_solver._auto.levels.level import NOWHERE, PLANE
from ptsp_solver._auto.moves.tour import WorkingTour, locked
from ptsp_solver._compiler.kernels import typed_subroutine
from ptsp_solver._compiler.lanes import (
    WIDTH,
    Lanes,
    after_one,
    any_above,
    as_columns,
    as_rows,
    first_only,
    floor,
    four,
    gather_pairs,
    gather_row,
    gather_square,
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
_FAR = np.float32(NOWHERE / 1e4)
"""Beyond this lies only the end of an open route, or a group with that end in it."""
NO_GAIN = np.float32(-1e35)
"""The crossing cost of a locked gap, so that no filter lets a cut there pass."""
_SQUARE_TAIL = np.float32(0.3)
"""Where four nodes on each side leave no more weight, a filter takes their 16 distances at once."""


@typed_subroutine(inline=True)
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


@typed_subroutine(inline=True)
def _norm(tour: WorkingTour, dx: Lanes, dy: Lanes, dz: Lanes) -> Lanes:
    if tour.norm == PLANE:
        d = sqrt(dx * dx + dy * dy)
    elif tour.norm == STRAIGHT or tour.norm == SPHERE:  # `in` loads slowly.
        squared = dx * dx + dy * dy + dz * dz
        d = sqrt(squared)
        if tour.norm == SPHERE:
            d = _arc(d, squared, tour.radius)
    elif tour.norm == TAXICAB:
        d = magnitude(dx) + magnitude(dy) + magnitude(dz)
    else:
        d = larger(larger(magnitude(dx), magnitude(dy)), magnitude(dz))
    if tour.open:
        d = where_above(magnitude(dx), _FAR, spread(tour.last_leg), d)
    return floor(d + tour.offset) if tour.offset > ZERO else d


@typed_subroutine(inline=True)
def one_to_block(tour: WorkingTour, matrix: Values, i: int, j: int) -> Lanes:
    """The distances from position i to j … j + 15; with the transposed matrix, back."""
    if tour.norm == MATRIX:
        return gather_row(matrix, tour.node[i] * tour.n, tour.node, j)
    dx, dy = load(tour.x, j) - tour.x[i], load(tour.y, j) - tour.y[i]
    return _norm(tour, dx, dy, load(tour.z, j) - tour.z[i])


@typed_subroutine(inline=True)
def block_to_block(tour: WorkingTour, matrix: Values, i: int, j: int) -> Lanes:
    """The distances from i + k to j + k, for each lane k."""
    if tour.norm == MATRIX:
        return gather_pairs(matrix, tour.n, tour.node, i, j)
    dx, dy = load(tour.x, j) - load(tour.x, i), load(tour.y, j) - load(tour.y, i)
    return _norm(tour, dx, dy, load(tour.z, j) - load(tour.z, i))


@typed_subroutine(inline=True)
def _block_weights(
    tour: WorkingTour, window: Window, done: int, left: Single, tail: Single
) -> tuple[Lanes, int, Single]:
    """A window's next sixteen weights, the position of their first lane, and the weight left."""
    first, step, length = window
    j = first + done if step > 0 else first - done - (WIDTH - 1)
    p = load(tour.p, j)
    p = first_only(p if step > 0 else mirrored(p), length - done)
    absent = running_product(1.0 - p)
    weights, rest = p * after_one(absent), last(absent)
    scale = left / (ONE - rest) if left * rest <= tail else left
    return (weights if step > 0 else mirrored(weights)) * scale, j, left * rest


@typed_subroutine
def row_sum(tour: WorkingTour, matrix: Values, i: int, window: Window) -> Single:
    """Σ w(b) · d(i, b). O(λ)."""
    sums, left, done = spread(0.0), ONE, 0
    while left > tour.tail and done < min(window[2], tour.reach):
        weights, j, left = _block_weights(tour, window, done, left, tour.tail)
        sums += weights * one_to_block(tour, matrix, i, j)
        done += WIDTH
        tour.work += 4
    return Single(total(sums))


@typed_subroutine
def cross(tour: WorkingTour, source: Window, target: Window, tail: Single) -> Single:
    """Σ Σ w(a) · w(b) · d(a, b), from one window to another. O(λ²)."""
    matrix = tour.matrix
    if source[2] > target[2]:
        source, target, matrix = target, source, tour.transposed
    first, step, length = source
    length = min(length, tour.reach)
    sums, left, done, work = spread(0.0), ONE, 0, 4
    while left > tail and done < min(target[2], tour.reach):
        # Later blocks weigh less, so fewer rows do for them.
        enough = tail / left
        weights, j, left = _block_weights(tour, target, done, left, tail)
        rows, remaining = spread(0.0), ONE
        for k in range(length):
            i = first + k * step
            d = one_to_block(tour, matrix, i, j)
            rest = remaining * (ONE - tour.p[i])
            work += 1
            if rest <= enough:
                rows += d * remaining
                break
            rows += d * (remaining - rest)
            remaining = rest
        sums += rows * weights
        done += WIDTH
    tour.work += work
    return Single(total(sums))


@typed_subroutine
def onward(tour: WorkingTour, first: int, step: int, tail: Single) -> tuple[Lanes, int]:
    """For a block, each node's expected distance to the next present node, and the rows' length.

    With a step of −1 it is the distance from the previous one. O(λ).
    """
    matrix = tour.matrix if step > 0 else tour.transposed
    sums, left, r = spread(0.0), spread(1.0), 0
    for r in range(1, min(tour.n, tour.reach + 2)):
        d = block_to_block(tour, matrix, first, first + r * step)
        weight = left * load(tour.p, first + r * step)
        if not any_above(left - weight, tail):
            sums += left * d
            break
        sums += weight * d
        left -= weight
    tour.work += r
    return sums, r


@typed_subroutine
def absence(tour: WorkingTour, window: Window) -> Single:
    """The probability that no node of a window is present; 0 where that is below the tail."""
    first, step, length = window
    if length > tour.reach:
        return ZERO
    left = ONE
    for k in range(length):
        left *= ONE - tour.p[first + k * step]
        if left <= tour.tail:
            return ZERO
    return left


@typed_subroutine(inline=True)
def _square_weights(tour: WorkingTour, first: int, step: int) -> tuple[int, Lanes, Single]:
    """A window's first four nodes: their lowest position, their weights, and the weight beyond."""
    after_first = ONE - tour.p[first]
    after_second = after_first * (ONE - tour.p[first + step])
    after_third = after_second * (ONE - tour.p[first + 2 * step])
    a, b, c, d = tour.p[first], after_first - after_second, after_second - after_third, after_third
    rest = after_third * (ONE - tour.p[first + 3 * step])
    return (first, four(a, b, c, d), rest) if step > 0 else (first - 3, four(d, c, b, a), rest)


@typed_subroutine(inline=True)
def _square(tour: WorkingTour, i: int, j: int) -> Lanes:
    """The distances from each of the positions i … i + 3 to each of j … j + 3."""
    if tour.norm == MATRIX:
        return gather_square(tour.matrix, tour.n, tour.node, i, j)
    dx = as_columns(load(tour.x, j)) - as_rows(load(tour.x, i))
    dy = as_columns(load(tour.y, j)) - as_rows(load(tour.y, i))
    return _norm(tour, dx, dy, as_columns(load(tour.z, j)) - as_rows(load(tour.z, i)))


@typed_subroutine
def link(tour: WorkingTour, a: int, a_step: int, b: int, b_step: int) -> Single:
    """The crossing cost of a join from position a to b, with windows that run away from it."""
    tour.work += 2
    if tour.certain and tour.norm == MATRIX:
        return Single(tour.matrix[tour.node[a] * tour.n + tour.node[b]])
    if tour.certain and tour.norm == PLANE and not tour.open:
        dx, dy = tour.x[a] - tour.x[b], tour.y[a] - tour.y[b]
        d = np.sqrt(dx * dx + dy * dy)
        return Single(np.floor(d + tour.offset) if tour.offset > ZERO else d)
    if tour.certain:
        return Single(last(one_to_block(tour, tour.matrix, a, b - (WIDTH - 1))))
    i, sources, source_rest = _square_weights(tour, a, a_step)
    j, targets, target_rest = _square_weights(tour, b, b_step)
    if max(source_rest, target_rest) <= _SQUARE_TAIL:
        tour.work += 2
        return Single(total(as_rows(sources) * as_columns(targets) * _square(tour, i, j)))
    half = tour.n // 2
    return cross(tour, (a, a_step, half), (b, b_step, half), tour.filter_tail)


@typed_subroutine(inline=True)
def crossing(tour: WorkingTour, gap: int) -> Single:
    """The expected length of the arc that passes a gap. Cached, and only good for filters."""
    if tour.crossing[gap] < ZERO:
        tour.crossing[gap] = NO_GAIN if locked(tour, gap) else link(tour, gap - 1, -1, gap, 1)
    return Single(tour.crossing[gap])

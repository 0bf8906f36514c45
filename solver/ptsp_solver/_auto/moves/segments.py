"""Moves that cut a tour into three segments and join them in another way.

A segment is a window that is walked to its end. 1-shift, Or-opt and every 2-opt and 3-opt move
have this form, so they share one delta and one way of being applied.
"""

from ptsp_solver._auto.moves.tour import WorkingTour, wrap
from ptsp_solver._auto.moves.windows import (
    ONE,
    ZERO,
    Window,
    absence,
    block_to_block,
    cross,
    row_sum,
)
from ptsp_solver._compiler.kernels import typed_subroutine
from ptsp_solver._compiler.lanes import WIDTH, any_above, first_only, load, spread, total
from ptsp_solver._compiler.structs import Single


@typed_subroutine(inline=True)
def flipped(tour: WorkingTour, segment: Window) -> Window:
    """The segment walked from its other end."""
    first, step, length = segment
    return wrap(tour, first + step * (length - 1)), -step, length


@typed_subroutine
def joins(tour: WorkingTour, a: Window, b: Window, c: Window) -> Single:
    """The expected length of the arcs between segments, in the cyclic order a, b, c. O(λ²).

    With D(a, b) the crossing cost from a's end to b's start, and Q the probability that a whole
    segment is absent, it is the sum of D(a, b) + Q(b) · D(a, c) over the three rotations.
    """
    cost = ZERO
    for _ in range(3):
        if a[2] > 0:
            end, skipped = flipped(tour, a), absence(tour, b)
            if b[2] > 0:
                cost += cross(tour, end, b, tour.tail)
            if c[2] > 0 and skipped > ZERO:
                cost += skipped * cross(tour, end, c, tour.tail)
        a, b, c = b, c, a
    return cost


@typed_subroutine
def reversal_cost(tour: WorkingTour, segment: Window) -> Single:
    """How much longer its own arcs get if a segment runs against the tour. O(length · λ)."""
    if tour.symmetric or segment[1] > 0:
        return ZERO
    first, _, length = flipped(tour, segment)
    sums = spread(0.0)
    for done in range(0, length - 1, WIDTH):
        i, left, rows = wrap(tour, first + done), spread(1.0), spread(0.0)
        for r in range(1, min(length - done, tour.reach + 1)):
            back = block_to_block(tour, tour.transposed, i, i + r)
            weight = left * load(tour.p, i + r)
            forth = block_to_block(tour, tour.matrix, i, i + r)
            rows += first_only(weight * (back - forth), length - done - r)
            left -= weight
            tour.work += 2
            if not any_above(left, tour.tail):
                break
        sums += rows * load(tour.p, i)
    cost = total(sums)
    # Arcs also lead from the segment's end to its start, on days when all the rest is absent.
    left = absence(tour, (wrap(tour, first + length), 1, tour.n - length))
    for k in range(length - 1):
        if left <= tour.tail:
            break
        i, later = wrap(tour, first + k), (segment[0], -1, length - k - 1)
        extra = row_sum(tour, tour.matrix, i, later) - row_sum(tour, tour.transposed, i, later)
        cost += left * tour.p[i] * extra
        left *= ONE - tour.p[i]
    return Single(cost)

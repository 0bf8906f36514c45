"""2-opt, Or-opt and 3-opt, by sequential search with crossing costs in the place of distances.

The search walks from a node t2 by `step`, so that t2 has offset 0 and the node t1 before it has
offset n − 1. It joins t2 to a candidate t3, cuts t3 from a neighbour t4, and so on, as in Lin and
Kernighan (1973). The gain criterion treats every segment as long; the delta has the last word.
"""

from ptsp_solver._auto.moves.layout import move
from ptsp_solver._auto.moves.segments import flipped, joins, reversal_cost
from ptsp_solver._auto.moves.state import SearchState
from ptsp_solver._auto.moves.tour import WorkingTour, gap_after, wrap
from ptsp_solver._auto.moves.windows import ONE, ZERO, crossing, link
from ptsp_solver._compiler.kernels import typed_subroutine
from ptsp_solver._compiler.structs import Single

# The ways to put two segments x and y back.
_SWAP, _FLIP_X, _FLIP_Y = 1, 2, 4

_MOST_ABSENCE = 0.06
"""A segment that is absent more often than this is left to 1-shift."""
_TOLERANCES = 2.5
"""Whole windows change here, so the truncation errs more than in a shift."""


@typed_subroutine(inline=True)
def _join(tour: WorkingTour, step: int, a: int, a_step: int, b: int, b_step: int) -> Single:
    """`link` from a to b if `step` is positive, and else from b to a."""
    if step < 0:
        a, a_step, b, b_step = b, b_step, a, a_step
    return link(tour, a, a_step, b, b_step)


@typed_subroutine(inline=True)
def _radius(tour: WorkingTour, gain: Single) -> Single:
    """The distance up to which candidates are tried. A window is farther than its first node."""
    return gain if tour.certain else gain * Single(0.7)


@typed_subroutine(inline=True)
def _shortest_segment(tour: WorkingTour, i: int, step: int) -> int:
    """The length of the shortest segment from position i on that is worth moving."""
    count, left = 0, ONE
    while left > _MOST_ABSENCE and count < min(tour.reach, tour.n // 4):
        left *= ONE - tour.p[i + count * step]
        count += 1
    return count


@typed_subroutine
def _attempt(
    tour: WorkingTour, search: SearchState, i: int, step: int, j: int, k: int, form: int
) -> bool:
    """Cut off x up to offset j and y up to k, and put them back in another form, if that pays."""
    x = (i, step, j)
    y = (wrap(tour, i + step * j), step, k - j)
    z = (wrap(tour, i + step * k), step, tour.n - k)
    b, c = flipped(tour, x) if form & _FLIP_X else x, flipped(tour, y) if form & _FLIP_Y else y
    if form & _SWAP:
        b, c = c, b
    if step < 0:
        z, x, y = flipped(tour, z), flipped(tour, y), flipped(tour, x)
        b, c = flipped(tour, c), flipped(tour, b)
    before = joins(tour, z, x, y)
    gain = before - joins(tour, z, b, c) - (_TOLERANCES * search.tolerance + 1e-6) * before
    if gain <= 0 or gain <= reversal_cost(tour, b) + reversal_cost(tour, c):
        return False
    move(tour, search, z, b, c, False)
    return True


@typed_subroutine
def _go_on(
    tour: WorkingTour, search: SearchState, i: int, step: int, j: int, side: int, gain: Single
) -> bool:
    """Try a third exchange, with t3 at offset j and t4 at j + side."""
    t1, t4 = wrap(tour, i - step), wrap(tour, i + step * (j + side))
    inbound = step * side
    near = search.predecessors if inbound > 0 else search.successors
    distance = search.predecessor_distance if inbound > 0 else search.successor_distance
    row = tour.node[t4] * search.width
    for slot in range(row, row + search.width):
        if distance[slot] >= _radius(tour, gain):
            break
        tour.work += 4
        t5 = tour.position[near[slot]]
        k = wrap(tour, (t5 - i) * step)
        for turn in (1, -1):
            # t6 is at offset k + turn. Only these four cases close into one tour.
            if side > 0 and turn > 0 and k < j:
                cuts, form = (k + 1, j + 1), _SWAP
            elif side > 0 and turn < 0 and 0 < k <= j and search.reversals:
                cuts, form = (k, j + 1), _FLIP_X | _FLIP_Y
            elif side < 0 and turn < 0 and k > j:
                cuts, form = (j, k), _SWAP | _FLIP_Y
            elif side < 0 and turn > 0 and k < j - 2:
                cuts, form = (k + 1, j), _SWAP | _FLIP_X
            else:
                continue
            onwards = step * turn
            rest = gain - _join(tour, inbound, t5, -onwards, t4, inbound)
            if rest <= ZERO:
                continue
            rest += crossing(tour, gap_after(tour, t5, onwards))
            rest -= _join(tour, step, t1, -step, t5 + onwards, onwards)
            if rest > ZERO and _attempt(tour, search, i, step, cuts[0], cuts[1], form):
                return True
    return False


@typed_subroutine
def exchange(tour: WorkingTour, search: SearchState, i: int, step: int) -> bool:
    """Try to replace the join behind position i by one to a candidate."""
    t1 = wrap(tour, i - step)
    near = search.predecessors if step > 0 else search.successors
    distance = search.predecessor_distance if step > 0 else search.successor_distance
    opened = crossing(tour, gap_after(tour, i, -step))
    nearest, farthest = (
        _shortest_segment(tour, i, step),
        tour.n - max(2, _shortest_segment(tour, t1, -step)),
    )
    row = tour.node[i] * search.width
    for slot in range(row, row + search.width):
        if distance[slot] >= _radius(tour, opened):
            break
        tour.work += 4
        t3 = tour.position[near[slot]]
        j = wrap(tour, (t3 - i) * step)
        if not nearest <= j <= farthest:
            continue
        for side in (-1, 1):
            if not (search.deep if side > 0 else search.reversals and j > 1):
                continue
            away = step * side
            gain = opened - _join(tour, step, t3, -away, i, step)
            if gain <= ZERO:
                continue
            gain += crossing(tour, gap_after(tour, t3, away))
            closes = side < 0 and gain > _join(tour, step, t1, -step, t3 - step, -step)
            if closes and _attempt(tour, search, i, step, j, j, _FLIP_X):
                return True
            if search.deep and _go_on(tour, search, i, step, j, side, gain):
                return True
    return False

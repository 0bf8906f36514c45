"""2-opt, Or-opt and 3-opt, by sequential search with crossing costs in the place of distances.

The search walks from a node t2 by `step`, so that t2 has offset 0 and the node t1 before it has
offset n − 1. It joins t2 to a candidate t3, cuts t3 from a neighbour t4, and so on, as in Lin and
Kernighan (1973). The gain criterion treats every segment as long; the delta has the last word.
"""

from ptsp_solver._auto.moves.agenda import Agenda
from ptsp_solver._auto.moves.layout import move
from ptsp_solver._auto.moves.route import Route, gap_after, wrap
from ptsp_solver._auto.moves.segments import flipped, joins, reversal_cost
from ptsp_solver._auto.moves.windows import ONE, ZERO, crossing, link
from ptsp_solver._compiler.kernels import linked_subroutine
from ptsp_solver._compiler.structs import Single

# The ways to put two segments x and y back.
_SWAP, _FLIP_X, _FLIP_Y = 1, 2, 4

_BLUR = 0.06
"""A segment that is absent more often than this is left to 1-shift."""
_TOLERANCES = 2.5
"""Whole windows change here, so the truncation errs more than in a shift."""


@linked_subroutine(inline=True)
def _join(route: Route, step: int, a: int, a_step: int, b: int, b_step: int) -> Single:
    """`link` from a to b if `step` is positive, and else from b to a."""
    if step < 0:
        a, a_step, b, b_step = b, b_step, a, a_step
    return link(route, a, a_step, b, b_step)


@linked_subroutine(inline=True)
def _radius(route: Route, gain: Single) -> Single:
    """The distance up to which candidates are tried. A window is farther than its first node."""
    return gain if route.certain else gain * Single(0.75)


@linked_subroutine(inline=True)
def _blur(route: Route, i: int, step: int) -> int:
    """The length of the shortest segment from position i on that is worth moving."""
    count, left = 0, ONE
    while left > _BLUR and count < min(route.reach, route.n // 4):
        left *= ONE - route.p[i + count * step]
        count += 1
    return count


@linked_subroutine
def _attempt(route: Route, agenda: Agenda, i: int, step: int, j: int, k: int, form: int) -> bool:
    """Cut off x up to offset j and y up to k, and put them back in another form, if that pays."""
    x = (i, step, j)
    y = (wrap(route, i + step * j), step, k - j)
    z = (wrap(route, i + step * k), step, route.n - k)
    b, c = flipped(route, x) if form & _FLIP_X else x, flipped(route, y) if form & _FLIP_Y else y
    if form & _SWAP:
        b, c = c, b
    if step < 0:
        z, x, y = flipped(route, z), flipped(route, y), flipped(route, x)
        b, c = flipped(route, c), flipped(route, b)
    before = joins(route, z, x, y)
    gain = before - joins(route, z, b, c) - (_TOLERANCES * agenda.tolerance + 1e-6) * before
    if gain <= 0 or gain <= reversal_cost(route, b) + reversal_cost(route, c):
        return False
    move(route, agenda, z, b, c, False)
    return True


@linked_subroutine
def _go_on(
    route: Route, agenda: Agenda, i: int, step: int, j: int, side: int, gain: Single
) -> bool:
    """Try a third exchange, with t3 at offset j and t4 at j + side."""
    t1, t4 = wrap(route, i - step), wrap(route, i + step * (j + side))
    inbound = step * side
    near = agenda.predecessors if inbound > 0 else agenda.successors
    distance = agenda.predecessor_distance if inbound > 0 else agenda.successor_distance
    row = route.node[t4] * agenda.width
    for slot in range(row, row + agenda.width):
        if distance[slot] >= _radius(route, gain):
            break
        route.work += 4
        t5 = route.position[near[slot]]
        k = wrap(route, (t5 - i) * step)
        for turn in (1, -1):
            # t6 is at offset k + turn. Only these four cases close into one tour.
            if side > 0 and turn > 0 and k < j:
                cuts, form = (k + 1, j + 1), _SWAP
            elif side > 0 and turn < 0 and 0 < k <= j and agenda.reversals:
                cuts, form = (k, j + 1), _FLIP_X | _FLIP_Y
            elif side < 0 and turn < 0 and k > j:
                cuts, form = (j, k), _SWAP | _FLIP_Y
            elif side < 0 and turn > 0 and k < j - 2:
                cuts, form = (k + 1, j), _SWAP | _FLIP_X
            else:
                continue
            onwards = step * turn
            rest = gain - _join(route, inbound, t5, -onwards, t4, inbound)
            if rest <= ZERO:
                continue
            rest += crossing(route, gap_after(route, t5, onwards))
            rest -= _join(route, step, t1, -step, t5 + onwards, onwards)
            if rest > ZERO and _attempt(route, agenda, i, step, cuts[0], cuts[1], form):
                return True
    return False


@linked_subroutine
def exchange(route: Route, agenda: Agenda, i: int, step: int) -> bool:
    """Try to replace the join behind position i by one to a candidate."""
    t1 = wrap(route, i - step)
    near = agenda.predecessors if step > 0 else agenda.successors
    distance = agenda.predecessor_distance if step > 0 else agenda.successor_distance
    opened = crossing(route, gap_after(route, i, -step))
    nearest, farthest = _blur(route, i, step), route.n - max(2, _blur(route, t1, -step))
    row = route.node[i] * agenda.width
    for slot in range(row, row + agenda.width):
        if distance[slot] >= _radius(route, opened):
            break
        route.work += 4
        t3 = route.position[near[slot]]
        j = wrap(route, (t3 - i) * step)
        if not nearest <= j <= farthest:
            continue
        for side in (-1, 1):
            if not (agenda.deep if side > 0 else agenda.reversals and j > 1):
                continue
            away = step * side
            gain = opened - _join(route, step, t3, -away, i, step)
            if gain <= ZERO:
                continue
            gain += crossing(route, gap_after(route, t3, away))
            closes = side < 0 and gain > _join(route, step, t1, -step, t3 - step, -step)
            if closes and _attempt(route, agenda, i, step, j, j, _FLIP_X):
                return True
            if agenda.deep and _go_on(route, agenda, i, step, j, side, gain):
                return True
    return False

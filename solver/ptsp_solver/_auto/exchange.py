"""2-opt and 3-opt, found by sequential search with crossing costs in the place of distances.

The search walks from a node t2 by `step`, so that t2 has offset 0 and the node t1 before it has
offset n − 1. The gain criterion treats every segment as long; the exact delta has the last word.
"""

from ptsp_solver._auto.agenda import Agenda
from ptsp_solver._auto.layout import move
from ptsp_solver._auto.route import Route, gap_after, wrap
from ptsp_solver._auto.segments import flipped, joins, reversal_cost
from ptsp_solver._auto.struct import Single
from ptsp_solver._auto.kernels import inlined, inner
from ptsp_solver._auto.windows import ONE, ZERO, Window, crossing, link


@inlined
def _join(route: Route, step: int, a: int, a_step: int, b: int, b_step: int) -> Single:
    """`link` from a to b in the walk's direction, which may be against the tour's."""
    if step < 0:
        a, a_step, b, b_step = b, b_step, a, a_step
    return link(route, a, a_step, b, b_step)


@inner
def _attempt(
    route: Route, agenda: Agenda, i: int, step: int, cuts: tuple[int, int], form: tuple[bool, bool, bool]
) -> bool:
    """Cut x and y off at two offsets, and swap, flip x and flip y as `form` says, if that pays."""
    x = (i, step, cuts[0])
    y = (wrap(route, i + step * cuts[0]), step, cuts[1] - cuts[0])
    z = (wrap(route, i + step * cuts[1]), step, route.n - cuts[1])
    b, c = flipped(route, x) if form[1] else x, flipped(route, y) if form[2] else y
    if form[0]:
        b, c = c, b
    if step < 0:
        z, x, y = flipped(route, z), flipped(route, y), flipped(route, x)
        b, c = flipped(route, c), flipped(route, b)
    before = joins(route, z, x, y)
    gain = before - joins(route, z, b, c) - (agenda.tolerance * agenda.t[0] + 1e-6) * before
    if gain <= ZERO or gain <= reversal_cost(route, b) + reversal_cost(route, c):
        return False
    move(route, agenda, z, b, c, True)
    return True


@inner
def _third_exchange(
    route: Route, agenda: Agenda, i: int, step: int, j: int, side: int, gain: Single
) -> bool:
    """Go on from t4, which is at offset j + side, beside t3."""
    t1, t4 = wrap(route, i - step), wrap(route, i + step * (j + side))
    inbound = (step > 0) == (side > 0)
    near = agenda.predecessors if inbound else agenda.successors
    distance = agenda.predecessor_distance if inbound else agenda.successor_distance
    row = route.node[t4] * agenda.width
    for slot in range(row, row + agenda.width):
        if distance[slot] >= gain * agenda.exchange_radius:
            break
        t5 = route.position[near[slot]]
        k = wrap(route, (t5 - i) * step)
        if k > j if side > 0 else j - 2 <= k <= j:
            continue
        for turn in (1, -1):
            if side > 0:
                allowed = k < j if turn > 0 else k > 0 and agenda.reversals
            else:
                allowed = (k < j) == (turn > 0)
            if not allowed:
                continue
            t6 = wrap(route, t5 + step * turn)
            if inbound:
                rest = gain - link(route, t5, -step * turn, t4, step * side)
            else:
                rest = gain - link(route, t4, step * side, t5, -step * turn)
            if rest <= ZERO:
                continue
            rest += crossing(route, gap_after(route, t5, step * turn))
            if rest <= _join(route, step, t1, -step, t6, step * turn):
                continue
            if side > 0:
                cuts = (k + (turn > 0), j + 1)
                form = (turn > 0, turn < 0, turn < 0)
            elif k > j:
                cuts, form = (j, k), (True, False, True)
            else:
                cuts, form = (k + 1, j), (True, True, False)
            if _attempt(route, agenda, i, step, cuts, form):
                return True
    return False


@inlined
def _blur(route: Route, i: int, step: int, weight: Single) -> int:
    """How many nodes from position i on it takes until their absence is as unlikely as `weight`."""
    count, left = 0, ONE
    while left > weight and count < min(route.reach, route.n // 4):
        left *= ONE - route.p[i + count * step]
        count += 1
    return count


@inner
def exchange(route: Route, agenda: Agenda, i: int, step: int) -> bool:
    """Try to replace the join behind position i by one to a candidate t3."""
    n, t1 = route.n, wrap(route, i - step)
    near = agenda.predecessors if step > 0 else agenda.successors
    distance = agenda.predecessor_distance if step > 0 else agenda.successor_distance
    opened = crossing(route, gap_after(route, i, -step))
    ahead, behind = _blur(route, i, step, agenda.t[1]), _blur(route, t1, -step, agenda.t[1])
    row = route.node[i] * agenda.width
    for slot in range(row, row + agenda.width):
        if distance[slot] >= opened * agenda.exchange_radius:
            break
        t3 = route.position[near[slot]]
        j = wrap(route, (t3 - i) * step)
        if j == n - 1:
            continue
        if j < ahead or n - j < behind:
            continue
        if j > 1 and agenda.reversals:
            gain = opened - _join(route, -step, t3, step, i, step)
            if gain > ZERO:
                gain += crossing(route, gap_after(route, t3, -step))
                closed = _join(route, step, t1, -step, t3 - step, -step)
                if gain > closed and _attempt(route, agenda, i, step, (j, j), (False, True, False)):
                    return True
                if agenda.deep and _third_exchange(route, agenda, i, step, j, -1, gain):
                    return True
        if agenda.deep:
            gain = opened - _join(route, step, t3, -step, i, step)
            if gain > ZERO:
                gain += crossing(route, gap_after(route, t3, step))
                if _third_exchange(route, agenda, i, step, j, 1, gain):
                    return True
    return False

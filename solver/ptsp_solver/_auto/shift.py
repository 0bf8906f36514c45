"""1-shift: take a node out, and put it back where it costs least.

Inserting v at a gap costs p(v) · (L + R − C). L and R are the expected distances to v from
before the gap and from v to after it, and C is the gap's crossing cost without v.
"""

import numpy as np

from ptsp_solver._auto.agenda import Agenda
from ptsp_solver._auto.layout import move
from ptsp_solver._auto.lanes import WIDTH, load, store
from ptsp_solver._auto.route import MARGIN, Route, wrap
from ptsp_solver._auto.segments import joins
from ptsp_solver._auto.struct import Single
from ptsp_solver._auto.kernels import inlined, inner
from ptsp_solver._auto.windows import (
    ONE,
    ZERO,
    Window,
    absence,
    crossing,
    link,
    one_to_block,
    onward,
    row_sum,
)

MAX_SWEEP = 4 * WIDTH
_INBOUND, _OUTBOUND, _FLOW, _COST = (k * (MAX_SWEEP + WIDTH) for k in range(4))
SWEEP_SPACE = _COST + MAX_SWEEP + WIDTH


@inlined
def _set_probability(route: Route, i: int, p: Single) -> None:
    margin = route.reach + MARGIN
    while i - route.n >= -margin:
        i -= route.n
    while i < route.n + margin:
        route.p[i] = p
        i += route.n


@inlined
def _split(route: Route, i: int, passed: int) -> tuple[Window, Window, Window]:
    """The segments that put the node at i behind the next `passed` nodes."""
    rest = (wrap(route, i + passed + 1), 1, route.n - passed - 1)
    return rest, (wrap(route, i + 1), 1, passed), (i, 1, 1)


@inner
def shift_along(route: Route, agenda: Agenda, i: int) -> bool:
    """Try every gap near position i. O(λ) for each sixteen.

    With p(v) set to 0, C grows by p(u) · (R(u) − L(u)) from the gap before a node u to the gap
    after it, and v's own L and R follow by one multiply-add a gap.
    """
    n, space, own_p = route.n, agenda.sweep, route.p[i]
    span = WIDTH * agenda.sweep_blocks
    own = span // 2
    first = i - own
    _set_probability(route, i, ZERO)
    for k in range(0, span, WIDTH):
        flow = onward(route, first + k, 1, route.tail)[0] - onward(route, first + k, -1, route.tail)[0]
        p = load(route.p, first + k)
        outbound = inbound = one_to_block(route, route.matrix, i, first + k)
        if not route.symmetric:
            inbound = one_to_block(route, route.transposed, i, first + k)
        store(space, _FLOW + k, flow * p)
        store(space, _OUTBOUND + k, outbound * p)
        store(space, _INBOUND + k, inbound * p)
    # On a tour so short that windows go all the way round, a node leaves one as it enters.
    present = ONE - absence(route, (0, 1, n))
    left = row_sum(route, route.transposed, i, (first - 1, -1, n))
    right = row_sum(route, route.matrix, i, (first + span, 1, n))
    passing = scale = ZERO
    for k in range(span):
        space[_COST + k] = left - passing
        if k == own:
            scale = left
        left = present * space[_INBOUND + k] + (ONE - route.p[first + k]) * left
        passing += space[_FLOW + k]
    for k in range(span - 1, -1, -1):
        right = present * space[_OUTBOUND + k] + (ONE - route.p[first + k]) * right
        space[_COST + k] += right
    _set_probability(route, i, own_p)
    route.work += span

    lowest, best = space[_COST + own] - agenda.tolerance * scale, own
    begin, end = max(0, own - (n - 2)), min(span, own + n)
    for k in range(begin, end):
        if space[_COST + k] < lowest:
            lowest, best = space[_COST + k], k
    if best == own:
        return False
    rest, passed, node = _split(route, i, wrap(route, best - own - 1) if best > own else n - 1 - (own - best))
    move(route, agenda, rest, passed, node, False)
    return True


@inner
def shift_across(route: Route, agenda: Agenda, i: int) -> bool:
    """Try the gaps beside the node's candidates that lie far along the tour. O(λ) each."""
    n, half = route.n, route.n // 2
    swept = WIDTH * agenda.sweep_blocks // 2 - 1
    row = route.node[i] * agenda.width
    own, lowest, best, radius = ZERO, ZERO, -1, np.float32(np.inf)
    for k in range(row, row + agenda.width):
        if agenda.successor_distance[k] > radius:
            break
        j = route.position[agenda.successors[k]]
        if wrap(route, j - i + swept) < 2 * swept:
            continue
        if radius == np.inf:
            radius = row_sum(route, route.transposed, i, (i - 1, -1, half))
            radius += row_sum(route, route.matrix, i, (i + 1, 1, half))
            lowest = own = radius - link(route, i - 1, -1, i + 1, 1)
            radius *= agenda.shift_radius
            if agenda.successor_distance[k] > radius:
                break
        outbound = inbound = agenda.successor_distance[k]
        if not route.symmetric:
            inbound = route.matrix[route.node[j] * n + route.node[i]]
        left = row_sum(route, route.transposed, i, (j - 1, -1, half))
        right = row_sum(route, route.matrix, i, (j + 1, 1, half))
        after = wrap(route, j + 1)
        cost = left + right + route.p[j] * (outbound - right) - crossing(route, j)
        if cost < lowest:
            lowest, best = cost, j
        cost = left + right + route.p[j] * (inbound - left) - crossing(route, after)
        if cost < lowest:
            lowest, best = cost, after
    if best < 0:
        return False
    rest, passed, node = _split(route, i, wrap(route, best - i - 1))
    before = joins(route, rest, node, passed)
    if joins(route, rest, passed, node) >= before - agenda.tolerance * route.p[i] * radius:
        return False
    move(route, agenda, rest, passed, node, False)
    return True

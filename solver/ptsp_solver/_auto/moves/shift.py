"""1-shift: take a node v out, and put it back where it costs least.

Inserting v at a gap costs p(v) · (L + R − C). L and R are the expected distances to v from
before the gap and from v to after it, and C is the gap's crossing cost without v.
"""

from ptsp_solver._auto.moves.agenda import Agenda
from ptsp_solver._auto.moves.layout import move
from ptsp_solver._auto.moves.route import MARGIN, MAX_SWEEP, Route, wrap
from ptsp_solver._auto.moves.segments import joins
from ptsp_solver._auto.moves.windows import (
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
from ptsp_solver._compiler.kernels import linked_subroutine
from ptsp_solver._compiler.lanes import WIDTH, load, store
from ptsp_solver._compiler.structs import Single

_RADIUS = 0.55
"""Candidates are tried up to this share of the node's own L + R."""


@linked_subroutine(inline=True)
def _span(agenda: Agenda) -> int:
    """The number of gaps that a sweep covers."""
    return WIDTH if agenda.spacing < 6 else 2 * WIDTH if agenda.spacing < 24 else MAX_SWEEP


@linked_subroutine(inline=True)
def _set_probability(route: Route, i: int, p: Single) -> None:
    margin = route.reach + MARGIN
    while i - route.n >= -margin:
        i -= route.n
    while i < route.n + margin:
        route.p[i] = p
        i += route.n


@linked_subroutine(inline=True)
def _split(route: Route, i: int, gap: int) -> tuple[Window, Window, Window]:
    """The segments of the tour that has the node of position i at another gap."""
    passed = wrap(route, gap - i - 1)
    return (gap, 1, route.n - passed - 1), (wrap(route, i + 1), 1, passed), (i, 1, 1)


@linked_subroutine
def _sweep(route: Route, agenda: Agenda, i: int, first: int, span: int) -> Single:
    """Set cost[k] to L + R − C at gap first + k, but for a constant. Return v's own L.

    p(v) must be 0. From the gap before a node u to the gap after it, C grows by the flow
    p(u) · (R(u) − L(u)), and v's own L and R follow by one multiply-add each. O(λ) a block.
    """
    for k in range(0, span, WIDTH):
        j = first + k
        p = load(route.p, j)
        flow = onward(route, j, 1, route.tail)[0] - onward(route, j, -1, route.tail)[0]
        outbound = inbound = one_to_block(route, route.matrix, i, j)
        if not route.symmetric:
            inbound = one_to_block(route, route.transposed, i, j)
        store(agenda.flow, k, p * flow)
        store(agenda.outbound, k, p * outbound)
        store(agenda.inbound, k, p * inbound)
    # On a tour so short that windows go all the way round, a node leaves one as it enters.
    present = ONE - absence(route, (0, 1, route.n))
    left = row_sum(route, route.transposed, i, (first - 1, -1, route.n))
    right = row_sum(route, route.matrix, i, (first + span, 1, route.n))
    grown = own_left = ZERO
    for k in range(span):
        agenda.cost[k] = left - grown
        own_left = left if first + k == i else own_left
        left = present * agenda.inbound[k] + (ONE - route.p[first + k]) * left
        grown += agenda.flow[k]
    for k in range(span - 1, -1, -1):
        right = present * agenda.outbound[k] + (ONE - route.p[first + k]) * right
        agenda.cost[k] += right
    route.work += span
    return own_left


@linked_subroutine
def shift_along(route: Route, agenda: Agenda, i: int) -> None:
    """Try every gap near position i."""
    span, p = _span(agenda), route.p[i]
    own = span // 2
    _set_probability(route, i, ZERO)
    scale = _sweep(route, agenda, i, i - own, span)
    _set_probability(route, i, p)
    lowest, best = agenda.cost[own] - agenda.tolerance * scale, own
    for k in range(max(0, own - (route.n - 2)), min(span, own + route.n)):
        if agenda.cost[k] < lowest and k != own + 1:
            lowest, best = agenda.cost[k], k
    if best != own:
        rest, passed, node = _split(route, i, wrap(route, i + best - own))
        move(route, agenda, rest, passed, node, True)


@linked_subroutine
def shift_across(route: Route, agenda: Agenda, i: int) -> None:
    """Try the gaps beside the node's candidates that a sweep doesn't reach. O(λ) each."""
    half, swept = route.n // 2, _span(agenda) // 2 - 1
    row = route.node[i] * agenda.width
    scale, lowest, best = -ONE, ZERO, -1
    for slot in range(row, row + agenda.width):
        j = route.position[agenda.successors[slot]]
        if wrap(route, j - i + swept) < 2 * swept or route.n <= 2 * swept:
            continue
        if scale < ZERO:
            scale = row_sum(route, route.transposed, i, (i - 1, -1, half))
            scale += row_sum(route, route.matrix, i, (i + 1, 1, half))
            lowest = scale - link(route, i - 1, -1, i + 1, 1)
        outbound = inbound = agenda.successor_distance[slot]
        if outbound > _RADIUS * scale:
            break
        if not route.symmetric:
            inbound = route.matrix[route.node[j] * route.n + route.node[i]]
        left = row_sum(route, route.transposed, i, (j - 1, -1, half))
        right = row_sum(route, route.matrix, i, (j + 1, 1, half))
        for side, extra in enumerate((outbound - right, inbound - left)):
            gap = wrap(route, j + side)
            cost = left + right + route.p[j] * extra - crossing(route, gap)
            if cost < lowest:
                lowest, best = cost, gap
    if best >= 0:
        rest, passed, node = _split(route, i, best)
        gain = joins(route, rest, node, passed) - joins(route, rest, passed, node)
        if gain > agenda.tolerance * route.p[i] * _RADIUS * scale:
            move(route, agenda, rest, passed, node, True)

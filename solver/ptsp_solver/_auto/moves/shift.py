"""1-shift: take a node v out, and put it back where it costs least.

Inserting v at a gap costs p(v) · (L + R − C). L and R are the expected distances to v from
before the gap and from v to after it, and C is the gap's crossing cost without v.
"""

from ptsp_solver._auto.moves.layout import move
from ptsp_solver._auto.moves.segments import joins
from ptsp_solver._auto.moves.state import SearchState
from ptsp_solver._auto.moves.tour import MARGIN, MAX_SWEEP, WorkingTour, locked, wrap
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
from ptsp_solver._compiler.kernels import typed_subroutine
from ptsp_solver._compiler.lanes import WIDTH, load, store
from ptsp_solver._compiler.structs import Single

_RADIUS = 0.48
"""Candidates are tried up to this share of the node's own L + R."""


@typed_subroutine(inline=True)
def _span(search: SearchState) -> int:
    """The number of gaps that a sweep covers."""
    return WIDTH if search.spacing < 6 else 2 * WIDTH if search.spacing < 24 else MAX_SWEEP


@typed_subroutine(inline=True)
def _set_probability(tour: WorkingTour, i: int, p: Single) -> None:
    margin = tour.reach + MARGIN
    while i - tour.n >= -margin:
        i -= tour.n
    while i < tour.n + margin:
        tour.p[i] = p
        i += tour.n


@typed_subroutine(inline=True)
def _split(tour: WorkingTour, i: int, gap: int) -> tuple[Window, Window, Window]:
    """The segments of the tour that has the node of position i at another gap."""
    passed = wrap(tour, gap - i - 1)
    return (gap, 1, tour.n - passed - 1), (wrap(tour, i + 1), 1, passed), (i, 1, 1)


@typed_subroutine
def _sweep(tour: WorkingTour, search: SearchState, i: int, first: int, span: int) -> Single:
    """Set cost[k] to L + R − C at gap first + k, but for a constant. Return v's own L.

    p(v) must be 0. From the gap before a node u to the gap after it, C grows by the flow
    p(u) · (R(u) − L(u)), and v's own L and R follow by one multiply-add each. O(λ) a block.
    """
    for k in range(0, span, WIDTH):
        j = first + k
        p = load(tour.p, j)
        flow = onward(tour, j, 1, tour.tail)[0] - onward(tour, j, -1, tour.tail)[0]
        outbound = inbound = one_to_block(tour, tour.matrix, i, j)
        if not tour.symmetric:
            inbound = one_to_block(tour, tour.transposed, i, j)
        store(search.flow, k, p * flow)
        store(search.outbound, k, p * outbound)
        store(search.inbound, k, p * inbound)
    # On a tour so short that windows go all the way round, a node leaves one as it enters.
    present = ONE - absence(tour, (0, 1, tour.n))
    left = row_sum(tour, tour.transposed, i, (first - 1, -1, tour.n))
    right = row_sum(tour, tour.matrix, i, (first + span, 1, tour.n))
    grown = own_left = ZERO
    for k in range(span):
        search.cost[k] = left - grown
        own_left = left if first + k == i else own_left
        left = present * search.inbound[k] + (ONE - tour.p[first + k]) * left
        grown += search.flow[k]
    for k in range(span - 1, -1, -1):
        right = present * search.outbound[k] + (ONE - tour.p[first + k]) * right
        search.cost[k] += right
    tour.work += span
    return own_left


@typed_subroutine
def shift_along(tour: WorkingTour, search: SearchState, i: int) -> None:
    """Try every gap near position i."""
    span, p = _span(search), tour.p[i]
    own = span // 2
    _set_probability(tour, i, ZERO)
    scale = _sweep(tour, search, i, i - own, span)
    _set_probability(tour, i, p)
    lowest, best = search.cost[own] - search.tolerance * scale, own
    for k in range(max(0, own - (tour.n - 2)), min(span, own + tour.n)):
        if search.cost[k] < lowest and k != own + 1 and not locked(tour, i + k - own):
            lowest, best = search.cost[k], k
    if best != own:
        rest, passed, node = _split(tour, i, wrap(tour, i + best - own))
        move(tour, search, rest, passed, node, True)


@typed_subroutine
def shift_across(tour: WorkingTour, search: SearchState, i: int) -> None:
    """Try the gaps beside the node's candidates that a sweep doesn't reach. O(λ) each."""
    half, swept = tour.n // 2, _span(search) // 2 - 1
    row = tour.node[i] * search.width
    scale, lowest, best = -ONE, ZERO, -1
    for slot in range(row, row + search.width):
        j = tour.position[search.successors[slot]]
        if wrap(tour, j - i + swept) < 2 * swept or tour.n <= 2 * swept:
            continue
        if scale < ZERO:
            scale = row_sum(tour, tour.transposed, i, (i - 1, -1, half))
            scale += row_sum(tour, tour.matrix, i, (i + 1, 1, half))
            lowest = scale - link(tour, i - 1, -1, i + 1, 1)
        outbound = inbound = search.successor_distance[slot]
        if outbound > _RADIUS * scale:
            break
        if not tour.symmetric:
            inbound = tour.matrix[tour.node[j] * tour.n + tour.node[i]]
        left = row_sum(tour, tour.transposed, i, (j - 1, -1, half))
        right = row_sum(tour, tour.matrix, i, (j + 1, 1, half))
        for side, extra in enumerate((outbound - right, inbound - left)):
            gap = wrap(tour, j + side)
            cost = left + right + tour.p[j] * extra - crossing(tour, gap)
            if cost < lowest:
                lowest, best = cost, gap
    if best >= 0:
        rest, passed, node = _split(tour, i, best)
        gain = joins(tour, rest, node, passed) - joins(tour, rest, passed, node)
        if gain > search.tolerance * tour.p[i] * _RADIUS * scale:
            move(tour, search, rest, passed, node, True)

"""Random changes of a tour's shape, between places that lie near each other."""

import math

from ptsp_solver._auto.moves.agenda import Agenda, draw, uniform
from ptsp_solver._auto.moves.layout import add_piece, lay_out, move
from ptsp_solver._auto.moves.route import Route, wrap
from ptsp_solver._auto.moves.segments import flipped
from ptsp_solver._auto.moves.windows import crossing, link
from ptsp_solver._compiler.kernels import linked_subroutine

_WALK = 10
"""Steps of a random walk over candidate lists."""
_BRIDGE_SAMPLES = 16
# In mean spacings: the distance along the tour at which another strand begins, and the length
# of the longest segment that is moved there.
_APART, _LONGEST = 2, 5


@linked_subroutine
def _wander(route: Route, agenda: Agenda, i: int, steps: int) -> int:
    """The position at the end of a random walk."""
    node = route.node[i]
    for _ in range(steps):
        node = agenda.successors[node * agenda.width + draw(agenda, agenda.width)]
    route.work += steps
    return int(route.position[node])


@linked_subroutine
def _other_strand(route: Route, agenda: Agenda, i: int) -> int:
    """A position that is near i in space but not in the tour, or else i."""
    j, apart = i, _APART * agenda.spacing
    for _ in range(_WALK):
        j = _wander(route, agenda, j, 1)
        if apart < wrap(route, j - i) < route.n - apart:
            return j
    return i


@linked_subroutine
def _double_bridge(route: Route, agenda: Agenda, a: int, c: int) -> bool:
    """Split the tour in two at gaps a and c, and join the parts at the best of some other places.

    No descent finds this move, since each half alone breaks the tour.
    """
    if 2 * wrap(route, c - a) > route.n:
        a, c = c, a
    inside, apart = wrap(route, c - a), _APART * agenda.spacing
    lowest, b, d = math.inf, -1, -1
    for _ in range(_BRIDGE_SAMPLES if inside > 1 else 0):
        k = 1 + draw(agenda, inside - 1)
        i = wrap(route, a + k)
        j = _wander(route, agenda, i, 1 + draw(agenda, 2))
        from_seam = max(min(k, inside - k), min(wrap(route, a - j), wrap(route, j - c)))
        if wrap(route, j - a) <= inside or from_seam < apart:
            continue
        cost = link(route, i - 1, -1, j, 1) + link(route, j - 1, -1, i, 1)
        cost -= crossing(route, i) + crossing(route, j)
        if cost < lowest:
            lowest, b, d = float(cost), i, j
    if b < 0:
        return False
    count = 0
    for first, end in ((a, b), (d, a), (c, d), (b, c)):
        count = add_piece(route, count, (first, 1, wrap(route, end - first)))
    lay_out(route, agenda, count, False)
    return True


@linked_subroutine
def _swap_segments(route: Route, agenda: Agenda, i: int, j: int, k: int) -> bool:
    """Swap the two segments between three gaps, and perhaps reverse one."""
    if i == j or j == k or k == i:
        return False
    a, c = min(i, j, k), max(i, j, k)
    b = i + j + k - a - c
    x, y, z = (a, 1, b - a), (b, 1, c - b), (c, 1, route.n - (c - a))
    flip = draw(agenda, 3) if agenda.reversals else 0
    y, x = flipped(route, y) if flip == 1 else y, flipped(route, x) if flip == 2 else x
    move(route, agenda, z, y, x, False)
    return True


@linked_subroutine
def kick(route: Route, agenda: Agenda) -> bool:
    """Try a double bridge, an Or-opt move or a swap of segments. Say if the tour has changed."""
    i, j, choice = draw(agenda, route.n), draw(agenda, route.n), uniform(agenda)
    if crossing(route, j) > crossing(route, i):
        i = j  # More is to be gained at a costly gap.
    if choice < 0.55:
        return _double_bridge(route, agenda, i, _other_strand(route, agenda, i))
    if choice < 0.75:
        j = _other_strand(route, agenda, i)
        k = wrap(route, i + int(_LONGEST * agenda.spacing * (2 * uniform(agenda) - 1)))
    else:
        j, k = _wander(route, agenda, i, _WALK), _wander(route, agenda, i, _WALK)
    return _swap_segments(route, agenda, i, j, k)

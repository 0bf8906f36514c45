"""Iterated local search: kick the tour, descend, and keep or undo the result."""

import math

from ptsp_solver._auto.agenda import Agenda, draw
from ptsp_solver._auto.history import change, commit, undo
from ptsp_solver._auto.layout import add_piece, lay_out, move
from ptsp_solver._auto.route import Route, wrap
from ptsp_solver._auto.segments import flipped
from ptsp_solver._auto.kernels import inner, outer
from ptsp_solver._auto.windows import crossing, link


@inner
def _wander(route: Route, agenda: Agenda, i: int, steps: int) -> int:
    """The position at the end of a random walk over candidate lists."""
    node = route.node[i]
    for _ in range(steps):
        node = agenda.successors[node * agenda.width + draw(agenda, agenda.width)]
    return int(route.position[node])


@inner
def _other_strand(route: Route, agenda: Agenda, i: int, apart: int, steps: int) -> int:
    j = i
    for _ in range(steps):
        j = _wander(route, agenda, j, 1)
        if wrap(route, j - i + apart) > 2 * apart:
            return j
    return -1


@inner
def _bridge(route: Route, agenda: Agenda, a: int, c: int, tries: int, apart: int) -> bool:
    """Split the tour into two cycles at gaps a and c, and join those where a sample costs least."""
    n = route.n
    inside = c - a
    if 2 * inside > n:
        a, c, inside = c, a, n - inside
    lowest, b, d, turned = math.inf, -1, -1, False
    for _ in range(tries):
        k = 1 + draw(agenda, inside - 1)
        i = wrap(route, a + k)
        j = _wander(route, agenda, i, 1 + draw(agenda, 2))
        if wrap(route, j - a) <= inside:
            continue
        if min(k, inside - k) < apart and min(wrap(route, a - j), wrap(route, j - c)) < apart:
            continue
        opened = crossing(route, i) + crossing(route, j)
        cost = link(route, i - 1, -1, j, 1) + link(route, j - 1, -1, i, 1) - opened
        if cost < lowest:
            lowest, b, d = cost, i, j
    if b < 0:
        return False
    count = 0
    for first, end in ((a, b), (d, a), (c, d), (b, c)):
        count = add_piece(route, count, (first, 1, wrap(route, end - first)))
    lay_out(route, agenda, count, True)
    return True


@inner
def kick(route: Route, agenda: Agenda) -> int:
    i = draw(agenda, route.n)
    u = draw(agenda, 1000) / 1000
    t = agenda.t
    apart = min(int(t[3]), route.n // 4)
    if u < t[4]:
        j = _other_strand(route, agenda, i, apart, 10)
        if j < 0 or not 1 < abs(i - j) < route.n - 1:
            return -1
        return 1 if _bridge(route, agenda, min(i, j), max(i, j), int(t[5]), apart) else -1
    if u < t[4] + (1 - t[4]) * t[6]:
        j = _other_strand(route, agenda, i, apart, 10)
        k = i + (1 + draw(agenda, int(t[7]))) * (2 * draw(agenda, 2) - 1)
        kind = 2
    else:
        j, k = _wander(route, agenda, i, int(t[8])), _wander(route, agenda, i, int(t[8]))
        kind = 3
    if j < 0 or not 0 <= k < route.n or i in (j, k) or j == k:
        return -1
    a, c = min(i, j, k), max(i, j, k)
    b = i + j + k - a - c
    x, y, z = (a, 1, b - a), (b, 1, c - b), (c, 1, route.n - (c - a))
    flip = draw(agenda, 4) if agenda.reversals else 0
    if flip == 3:
        move(route, agenda, z, flipped(route, x), flipped(route, y), True)
    else:
        move(route, agenda, z, flipped(route, y) if flip == 1 else y, flipped(route, x) if flip == 2 else x, True)
    return kind



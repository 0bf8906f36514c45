"""Rewriting a route as a new sequence of its own segments."""

from ptsp_solver._auto.moves.agenda import Agenda, wake
from ptsp_solver._auto.moves.route import Route, mark, place, wrap
from ptsp_solver._auto.moves.segments import flipped
from ptsp_solver._auto.moves.windows import Window
from ptsp_solver._compiler.kernels import linked_subroutine

_ODD = 0x2545F4914F6CDD1D


@linked_subroutine(inline=True)
def add_piece(route: Route, count: int, segment: Window) -> int:
    """Append a segment to the `count` pieces of the next layout, unless it is empty."""
    route.pieces[3 * count], route.pieces[3 * count + 1], route.pieces[3 * count + 2] = segment
    return count + (segment[2] > 0)


@linked_subroutine(inline=True)
def _piece(route: Route, k: int) -> Window:
    return route.pieces[3 * k], route.pieces[3 * k + 1], route.pieces[3 * k + 2]


@linked_subroutine(inline=True)
def _edge_hash(route: Route, gap: int) -> int:
    u, v = route.node[gap - 1], route.node[gap]
    mixed = (min(u, v) * route.n + max(u, v) + 1) * _ODD
    return int((mixed ^ (mixed >> 29)) * _ODD >> 20)


@linked_subroutine
def _piece_to_stay(route: Route, count: int) -> int:
    """The longest piece, among those whose direction the whole tour may take."""
    stay, longest = 0, 0
    for k in range(count):
        _, step, length = _piece(route, k)
        if length > longest and (step > 0 or route.symmetric):
            stay, longest = k, length
    return stay


@linked_subroutine
def lay_out(route: Route, agenda: Agenda, count: int, shifted: bool) -> None:
    """Rewrite the tour as its `count` pieces, and queue the nodes near the joins.

    The cost is the length of all pieces but one, which keeps its place and its direction.
    """
    stay = _piece_to_stay(route, count)
    first, sense, length = _piece(route, stay)
    start = wrap(route, first + (length if sense > 0 else 1))
    route.drift -= _edge_hash(route, wrap(route, start - length))
    node, crossing, buffer, scratch = route.node, route.crossing, route.buffer, route.scratch
    filled = 0
    for m in range(1, count):
        piece = _piece(route, (stay + sense * m) % count)
        first, step, length = piece if sense > 0 else flipped(route, piece)
        route.drift -= _edge_hash(route, first if step > 0 else wrap(route, first - length + 1))
        while length > 0:
            run = min(length, route.n - first if step > 0 else first + 1)
            if step > 0:
                for k in range(run):
                    buffer[filled + k], scratch[filled + k] = node[first + k], crossing[first + k]
            else:
                crossing[route.n] = crossing[0]
                for k in range(run):
                    buffer[filled + k], scratch[filled + k] = (
                        node[first - k],
                        crossing[first + 1 - k],
                    )
            first, length, filled = wrap(route, first + step * run), length - run, filled + run
    place(route, start, buffer, 0, filled)
    run = min(filled, route.n - start)
    for k in range(run):
        crossing[start + k] = scratch[k]
    for k in range(filled - run):
        crossing[k] = scratch[run + k]
    mark(route, start - route.longest_row, filled + 2 * route.longest_row)
    for m in range(1, count + 1):
        route.drift += _edge_hash(route, start)
        wake(route, agenda, start, shifted)
        start = wrap(route, start + _piece(route, (stay + sense * m) % count)[2])
    agenda.moved = True
    route.work += 20 * count


@linked_subroutine
def move(route: Route, agenda: Agenda, a: Window, b: Window, c: Window, shifted: bool) -> None:
    """Rewrite the tour as a, b, c."""
    count = add_piece(route, add_piece(route, add_piece(route, 0, a), b), c)
    lay_out(route, agenda, count, shifted)

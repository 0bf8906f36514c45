"""Rewriting a tour as a new sequence of its own segments."""

from ptsp_solver._auto.moves.segments import flipped
from ptsp_solver._auto.moves.state import SearchState, queue_near
from ptsp_solver._auto.moves.tour import WorkingTour, mark, place, wrap
from ptsp_solver._auto.moves.windows import Window
from ptsp_solver._compiler.kernels import typed_subroutine
from ptsp_solver._compiler.lanes import WIDTH, load, mirrored, store

_ODD = 0x2545F4914F6CDD1D


@typed_subroutine(inline=True)
def add_piece(tour: WorkingTour, count: int, segment: Window) -> int:
    """Append a segment to the `count` pieces of the next layout, unless it is empty."""
    tour.pieces[3 * count], tour.pieces[3 * count + 1], tour.pieces[3 * count + 2] = segment
    return count + (segment[2] > 0)


@typed_subroutine(inline=True)
def _piece(tour: WorkingTour, k: int) -> Window:
    return tour.pieces[3 * k], tour.pieces[3 * k + 1], tour.pieces[3 * k + 2]


@typed_subroutine(inline=True)
def edge_hash(tour: WorkingTour, i: int, j: int) -> int:
    u, v = tour.node[i], tour.node[j]
    mixed = (min(u, v) * tour.n + max(u, v) + 1) * _ODD
    return int((mixed ^ (mixed >> 29)) * _ODD >> 20)


@typed_subroutine(inline=True)
def _edge_hash(tour: WorkingTour, gap: int) -> int:
    return edge_hash(tour, gap - 1, gap)


@typed_subroutine
def _piece_to_stay(tour: WorkingTour, count: int) -> int:
    """The longest piece, among those whose direction the whole tour may take."""
    stay, longest = 0, 0
    for k in range(count):
        _, step, length = _piece(tour, k)
        if length > longest and (step > 0 or tour.symmetric):
            stay, longest = k, length
    return stay


@typed_subroutine(inline=True)
def _to_buffer(tour: WorkingTour, filled: int, first: int, step: int, count: int) -> None:
    """Append positions that don't wrap. Up to a block of others follows, to be overwritten."""
    table, buffer, stride, size = tour.table, tour.buffer, tour.stride, tour.table_size
    for k in range(0, count, WIDTH):
        row = 0
        while row < size:
            if step > 0:
                lanes = load(table, row + first + k)
            else:
                # Walking back, the gap before a node is the one that lay after it.
                lanes = mirrored(load(table, row + first - k - (WIDTH - 1) + (row == 0)))
            store(buffer, row + filled + k, lanes)
            row += stride


@typed_subroutine
def lay_out(tour: WorkingTour, search: SearchState, count: int, shifted: bool) -> None:
    """Rewrite the tour as its `count` pieces, and queue the nodes near the joins.

    The cost is the length of all pieces but one, which keeps its place and its direction.
    """
    stay = _piece_to_stay(tour, count)
    first, sense, length = _piece(tour, stay)
    start = wrap(tour, first + (length if sense > 0 else 1))
    tour.changed_edges -= _edge_hash(tour, wrap(tour, start - length))
    tour.crossing[tour.n] = tour.crossing[0]  # A piece that is walked back reads one gap further.
    filled = 0
    for m in range(1, count):
        piece = _piece(tour, (stay + sense * m) % count)
        first, step, length = piece if sense > 0 else flipped(tour, piece)
        tour.changed_edges -= _edge_hash(
            tour, first if step > 0 else wrap(tour, first - length + 1)
        )
        while length > 0:
            run = min(length, tour.n - first if step > 0 else first + 1)
            _to_buffer(tour, filled, first, step, run)
            first, length, filled = wrap(tour, first + step * run), length - run, filled + run
    place(tour, start, tour.buffer, 0, filled)
    mark(tour, start - tour.longest_row, filled + 2 * tour.longest_row)
    for m in range(1, count + 1):
        tour.changed_edges += _edge_hash(tour, start)
        queue_near(tour, search, start, shifted)
        start = wrap(tour, start + _piece(tour, (stay + sense * m) % count)[2])
    search.moved = True
    tour.work += 20 * count


@typed_subroutine
def move(
    tour: WorkingTour, search: SearchState, a: Window, b: Window, c: Window, shifted: bool
) -> None:
    """Rewrite the tour as a, b, c."""
    count = add_piece(tour, add_piece(tour, add_piece(tour, 0, a), b), c)
    lay_out(tour, search, count, shifted)

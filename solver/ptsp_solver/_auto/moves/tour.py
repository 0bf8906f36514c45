"""The tour that a search works on, laid out so that every window is a contiguous load.

A *position* is an index into the tour. *Gap* g lies between positions g − 1 and g. A *block* is
sixteen positions. The arrays by position repeat past both ends, so that no window has to wrap.
"""

import numpy as np

from ptsp_solver._auto.levels.level import PLANE, Level
from ptsp_solver._compiler.kernels import typed_subroutine
from ptsp_solver._compiler.lanes import WIDTH, load, spliced, store
from ptsp_solver._compiler.structs import Flags, Nodes, Single, Struct, Values, laid_out
from ptsp_solver._compiler.turns import TURN
from ptsp_solver._model.distances import MATRIX

UNKNOWN = np.float32(-1.0)
MAX_SWEEP = 4 * WIDTH
MARGIN = MAX_SWEEP
"""How far the arrays repeat beyond the longest window."""
VALUE_TAIL = 1e-4
"""The weight at which the rows of the objective are cut off."""


@laid_out
class WorkingTour(Struct):
    """A tour of a level, with what is needed to value it and to take changes back."""

    n: int
    norm: int
    offset: Single
    radius: Single
    open: bool
    last_leg: Single
    symmetric: bool
    certain: bool
    """Every probability is 1, so a window is one node."""
    free: int
    """This and the next are those of the level."""
    bypass_bits: int
    nodes: Values
    """By node: x, y, z and p."""
    matrix: Values
    transposed: Values

    table: Values
    """The next six arrays as its rows, so that a segment is moved a vector at a time."""
    crossing: Values
    """By gap: its crossing cost, or UNKNOWN."""
    node: Nodes
    p: Values
    x: Values
    y: Values
    z: Values
    stride: int
    """From one row to the next."""
    table_size: int
    """Up to the last row that the norm reads."""
    position: Nodes
    """By node."""
    reach: int
    """No window is longer than this, and the arrays repeat for a little more."""
    tail: Single
    """The weight at which the windows of a move are cut off."""
    filter_tail: Single
    """The same, for filters."""
    value_tail: Single
    """The same, for the rows of `value`."""

    value: float
    """The expected length at the last commit."""
    block_value: Values
    trial_value: Values
    longest_row: int
    kept: Values
    """The table at the last commit."""
    changed: Flags
    """By block: whether it may differ from the last commit."""
    changes: Nodes
    change_count: int
    changed_edges: int
    """A hash of the edges that differ from the last commit: 0 when none do."""
    pieces: Nodes
    """The segments of the next layout: first position, step and length of each."""
    buffer: Values
    """The table of those segments."""
    work: int
    """Counts vector operations, roughly. It is a clock that repeats."""
    turn: Nodes


def new_working_tour(level: Level) -> WorkingTour:
    n, reach = level.n, level.reach(VALUE_TAIL * level.depth())
    margin, blocks = reach + MARGIN, -(-n // WIDTH)
    stride = n + 2 * margin + WIDTH
    table, kept, buffer = (whole[margin:] for whole in np.zeros((3, 6 * stride), np.float32))
    crossing, node, p, x, y, z = (table[row * stride :] for row in range(6))
    return WorkingTour(
        n=n,
        norm=level.norm,
        offset=level.offset,
        radius=level.radius,
        open=level.open,
        last_leg=level.last_leg if level.open else 0,
        symmetric=level.symmetric,
        certain=level.certain,
        free=level.free,
        bypass_bits=level.bypass_bits,
        nodes=np.column_stack([level.points, level.p]),
        matrix=level.matrix,
        transposed=level.transposed,
        table=table,
        crossing=crossing,
        node=node.view(np.int32),
        p=p,
        x=x,
        y=y,
        z=z,
        stride=stride,
        table_size=stride * {MATRIX: 3, PLANE: 5}.get(level.norm, 6),
        position=np.zeros(n, np.int32),
        kept=kept,
        turn=TURN,
        buffer=buffer,
        reach=reach,
        value_tail=VALUE_TAIL,
        block_value=np.zeros(blocks, np.float32),
        trial_value=np.zeros(blocks, np.float32),
        changed=np.zeros(blocks, np.uint8),
        changes=np.zeros(blocks, np.int32),
        pieces=np.zeros(3 * n + 9, np.int32),
    )


@typed_subroutine(inline=True)
def wrap(tour: WorkingTour, i: int) -> int:
    """i modulo n, for i from −n up to 2n."""
    return i + tour.n if i < 0 else i - tour.n if i >= tour.n else i


@typed_subroutine(inline=True)
def gap_after(tour: WorkingTour, i: int, step: int) -> int:
    """The gap that follows position i, walking by `step`."""
    return wrap(tour, i + 1) if step > 0 else i


@typed_subroutine(inline=True)
def locked(tour: WorkingTour, gap: int) -> bool:
    """Whether a gap lies within a bypass, where no move may cut."""
    u, v = tour.node[gap - 1] - tour.free, tour.node[gap] - tour.free
    return bool(u >= 0 and u >> tour.bypass_bits == v >> tour.bypass_bits)


@typed_subroutine
def place(tour: WorkingTour, first: int, source: Values, offset: int, count: int) -> None:
    """Write `count` columns of a table to the positions from `first` on, and to their repeats."""
    n, margin, stride, size = tour.n, tour.reach + MARGIN, tour.stride, tour.table_size
    table, node, position = tour.table, tour.node, tour.position
    while first + count - n > -margin:
        first -= n
    while first < n + margin:
        begin, end = max(first, -margin), min(first + count, n + margin)
        for i in range(begin, end, WIDTH):
            at = i
            while at < i + size:
                new = load(source, at + offset - first)
                store(table, at, spliced(new, end - i, load(table, at)))
                at += stride
        for i in range(max(begin, 0), min(end, n)):
            position[node[i]] = i
        first += n
    tour.work += count // 4


@typed_subroutine
def mark(tour: WorkingTour, first: int, count: int) -> None:
    """Note that `count` positions from `first` on differ from the last commit."""
    count = min(count, tour.n)
    i = first % tour.n
    while count > 0:
        block = i // WIDTH
        if not tour.changed[block]:
            tour.changed[block] = 1
            tour.changes[tour.change_count] = block
            tour.change_count += 1
        end = min(tour.n, (block + 1) * WIDTH)
        count -= end - i
        i = wrap(tour, end)

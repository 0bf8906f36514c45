"""The tour that a search works on, laid out so that every window is a contiguous load.

A *position* is an index into the tour. *Gap* g lies between positions g − 1 and g. A *block* is
sixteen positions. The arrays by position repeat past both ends, so that no window has to wrap.
"""

import numpy as np

from ptsp_solver._auto.levels.level import Level
from ptsp_solver._compiler.kernels import typed_subroutine
from ptsp_solver._compiler.lanes import WIDTH
from ptsp_solver._compiler.structs import Flags, Nodes, Single, Struct, Values, laid_out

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

    x: Values
    y: Values
    z: Values
    p: Values
    node: Nodes
    position: Nodes
    """By node."""
    crossing: Values
    """By gap: its crossing cost, or UNKNOWN."""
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
    kept_node: Nodes
    kept_crossing: Values
    changed: Flags
    """By block: whether it may differ from the last commit."""
    changes: Nodes
    change_count: int
    changed_edges: int
    """A hash of the edges that differ from the last commit: 0 when none do."""
    pieces: Nodes
    """The segments of the next layout: first position, step and length of each."""
    buffer: Nodes
    scratch: Values
    work: int
    """Counts vector operations, roughly. It is a clock that repeats."""


def new_working_tour(level: Level) -> WorkingTour:
    n, reach = level.n, level.reach(VALUE_TAIL * level.depth())
    margin, blocks = reach + MARGIN, -(-n // WIDTH)

    def padded(dtype: type) -> np.ndarray:
        return np.zeros(n + 2 * margin, dtype)[margin:]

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
        **{name: padded(np.float32) for name in ("x", "y", "z", "p", "crossing", "kept_crossing")},
        **{name: padded(np.int32) for name in ("node", "kept_node", "position", "buffer")},
        reach=reach,
        value_tail=VALUE_TAIL,
        block_value=np.zeros(blocks, np.float32),
        trial_value=np.zeros(blocks, np.float32),
        changed=np.zeros(blocks, np.uint8),
        changes=np.zeros(blocks, np.int32),
        pieces=np.zeros(3 * n + 9, np.int32),
        scratch=padded(np.float32),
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
def place(tour: WorkingTour, first: int, source: Nodes, offset: int, count: int) -> None:
    """Write `count` nodes of `source` to the positions from `first` on, and to their repeats."""
    n, nodes, position, margin = tour.n, tour.nodes, tour.position, tour.reach + MARGIN
    node, x, y, z, p = tour.node, tour.x, tour.y, tour.z, tour.p
    for k in range(count):
        position[source[offset + k]] = first + k if first + k < n else first + k - n
    while first + count - n > -margin:
        first -= n
    while first < n + margin:
        for i in range(max(first, -margin), min(first + count, n + margin)):
            v = source[offset + i - first]
            node[i] = v
            x[i], y[i], z[i], p[i] = (
                nodes[4 * v],
                nodes[4 * v + 1],
                nodes[4 * v + 2],
                nodes[4 * v + 3],
            )
        first += n
    tour.work += count // 2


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

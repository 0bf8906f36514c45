"""What a search works from: candidate lists, its task, and the nodes still to look at."""

import numpy as np

from ptsp_solver._auto.levels.candidates import Neighbourhood
from ptsp_solver._auto.levels.level import Level
from ptsp_solver._auto.moves.tour import MAX_SWEEP, UNKNOWN, WorkingTour, wrap
from ptsp_solver._auto.moves.windows import ONE
from ptsp_solver._compiler.kernels import typed_subroutine
from ptsp_solver._compiler.structs import Counts, Flags, Nodes, Single, Struct, Values, laid_out

QUEUES = 3
EXCHANGE, ACROSS, ALONG = range(QUEUES)
"""One queue for each kind of move, the most urgent first."""

_DEEP_FROM = 0.4
"""Below this mean probability, 3-opt moves don't repay their crossing costs."""
_STALE = 0.1
"""A cached crossing cost is dropped if it feels a change with at least this weight."""


@laid_out
class SearchState(Struct):
    """The state of one thread's search, apart from its tour."""

    width: int
    """Candidates a node."""
    successors: Nodes
    """By node: where it may go next, nearest first."""
    predecessors: Nodes
    successor_distance: Values
    predecessor_distance: Values
    reversals: bool
    deep: bool
    """Whether to try 3-opt moves."""
    spacing: float
    """The mean number of positions from one present node to the next."""
    leg: float
    """The mean length from one present node to the next."""
    tolerance: Single
    """The least gain of a move, relative to the costs that it changes."""
    queue_weights: Values
    """By queue, after a shift and then after any other move: the weight down to which the nodes
    near a join are queued."""

    task: int
    end: int
    """The work count at which the task ends."""
    cooling: float
    """What each unit of work that is left adds to the temperature."""
    coldest: float
    pending: bool
    """Whether a kick or a child awaits its acceptance test."""
    move_limit: int
    """The value of `moves` at which a node may start no more moves in this descent. Truncated
    deltas can cycle, and this ends that."""
    moves: Counts
    """By node. Raising the limit resets all counts at once."""
    moved: bool
    queue: Nodes
    queued: Flags
    head: Nodes
    size: Nodes
    seed: int

    inbound: Values
    """This and the next three are working space for a sweep."""
    outbound: Values
    flow: Values
    cost: Values


def new_search_state(level: Level, near: Neighbourhood, rng: np.random.Generator) -> SearchState:
    inbound, outbound, flow, cost = np.zeros((4, MAX_SWEEP), np.float32)
    head, size = np.zeros((2, QUEUES), np.int32)
    return SearchState(
        width=near.successors.nodes.shape[1],
        successors=near.successors.nodes,
        predecessors=near.predecessors.nodes,
        successor_distance=near.successors.distances,
        predecessor_distance=near.predecessors.distances,
        reversals=near.reversible,
        deep=level.mean_p > _DEEP_FROM or not near.reversible,
        spacing=min(1 / level.mean_p, level.n / 8),
        queue=np.zeros(QUEUES * level.n, np.int32),
        queued=np.zeros(QUEUES * level.n, np.uint8),
        moves=np.zeros(level.n, np.int64),
        head=head,
        size=size,
        seed=int(rng.integers(2**62)),
        inbound=inbound,
        outbound=outbound,
        flow=flow,
        cost=cost,
    )


@typed_subroutine(inline=True)
def draw(search: SearchState, bound: int) -> int:
    """A random integer below `bound`, from the high bits of Knuth's 64-bit generator."""
    state = np.uint64(search.seed) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    search.seed = int(np.int64(state))
    return (((search.seed >> 32) & 0xFFFFFFFF) * bound) >> 32


@typed_subroutine(inline=True)
def uniform(search: SearchState) -> float:
    """A random number above 0, and up to 1."""
    return (1 + draw(search, 1 << 24)) / (1 << 24)


@typed_subroutine(inline=True)
def push(tour: WorkingTour, search: SearchState, queue: int, node: int) -> None:
    first = queue * tour.n
    if not search.queued[first + node]:
        search.queued[first + node] = 1
        search.queue[first + wrap(tour, search.head[queue] + search.size[queue])] = node
        search.size[queue] += 1


@typed_subroutine(inline=True)
def pop(tour: WorkingTour, search: SearchState, queue: int) -> int:
    node = search.queue[queue * tour.n + search.head[queue]]
    search.queued[queue * tour.n + node] = 0
    search.head[queue] = wrap(tour, search.head[queue] + 1)
    search.size[queue] -= 1
    return int(node)


@typed_subroutine
def queue_near(tour: WorkingTour, search: SearchState, gap: int, shifted: bool) -> None:
    """Queue the nodes that feel a change at a gap, and forget the crossing costs there."""
    tour.crossing[gap] = UNKNOWN
    row = 0 if shifted else QUEUES
    for step in (-1, 1):
        i, left = wrap(tour, gap - 1) if step < 0 else gap, ONE
        for _ in range(min(tour.longest_row, tour.n // 2)):
            for queue in range(QUEUES):
                if left > search.queue_weights[row + queue]:
                    push(tour, search, queue, tour.node[i])
            left *= ONE - tour.p[i]
            if left < _STALE:
                break
            tour.crossing[i if step < 0 else wrap(tour, i + 1)] = UNKNOWN
            i = wrap(tour, i + step)

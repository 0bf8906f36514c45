"""What a descent works from: candidate lists, its settings, and the nodes still to look at."""

import numpy as np

from ptsp_solver._auto.route import UNKNOWN, Route, wrap
from ptsp_solver._auto.struct import Flags, Nodes, Single, Struct, Values, laid_out
from ptsp_solver._auto.kernels import inlined, inner, outer
from ptsp_solver._auto.windows import ONE, Window


@laid_out
class Agenda(Struct):
    """The state of one thread's search, apart from its tour."""

    width: int
    """Candidates a node."""
    successors: Nodes
    """By node: where it may go next, nearest first."""
    predecessors: Nodes
    successor_distance: Values
    predecessor_distance: Values

    queue: Nodes
    queued: Flags
    head: Nodes
    size: Nodes
    moves_left: int
    """Truncated deltas can cycle, so each descent has an allowance."""

    sweep_blocks: int
    sweep: Values
    shift_radius: Single
    exchange_radius: Single
    order: int
    wake_weights: Values
    """A move wakes the nodes near a join until their absence is this unlikely."""
    tolerance: Single
    deep: bool
    """Whether to try 3-opt moves."""
    reversals: bool
    unit: float
    task: int
    on_trial: bool
    end: int
    cooling: float
    seed: int
    t: Values
    stat: Nodes


@inlined
def draw(agenda: Agenda, bound: int) -> int:
    """A random integer below `bound`, from the high bits of Knuth's 64-bit generator."""
    agenda.seed = np.int64(np.uint64(agenda.seed) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407))
    return (((agenda.seed >> 32) & 0xFFFFFFFF) * bound) >> 32


@inlined
def push(route: Route, agenda: Agenda, tier: int, node: int) -> None:
    if not agenda.queued[tier * route.n + node]:
        agenda.queued[tier * route.n + node] = 1
        agenda.queue[tier * route.n + wrap(route, agenda.head[tier] + agenda.size[tier])] = node
        agenda.size[tier] += 1


@inlined
def pop(route: Route, agenda: Agenda, tier: int) -> int:
    node = agenda.queue[tier * route.n + agenda.head[tier]]
    agenda.queued[tier * route.n + node] = 0
    agenda.head[tier] = wrap(route, agenda.head[tier] + 1)
    agenda.size[tier] -= 1
    return int(node)


@inner
def wake(route: Route, agenda: Agenda, gap: int, far: bool) -> None:
    """Queue the nodes that feel a change at a gap, and forget the crossing costs there."""
    route.crossing[gap] = UNKNOWN
    for step in (-1, 1):
        i, left = wrap(route, gap - 1) if step < 0 else gap, ONE
        for _ in range(min(route.longest_row, route.n // 2)):
            for tier in range(3):
                if left > agenda.wake_weights[tier + 3 * far]:
                    push(route, agenda, tier, route.node[i])
            left *= ONE - route.p[i]
            if left < agenda.t[2]:
                break
            route.crossing[i if step < 0 else wrap(route, i + 1)] = UNKNOWN
            i = wrap(route, i + step)



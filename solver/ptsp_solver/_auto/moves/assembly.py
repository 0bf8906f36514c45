"""A child in the making: a route that is cut at some gaps, with the loose ends paired anew.

Gap g has two *ends*: 2g belongs to the node before it, and 2g + 1 to the node after it.
"""

import math

import numpy as np

from ptsp_solver._auto.moves.agenda import Agenda, draw
from ptsp_solver._auto.moves.layout import add_piece, lay_out
from ptsp_solver._auto.moves.route import Route, gap_after, wrap
from ptsp_solver._auto.moves.windows import Window, crossing, link
from ptsp_solver._compiler.kernels import linked_subroutine
from ptsp_solver._compiler.structs import Nodes, Struct, laid_out


@laid_out
class Assembly(Struct):
    """The cuts, and the subtours that the segments between them form."""

    count: int
    cuts: Nodes
    """Gaps, in rising order. Segment k starts at cut k."""
    rank: Nodes
    """By gap: 1 more than its index among the cuts, or 0. Set by `label_subtours`."""
    mate: Nodes
    """By end: the end that it is joined to."""
    label: Nodes
    """By segment: its subtour."""
    smallest: int
    smallest_size: int


def new_assembly(n: int) -> Assembly:
    return Assembly(**{name: np.zeros(2 * n, np.int32) for name in Assembly._dtypes})


@linked_subroutine
def clear(child: Assembly) -> None:
    for k in range(child.count):
        child.rank[child.cuts[k]] = 0
    child.count = 0


@linked_subroutine
def join(child: Assembly, a: int, b: int) -> None:
    """Pair two ends, and cut their gaps."""
    child.mate[a], child.mate[b] = b, a
    for gap in (a >> 1, b >> 1):
        if not child.rank[gap]:
            child.rank[gap] = 1
            k = child.count
            while k > 0 and child.cuts[k - 1] > gap:
                child.cuts[k] = child.cuts[k - 1]
                k -= 1
            child.cuts[k] = gap
            child.count += 1


@linked_subroutine(inline=True)
def _walk(route: Route, child: Assembly, end: int) -> tuple[int, Window, int]:
    """Enter a segment at an end: its index, the segment as walked, and the next end to enter."""
    k = child.rank[end >> 1] - 1
    if not end & 1:
        k = k - 1 if k > 0 else child.count - 1
    first, after = child.cuts[k], child.cuts[k + 1 if k + 1 < child.count else 0]
    length = wrap(route, after - first)
    if end & 1:
        return k, (wrap(route, first), 1, length), child.mate[2 * after]
    return k, (wrap(route, after - 1), -1, length), child.mate[2 * first + 1]


@linked_subroutine
def label_subtours(route: Route, child: Assembly) -> int:
    """Count the subtours, and find the smallest. O(cuts)."""
    for k in range(child.count):
        child.rank[child.cuts[k]], child.label[k] = k + 1, -1
    subtours, child.smallest_size = 0, route.n + 1
    for k in range(child.count):
        if child.label[k] >= 0:
            continue
        end, size = 2 * child.cuts[k] + 1, 0
        while size == 0 or end != 2 * child.cuts[k] + 1:
            segment, piece, end = _walk(route, child, end)
            child.label[segment], size = subtours, size + piece[2]
        if size < child.smallest_size:
            child.smallest, child.smallest_size = subtours, size
        subtours += 1
    route.work += 4 * child.count
    return subtours


@linked_subroutine
def in_smallest(child: Assembly, i: int) -> bool:
    """Whether position i belongs to the smallest subtour. O(log cuts)."""
    k, size = -1, child.count + 1
    while size > 1:
        half = size >> 1
        k += half * (child.cuts[k + half] <= i)
        size -= half
    return bool(child.label[k if k >= 0 else child.count - 1] == child.smallest)


@linked_subroutine
def absorb_smallest(route: Route, agenda: Agenda, child: Assembly) -> bool:
    """Join the smallest subtour to a neighbour, at two uncut gaps where that costs least."""
    lowest, at, to, turned = math.inf, -1, -1, False
    # Neighbours in the tour have much the same windows, so a sample of the positions will do.
    size = child.smallest_size
    stride = max(1, min(int(1.5 * agenda.spacing), size // 8), size // 400)
    for k in range(child.count):
        if child.label[k] != child.smallest:
            continue
        first, _, length = _walk(route, child, 2 * child.cuts[k] + 1)[1]
        for offset in range(draw(agenda, stride), length, stride):
            i = wrap(route, first + offset)
            row = route.node[i] * agenda.width
            route.work += 2 * agenda.width
            for slot in range(row, row + agenda.width):
                j = route.position[agenda.successors[slot]]
                if wrap(route, j - first) < length or in_smallest(child, j):
                    continue
                for form in range(4 if route.symmetric else 1):
                    # The join from i to j replaces the edge on one side of each.
                    i_step, j_step = 1 - 2 * (form & 1), (form & 2) - 1
                    g, h = gap_after(route, i, i_step), gap_after(route, j, j_step)
                    if child.rank[g] or child.rank[h]:
                        continue
                    cost = (
                        link(route, i, -i_step, j, -j_step)
                        - crossing(route, g)
                        - crossing(route, h)
                    )
                    if cost < lowest:
                        cost += link(route, j + j_step, j_step, i + i_step, i_step)
                    if cost < lowest:
                        lowest, at, to, turned = float(cost), g, h, i_step == j_step
    if at >= 0:
        join(child, 2 * at, 2 * to + (not turned))
        join(child, 2 * at + 1, 2 * to + turned)
    return at >= 0


@linked_subroutine
def become(route: Route, agenda: Agenda, child: Assembly) -> None:
    """Rewrite the route as the child, which must be one labelled tour."""
    end = 2 * child.cuts[0] + 1
    for k in range(child.count):
        _, piece, end = _walk(route, child, end)
        add_piece(route, k, piece)
    lay_out(route, agenda, child.count, False)

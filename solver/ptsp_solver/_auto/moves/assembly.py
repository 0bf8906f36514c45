"""A child in the making: a tour that is cut at some gaps, with the loose ends paired anew.

Gap g has two *ends*: 2g belongs to the node before it, and 2g + 1 to the node after it.
"""

import numpy as np

from ptsp_solver._auto.moves.layout import add_piece, edge_hash, lay_out
from ptsp_solver._auto.moves.state import SearchState, draw
from ptsp_solver._auto.moves.tour import WorkingTour, gap_after, wrap
from ptsp_solver._auto.moves.windows import Window, crossing, link
from ptsp_solver._compiler.kernels import typed_subroutine
from ptsp_solver._compiler.structs import Nodes, Struct, laid_out

_STRIDE = 1.9
"""Joins are tried this many spacings apart, since neighbours have much the same windows."""
_CLEARANCE = 1.2
"""Windows follow the parent, so within this many spacings of a cut they see nodes that the child
has elsewhere, often on both sides of a join. Such a join seems cheaper than it is by about a
crossing cost, and would win every comparison unless it were charged that."""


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
    slack: float
    """By how much the joins that are still to come may lengthen the child."""


def new_assembly(n: int) -> Assembly:
    return Assembly(**{name: np.zeros(2 * n, np.int32) for name in Assembly._dtypes})


@typed_subroutine
def clear(child: Assembly) -> None:
    for k in range(child.count):
        child.rank[child.cuts[k]] = 0
    child.count = 0


@typed_subroutine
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


@typed_subroutine(inline=True)
def _walk(tour: WorkingTour, child: Assembly, end: int) -> tuple[int, Window, int]:
    """Enter a segment at an end: its index, the segment as walked, and the next end to enter."""
    k = child.rank[end >> 1] - 1
    if not end & 1:
        k = k - 1 if k > 0 else child.count - 1
    first, after = child.cuts[k], child.cuts[k + 1 if k + 1 < child.count else 0]
    length = wrap(tour, after - first)
    if end & 1:
        return k, (wrap(tour, first), 1, length), child.mate[2 * after]
    return k, (wrap(tour, after - 1), -1, length), child.mate[2 * first + 1]


@typed_subroutine
def label_subtours(tour: WorkingTour, child: Assembly) -> int:
    """Count the subtours, and find the smallest. O(cuts)."""
    for k in range(child.count):
        child.rank[child.cuts[k]], child.label[k] = k + 1, -1
    subtours, child.smallest_size = 0, tour.n + 1
    for k in range(child.count):
        if child.label[k] >= 0:
            continue
        end, size = 2 * child.cuts[k] + 1, 0
        while size == 0 or end != 2 * child.cuts[k] + 1:
            segment, piece, end = _walk(tour, child, end)
            child.label[segment], size = subtours, size + piece[2]
        if size < child.smallest_size:
            child.smallest, child.smallest_size = subtours, size
        subtours += 1
    tour.work += 4 * child.count
    return subtours


@typed_subroutine
def estimate(tour: WorkingTour, child: Assembly) -> float:
    """The crossing costs of the new joins less those of the cuts. It is exact for p = 1."""
    total = 0.0
    for k in range(child.count):
        gap = child.cuts[k]
        total -= float(crossing(tour, gap))
        for end in range(2 * gap, 2 * gap + 2):
            other = child.mate[end]
            # An end before a gap comes first, which keeps the direction of a one-way arc.
            if (end & 1, end) < (other & 1, other):
                a, b = gap + (end & 1) - 1, (other >> 1) + (other & 1) - 1
                total += float(link(tour, a, 2 * (end & 1) - 1, b, 2 * (other & 1) - 1))
    return total


@typed_subroutine
def dearest_cut(tour: WorkingTour, child: Assembly) -> float:
    """The highest crossing cost among the cuts."""
    highest = 0.0
    for k in range(child.count):
        highest = max(highest, float(crossing(tour, child.cuts[k])))
    return highest


@typed_subroutine
def fingerprint(tour: WorkingTour, child: Assembly) -> int:
    """A hash of the edges that are cut and made."""
    total = 0
    for k in range(child.count):
        gap = child.cuts[k]
        total -= 2 * edge_hash(tour, gap - 1, gap)
        for end in range(2 * gap, 2 * gap + 2):
            other = child.mate[end]
            total += edge_hash(tour, gap + (end & 1) - 1, (other >> 1) + (other & 1) - 1)
    return total >> 1


@typed_subroutine
def _segment_of(child: Assembly, i: int) -> int:
    """The segment that holds position i. O(log cuts)."""
    k, size = -1, child.count + 1
    while size > 1:
        half = size >> 1
        k += half * (child.cuts[k + half] <= i)
        size -= half
    return k if k >= 0 else child.count - 1


@typed_subroutine(inline=True)
def _to_cut(tour: WorkingTour, child: Assembly, segment: int, i: int) -> int:
    """The positions between i and the nearer end of its segment."""
    after = child.cuts[segment + 1 if segment + 1 < child.count else 0]
    return min(wrap(tour, i - child.cuts[segment]), wrap(tour, after - 1 - i))


@typed_subroutine
def absorb_smallest(tour: WorkingTour, search: SearchState, child: Assembly) -> bool:
    """Join the smallest subtour to a neighbour, at two uncut gaps where that costs least."""
    lowest, at, to, turned = child.slack, -1, -1, False
    size, clearance = child.smallest_size, 0 if tour.certain else _CLEARANCE * search.spacing - 0.5
    stride = max(1, min(int(_STRIDE * search.spacing), size // 8), size // 400)
    for k in range(child.count):
        if child.label[k] != child.smallest:
            continue
        first, _, length = _walk(tour, child, 2 * child.cuts[k] + 1)[1]
        for offset in range(draw(search, stride), length, stride):
            i = wrap(tour, first + offset)
            row = tour.node[i] * search.width
            opened = max(crossing(tour, i), crossing(tour, wrap(tour, i + 1)))
            for slot in range(row, row + search.width):
                # One of the two new joins adds at most half of their cost.
                if search.successor_distance[slot] >= opened + lowest / 2:
                    break
                tour.work += 2
                j = tour.position[search.successors[slot]]
                if wrap(tour, j - first) < length:
                    continue
                other = _segment_of(child, j)
                if child.label[other] == child.smallest:
                    continue
                room = min(_to_cut(tour, child, k, i), _to_cut(tour, child, other, j))
                surcharge = opened if room < clearance else 0.0
                for form in range(4 if tour.symmetric else 1):
                    # The join from i to j replaces the edge on one side of each.
                    i_step, j_step = 1 - 2 * (form & 1), (form & 2) - 1
                    g, h = gap_after(tour, i, i_step), gap_after(tour, j, j_step)
                    if child.rank[g] or child.rank[h]:
                        continue
                    cost = surcharge + link(tour, i, -i_step, j, -j_step)
                    cost -= crossing(tour, g) + crossing(tour, h)
                    if cost < lowest:
                        cost += link(tour, j + j_step, j_step, i + i_step, i_step)
                    if cost < lowest:
                        lowest, at, to, turned = float(cost), g, h, i_step == j_step
    if at >= 0:
        child.slack -= lowest
        join(child, 2 * at, 2 * to + (not turned))
        join(child, 2 * at + 1, 2 * to + turned)
    return at >= 0


@typed_subroutine
def become(tour: WorkingTour, search: SearchState, child: Assembly) -> None:
    """Rewrite the tour as the child, which must be one labelled tour."""
    end = 2 * child.cuts[0] + 1
    for k in range(child.count):
        _, piece, end = _walk(tour, child, end)
        add_piece(tour, k, piece)
    lay_out(tour, search, child.count, False)

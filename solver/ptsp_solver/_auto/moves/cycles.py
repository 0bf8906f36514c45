"""The alternating cycles into which the differences between two tours fall."""

import numpy as np

from ptsp_solver._auto.moves.state import SearchState, draw
from ptsp_solver._auto.moves.tour import WorkingTour
from ptsp_solver._compiler.kernels import typed_subroutine
from ptsp_solver._compiler.structs import Nodes, Struct, laid_out


@laid_out
class Cycles(Struct):
    """Cycles whose edges come in turn from a tour and from a donor."""

    donor_tour: Nodes
    """The donor."""
    count: int
    nodes: Nodes
    """The cycles, one after another. Each begins with an edge of the tour."""
    bounds: Nodes
    member: Nodes
    """By node: the two cycles that pass it, or −1."""

    own: Nodes
    """By node: its two neighbours in the tour, or −1 for an edge that is shared or used."""
    donor: Nodes
    differing: Nodes
    """The nodes that have an edge which isn't shared."""
    path: Nodes
    seen: Nodes


def new_cycles(n: int) -> Cycles:
    cycles = Cycles(**{name: np.full(2 * n + 2, -1, np.int32) for name in Cycles._dtypes})
    cycles.bounds[0] = 0
    return cycles


@typed_subroutine
def _list_differences(tour: WorkingTour, cycles: Cycles) -> int:
    """Count and list the differing nodes. The last walk has used up all edges of the others."""
    own, donor, order, count = cycles.own, cycles.donor, cycles.donor_tour, 0
    before, v = order[tour.n - 2], order[tour.n - 1]
    for k in range(tour.n):
        i, after = tour.position[v], order[k]
        left, right = tour.node[i - 1], tour.node[i + 1]
        turned = tour.symmetric & (left == after) & (right == before)
        if not (turned | (left == before) & (right == after)):
            own[2 * v], own[2 * v + 1], donor[2 * v], donor[2 * v + 1] = left, right, before, after
            for end in range(2 * v, 2 * v + 2):
                if own[end] == donor[end]:
                    own[end] = donor[end] = -1
                elif tour.symmetric and own[end] == donor[end ^ 1]:
                    own[end] = donor[end ^ 1] = -1
            cycles.differing[count], count = v, count + 1
        before, v = v, after
    return count


@typed_subroutine
def _close(cycles: Cycles, first: int, end: int) -> None:
    """Make a cycle of the path from `first` up to `end`."""
    filled = cycles.bounds[cycles.count]
    for m in range(first, end):
        v = cycles.path[m]
        cycles.seen[2 * v + (m & 1)] = -1
        cycles.member[2 * v + (cycles.member[2 * v] >= 0)] = cycles.count
        cycles.nodes[filled + (m - first + (first & 1)) % (end - first)] = v
    cycles.count += 1
    cycles.bounds[cycles.count] = filled + end - first


@typed_subroutine
def find_cycles(tour: WorkingTour, search: SearchState, cycles: Cycles) -> None:
    """Walk at random over the unshared edges, and cut off a cycle whenever one closes. O(n).

    With asymmetric distances the walk follows the tour's arcs and goes against the donor's.
    """
    for k in range(cycles.bounds[cycles.count]):
        cycles.member[2 * cycles.nodes[k]] = cycles.member[2 * cycles.nodes[k] + 1] = -1
    cycles.count, count = 0, _list_differences(tour, cycles)
    shift = draw(search, count)
    for k in range(shift - count, shift):
        v, depth = cycles.differing[k + count if k < 0 else k], 0
        while True:
            edges = cycles.donor if depth & 1 else cycles.own
            met = cycles.seen[2 * v + (depth & 1)]
            if met >= 0:
                _close(cycles, met, depth)
                depth = met
            side = draw(search, 2) if tour.symmetric else 1 - (depth & 1)
            if tour.symmetric and edges[2 * v + side] < 0:
                side ^= 1
            u = edges[2 * v + side]
            if u < 0:
                break
            cycles.seen[2 * v + (depth & 1)], cycles.path[depth] = depth, v
            edges[2 * v + side] = edges[2 * u + (edges[2 * u] != v)] = -1
            v, depth = u, depth + 1
    tour.work += tour.n // 2 + 6 * cycles.bounds[cycles.count]

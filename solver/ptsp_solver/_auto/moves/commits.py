"""Valuing, keeping and taking back the changes to a tour, in time that follows their size."""

from ptsp_solver._auto.moves.tour import UNKNOWN, WorkingTour, mark, place
from ptsp_solver._auto.moves.windows import onward
from ptsp_solver._compiler.kernels import linked_kernel, typed_subroutine
from ptsp_solver._compiler.lanes import WIDTH, first_only, load, store, total
from ptsp_solver._compiler.structs import Nodes
from ptsp_solver._compiler.turns import enter, leave


@linked_kernel(linkable=False)
def start_from(tour: WorkingTour, order: Nodes) -> None:
    """Lay out a tour, value it and commit it."""
    leave(tour.turn)
    for i in range(tour.n):
        v, nodes = order[i], tour.nodes
        tour.node[i], tour.crossing[i], tour.p[i] = v, UNKNOWN, nodes[4 * v + 3]
        tour.x[i], tour.y[i], tour.z[i] = nodes[4 * v], nodes[4 * v + 1], nodes[4 * v + 2]
    place(tour, 0, tour.table, 0, tour.n)
    mark(tour, 0, tour.n)
    change(tour)
    commit(tour)
    enter(tour.turn)


@typed_subroutine
def change(tour: WorkingTour) -> float:
    """How much longer the tour is than at the last commit."""
    difference = 0.0
    for k in range(tour.change_count):
        block = tour.changes[k]
        first = block * WIDTH
        rows, length = onward(tour, first, 1, tour.value_tail)
        tour.longest_row = max(tour.longest_row, length)
        tour.trial_value[block] = total(first_only(rows * load(tour.p, first), tour.n - first))
        difference += float(tour.trial_value[block]) - float(tour.block_value[block])
    return difference


@typed_subroutine
def commit(tour: WorkingTour) -> None:
    """Keep the changes, which `change` has valued."""
    for k in range(tour.change_count):
        block = tour.changes[k]
        first = block * WIDTH
        tour.value += float(tour.trial_value[block]) - float(tour.block_value[block])
        tour.block_value[block] = tour.trial_value[block]
        tour.changed[block] = 0
        while first < tour.table_size:
            store(tour.kept, first, load(tour.table, first))
            first += tour.stride
    tour.change_count = tour.changed_edges = 0


@typed_subroutine
def undo(tour: WorkingTour) -> None:
    """Return to the last commit."""
    blocks = 0
    for k in range(tour.change_count):
        block, blocks = tour.changes[k], blocks + 1
        tour.changed[block] = 0
        if k + 1 == tour.change_count or tour.changes[k + 1] != block + 1:
            first = (block + 1 - blocks) * WIDTH
            place(tour, first, tour.kept, first, min(blocks * WIDTH, tour.n - first))
            blocks = 0
    tour.change_count = tour.changed_edges = 0

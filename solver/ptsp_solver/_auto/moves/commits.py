"""Valuing, keeping and taking back the changes to a tour, in time that follows their size."""

from ptsp_solver._auto.moves.tour import UNKNOWN, WorkingTour, mark, place
from ptsp_solver._auto.moves.windows import onward
from ptsp_solver._compiler.kernels import linked_kernel, typed_subroutine
from ptsp_solver._compiler.lanes import WIDTH, first_only, load, store, total
from ptsp_solver._compiler.structs import Nodes


@linked_kernel(release_gil=False)
def start_from(tour: WorkingTour, order: Nodes) -> None:
    """Lay out a tour, as one change."""
    for i in range(tour.n):
        tour.buffer[i], tour.crossing[i] = order[i], UNKNOWN
    place(tour, 0, tour.buffer, 0, tour.n)
    mark(tour, 0, tour.n)


@linked_kernel(release_gil=False)
def commit_or_undo(tour: WorkingTour, keep: bool) -> None:
    """Value and commit the changes, or undo them."""
    if keep:
        change(tour)
        commit(tour)
    else:
        undo(tour)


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
        store(tour.kept_crossing, first, load(tour.crossing, first))
        for i in range(first, first + WIDTH):
            tour.kept_node[i] = tour.node[i]
    tour.change_count = tour.changed_edges = 0


@typed_subroutine
def undo(tour: WorkingTour) -> None:
    """Return to the last commit."""
    for k in range(tour.change_count):
        block = tour.changes[k]
        first = block * WIDTH
        tour.changed[block] = 0
        store(tour.crossing, first, load(tour.kept_crossing, first))
        place(tour, first, tour.kept_node, first, min(WIDTH, tour.n - first))
    tour.change_count = tour.changed_edges = 0

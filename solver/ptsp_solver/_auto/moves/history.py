"""Valuing, keeping and taking back the changes to a route, in time that follows their size."""

from ptsp_solver._auto.moves.route import UNKNOWN, VALUE_TAIL, Route, mark, place
from ptsp_solver._auto.moves.windows import onward
from ptsp_solver._compiler.kernels import linked_kernel, linked_subroutine
from ptsp_solver._compiler.lanes import WIDTH, first_only, load, store, total
from ptsp_solver._compiler.structs import Nodes, Single


@linked_kernel(release_gil=False)
def start_from(route: Route, tour: Nodes) -> None:
    """Lay out a tour, as one change."""
    for i in range(route.n):
        route.buffer[i], route.crossing[i] = tour[i], UNKNOWN
    place(route, 0, route.buffer, 0, route.n)
    mark(route, 0, route.n)


@linked_kernel(release_gil=False)
def settle(route: Route, keep: bool) -> None:
    """Value and commit the changes, or undo them."""
    if keep:
        change(route)
        commit(route)
    else:
        undo(route)


@linked_subroutine
def change(route: Route) -> float:
    """How much longer the tour is than at the last commit."""
    difference = 0.0
    for k in range(route.change_count):
        block = route.changes[k]
        first = block * WIDTH
        rows, length = onward(route, first, 1, Single(VALUE_TAIL))
        route.longest_row = max(route.longest_row, length)
        route.trial_value[block] = total(first_only(rows * load(route.p, first), route.n - first))
        difference += float(route.trial_value[block]) - float(route.block_value[block])
    return difference


@linked_subroutine
def commit(route: Route) -> None:
    """Keep the changes, which `change` has valued."""
    for k in range(route.change_count):
        block = route.changes[k]
        first = block * WIDTH
        route.value += float(route.trial_value[block]) - float(route.block_value[block])
        route.block_value[block] = route.trial_value[block]
        route.changed[block] = 0
        store(route.kept_crossing, first, load(route.crossing, first))
        for i in range(first, first + WIDTH):
            route.kept_node[i] = route.node[i]
    route.change_count = route.drift = 0


@linked_subroutine
def undo(route: Route) -> None:
    """Return to the last commit."""
    for k in range(route.change_count):
        block = route.changes[k]
        first = block * WIDTH
        route.changed[block] = 0
        store(route.crossing, first, load(route.kept_crossing, first))
        place(route, first, route.kept_node, first, min(WIDTH, route.n - first))
    route.change_count = route.drift = 0

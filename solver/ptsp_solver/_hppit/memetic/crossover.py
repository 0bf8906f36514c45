"""Crossovers. Each changes a walk's route towards that of a mate, and leaves it to be indexed."""

from ptsp_solver._compiler.kernels import subroutine
from ptsp_solver._hppit.memetic.scaling import ScaledModel
from ptsp_solver._hppit.memetic.walk import Walk, draw
from ptsp_solver._hppit.model import Route


@subroutine(inline=True, fastmath=True)
def cross_orders(walk: Walk, mate: Route, scattered: bool) -> None:
    """Put some nodes in the mate's order, on the places that they hold. O(n).

    They are a random half of all nodes, or else a random stretch, which keeps most arcs.
    """
    route, chosen, n = walk.route, walk.spare[0], len(walk.place)
    length = 1 + draw(walk.state, n - 1)
    first = 1 + draw(walk.state, n - length)
    for i in range(1, n):
        chosen[route[i]] = draw(walk.state, 2) if scattered else first <= i < first + length
    source = 1
    for i in range(1, n):
        if chosen[route[i]]:
            while not chosen[mate[source]]:
                source += 1
            route[i] = mate[source]
            source += 1


@subroutine(inline=True, fastmath=True)
def cross_arcs(scaled: ScaledModel, walk: Walk, mate: Route) -> None:
    """Take over one alternating cycle of the mate's arcs, and join the subtours that result.

    This is the edge assembly crossover for directed tours (EAX).
    """
    route, after, before, n = walk.route, walk.spare[0], walk.spare[1], len(walk.place)
    mate_after, differing, count = walk.spare[2], walk.spare[3], 0
    for i in range(n):
        after[route[i]], before[route[i + 1]] = route[i + 1], route[i]
        mate_after[mate[i]] = mate[i + 1]
    for v in range(n):
        differing[count] = v
        count += after[v] != mate_after[v]
    if count == 0:
        return
    v = differing[draw(walk.state, count)]
    while after[v] != mate_after[v]:
        target = mate_after[v]
        displaced = before[target]
        after[v], before[target] = target, v
        v = displaced
    while _join_smallest(scaled, walk, after, before):
        pass
    for i in range(1, n):
        route[i] = after[route[i - 1]]


@subroutine(inline=True, fastmath=True)
def _join_smallest(scaled: ScaledModel, walk: Walk, after: Route, before: Route) -> bool:
    """Join the smallest subtour to another by the cheapest exchange of two arcs, if any."""
    cost, subtour, n = scaled.m.cost, walk.spare[2], len(walk.place)
    for v in range(n):
        subtour[v] = n
    smallest, least = 0, n
    for name in range(n):
        v, size = name, 0
        while subtour[v] == n:
            subtour[v], v, size = name, after[v] + 0, size + 1
        if 0 < size < least:
            smallest, least = name, size
    if least == n:
        return False
    best, best_a, best_b, a = 4 * scaled.bound, 0, 0, smallest
    for _ in range(least):
        outward, inward, leg = cost[a], scaled.m.cost_into[after[a]], cost[a, after[a]]
        # Only the first node tries every other, which makes sure that there is a choice.
        for q in range(n if a == smallest else scaled.successors.shape[1]):
            b = q if a == smallest else scaled.successors[a, q] + 0
            if subtour[b] != smallest:
                extra = outward[b] + inward[before[b]] - leg - cost[before[b], b]
                if extra < best:
                    best, best_a, best_b = extra, a, b
        a = after[a] + 0
    c, d = before[best_b], after[best_a]
    after[best_a], before[best_b], after[c], before[d] = best_b, best_a, d, c
    return True

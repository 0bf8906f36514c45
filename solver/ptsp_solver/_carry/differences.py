"""Taking over single differences from a free tour, which finds changes too wide for a trial.

The edges that only one of two tours has fall into cycles that alternate between them (Nagata's edge
assembly). Exchanging the edges of one or two cycles often gives a tour again.
"""

from itertools import combinations

import numpy as np

from ptsp_solver._carry.workspace import Result, Workspace
from ptsp_solver._model.arrays import Ints
from ptsp_solver._model.objective_kernels import tour_length

_PAIRED, _TRIED, _PATIENCE = 30, 60, 6
"""The cycles that are also tried in pairs, the sets tried in a pass, and the passes in vain."""
_NODES_AN_ITERATION = 300

_Links = list[list[int]]
"""Each node's two neighbours in a tour."""


def with_differences(space: Workspace, free: Ints, price: float, until: float) -> Result:
    """The best tour, with the differences that pay `price` for each moved node.

    It may exceed the limit by half the moves that it began with, which annealing can give up.
    """
    control, result, theirs = space.control, space.best, _links(free, space.problem.n)
    most, patience = space.max_moves + len(result.moved) // 2, _PATIENCE
    while patience:
        patience -= 1
        ours = _links(result.stops, space.problem.n)
        for cycles in _promising(space, _cycles(ours, theirs, control.rng)):
            if (control.fraction() or 0.0) >= until or control.should_stop():
                return result
            control.iterations += 1 + len(free) // _NODES_AN_ITERATION
            stops = _exchanged(ours, cycles, int(free[0]))
            if len(stops) < len(free):
                continue
            control.iterations += 10 * len(free) // _NODES_AN_ITERATION
            both = space.evaluate(stops), space.evaluate(stops[::-1])
            allowed = (other for other in both if len(other.moved) <= most)
            best = min(result, *allowed, result, key=lambda r: r.value + price * len(r.moved))
            if best is not result:
                result, patience = best, _PATIENCE
                break
    return result


def _links(stops: Ints, n: int) -> _Links:
    links = np.zeros((n, 2), np.int64)
    links[stops] = np.column_stack([np.roll(stops, 1), np.roll(stops, -1)])
    return list(links.tolist())


def _cycles(ours: _Links, theirs: _Links, rng: np.random.Generator) -> list[list[int]]:
    """A random split into cycles of nodes, each of which starts with an edge of ours."""
    unused = [
        [[w for w in own if w not in other] for own, other in zip(first, second, strict=True)]
        for first, second in ((ours, theirs), (theirs, ours))
    ]
    cycles = []
    for start in range(len(ours)):
        path, seen = [start], {(start, 0): 0}
        while choices := unused[side := (len(path) - 1) % 2][path[-1]]:
            node = choices.pop(int(rng.integers(len(choices))))
            unused[side][node].remove(path[-1])
            at = seen.setdefault((node, 1 - side), len(path))
            if at == len(path):
                path.append(node)
                continue
            cycles.append([*path[at + 1 :], node] if at % 2 else path[at:])
            while len(path) > at + 1:
                del seen[path.pop(), len(path) % 2]
    return cycles


def _promising(space: Workspace, cycles: list[list[int]]) -> list[tuple[list[int], ...]]:
    """Single cycles and pairs, by what they save in plain length."""
    d, savings = space.problem.distances, {}
    for k, cycle in enumerate(cycles):
        lengths = [tour_length(d, edge) for edge in np.column_stack([cycle, np.roll(cycle, -1)])]
        savings[k] = sum(lengths[::2]) - sum(lengths[1::2])
    ranked = sorted(savings, key=lambda k: -savings[k])
    sets = [*combinations(ranked, 1), *combinations(ranked[:_PAIRED], 2)]
    # By the mean, or the pairs with one good cycle would crowd out all else.
    sets.sort(key=lambda chosen: -sum(savings[k] for k in chosen) / len(chosen))
    return [tuple(cycles[k] for k in chosen) for chosen in sets[:_TRIED]]


def _exchanged(ours: _Links, cycles: tuple[list[int], ...], first: int) -> Ints:
    """The nodes that are reached from `first` once the cycles' edges are exchanged."""
    links = ours.copy()
    for cycle in cycles:
        for k, node in enumerate(cycle):
            ahead, behind = cycle[(k + 1) % len(cycle)], cycle[k - 1]
            old, new = (behind, ahead) if k % 2 else (ahead, behind)
            links[node] = [new if w == old else w for w in links[node]]
    stops, node = [first], links[first][1]
    while node != first:
        stops.append(node)
        node = links[node][links[node][0] == stops[-2]]
    return np.array(stops)

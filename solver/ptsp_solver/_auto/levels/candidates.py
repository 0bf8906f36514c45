"""Candidate lists: each node's nearest neighbours, and a few that lead out of its cluster."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ptsp_solver._auto.levels.chunks import NODES, ROWS, Chunked, in_turn
from ptsp_solver._auto.levels.level import PLANE, Level
from ptsp_solver._auto.levels.nearest import nearest_in_rows, nearest_points
from ptsp_solver._compiler.kernels import linked_kernel, typed_subroutine
from ptsp_solver._compiler.structs import Nodes, Single, Struct, Values, laid_out
from ptsp_solver._compiler.turns import TURN, enter, leave
from ptsp_solver._model.distance_kernels import norm_of
from ptsp_solver._model.distances import MATRIX, STRAIGHT

_WIDTH = 10
"""Candidates a node."""
_ONE_WAY = 1.3
"""Reversing a segment is not worth trying where the way back is this much longer."""
_MOSTLY = 0.9
"""Nor where fewer than this share of the short arcs are allowed both ways."""


class Candidates(NamedTuple):
    """Both of shape (n, width), nearest first. A short list ends in infinite distances."""

    nodes: Nodes
    distances: Values


class Neighbourhood(NamedTuple):
    """The moves that are worth trying on a level."""

    successors: Candidates
    predecessors: Candidates
    reversible: bool


def find_neighbourhood(level: Level, chunked: Chunked = in_turn) -> Neighbourhood:
    """Choose among the nearest nodes, and the nearest in ever thinner samples. O(n log n)."""

    def find(matrix: Values) -> Candidates:
        pool = nearest_in_rows(matrix) if level.norm == MATRIX else nearest_points(level.points)
        return _choose(level, matrix, pool, chunked)

    successors = find(level.matrix)
    if level.symmetric:
        return Neighbourhood(successors, successors, True)
    predecessors = find(level.transposed)
    nearest = successors.nodes[: level.free, :3]
    free = nearest < level.free
    back = np.take_along_axis(level.transposed[: level.free], nearest, axis=1)[free]
    forth = successors.distances[: level.free, :3][free]
    if level.ordinary is not None:
        # A few forbidden arcs don't make the others one-way.
        allowed = np.maximum(back, forth) <= level.ordinary
        if allowed.sum() > _MOSTLY * allowed.size:
            back, forth = back[allowed], forth[allowed]
    reversible = bool(back.sum() < _ONE_WAY * forth.sum())
    return Neighbourhood(successors, predecessors, reversible)


def inherit_neighbourhood(
    coarse: Level, fine: Neighbourhood, members: Nodes, group: Nodes, chunked: Chunked
) -> Neighbourhood:
    """Choose for each group among the groups of its members' candidates. O(n)."""

    def inherit(matrix: Values, candidates: Candidates) -> Candidates:
        def pool(part: slice) -> Nodes:
            return group.take(candidates.nodes.take(members[part], axis=0)).reshape(-1, 2 * _WIDTH)

        return _choose(coarse, matrix, pool, chunked)

    successors = inherit(coarse.matrix, fine.successors)
    predecessors = successors if coarse.symmetric else inherit(coarse.transposed, fine.predecessors)
    return Neighbourhood(successors, predecessors, fine.reversible)


def restrict_neighbourhood(whole: Neighbourhood, nodes: Nodes) -> Neighbourhood:
    """The candidates of some nodes of a symmetric level, among themselves and by their index."""
    index = np.full(len(whole.successors.nodes), -1, np.int32)
    # A short bypass repeats nodes, whose first place counts.
    index[nodes[::-1]] = np.arange(len(nodes))[::-1]
    found = index.take(whole.successors.nodes.take(nodes, axis=0))
    lengths = whole.successors.distances.take(nodes, axis=0)
    short = np.flatnonzero(np.bincount(np.flatnonzero(found < 0) // _WIDTH))
    kept, distances = found[short], np.where(found[short] < 0, np.inf, lengths[short])
    order = np.argsort(distances, axis=1, kind="stable")
    found[short] = np.take_along_axis(np.where(kept < 0, short[:, None], kept), order, axis=1)
    lengths[short] = np.take_along_axis(distances, order, axis=1)
    successors = Candidates(found, lengths)
    return Neighbourhood(successors, successors, True)


@laid_out
class _Choice(Struct):
    n: int
    norm: int
    offset: Single
    radius: Single
    points: Values
    matrix: Values
    first: int
    pool: Nodes
    """By node, from the first on."""
    pool_width: int
    ranked: Nodes
    """One node's pool without repeats, nearest first."""
    lengths: Values
    taken: Nodes
    width: int
    nodes: Nodes
    distances: Values
    turn: Nodes


def _choose(
    level: Level, matrix: Values, pool_of: Callable[[slice], Nodes], chunked: Chunked
) -> Candidates:
    shape = (level.n, _WIDTH)
    chosen = Candidates(np.empty(shape, np.int32), np.empty(shape, np.float32))

    def choose(part: slice) -> None:
        pool = pool_of(part)
        size = pool.shape[1]
        choice = _Choice(
            n=level.n,
            norm=STRAIGHT if level.norm == PLANE else level.norm,
            offset=level.offset,
            radius=level.radius,
            points=level.points,
            matrix=matrix,
            first=part.start,
            pool=pool,
            pool_width=size,
            ranked=np.empty(size, np.int32),
            lengths=np.empty(size, np.float32),
            taken=np.empty(size, np.int32),
            width=_WIDTH,
            nodes=chosen.nodes,
            distances=chosen.distances,
            turn=TURN,
        )
        _choose_all(choice, part.stop)

    chunked(choose, level.n, ROWS if level.norm == MATRIX else NODES)
    return chosen


@typed_subroutine
def _length(choice: _Choice, a: int, b: int) -> Single:
    if choice.norm == MATRIX:
        return Single(choice.matrix[a * choice.n + b])
    at = choice.points
    dx, dy, dz = at[3 * a] - at[3 * b], at[3 * a + 1] - at[3 * b + 1], at[3 * a + 2] - at[3 * b + 2]
    d = norm_of(choice.norm, float(choice.radius), float(dx), float(dy), float(dz))
    return Single(np.floor(d + choice.offset) if choice.offset > 0 else d)


@typed_subroutine
def _rank(choice: _Choice, v: int) -> int:
    """Sort a node's pool by insertion, and return its size."""
    ranked, lengths, size = choice.ranked, choice.lengths, 0
    row = (v - choice.first) * choice.pool_width
    for slot in range(row, row + choice.pool_width):
        c = choice.pool[slot]
        known = c == v
        for k in range(size):
            known |= ranked[k] == c
        if known:
            continue
        k, length = size, _length(choice, v, c)
        while k > 0 and lengths[k - 1] > length:
            ranked[k], lengths[k] = ranked[k - 1], lengths[k - 1]
            k -= 1
        ranked[k], lengths[k] = c, length
        size += 1
    return size


@linked_kernel(linkable=False)
def _choose_all(choice: _Choice, end: int) -> None:
    """Take half a list by nearness, then nodes that no nearer one hides, then the next nearest.

    A node hides another if it lies in the circle on the way there (Gabriel and Sokal, 1969).
    """
    leave(choice.turn)
    ranked, lengths, taken, width = choice.ranked, choice.lengths, choice.taken, choice.width
    for v in range(choice.first, end):
        size, spare = _rank(choice, v), width
        for k in range(size):
            taken[k] = spare > 0
            for m in range(k if spare > 0 and 2 * k >= width and size > width else 0):
                if lengths[m] ** 2 + _length(choice, ranked[m], ranked[k]) ** 2 < lengths[k] ** 2:
                    taken[k] = 0
                    break
            spare -= taken[k]
        slot = v * width
        for k in range(size):
            if taken[k] or spare > 0:
                choice.nodes[slot], choice.distances[slot] = ranked[k], lengths[k]
                slot, spare = slot + 1, spare - 1 + taken[k]
        for empty in range(slot, (v + 1) * width):
            choice.nodes[empty], choice.distances[empty] = ranked[0] if size else v, np.inf
    enter(choice.turn)

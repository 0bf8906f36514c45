"""Candidate lists: each node's nearest neighbours, and a few that lead out of its cluster."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ptsp_solver._auto.levels.level import PLANE, Level
from ptsp_solver._compiler.kernels import linked_kernel, typed_subroutine
from ptsp_solver._compiler.structs import Nodes, Single, Struct, Values, laid_out
from ptsp_solver._model.distance_kernels import norm_of
from ptsp_solver._model.distances import MATRIX, STRAIGHT

_WIDTH = 10
"""Candidates a node."""
_NEAREST, _THINNING, _PER_SAMPLE = 16, 8, 3
"""They are chosen from the 16 nearest nodes, the 3 nearest in a sample of one node in 8, the 3
nearest in a sample of that, and so on."""
_ROWS_AT_ONCE = 8
"""Each batch of a matrix's rows breaks its ties in another way."""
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


def find_neighbourhood(level: Level) -> Neighbourhood:
    """Choose among the nearest nodes, and the nearest in ever thinner samples. O(n log n)."""
    successors = _choose(level, level.matrix, _pool(level, level.matrix))
    if level.symmetric:
        return Neighbourhood(successors, successors, True)
    predecessors = _choose(level, level.transposed, _pool(level, level.transposed))
    back = np.take_along_axis(level.transposed, successors.nodes[:, :3], axis=1)
    forth = successors.distances[:, :3]
    if level.ordinary is not None:
        # A few forbidden arcs don't make the others one-way.
        allowed = np.maximum(back, forth) <= level.ordinary
        if allowed.mean() > _MOSTLY:
            back, forth = back[allowed], forth[allowed]
    reversible = bool(back.sum() < _ONE_WAY * forth.sum())
    return Neighbourhood(successors, predecessors, reversible)


def inherit_neighbourhood(
    coarse: Level, fine: Neighbourhood, members: Nodes, group: Nodes
) -> Neighbourhood:
    """Choose for each group among the groups of its members' candidates. O(n)."""

    def inherit(matrix: Values, candidates: Candidates) -> Candidates:
        return _choose(coarse, matrix, group[candidates.nodes[members]].reshape(coarse.n, -1))

    successors = inherit(coarse.matrix, fine.successors)
    predecessors = successors if coarse.symmetric else inherit(coarse.transposed, fine.predecessors)
    return Neighbourhood(successors, predecessors, fine.reversible)


def _pool(level: Level, matrix: Values) -> Nodes:
    rng = np.random.default_rng(0)
    # Noise breaks ties, or all nodes at one address would choose the same few of them.
    noise = rng.random((level.n, 3)) * 1e-9 * (float(np.abs(level.points).max()) or 1)
    points = level.points + noise
    sample, count, parts = rng.permutation(level.n).astype(np.int32), _NEAREST + 1, []
    while len(sample) >= _PER_SAMPLE:
        count = min(count, len(sample))
        if level.norm == MATRIX:
            parts.append(_nearest_in_rows(matrix, sample, count, rng))
        else:
            parts.append(sample[cKDTree(points[sample]).query(points, k=count)[1]])
        sample, count = sample[: len(sample) // _THINNING], _PER_SAMPLE
    return np.hstack(parts)


def _nearest_in_rows(matrix: Values, among: Nodes, count: int, rng: np.random.Generator) -> Nodes:
    found = np.empty((len(matrix), count), np.int32)
    for first in range(0, len(matrix), _ROWS_AT_ONCE):
        rows, shuffled = slice(first, first + _ROWS_AT_ONCE), rng.permutation(among)
        nearest = np.argpartition(matrix[rows].take(shuffled, axis=1), count - 1)
        found[rows] = shuffled[nearest[:, :count]]
    return found


@laid_out
class _Choice(Struct):
    n: int
    norm: int
    offset: Single
    radius: Single
    points: Values
    matrix: Values
    pool: Nodes
    pool_width: int
    ranked: Nodes
    """One node's pool without repeats, nearest first."""
    lengths: Values
    taken: Nodes
    width: int
    nodes: Nodes
    distances: Values


def _choose(level: Level, matrix: Values, pool: Nodes) -> Candidates:
    shape, size = (level.n, _WIDTH), pool.shape[1]
    chosen = Candidates(np.empty(shape, np.int32), np.empty(shape, np.float32))
    choice = _Choice(
        n=level.n,
        norm=STRAIGHT if level.norm == PLANE else level.norm,
        offset=level.offset,
        radius=level.radius,
        points=level.points,
        matrix=matrix,
        pool=pool,
        pool_width=size,
        ranked=np.empty(size, np.int32),
        lengths=np.empty(size, np.float32),
        taken=np.empty(size, np.int32),
        width=shape[1],
        nodes=chosen.nodes,
        distances=chosen.distances,
    )
    _choose_all(choice)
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
    for slot in range(v * choice.pool_width, (v + 1) * choice.pool_width):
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


@linked_kernel
def _choose_all(choice: _Choice) -> None:
    """Take half a list by nearness, then nodes that no nearer one hides, then the next nearest.

    A node hides another if it lies in the circle on the way there (Gabriel and Sokal, 1969).
    """
    ranked, lengths, taken, width = choice.ranked, choice.lengths, choice.taken, choice.width
    for v in range(choice.n):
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

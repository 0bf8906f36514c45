"""Merging pairs of neighbours into one node, which is present if either of them is.

At low probabilities the shape of a tour is decided by regions rather than by nodes. Merged nodes
show that shape with fewer nodes and shorter windows.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ptsp_solver._auto.levels.candidates import Neighbourhood, inherit_neighbourhood
from ptsp_solver._auto.levels.chunks import NODES, ROWS, Chunked, in_turn
from ptsp_solver._auto.levels.level import Level
from ptsp_solver._compiler.kernels import linked_kernel
from ptsp_solver._compiler.structs import Nodes, Values
from ptsp_solver._compiler.turns import stand_aside
from ptsp_solver._model.distances import MATRIX

_PARTNERS = 4
"""A node may merge with this many of its nearest candidates."""
_NOISE = 5.0
"""The cost of a merge is raised by a random factor up to this, so that builds differ."""
_SPREAD = 3.0
"""No merge costs more than this many medians. So dense clusters collapse first, and the lone nodes
that decide the length stay apart."""
_FEWEST_PAIRS, _MOST_PAIRS = 0.1, 0.46
"""The pairs that one step merges, for each node. With fewer, there would be too many levels."""
_SAMPLE = 4096
"""The median cost is taken from about this many nodes."""


class Coarsening(NamedTuple):
    level: Level
    near: Neighbourhood
    members: Nodes
    """For each node of this level, its two finer nodes, or one twice."""

    def expand(self, tour: Nodes) -> Nodes:
        """The finer nodes, in the order of a tour through their groups."""
        pairs, level = self.members.take(tour, axis=0), self.level
        if level.bypasses:
            # The pairs of a bypass that is driven backwards must be turned round too.
            inner = (tour - level.free) >> level.bypass_bits
            falls = (inner >= 0) & (inner == np.roll(inner, 1)) & (tour < np.roll(tour, 1))
            backwards = falls | np.roll(falls, -1)
            pairs[backwards] = pairs[backwards, ::-1]
        new = np.ones(pairs.shape, np.bool_)
        new[:, 1] = pairs[:, 0] != pairs[:, 1]
        return pairs[new]


def coarsen(
    level: Level, near: Neighbourhood, rng: np.random.Generator, chunked: Chunked = in_turn
) -> Coarsening:
    """A random level with a half to nine tenths of the free nodes. Their order stays."""
    held, halves = np.arange(level.n - level.free, dtype=np.int32), level.bypass_bits > 1
    p, partner = (
        level.p,
        np.append(_partners(level, near, rng, chunked), level.free + (held ^ halves)),
    )
    first = np.flatnonzero(partner >= np.arange(level.n)).astype(np.int32)
    second = partner[first]
    members = np.column_stack([first, second])
    group = np.empty(level.n, np.int32)
    group[first] = group[second] = np.arange(len(first))
    added = np.where(first == second, np.float32(0), p[second])
    share = p[first] / (p[first] + added)
    points = share[:, None] * level.points.take(first, axis=0)
    points += (1 - share[:, None]) * level.points.take(second, axis=0)
    matrix = np.empty((len(first),) * 2 if level.norm == MATRIX else (0, 0), np.float32)
    if len(matrix):
        fine = level.mergeable

        def blend(rows: slice) -> None:
            stand_aside()
            _blend(fine, members, share, matrix, rows.start, rows.stop)

        chunked(blend, len(matrix), ROWS)
    coarse = replace(
        level,
        p=np.minimum(p[first] + added * (1 - p[first]), 1),
        points=points,
        matrix=matrix,
        offset=0.0,
        ordinary=None,
        bypass_bits=level.bypass_bits - halves,
    )
    return Coarsening(coarse, inherit_neighbourhood(coarse, near, members, group, chunked), members)


def _partners(
    level: Level, near: Neighbourhood, rng: np.random.Generator, chunked: Chunked
) -> Nodes:
    """For each free node the one that it merges with, or else itself."""
    n, rarity, seed = level.free, 1 / level.p, int(rng.integers(2**62))
    partner = np.arange(n, dtype=np.int32)

    def costs(part: slice) -> tuple[Nodes, np.ndarray]:
        """Ward's criterion, with noise: prefer the merges that move little weight a short way."""
        nodes = near.successors.nodes[part, :_PARTNERS].copy()
        lengths = near.successors.distances[part, :_PARTNERS]
        if level.ordinary is not None:
            lengths = np.take_along_axis(level.mergeable[part], nodes, axis=1)
        noise = np.random.default_rng(seed + part.start).random(nodes.shape, np.float32)
        ward = lengths**2 / (rarity[part, None] + rarity.take(nodes))
        return nodes, ward * (1 + (_NOISE - 1) * noise)

    def match(part: slice) -> None:
        nodes, cost = sample if part == sampled else costs(part)
        cheap = np.flatnonzero((cost <= most) & (nodes >= part.start) & (nodes < part.stop))
        # The upper halves of the floats are exact enough beside the noise, and sort by radix.
        rough = (cost.take(cheap).view(np.uint32) >> 16).astype(np.uint16)
        order = cheap[np.argsort(rough, kind="stable")]
        first = part.start + order // _PARTNERS
        _match(first, nodes.ravel()[order], partner, int(_MOST_PAIRS * len(nodes)))

    sampled = slice(0, n, n // _SAMPLE if n > NODES else None)
    sample = costs(sampled)
    middle = len(sample[1]) // 2
    nearest = np.where(sample[0][:, 0] < n, sample[1][:, 0], sample[1][:, 1])
    most = _SPREAD * np.partition(nearest, middle)[middle]
    # In a matrix, neighbours needn't have near numbers.
    if level.norm == MATRIX or n <= NODES:
        match(slice(0, n))
    else:
        chunked(match, n, NODES)
    alone = np.flatnonzero(partner == np.arange(n))
    if len(alone) > (1 - 2 * _FEWEST_PAIRS) * n:
        # Most nodes have the same few neighbours, as around the hubs of a matrix.
        first, second = alone[: len(alone) // 2 * 2].reshape(-1, 2).T
        partner[first], partner[second] = second, first
    return partner


@linked_kernel(release_gil=False)
def _match(first: np.ndarray, second: Nodes, partner: Nodes, pairs: int) -> None:
    """Take the first `pairs` pairs that are still free."""
    for k in range(len(first)):
        a, b = first[k], second[k]
        if pairs > 0 and partner[a] == a and partner[b] == b:
            partner[a], partner[b] = b, a
            pairs -= 1


@linked_kernel
def _blend(
    fine: Values, members: Nodes, share: Values, coarse: Values, begin: int, end: int
) -> None:
    """The mean distances between groups, weighted by their members' probabilities."""
    for a in range(begin, end):
        u, v, w = members[a, 0], members[a, 1], share[a]
        for b in range(len(coarse)):
            first = fine[v, members[b, 0]] + w * (fine[u, members[b, 0]] - fine[v, members[b, 0]])
            second = fine[v, members[b, 1]] + w * (fine[u, members[b, 1]] - fine[v, members[b, 1]])
            coarse[a, b] = second + share[b] * (first - second)
        coarse[a, a] = 0

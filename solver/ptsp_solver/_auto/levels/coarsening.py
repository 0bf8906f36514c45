"""Merging pairs of neighbours into one node, which is present if either of them is.

At low probabilities the shape of a tour is decided by regions rather than by nodes. Merged nodes
show that shape with fewer nodes and shorter windows.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ptsp_solver._auto.levels.candidates import Neighbourhood, inherit_neighbourhood
from ptsp_solver._auto.levels.level import Level
from ptsp_solver._compiler.kernels import linked_kernel
from ptsp_solver._compiler.structs import Nodes, Values
from ptsp_solver._model.distances import MATRIX

_PARTNERS = 4
"""A node may merge with this many of its nearest candidates."""
_NOISE = 5.0
"""The cost of a merge is raised by a random factor up to this, so that builds differ."""
_SPREAD = 10.0
"""No merge costs more than this many medians. So dense clusters collapse first, and the lone nodes
that decide the length stay apart."""
_FEWEST_PAIRS, _MOST_PAIRS = 0.1, 0.46
"""The pairs that one step merges, for each node. With fewer, there would be too many levels."""


class Coarsening(NamedTuple):
    level: Level
    near: Neighbourhood
    group: Nodes
    """For each finer node, the node of this level that holds it."""

    def expand(self, tour: Nodes) -> Nodes:
        """The finer nodes, in the order of a tour through their groups."""
        position = np.empty_like(tour)
        position[tour] = np.arange(len(tour))
        return np.argsort(position[self.group], kind="stable").astype(np.int32)


def coarsen(level: Level, near: Neighbourhood, rng: np.random.Generator) -> Coarsening:
    """A random level with a half to nine tenths of the nodes."""
    p, partner = level.p, _partners(level, near, rng)
    first = np.flatnonzero(partner >= np.arange(level.n)).astype(np.int32)
    second = partner[first]
    members = np.column_stack([first, second])
    group = np.empty(level.n, np.int32)
    group[first] = group[second] = np.arange(len(first))
    added = np.where(first == second, np.float32(0), p[second])
    share = p[first] / (p[first] + added)
    points = share[:, None] * level.points[first] + (1 - share[:, None]) * level.points[second]
    matrix = np.empty((len(first),) * 2 if level.norm == MATRIX else (0, 0), np.float32)
    _blend(level.mergeable, members, share, matrix)
    merged = np.minimum(p[first] + added * (1 - p[first]), 1)
    coarse = replace(level, p=merged, points=points, matrix=matrix, offset=0.0, ordinary=None)
    return Coarsening(coarse, inherit_neighbourhood(coarse, near, members, group), group)


def _partners(level: Level, near: Neighbourhood, rng: np.random.Generator) -> Nodes:
    """For each node the one that it merges with, or else itself."""
    p, nodes = level.p, near.successors.nodes[:, :_PARTNERS]
    # Ward's criterion, with noise: prefer the merges that move little weight a short way.
    lengths = near.successors.distances[:, :_PARTNERS]
    if level.ordinary is not None:
        lengths = np.take_along_axis(level.mergeable, nodes, axis=1)
    cost = lengths**2 / (1 / p[:, None] + 1 / p[nodes])
    cost *= rng.uniform(1, _NOISE, cost.shape)
    cheap = np.flatnonzero(cost <= _SPREAD * np.partition(cost[:, 0], level.n // 2)[level.n // 2])
    order = cheap[np.argsort(cost.ravel()[cheap])]
    partner = np.arange(level.n, dtype=np.int32)
    _match(order // _PARTNERS, nodes.ravel()[order], partner, int(_MOST_PAIRS * level.n))
    alone = np.flatnonzero(partner == np.arange(level.n))
    if len(alone) > (1 - 2 * _FEWEST_PAIRS) * level.n:
        # Most nodes have the same few neighbours, as around the hubs of a matrix.
        first, second = rng.permutation(alone)[: len(alone) // 2 * 2].reshape(2, -1)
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
def _blend(fine: Values, members: Nodes, share: Values, coarse: Values) -> None:
    """The mean distances between groups, weighted by their members' probabilities."""
    for a in range(len(coarse)):
        u, v, w = members[a, 0], members[a, 1], share[a]
        for b in range(len(coarse)):
            first = fine[v, members[b, 0]] + w * (fine[u, members[b, 0]] - fine[v, members[b, 0]])
            second = fine[v, members[b, 1]] + w * (fine[u, members[b, 1]] - fine[v, members[b, 1]])
            coarse[a, b] = second + share[b] * (first - second)
        coarse[a, a] = 0

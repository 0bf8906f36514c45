"""How a trial begins: it takes out strings of neighbours, or moves a block of nodes as one."""

import numpy as np

from ptsp_solver._carry.places import Places
from ptsp_solver._carry.ring import KEPT, OUT, Ring, insert, remove
from ptsp_solver._compiler.kernels import subroutine, typed_subroutine
from ptsp_solver._compiler.structs import Struct, laid_out
from ptsp_solver._model.arrays import Floats, Ints
from ptsp_solver._model.distance_kernels import distance
from ptsp_solver._model.distances import Distances

_SHORT_BLOCK, _DOUBLINGS = 8, 7
"""A block may have up to 8, 16, … or 512 nodes. The long ones seldom gain, and take long to try."""


@laid_out
class Trials(Struct):
    """The settings of the trials, and the state of the present one."""

    depot: int
    most_moved: int
    price: float
    temperature: float
    tolerance: float
    """The least gain that counts."""
    strings: int
    length: int
    """The most strings in a trial, and the most nodes in each. With 0, one node is placed again."""
    blocks: int
    """The percentage of trials that begin by moving a block."""
    random: int
    taken: Ints
    count: int
    """Of the nodes that are taken out."""
    origin: int
    """If one node is out, the gap in which it would change nothing."""
    partners: Ints
    partner_count: int
    """Moved nodes that a trial may send home, to make room for its own moves."""
    accepted: int
    promise: Floats
    """For each node, the greatest gain for a moved node that a trial from it has found."""


@subroutine
def ruin(ring: Ring, places: Places, trials: Trials, d: Distances, seed: int) -> float:
    """Take out a string at the seed, and at some of its neighbours."""
    delta, strings, longest = 0.0, 1 + draw(trials, trials.strings), draw(trials, trials.length)
    skipped = draw(trials, 3)
    for k in range(-1, places.width):
        v = seed if k < 0 else places.neighbours[seed * places.width + k]
        if strings == 0 or ring.state[v] == OUT or (k >= 0 and draw(trials, 4) < skipped):
            continue
        length, count = 1 + draw(trials, 1 + longest), trials.count
        for _ in range(draw(trials, length)):
            v = ring.before[v]
        for _ in range(length):
            if _is_loose(ring, trials, v, ring.counts[KEPT]):
                delta += remove(ring, d, v)
                trials.taken[trials.count], trials.count = v, trials.count + 1
            v = ring.after[v]
        strings -= trials.count > count or k < 0
    return delta


@subroutine
def move_block(
    ring: Ring, places: Places, trials: Trials, d: Distances, v: int
) -> tuple[float, int]:
    """Bring v beside a neighbour, with the nodes on one side of it, by Or-opt or by 2-opt.

    The block is the best by plain length. Gives the change, or infinity, and a node at a new seam.
    """
    u = places.neighbours[v * places.width + draw(trials, places.width)]
    is_forward, follows = draw(trials, 2) == 0, draw(trials, 2) == 0
    onward, back = (ring.after, ring.before) if is_forward else (ring.before, ring.after)
    w, last, kept = ring.after[u] if follows else ring.before[u], v, 0
    if ring.state[u] == OUT or u == v or w == v:
        return np.inf, v
    outside, length, best = back[v], 0, np.inf
    fixed = distance(d, u, v) - distance(d, u, w) - distance(d, outside, v)
    for k in range(_SHORT_BLOCK << draw(trials, _DOUBLINGS)):
        if last == u or not _is_loose(ring, trials, last, ring.counts[KEPT] - kept):
            break
        kept += ring.state[last] == KEPT
        if kept > trials.most_moved:
            break
        # If the block reaches the gap itself, it is reversed where it stands.
        beyond = onward[last]
        change = distance(d, u, v) + distance(d, outside, last) - distance(d, outside, v)
        change -= distance(d, last, u)
        if last != w:
            change = fixed + distance(d, last, w) + distance(d, outside, beyond)
            change -= distance(d, last, beyond)
        trials.taken[k], score = last, change * ring.p[v] + trials.price * kept
        if score < best and k:
            length, best = k + 1, score
        last = beyond
        ring.work += 6
    if best > ring.p[v] * distance(d, outside, v):
        return np.inf, v
    delta = 0.0
    for k in range(length):
        delta += remove(ring, d, trials.taken[k])
    gap = u if follows else ring.before[u]
    for k in range(length):
        node = trials.taken[k if follows else length - 1 - k]
        delta += insert(ring, d, node, gap)
        gap = node
    side = draw(trials, 3)
    return delta, v if side == 0 else outside if side == 1 else trials.taken[length - 1]


@typed_subroutine(inline=True)
def _is_loose(ring: Ring, trials: Trials, v: int, kept: int) -> bool:
    """Whether v may be taken out, while there are so many kept nodes."""
    if ring.state[v] == KEPT:
        return trials.most_moved > 0 and kept > 1 and v != trials.depot
    return bool(ring.state[v] != OUT)


@typed_subroutine(inline=True)
def draw(trials: Trials, bound: int) -> int:
    """A random integer below `bound`, or 0, from the high bits of Knuth's 64-bit generator."""
    state = np.uint64(trials.random) * np.uint64(6364136223846793005)
    trials.random = int(np.int64(state + np.uint64(1442695040888963407)))
    return (((trials.random >> 32) & 0xFFFFFFFF) * bound) >> 32

"""One step of the search: take some nodes out, put them back, and keep the result or undo it.

A trial is judged by its change in expected length, plus a price for each node that it moves.
"""

import math

import numpy as np

from ptsp_solver._carry.places import Places, best_gap
from ptsp_solver._carry.ring import MOVED, OUT, OVERHEAD, Ring, conclude, insert
from ptsp_solver._carry.ruins import Trials, draw, move_block, ruin
from ptsp_solver._compiler.kernels import linked_kernel, subroutine
from ptsp_solver._model.arrays import Ints
from ptsp_solver._model.distances import NO_NODE, Distances

_MARKUPS = (0.0, 0.0, 0.5, 0.5, 1.0, 1.0, 1.0, 1e30)


@linked_kernel
def run_trials(
    ring: Ring, places: Places, trials: Trials, d: Distances, seeds: Ints, work: int
) -> int:
    """Make a trial around each seed, until `ring.work` reaches `work`. Gives their number.

    A seed that is out is inserted.
    """
    for k in range(len(seeds)):
        if ring.work >= work:
            return k
        conclude(ring, _trial(ring, places, trials, d, seeds[k]))
    return len(seeds)


@subroutine
def _trial(ring: Ring, places: Places, trials: Trials, d: Distances, seed: int) -> bool:
    moved, delta, price = ring.counts[MOVED], 0.0, trials.price
    allowed = -trials.temperature * math.log((1 + draw(trials, 1 << 24)) / (1 << 24))
    allowed -= trials.tolerance
    ring.work += 2 * OVERHEAD
    trials.count, trials.origin = 0, NO_NODE
    if ring.state[seed] == OUT:
        trials.taken[0], trials.count = seed, 1
        return _recreate(ring, places, trials, d, 0.0, np.inf) < np.inf
    if draw(trials, 100) < trials.blocks:
        delta, seed = move_block(ring, places, trials, d, seed)
        if delta == np.inf:
            return False
    is_alone = delta == 0 and ring.state[seed] != MOVED
    delta += ruin(ring, places, trials, d, seed)
    if is_alone and trials.count == 1 and ring.state[seed] == OUT:
        trials.origin = ring.before[seed]
    # A group that gains only together needs a first member that moves at a discount. And to undo
    # such a move, the first member has to go home at any cost.
    asked = price * _MARKUPS[draw(trials, len(_MARKUPS))] if trials.count > 1 else price
    delta += _recreate(ring, places, trials, d, asked, allowed - delta + price * moved)
    more = ring.counts[MOVED] - moved
    if more > 0:
        trials.promise[seed] = max(trials.promise[seed], -delta / more)
    # A gain that takes too many moves may be worth more than some that were made elsewhere.
    for _ in range(more + 1 if trials.partner_count else 0):
        if ring.counts[MOVED] <= trials.most_moved or delta > allowed:
            break
        partner = trials.partners[draw(trials, trials.partner_count)]
        trials.count, trials.origin = 0, NO_NODE
        delta += ruin(ring, places, trials, d, partner)
        delta += _recreate(ring, places, trials, d, np.inf, np.inf)
    fits = ring.counts[MOVED] <= max(moved, trials.most_moved)
    keep = fits and delta + price * (ring.counts[MOVED] - moved) < allowed
    trials.accepted += keep
    return bool(keep)


@subroutine
def _recreate(
    ring: Ring, places: Places, trials: Trials, d: Distances, price: float, most: float
) -> float:
    """Put the taken nodes back in a random order, each in its best gap, and give what they add.

    More nodes hardly ever make a tour shorter. So once that and the price of all moved nodes
    exceed `most`, the answer is infinity, which spares most trials their last insertions.
    """
    added, is_strict = 0.0, draw(trials, 2) == 0
    for k in range(trials.count):
        other = k + draw(trials, trials.count - k)
        v, trials.taken[other] = trials.taken[other], trials.taken[k]
        is_full = is_strict and ring.counts[MOVED] >= trials.most_moved
        gap, cost = best_gap(ring, places, d, v, np.inf if is_full else price)
        if gap == trials.origin or added + cost + trials.price * ring.counts[MOVED] > most:
            return np.inf
        added += insert(ring, d, v, gap)
    return added

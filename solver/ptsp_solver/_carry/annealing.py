"""Improving a carried tour: annealing with a price on moved nodes, and an exact descent."""

import numpy as np

from ptsp_solver._carry.ring import MOVED
from ptsp_solver._carry.workspace import ITERATION, TOLERANCE, Result, Workspace
from ptsp_solver._model.arrays import Ints

ROUGH, EXACT = 1e-4, 1e-13
"""The weights below which arcs are ignored, while searching and at the end."""
_HOT, _COLD, _FIRST_PRICE = 0.4, 0.015, 0.1
"""In units of a node's share of the expected length, times the mean p to the power of 1.5."""
_PRICE_RATE = 20
"""Over the whole annealing, the price could double or halve about this many times."""
_CLOSING = 0.7
"""From this share of the annealing on, the limit on moves is never exceeded."""
_SEEDS = 400
_MOST_SWEPT = 3e7
"""Every gap is tried if the nodes to place, times all nodes, are at most this many."""
_GROUP_TRIALS = 8


def anneal(space: Workspace, start: Result, max_moves: int, until: float) -> float:
    """Search until a share of the budget is spent, and give the price that a move was worth.

    Moves in different places hardly interact, so the best ones are those that would pay one common
    price for each moved node. That price rises while too many nodes are moved, and falls while too
    few are. In closing, it falls until the limit is used up, and a new move must displace old ones.
    """
    control, ring, trials = space.control, space.ring, space.trials
    unit: float = space.mean_p**1.5 * start.value / len(space.stops)
    worth = trials.price = _FIRST_PRICE * unit
    if control.should_stop():
        return worth
    _use_groups(space)
    trials.tolerance = TOLERANCE * start.value
    trials.most_moved = 2 * max_moves + 10 if max_moves else 0
    step = ITERATION * int(np.clip((control.iteration_limit or np.inf) / 200, 5, 50))
    due, began, progress = space.load(start, ROUGH), control.fraction() or 0.0, 0.0
    while (spent := control.fraction() or 0.0) < until and not control.should_stop():
        elapsed = (spent - began) / (until - began) - progress
        progress += elapsed
        if progress > _CLOSING and trials.most_moved > max_moves:
            space.evaluate_ring()
            trials.most_moved, due = max_moves, space.load(space.best, ROUGH)
        moved = np.flatnonzero(ring.state == MOVED)
        if trials.most_moved > max_moves:
            excess = max(0.5, (len(moved) + 1) / (max_moves + 1))
            worth = trials.price = trials.price * excess ** min(2.0, _PRICE_RATE * elapsed)
        else:
            trials.partners, trials.partner_count = moved, len(moved)
            trials.price *= 0.5 ** (_PRICE_RATE * elapsed)
        trials.price = max(trials.price, space.least_gain * space.best.value)
        trials.temperature = unit * _HOT * (_COLD / _HOT) ** progress
        space.run(_seeds(space, moved if max_moves else None), ring.work + step)
        if ring.work >= due:
            due = space.load(space.evaluate_ring(), ROUGH)
    trials.partner_count = 0
    space.evaluate_ring()
    return worth


def move_greedily(space: Workspace, start: Result, iterations: int) -> None:
    """Spend the moves on the single nodes that gain most, within so many iterations.

    This is what a budget too small for annealing still buys. A first pass lets every node move,
    only to learn what each gains, and a second makes the best of those moves.
    """
    ring, trials = space.ring, space.trials
    work = ring.work + iterations * ITERATION
    trials.temperature, trials.tolerance = 0.0, TOLERANCE * start.value
    trials.price = space.least_gain * start.value
    trials.strings = trials.length = trials.blocks = 0
    trials.most_moved, space.places.everywhere = len(space.stops), False
    trials.promise[:] = 0.0
    space.load(start, ROUGH)
    space.run(space.stops, (ring.work + work) // 2)
    if space.control.out_of_time():
        return
    best = np.argsort(-trials.promise, kind="stable")[: np.count_nonzero(trials.promise)]
    trials.most_moved = space.max_moves
    space.load(start, ROUGH)
    space.run(best, work)
    space.evaluate_ring()


def settle(space: Workspace, result: Result, cutoff: float, iterations: int) -> None:
    """Place each newcomer and moved node again while that gains, within so many iterations.

    A move that gains too little is taken back, whether it is of one node or of a few together.
    """
    ring, trials = space.ring, space.trials
    work = ring.work + iterations * ITERATION
    trials.temperature = 0.0
    trials.tolerance = result.value * max(TOLERANCE, cutoff / len(space.stops))
    trials.price = max(2 * trials.tolerance, space.least_gain * result.value)
    while ring.work < work and not space.control.out_of_time():
        seeds = np.append(result.moved, space.newcomers)
        trials.accepted, trials.most_moved = 0, len(result.moved)
        trials.strings = trials.length = trials.blocks = 0
        space.places.everywhere = len(seeds) * len(space.stops) <= _MOST_SWEPT
        space.load(result, cutoff)
        space.run(seeds, work)
        if not trials.accepted:
            _use_groups(space)
            space.run(np.repeat(result.moved, _GROUP_TRIALS), work)
        if not trials.accepted:
            return
        before, result = result, space.evaluate_ring()
        if result.value >= before.value and len(result.moved) >= len(before.moved):
            return  # Only the ignored arcs made it look like a gain.


def _use_groups(space: Workspace) -> None:
    """Where nodes are mostly absent, one gains little by another's move, and each costs more."""
    trials, p = space.trials, space.mean_p
    trials.strings, trials.length = max(2, round(3 * p**0.5)), max(1, round(6 * p))
    trials.blocks, space.places.everywhere = max(5, round(30 * p**0.5)), False


def _seeds(space: Workspace, moved: Ints | None) -> Ints:
    """Nodes to make trials around: any, but above all those where something has been gained."""
    rng, promise, pools = space.control.rng, space.trials.promise, [space.newcomers]
    if moved is not None:
        count = min(len(promise) - 1, 4 * space.max_moves + 20)
        best = np.argpartition(-promise, count)[:count]
        pools += [space.stops, space.stops, moved, best[promise[best] > 0]]
    return rng.permutation(np.hstack([rng.choice(pool, _SEEDS) for pool in pools if len(pool)]))

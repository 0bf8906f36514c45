"""The changes that the search works with, against the definition of expected length."""

import numpy as np
import pytest

import truth
from ptsp_solver import Control, Problem, moved_nodes
from ptsp_solver._carry.differences import _cycles, _exchanged, _links
from ptsp_solver._carry.ring import MOVED, load, tour_of
from ptsp_solver._carry.trials import run_trials
from ptsp_solver._carry.workspace import Workspace


def random_space(seed, n=12):
    rng = np.random.default_rng(seed)
    p = [rng.uniform(0.02, 0.3, n), rng.choice([0, 0.4, 1], n), 1.0][seed % 3]
    problem = Problem(matrix=rng.uniform(1, 9, (n, n)), p=p, depot=0 if seed % 2 else None)
    space = Workspace(problem, Control(problem), np.append(0, 1 + rng.permutation(7)), 4)
    space.load(space.best, 0.0)
    return space


def trial(space, seed):
    arguments = space.ring, space.places, space.trials, space.problem.distances
    run_trials(*arguments, np.array([seed]), 2**62)
    return tour_of(space.ring)


def value(space, tour):
    return truth.expected_length(space.problem.distances.matrix, space.problem.p, list(tour))


@pytest.mark.parametrize("seed", range(6))
def test_a_newcomer_goes_to_the_best_of_all_gaps(seed):
    space = random_space(seed)
    space.places.everywhere, space.trials.tolerance = True, 1e-12
    for v in space.newcomers:
        tour = trial(space, v)
        rest = tour[tour != v]
        least = min(value(space, np.insert(rest, k, v)) for k in range(len(rest)))
        assert value(space, tour) == pytest.approx(least, rel=1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_crossing_costs_and_the_limit_hold_through_many_trials(seed):
    space = random_space(seed)
    ring, trials, problem = space.ring, space.trials, space.problem
    trials.strings, trials.length, trials.blocks, trials.most_moved = 2, 3, 50, 4
    tour = space.best.stops
    for k in range(120):
        trials.temperature, before = 5.0 if k % 4 else 0.0, value(space, tour)
        tour = trial(space, k % problem.n)
        assert sorted(tour) == list(range(problem.n))
        assert trials.temperature or value(space, tour) <= before + 1e-12
        moved = moved_nodes(space.order, tour, cyclic=problem.depot is None)
        assert len(moved) <= ring.counts[MOVED] <= 4
    assert trials.accepted > 20
    updated = ring.crossing.copy()
    load(ring, problem.distances, tour, moved)
    assert updated == pytest.approx(ring.crossing, abs=1e-10)


def test_the_alternating_cycles_of_two_tours_turn_one_into_the_other():
    rng = np.random.default_rng(0)
    for n in range(4, 40):
        ours, theirs = (_links(rng.permutation(n), n) for _ in range(2))
        tour = _exchanged(ours, tuple(_cycles(ours, theirs, rng)), 0)
        assert list(map(set, _links(tour, n))) == list(map(set, theirs))

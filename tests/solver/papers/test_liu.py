from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ptsp_solver import Problem, SolverError, liu_problem, objective, solve
from ptsp_solver._model.control import Control
from ptsp_solver._papers.liu import genetic
from ptsp_solver._papers.liu.crossover import edge_recombination
from ptsp_solver._papers.liu.generators import Generators, generate
from ptsp_solver._papers.liu.local_search import local_search
from ptsp_solver._papers.liu.selection import parents


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def rank(matrix, tour, anchor, place, placed):
    """Where the node at `place` stands among the unplaced ones, by distance from `anchor`."""
    unplaced = np.delete(tour, placed)
    return int((matrix[tour[anchor], unplaced] < matrix[tour[anchor], tour[place]]).sum())


def test_nn1_grows_inwards_from_the_depot(random_problem, rng):
    problem, ranks = random_problem(np.ones(21), True, 0), Counter()
    matrix = problem.distances.matrix
    for _ in range(100):
        tour, placed = generate(problem, "nn1", rng), [0, 1, 20]
        assert set(tour[placed]) == set(np.argsort(matrix[0])[:3])
        for k in range(2, 11):
            for anchor, place in ((k - 1, k), (22 - k, 21 - k)):
                ranks[rank(matrix, tour, anchor, place, placed)] += 1
                placed.append(place)
    assert set(ranks) == {0, 1}
    assert ranks[1] / ranks.total() == pytest.approx(0.1, abs=0.02)


def test_nn2_grows_outwards_from_the_farthest_node(random_problem, rng):
    problem, centres = random_problem(np.ones(21), True, 0), set()
    matrix = problem.distances.matrix
    for _ in range(100):
        tour = generate(problem, "nn2", rng)
        c = tour.tolist().index(matrix[0].argmax())
        centres.add(c)
        placed = [0, c]
        for anchor, place in ((c, c - 1), (c, c + 1), (c - 1, c - 2), (c + 1, c + 2)):
            assert rank(matrix, tour, anchor, place, placed) <= 1
            placed.append(place)
    assert centres == set(range(6, 15))


def test_generators_take_turns_or_follow_their_credit(rng):
    fixed, adaptive = Generators("ran+nn2"), Generators("adaptive")
    assert [fixed.choose(rng) for _ in range(3)] == ["ran", "nn2", "ran"]
    adaptive.reward(np.array([0.0, 7.0, 0.0]))
    assert np.mean([adaptive.choose(rng) == "nn1" for _ in range(1000)]) == pytest.approx(
        0.8, abs=0.04
    )


def test_the_papers_crossover_example(rng):
    mother, father = np.array([0, 4, 3, 1, 2]), np.arange(5)
    children = {tuple(edge_recombination(mother, father, rng.random(5), False)) for _ in range(30)}
    assert children == {(0, 4, 3, 1, 2), (0, 4, 3, 2, 1)}


@given(st.integers(1, 30), st.booleans(), st.integers(0, 999))
def test_a_child_leaves_its_parents_edges_only_at_a_dead_end(n, directed, seed):
    rng = np.random.default_rng(seed)
    mother, father = rng.permutation(n), rng.permutation(n)
    edges = {(t[i - 1], t[i]) for t in (mother, father) for i in range(n)}
    edges |= set() if directed else {(b, a) for a, b in edges}
    child = edge_recombination(mother, father, rng.random(n), directed)
    assert sorted(child) == list(range(n))
    for i in range(1, n):
        onward = {b for b in child[i:] if (child[i - 1], b) in edges}
        assert not onward or child[i] in onward


@pytest.mark.parametrize(("selection", "share"), [("proportionate", 0.75), ("tournament", 0.9375)])
def test_selection_favours_the_shorter_tour(selection, share, rng):
    chosen = parents(np.array([3.0, 1.0]), 5000, selection, rng)
    assert chosen.mean() == pytest.approx(share, abs=0.015)


def test_the_depth_screen_changes_no_result():
    problem = liu_problem(30)
    tours = {depth: np.arange(31) for depth in (0, 5, 31)}
    for depth, tour in tours.items():
        value = local_search(problem, Control(problem), tour, 300, depth)
        assert value == pytest.approx(objective(problem, tour))
        assert value < objective(problem, np.arange(31))
        assert np.array_equal(tour, tours[0])


def test_a_stalled_population_restarts_and_its_best_is_searched_harder(monkeypatch):
    tries = []

    def recording(problem, control, tour, count, depth):
        tries.append(count)
        return local_search(problem, control, tour, count, depth)

    monkeypatch.setattr(genetic, "local_search", recording)
    solve(Problem(np.zeros((6, 2))), "genetic", iterations=2)
    # Ten to begin with. Then each generation has eight children, and eight new tours.
    assert tries == [30] * (10 + 2 * 16) + [300]


def test_the_default_run_has_2n_generations_and_ends_near_the_optimum():
    problem = liu_problem(30, 0.5)
    outcome = solve(problem, "genetic")
    assert outcome.iterations == 62
    assert outcome.objective < 1.01 * solve(problem, "vns").objective


def test_the_elite_must_leave_room():
    with pytest.raises(SolverError, match="below the population"):
        solve(liu_problem(5), "genetic", {"elite": 10})

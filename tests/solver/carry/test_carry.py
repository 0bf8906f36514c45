"""`carry`, against brute force and by its promises."""

import itertools
import threading

import numpy as np
import pytest

import truth
from ptsp_solver import Problem, SolverError, carry, expected_length, moved_nodes, solve
from ptsp_solver._carry import search

ENDINGS = {
    "ring": {},
    "depot": {"depot": 2},
    "end": {"depot": 2, "end": 4},
    "open": {"depot": 2, "open": True},
}


def random_case(seed, n, ending, ordered):
    """A problem, the distances between its places, and an order without the depot or the end."""
    rng = np.random.default_rng(seed)
    p = [rng.uniform(0.05, 0.6, n), rng.choice([0, 0.5, 1], n), 1.0][seed % 3]
    if seed % 2:
        matrix = rng.uniform(1, 9, (n, n))
        problem = Problem(matrix=matrix, p=p, **ENDINGS[ending])
    else:
        points = rng.random((n, 2))
        matrix = truth.distance_matrix("euclidean", points)
        problem = Problem(points, p=p, **ENDINGS[ending])
    customers = [v for v in rng.permutation(n).tolist() if v not in (problem.depot, problem.end)]
    return problem, matrix, customers[:ordered]


def true_value(problem, matrix, tour):
    if problem.round_trip:
        return truth.expected_length(matrix, problem.p, tour)
    return truth.route_length(matrix, problem.p, tour, problem.end)


def moves(problem, order, tour):
    return moved_nodes(order, tour, cyclic=problem.depot is None)


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("seed", range(6))
def test_it_finds_the_best_tour_within_the_limit_in_the_fewest_moves(seed, ending, monkeypatch):
    problem, matrix, order = random_case(seed, 7, ending, ordered=5 - (ending == "end"))
    first, last = problem.depot or 0, [] if problem.end is None else [problem.end]
    others = set(range(7)) - {first, *last}
    tours = [[first, *middle, *last] for middle in itertools.permutations(others)]
    known = [(true_value(problem, matrix, t), len(moves(problem, order, t))) for t in tours]
    # Tiny instances are enumerated, but the search for larger ones must get them right too.
    for enumerated, limit in itertools.product((True, False), (0, 1, 2, 9)):
        monkeypatch.setattr(search, "MAX_STOPS", 9 if enumerated else 0)
        monkeypatch.setattr(search, "_LOOSE", np.inf)
        outcome = carry(problem, order, max_moves=limit, iterations=100)
        least = min(value for value, count in known if count <= limit)
        fewest = min(count for value, count in known if value <= least + 1e-11)
        assert outcome.objective == pytest.approx(least, rel=1e-11)
        assert true_value(problem, matrix, outcome.tour.tolist()) == pytest.approx(least, rel=1e-11)
        assert len(moves(problem, order, outcome.tour)) == fewest
        assert (outcome.optimal, outcome.parameters) == (enumerated, {"max_moves": limit})


@pytest.mark.parametrize(("seed", "ending"), list(enumerate([*ENDINGS, *reversed(ENDINGS)])))
def test_no_newcomer_has_a_better_place_and_every_move_gains(seed, ending):
    problem, _, order = random_case(seed, 40, ending, ordered=34 if seed < 4 else 20)
    outcome = carry(problem, order, max_moves=3, iterations=300)
    tour, moved = outcome.tour, moves(problem, order, outcome.tour)
    assert 0 < len(moved) <= 3
    assert outcome.objective == pytest.approx(expected_length(problem, tour), rel=1e-12)
    for v in set(range(40)) - set(order) - {problem.depot, problem.end} | set(moved):
        for k in range(1, 40):
            other = problem.checked_tour(np.insert(tour[tour != v], k, v))
            gain = 1 - expected_length(problem, other) / outcome.objective
            assert gain < (-1e-12 if len(moves(problem, order, other)) < len(moved) else 1e-9)


def circle(n, **options):
    angles = np.arange(n) * 2 * np.pi / n
    return Problem(np.column_stack([np.cos(angles), np.sin(angles)]), **options)


@pytest.mark.parametrize("p", [0.3, 1.0])
def test_the_moves_go_where_they_gain_most(p):
    order = [v for v in range(100) if v != 10]
    order.insert(60, 10)
    order[19:25], order[80:82] = order[24:18:-1], order[81:79:-1]
    problem = circle(100, p=p, depot=0)
    assert moves(problem, order, carry(problem, order, max_moves=1).tour).tolist() == [10]
    assert carry(problem, order, max_moves=7).tour.tolist() == list(range(100))


@pytest.mark.parametrize("p", [0.3, 1.0])
def test_the_least_budget_buys_the_best_single_moves(p):
    order = list(range(300))
    for v, after in ((10, 13), (50, 200), (100, 104), (250, 150), (280, 283)):
        order.remove(v)
        order.insert(order.index(after) + 1, v)
    problem = circle(300, p=p, depot=0)
    tour = carry(problem, order, max_moves=2, iterations=1).tour
    assert sorted(moves(problem, order, tour)) == [50, 250]


@pytest.mark.parametrize(("chance", "moved"), [(1e-5, []), (1e-3, [10])])
def test_a_move_is_not_spent_on_a_negligible_gain(chance, moved):
    order = [*range(10), *range(11, 25), 10, *range(25, 40)]
    problem = circle(40, p=np.where(np.arange(40) == 10, chance, 0.5), depot=0)
    gain = 1 - expected_length(problem, range(40)) / expected_length(problem, order)
    assert gain > (1e-4 if moved else 1e-6)
    assert moves(problem, order, carry(problem, order, max_moves=3).tour).tolist() == moved


@pytest.mark.parametrize("limit", [5, 1000])
def test_a_best_tour_stays_as_it_is_among_equally_good_ones(limit):
    rows = [[(x, y) for x in range(1, 6)][:: -1 if y % 2 else 1] for y in range(6)]
    snake = [*itertools.chain(*rows), *((0, y) for y in range(5, -1, -1))]
    problem = Problem(np.repeat(snake, 2, axis=0), depot=0)
    outcome = carry(problem, range(72), max_moves=limit, iterations=300)
    assert outcome.tour.tolist() == list(range(72))


@pytest.mark.parametrize("order", [[], [7, 3], [3, 7]])
def test_with_next_to_no_order_it_is_as_good_as_a_solve(order):
    problem = Problem(np.random.default_rng(0).random((150, 2)), p=0.6, depot=0)
    outcome = carry(problem, order, iterations=600)
    assert not len(moves(problem, order, outcome.tour))
    assert outcome.objective < 1.003 * solve(problem, iterations=600).objective


def test_the_order_may_hold_the_depot_and_the_end_and_the_result_repeats():
    problem, _, order = random_case(0, 60, "end", ordered=54)
    first = carry(problem, order, max_moves=4)
    again = carry(problem, [*order[9:], 4, 2, *order[:9]], max_moves=4)
    assert (first.algorithm, first.tour[0], first.tour[-1]) == ("carry", 2, 4)
    assert (first.tour.tolist(), first.iterations) == (again.tour.tolist(), again.iterations)


def test_it_avoids_a_forbidden_arc_and_still_sees_short_ones():
    matrix = circle(30).distance_matrix()
    matrix[4, 5] = 1e30
    outcome = carry(Problem(matrix=matrix, depot=0), np.delete(range(30), [5, 20]), iterations=50)
    assert outcome.objective < 7
    assert outcome.tour[20] == 20


@pytest.mark.parametrize("p", [0.0, 1.0])
@pytest.mark.parametrize("n", [1, 2, 30])
def test_nothing_moves_where_every_tour_costs_nothing(n, p):
    problem = Problem(np.random.default_rng(0).random((n, 2)) * (1 - p), p=p)
    outcome = carry(problem, range(n - 1), max_moves=3, iterations=50)
    assert (outcome.objective, len(moves(problem, range(n - 1), outcome.tour))) == (0, 0)


def test_a_stop_leaves_a_valid_tour():
    problem, _, order = random_case(0, 500, "depot", ordered=450)
    stop = threading.Event()

    def stop_once_searching(progress):
        if progress.iterations > 100:
            stop.set()

    outcome = carry(
        problem, order, max_moves=5, iterations=10**9, stop=stop, on_progress=stop_once_searching
    )
    assert outcome.interrupted
    assert len(moves(problem, order, outcome.tour)) <= 5
    assert outcome.objective == pytest.approx(expected_length(problem, outcome.tour))


def test_bad_input_is_refused():
    with pytest.raises(SolverError, match="nodes 0 to 11, not 12"):
        carry(circle(12), [12])
    with pytest.raises(SolverError, match="max_moves must be a whole number of at least 0"):
        carry(circle(12), [], max_moves=-1)
    with pytest.raises(SolverError, match="belongs to the PTSP"):
        carry(circle(3, profits=np.ones((3, 3))), [])

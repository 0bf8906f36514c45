"""Huge entries for "no road", and far points. Tours are compared in two parts, which is exact."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import truth
from ptsp_solver import Algorithm, Problem, objective, solve
from ptsp_solver._model.huge_distances import FLOAT64_RATIO, shrink
from ptsp_solver._registry import _REGISTRY
from ptsp_sql._formats import read_instance

N = 60
ANGLES = np.random.default_rng(0).uniform(0, 2 * np.pi, N)
RING = 1000 * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
POINTS = np.random.default_rng(1).uniform(0, 2000, (N, 2))
MIXED = np.random.default_rng(2).uniform(0.05, 1, N)


def table(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def weights(p, tour):
    """The probability with which each arc is driven, by node."""
    p, result = np.broadcast_to(p, len(tour)), np.zeros((len(tour),) * 2)
    left = p[tour].astype(float)
    for r in range(1, len(tour)):
        ahead = np.roll(tour, -r)
        result[tour, ahead] = left * p[ahead]
        left = left * (1 - p[ahead])
    return result


def cut(kind, n=N):
    some, one = np.arange(n) < 3, np.arange(n) == 1
    mask = {
        "node": one[:, None] | one,
        "nodes": some[:, None] | some,
        "no way in": np.tile(one, (n, 1)),
        "no ways out": np.tile(some, (n, 1)).T,
        "island": some[:, None] != some,
        "one-way island": some[:, None] & ~some,
        "pair": (one[:, None] & np.roll(one, 1)) | (np.roll(one, 1)[:, None] & one),
        "arcs": np.random.default_rng(0).random((n, n)) < 0.2,
    }[kind]
    return mask & ~np.eye(n, dtype=bool)


GROUPS = ["node", "nodes", "no way in", "no ways out", "island", "one-way island"]


@pytest.mark.parametrize("p", [1.0, 0.5, MIXED], ids=["1", "0.5", "mixed"])
@pytest.mark.parametrize("kind", GROUPS)
def test_the_size_of_the_mark_does_not_matter(kind, p):
    """At 8000 the mark is avoided already, and is no huge distance yet."""
    huge, matrix, parts = cut(kind), table(POINTS), []
    for mark in (8000, 99999, 2147483647, 1e30):
        problem = Problem(matrix=np.where(huge, mark, matrix), p=p, depot=9)
        outcome = solve(problem, iterations=250)
        driven = weights(problem.p, outcome.tour)
        parts.append((driven[huge].sum(), (driven * matrix)[~huge].sum()))
        assert outcome.objective == pytest.approx(mark * parts[-1][0] + parts[-1][1], rel=1e-12)
        values = [point.objective for point in outcome.trace]
        assert values == sorted(set(values), reverse=True)
        assert values[-1] == pytest.approx(outcome.objective, rel=1e-12)
        assert parts[-1][0] <= parts[0][0] * (1 + 1e-9)
        assert parts[-1][1] <= parts[0][1] * 1.005


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("share", [0.02, 0.5, 0.9])
@pytest.mark.parametrize("mark", [99999, 1e30])
def test_forbidden_arcs_off_the_best_tour_leave_it_the_best(mark, share, symmetric):
    huge, best = np.random.default_rng(0).random((N, N)) < share, np.argsort(ANGLES)
    huge[best, np.roll(best, -1)] = False
    if symmetric:
        huge[np.roll(best, -1), best] = False
        huge = np.triu(huge) | np.triu(huge).T
    problem = Problem(matrix=np.where(huge, mark, table(RING)))
    assert solve(problem, iterations=400).objective == pytest.approx(objective(problem, best))


def test_one_way_links_are_not_traded_for_shorter_arcs():
    """Only the order 0, 1, 2 … gets by with one forbidden arc, and it zigzags."""
    side = np.arange(9) % 2
    matrix = np.where(np.tri(9, k=-1), 1e9, 1 + 10 * (side[:, None] != side))
    assert solve(shrink(Problem(matrix=matrix), 4).problem).tour.tolist() == list(range(9))


def test_the_ends_of_a_forbidden_arc_are_kept_as_far_apart_as_pays():
    matrix = np.where(cut("pair"), 1e30, table(POINTS))
    tour = solve(Problem(matrix=matrix, p=0.5), iterations=600).tour.tolist()
    assert abs(tour.index(1) - tour.index(2)) == N // 2


def test_a_huge_arc_counts_in_the_objective_at_any_weight():
    matrix = np.ones((80, 80))
    matrix[0, 79] = 1e30
    exact = (weights(0.5, np.arange(80)) * matrix).sum()
    assert exact > 1e5
    assert objective(Problem(matrix=matrix, p=0.5), range(80)) == pytest.approx(exact, rel=1e-12)


def test_forbidden_arcs_of_a_node_that_is_never_present_change_nothing():
    huge, p = cut("arcs") & cut("nodes"), np.where(np.arange(N) < 3, 0, 0.5)
    problem = Problem(matrix=np.where(huge, 1e30, table(RING)), p=p)
    best = objective(problem, np.argsort(ANGLES))
    assert solve(problem, iterations=200).objective == pytest.approx(best)


@pytest.mark.parametrize("p", [[1] * 6, [0.5] * 6, [1, 0.25, 0.75, 0.5, 0.125, 0.875]])
@pytest.mark.parametrize("kind", [*GROUPS, "pair", "arcs"])
def test_enumeration_equals_brute_force_in_fractions(kind, p):
    """These probabilities and whole distances make each part exact in floats."""
    huge, matrix = cut(kind, 6), np.random.default_rng(0).integers(50, 100, (6, 6))

    def value(tour, mark):
        driven = weights(p, np.array(tour))
        return int(mark) * Fraction(driven[huge].sum()) + Fraction((driven * matrix)[~huge].sum())

    for mark in (99999, 1e30):
        outcome = solve(Problem(matrix=np.where(huge, mark, matrix), p=p))
        tours = ((0, *rest) for rest in itertools.permutations(range(1, 6)))
        assert outcome.optimal
        assert value(outcome.tour, mark) == min(value(tour, mark) for tour in tours)


@pytest.mark.parametrize("seed", range(20))
def test_enumeration_is_exact_with_two_marks(seed):
    rng, p = np.random.default_rng(seed), [0.5, 1, 0.25, 0.5, 0.25]
    matrix = np.where(cut("no way in", 5), 99999, rng.integers(50, 100, (5, 5)))
    matrix = np.where(rng.random((5, 5)) < 0.6, 1e30, matrix)

    def value(tour):
        driven = weights(p, np.array(tour))
        return sum(Fraction(w) * int(d) for w, d in zip(driven.flat, matrix.flat, strict=True))

    best = min(value((0, *rest)) for rest in itertools.permutations(range(1, 5)))
    assert value(solve(Problem(matrix=matrix, p=p)).tour) == best


@pytest.mark.parametrize("algorithm", ["vnd", "vns", "chain-exchange", "farthest-insertion"])
@pytest.mark.parametrize("kind", ["node", "island"])
def test_the_papers_methods_do_as_well_with_any_mark(kind, algorithm):
    huge, matrix, lengths = cut(kind, 30), table(POINTS[:30]), []
    for mark in (1e6, 1e30):
        tour = solve(Problem(matrix=np.where(huge, mark, matrix), p=0.5), algorithm).tour
        lengths.append((weights(0.5, tour) * matrix)[~huge].sum())
    assert lengths[1] <= 1.01 * lengths[0]


@pytest.mark.parametrize(("n", "algorithm"), [(10, "auto"), (24, "auto"), (24, "best")])
@pytest.mark.parametrize("kind", ["node", "island", "arcs"])
def test_hppit_does_as_well_with_any_mark(kind, n, algorithm):
    huge, matrix = cut(kind, n), table(POINTS[:n]).round()
    profits, values = np.random.default_rng(0).integers(0, 100, (n, n)), []
    for mark in (1e6, 1e30):
        problem = Problem(matrix=np.where(huge, mark, matrix), profits=profits)
        tour = solve(problem, algorithm, iterations=1000).tour
        values.append(objective(Problem(matrix=np.where(huge, 1e6, matrix), profits=profits), tour))
    assert values[1] == pytest.approx(values[0], abs=100)


@pytest.mark.parametrize("p", [1, 0.2])
@pytest.mark.parametrize(
    ("algorithm", "tabulated"), [("auto", 2000), ("auto", 0), ("vnd", 0)], ids=str
)
def test_a_far_point_leaves_the_others_in_order(algorithm, tabulated, p, monkeypatch):
    """On a short arc of a circle, with the far point beyond its chord, all points are convex."""
    monkeypatch.setattr("ptsp_solver._auto.levels.finest._MOST_TABULATED", tabulated)
    arc = 1000 * np.column_stack([np.cos(ANGLES / 3 - 1), np.sin(ANGLES / 3 - 1)])
    for far in (1e5, 1e9, 1e30):
        tour = solve(Problem([[-far, 0], *arc], p=p), algorithm, iterations=200).tour
        assert (tour[1:] - 1).tolist() in [np.argsort(ANGLES)[::s].tolist() for s in (1, -1)]


def test_a_place_at_zero_zero_leaves_the_tour_of_a_town():
    town = np.array([17.1, 48.1]) + POINTS / 1e5
    alone = Problem(town, metric="haversine", p=0.3)
    tour = solve(Problem([[0, 0], *town], metric="haversine", p=0.3), iterations=400).tour
    assert objective(alone, tour[1:] - 1) < 1.01 * solve(alone, iterations=400).objective


def test_ordinary_problems_are_left_alone():
    twins = np.repeat(POINTS, 2, axis=0) + np.random.default_rng(0).random((2 * N, 2)) / 1e6
    fiji = np.column_stack([np.where(POINTS[:, 0] < 99, -179.9, 179.9), POINTS[:, 1] / 2e4])
    for problem in (
        Problem(twins),
        Problem(matrix=table(twins)),
        Problem(matrix=table(POINTS) * 1e25),
        Problem(fiji, metric="haversine"),
    ):
        assert shrink(problem, 4) == shrink(problem, FLOAT64_RATIO) == (problem, None)


def test_an_algorithm_from_outside_gets_the_stated_distances(monkeypatch):
    seen = []
    monkeypatch.setattr(truth, "peek", lambda problem, _: seen.append(problem) or range(N), False)
    monkeypatch.setitem(_REGISTRY, ("ptsp", "peek"), Algorithm("peek", "truth:peek", "", ""))
    problem = Problem(matrix=np.where(cut("node"), 1e30, table(POINTS)))
    solve(problem, "peek")
    (given,) = seen
    assert np.array_equal(given.distance_matrix(), problem.distance_matrix())


def test_the_others_tour_of_a_real_file(shared):
    matrix = read_instance(shared / "cases/unreachable/matrix.csv").matrix
    tour = solve(Problem(matrix=matrix, p=0.5), iterations=600).tour
    driven = weights(0.5, tour[tour != 7] - (tour[tour != 7] > 7))
    assert (driven * np.delete(np.delete(matrix, 7, 0), 7, 1)).sum() < 13_746 * 1.002

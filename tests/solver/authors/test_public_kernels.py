"""The kernels for authors, against the definitions in plain Python."""

import itertools
import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import truth
from ptsp_solver import Problem, SolverError, kernels, objective, uniform_points

CHANCES = st.sampled_from([0.0, 1.0, 1e-9, 0.5]) | st.floats(0.01, 1)


def reversed_(tour, i, j):
    i, j = sorted((i, j))
    return [*tour[:i], *tour[i : j + 1][::-1], *tour[j + 1 :]]


def shifted(tour, i, j):
    rest = [*tour[:i], *tour[i + 1 :]]
    return [*rest[:j], tour[i], *rest[j:]]


MOVES = [
    (reversed_, kernels.two_p_opt, kernels.two_p_opt_delta, kernels.two_p_opt_deltas),
    (shifted, kernels.one_shift, kernels.one_shift_delta, kernels.one_shift_deltas),
]
each_move = pytest.mark.parametrize(("defined", "move", "delta", "deltas"), MOVES)


def made(shape, p, rng):
    if shape in {"symmetric", "asymmetric"}:
        matrix = rng.random((len(p), len(p)))
        matrix = matrix + matrix.T if shape == "symmetric" else matrix
        np.fill_diagonal(matrix, 0)
        return Problem(matrix=matrix, p=p), matrix
    points = 9 * rng.random((len(p), 2))
    return Problem(points, metric=shape, p=p), truth.distance_matrix(shape, points)


@each_move
@given(
    p=st.lists(CHANCES, min_size=1, max_size=6),
    same=st.booleans(),
    shape=st.sampled_from(["asymmetric", "symmetric", "euclidean", "man_2d"]),
    partial=st.booleans(),
    seed=st.integers(0, 99),
)
def test_every_move_against_all_days(defined, move, delta, deltas, p, same, shape, partial, seed):
    rng, p = np.random.default_rng(seed), [p[0]] * len(p) if same else p
    problem, matrix = made(shape, p, rng)
    packed, tour = kernels.pack(problem), rng.permutation(len(p))[int(partial) :]
    before, table = truth.enumerated_length(matrix, p, list(tour)), deltas(packed, tour)
    assert kernels.expected_length(packed, tour) == pytest.approx(before, rel=1e-12, abs=0)
    assert kernels.tour_length(packed, tour) == pytest.approx(truth.length(matrix, list(tour)))
    assert table.shape == (len(tour), len(tour))
    for i, j in itertools.product(range(len(tour)), repeat=2):
        assert kernels.distance(packed, i, j) == pytest.approx(matrix[i][j])
        move(after := tour.copy(), i, j)
        assert list(after) == defined(tour, i, j)
        change = truth.enumerated_length(matrix, p, list(after)) - before
        assert delta(packed, tour, i, j) == pytest.approx(change, abs=1e-12 * before)
        assert table[i, j] == pytest.approx(change, abs=1e-12)


@each_move
@pytest.mark.parametrize("shape", ["asymmetric", "euclidean"])
@pytest.mark.parametrize("p", [[0.02], [0.6], [1], [0], [0, 0.3, 0.9, 0.1] * 20 + [1]], ids=len)
def test_long_tours_against_full_evaluation(defined, move, delta, deltas, shape, p):
    rng = np.random.default_rng(1)
    problem = made(shape, np.resize(p, 150), rng)[0]
    packed, tour = kernels.pack(problem), rng.permutation(150)
    before, table = objective(problem, tour), deltas(packed, tour)
    for i, j in [(0, 149), (149, 0), (0, 148), (1, 149), *rng.integers(150, size=(25, 2))]:
        change = pytest.approx(objective(problem, defined(tour, i, j)) - before, abs=1e-10)
        assert (delta(packed, tour, i, j), table[i, j]) == (change, change)


@each_move
@pytest.mark.parametrize("p", [1, 0.9])
def test_marks_for_no_road_give_an_exact_delta_and_no_table(defined, move, delta, deltas, p):
    gaps = abs(np.arange(60)[:, None] - np.arange(60))
    matrix = np.random.default_rng(0).random((60, 60))
    matrix[np.minimum(gaps, 60 - gaps) > 25] = 1e30
    packed, tour = kernels.pack(Problem(matrix=matrix, p=p)), np.arange(60)
    before = truth.expected_length(matrix, [p] * 60, tour)
    for i, j in [(3, 5), (9, 4), (0, 30)]:
        after = truth.expected_length(matrix, [p] * 60, defined(tour, i, j))
        assert delta(packed, tour, i, j) == pytest.approx(after - before, abs=1e-12 * after)
    with pytest.raises(SolverError, match="single moves"):
        deltas(packed, tour)


@numba.njit
def descend(packed, tour):
    value = kernels.expected_length(packed, tour)
    for i in range(len(tour)):
        for j in range(len(tour)):
            change = kernels.two_p_opt_delta(packed, tour, i, j)
            if change < 0:
                kernels.two_p_opt(tour, i, j)
                value += change
            change = kernels.one_shift_delta(packed, tour, i, j)
            if change < 0:
                kernels.one_shift(tour, i, j)
                value += change
    tables = kernels.two_p_opt_deltas(packed, tour), kernels.one_shift_deltas(packed, tour)
    return value, tables, kernels.tour_length(packed, tour), kernels.distance(packed, 0, 1)


def test_a_users_compiled_code_calls_them_and_is_compiled_once():
    for shape in ("asymmetric", "euclidean"):
        rng, p = np.random.default_rng(3), np.linspace(0, 1, 12)
        (problem, matrix), tour = made(shape, p, rng), np.arange(12)
        value, tables, length, first = descend(kernels.pack(problem), tour)
        assert value == pytest.approx(truth.expected_length(matrix, p, tour))
        assert value < objective(problem, np.arange(12))
        assert (length, first) == pytest.approx((truth.length(matrix, list(tour)), matrix[0][1]))
        for table, defined in zip(tables, (reversed_, shifted), strict=True):
            assert value + table[2, 7] == pytest.approx(objective(problem, defined(tour, 2, 7)))
    assert len(descend.signatures) == 1
    with pytest.raises(SolverError, match="only the nodes"):
        descend(kernels.pack(problem), np.arange(1, 13))


PACKED = kernels.pack(Problem(uniform_points(5), p=0.5))


@pytest.mark.parametrize("pair", [(-1, 2), (2, 5), (10**15, 0), (0, -(10**15))])
def test_a_bad_index_is_refused(pair):
    tour = np.arange(5)
    calls = [(kernels.distance, PACKED)]
    for _, move, delta, _ in MOVES:
        calls += [(move, tour), (delta, PACKED, tour)]
    for function, *arguments in calls:
        with pytest.raises(SolverError, match="from 0 to n - 1"):
            function(*arguments, *pair)
    assert list(tour) == [0, 1, 2, 3, 4]


def test_a_fraction_is_no_index_and_a_population_no_tour():
    with pytest.raises(SolverError, match="one dimension"):
        kernels.two_p_opt(np.zeros((3, 2), np.int64), 0, 2)
    with pytest.raises(SolverError, match="whole numbers"):
        kernels.distance(PACKED, 0.5, 1)


@pytest.mark.parametrize("tour", [[1, 2, 3, 4, 5], [0, 1, -1], [0, 1, 2, 3, 4, 0], [0, 1, 2**60]])
def test_a_bad_tour_is_refused(tour):
    calls = [(kernels.expected_length,), (kernels.tour_length,)]
    for _, _, delta, deltas in MOVES:
        calls += [(delta, 0, 1), (deltas,)]
    for function, *positions in calls:
        with pytest.raises(SolverError, match="a tour must"):
            function(PACKED, np.array(tour), *positions)


def test_other_problems_are_refused():
    with pytest.raises(SolverError, match="HPPIT"):
        kernels.pack(Problem(profits=np.ones((3, 3))))
    with pytest.raises(SolverError, match="one probability for each node"):
        kernels.expected_length(PACKED._replace(p=np.ones(2)), np.arange(5))


def test_the_package_alone_does_not_import_numba():
    code = "import ptsp_solver, sys; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

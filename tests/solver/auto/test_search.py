import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import truth
from ptsp_solver import Metric, Problem, objective, solve
from ptsp_sql._formats import read_instance

probabilities = st.sampled_from([0.0, 1.0]) | st.floats(0.02, 0.98)


def scattered(n, seed=0, **options):
    return Problem(np.random.default_rng(seed).uniform(0, 80, (n, 2)), **options)


@given(st.lists(probabilities, min_size=1, max_size=7), st.integers(0, 999))
def test_a_tiny_instance_is_solved_exactly(p, seed):
    matrix = np.random.default_rng(seed).random((len(p), len(p)))
    outcome = solve(Problem(matrix=matrix, p=p))
    assert outcome.optimal
    assert outcome.objective == pytest.approx(truth.optimum(matrix, p), rel=1e-12)


@pytest.mark.parametrize("shape", ["one-way", "nearly symmetric", "symmetric"])
@settings(max_examples=30)
@given(st.lists(probabilities, min_size=4, max_size=10), st.integers(0, 999))
def test_the_search_alone_finds_the_optimum(shape, p, seed):
    matrix = np.random.default_rng(seed).random((len(p), len(p)))
    matrix += {"one-way": 0, "nearly symmetric": 0.9, "symmetric": 1}[shape] * matrix.T
    problem = Problem(matrix=matrix, p=p)
    found = solve(problem, "auto", {"exact": False}, iterations=200, seed=seed)
    assert not found.optimal
    assert found.objective == pytest.approx(solve(problem).objective, rel=1e-9)


@pytest.mark.parametrize("p", [0.03, 0.3, 1])
@pytest.mark.parametrize("form", ["plane", "globe", "matrix"])
def test_points_on_a_circle_are_visited_in_order(form, p):
    """The convex hull is optimal for every p, since every day's route is then optimal."""
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, 300)
    points = 50 * np.column_stack([np.cos(angles), np.sin(angles)])
    problem = {
        "plane": lambda: Problem(points, p=p),
        "globe": lambda: Problem(
            np.column_stack([np.degrees(angles), np.full(300, 30)]), metric="haversine", p=p
        ),
        "matrix": lambda: Problem(matrix=truth.distance_matrix("euclidean", points), p=p),
    }[form]()
    best = objective(problem, np.argsort(angles))
    assert solve(problem, iterations=500).objective == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("p", [0.1, 0.5, 1, np.random.default_rng(0).uniform(0.05, 1, 150)])
def test_the_known_optimum_of_a_road_network_without_loops(p):
    """A day drives each road of a tree twice if it has customers on both sides. No tour does less,
    and a depth-first order does no more. Nearest neighbours don't find that order."""
    rng, n = np.random.default_rng(0), 150
    beyond = np.eye(n, dtype=bool)  # By road, which is named after its far end, and by node.
    for node in range(1, n):
        beyond[:, node] |= beyond[:, rng.integers(max(0, node - 20), node)]
    lengths = rng.uniform(1, 100, n)
    matrix = np.einsum("r,rab->ab", lengths, beyond[:, :, None] != beyond[:, None])
    far, near = (1 - np.where(side, 1 - p, 1).prod(axis=1) for side in (beyond, ~beyond))
    optimum, problem = 2 * lengths @ (far * near), Problem(matrix=matrix, p=p)
    assert solve(problem, "nearest-neighbor").objective > 1.005 * optimum
    assert solve(problem, iterations=1000).objective == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize("metric", sorted(set(Metric) - {Metric.EXPLICIT, Metric.NONE}))
def test_a_metric_does_as_well_as_its_matrix(metric):
    points = np.random.default_rng(3).uniform(-85, 85, (60, 3)) * [1, 1, 0.3]
    matrix = truth.distance_matrix(metric, points)
    direct = solve(Problem(points, metric=metric, p=0.6), iterations=1500)
    tabled = solve(Problem(matrix=matrix, p=0.6), iterations=1500)
    assert direct.objective == pytest.approx(tabled.objective, rel=1e-3)


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("p", [0.04, 0.4])
def test_an_iteration_budget_repeats(threads, p, monkeypatch):
    problem = scattered(600, p=p)
    first = solve(problem, iterations=1200, seed=5, threads=threads)
    monkeypatch.setattr("ptsp_solver._auto.population.searcher._SLICE", 7777)
    again = solve(problem, iterations=1200, seed=5, threads=threads)
    other = solve(problem, iterations=1200, seed=6, threads=threads)
    assert first.tour.tolist() == again.tour.tolist() != other.tour.tolist()
    assert 900 < first.iterations <= 1200


@pytest.mark.parametrize("budget", [{"iterations": 1}, {"time_limit": 1e-4}])
def test_the_result_is_never_worse_than_the_start(budget):
    problem = scattered(400, p=0.3)
    good = solve(problem, iterations=3000)
    assert solve(problem, start=good.tour, **budget).objective <= good.objective


def test_the_warm_up_compiles_every_kernel_of_the_search():
    """And `compile_kernels` adds those of carrying. It skips the other algorithms here."""
    script = """
import numpy as np
from numba.core import event
import ptsp_solver, ptsp_sql
from ptsp_solver import Problem, carry, solve
from ptsp_solver._auto.search import _compile
problems = [Problem(np.random.default_rng(0).random((n, 2)), p=0.3) for n in (5, 300)]
_compile()
with event.install_recorder("numba:compiler_lock") as loads:
    solve(problems[1], iterations=500, threads=2)
print(len(loads.buffer))
ptsp_solver.algorithms = lambda **_: []
ptsp_sql.compile_kernels()
with event.install_recorder("numba:compiler_lock") as loads:
    for problem in problems:
        for moves in (0, 3):
            carry(problem, range(problem.n - 2), max_moves=moves, iterations=200)
print(len(loads.buffer))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "0\n0\n"


def test_the_trace_falls_to_the_exact_objective():
    problem = scattered(200, p=np.random.default_rng(1).random(200), depot=17)
    outcome = solve(problem, iterations=1000)
    values = [point.objective for point in outcome.trace]
    assert len(values) > 1
    assert values == sorted(set(values), reverse=True)
    assert outcome.tour[0] == 17
    matrix = truth.distance_matrix("euclidean", problem.coordinates)
    assert values[-1] == pytest.approx(truth.expected_length(matrix, problem.p, outcome.tour))


@pytest.mark.parametrize("threads", [1, 2])
def test_a_stop_request_ends_a_long_run_with_a_tour(threads):
    stop = threading.Event()

    def stop_once_there_is_a_tour(progress):
        if progress.objective is not None:
            stop.set()

    outcome = solve(
        scattered(500, p=0.2),
        time_limit=1e6,
        threads=threads,
        stop=stop,
        on_progress=stop_once_there_is_a_tour,
    )
    assert outcome.interrupted
    assert outcome.objective == outcome.trace[-1].objective


def test_a_run_with_no_time_still_gives_a_sensible_tour():
    problem, stop = scattered(3000, p=0.3), threading.Event()
    stop.set()
    assert solve(problem, stop=stop).objective < 1.15 * solve(problem, iterations=1).objective


def test_the_default_budget_is_recorded_and_bounded():
    stop = threading.Event()
    stop.set()
    limits = [solve(scattered(n), stop=stop).time_limit for n in (20, 5000)]
    assert 0 < limits[0] < limits[1] == 10


LINE = np.column_stack([np.random.default_rng(0).permutation(100), np.zeros(100)])
GRID = np.array([[x, y] for x in range(10) for y in range(10)])


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (Problem(np.ones((100, 2)), p=0.5), 0),
        (Problem(matrix=np.zeros((40, 40)), p=0.5), 0),
        (Problem(np.ones((6000, 2))), 0),
        (Problem(matrix=np.add.outer(np.arange(900), np.arange(900))), 899 * 900),
        (Problem(LINE), 198),
        (Problem(LINE, p=0), 0),
        (Problem(LINE * 1e-12), 198e-12),
        (Problem(LINE * 1e25), 198e25),
        (Problem(LINE, p=np.isin(LINE[:, 0], [10, 30, 70])), 120),
        (Problem(np.repeat(LINE[:, :2] % 4, 3, axis=0)), 6),
        (Problem(GRID), 100),
        (Problem(GRID + 1e7), 100),
        (Problem(matrix=np.where(np.roll(np.eye(60), 7, axis=1), 1, 1e12)), 60),
    ],
)
def test_degenerate_instances(problem, optimum):
    assert solve(problem, iterations=1000).objective == pytest.approx(optimum, rel=1e-9, abs=0)


def test_vanishing_probabilities_leave_only_days_with_two_customers():
    problem = scattered(80, p=1e-9)
    pairs = np.sum(truth.distance_matrix("euclidean", problem.coordinates))
    assert solve(problem, iterations=100).objective == pytest.approx(pairs * 1e-18, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("file", "p", "known"),
    [
        ("eil101.tsp", 0.5, 454.492363),
        ("d198.tsp", 0.1, 7436.864785),
        ("rat783.tsp", 0.3, 5455.2943),
        ("gr202.tsp", 1, 40160),
        ("ftv70.atsp", 1, 1950),
    ],
)
def test_known_values_are_reached(shared, file, p, known):
    data = read_instance(shared / "data/tsplib" / file, metric="euclidean" if p < 1 else None)
    if data.matrix is None:
        problem = Problem(data.coordinates, metric=data.metric, p=p)
    else:
        problem = Problem(matrix=data.matrix, p=p)
    assert solve(problem, iterations=15 * problem.n).objective <= known * 1.003

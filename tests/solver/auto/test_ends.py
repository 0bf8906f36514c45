"""Routes that end elsewhere than at the depot, or at their last stop."""

import tracemalloc

import numpy as np
import pytest

from ptsp_solver import Problem, solve
from ptsp_solver._auto.population import multilevel, plan

ENDINGS = pytest.mark.parametrize("ending", [{"end": 1}, {"open": True}], ids=["end", "open"])


@ENDINGS
@pytest.mark.parametrize("form", ["euclidean", "haversine", "man_2d", "one-way"])
def test_the_search_finds_what_enumeration_finds(ending, form):
    for seed in range(14):
        rng, n = np.random.default_rng(seed), 4 + seed % 7
        p = [0.3, 1.0, rng.uniform(0, 1, n)][seed % 3]
        given = {"coordinates": rng.uniform(0, 60, (n, 2)), "metric": form}
        if form == "one-way":
            given = {"matrix": rng.uniform(1, 60, (n, n))}
        problem = Problem(**given, p=p, depot=2, **ending)
        found = solve(problem, parameters={"exact": False}, iterations=100)
        assert found.objective == pytest.approx(solve(problem).objective, rel=1e-4), seed


@ENDINGS
@pytest.mark.parametrize("p", [0.2, 1])
def test_coordinates_and_their_matrix_give_equally_good_routes(ending, p):
    rng = np.random.default_rng(3)
    points = rng.uniform(0, 100, (6, 1, 2)) + rng.normal(0, 6, (6, 20, 2))
    placed = Problem(points.reshape(-1, 2), p=p, depot=0, **ending)
    matrix = Problem(placed.coordinates).distance_matrix()
    tabulated = Problem(matrix=matrix, p=p, depot=0, **ending)
    values = [solve(problem, iterations=1500).objective for problem in (placed, tabulated)]
    assert values[0] == pytest.approx(values[1], rel=1e-3)


@ENDINGS
@pytest.mark.parametrize(("p", "threads"), [(0.2, 1), (1, 2)])
def test_tiles_and_segments_keep_the_end_and_need_no_matrix(ending, p, threads, monkeypatch):
    monkeypatch.setattr(plan, "tile_count", lambda *_, **__: 8)
    monkeypatch.setattr(multilevel, "_LONGEST_SEGMENT", 1000)
    points = np.random.default_rng(0).uniform(0, 80, (4000, 2))
    points[:2] = (0, 0), (80, 80)
    closed = solve(Problem(points, p=p, depot=0), iterations=1)
    tracemalloc.start()
    outcome = solve(Problem(points, p=p, depot=0, **ending), iterations=3000, threads=threads)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(points) ** 2
    # A tour that parted the end from the depot would cross the square once more, for 3% or more.
    assert outcome.objective < outcome.trace[0].objective < 1.015 * closed.objective


@ENDINGS
def test_a_start_is_improved(ending):
    problem = Problem(np.random.default_rng(0).random((200, 2)), p=0.5, depot=7, **ending)
    best = solve(problem, iterations=2000)
    start = best.tour.copy()
    start[[50, 150]] = start[[150, 50]]
    assert solve(problem, start=start, iterations=200).objective < 1.001 * best.objective

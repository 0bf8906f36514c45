"""What large instances go through: the numbering, regions, tiles and coarse searches."""

import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ptsp_solver import Budget, Control, Problem, objective, solve
from ptsp_solver._auto import search
from ptsp_solver._auto.levels.candidates import find_neighbourhood
from ptsp_solver._auto.levels.finest import finest_level
from ptsp_solver._auto.levels.nearest import nearest_in_rows, nearest_points
from ptsp_solver._auto.levels.numbering import halving_order
from ptsp_solver._auto.levels.region import Region, Route
from ptsp_solver._auto.moves.crossover import new_failures
from ptsp_solver._auto.population import multilevel, plan
from ptsp_solver._auto.population.crew import Crew
from ptsp_solver._auto.population.searcher import Searcher
from ptsp_solver._auto.population.threads import WorkerPool


def scattered(n, p, seed=0):
    return Problem(np.random.default_rng(seed).uniform(0, 80, (n, 2)), p=p)


@given(
    st.integers(3, 400),
    st.sampled_from([1, 2, 3]),
    st.sampled_from([2, 9, 10**6]),
    st.integers(0, 99),
)
def test_the_tree_finds_the_nearest_points_also_among_twins(n, dimensions, values, seed):
    points = np.zeros((n, 3), np.float32)
    points[:, :dimensions] = np.random.default_rng(seed).integers(values, size=(n, dimensions))
    order = halving_order(points)
    assert sorted(order) == list(range(n))
    points, count = points[order], min(17, n)
    lengths = np.linalg.norm(points[:, None].astype(float) - points, axis=2)
    found = nearest_points(points)(slice(0, n))[:, :count]
    assert all(len(set(row)) == count for row in found.tolist())
    assert np.take_along_axis(lengths, found, 1) == pytest.approx(np.sort(lengths)[:, :count])


@given(st.integers(3, 300), st.sampled_from([1, 4, 10**6]), st.integers(0, 99))
def test_a_scan_finds_the_nearest_in_rows_and_spreads_its_ties(n, values, seed):
    matrix = np.random.default_rng(seed).integers(values, size=(n, n)).astype(np.float32)
    pools, count = nearest_in_rows(matrix), min(17, n)
    found = np.vstack([pools(slice(0, n // 3)), pools(slice(n // 3, n))])
    assert all(len(set(row)) == count for row in found[:, :count].tolist())
    lengths = np.take_along_axis(matrix, found, 1)
    assert (lengths[:, :count] == np.sort(matrix)[:, :count]).all()
    if n > 16:
        assert (lengths[:, 17:20] == np.sort(matrix[:, ::8])[:, :3]).all()
    if values == 1:
        assert np.bincount(found[:, :count].ravel()).max() <= 2 * count


def test_a_run_with_no_time_falls_back_on_a_rough_tour():
    problem, stop = scattered(20_000, 0.3), threading.Event()
    stop.set()
    # Good tours of uniform points are below 0.85 in this unit, and a random one is at 40.
    assert solve(problem, stop=stop).objective < 1.15 * 80 * np.sqrt(20_000 * 0.3)


def test_a_rough_tour_is_shown_before_a_slow_start(monkeypatch):
    monkeypatch.setattr(search, "_SLOW_START", 500)
    rough, built = solve(scattered(1000, 0.3), iterations=1).trace
    assert built.objective < rough.objective < 1.4 * built.objective


@settings(max_examples=12)
@given(st.sampled_from([0.05, 0.3, 1.0, None]), st.integers(0, 99))
def test_regions_change_the_whole_tour_by_what_they_gain(p, seed):
    rng, n = np.random.default_rng(seed), 2400
    problem = scattered(n, rng.uniform(0, 1, n) if p is None else p, seed)
    level, numbers = finest_level(problem)
    pool = WorkerPool(Control(problem, Budget(), seed=seed), Crew(1), 0)
    near, route = find_neighbourhood(level), Route(np.arange(n, dtype=np.int32))
    route.lay_out(multilevel.multilevel_tour(level, near, pool, 0))
    before, gain, regions = objective(problem, numbers[route.tour]), 0.0, []
    for first in rng.permutation(8) * 300:
        region = Region.around(level, route, slice(first, first + 300))
        if all(region.beside(other) for other in regions):
            regions.append(region)
    for region in regions:
        inner, inner_near, start = region.cut_out(near)
        searcher = Searcher(inner, inner_near, pool.workers[0], new_failures())
        searcher.start(start)
        gain += searcher.value
        searcher.start(multilevel.multilevel_tour(inner, inner_near, pool, 700))
        searcher.descend()
        searcher.mate(start)
        searcher.anneal(100_000, 1.0)
        gain -= searcher.value
        region.put_back(route, searcher.tour)
    leg = before / problem.p.sum()
    assert abs(gain) > 0
    assert before - objective(problem, numbers[route.tour]) == pytest.approx(gain, abs=0.2 * leg)


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("p", [0.1, 1])
def test_tiles_and_segments_improve_the_first_tour_and_repeat(threads, p, monkeypatch):
    monkeypatch.setattr(plan, "tile_count", lambda *_, **__: 8)
    monkeypatch.setattr(multilevel, "_LONGEST_SEGMENT", 1000)
    problem = scattered(3000, p)
    first, again = (solve(problem, iterations=6000, threads=threads) for _ in range(2))
    assert first.tour.tolist() == again.tour.tolist()
    assert first.objective < 0.998 * first.trace[0].objective


def test_a_tour_that_never_leaves_a_tile_for_long_is_searched_whole(monkeypatch):
    monkeypatch.setattr(plan, "tile_count", lambda *_, **__: 2)
    monkeypatch.setattr(Region, "around", lambda *_: None)
    outcome = solve(scattered(600, 0.5), iterations=1000)
    assert outcome.objective < 0.998 * outcome.trace[0].objective


@pytest.mark.parametrize("threads", [1, 2])
def test_breeding_on_coarse_levels_repeats_and_beats_plain_builds(threads, monkeypatch):
    problem = scattered(3000, np.random.default_rng(0).beta(0.3, 2, 3000))
    first, again = (solve(problem, iterations=5000 * threads, threads=threads) for _ in range(2))
    assert first.tour.tolist() == again.tour.tolist()
    monkeypatch.setattr(plan, "_COARSE_LEVELS", ())
    assert first.objective < solve(problem, iterations=5000 * threads, threads=threads).objective

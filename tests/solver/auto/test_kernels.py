"""The float32 kernels against the float64 objective."""

from collections import Counter
from contextlib import nullcontext
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import truth
from ptsp_solver import Metric, Problem, objective
from ptsp_solver._auto.levels.candidates import find_neighbourhood
from ptsp_solver._auto.levels.coarsening import coarsen
from ptsp_solver._auto.levels.finest import finest_level
from ptsp_solver._auto.moves import assembly
from ptsp_solver._auto.moves.commits import change, undo
from ptsp_solver._auto.moves.crossover import new_failures
from ptsp_solver._auto.moves.layout import move
from ptsp_solver._auto.moves.segments import joins, reversal_cost
from ptsp_solver._auto.population.searcher import Searcher
from ptsp_solver._auto.population.threads import Worker
from ptsp_solver._compiler.kernels import linked_kernel


@linked_kernel
def delta_of_move(working, search, z, x, y, b, c):
    delta = joins(working, z, b, c) - joins(working, z, x, y)
    delta += reversal_cost(working, b) + reversal_cost(working, c)
    move(working, search, z, b, c, False)
    return delta


@linked_kernel
def take_back(working):
    undo(working)


@linked_kernel
def split_and_rejoin(working, search, child, a, c):
    """The estimated and the true cost of splitting a tour at two gaps and joining it again."""
    assembly.clear(child)
    assembly.join(child, 2 * a, 2 * c + 1)
    assembly.join(child, 2 * c, 2 * a + 1)
    expected = child.slack = 1e3
    expected += assembly.estimate(working, child)
    assembly.label_subtours(working, child)
    assembly.absorb_smallest(working, search, child)
    assembly.label_subtours(working, child)
    assembly.become(working, search, child)
    true = change(working)
    undo(working)
    return expected - child.slack, true


def renumbered(problem):
    """The problem in the numbers of its level."""
    level, order = finest_level(problem)
    if problem.coordinates is None:
        same = Problem(matrix=problem.distance_matrix()[np.ix_(order, order)], p=problem.p[order])
    else:
        same = Problem(problem.coordinates[order], metric=problem.metric, p=problem.p[order])
    same.level = level
    return same


def random_problem(rng, n, form, low=0.02):
    return renumbered(_random_problem(rng, n, form, low))


def _random_problem(rng, n, form, low):
    p = rng.choice([rng.uniform(low, 1, n), rng.uniform(low, 0.2, n)])
    if form in set(Metric):
        return Problem(rng.uniform(-85, 85, (n, 3)), metric=form, p=p)
    matrix = rng.random((n, n))
    if form == "symmetric":
        return Problem(matrix=matrix + matrix.T, p=p)
    return Problem(matrix=matrix + (form == "two-way") * 0.9 * matrix.T, p=p, depot=0)


def searching(problem, rng):
    level = problem.level
    worker = Worker(0, rng, lambda: False)
    searcher = Searcher(level, find_neighbourhood(level), worker, new_failures())
    searcher.start(rng.permutation(problem.n).astype(np.int32))
    return searcher


FORMS = ["euclidean", "haversine", "manhattan", "max_3d", "symmetric", "two-way", "one-way"]


@pytest.mark.parametrize(("fine", "legs"), [(True, 1e-3), (False, 3e-2)])
@given(st.sampled_from(FORMS), st.integers(4, 150), st.integers(0, 9999))
def test_a_delta_is_the_difference_of_two_evaluations(fine, legs, form, n, seed):
    """The error allowed, in mean legs, is ten times the weight that a window leaves out."""
    rng = np.random.default_rng(seed)
    problem = random_problem(rng, n, form)
    searcher = searching(problem, rng)
    first, (j, k) = int(rng.integers(n)), sorted(map(int, rng.integers(1, n, 2)))
    x, y, z = (first, 1, j), ((first + j) % n, 1, k - j), ((first + k) % n, 1, n - k)
    b, c = [
        ((start + length - 1) % n, -1, length) if rng.random() < 0.5 else (start, 1, length)
        for start, _, length in ([x, y] if rng.random() < 0.5 else [y, x])
    ]
    old = searcher.tour
    new = [old[(start + step * i) % n] for start, step, length in (z, b, c) for i in range(length)]
    with searcher.precisely() if fine else nullcontext():
        delta = delta_of_move(searcher.working, searcher.search, z, x, y, b, c)
    before, after = objective(problem, old), objective(problem, new)
    assert delta == pytest.approx(after - before, abs=legs * before / problem.p.sum())
    assert objective(problem, searcher.tour) == pytest.approx(after, rel=1e-12)
    take_back(searcher.working)
    assert searcher.tour.tolist() == old.tolist()


@given(st.sampled_from(FORMS), st.integers(4, 300), st.integers(0, 9999))
def test_the_running_value_follows_the_tour(form, n, seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(rng, n, form, low=0)
    searcher, donor = searching(problem, rng), searching(problem, rng)
    for step in (searcher.descend, donor.descend, lambda: searcher.anneal(100_000, 1.0)):
        step()
        assert searcher.value == pytest.approx(objective(problem, searcher.tour), rel=1e-4)
    before = searcher.value
    searcher.mate(donor.tour)
    assert searcher.value <= before
    assert searcher.value == pytest.approx(objective(problem, searcher.tour), rel=1e-4)


@given(st.sampled_from(FORMS), st.integers(4, 8), st.integers(0, 9999))
def test_no_shift_improves_a_local_optimum(form, n, seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(rng, n, form)
    searcher = searching(problem, rng)
    with searcher.precisely():
        for _ in range(5):
            searcher.descend()
    tour, value = searcher.tour, objective(problem, searcher.tour)
    shifted = [np.insert(np.delete(tour, i), j, tour[i]) for i in range(n) for j in range(n)]
    assert min(objective(problem, other) for other in shifted) >= value * (1 - 1e-3)


def test_crossover_takes_the_better_half_of_each_parent():
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    problem = Problem(np.column_stack([np.cos(angles), np.sin(angles)]), p=0.5)
    parents = np.tile(np.arange(200, dtype=np.int32), (2, 1))
    parents[0, 20:80], parents[1, 120:180] = np.arange(79, 19, -1), np.arange(179, 119, -1)
    order = finest_level(problem)[1]
    searcher = searching(renumbered(problem), np.random.default_rng(0))
    parents = np.argsort(order).astype(np.int32)[parents]
    searcher.start(parents[0])
    searcher.mate(parents[1])
    assert objective(problem, order[searcher.tour]) == pytest.approx(
        objective(problem, np.arange(200))
    )


@given(st.sampled_from(FORMS), st.integers(4, 200), st.integers(0, 9999))
def test_the_cycles_hold_just_the_edges_that_the_parents_dont_share(form, n, seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(rng, n, form)
    searcher, edge = searching(problem, rng), frozenset if problem.level.symmetric else tuple
    for count in (n, 4, 0, 2):
        own, places = searcher.tour, rng.choice(n, count, replace=False)
        donor = np.roll(own[:: rng.choice([1, -1])], rng.integers(n))
        donor[places] = donor[rng.permutation(places)]
        searcher.mate(donor)
        cycles, given_up, taken = searcher._crossover[0], [], []
        for first, end in pairwise(cycles.bounds[: cycles.count + 1]):
            nodes = cycles.nodes[first:end]
            given_up += map(edge, nodes.reshape(-1, 2))
            taken += map(edge, np.roll(nodes, -1).reshape(-1, 2)[:, ::-1])
        ours, theirs = ({*map(edge, pairwise([*tour, tour[0]]))} for tour in (own, donor))
        assert (Counter(given_up), Counter(taken)) == (
            Counter(ours - theirs),
            Counter(theirs - ours),
        )


@pytest.mark.parametrize("p", [0.3, 0.5, 1])
def test_subtours_are_joined_where_that_is_as_cheap_as_it_seems(p):
    """Beside a cut, a join would seem more than a leg cheaper than it is."""
    rng, n = np.random.default_rng(0), 1000
    searcher = searching(renumbered(Problem(rng.random((n, 2)), p=p)), rng)
    searcher.descend()
    searcher.anneal(1_000_000)
    working, search, leg = searcher.working, searcher.search, searcher.value / (n * p)
    near = working.position[search.successors[searcher.tour]]
    splits = [(a, int(c)) for a in range(n) for c in near[a, 3:6] if 40 < c - a < n / 2]
    child = assembly.new_assembly(n)
    expected, true = np.transpose([split_and_rejoin(working, search, child, *s) for s in splits])
    assert len(splits) > 50
    assert np.median(true - expected) < 0.5 * leg


@pytest.mark.parametrize("metric", ["euc_2d", "att", "manhattan", "haversine"])
def test_candidates_begin_with_the_nearest_nodes(metric):
    points = np.random.default_rng(0).uniform(-80, 80, (200, 2))
    level, order = finest_level(Problem(points, metric=metric))
    matrix = np.array(truth.distance_matrix(metric, points[order])) + np.diag([np.inf] * 200)
    near = find_neighbourhood(level).successors
    assert near.distances == pytest.approx(np.take_along_axis(matrix, near.nodes, 1), rel=1e-3)
    assert near.distances[:, :3] == pytest.approx(np.sort(matrix)[:, :3], rel=1e-3)


def test_candidates_lead_out_of_every_cluster():
    rng = np.random.default_rng(0)
    cluster = np.repeat(np.arange(6), 60)
    points = 1000 * rng.random((6, 2))[cluster] + rng.normal(size=(360, 2))
    level, order = finest_level(Problem(points))
    nodes, cluster = find_neighbourhood(level).successors.nodes, cluster[order]
    assert set(cluster[(cluster[nodes] != cluster[:, None]).any(axis=1)]) == set(range(6))


def test_a_group_is_present_if_any_member_is_and_lies_at_their_mean():
    rng = np.random.default_rng(0)
    level = random_problem(rng, 50, "one-way").level
    coarse = coarsen(level, find_neighbourhood(level), rng)
    member = (coarse.members[:, :, None] == np.arange(level.n)).any(axis=1)
    assert (member.sum(axis=0) == 1).all()
    assert coarse.level.n <= 45
    assert coarse.level.p == pytest.approx(1 - np.prod(1 - member * level.p, axis=1), rel=1e-5)
    weights = member * level.p / (member @ level.p)[:, None]
    means = weights @ level.matrix @ weights.T * (1 - np.eye(coarse.level.n))
    assert coarse.level.matrix == pytest.approx(means, rel=1e-5)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ptsp_solver import Problem, solve
from ptsp_solver._compiler.kernels import linked_kernel
from ptsp_solver._hppit.memetic.batch import DROPPED, INITIAL, Batch
from ptsp_solver._hppit.memetic.ordering.breeding import VARIATIONS, cross_window
from ptsp_solver._hppit.memetic.ordering.descent import MATE, PARENT
from ptsp_solver._hppit.memetic.ordering.strips import BLOCK, Strips, survey
from ptsp_solver._hppit.memetic.scaling import scale_model
from ptsp_solver._hppit.memetic.strategy import choose_strategy
from ptsp_solver._hppit.memetic.walk import Walk
from ptsp_solver._hppit.model import Model, closed
from ptsp_solver._model.control import Control

seeds = st.integers(0, 2**32)
sizes = st.sampled_from([2, 3, 5, 30, 31, 32, 63, 64, 130])
"""With the depot, these end on either side of the edge of a strip and of a block."""


@linked_kernel
def surveyed(strips, walk):
    return survey(strips, walk)


@linked_kernel
def crossed(walk, parent, mate, whole):
    cross_window(walk, parent, mate, whole)


def places(route):
    return np.argsort(route[1:]) + 1


def random_walk(seed, n, one_way=False):
    rng = np.random.default_rng(seed)
    profits = np.ceil(rng.lognormal(0, 2, (n, n)).clip(max=5000))
    problem = Problem(profits=np.triu(profits) if one_way else profits)
    scaled = scale_model(Model(problem), Control(problem))
    walk = Walk.on(scaled, seed)
    walk.route[:] = closed(rng.permutation(n) + 1)
    walk.place[:], walk.state[0] = places(walk.route), seed
    return scaled, scaled.m.lead[:, : n + 1], walk, rng


def worths(lead, route):
    """What each node is worth behind each place and at its own, by the definition."""
    behind = np.cumsum(lead[route], axis=0, dtype=np.int64)
    return behind, behind[places(route), np.arange(len(lead))]


@given(seeds, sizes)
def test_an_exact_survey_finds_each_nodes_best_place(seed, n):
    _, lead, walk, _ = random_walk(seed, n)
    strips, (behind, here) = Strips.exact(lead), worths(lead, walk.route)
    gains, best = behind.max(axis=0) - here, behind.argmax(axis=0)
    assert surveyed(strips, walk) == (here.sum(), gains.sum())
    assert strips.gain[: n + 1].tolist() == gains.tolist()
    assert set(best - strips.block[: n + 1]) <= set(range(BLOCK))


@given(seeds, sizes, st.booleans())
def test_a_rough_survey_is_close_even_where_all_profits_point_one_way(seed, n, one_way):
    _, lead, walk, rng = random_walk(seed, n, one_way)
    strips, (behind, here) = Strips.rough(lead, rng), worths(lead, walk.route)
    assert abs(surveyed(strips, walk)[0] - here.sum()) <= 2 * strips.error
    assert np.abs(strips.gain[: n + 1] - (behind.max(axis=0) - here) / strips.unit).max() <= n
    assert strips.error < 0.001 * np.abs(lead).sum() or not lead.any()


@given(seeds, sizes, st.booleans())
def test_a_crossover_keeps_the_order_that_both_parents_agree_on(seed, n, whole):
    _, _, walk, rng = random_walk(seed, n)
    parent, mate = walk.route.copy(), closed(rng.permutation(n) + 1)
    walk.spare[PARENT, :-1], walk.spare[MATE, :-1] = places(parent), places(mate)
    crossed(walk, parent, mate, whole)
    assert sorted(walk.route) == sorted(parent)
    assert walk.route[0] == walk.route[-1] == 0
    # Each node takes its place from one of the two, so it stays before all that are later in both.
    both = np.array([places(parent), places(mate)])
    first, later = np.nonzero(both.max(axis=0)[:, None] < both.min(axis=0))
    assert (places(walk.route)[first] < places(walk.route)[later]).all()


@given(seeds, sizes)
def test_a_child_is_dropped_or_an_exact_local_optimum_that_beats_the_bar(seed, n):
    scaled, lead, walk, rng = random_walk(seed, n)
    breed, rows = choose_strategy(scaled, rng).breeder(walk), np.arange(8)

    def children(members, values, variations, **bar):
        routes, made = np.zeros_like(members), np.zeros(8, np.int64)
        keys = rng.integers(1 << 63, size=8)
        mates = np.roll(rows, 1)
        breed(Batch(members, values, rows, mates, variations, keys, routes, made, **bar), rows)
        for route, value in zip(routes[made != DROPPED], made[made != DROPPED], strict=True):
            assert sorted(route) == sorted(members[0])
            behind, here = worths(lead, route)
            assert value == here.sum()
            assert (behind <= here).all()
        return routes, made

    starts = np.array([closed(rng.permutation(n) + 1) for _ in rows])
    members, values = children(starts, rows, np.full(8, INITIAL))
    assert (values != DROPPED).all()
    made = children(members, values, rng.choice(VARIATIONS, 8), spacing=1e9, worst=values.min())[1]
    assert ((made == DROPPED) | (made >= np.maximum(values, np.roll(values, 1)))).all()


def test_profits_that_are_lost_in_16_bits_still_count():
    rng = np.random.default_rng(0)
    profits = rng.integers(0, 20, (16, 16)).astype(float)
    profits[np.arange(8), np.arange(8, 16)] = 1e11
    problem = Problem(profits=profits)
    found = solve(problem, "auto", {"exact": False}, iterations=1500)
    assert found.objective == solve(problem).objective


@pytest.mark.parametrize("iterations", [1, 2, 5, 64, 3333])
def test_a_budget_is_spent_exactly(iterations):
    problem = Problem(profits=np.random.default_rng(0).random((25, 25)))
    assert solve(problem, iterations=iterations).iterations == iterations

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ptsp_solver import Problem
from ptsp_solver._compiler.kernels import linked_kernel
from ptsp_solver._hppit.memetic.annealing import descend, doubled_value
from ptsp_solver._hppit.memetic.crossover import cross_arcs, cross_orders
from ptsp_solver._hppit.memetic.moves import insert_node, move_segment, reverse_segment
from ptsp_solver._hppit.memetic.scaling import scale_model
from ptsp_solver._hppit.memetic.survival import survivors
from ptsp_solver._hppit.memetic.walk import Walk, index_gaps
from ptsp_solver._hppit.model import Model, closed
from ptsp_solver._model.control import Control

seeds = st.integers(0, 2**32)
INDEX, INSERT, EXCHANGE, REVERSE, DESCEND, SCATTERED, STRETCH, ARCS = range(8)


@linked_kernel
def apply(step, scaled, walk, mate, v, temperature):
    """Subroutines can't be called from Python."""
    n = len(walk.place)
    if step == INSERT:
        return insert_node(scaled, walk, max(v, 1), np.int64(1), n, temperature)
    if step == EXCHANGE:
        return move_segment(scaled, walk, v, temperature)
    if step == REVERSE:
        return reverse_segment(scaled, walk, v, temperature)
    if step == INDEX:
        index_gaps(scaled, walk, np.int64(1), n)
    elif step == DESCEND:
        descend(scaled, walk)
    elif step == ARCS:
        cross_arcs(scaled, walk, mate)
    else:
        cross_orders(walk, mate, step == SCATTERED)
    return 0


def random_walk(seed, symmetric=False):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 20))
    D, B = rng.integers(1, 100, (2, n, n))
    problem = Problem(matrix=D + D.T if symmetric else D, profits=B)
    scaled = scale_model(Model(problem), Control(problem))
    walk = Walk.on(scaled, seed)
    walk.state[0] = seed
    walk.route[:] = closed(rng.permutation(n - 1) + 1)
    apply(INDEX, scaled, walk, walk.route, 0, 0.0)
    return scaled, walk, n


def doubled(scaled, route):
    lead, cost = scaled.m.lead.tolist(), scaled.m.cost.tolist()
    profit = sum(lead[a][b] for a, b in itertools.combinations(route, 2))
    return profit - 2 * sum(cost[a][b] for a, b in itertools.pairwise(route))


def is_route(route):
    return route[0] == route[-1] == 0 and sorted(route[:-1]) == list(range(len(route) - 1))


@given(seeds, st.booleans(), st.sampled_from([0.0, 1e6, 1e8]))
def test_each_gain_is_the_difference_of_two_full_evaluations(seed, symmetric, temperature):
    scaled, walk, n = random_walk(seed, symmetric)
    for v, move in itertools.product(range(n), [INSERT, EXCHANGE] + [REVERSE] * symmetric):
        before = doubled(scaled, walk.route)
        gain = apply(move, scaled, walk, walk.route, v, temperature)
        assert is_route(walk.route)
        assert doubled(scaled, walk.route) == before + 2 * gain
        assert gain >= 0 or temperature > 0
    assert doubled_value(scaled, walk) == doubled(scaled, walk.route)


@given(seeds)
def test_a_descent_leaves_no_gaining_insertion(seed):
    scaled, walk, n = random_walk(seed)
    apply(DESCEND, scaled, walk, walk.route, 0, 0.0)
    value = doubled(scaled, walk.route)
    for i, j in itertools.permutations(range(1, n), 2):
        route = walk.route.tolist()
        route.insert(j, route.pop(i))
        assert doubled(scaled, route) <= value


@given(seeds, st.sampled_from([SCATTERED, STRETCH]))
def test_order_crossover_puts_the_moved_nodes_in_the_mates_order(seed, crossover):
    scaled, walk, n = random_walk(seed)
    parent, mate = walk.route.copy(), closed(np.arange(1, n))
    apply(crossover, scaled, walk, mate, 0, 0.0)
    assert is_route(walk.route)
    moved = walk.route[walk.route != parent].tolist()
    assert moved == sorted(moved)


@given(seeds)
def test_edge_assembly_makes_one_tour(seed):
    scaled, walk, n = random_walk(seed)
    apply(ARCS, scaled, walk, closed(np.arange(1, n)), 0, 0.0)
    assert is_route(walk.route)


def test_edge_assembly_takes_over_a_whole_cycle_of_arcs():
    scaled, walk, n = random_walk(0)
    mate = walk.route[[0, 4, 5, 1, 2, 3, *range(6, n + 1)]]
    apply(ARCS, scaled, walk, mate, 0, 0.0)
    assert walk.route.tolist() == mate.tolist()


@pytest.mark.parametrize(("spacing", "rows"), [(0, [0, 2, 3]), (2, [0, 3, 2])])
def test_survivors_are_the_best_that_keep_their_distance(spacing, rows):
    orders = [[1, 2, 3, 4], [1, 2, 3, 4], [2, 1, 3, 4], [4, 3, 2, 1]]
    routes, values = np.array([closed(order) for order in orders]), np.array([9, 9, 8, 1])
    assert survivors(routes, values, 3, float(spacing), (1, 0))[0].tolist() == rows


@given(seeds)
def test_survivors_follow_their_definition_also_with_known_distances(seed):
    rng = np.random.default_rng(seed)
    routes, values, known = np.empty((0, 8), np.uint32), np.empty(0, int), np.empty(0, int)

    def apart(row, others):
        places = np.argsort(routes[:, :-1])
        return min((np.abs(places[row] - places[other]).sum() for other in others), default=99)

    for spacing in (13.0, 10.0, 9.0, 5.0, 0.0):
        routes = np.vstack([routes, *(closed(rng.permutation(6) + 1) for _ in range(6))])
        values, expected = np.append(values, rng.integers(0, 20, 6)), []
        while len(expected) < 6:
            left = {row: apart(row, expected) for row in range(len(routes)) if row not in expected}
            clear = [row for row in left if left[row] > spacing]
            expected.append(max(clear, key=values.item) if clear else max(left, key=left.get))
        taken, known = survivors(routes, values, 6, spacing, (1, 0), np.pad(known, (0, 6)))
        assert taken.tolist() == expected
        routes, values = routes[taken], values[taken]

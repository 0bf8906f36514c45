"""`moved_nodes`, against trying every subset."""

import itertools

import numpy as np
import pytest

from ptsp_solver import SolverError, moved_nodes


def agree(order, tour, nodes, cyclic):
    ours, theirs = ([v for v in each if v in nodes] for each in (order, tour))
    return any(ours == theirs[k:] + theirs[:k] for k in range(len(nodes) + 1 if cyclic else 1))


@pytest.mark.parametrize("cyclic", [False, True])
def test_the_rest_keep_their_order_and_no_smaller_set_would_do(cyclic):
    rng = np.random.default_rng(0)
    for _ in range(150):
        tour = rng.permutation(9).tolist()
        order = rng.permutation(tour if cyclic else tour[1:])[: rng.integers(9)].tolist()
        kept = set(order) - set(moved_nodes(order, tour, cyclic=cyclic).tolist())
        assert agree(order, tour, kept, cyclic)
        larger = itertools.combinations(order, len(kept) + 1)
        assert not any(agree(order, tour, nodes, cyclic) for nodes in larger)


def test_an_order_is_read_from_the_depot_which_never_moves():
    assert moved_nodes([3, 4, 0, 1, 2], [0, 1, 2, 3, 4]).tolist() == []
    assert moved_nodes([0, 1, 2, 3, 4, 5], [0, 3, 4, 5, 1, 2]).tolist() == [1, 2]
    assert moved_nodes([0, 1, 2, 3, 4, 5], [0, 3, 4, 5, 1, 2], cyclic=True).tolist() == [0]
    assert len(moved_nodes([1, 2, 3, 4], [0, 4, 3, 2, 1])) == 3


def test_a_long_ring_is_counted_from_its_best_start():
    tour = np.roll(np.arange(20_000), 7_777)
    tour[[10, 15_000]] = tour[[15_000, 10]]
    assert moved_nodes(range(20_000), tour, cyclic=True).tolist() == tour[[10, 15_000]].tolist()


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ([1, 1], "repeats node 1"),
        ([1, 7], "node 7, which the tour lacks"),
        *((bad, "list of nodes") for bad in ([-1], [0.5], [np.nan], ["1"], [[1], [2, 3]], None)),
    ],
)
def test_a_bad_order_is_refused(order, message):
    with pytest.raises(SolverError, match=message):
        moved_nodes(order, [0, 1, 2])

import numpy as np
import pytest

import ptsp_sql
from ptsp_solver import Control, Kind, Metric, Objective, Problem, SolverError

COSTS = [[0, 1, 5], [7, 0, 2], [3, 9, 0]]
PROFITS = [[0, 10, 20], [30, 0, 40], [50, 60, 0]]


@pytest.mark.parametrize(
    ("problem", "values", "better"),
    [
        (Problem(matrix=COSTS), [6, 21], [0, 1, 2]),
        # Each of four days has probability 1/8: three pairs there and back, and the whole tour.
        (Problem(matrix=COSTS, p=0.5), [(27 + 6) / 8, (27 + 21) / 8], [0, 1, 2]),
        (Problem(matrix=COSTS, profits=PROFITS), [150 - 6, 170 - 21], [0, 2, 1]),
        (Problem(profits=PROFITS), [70, 90], [0, 2, 1]),
    ],
)
def test_values_and_which_tour_is_kept(problem, values, better):
    tours = np.array([[0, 1, 2], [0, 2, 1]])
    assert [problem.objective.value(problem, tour) for tour in tours] == values
    for order in (tours, tours[::-1]):
        control = Control(problem)
        for tour in order:
            control.offer(tour)
        assert control.best_tour.tolist() == better


@pytest.mark.parametrize("kind", Kind)
def test_the_sql_macro_agrees_on_the_direction(kind, db):
    in_sql = ptsp_sql.query(f"SELECT loss('{kind}', 2.5::DOUBLE)", db=db).item()
    assert {Objective.of(kind, metric).loss(2.5) for metric in Metric} == {in_sql}


def test_where_a_tour_starts():
    assert Problem(matrix=COSTS).checked_tour([2, 1, 0]).tolist() == [0, 2, 1]
    assert Problem(matrix=COSTS, depot=1).checked_tour([2, 1, 0]).tolist() == [1, 0, 2]
    assert Problem(profits=PROFITS).checked_tour([2, 1, 0]).tolist() == [2, 1, 0]
    objectives = [Objective.of("ptsp"), Objective.of("hppit"), Objective.of("hppit", "none")]
    assert [objective.depot(None) for objective in objectives] == [None, 0, None]
    with pytest.raises(SolverError, match="no depot"):
        objectives[2].depot(0)


@pytest.mark.parametrize("tour", [[0, 1], [0, 1, 1], [1, 2, 3], [[0, 1, 2]]])
def test_a_tour_lists_each_node_once(tour):
    with pytest.raises(SolverError, match="each of the nodes 0 to 2 once"):
        Problem(matrix=COSTS).checked_tour(tour)

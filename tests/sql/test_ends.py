"""Lengths and arcs in SQL, under scenarios whose days don't return to the depot."""

import itertools
import shutil

import numpy as np
import pytest

import ptsp_solver
import ptsp_sql
import truth

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")

RNG = np.random.default_rng(5)
POINTS = RNG.uniform(0, 50, (6, 2))
ROADS = RNG.uniform(1, 50, (6, 6)) * (1 - np.eye(6))
MATRICES = {"points": truth.distance_matrix("euclidean", POINTS), "roads": ROADS}
P = RNG.uniform(0.1, 0.9, 6)
ENDINGS = [{"end": 2}, {"open": True}, {}]
# Stored under other depots, and with the end first, in the middle and last.
TOURS = [[1, 3, 2, 5, 4, 6], [2, 6, 4, 1, 5, 3], [4, 5, 1, 3, 6, 2]]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    db = tmp_path_factory.mktemp("ends") / "store.duckdb"
    ptsp_sql.import_instance(POINTS, name="points", db=db)
    ptsp_sql.import_instance(matrix=ROADS, name="roads", db=db)
    for name in MATRICES:
        for tour in TOURS:
            ptsp_sql.evaluate(name, tour, P, depot=tour[0], db=db)
        for ending in ENDINGS:
            ptsp_sql.solve(name, P, depot=4, db=db, **ending)
    return db


def pairs(store, columns, source):
    """For each tour and ending: the matrix, p, the tour from the depot on, the end, the values."""
    sql = f"""
        SELECT instances.name, nodes, probabilities, end_node, {columns}
        FROM {source} JOIN tours USING (tour_id) JOIN instances USING (instance_id)
        JOIN scenarios USING (scenario_id) JOIN scenario_ends USING (scenario_id) GROUP BY ALL"""
    rows = ptsp_sql.query(sql, db=store).rows()
    assert len(rows) >= 2 * 2 * len(TOURS)
    for name, nodes, p, end, *values in rows:
        tour = [node - 1 for node in np.roll(nodes, -nodes.index(4))]
        yield MATRICES[name], p, tour, end and end - 1, *values


def test_expected_lengths(store):
    columns = "expected_length, expected_length_at(tour_id, scenario_id, NULL)"
    for matrix, p, tour, end, *values in pairs(store, columns, "expected_lengths"):
        assert values == pytest.approx([truth.route_length(matrix, p, tour, end)] * 2)


def test_depths_are_those_of_the_kernel(store):
    columns = "depth, expected_length, expected_length_at(tour_id, scenario_id, depth)"
    for matrix, p, tour, end, depth, *values in pairs(store, columns, "depth_errors"):
        problem = ptsp_solver.Problem(matrix=matrix, p=p, depot=3, end=end, open=end is None)
        assert values == pytest.approx([ptsp_solver.expected_length(problem, tour, depth)] * 2)


def test_arcs_are_those_that_the_days_drive(store):
    columns = "list((from_node - 1, to_node - 1, probability, distance))"
    for matrix, p, tour, end, arcs in pairs(store, columns, "arc_probabilities"):
        wanted = {}
        for a, b in itertools.permutations(range(6), 2):
            only = np.zeros((6, 6))
            only[a, b] = 1
            if chance := truth.route_length(only, p, tour, end):
                wanted[a, b] = pytest.approx((chance, matrix[a][b]))
        rows = [tuple(arc.values()) for arc in arcs]
        assert {row[:2]: row[2:] for row in rows} == wanted


def test_legs_of_a_full_day(store):
    source = "scenario_legs JOIN scenario_lengths USING (tour_id, scenario_id)"
    columns = "length, list(to_node - 1 ORDER BY position)"
    for matrix, _, tour, end, length, reached in pairs(store, columns, source):
        assert reached == [v for v in tour[1:] if v != end] + [end] * (end is not None)
        assert length == pytest.approx(truth.route_length(matrix, [1] * 6, tour, end))
    runs = "SELECT tour_length, length FROM runs JOIN scenario_lengths USING (tour_id, scenario_id)"
    stored, computed = ptsp_sql.query(runs, db=store)
    assert len(stored) == 6
    assert stored.to_list() == pytest.approx(computed.to_list())


def test_the_mean_probability_is_that_of_the_customers(store):
    sql = "SELECT DISTINCT mean_p FROM wide_gaps WHERE scenario LIKE '%end=2'"
    assert ptsp_sql.query(sql, db=store).item() == pytest.approx(P[[0, 2, 4, 5]].mean())


def test_a_gain_is_over_the_plain_tour_that_ends_alike(store, db):
    shutil.copy(store, db)
    plain = ptsp_sql.solve("roads", 1, depot=4, open=True)
    gains = ptsp_sql.query("SELECT scenario, tsp_tour_id FROM tsp_gains").rows()
    assert gains == [("custom depot=4 open", plain.tour_id)]


@pytest.mark.parametrize("ending", ENDINGS[:2])
@pytest.mark.parametrize("n", [2, 150])
def test_check_agrees_on_no_customers_and_on_rows_that_stop_short(db, n, ending):
    points = np.random.default_rng(n).random((n, 2))
    ptsp_sql.solve(points, 0.7, depot=1, algorithm="radial-sort", **ending)
    assert ptsp_sql.check().is_empty()


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        ("DELETE FROM scenario_ends", "its objective differs"),
        ("UPDATE runs SET tour_length = (SELECT max(length) FROM tour_lengths)", "its tour length"),
        ("UPDATE scenario_ends SET end_node = 9", "must be another node"),
        ("INSERT INTO scenario_ends VALUES (99, NULL)", "its scenario is missing"),
        ("INSERT INTO standing_tours SELECT 1, max(tour_id), now() FROM tours", "another instance"),
        ("INSERT INTO instance_units VALUES (99, 'km')", "its instance is missing"),
        ("INSERT INTO instance_revisions VALUES ('a', 1, 99, now())", "its instance is missing"),
    ],
)
def test_check_finds_damage(store, db, damage, fault):
    shutil.copy(store, db)
    ptsp_sql.query(damage, write=True)
    assert ptsp_sql.check()["fault"].str.contains(fault).any()

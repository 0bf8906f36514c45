"""SQL, the kernels and the definitions agree."""

import csv
import itertools
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import ptsp_solver
import truth
from ptsp_solver import Metric
from ptsp_sql._formats import read_instance, read_tour
from ptsp_sql._model.instance import InstanceData, InstanceRecord
from ptsp_sql._model.scenario import ScenarioRecord
from ptsp_sql._solving.arguments import build_problem
from ptsp_sql._store.database.attachment import connected
from ptsp_sql._store.records.instances import add_instance
from ptsp_sql._store.records.scenarios import add_scenario
from ptsp_sql._store.records.tours import add_tours
from ptsp_sql._store.schema import migrate

PLACED = sorted(set(Metric) - {Metric.EXPLICIT, Metric.NONE})
NUMBERS = itertools.count()


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-300)


@pytest.fixture(scope="module")
def session():
    with connected("test") as session:
        migrate(session, 0)
        yield session


class Stored:
    """One tour under one scenario."""

    def __init__(self, session, data, p, tour):
        self.session, self.tour = session, np.asarray(tour)
        scenario = ScenarioRecord.of(data, p, data.depot)
        self.problem = build_problem(data, scenario)
        self.instance_id = add_instance(session, InstanceRecord.of(data)).id
        self.scenario_id = add_scenario(session, self.instance_id, scenario).id
        (self.tour_id,) = add_tours(session, [(self.instance_id, self.tour)])

    def rows(self, columns, relation, order="ALL"):
        where = f"tour_id = {self.tour_id}"
        if not relation.startswith("tour_"):
            where += f" AND scenario_id = {self.scenario_id}"
        sql = f"SELECT {columns} FROM {relation} WHERE {where} ORDER BY {order}"
        return self.session.connection.execute(sql).fetchall()

    def value(self, column, relation):
        ((value,),) = self.rows(column, relation)
        return value

    def at_depth(self, depth):
        values = [self.tour_id, self.scenario_id, depth]
        sql = "SELECT expected_length_at(?, ?, ?)"
        return self.session.connection.execute(sql, values).fetchall()[0][0]


def instance(n, metric, **arrays):
    name = f"instance-{next(NUMBERS)}"
    return InstanceData(name, [str(i + 1) for i in range(n)], Metric(metric), **arrays)


def random_matrix(rng, n):
    return rng.uniform(0, 100, (n, n)) * (1 - np.eye(n))


@pytest.mark.parametrize("metric", PLACED)
def test_every_metric(session, metric):
    rng = np.random.default_rng(1)
    three = metric.endswith("3d") or metric == "manhattan"
    # Halves meet the rounding rules, and the last node repeats the first.
    points = np.round(rng.uniform(-80, 80, (7, 2 + three)) * 2) / 2
    points[1], points[-1] = points[0] + np.eye(2 + three)[0] * 2.5, points[0]
    matrix = truth.distance_matrix(metric, points.tolist())
    p, tour = [0.3, 1, 0, 0.5, 1e-9, 0.9, 0.2], [0, 6, 1, 4, 2, 5, 3]
    stored = Stored(session, instance(7, metric, coordinates=points), p, tour)

    def distances():
        sql = "SELECT distance FROM distances WHERE instance_id = ? ORDER BY from_node, to_node"
        return [d for (d,) in session.connection.execute(sql, [stored.instance_id]).fetchall()]

    assert distances() == close(np.ravel(matrix))
    assert stored.value("length", "tour_lengths") == close(truth.length(matrix, tour))
    expected = truth.enumerated_length(matrix, p, tour)
    assert stored.value("expected_length", "expected_lengths") == close(expected)
    assert ptsp_solver.objective(stored.problem, tour) == close(expected)
    for _ in range(2):
        session.run("instances.store_matrix", instance_id=stored.instance_id)
    assert distances() == close(np.ravel(matrix))
    assert stored.value("sum(probability * distance)", "arc_probabilities") == close(expected)


@pytest.mark.parametrize("p", [0.8, 1.0])
def test_a_mark_for_no_road_counts_however_unlikely_its_arc(session, p):
    gaps, tour = abs(np.arange(120)[:, None] - np.arange(120)), list(range(120))
    matrix = random_matrix(np.random.default_rng(0), 120)
    matrix[np.minimum(gaps, 120 - gaps) > 40] = 1e30
    stored = Stored(session, instance(120, "explicit", matrix=matrix), [p] * 120, tour)
    exact = truth.expected_length(matrix, [p] * 120, tour)
    assert stored.value("expected_length", "expected_lengths") == close(exact)
    assert stored.at_depth(None) == close(exact)
    assert stored.value("max(expected_length)", "expected_lengths_by_depth") == close(exact)
    assert ptsp_solver.objective(stored.problem, tour) == close(exact)


@pytest.mark.filterwarnings("ignore:the name")
@settings(max_examples=12)
@given(
    st.lists(st.sampled_from([0.0, 1.0, 1e-9, 0.1, 0.5, 0.97]), min_size=1, max_size=7),
    st.booleans(),
    st.integers(0, 1000),
)
def test_small_tours_at_every_depth(session, p, asymmetric, seed):
    rng, n = np.random.default_rng(seed), len(p)
    if asymmetric:
        matrix = random_matrix(rng, n)
        data = instance(n, "explicit", matrix=matrix)
    else:
        data = instance(n, "euclidean", coordinates=rng.uniform(0, 9, (n, 2)) + 1e7)
        matrix = truth.distance_matrix("euclidean", data.coordinates.tolist())
    tour = rng.permutation(n).tolist()
    stored = Stored(session, data, p, tour)
    exact = truth.enumerated_length(matrix, p, tour)
    assert stored.value("expected_length", "expected_lengths") == close(exact)
    assert stored.value("length", "tour_lengths") == close(truth.length(matrix, tour))
    depths, values = zip(
        *stored.rows("depth, expected_length", "expected_lengths_by_depth"), strict=True
    )
    assert depths == tuple(range(max(1, n - 1)))
    assert values == close([truth.expected_length(matrix, p, tour, depth) for depth in depths])
    assert stored.at_depth(n // 3) == close(values[n // 3])


@pytest.mark.filterwarnings("ignore:the name")
@settings(max_examples=12)
@example([0.0, 0.0, 0.0], True, 0)
@example([1.0, 1.0, 1.0, 1.0], True, 0)
@example([0.3, 1.0, 0.0, 0.5, 0.9, 0.2], True, 0)
@example([0.3, 1.0, 0.0, 0.5, 0.9, 0.2] * 15, False, 0)
@given(
    st.lists(st.sampled_from([0.0, 1.0, 0.1, 0.5, 0.97]), min_size=2, max_size=20),
    st.booleans(),
    st.integers(0, 1000),
)
def test_the_definition_in_the_docs(session, p, asymmetric, seed):
    page = (Path(__file__).parents[2] / "docs/sql.md").read_text("utf-8")
    definition = re.search(r"### The definition\n.*?```sql\n(.*?)```", page, re.DOTALL)[1]
    rng, n = np.random.default_rng(seed), len(p)
    if asymmetric:
        data = instance(n, "explicit", matrix=random_matrix(rng, n))
    else:
        data = instance(n, "euclidean", coordinates=rng.uniform(0, 9, (n, 2)))
    stored = Stored(session, data, p, rng.permutation(n))
    sql = definition.replace("tour_id = 1 AND scenario_id = 1", "tour_id = ? AND scenario_id = ?")
    ((value,),) = session.connection.execute(sql, [stored.tour_id, stored.scenario_id]).fetchall()
    assert value == close(stored.value("expected_length", "expected_lengths"))


@pytest.mark.parametrize("metric", ["euclidean", "explicit"])
@pytest.mark.parametrize("n", [16, 17, 400])
def test_rows_stop_only_where_their_weight_is_gone(session, metric, n):
    rng = np.random.default_rng(n)
    arrays = (
        {"coordinates": rng.random((n, 2))}
        if metric == "euclidean"
        else {"matrix": random_matrix(rng, n)}
    )
    tour, p = rng.permutation(n), rng.uniform(0.5, 1, n)
    # A long stretch of absent nodes, across the end of the tour, must be jumped.
    p[tour[: n // 4]] = p[tour[-n // 4 :]] = 0
    stored = Stored(session, instance(n, metric, **arrays), p, tour)
    exact = ptsp_solver.objective(stored.problem, tour)
    assert stored.value("expected_length", "expected_lengths") == close(exact)
    by_depth = stored.rows("depth, expected_length", "expected_lengths_by_depth")
    assert by_depth[-1] == (n - 2, close(exact))


def test_arc_probabilities(session):
    data = instance(3, "explicit", matrix=np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0.0]]))
    stored = Stored(session, data, [1, 0.5, 0.25], [0, 1, 2])
    assert stored.rows("from_node, to_node, depth, probability, distance", "arc_probabilities") == [
        (1, 2, 0, 0.5, 1),
        (1, 3, 1, 0.125, 2),
        (2, 1, 1, 0.375, 3),
        (2, 3, 0, 0.125, 4),
        (3, 1, 0, 0.25, 5),
    ]


def test_the_macro_takes_columns_named_like_its_own(session):
    corners = np.exp(1j * np.pi / 3 * np.arange(6))
    data = instance(6, "euclidean", coordinates=np.column_stack([corners.real, corners.imag]))
    tours = [[0, 1, 2, 3, 4, 5], [0, 4, 3, 2, 1, 5], [0, 2, 3, 4, 1, 5]]
    *_, last = (Stored(session, data, 0.5, tour) for tour in tours)
    rows = session.connection.execute(
        "SELECT expected_length_at(tour_id, scenario_id, n - 2) FROM tours "
        "JOIN scenarios USING (instance_id) JOIN instances USING (instance_id) "
        "WHERE instance_id = ? ORDER BY tour_id",
        [last.instance_id],
    ).fetchall()
    assert [round(value, 6) for (value,) in rows] == [3.967548, 4.144431, 4.285056]


@pytest.mark.parametrize("n", [1, 2, 6])
@pytest.mark.parametrize("metric", ["explicit", "none"])
def test_hppit(session, metric, n):
    rng = np.random.default_rng(n)
    profits, tour = random_matrix(rng, n) - 20 * (1 - np.eye(n)), rng.permutation(n).tolist()
    matrix, depot = (random_matrix(rng, n), tour[0]) if metric == "explicit" else (None, None)
    stored = Stored(
        session, instance(n, metric, matrix=matrix, profits=profits, depot=depot), 1, tour
    )
    profit = sum(profits[a, b] for i, a in enumerate(tour) for b in tour[i + 1 :])
    profit += 0 if depot is None else profits[:, depot].sum()
    cost = 0 if matrix is None else truth.length(matrix, tour)
    (row,) = stored.rows("profit, cost, objective", "tour_profits")
    assert row == close((profit, cost, profit - cost))
    assert ptsp_solver.objective(stored.problem, tour) == close(profit - cost)
    assert not stored.rows("*", "expected_lengths")


@pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")
def test_published_optimal_tours(session, shared):
    with (shared / "reference/tsplib-optima.csv").open() as file:
        optima = {row["instance"]: float(row["optimal_length"]) for row in csv.DictReader(file)}
    files = sorted((shared / "data/tsplib").glob("*.opt.tour"))
    assert len(files) == 33
    for file in files:
        name = file.name.removesuffix(".opt.tour")
        data = read_instance(file.with_name(f"{name}.tsp"))
        stored = Stored(session, data, 1, read_tour(file, data.labels))
        assert stored.value("length", "tour_lengths") == optima[name], name
        assert ptsp_solver.tour_length(stored.problem, stored.tour) == optima[name], name


@pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")
def test_reference_tours(session, shared):
    with (shared / "reference/ptsp-targets.csv").open() as file:
        targets = list(csv.DictReader(file))
    assert len(targets) == len(list((shared / "reference/tours").glob("*.tour")))
    for row in targets:
        name = row["instance"]
        (source,) = (shared / "data").glob(f"*/{name}.*tsp")
        data = read_instance(source, metric="euclidean")
        tours = shared / "reference/tours"
        file = next(
            f for f in (tours / f"{name}-{row['p']}.tour", tours / f"{name}.tour") if f.exists()
        )
        stored = Stored(session, data, float(row["p"]), read_tour(file, data.labels))
        value = stored.value("expected_length", "expected_lengths")
        assert value == pytest.approx(float(row["best_known"]), abs=1e-6, rel=1e-12), name
        assert ptsp_solver.objective(stored.problem, stored.tour) == close(value), name

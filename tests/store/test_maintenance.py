import shutil

import numpy as np
import pytest

import ptsp_sql
from ptsp_sql import Merged, PtspError, PtspWarning

RUNS = (
    "SELECT run_key, objective, tags, found.nodes, given.nodes AS start, "
    "(SELECT count(*) FROM traces WHERE traces.run_id = results.run_id) AS points FROM results "
    "JOIN tours AS found USING (tour_id) LEFT JOIN tours AS given ON given.tour_id = start_tour_id"
)


def test_stores_merge_without_duplicates(db, tmp_path, customers):
    other = shutil.copy(db, tmp_path / "other.duckdb")
    rng = np.random.default_rng(0)
    ptsp_sql.import_instance(rng.random((5, 2)), name="taken")
    ptsp_sql.add_scenario(customers, 0.2, name="monday")
    ptsp_sql.solve(customers)
    ptsp_sql.solve(
        customers, start=["12", "HQ", "O'Neil", "007", "[bold]NA", "Žilina"], tags=["t"], db=other
    )
    ptsp_sql.add_scenario(customers, 0.3, name="monday", db=other)
    ptsp_sql.import_instance(customers, name="alias", store_matrix=True, db=other)
    ptsp_sql.import_instance(
        matrix=rng.random((4, 4)), profits=rng.random((4, 4)), name="taken", db=other
    )
    ptsp_sql.solve("taken", algorithm="tb1", db=other)
    expected = ptsp_sql.query(RUNS).rows() + ptsp_sql.query(RUNS, db=other).rows()
    before = other.read_bytes()

    with pytest.warns(PtspWarning, match="is taken by different content"):
        added = ptsp_sql.merge(other)
    assert (added.instances, added.scenarios, added.runs) == (1, 2, 2)
    assert ptsp_sql.merge(other) == Merged(0, 0, 0, 0)
    assert sorted(ptsp_sql.query(RUNS).rows()) == sorted(expected)
    assert ptsp_sql.list_instances()["name"].to_list() == ["taken", "customers", "taken-hppit"]
    assert ptsp_sql.list_scenarios("alias")["name"].to_list() == ["file", "monday", "monday-2"]
    assert ptsp_sql.query("SELECT count(*) FROM distances").item() == 25 + 36 + 16
    assert ptsp_sql.check().is_empty()
    assert other.read_bytes() == before
    with pytest.warns(PtspWarning):
        assert ptsp_sql.merge(db, db=other).runs == 1


def test_bad_sources_are_refused_before_any_write(db, tmp_path, customers):
    target = tmp_path / "target.duckdb"
    for source, cause in [
        (customers, "not a ptsp-sql store"),
        ("absent", "no store at"),
        (target, "itself"),
    ]:
        with pytest.raises(PtspError, match=cause):
            ptsp_sql.merge(db, source, db=target)
    assert not target.exists()


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        ("UPDATE runs SET objective = objective * 1.000001", "its objective differs"),
        ("UPDATE runs SET objective = 'nan'", "its objective differs"),
        ("UPDATE runs SET tour_length = NULL", "its tour length differs"),
        ("UPDATE nodes SET x = x + 1 WHERE node = 3", "its objective differs"),
        ("UPDATE tours SET nodes = [1, 1, 2, 3, 4, NULL]", "does not visit each node once"),
        ("DELETE FROM tours", "its tour is missing"),
        ("DELETE FROM nodes WHERE node = 2", "it lacks nodes"),
        ("DELETE FROM matrices WHERE from_node = 2", "its profit matrix is incomplete"),
        ("DELETE FROM scenarios", "its scenario is missing"),
        ("DELETE FROM runs", "its run is missing"),
    ],
)
def test_check_finds_damage(db, customers, damage, fault):
    ptsp_sql.solve(customers)
    if "matrices" in damage:
        ptsp_sql.solve(profits=np.arange(16).reshape(4, 4), algorithm="tb1")
    ptsp_sql.query(damage, write=True)
    assert ptsp_sql.check()["fault"].str.contains(fault).any()

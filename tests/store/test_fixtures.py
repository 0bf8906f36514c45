"""A store of each released schema version opens whole, and takes new work."""

import gzip
from pathlib import Path

import duckdb
import pytest

import ptsp_sql
from ptsp_sql._store.database.scripts import migrations

FIXTURES = Path(__file__).parent / "fixtures"
pytestmark = pytest.mark.filterwarnings("ignore:upgraded the store")


@pytest.fixture(params=migrations())
def old(request, tmp_path):
    path = tmp_path / "ptsp.duckdb"
    path.write_bytes(gzip.decompress((FIXTURES / f"v{request.param}.duckdb.gz").read_bytes()))
    return path


def test_no_row_is_lost_or_changed(old):
    with duckdb.connect(old, read_only=True) as client:
        tables = client.execute(
            "SELECT table_name, list(column_name) FROM duckdb_columns() "
            "SEMI JOIN duckdb_tables() USING (table_oid) "
            "WHERE table_name NOT LIKE 'schema%' GROUP BY ALL"
        ).fetchall()
        queries = [
            f"SELECT {', '.join(names)} FROM {table} ORDER BY ALL" for table, names in tables
        ]
        before = [client.execute(sql).fetchall() for sql in queries]
    assert len(before) >= 11
    assert all(before)
    assert ptsp_sql.check().is_empty()
    ptsp_sql.merge()
    with duckdb.connect(old, read_only=True) as client:
        assert [client.execute(sql).fetchall() for sql in queries] == before


def test_its_content_is_recognised_and_it_takes_new_runs(old):
    runs, instances = ptsp_sql.list_runs().height, ptsp_sql.list_instances().height
    stored = ptsp_sql.get_run(1)
    again = ptsp_sql.solve("clients")
    assert (again.run_id, again.scenario_id) == (runs + 1, stored["scenario_id"])
    assert again.objective == pytest.approx(stored["objective"], rel=1e-12)
    assert sorted(again.tour) == ["007", "=1+1", "HQ", "NA", "Žilina"]
    assert ptsp_sql.list_instances().height == instances
    assert ptsp_sql.check().is_empty()


def test_its_experiment_resumes_with_nothing_to_do(old):
    assert ptsp_sql.plan_experiment(FIXTURES / "kept.toml")["status"].to_list() == ["completed"] * 4


def test_it_merges_into_a_new_store(old, tmp_path):
    target = tmp_path / "new.duckdb"
    assert ptsp_sql.merge(old, db=target).runs == ptsp_sql.list_runs().height == 9
    assert ptsp_sql.check(db=target).is_empty()

"""`connect` and `export store`."""

import duckdb
import polars as pl
import pyarrow.parquet as pq
import pytest

import processes
import ptsp_sql
from ptsp_sql import PtspError, StoreError

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")


@pytest.fixture
def solve(db, customers):
    return lambda seed=0: ptsp_sql.solve(customers, algorithm="nearest-neighbor", seed=seed)


def test_a_connection_keeps_its_moment_and_blocks_nobody(db, solve, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    first = solve()
    client = ptsp_sql.connect()
    assert not list(scratch.iterdir())
    assert processes.can_write(db)
    assert solve(1).run_id == 2
    values = "SELECT expected_length FROM results JOIN expected_lengths USING (tour_id)"
    assert client.cursor().sql(values).fetchall() == [(pytest.approx(first.objective),)]
    assert ptsp_sql.list_runs(db=client).height == 1
    assert ptsp_sql.connect().sql("SELECT count(*) FROM runs").fetchall() == [(2,)]
    with pytest.raises(duckdb.Error, match="read-only"):
        client.execute("DELETE FROM runs")
    with pytest.raises(StoreError, match="reads a fixed copy"):
        ptsp_sql.solve("customers", db=client)


def test_there_is_nothing_to_connect_to_without_a_store(tmp_path):
    for action in (ptsp_sql.connect, lambda: ptsp_sql.export_store(tmp_path / "out")):
        with pytest.raises(StoreError, match="there is no store"):
            action()
    assert not list(tmp_path.iterdir())


def test_an_exported_file_is_a_whole_store_and_replaces_one_in_use(db, solve, ptsp, impatient):
    solve()
    ptsp("export", "store", "board.duckdb")
    with (
        processes.notebook("board.duckdb", read_only=True),
        processes.notebook(db, sql="CREATE TABLE mine AS SELECT 7 AS x"),
    ):
        assert solve(1).pending
        ptsp("export", "store", "board.duckdb")
    assert [file.name for file in db.parent.glob("*board*")] == ["board.duckdb"]
    assert ptsp_sql.query("SELECT count(*), min(x) FROM runs, mine", db="board.duckdb").row(0) == (
        2,
        7,
    )
    assert ptsp_sql.check(db="board.duckdb").is_empty()


def test_the_parquet_folder_equals_the_store_in_plain_types(solve, tmp_path):
    solve()
    ptsp_sql.query('CREATE TABLE "../my notes" AS SELECT sum(run_id) AS s FROM runs', write=True)
    (folder := tmp_path / "it's [out]").mkdir()
    (folder / "keep.txt").write_text("mine")
    for _ in range(2):
        ptsp_sql.export_store(folder)
    tables = {file.stem: pq.read_table(file) for file in folder.glob("*.parquet")}
    assert {path.name for path in folder.iterdir()} - {f"{t}.parquet" for t in tables} == {
        "keep.txt"
    }
    assert tables.pop("___my_notes").to_pylist() == [{"s": 1}]
    stored = ptsp_sql.schema().filter(kind="table")["name"]
    assert set(stored) - tables.keys() == {"../my notes", "schema_definitions", "schema_migrations"}
    assert {"results", "leaderboard", "standings", "run_gaps", "tour_stops"} <= tables.keys()
    for name, table in tables.items():
        # A view has no order of its own.
        exported, queried = pl.DataFrame(table).rows(), ptsp_sql.query(f"FROM {name}").rows()
        assert sorted(exported, key=repr) == sorted(queried, key=repr), name
        for word in ("uint", "decimal", "json", "extension"):
            assert word not in " ".join(map(str, table.schema.types)), name


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("ptsp.duckdb", "it is the store"),
        ("customers.csv", "name a .duckdb file, or a folder"),
        ("new.xlsx", "name a .duckdb file, or a folder"),
        ("absent/copy.duckdb", "its folder does not exist"),
        ("customers.csv/folder", "can't write"),
    ],
)
def test_a_bad_target_is_refused(db, customers, tmp_path, target, cause):
    with pytest.raises(PtspError, match=cause):
        ptsp_sql.export_store(tmp_path / target)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["customers.csv", "ptsp.duckdb"]

"""Transactions in a script, statements that only describe, and the analyst's own tables."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import ptsp_sql
from ptsp_sql import PtspError

ADD = "INSERT INTO mine VALUES ({})".format


@pytest.fixture
def kept(db):
    ptsp_sql.query("CREATE TABLE mine (x INTEGER)", write=True)
    return lambda: ptsp_sql.query("FROM mine ORDER BY x")["x"].to_list()


@pytest.mark.parametrize(
    ("dialect", "script", "left"),
    [
        ("duckdb", f"BEGIN; {ADD(1)}; COMMIT; {ADD(2)}; /* too */ END", [1, 2]),
        ("duckdb", f"BEGIN TRANSACTION; {ADD(1)}", [1]),
        ("duckdb", f"SELECT 1; BEGIN; {ADD(1)}; ROLLBACK; {ADD(2)}", [2]),
        ("duckdb", f"{ADD(1)}; ABORT; START TRANSACTION; {ADD(2)}; rollback", []),
        ("postgres", f"START TRANSACTION; {ADD(1)}; ABORT; BEGIN; {ADD(2)}; END", [2]),
        ("tsql", f"BEGIN TRAN load; {ADD(1)}; COMMIT TRAN load", [1]),
        ("sqlite", f"BEGIN IMMEDIATE; {ADD(1)}; END TRANSACTION", [1]),
    ],
)
def test_a_script_may_mark_its_transactions(kept, dialect, script, left):
    ptsp_sql.query(script, dialect=dialect, write=True)
    assert kept() == left


@pytest.mark.parametrize(
    ("dialect", "script", "cause"),
    [
        ("duckdb", f"{ADD(1)}; COMMIT; {ADD(2)}; SELECT error('boom')", "boom"),
        ("duckdb", f"BEGIN; {ADD(1)}; END; BEGIN; FROM nowhere", "nowhere"),
        ("duckdb", f"ROLLBACK; {ADD(1)}; SELECT error('boom')", "boom"),
        ("duckdb", f"{ADD(1)}; BEGIN; {ADD(2)}; ROLLBACK", "would also undo"),
        ("duckdb", f"{ADD(1)}; COMMIT; ABORT", "would also undo"),
        ("duckdb", f"{ADD(1)}; EXPLAIN ANALYZE COMMIT", "no plan"),
        ("postgres", f"BEGIN READ ONLY; {ADD(1)}; COMMIT", "READ ONLY"),
        ("tsql", f"{ADD(1)}; ROLLBACK TRAN halfway", "savepoints"),
    ],
)
def test_a_script_that_fails_leaves_nothing(kept, dialect, script, cause):
    with pytest.raises(PtspError, match=cause):
        ptsp_sql.query(script, dialect=dialect, write=True)
    assert kept() == []


def test_a_rehearsal_shows_its_result_and_keeps_the_given_tables(kept):
    tables = {"given": pl.DataFrame({"x": [4, 5]})}
    rehearsal = "BEGIN; INSERT INTO mine FROM given; SELECT sum(x) FROM mine; ROLLBACK"
    assert ptsp_sql.query(rehearsal, tables=tables, write=True).item() == 9
    assert kept() == []
    ptsp_sql.query(f"{rehearsal}; INSERT INTO mine FROM given", tables=tables, write=True)
    assert kept() == [4, 5]
    assert ptsp_sql.query("BEGIN; SELECT count(*) FROM mine; COMMIT").item() == 2


@pytest.mark.parametrize(
    ("dialect", "sql", "value"),
    [
        ("duckdb", "SHOW runs", "run_key"),
        ("duckdb", "show SELECT seed FROM runs", "seed"),
        ("duckdb", "SHOW DATABASES", "store"),
        ("duckdb", "SHOW TABLES FROM main", "runs"),
        ("duckdb", "PRAGMA table_info('runs')", "run_key"),
        ("duckdb", "pragma show_tables", "runs"),
        ("duckdb", "PRAGMA database_size", "store"),
        ("duckdb", "PRAGMA version", f"v{duckdb.__version__}"),
        ("duckdb", "CALL pragma_table_info('runs')", "run_key"),
        ("sqlite", "PRAGMA table_info(runs)", "run_key"),
        ("mysql", "SHOW COLUMNS FROM runs", "run_key"),
        ("mysql", "SHOW TABLES", "runs"),
    ],
)
def test_describing_is_reading(db, dialect, sql, value):
    assert any(value in row for row in ptsp_sql.query(sql, dialect=dialect).rows())


@pytest.mark.parametrize(
    "sql",
    [
        "PRAGMA threads = 1",
        "PRAGMA force_checkpoint",
        "PRAGMA version; PRAGMA disable_optimizer",
        "SHOW runs; DELETE FROM runs",
        "SHOW WITH x AS (COPY runs TO 'out.csv') SELECT 1",
        "BEGIN; DELETE FROM runs; ROLLBACK",
    ],
)
def test_the_rest_is_still_refused(db, tmp_path, monkeypatch, sql):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(PtspError, match="--write"):
        ptsp_sql.query(sql)


def test_a_file_is_read_by_its_own_name(db, ptsp, tmp_path):
    (tmp_path / "d[1]").mkdir()
    names = ["p1.csv", "p[1].csv", "p*.csv", "p?.csv", "p{1}.csv", "p[.csv", "p].csv", "**.csv"]
    names += ["d[1]/p1.csv", "p[!1].csv"]
    for k, name in enumerate(names):
        (tmp_path / name).write_text(f"k\n{k}\n")
    for k, name in enumerate(names):
        assert (
            ptsp("query", "FROM t", "--table", f"t={name}", "--format", "csv").stdout == f"k\n{k}\n"
        )
    matched = ptsp_sql.query("FROM t ORDER BY k", tables={"t": "p[1*].csv"})
    assert matched["k"].to_list() == [0, 2]


def test_what_can_be_a_table(db):
    data = {"x": [1, 2]}
    with duckdb.connect() as other:
        relation = other.sql("SELECT unnest([1, 2]) AS x, [INTERVAL 1 DAY] AS took")
        for table in (pl.LazyFrame(data), pd.DataFrame(data), pa.table(data), relation):
            assert ptsp_sql.query("SELECT sum(x) FROM t", tables={"t": table}).item() == 3
    for table in (data, [1, 2], np.eye(2), None, b"file.csv"):
        with pytest.raises(PtspError, match=f"'t' must be a file's.*not {type(table).__name__}"):
            ptsp_sql.query("FROM t", tables={"t": table})
    with pytest.raises(PtspError, match="dictionary"):
        ptsp_sql.query("FROM t", tables=pl.DataFrame(data))
    with pytest.raises(PtspError, match="two tables"):
        ptsp_sql.query("FROM t", tables={"t": "a.csv", "T": "b.csv"})

from datetime import timedelta

import polars as pl
import pytest

import ptsp_sql
from ptsp_sql import PtspError
from ptsp_sql._analysis.queries.dialects.translation import translated
from ptsp_sql._analysis.queries.guard import require_reading


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM runs",
        "SELECT 1; DROP VIEW results",
        "COPY runs TO 'out.csv'",
        "WITH x AS (COPY runs TO 'out.csv') SELECT 1",
        "WITH x AS (DELETE FROM runs RETURNING *) FROM x",
        "EXPLAIN ANALYZE COPY runs TO 'out.csv'",
        "EXPLAIN /* why */ (ANALYZE) COPY runs TO 'out.csv'",
        "FROM query('SELECT 1')",
        "FROM \"enable_logging\"(storage = 'file', storage_path = 'out')",
        "EXPORT DATABASE 'out'",
        "ATTACH 'out.duckdb'",
        "SET profiling_output = 'out.json'",
        "PRAGMA enable_profiling",
        "CREATE TABLE t AS SELECT 1",
        "CALL checkpoint()",
    ],
)
def test_what_could_write_is_refused(db, tmp_path, monkeypatch, sql):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(PtspError, match="--write"):
        ptsp_sql.query(sql)
    assert list(tmp_path.iterdir()) == [db]


@pytest.mark.parametrize(
    "sql",
    [
        "FROM results",
        "-- delete\nSELECT 'DROP TABLE runs; query(' AS \"update\";;",
        "VALUES (1)",
        "(SELECT 1) UNION (SELECT 2)",
        "DESCRIBE results",
        "DESCRIBE SELECT 1",
        "SUMMARIZE runs",
        "SHOW TABLES",
        "SHOW ALL TABLES",
        "TABLE runs",
        "PIVOT results ON algorithm USING min(objective)",
        "UNPIVOT (SELECT 1 AS a, 2 AS b) ON a, b",
        "EXPLAIN SELECT 1",
        "EXPLAIN (FORMAT json) SELECT 1",
        "explain analyze FROM runs",
        "SELECT [x + 1 FOR x IN range(3) IF x > 0], list_transform([1], lambda v: v), n: 1",
        "SELECT COLUMNS('.*_id') FROM runs ORDER BY ALL",
    ],
)
def test_what_reads_is_allowed(db, sql):
    require_reading(sql)
    assert ptsp_sql.query(sql).width


@pytest.mark.parametrize(
    ("dialect", "sql", "row"),
    [
        (
            "tsql",
            "SELECT TOP 1 [n], ISNULL(NULL, LEN('abc')) FROM (VALUES (2), (1)) t(n) ORDER BY n",
            (1, 3),
        ),
        ("postgres", "SELECT 7 / 2, 7.0 / 2, -7 / 2, 100 / 7 / 2, 2 * 7 / 4", (3, 3.5, -3, 7, 3)),
        ("mysql", "SELECT 7 / 2 AS `a b`", (3.5,)),
        ("DuckDB", "SELECT 7 / 2", (3.5,)),
    ],
)
def test_dialects_keep_their_meaning(db, dialect, sql, row):
    assert ptsp_sql.query(sql, dialect=dialect).row(0) == row


def test_mistakes(db):
    with pytest.raises(PtspError, match="choose from"):
        translated("SELECT 1", "klingon")
    for sql, dialect, cause in [
        ("SELEC 1", "duckdb", "syntax error"),
        ("SELECT (1", "tsql", "can't read the query as tsql at line 1"),
        ("SELECT 'a", "postgres", "can't translate"),
        ("SELECT 1 INTO t", "tsql", "--write"),
        ("FROM result", "duckdb", "results"),
        ("-- nothing", "duckdb", "empty"),
        ("SELECT $x", "duckdb", r"value for \$x"),
        ("SELECT error('late') FROM range(3)", "duckdb", "late"),
    ]:
        with pytest.raises(PtspError, match=cause):
            ptsp_sql.query(sql, dialect=dialect)


def test_joins_with_the_analysts_own_tables(db, customers, tmp_path):
    ptsp_sql.import_instance(customers)
    sales = pl.DataFrame({"label": ["HQ", "O'Neil"], "sales": [5, 7]})
    sales.write_parquet(tmp_path / "it's.parquet")
    sales.write_csv(tmp_path / "sales.csv")
    sql = "SELECT sales FROM nodes JOIN {} USING (label) WHERE label = $who"
    who = {"who": "O'Neil"}
    assert ptsp_sql.query(sql.format(f"'{tmp_path}/sales.csv'"), who).item() == 7
    for table in (sales, tmp_path / "it's.parquet"):
        assert ptsp_sql.query(sql.format("mine"), who, tables={"mine": table}).item() == 7
    with pytest.raises(PtspError, match="another name"):
        ptsp_sql.query("FROM runs", tables={"runs": sales})


def test_any_result_becomes_a_frame(db):
    frame = ptsp_sql.query("SELECT 1 AS a, 2 AS a, INTERVAL 90 MINUTE AS took, sum(2) AS total")
    assert frame.to_dicts() == [{"a": 1, "a_2": 2, "took": timedelta(minutes=90), "total": 2}]
    assert frame["total"].dtype.is_integer()
    assert ptsp_sql.query("SELECT run_id FROM results").schema == {"run_id": pl.Int32}


def test_a_write_is_one_transaction(db):
    ptsp_sql.query("CREATE TABLE mine AS SELECT 1 AS x", write=True)
    with pytest.raises(PtspError, match="boom"):
        ptsp_sql.query("DELETE FROM mine; SELECT error('boom')", write=True)
    sql = "INSERT INTO mine VALUES (2) RETURNING x; SELECT count(*) FROM mine"
    assert ptsp_sql.query(sql, write=True).item() == 2


def test_a_scripts_settings_and_files_end_with_it(db):
    script = "SET GLOBAL default_order = 'desc'; CREATE TABLE memory.left_over (x INTEGER)"
    ptsp_sql.query(script, write=True)
    assert ptsp_sql.query("FROM range(2) ORDER BY 1").to_series().to_list() == [0, 1]
    assert ptsp_sql.query("FROM duckdb_tables() WHERE table_name = 'left_over'").is_empty()

"""Translated queries give the values that they give in their own system."""

import json
import os
import shutil
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path

import duckdb
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import ptsp_sql
from ptsp_sql._analysis.queries.dialects.translation import translations
from ptsp_sql._analysis.queries.query import _columns

TABLE = """
CREATE TABLE t (k INTEGER, i INTEGER, b BIGINT, f DOUBLE PRECISION);
INSERT INTO t VALUES (1, 7, 5, 2.5), (2, -7, 2, -0.5), (3, 2, -9, 3.75), (4, 1, 11, -6.5), (5, NULL, 4, 0.125);
"""  # noqa: E501


@pytest.fixture(scope="module")
def ours():
    with duckdb.connect() as connection:
        connection.execute(TABLE)

        def run(sql, dialect):
            (text,) = translations(sql, dialect, partial(_columns, connection))
            return connection.execute(text).fetchall()

        yield run


@pytest.fixture(scope="module")
def sqlite():
    with closing(sqlite3.connect(":memory:")) as connection:
        if ("ENABLE_MATH_FUNCTIONS",) not in connection.execute("PRAGMA compile_options"):
            pytest.skip("needs SQLite's mathematical functions")
        connection.executescript(TABLE)
        yield lambda sql: connection.execute(sql).fetchall()


@pytest.fixture(scope="module")
def postgres():
    """A server with a folder of its own, which listens only on a socket in there."""
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), shutil.which("initdb")]
    if not found[0] or os.name != "posix":
        pytest.skip("needs PostgreSQL")
    programs = Path(found[0]).resolve().parent
    # It refuses to run as root. pytest's folders are closed to others, and too long for a socket.
    user = "nobody" if os.geteuid() == 0 else None
    environment = {"PATH": os.environ["PATH"], "LC_ALL": "C"}
    with tempfile.TemporaryDirectory() as folder:

        def call(program, *words):
            command, options = [programs / program, *words], {"cwd": folder, "env": environment}
            done = subprocess.run(command, user=user, capture_output=True, text=True, **options)
            assert done.returncode == 0, done.stderr
            return done.stdout

        def run(sql):
            text = psql("-c", f"SELECT row_to_json(q) FROM ({sql}) AS q")
            pairs = partial(json.loads, object_pairs_hook=lambda row: tuple(v for _, v in row))
            return list(map(pairs, text.splitlines()))

        if user:
            shutil.chown(folder, user)
        psql = partial(call, "psql", "-XAt", "-h", folder, "-U", "test", "-d", "postgres")
        call("initdb", "-D", "data", "-U", "test", "--auth=trust", "--no-sync")
        options = f"-c listen_addresses='' -c unix_socket_directories='{folder}' -c fsync=off"
        call("pg_ctl", "start", "-D", "data", "-l", "log", "-o", options)
        try:
            psql("-c", TABLE)
            yield run
        finally:
            call("pg_ctl", "stop", "-D", "data", "-m", "immediate")


def agree(rows, truth):
    def numbers(table):
        return [float("nan" if value is None else value) for row in table for value in row]

    return numbers(rows) == pytest.approx(numbers(truth), rel=1e-12, abs=1e-12, nan_ok=True)


BOTH = [
    "SELECT 7 / 2, -7 / 2, 7.0 / 2, 100 / 7 / 2, 2 * 7 / 4, 2 * (7 / 4), -7 % 3, 2 * mod(7, 4)",
    "SELECT sum(i) / 2, sum(b) / 2, sum(f) / 2, count(*) / 2, avg(i), avg(b) / 2 FROM t",
    "SELECT sum(c) / 2, max(c) / 2 FROM (SELECT count(*) AS c FROM t GROUP BY f > 0) AS s",
    "WITH s (a, c) AS (SELECT i, b FROM t) SELECT sum(a) / 2, sum(c) / 2 FROM s",
    "SELECT abs(i) / 2 FROM t",
    "SELECT sum(s.b) / 2 FROM (SELECT u.* FROM t AS u JOIN t AS v USING (k)) AS s",
    "SELECT sum(v) / 4 FROM (SELECT i AS v FROM t UNION ALL SELECT b FROM t) AS s",
    "SELECT (SELECT sum(b) FROM t) / 2, (SELECT CAST(u.f AS INT)) FROM t AS u ORDER BY k",
    "SELECT sum(b) OVER (ORDER BY k) / 2, row_number() OVER (ORDER BY k) / 2 FROM t ORDER BY k",
    "SELECT sum(b) FILTER (WHERE k > 1) / 3, sum(DISTINCT b) / 2 FROM t",
    "SELECT CAST(f AS INT), count(*) FROM t GROUP BY CAST(f AS INT) ORDER BY CAST(f AS INT)",
    "SELECT round(f), round(i) / 2, floor(i) / 2, ceil(f) / 2, sign(i) / 2 FROM t ORDER BY k",
    "SELECT CAST(i > 1 AS INT), CAST('12' AS INT), CAST(i AS NUMERIC) / 2 FROM t ORDER BY k",
    "WITH RECURSIVE r (v) AS (SELECT 2.5 UNION ALL SELECT v + 1 FROM r WHERE v < 5)"
    " SELECT CAST(v / 1 AS INT) FROM r",
    "SELECT power(3, 2) / 2, sqrt(49) / 2, log(100), ln(2), CAST(2.5e0 AS INT), trunc(-2.5)",
]
POSTGRES = [
    "SELECT round((f / 7)::numeric, 6), round(avg(f) OVER ()::numeric / 3, 8) FROM t ORDER BY k",
    "SELECT sum(i::bigint) / 2, sum(i::numeric) / 2, round(avg(i), 1), avg(b)::int FROM t",
    "SELECT round(2.675::float8::numeric, 2), 1.005::float8::numeric(5, 2), '1.23456'::numeric",
    "SELECT floor(0.3 / 0.1), (5.0 / 2)::int, (5 / 2::float)::int, 0.3 / 0.1 % 1, div(7.5, 2)",
    "SELECT 16777217::float, 16777217::float(25), 16777217::float(24)::float8, 1e3 / 16",
    "SELECT sum(g) / 2, sum(h) / 2 FROM generate_series(1, 5) AS a (g), (VALUES (1::int8)) b (h)",
    "SELECT extract(year FROM DATE '2025-01-01') / 2, date_part('day', DATE '2025-01-05') / 2",
    "SELECT round(stddev(i), 3), round(2.5, k - 1), trunc(2 / 3.0, 4) FROM t GROUP BY k ORDER BY k",
    "SELECT coalesce(-2.5, sum(b)), greatest(sum(i), 3.5), coalesce(0.25, sum(i::numeric)) FROM t",
    "SELECT round(f::numeric, 1) FROM t UNION SELECT round(f::numeric / 7, 6) FROM t ORDER BY 1",
    "SELECT 100000::numeric * 100000, 1234567890123456.5::numeric, round(125, -1) / 4",
]
SQLITE = [
    "SELECT 7.5 % 2, 7 % 2.5, mod(7.5, 2), mod(7, 4) / 2, 1 / 0, 1.0 / 0, 1 % 0, 7 % 0.5",
    "SELECT CAST(-3.7 AS INT), CAST('3.7' AS INT), CAST(3000000000 AS INT), 100000 * 100000",
    "SELECT CAST(1.23456 AS NUMERIC), CAST(1.23456 AS DECIMAL(5, 2)), CAST(16777217 AS FLOAT)",
    "SELECT 0.1 + 0.2 = 0.3, round(125, -1), round(7) / 2, CAST(300 AS TINYINT)",
]


@pytest.mark.parametrize("sql", BOTH + POSTGRES)
def test_postgres(ours, postgres, sql):
    assert agree(ours(sql, "postgres"), postgres(sql)), (ours(sql, "postgres"), postgres(sql))


@pytest.mark.parametrize("sql", BOTH + SQLITE)
def test_sqlite(ours, sqlite, sql):
    assert agree(ours(sql, "sqlite"), sqlite(sql)), (ours(sql, "sqlite"), sqlite(sql))


def expressions(*forms):
    """Arithmetic with many exact halves. Every quotient has an end, so all sides compute it."""
    leaves = st.sampled_from(["i", "b", "f", "7", "(-3)", "2", "2.5", "(-0.5)", "1.25", "15e-1"])
    divisors = st.sampled_from(["2", "4", "(-8)", "0.5", "2.0", "CAST(2 AS DOUBLE PRECISION)"])
    forms = st.sampled_from(
        [
            *("({0} + {1})", "({0} - {1})", "({0} * {1})", "({0} / {2})", "({0} / {2} * {1})"),
            *("round({0})", "floor({0})", "ceil({0})", "trunc({0})", "abs({0})", "sign({0})"),
            *("CAST({0} AS INTEGER)", "CAST({0} AS BIGINT)", "CAST({0} AS NUMERIC)"),
            *("CAST({0} AS FLOAT)", *forms),
        ]
    )

    def grown(inner):
        return st.builds(str.format, forms, inner, inner, divisors)

    return st.lists(grown(st.recursive(leaves, grown, max_leaves=6)), min_size=4, max_size=4)


def queries(cells):
    rows = f"SELECT {', '.join(f'{cell} AS c{k}' for k, cell in enumerate(cells))} FROM t"
    return [f"{rows} ORDER BY k", f"SELECT sum(c0) / 2, max(c1) / 4, avg(c2) FROM ({rows}) AS s"]


@settings(max_examples=40, phases=[Phase.generate])
@given(
    expressions(
        "round(CAST({0} AS NUMERIC), 1)",
        "CAST({0} AS NUMERIC(18, 1))",
        "(CAST({0} AS NUMERIC) % 4)",
        "coalesce({0}, {1})",
        "CASE WHEN k > 2 THEN {0} ELSE {1} END",
    )
)
def test_random_arithmetic_in_postgres(ours, postgres, cells):
    for sql in queries(cells):
        assert agree(ours(sql, "postgres"), postgres(sql)), sql


@settings(max_examples=40, phases=[Phase.generate])
@given(expressions("({0} % {1})", "({0} / {1} * 0)", "round({0}, 1)"))
def test_random_arithmetic_in_sqlite(ours, sqlite, cells):
    for sql in queries(cells):
        assert agree(ours(sql, "sqlite"), sqlite(sql)), sql


@pytest.mark.parametrize(
    ("dialect", "values"),
    [
        (
            "tsql",
            {
                "CAST(3.7 AS INT)": 3,
                "CONVERT(INT, -3.7)": -3,
                "TRY_CAST('x' AS INT)": None,
                "CAST(16777217 AS FLOAT)": 16777217,
                "CONVERT(FLOAT, 16777217)": 16777217,
                "CAST(16777217 AS FLOAT(24))": 16777216,
                "CAST(16777217 AS REAL)": 16777216,
                "CAST(10.6496 AS NUMERIC)": 11,
                "CAST(5 AS BIT)": 1,
                "(SELECT AVG(b) FROM t)": 2,
                "(SELECT TOP 1 AVG(b) OVER () FROM t)": 2,
                "(SELECT AVG(b * 1.0) FROM t)": 2.6,
                "(SELECT SUM(b) / 2 FROM t)": 6,
                "ROUND(150.75, 0, 1)": 150,
                "ROUND(25e-1, 0)": 3,
                "FLOOR(7) / 2": 3,
                "LEN(N'float')": 5,
                "ROUND(1.255, 1 + 1)": 1.26,
                "POWER(2, -100.0)": 0,
                "POWER(3, 2) / 2": 4,
                "SQUARE(3) / 2": 4.5,
                "2147483649 / 2": 1073741824.5,
            },
        ),
        (
            "mysql",
            {
                "ROUND(2.5)": 3,
                "ROUND(25E-1)": 2,
                "ROUND(5 / 2)": 3,
                "CAST(5 / 2 AS SIGNED)": 3,
                "7.5 DIV 2": 3,
                "-7 DIV 2": -3,
                "7 DIV 0": None,
                "7 / 0": None,
                "7.5 MOD 2": 1.5,
                "CAST(1.5 AS DECIMAL)": 2,
                "CAST(16777217 AS REAL)": 16777217,
                "TRUNCATE(2 / 3, 2)": 0.66,
                "100000 * 100000": 10**10,
            },
        ),
        (
            "bigquery",
            {
                "CAST(2.5 AS INT64)": 3,
                "CAST(-0.5 AS INT64)": -1,
                "CAST(3000000000 AS INT)": 3 * 10**9,
                "CAST(1.23456789012 AS NUMERIC)": 1.23456789,
                "CAST(1.23456789012 AS BIGNUMERIC)": 1.23456789012,
                "7 / 2": 3.5,
                "DIV(-7, 2)": -3,
                "SAFE_DIVIDE(1, 0)": None,
            },
        ),
        (
            "snowflake",
            {"2.5::FLOAT::INT": 3, "16777217::REAL": 16777217, "2.5::NUMBER": 3, "DIV0(1, 0)": 0},
        ),
        (
            "oracle",
            {
                "CAST(1.23456 AS NUMBER)": 1.23456,
                "CAST(1.25 AS NUMBER(3, 1))": 1.3,
                "CAST(5 / 2 AS INTEGER)": 3,
                "MOD(7, 0)": 7,
                "EXTRACT(DAY FROM DATE '2024-01-01' + 2 * 3)": 7,
                "ROUND(1.255, 2 * 1)": 1.26,
            },
        ),
        (
            "spark",
            {"CAST(3.7 AS INT)": 3, "CAST(1.5 AS DECIMAL)": 2, "7 / 2": 3.5, "7.5 DIV 2": 3},
        ),
        ("trino", {"7 / 2": 3, "7.0 / 2": 3.5}),
    ],
)
def test_the_rules_of_systems_that_are_not_at_hand(ours, dialect, values):
    for expression, value in values.items():
        assert agree(ours(f"SELECT {expression}", dialect), [[value]]), expression


@pytest.mark.parametrize("dialect", ["postgres", "tsql", "bigquery", "snowflake", "oracle"])
@pytest.mark.parametrize("sql", ["SELECT 1 / 0", "SELECT f / 0 FROM t", "SELECT 1.5 / 0.0"])
def test_dividing_by_zero_is_an_error(ours, dialect, sql):
    with pytest.raises(duckdb.Error, match="by zero"):
        ours(sql, dialect)


def test_types_come_from_the_store_from_files_and_from_the_script(db, tmp_path):
    (tmp_path / "sales.csv").write_text("amount\n3\n4\n")
    tables = {"sales": tmp_path / "sales.csv"}
    mean = ptsp_sql.query("SELECT AVG(amount) FROM sales", tables=tables, dialect="tsql")
    assert mean.to_dicts() == [{"AVG(amount)": 3}]
    script = "CREATE TABLE a (n bigint, x numeric); INSERT INTO a VALUES (7, 0.12345);"
    script += "SELECT sum(n) / 2, max(x), loss('ptsp', 2.5)::numeric / 2 FROM a"
    assert ptsp_sql.query(script, dialect="postgres", write=True).row(0) == (3.5, 0.12345, 1.25)
    assert ptsp_sql.query("SELECT CAST(loss('ptsp', 3.7) AS INT)", dialect="tsql").item() == 3
    with pytest.raises(ptsp_sql.PtspError, match="nowhere"):
        ptsp_sql.query("SELECT sum(n) / 2 FROM nowhere", dialect="postgres")

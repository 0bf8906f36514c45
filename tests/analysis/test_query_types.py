"""Every type of DuckDB comes out of a query, also when it is nested."""

import csv
import datetime
import io
import json
from datetime import timedelta
from decimal import Decimal

import duckdb
import fastexcel
import polars as pl
import pytest

import ptsp_sql
from ptsp_sql._model.relations import to_frame, to_rows

ALL = "FROM test_all_types()"
NESTINGS = {
    "plain": "{}",
    "list": "[{}, NULL]",
    "struct": 'struct_pack("it\'s" := {}, took := INTERVAL 1 DAY)',
    "map": "MAP(['key'], [row({}, INTERVAL 1 DAY)])",
    "tuple": "array_value(row({}, 1))",
}


def nested(nesting):
    return f"SELECT {NESTINGS[nesting].format('COLUMNS(* EXCLUDE blob)')} {ALL}"


def has_bytes(value):
    if isinstance(value, dict):
        value = list(value.items())
    return any(map(has_bytes, value)) if isinstance(value, list | tuple) else type(value) is bytes


@pytest.mark.parametrize("nesting", NESTINGS)
def test_every_type_becomes_a_value(nesting):
    with duckdb.connect() as connection:
        frame = to_frame(connection.sql(nested(nesting)))
        names, rows = to_rows(connection.sql(nested(nesting)))
    assert frame.shape == (len(rows), len(names))
    assert frame.width > 50
    assert not has_bytes(rows)
    assert not has_bytes(frame.rows())
    assert "shape" in repr(frame)
    file = io.BytesIO()
    frame.write_parquet(file)
    assert repr(pl.read_parquet(file.getvalue()).rows()) == repr(frame.rows())


def test_no_value_is_changed_or_lost(db):
    frame = ptsp_sql.query(ALL)
    with duckdb.connect() as connection:
        texts = pl.DataFrame(connection.sql(f"SELECT COLUMNS(*)::VARCHAR {ALL}"))
    for name in frame.columns:
        assert frame[name].is_null().to_list() == texts[name].is_null().to_list(), name
    as_text = "hugeint uhugeint bignum date time timestamp time_tz bit union geometry".split()  # noqa: SIM905
    assert frame[as_text].equals(texts[as_text])


DAY = timedelta(days=1)


@pytest.mark.parametrize(
    ("sql", "value", "printed"),
    [
        ("[INTERVAL 1 DAY, NULL]", [DAY, None], ["1 day, 0:00:00", None]),
        ("[{'a': INTERVAL 1 DAY}, NULL]", [{"a": DAY}, None], [{"a": "1 day, 0:00:00"}, None]),
        ("MAP {'a': INTERVAL 1 DAY}", {"a": DAY}, {"a": "1 day, 0:00:00"}),
        ("union_value(a := 5)::UNION(a INT, b TEXT)", "5", 5),
        ("['0101'::BIT]", ["0101"], ["0101"]),
        ("{'n': '12'::BIGNUM}", {"n": "12"}, {"n": "12"}),
        ("DATE '2024-02-29'", datetime.date(2024, 2, 29), "2024-02-29"),
        ("[DATE '2024-02-29', 'infinity']", *[["2024-02-29", "infinity"]] * 2),
        ("TIMETZ '10:00:00+02'", "10:00:00+02", "10:00:00+02:00"),
        ("(2 ** 100)::HUGEINT", Decimal(2**100), 2**100),
        ("'POINT (1 2)'::GEOMETRY", "POINT (1 2)", "POINT (1 2)"),
        ("[5::VARIANT]", ["5"], [5]),
        ("MAP {[1]: 2}", "{[1]=2}", {"key": [[1]], "value": [2]}),
        ("MAP {INTERVAL 1 DAY: 2}", "{1 day=2}", {"1 day, 0:00:00": 2}),
        ("make_type('int')", "INTEGER", "INTEGER"),
        ("'a'::BLOB", b"a", "61"),
    ],
)
def test_values(db, ptsp, sql, value, printed):
    assert ptsp_sql.query(f"SELECT {sql}").rows() == [(value,)]
    shown = ptsp("query", f"SELECT {sql} AS v", "--format", "json").stdout
    assert json.loads(shown) == [{"v": printed}]


@pytest.mark.parametrize("nesting", ["plain", "struct"])
@pytest.mark.parametrize("format", ["table", "csv", "tsv", "json", "markdown", "latex"])
def test_every_type_prints(db, ptsp, format, nesting):
    text = ptsp("query", nested(nesting), "--format", format).stdout
    assert "0010001001011100010101011010111" in text
    assert "POINT" in text
    assert "b'" not in text


@pytest.mark.parametrize("nesting", ["plain", "struct"])
@pytest.mark.parametrize("suffix", ["csv", "tsv", "json", "md", "tex", "parquet", "xlsx"])
def test_every_type_is_written(db, ptsp, tmp_path, suffix, nesting):
    file = tmp_path / f"out.{suffix}"
    ptsp("query", nested(nesting), "-o", file)
    if suffix == "parquet":
        text = repr(pl.read_parquet(file).rows())
    elif suffix == "xlsx":
        text = repr(fastexcel.read_excel(file).load_sheet(0).to_polars().rows())
    else:
        text = file.read_text("utf-8")
    if suffix == "json":
        assert len(json.loads(text)) == 3
    if suffix == "csv":
        assert len(list(csv.reader(io.StringIO(text)))) == 4
    for value in ("0010001001011100010101011010111", "Frank", str(2**128 - 1), "5881580-07-10"):
        assert value in text


def test_a_workbook_keeps_the_digits_of_a_long_number(db, ptsp, tmp_path):
    ptsp("query", f"SELECT {10**20 + 1} AS id", "-o", "out.xlsx")
    sheet = fastexcel.read_excel(tmp_path / "out.xlsx").load_sheet(0).to_polars()
    assert sheet.item() == str(10**20 + 1)

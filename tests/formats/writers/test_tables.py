import csv
import io
import json
import subprocess
import sys
import zipfile
from datetime import date
from decimal import Decimal

import duckdb
import fastexcel
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ptsp_sql._formats.writers import html
from ptsp_sql._formats.writers.tables import render_table, write_table
from ptsp_sql._model.errors import PtspError, PtspWarning
from ptsp_sql._model.extras import require
from ptsp_sql._model.text import printable


def test_json_is_strict_for_any_duckdb_value():
    result = duckdb.sql(
        """select 'nan'::double a, 12345678901234567890.125::decimal(38, 3) b, date '2024-01-02' c,
        [1.5::double, 'inf'::double] d, {'k': time '10:30'} e, map {1: true} f, 'ab'::blob g,
        170141183460469231731687303715884105727 h, null i, interval 90 minute j, 2 a"""
    )
    text = render_table(result.columns, result.fetchall(), "json")
    assert json.loads(text, parse_float=Decimal, parse_constant=pytest.fail) == [
        {"a": None, "b": Decimal("12345678901234567890.125"), "c": "2024-01-02", "d": [1.5, None]}
        | {"e": {"k": "10:30:00"}, "f": {"1": True}, "g": "6162", "h": 2**127 - 1, "i": None}
        | {"j": "1:30:00", "a_2": 2}
    ]
    assert render_table(["a"], [], "json") == "[]\n"


@given(st.lists(st.tuples(st.text(), st.text())))
def test_csv_and_json_read_back_as_typed(rows):
    text = render_table(["a", "b"], rows, "csv")
    assert list(map(tuple, csv.reader(io.StringIO(text, newline="")))) == [("a", "b"), *rows]
    assert [tuple(row.values()) for row in json.loads(render_table("ab", rows, "json"))] == rows


def test_markdown_and_latex_keep_text_as_text():
    rows = [("<script>|[a](b)", 1.5), ("50% \\x_y\n\x1b", None)]
    assert render_table(["run_id", "n"], rows, "markdown").splitlines() == [
        "| run_id | n |",
        "| --- | ---: |",
        r"| &lt;script&gt;\|\[a\](b) | 1.5 |",
        r"| 50% \\x_y<br>\\x1b |  |",
    ]
    assert render_table(["a_b", "n"], [("[5% & \\x", 1)], "latex").splitlines() == [
        *(r"\begin{tabular}{lr}", r"\hline", r"a\_b & n \\", r"\hline"),
        *(r"{[}5\% \& \textbackslash{}x & 1 \\", r"\hline", r"\end{tabular}"),
    ]


def test_xlsx_has_no_formulas_or_links(tmp_path):
    names = ["=1+1", "{=1+1}", "<script>", "007", "mailto:a", "<r><t>x</t></r>"]
    frame = pl.DataFrame({"=a": names}).with_columns(n=1.5, day=date(2024, 1, 2), id=2**62 + 1)
    write_table(frame, path := tmp_path / "t.xlsx")
    with zipfile.ZipFile(path) as archive:
        sheet = archive.read("xl/worksheets/sheet1.xml").decode()
    assert "<f" not in sheet
    assert "hyperlink" not in sheet
    back = pl.DataFrame(fastexcel.read_excel(path).load_sheet(0))
    assert back["=a"].to_list() == names
    assert (back["n"][0], back["day"][0].day, back["id"][0]) == (1.5, 2, str(2**62 + 1))


def test_csv_keeps_a_formula_like_name_and_warns(tmp_path):
    with pytest.warns(PtspWarning, match=r"'=1\+1'.*xlsx"):
        write_table(pl.DataFrame({"name": ["-5", "=1+1"]}), path := tmp_path / "t.csv")
    assert path.read_text() == "name\n-5\n=1+1\n"


def test_format_comes_from_the_argument_or_suffix(tmp_path):
    frame = pl.DataFrame({"a": [[1, 2]]})
    write_table(frame, tmp_path / "t.PARQUET")
    write_table(frame, tmp_path / "t.out", "parquet")
    assert all(pl.read_parquet(path).equals(frame) for path in tmp_path.iterdir())
    with pytest.raises(PtspError, match="must end in"):
        write_table(frame, tmp_path / "t.out")


def test_printable():
    assert printable("Ž\x1b[2J\x9b\u202e\n") == r"Ž\x1b[2J\x9b\u202e\n"
    assert printable("a\n\r", keep="\n") == "a\n\\r"


def test_a_missing_extra_names_its_packages(monkeypatch):
    monkeypatch.setitem(sys.modules, "fastexcel", None)
    with pytest.raises(PtspError, match="pip install fastexcel xlsxwriter"):
        require("fastexcel", "excel")


def test_imports_stay_light():
    code = """
import sys, ptsp_sql._formats.writers.tables
print(sorted({"polars", "numpy"} & set(sys.modules)))
from ptsp_sql._formats import *
print("numba" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        "[]",
        "False",
    ]


def test_numbers_stand_left_among_facts_and_right_in_a_table():
    assert "right" not in html.facts({"objective": 1.5, "n": 3})
    assert html.table(pl.DataFrame({"n": [3]})).count("text-align:right") == 1

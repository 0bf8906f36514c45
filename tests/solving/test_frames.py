"""pandas, Arrow and DuckDB tables give what the same Polars frame gives."""

import datetime

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import processes
import ptsp_sql

SQUARE = {"id": [101, 102, 103, 104], "x": [0, 3, 0, 3], "y": [0, 4, 4, 0]}
LIBRARIES = {
    "pandas": pd.DataFrame,
    "pandas, indexed": lambda columns: pd.DataFrame(columns).set_index(next(iter(columns))),
    "pandas, filtered": lambda columns: pd.DataFrame(columns).rename(index=lambda i: 7 * i + 2),
    "pandas, nullable": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "pandas, both": lambda c: pd.DataFrame(c).set_index(next(iter(c)), drop=False),
    "arrow": pa.table,
    "arrow stream": lambda columns: pa.table(columns).to_reader(),
    "duckdb": lambda columns: duckdb.from_arrow(pa.table(columns)),
    "lazy": pl.LazyFrame,
}


@pytest.mark.parametrize("library", LIBRARIES)
def test_every_kind_of_table_is_read_by_its_headers(db, library):
    table = LIBRARIES[library]
    ptsp_sql.import_instance(pl.DataFrame(SQUARE), name="square")
    assert not ptsp_sql.import_instance(table(SQUARE)).new

    chances = {"id": [104, 103, 102, 101], "p": [0.0, 1.0, 1.0, 1.0]}
    tour = {"label": [101, 103, 102, 104]}
    value = ptsp_sql.evaluate("square", table(tour), scenario=table(chances))
    assert (value.objective, value.tour_length) == (12, 14)

    today = table({"customer": [104, 101]})
    assert ptsp_sql.route("square", today, tour=value.tour_id, depot=101).stops == ["101", "104"]

    days = [datetime.date(2025, 3, day) for day in (3, 3, 4)]
    orders = table({"customer": [101, 102, 101], "date": days})
    with pytest.warns(ptsp_sql.PtspWarning, match="no order from"):
        estimate = ptsp_sql.estimate_scenarios("square", orders, smoothing=0)
    assert estimate.customers["probability"].to_list() == [1, 0.5, 0, 0]

    joined = ptsp_sql.query("SELECT max(id + y) FROM mine", tables={"mine": table(SQUARE)})
    assert joined.item() == 107


@pytest.mark.parametrize("names", [["a", "b", "c"], [30, 10, 20]])
def test_a_pandas_matrix_is_matched_by_its_index(db, names):
    matrix = pd.DataFrame([[0, 1, 20], [300, 0, 4], [50, 600, 0]], index=names, columns=names)
    assert ptsp_sql.evaluate(matrix.iloc[::-1], names, 1).tour_length == 55


def test_a_wrapped_array_stays_an_array(db):
    for array in (np.arange(10.0).reshape(5, 2) ** 2, 1 - np.eye(5)):
        ptsp_sql.import_instance(array, name=f"width {array.shape[1]}")
        assert not ptsp_sql.import_instance(pd.DataFrame(array)).new


def test_a_series_of_probabilities_goes_by_its_index_if_it_has_one(db):
    square, tour = pl.DataFrame(SQUARE), [101, 103, 102, 104]
    named = pd.Series([0.0, 1, 1, 1], index=pd.Index([104, 103, 102, 101], name="id"))
    assert ptsp_sql.evaluate(square, tour, named).objective == 12
    assert ptsp_sql.evaluate(square, tour, pd.Series([1.0, 1, 0, 0])).objective == 10


def test_mixed_cells_stay_and_gaps_are_named(db):
    table = pd.DataFrame(SQUARE | {"id": ["007", 7, "NA", 8.5], "note": [None, "a", 1, np.nan]})
    ptsp_sql.import_instance(table, name="mixed")
    assert ptsp_sql.get_nodes("mixed")["label"].to_list() == ["007", "7", "NA", "8.5"]
    with pytest.raises(ptsp_sql.InputError, match="row 2, column 'x'"):
        ptsp_sql.import_instance(pd.DataFrame(SQUARE | {"x": [0, np.nan, 0, 3]}))
    with pytest.raises(ptsp_sql.InputError, match="two columns are named 'x'"):
        ptsp_sql.import_instance(pd.DataFrame(np.eye(3), columns=["x", "x", "y"]))


def test_pandas_needs_no_pyarrow(db):
    code = f"""
import sys
sys.modules["pyarrow"] = None
import pandas as pd, ptsp_sql
table = pd.DataFrame({SQUARE} | {{"town": list("abcd"), "since": pd.Timestamp("2025-03-04")}})
print(ptsp_sql.import_instance(table.set_index("id")).n)
"""
    result = processes.python(code)
    assert result.stdout == "4\n", result.stderr

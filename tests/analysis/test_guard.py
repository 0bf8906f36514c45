import pytest

import ptsp_sql


def test_a_pivot_may_find_its_own_columns(db, tmp_path):
    cells = "WITH cells (a, b, v) AS (VALUES (1, 'x', 2), (1, 'y', 3))"
    pivot = f"{cells} PIVOT cells ON b USING first(v)"
    assert ptsp_sql.query(pivot).to_dicts() == [{"a": 1, "x": 2, "y": 3}]
    for writing in (f"CREATE TABLE t AS {pivot}", f"COPY ({pivot}) TO '{tmp_path / 'out.csv'}'"):
        with pytest.raises(ptsp_sql.PtspError, match="could change"):
            ptsp_sql.query(writing)

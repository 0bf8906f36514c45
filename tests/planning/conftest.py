import shutil
from pathlib import Path

import polars as pl
import pytest

import ptsp_sql

EXAMPLES = Path(__file__).parents[2] / "examples/planning"


@pytest.fixture(scope="session")
def _planned_store(tmp_path_factory):
    db = tmp_path_factory.mktemp("planning") / "planned.duckdb"
    ptsp_sql.import_instance(EXAMPLES / "customers.csv", matrix=EXAMPLES / "minutes.csv", db=db)
    with pytest.warns(ptsp_sql.PtspWarning):
        ptsp_sql.estimate_scenarios("customers", EXAMPLES / "orders.csv", smoothing=0, db=db)
    ptsp_sql.solve("customers", scenario="orders", algorithm="farthest-insertion", db=db)
    return db


@pytest.fixture
def planned(_planned_store, tmp_path, monkeypatch):
    """A folder with the guide's files, and a default store in which tour 1 is planned for them."""
    shutil.copy(_planned_store, tmp_path / "ptsp.duckdb")
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def _line_store(tmp_path_factory, _empty_store):
    db = shutil.copy(_empty_store, tmp_path_factory.mktemp("line"))
    columns = {"id": list("HABC"), "x": [0, 10, 20, 40], "y": 0, "depot": ["yes", "", "", ""]}
    columns |= {"note": [None, "gate", None, None], "Unloading (min)": [30.0, 4.0, None, 12.5]}
    ptsp_sql.import_instance(pl.DataFrame(columns), name="line", unit="km", db=db)
    return db


@pytest.fixture
def line(_line_store, tmp_path):
    """Stored as `line`: a depot H, and A, B and C at 10, 20 and 40 km. The value gives a tour."""
    shutil.copy(_line_store, tmp_path / "ptsp.duckdb")
    return {"tour": list("ABC")}


@pytest.fixture(scope="session")
def minutes():
    """The guide's matrix, by label, read without the product."""
    header, *rows = (line.split(",") for line in (EXAMPLES / "minutes.csv").read_text().split())
    return {row[0]: dict(zip(header[1:], map(float, row[1:]), strict=True)) for row in rows}

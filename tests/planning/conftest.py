import shutil
from pathlib import Path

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
def minutes():
    """The guide's matrix, by label, read without the product."""
    header, *rows = (line.split(",") for line in (EXAMPLES / "minutes.csv").read_text().split())
    return {row[0]: dict(zip(header[1:], map(float, row[1:]), strict=True)) for row in rows}

"""A command builds a new store on another core, while it imports the solver."""

import threading

import pytest

import ptsp_sql
from ptsp_sql._store import schema


@pytest.fixture
def builders(monkeypatch):
    """For each store that is built, whether the main thread did that."""
    found, write = [], schema.write_empty

    def noting(file):
        found.append(threading.current_thread() is threading.main_thread())
        write(file)

    monkeypatch.setattr(schema, "write_empty", noting)
    return found


def test_a_store_that_was_built_ahead_is_used_once(tmp_path, builders):
    first, second = tmp_path / "first.duckdb", tmp_path / "second.duckdb"
    with schema.starting_ahead(first):
        schema.create(first)
        assert builders == [False]
        schema.create(second)
    assert builders == [False, True]
    assert ptsp_sql.query("SELECT count(*) FROM results", db=first).item() == 0


def test_a_refused_solve_leaves_no_store(ptsp, tmp_path, builders):
    ptsp("solve", "missing.csv", status=1)
    assert builders == [False]
    assert not list(tmp_path.iterdir())


def test_a_solve_needs_no_temporary_folder(ptsp, customers, builders, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(customers.with_name("missing")))
    ptsp("solve", customers)
    assert builders == [True]
    assert ptsp_sql.query("SELECT count(*) FROM results").item() == 1

"""A command builds or inspects its store on another core, while it imports the solver."""

import threading

import pytest

import ptsp_sql
from ptsp_sql._store import access, schema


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
    with access.starting_ahead(first):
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


def test_a_store_that_was_inspected_ahead_is_trusted_once(tmp_path, monkeypatch):
    path, in_main, check = tmp_path / "store.duckdb", [], schema.checked_version
    schema.create(path)

    def noting(*args):
        in_main.append(threading.current_thread() is threading.main_thread())
        return check(*args)

    monkeypatch.setattr(schema, "checked_version", noting)
    with access.starting_ahead(path):
        access.require_store(path)
        assert in_main == [False]
        access.require_store(path)
    assert in_main == [False, True]


def test_a_file_that_failed_the_inspection_is_refused_before_any_work(ptsp, tmp_path):
    stranger = tmp_path / "notes.duckdb"
    stranger.write_text("Not a database.\n" * 1000)
    refusal = ptsp("--db", stranger, "solve", "missing.csv", status=1)
    assert "is not a ptsp-sql store" in refusal.stderr

"""Reading a store never costs another connection of the same process its lock."""

import threading

import duckdb
import numpy as np
import pytest

import processes
import ptsp_sql
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.attachment import holder_in

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")

OPENERS = {
    "read-only": lambda db: duckdb.connect(db, read_only=True),
    "writable": duckdb.connect,
    "attached": lambda db: duckdb.connect().execute(f"ATTACH '{db}' AS mine; USE mine"),
}


@pytest.mark.parametrize("opener", OPENERS)
def test_the_users_connection_keeps_its_lock(db, customers, impatient, tmp_path, opener):
    ptsp_sql.import_instance(customers)
    with OPENERS[opener](db) as own:
        for action in (
            lambda: ptsp_sql.query("FROM instances").item(0, "n"),
            lambda: ptsp_sql.connect().close(),
            lambda: ptsp_sql.export_store(tmp_path / "copy.duckdb"),
            lambda: ptsp_sql.add_scenario("customers", 0.5),
            lambda: ptsp_sql.merge(db, db=tmp_path / "merged.duckdb"),
            lambda: ptsp_sql.query("FROM instances", db=own),
        ):
            action()
            assert not processes.can_write(db)
        assert own.sql("SELECT count(*) FROM nodes").fetchall() == [(6,)]
    assert processes.can_write(db)


def test_a_reader_is_not_corrupted_by_a_writer_after_a_query(db, impatient):
    ptsp_sql.import_instance(np.random.default_rng(0).random((3000, 2)), name="first")
    with duckdb.connect(db, read_only=True) as own:
        ptsp_sql.query("FROM instances")
        stamp = db.stat().st_mtime_ns
        writer = processes.run("generate", "uniform", "-n", 5000)
        assert "is held open by" in writer.stderr
        assert "python" in writer.stderr
        assert db.stat().st_mtime_ns == stamp
        assert own.sql("SELECT count(DISTINCT label) FROM nodes").fetchall() == [(3000,)]
    assert ptsp_sql.list_instances().height == 2


@pytest.mark.parametrize("other", ["our query", "the user's connection"])
def test_a_query_keeps_its_lock_while_another_thread_ends_its_own(db, other):
    def read():
        if other == "our query":
            ptsp_sql.query("FROM runs")
        else:
            duckdb.connect(db, read_only=True).close()

    with reading(db):
        thread = threading.Thread(target=read)
        thread.start()
        thread.join()
        assert not processes.can_write(db)
    assert processes.can_write(db)


@pytest.mark.parametrize(
    ("error", "platform", "holder"),
    [
        ("File is already open in \nC:\\a\\python.exe (PID 7)", "nt", "C:\\a\\python.exe (PID 7)"),
        ("It is being used by another process", "nt", "another process"),
        ('Cannot open file "": Der Prozess kann nicht zugreifen', "nt", "another process"),
        ('Cannot open file "": Permission denied', "posix", None),
    ],
)  # fmt: skip
def test_a_holder_is_waited_for_even_if_it_has_no_name(error, platform, holder):
    assert holder_in(error, platform) == (holder and f"{holder}; close it there")

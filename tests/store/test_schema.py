import shutil
import sqlite3
from contextlib import closing

import duckdb
import pytest

import processes
import ptsp_sql
from ptsp_sql import PtspWarning, StoreError
from ptsp_sql._store.database import scripts

NEXT = max(scripts.migrations()) + 1


@pytest.fixture
def release(tmp_path, monkeypatch, db, customers):
    """A store with one run, and the SQL files of a later release, for the test to add to."""
    ptsp_sql.solve(customers)
    root = tmp_path / "release"
    for folder in ("sql", "migrations"):
        shutil.copytree(scripts.ROOT / folder, root / folder)
    monkeypatch.setattr(scripts, "ROOT", root)
    return root


def migration(release, text):
    (release / "migrations" / f"{NEXT:03}_later.sql").write_text(text)


def plain(path, sql):
    with duckdb.connect(path) as client:
        return client.execute(sql).fetchall()


def other_database(path):
    plain(path, "CREATE TABLE runs (id INTEGER)")


def sqlite_database(path):
    with closing(sqlite3.connect(path)) as client:
        client.execute("CREATE TABLE t (x)")


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("notes.duckdb", lambda path: path.write_text("my notes\n" * 3000)),
        ("empty.duckdb", lambda path: path.touch()),
        ("table.csv", lambda path: path.write_text("a,b\n1,2\n")),
        ("other.duckdb", other_database),
        ("other.db", sqlite_database),
    ],
)
def test_a_file_that_is_no_store_is_left_untouched(tmp_path, customers, name, make):
    path = tmp_path / name
    make(path)
    before = path.read_bytes(), sorted(tmp_path.iterdir())
    for action in (ptsp_sql.import_instance, ptsp_sql.solve, lambda _, db: ptsp_sql.check(db=db)):
        with pytest.raises(StoreError, match="is not a ptsp-sql store"):
            action(customers, db=path)
    assert (path.read_bytes(), sorted(tmp_path.iterdir())) == before


def test_a_newer_store_is_left_untouched(db, customers):
    plain(db, "INSERT INTO schema_migrations VALUES (999, 'future', now())")
    before = db.read_bytes()
    for action in (ptsp_sql.import_instance, ptsp_sql.solve, lambda _: ptsp_sql.query("SELECT 1")):
        with pytest.raises(StoreError, match="newer version of ptsp-sql"):
            action(customers)
    assert db.read_bytes() == before


@pytest.mark.parametrize("name", ["results.duckdb", "it's a store.csv", "main", ":memory:"])
def test_any_file_name_serves(tmp_path, db, customers, name):
    path = db.rename(tmp_path / name)
    ptsp_sql.import_instance(customers, db=path)
    assert ptsp_sql.list_scenarios(db=path).height == 1


def test_a_migration_backs_the_store_up_first(release, db, customers):
    plain(db, "CREATE TABLE gone (x INTEGER); CREATE VIEW broken AS FROM gone; DROP TABLE gone")
    migration(release, "ALTER TABLE runs ADD COLUMN note VARCHAR DEFAULT 'new';")
    with pytest.warns(PtspWarning, match="upgraded the store"):
        assert ptsp_sql.query("SELECT note FROM runs").item() == "new"
    backup = db.with_name(f"{db.name}.v{NEXT - 1}.backup")
    assert plain(backup, "SELECT max(version) FROM schema_migrations") == [(NEXT - 1,)]
    assert plain(backup, "SELECT count(*) FROM results JOIN expected_lengths USING (tour_id)") == [
        (1,)
    ]
    with pytest.warns(PtspWarning, match="upgraded the store"):
        assert ptsp_sql.solve(customers, db=backup).run_id == 2


def test_a_failing_migration_changes_nothing(release, db, customers):
    migration(release, "DELETE FROM runs; CREATE TABLE half (x INTEGER); SELECT error('boom');")
    with pytest.raises(StoreError, match="boom"):
        ptsp_sql.import_instance(customers)
    assert plain(db, "SELECT count(*) FROM runs") == [(1,)]
    assert not plain(db, "FROM duckdb_tables() WHERE table_name = 'half'")


def test_kill_during_a_migration(release, db):
    migration(release, "DELETE FROM traces; ALTER TABLE runs ADD COLUMN note VARCHAR;")
    code = (
        "import pathlib, sys, ptsp_sql, dying\n"
        "from ptsp_sql._store.database import scripts\n"
        "scripts.ROOT = pathlib.Path(sys.argv[1])\n"
        "dying.after('schema.record_migration')\n"
        "ptsp_sql.merge()"
    )
    assert processes.python(code, release).returncode == -9
    assert plain(db, "SELECT count(*) > 0 FROM traces") == [(True,)]
    with pytest.warns(PtspWarning, match=r"-2\.backup"):
        assert ptsp_sql.query("SELECT note FROM runs").height == 1


def test_changed_views_are_made_again_and_the_analysts_stay(release, db):
    plain(db, "CREATE VIEW mine AS SELECT run_id FROM results")
    topic = release / "sql" / "99_later.sql"
    topic.write_text("CREATE OR REPLACE VIEW later AS SELECT run_id FROM runs;")
    assert ptsp_sql.schema("later")["comment"].item() == "The run's id in this store."
    topic.unlink()
    assert "later" not in ptsp_sql.schema()["name"]
    assert ptsp_sql.query("FROM mine").item() == 1
    assert not list(db.parent.glob("*.backup"))


def test_an_older_store_that_cannot_be_written_is_read_and_merged_through_a_copy(
    release, db, tmp_path
):
    migration(release, "ALTER TABLE runs ADD COLUMN note VARCHAR;")
    before = db.read_bytes()
    with processes.notebook(db, read_only=True):
        assert ptsp_sql.query("SELECT note FROM runs").height == 1
    assert ptsp_sql.merge(db, db=tmp_path / "new.duckdb").runs == 1
    assert db.read_bytes() == before

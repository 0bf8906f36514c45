"""The store's content for other programs: as a connection, as one file, or as Parquet files."""

import os
import re
import tempfile
import weakref
from pathlib import Path

import duckdb

from ptsp_sql._formats.writers.tables import FORMAT_OF_SUFFIX
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.text import distinct_names, identifier, literal
from ptsp_sql._solving.output_paths import check_target
from ptsp_sql._store.database.attachment import opened, store_errors
from ptsp_sql._store.database.connections import ORIGINS, store_of
from ptsp_sql._store.database.location import (
    Db,
    draft_of,
    logs_of,
    real_path,
    remove,
    require_whole,
    room_for_logs,
    scratch_file,
    store_path,
)
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.snapshot import take_snapshot

_DATABASE_SUFFIXES = {".duckdb", ".ddb", ".db"}
# Spark, R and Power BI read none of these types.
_PORTABLE_TYPES = {"JSON": "VARCHAR"} | dict.fromkeys(["HUGEINT", "UBIGINT", "UINTEGER"], "BIGINT")


def connect(db: Db = None) -> duckdb.DuckDBPyConnection:
    """A read-only DuckDB connection to the store's content at this moment.

    It reads a private copy in the temporary folder, so it blocks nobody, however long it stays
    open. Connect again to see later results.
    """
    if _is_copy(db):
        assert isinstance(db, duckdb.DuckDBPyConnection)
        return db.cursor()
    path = store_path(db)
    with store_errors(path):
        descriptor, name = tempfile.mkstemp(prefix="ptsp_", suffix=".duckdb")
        os.close(descriptor)
        copy = real_path(name)
        try:
            take_snapshot(path, copy)
            connection = duckdb.connect(copy, read_only=True)
        finally:
            # An open file needs no name, and so nothing is left even if the kernel is killed.
            remove(copy)
    if copy.exists():
        # Windows deletes no open file.
        weakref.finalize(connection, remove, copy)
    ORIGINS[str(copy)] = path
    return connection


def export_store(target: str | os.PathLike[str], *, db: Db = None) -> None:
    """Write a consistent copy of the store, with the results that wait beside it.

    Args:
        target: A name that ends in .duckdb gives one file, which is a store itself. Any other
            gives a folder with a Parquet file for each table and each view of results. An
            earlier export is replaced file by file, each in one step.
        db: The store.
    """
    path, place = store_path(db), real_path(target)
    if _is_copy(db):
        raise PtspError(f"a connection from `connect` can't be exported; pass its store: {path}")
    suffix = place.suffix.lower()
    try:
        if suffix in _DATABASE_SUFFIXES and not place.is_dir():
            check_target(target, db)
            _export_file(path, place)
        elif place.is_file() or (suffix in FORMAT_OF_SUFFIX and suffix != ".parquet"):
            raise PtspError(f"can't export to {target}: name a .duckdb file, or a folder")
        else:
            _export_folder(path, place)
    except OSError as error:
        raise PtspError(f"can't write {target}: {error.strerror}") from error


def _is_copy(db: Db) -> bool:
    return isinstance(db, duckdb.DuckDBPyConnection) and store_of(db).is_copy


def _export_file(path: Path, target: Path) -> None:
    if (log := logs_of(target)[0]).exists():
        raise PtspError(
            f"can't replace {target}: {log} shows that a program writes to it, or did. "
            "Close that program, or delete both files"
        )
    with room_for_logs(target), draft_of(target) as draft:
        take_snapshot(path, draft)
        require_whole(draft, target)
        draft.replace(target)


def _export_folder(path: Path, folder: Path) -> None:
    with scratch_file() as copy:
        take_snapshot(path, copy)
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".ptsp-", dir=folder) as drafts:
            with opened(copy, "read") as session:
                relations = [name for (name,) in session.rows("export.relations")]
                # An analyst's own table may have any name.
                stems = distinct_names(re.sub(r"[^\w-]", "_", name) for name in relations)
                files = [Path(drafts, f"{stem}.parquet") for stem in stems]
                for relation, file in zip(relations, files, strict=True):
                    _write_parquet(session, relation, file)
            for file in files:
                file.replace(folder / file.name)


def _write_parquet(session: Session, relation: str, file: Path) -> None:
    columns = ", ".join(
        f"{identifier(name)}::{_PORTABLE_TYPES[kind]} AS {identifier(name)}"
        if kind in _PORTABLE_TYPES
        else identifier(name)
        for name, kind in session.rows("export.columns", relation=relation)
    )
    query = f"SELECT {columns} FROM {identifier(relation)}"
    try:
        session.connection.execute(f"COPY ({query}) TO {literal(str(file))} (FORMAT parquet)")
    except duckdb.IOException as error:
        raise PtspError(f"can't write {file.parents[1] / file.name}: {error}") from error

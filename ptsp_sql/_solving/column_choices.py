"""Remembering which columns were chosen, so that the options needn't be given again."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import fields, replace
from pathlib import Path

from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import ReadOptions, RememberingOptions, flag
from ptsp_sql._model.errors import InputError, StoreError
from ptsp_sql._model.fingerprint import fingerprint
from ptsp_sql._model.instance import InstanceData, InstanceRecord, SourceFile
from ptsp_sql._model.text import printable
from ptsp_sql._store.access import reading, writing
from ptsp_sql._store.database.location import Db, real_path, store_path
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.instances import add_instance, file_options, load_choices

_PLACES = [{"x_column", "y_column"}, {"lat_column", "lon_column"}, {"point_column", "point_order"}]
_OF_FILE = ["label_column", "probability_column", "depot_column", "from_column", "to_column"]
_OF_FILE += ["value_column", *sorted(set().union(*_PLACES))]
OF_MATRIX = ["matrix_sheet", "matrix_labels", "triangle", "no_road", "fill"]
_OF_LIST = [*_OF_FILE, "sheet", "encoding", "separator", "decimal", "totals", *OF_MATRIX]
_OF_INSTANCE = ("label_column", "date_column", "probability_column")
_WITHOUT_COLUMNS = {".tsp", ".atsp", ".ptsp"}


def read_remembering(
    db: Db,
    source: object,
    options: ReadOptions,
    read: Callable[[ReadOptions], InstanceData],
    inherited: Mapping[str, str] | None = None,
) -> InstanceRecord:
    """Read an instance, with the columns that were named when its file was last stored.

    A new revision takes the options that are `inherited` from the last one too.
    """
    path, earlier, has_choices = None, dict(inherited or {}), False
    if isinstance(source, str | os.PathLike) and os.path.isfile(real_path(source)):  # noqa: PTH113
        path = Path(os.fsdecode(source))
    if path and _WITHOUT_COLUMNS.isdisjoint(path.suffixes):
        with _store(db) as session:
            if session:
                earlier = earlier or file_options(session, path_hash(path))
                has_choices = session.value("instances.has_choices")
    data, options = _read_as_before(str(path or "the table"), options, earlier, read)
    used = {name: value for name in _OF_LIST if (value := getattr(options, name))}
    record = replace(InstanceRecord.of(data), imported_with=used)
    if path is None:
        return record
    columns = {name: value for name, value in used.items() if name in _OF_FILE}
    record = replace(record, file=SourceFile(printable(path.name), path_hash(path), columns))
    if has_choices:
        with _store(db) as session:
            record = _with_stored_choices(session, record) if session else record
    return with_choices(record, options)


def path_hash(path: str | os.PathLike[str]) -> str:
    return fingerprint(str(real_path(path)))


def with_choices(record: InstanceRecord, options: ReadOptions) -> InstanceRecord:
    """The record, with this call's choices before the earlier ones."""
    chosen = [(name, getattr(options, name)) for name in _OF_INSTANCE]
    chosen += [*record.choices, ("label_column", record.data.label_column)]
    kept = (pair for pair in chosen if pair[1] and printable(pair[1]) == pair[1])
    return replace(record, choices=tuple(dict.fromkeys(kept)))


def remember_choices(db: Db, record: InstanceRecord, options: ReadOptions) -> None:
    """For a command that stores nothing else. It doesn't wait for a store that is held."""
    if not any(getattr(options, name) for name in _OF_INSTANCE):
        return
    with _store(db) as session:
        stored = session and session.value(
            "instances.by_fingerprint", fingerprint=record.fingerprint
        )
        if not (session and stored) or load_choices(session, record.fingerprint) == record.choices:
            return
    with suppress(StoreError), writing(db, wait=0) as session:
        add_instance(session, replace(record, file=None))


def options_for(record: InstanceRecord, options: ReadOptions) -> ReadOptions:
    """The options for reading a list, tour, history or scenario of an instance."""
    given = {field.name: getattr(options, field.name) for field in fields(ReadOptions)}
    return RememberingOptions(**given, earlier=[c for c in record.choices if given[c[0]] != ""])


def _read_as_before(
    source: str,
    options: ReadOptions,
    earlier: dict[str, str],
    read: Callable[[ReadOptions], InstanceData],
) -> tuple[InstanceData, ReadOptions]:
    """The content, and the options that it was read with."""
    if earlier := _still_wanted(earlier, options):
        words = " ".join(f"{flag(name)} {shown(value)}" for name, value in earlier.items())
        try:
            data = read(merged := replace(options, **earlier))
        except InputError as error:
            # Only a file that has lost such a column is read afresh.
            if not any(flag(name) in error.cause for name in earlier) or "repeated" in error.cause:
                raise InputError(
                    error.source, f"{error.cause} (read with {words}, as before)", error.place
                ) from None
            warn(source, f"it no longer fits {words}, with which it was read before")
        else:
            warn(source, f"read with {words}, as before")
            return data, merged
    return read(options), options


def _with_stored_choices(session: Session, record: InstanceRecord) -> InstanceRecord:
    unit = session.value("instances.unit", fingerprint=record.fingerprint)
    record = replace(record, choices=load_choices(session, record.fingerprint))
    return replace(record, stored_unit=unit)


def _still_wanted(earlier: dict[str, str], options: ReadOptions) -> dict[str, str]:
    """An option that is given replaces its earlier value, and whatever would contradict it."""
    given = {name: value for name in _OF_LIST if (value := getattr(options, name)) is not None}
    replaced, columns = set(given), [given[name] for name in _OF_FILE if name in given]
    if any(given.keys() & names for names in _PLACES):
        replaced.update(*(names for names in _PLACES if names.isdisjoint(given)))
    return {
        name: value
        for name, value in earlier.items()
        if name in _OF_LIST and name not in replaced and not (name in _OF_FILE and value in columns)
    }


@contextmanager
def _store(db: Db) -> Iterator[Session | None]:
    """None without a readable store. A command that needs one says what is wrong with it."""
    with ExitStack() as stack:
        session = None
        with suppress(StoreError):
            session = stack.enter_context(reading(db)) if store_path(db).exists() else None
        yield session

"""Remembering which columns were chosen, so that the options needn't be given again."""

import os
from collections.abc import Callable, Iterator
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
_OF_INSTANCE = ("label_column", "date_column", "probability_column")
_WITHOUT_COLUMNS = {".tsp", ".atsp", ".ptsp"}


def read_remembering(
    db: Db, source: object, options: ReadOptions, read: Callable[[ReadOptions], InstanceData]
) -> InstanceRecord:
    """Read an instance, with the columns that were named when its file was last stored."""
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(real_path(source)):  # noqa: PTH113
        return InstanceRecord.of(read(options))
    path = Path(os.fsdecode(source))
    path_hash, earlier, data = fingerprint(str(real_path(path))), {}, None
    has_choices = False
    if _WITHOUT_COLUMNS.isdisjoint(path.suffixes):
        with _store(db) as session:
            earlier = _still_wanted(file_options(session, path_hash) if session else {}, options)
            has_choices = bool(session and session.value("instances.has_choices"))
    if earlier:
        words = " ".join(f"{flag(name)} {shown(value)}" for name, value in earlier.items())
        try:
            data = read(merged := replace(options, **earlier))
        except InputError as error:
            # Only a file that has lost such a column is read afresh.
            if not any(flag(name) in error.cause for name in earlier) or "repeated" in error.cause:
                raise InputError(
                    error.source, f"{error.cause} (read with {words}, as before)", error.place
                ) from None
            warn(str(path), f"it no longer fits {words}, with which it was read before")
        else:
            options = merged
            warn(str(path), f"read with {words}, as before")
    columns = {name: value for name in _OF_FILE if (value := getattr(options, name))}
    record = InstanceRecord.of(data or read(options))
    record = replace(record, file=SourceFile(printable(path.name), path_hash, columns))
    if has_choices:
        with _store(db) as session:
            record = replace(
                record, choices=load_choices(session, record.fingerprint) if session else ()
            )
    return with_choices(record, options)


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


def _still_wanted(earlier: dict[str, str], options: ReadOptions) -> dict[str, str]:
    """An option that is given replaces its earlier value, and whatever would contradict it."""
    given = {name: value for name in _OF_FILE if (value := getattr(options, name)) is not None}
    replaced = set(given)
    if any(given.keys() & names for names in _PLACES):
        replaced.update(*(names for names in _PLACES if names.isdisjoint(given)))
    return {
        name: value
        for name, value in earlier.items()
        if name in _OF_FILE and name not in replaced and value not in given.values()
    }


@contextmanager
def _store(db: Db) -> Iterator[Session | None]:
    """None without a readable store. A command that needs one says what is wrong with it."""
    with ExitStack() as stack:
        session = None
        with suppress(StoreError):
            session = stack.enter_context(reading(db)) if store_path(db).exists() else None
        yield session

"""Instances, into and out of the store."""

import io
import json
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ptsp_solver import Kind, Metric
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData, InstanceRecord, node_number, node_position
from ptsp_sql._model.notes import note
from ptsp_sql._model.text import printable
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.names import as_id, new_instance_name, suggestion
from ptsp_sql._store.records.revisions import history


class Named(NamedTuple):
    """A stored instance or scenario."""

    id: int
    name: str


def add_instance(session: Session, record: InstanceRecord, name: str | None = None) -> Named:
    """Store an instance, unless its content is there.

    A `name` that the user chose must be free, and becomes an alias of stored content.
    """
    stored = session.record("instances.by_fingerprint", fingerprint=record.fingerprint)
    holder = name and session.value("instances.named", name=name)
    if holder and (stored is None or holder != stored["instance_id"]):
        raise PtspError(
            f"the name {name!r} is taken by a different instance; choose another, or store this "
            "as its next revision with --update"
        )
    if stored is None:
        data = record.data
        wanted = name or printable(data.name).strip() or "instance"
        free = new_instance_name(session, wanted, record.problem, data.metric)
        instance = _insert(session, record, free)
    else:
        instance = Named(stored["instance_id"], stored["name"])
        if name and not holder:
            session.run("instances.add_alias", name=name, instance_id=instance.id)
        _note_same_content(session, record, instance)
    _remember(session, record, instance.id)
    return instance


def add_unnamed(session: Session, record: InstanceRecord) -> int:
    """Store a revision's instance, unless its content is there. `name_revisions` names it."""
    stored = session.value("instances.by_fingerprint", fingerprint=record.fingerprint)
    instance_id: int = stored or _insert(session, record, record.fingerprint).id
    _remember(session, record, instance_id)
    return instance_id


def file_options(session: Session, path_hash: str) -> dict[str, str]:
    """The options that named a file's columns when it was last stored."""
    return dict(json.loads(session.value("instances.file_options", path_hash=path_hash) or "{}"))


def import_options(session: Session, instance_id: int) -> dict[str, str]:
    """What an instance was last imported with."""
    return dict(json.loads(session.value("instances.options", instance_id=instance_id)))


def load_choices(session: Session, fingerprint: str) -> tuple[tuple[str, str], ...]:
    return tuple(session.rows("instances.choices", fingerprint=fingerprint))


def note_newer_list(session: Session, instance_id: int, name: str) -> None:
    """A name keeps its meaning when its file changes, which a planner may not expect."""
    if not session.value("instances.named", name=name) or session.rows(
        "revisions.meant", name=name
    ):
        return
    revisions = session.rows("revisions.of_instance", instance_id=instance_id)
    if revisions and not any(is_newest for _, _, is_newest in revisions):
        list_name, number, _ = revisions[-1]
        note(f"{name!r} is revision {number} of {list_name!r}, which has a newer one")
        return
    for newer, file in session.rows("instances.newer_list", instance_id=instance_id):
        note(
            f"a newer list from {file} is stored as {newer!r}; {name!r} is still the older one. "
            "`ptsp import --update` makes a file the next revision of a list"
        )


def find_instance(session: Session, name: str | int) -> int:
    """The id of the instance with that name, alias or NAME@revision, or else with that id."""
    text = printable(str(name))
    found = isinstance(name, str) and session.value("instances.named", name=text)
    found = found or session.value("instances.describe", instance_id=as_id(name))
    stem, _, number = text.rpartition("@")
    revisions = history(session, stem) if not found and as_id(number) is not None else {}
    if found := found or revisions.get(as_id(number) or 0):
        return int(found)
    if revisions:
        span = "–".join(map(str, sorted({min(revisions), max(revisions)})))
        raise PtspError(f"{stem!r} has no revision {number}; it has {span}")
    close = suggestion(text, session.rows("instances.names"))
    hint = close or "`ptsp list instances` shows the stored ones"
    raise PtspError(f"{name!r} is neither a file nor a stored instance; {hint}")


def load_instance(session: Session, instance_id: int) -> InstanceRecord:
    row = session.record("instances.describe", instance_id=instance_id)
    assert row is not None
    nodes = session.frame("instances.nodes", instance_id=instance_id)
    given = [column.name for column in nodes if not column.has_nulls()]
    axes = [axis for axis in "xyz" if axis in given]
    extra = nodes["extra"].to_list() if "extra" in given else None

    def matrix(kind: str) -> NDArray[np.float64]:
        rows = session.frame("instances.matrix", instance_id=instance_id, kind=kind)
        return rows.sort("from_node")["entries"].list.to_array(nodes.height).to_numpy(writable=True)

    data = InstanceData(
        name=row["name"],
        labels=nodes["label"].to_list(),
        metric=Metric(row["metric"]),
        coordinates=nodes.select(axes).to_numpy(order="c") if axes else None,
        matrix=matrix("distance") if row["metric"] == Metric.EXPLICIT else None,
        profits=matrix("profit") if row["problem"] == Kind.HPPIT else None,
        probabilities=nodes["file_probability"].to_numpy() if "file_probability" in given else None,
        depot=node_position(row["depot"]),
        extra=None if extra is None else _decoded(extra),
        geographic=row["geographic"],
        comment=row["comment"],
        unit=row["unit"],
    )
    return InstanceRecord(data, extra, choices=load_choices(session, row["fingerprint"]))


def _note_same_content(session: Session, record: InstanceRecord, stored: Named) -> None:
    if record.file is None:
        return
    files = session.rows("instances.files", instance_id=stored.id)
    if record.file.path_hash in [path_hash for _, path_hash in files]:
        return
    if files:
        first = files[0][0] + (" in another folder" if files[0][0] == record.file.name else "")
        note(f"{record.file.name} has the same content as {first}, stored as {stored.name!r}")
    elif record.data.name != stored.name:
        note(f"{record.file.name} has the same content as the stored instance {stored.name!r}")


def _remember(session: Session, record: InstanceRecord, instance_id: int) -> None:
    unit = record.data.unit
    earlier = unit and session.value("instances.unit", fingerprint=record.fingerprint)
    if unit != earlier:
        if earlier:
            note(f"the lengths of {record.data.name} now count as {unit}. None is converted")
        session.run("instances.set_unit", instance_id=instance_id, unit=unit)
    if record.imported_with:
        options = json.dumps(dict(record.imported_with), sort_keys=True)
        session.run("instances.set_options", instance_id=instance_id, options=options)
    if file := record.file:
        values = {"file_name": file.name, "path_hash": file.path_hash}
        options = json.dumps(file.columns)
        session.run("instances.add_file", instance_id=instance_id, column_options=options, **values)
    if record.choices and record.choices != load_choices(session, record.fingerprint):
        for option, header in reversed(record.choices):
            session.run(
                "instances.add_choice", instance_id=instance_id, option_name=option, header=header
            )


def _insert(session: Session, record: InstanceRecord, name: str) -> Named:
    data, n = record.data, len(record.data.labels)
    axes = dict(zip("xyz", () if data.coordinates is None else data.coordinates.T, strict=False))
    numbers = {axis: axes.get(axis) for axis in "xyz"} | {"file_probability": data.probabilities}
    nodes = pl.DataFrame(
        {"label": data.labels, "extra": record.extra, **numbers},
        schema={"label": pl.String, "extra": pl.String} | dict.fromkeys(numbers, pl.Float64),
    )
    instance_id = session.value(
        "instances.add",
        name=name,
        fingerprint=record.fingerprint,
        problem=record.problem.value,
        metric=data.metric.value,
        n=n,
        depot=node_number(data.depot),
        geographic=bool(data.geographic),
        comment=printable(data.comment, keep="\n\t"),
    )
    session.stage("incoming_nodes", nodes.with_row_index("node", offset=1))
    session.run("instances.add_nodes", instance_id=instance_id)
    for kind, matrix in {"distance": data.matrix, "profit": data.profits}.items():
        if matrix is not None:
            rows = pl.Series("entries", np.ascontiguousarray(matrix, dtype=np.float64)).to_frame()
            session.stage("incoming_rows", rows.with_row_index("from_node", offset=1))
            session.run("instances.add_matrix", instance_id=instance_id, kind=kind)
    return Named(instance_id, name)


def _decoded(objects: list[str]) -> pl.DataFrame:
    return pl.read_ndjson(io.StringIO("\n".join(objects)), infer_schema_length=None)

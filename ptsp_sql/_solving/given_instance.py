"""The instance that a user names: read from a file, or loaded from the store."""

from dataclasses import replace

from ptsp_sql import _formats
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.places.metrics import find_metric, with_metric
from ptsp_sql._formats.tables.sources import Source
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData, InstanceRecord
from ptsp_sql._model.notes import note
from ptsp_sql._solving.arguments import Inputs, is_file
from ptsp_sql._solving.column_choices import read_remembering, with_choices
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db, store_path
from ptsp_sql._store.records.instances import find_instance, load_instance, note_newer_list
from ptsp_sql._store.records.names import as_id


def resolve_instance(db: Db, inputs: Inputs) -> InstanceRecord:
    """Read or load the instance, with its metric and matrices. A file wins over a stored name."""
    given, matrix, profits, options = inputs.instance, inputs.matrix, inputs.profits, inputs.options
    if isinstance(given, int) or (isinstance(given, str) and not is_file(given)):
        if matrix is not None:
            raise PtspError(f"there is no file {given!r}, and a matrix goes only with a file")
        record = _load(db, given)
        data = record.data
        if profits is not None:
            data = replace(data, profits=_formats.read_profits(profits, data.labels, options))
        if (wanted := find_metric(inputs.metric)) not in {None, data.metric}:
            data = with_metric(data.name, data, wanted)
        record = replace(record, data=data)
    else:
        source: Source | None = given  # type: ignore[assignment]  # nested lists pass as arrays

        def read(chosen: ReadOptions) -> InstanceData:
            return _formats.read_instance(
                source, metric=inputs.metric, matrix=matrix, profits=profits, options=chosen
            )

        main = next((part for part in (source, matrix, profits) if part is not None), None)
        record = read_remembering(db, main if inputs.remembers else None, options, read)
    record = with_choices(record, options) if inputs.remembers else replace(record, choices=())
    return record if record.data.objective.stochastic else _without_scenario(record)


def _load(db: Db, name: str | int) -> InstanceRecord:
    if not store_path(db).exists():
        raise PtspError(f"there is no file {name!r}, and no store at {store_path(db)}")
    with reading(db) as session:
        instance_id = find_instance(session, name)
        if as_id(name) != instance_id:
            note_newer_list(session, instance_id, str(name))
        return load_instance(session, instance_id)


def _without_scenario(record: InstanceRecord) -> InstanceRecord:
    """Where every node is visited, the depot changes the objective, and is part of the instance."""
    data = record.data
    if data.probabilities is not None:
        kind = record.problem.upper()
        cause = f"{kind} visits every node, so the probabilities of {data.name} are not used"
        note(cause)
    depot = data.objective.depot(data.depot) if data.objective.closed else None
    return record.changed(probabilities=None, depot=depot)

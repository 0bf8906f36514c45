"""The instance that a user names: read from a file, or loaded from the store."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, TypeGuard

from ptsp_sql import _formats
from ptsp_sql._formats.files.options import ReadOptions
from ptsp_sql._formats.matrices.units import with_unit
from ptsp_sql._formats.places.metrics import find_metric, with_metric
from ptsp_sql._formats.tables.sources import Source
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData, InstanceRecord
from ptsp_sql._model.notes import note
from ptsp_sql._solving.arguments import Inputs, depot_position
from ptsp_sql._solving.column_choices import read_remembering, with_choices
from ptsp_sql._solving.output_paths import is_file
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db, store_path
from ptsp_sql._store.records.instances import (
    find_instance,
    import_options,
    load_instance,
    note_newer_list,
)
from ptsp_sql._store.records.names import as_id

if TYPE_CHECKING:
    from ptsp_sql._formats.osrm.matrix import KnownPairs


def resolve_instance(
    db: Db, inputs: Inputs, inherited: Mapping[str, str] | None = None
) -> InstanceRecord:
    """Read or load the instance, with its metric and matrices. A file wins over a stored name.

    A new revision is read with the options that are `inherited` from the last.
    """
    given, matrix, profits, options = inputs.instance, inputs.matrix, inputs.profits, inputs.options
    require_one_source(inputs)
    if is_stored_name(given):
        if matrix is not None:
            raise PtspError(f"there is no file {given!r}, and a matrix goes only with a file")
        record = _load(db, given, inputs.unit if inputs.osrm is None else None)
        data = record.data
        if profits is not None:
            data = replace(data, profits=_formats.read_profits(profits, data.labels, options))
        if (wanted := find_metric(inputs.metric)) not in {None, data.metric}:
            data = with_metric(data.name, data, wanted)
        # A stored unit may be the user's mistake, which --unit corrects.
        record = replace(record, data=replace(data, unit=None), stored_unit=data.unit)
    else:
        source: Source | None = given  # type: ignore[assignment]  # nested lists pass as arrays

        def read(chosen: ReadOptions) -> InstanceData:
            return _formats.read_instance(
                source, metric=inputs.metric, matrix=matrix, profits=profits, options=chosen
            )

        main = next((part for part in (source, matrix, profits) if part is not None), None)
        record = read_remembering(db, main if inputs.remembers else None, options, read, inherited)
        if inputs.metric is not None:
            record = record.noting(metric=str(find_metric(inputs.metric)))
    if inputs.osrm is not None:
        record = on_roads(record, inputs)
    elif unit := with_unit(record.data, inputs.unit).unit or record.stored_unit:
        record = record if unit == record.data.unit else record.changed(unit=unit)
    record = with_choices(record, options) if inputs.remembers else replace(record, choices=())
    return record if record.data.objective.stochastic else _without_scenario(record)


def require_one_source(inputs: Inputs) -> None:
    if inputs.osrm is not None and inputs.matrix is not None:
        raise PtspError("give --matrix or --osrm, not both")


def is_stored_name(given: object) -> TypeGuard[str | int]:
    """Or an id. Whatever is no file is looked for in the store."""
    return isinstance(given, int) or (isinstance(given, str) and not is_file(given))


def on_roads(
    record: InstanceRecord, inputs: Inputs, known: "KnownPairs | None" = None
) -> InstanceRecord:
    """The instance with a matrix from the server that `inputs.osrm` names."""
    # Few commands need an HTTP client, and it is slow to import.
    from ptsp_sql._formats.osrm.address import Address
    from ptsp_sql._formats.osrm.matrix import with_roads

    address = Address.of(inputs.osrm or "")
    # A mistyped label should show before the server has done its work.
    depot_position(record.data, inputs.depot)
    data = with_roads(record.data, address, inputs.unit, inputs.options, known)
    return replace(record, data=data).noting(osrm=address.identity)


def _load(db: Db, name: str | int, unit: str | None) -> InstanceRecord:
    if not store_path(db).exists():
        raise PtspError(f"there is no file {name!r}, and no store at {store_path(db)}")
    with reading(db) as session:
        instance_id = find_instance(session, name)
        if as_id(name) != instance_id:
            note_newer_list(session, instance_id, str(name))
        record = load_instance(session, instance_id)
        if unit is not None and "osrm" in import_options(session, instance_id):
            # A server's unit is no mistake, and an update would add pairs in the other one.
            with_unit(record.data, unit)
        return record


def _without_scenario(record: InstanceRecord) -> InstanceRecord:
    """Where every node is visited, the depot changes the objective, and is part of the instance."""
    data = record.data
    if data.probabilities is not None:
        kind = record.problem.upper()
        cause = f"{kind} visits every node, so the probabilities of {data.name} are not used"
        note(cause)
    depot = data.objective.depot(data.depot) if data.objective.closed else None
    return record.changed(probabilities=None, depot=depot)

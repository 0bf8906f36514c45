"""Reading the next revision as the last one was read, with distances that fit it."""

from dataclasses import replace

import numpy as np

from ptsp_solver import Metric
from ptsp_sql._formats.files.messages import listed, shown
from ptsp_sql._formats.matrices.units import with_unit
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._model.changes import Changes
from ptsp_sql._model.errors import InputError, PtspError
from ptsp_sql._model.instance import IN_KILOMETRES, InstanceData, InstanceRecord
from ptsp_sql._model.notes import note
from ptsp_sql._solving.arguments import Inputs
from ptsp_sql._solving.column_choices import OF_MATRIX
from ptsp_sql._solving.given_instance import (
    is_stored_name,
    on_roads,
    require_one_source,
    resolve_instance,
)
from ptsp_sql._solving.imports import with_given_depot
from ptsp_sql._solving.revisions.changes import FORCE, movers, note_relabelled, require_same_list
from ptsp_sql._solving.revisions.last import Last
from ptsp_sql._store.database.location import Db

_NEARBY_KM = 0.1
"""A corrected address may be this far from the old one, and still have the same driving times."""


def next_revision(
    db: Db, last: Last, inputs: Inputs, *, force: bool, all_pairs: bool
) -> tuple[InstanceRecord, Changes]:
    """The new content, and how it differs. With `force`, doubts about the input are set aside."""
    old, record = last.record.data, _read(db, last, inputs)
    if record.problem != last.record.problem:
        advice = "Give --profits" if old.profits is not None else "Import it without --update"
        kinds = f"{last.record.problem.upper()}, and this is {record.problem.upper()}"
        raise PtspError(f"{last.name!r} is {kinds}. {advice}")
    changes = Changes.between(old, record.data)
    note_relabelled(old, record.data, changes)
    if not force:
        require_same_list(last.name, old, record.data, changes)
    record = _with_depot(last, record, inputs.depot)
    if inputs.osrm is not None:
        record = _on_roads(last, record, inputs, changes, all_pairs)
    else:
        if old.matrix is not None and record.data.matrix is not None:
            _check_matrix(old, record.data, changes, force)
        elif old.matrix is not None and not (inputs.metric or is_stored_name(inputs.instance)):
            record = _with_last_matrix(last, record, changes)
        record = record.changed(unit=_unit(last, record, inputs.unit))
    choices = tuple(dict.fromkeys([*record.choices, *last.record.choices]))
    return replace(record.changed(name=last.name), choices=choices), changes


def _unit(last: Last, record: InstanceRecord, stated: str | None) -> str | None:
    """The last revision's unit holds for lengths from the same kind of source."""
    old, data = last.record.data, record.data
    if stated is not None and data.unit == record.stored_unit:
        data = replace(data, unit=None)
    is_alike = (old.matrix is None) == (data.matrix is None) and old.metric not in IN_KILOMETRES
    inherited = old.unit if is_alike and "osrm" not in last.options else None
    return with_unit(data, stated).unit or inherited


def _read(db: Db, last: Last, inputs: Inputs) -> InstanceRecord:
    """The list alone. Its roads and unit come later."""
    old, inherited, metric = last.record.data, dict(last.options), inputs.metric
    require_one_source(inputs)
    inputs = replace(inputs, osrm=None, unit=None)
    if is_stored_name(inputs.instance):
        # It has its own metric. The options serve the file of a later revision.
        record = resolve_instance(db, inputs)
        return record.noting(**{k: v for k, v in inherited.items() if k not in {"osrm", "metric"}})
    if metric is None and inputs.matrix is None:
        metric = inherited.get("metric") if old.matrix is not None else old.metric
    if inputs.matrix is None and "osrm" in inherited:
        inherited = {name: value for name, value in inherited.items() if name not in OF_MATRIX}
    try:
        return resolve_instance(db, replace(inputs, metric=metric), inherited)
    except InputError as error:
        hint = ""
        if old.coordinates is None and inputs.matrix is None and "column" in error.cause:
            hint = f". The last revision of {last.name!r} has a matrix; give this one's by --matrix"
        elif metric != inputs.metric and "the metric" in error.cause:
            hint = f". {last.name!r} has had that metric so far, and --metric gives it another"
        raise InputError(error.source, error.cause + hint, error.place) from None


def _with_depot(last: Last, record: InstanceRecord, depot: str | int | None) -> InstanceRecord:
    """The depot stays, unless the file marks its own and --depot didn't overrule that before."""
    old, new = last.record.data, record.data
    if depot is not None or old.depot is None:
        return with_given_depot(record, depot)
    label = old.labels[old.depot]
    if label in new.labels and (new.depot is None or "depot" in last.options):
        return with_given_depot(record, label)
    if new.depot is None:
        raise PtspError(
            f"the depot {shown(label)} of {last.name!r} is not in the new list. Add it, or name "
            "another with --depot"
        )
    return record


def _on_roads(
    last: Last, record: InstanceRecord, inputs: Inputs, changes: Changes, all_pairs: bool
) -> InstanceRecord:
    from ptsp_sql._formats.osrm.matrix import KnownPairs

    old, known, server = last.record.data, None, last.options.get("osrm")
    if old.matrix is not None:
        before, after = changes.before[changes.stayed], changes.after[changes.stayed]
        values = old.matrix[np.ix_(before, before)]
        # Without its places, there is no telling who has stayed in theirs.
        known = KnownPairs(after, values, old.unit, server) if old.geographic else None
        if inputs.unit is None and (server or old.unit in {"s", "min", "h"}):
            inputs = replace(inputs, unit=old.unit)
    if fill := inputs.options.fill or last.options.get("fill"):
        inputs = replace(inputs, options=replace(inputs.options, fill=fill))
        record = record.noting(fill=fill)
    return on_roads(record, inputs, None if all_pairs else known)


def _with_last_matrix(last: Last, record: InstanceRecord, changes: Changes) -> InstanceRecord:
    """No matrix was given. The last one serves if customers have only left."""
    old = last.record.data
    assert old.matrix is not None
    if changes.joined or changes.moved:
        lacks = [f"{listed(changes.joined)}, who joined"] * bool(changes.joined)
        lacks += [f"{movers(changes, list(changes.moved))}, who moved"] * bool(changes.moved)
        ways = "--osrm URL or --matrix FILE" if "osrm" in last.options else "--matrix FILE"
        straight = "haversine" if changes.on_globe else "euclidean"
        raise PtspError(
            f"the matrix of {last.name!r} doesn't fit {', and '.join(lacks)}. Give {ways}, or go "
            f"over to straight lines with --metric {straight}"
        )
    note(f"no matrix is given, so {last.name!r} keeps its own, which fits everyone who is listed")
    matrix = old.matrix[np.ix_(changes.before, changes.before)]
    record = record.changed(metric=Metric.EXPLICIT, matrix=matrix, unit=old.unit)
    return replace(record, imported_with={**last.options, **record.imported_with})


def _check_matrix(old: InstanceData, new: InstanceData, changes: Changes, force: bool) -> None:
    """Point out a matrix that was made for the last revision."""
    assert old.matrix is not None
    assert new.matrix is not None
    doubt = None
    here, there = old.coordinates, new.coordinates
    is_at_same_places = here is not None and there is not None and np.array_equal(here, there)
    if (
        old.labels != new.labels
        and not is_at_same_places
        and np.array_equal(old.matrix, new.matrix)
    ):
        was, now = next(
            pair for pair in zip(old.labels, new.labels, strict=True) if len({*pair}) > 1
        )
        doubt = f"the matrix is the last revision's, so {shown(now)} has the row of {shown(was)}"
    elif stale := _with_stale_rows(old.matrix, new, changes):
        doubt = f"the matrix has the same entries as before for {movers(changes, stale)}"
        doubt += ", who moved"
        force |= changes.on_globe and max(changes.moved[label] for label in stale) <= _NEARBY_KM
    if doubt and not force:
        raise PtspError(f"{doubt}. Give a matrix that was made for the new list. {FORCE}")
    if doubt:
        note(doubt)


def _with_stale_rows(last: Floats, new: InstanceData, changes: Changes) -> list[str]:
    """Those who moved, and are still as far from or to everyone who didn't."""
    assert new.matrix is not None
    before, after = changes.before[changes.stayed], changes.after[changes.stayed]
    return [
        new.labels[j]
        for i, j in zip(changes.before, changes.after, strict=True)
        if new.labels[j] in changes.moved
        and len(before) > 1
        and (
            np.array_equal(last[i, before], new.matrix[j, after])
            or np.array_equal(last[before, i], new.matrix[after, j])
        )
    ]

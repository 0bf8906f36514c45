"""Reference values: published objectives and bounds, which come with a source and need no tour."""

import math
import os
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import polars as pl

from ptsp_sql._experiments.results_table import SETTING, Settings, Value, read_values
from ptsp_sql._formats.files.messages import listed
from ptsp_sql._formats.files.options import DETECT, ReadOptions
from ptsp_sql._formats.tables.sources import Source
from ptsp_sql._model.errors import InputError, PtspError
from ptsp_sql._model.notes import note
from ptsp_sql._solving.arguments import InstanceLike, Probabilities, ScenarioLike
from ptsp_sql._solving.setting import Setting
from ptsp_sql._store.access import reading, require_usable, writing
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.instances import find_instance
from ptsp_sql._store.records.names import checked_name
from ptsp_sql._store.records.references import (
    Reference,
    add_references,
    checked_source,
    note_surprises,
)
from ptsp_sql._store.spool import add

_KINDS = ("best_known", "optimal", "bound", "estimate")
_Found = dict[tuple[object, ...], tuple[Setting, Reference]]
"""By the scenario's fingerprints, the kind and the source."""


def import_references(
    table: Source | None = None,
    *,
    value: float | None = None,
    source: str | None = None,
    kind: str | None = None,
    columns: Sequence[str] | str = (),
    instance: InstanceLike | None = None,
    p: Probabilities | None = None,
    scenario: ScenarioLike | None = None,
    depot: str | int | None = None,
    end: str | int | None = None,
    open: bool = False,
    metric: str | None = None,
    matrix: Source | None = None,
    profits: Source | None = None,
    options: ReadOptions = DETECT,
    db: Db = None,
) -> pl.DataFrame:
    """Store best known values, optima or bounds. Returns a row for each.

    If one row is refused, none is stored. A row whose instance is neither stored nor a file is
    left out, with a note. A value replaces the scenario's earlier one of that kind and source.

    Args:
        table: A file or frame. Its columns are named like the other arguments, which stand in for
            missing columns and empty cells.
        value: In place of a table, a single value.
        source: Where the values come from, such as a paper. The default is the file's name.
        kind: "best_known", "optimal", "bound" or "estimate". The default is what the column's
            header says, and else "best_known".
        columns: The headers of the values. Of several, each is added to the source's name.
        instance, p, scenario, depot, metric, matrix, profits: As for `solve`.
        end, open: Likewise, but they hold for all rows, and have no columns.
    """
    if (table is None) == (value is None):
        raise PtspError("give either a table or a single --value")
    require_usable(db)
    described = dict(
        zip(SETTING, (instance, p, scenario, depot, metric, matrix, profits), strict=True)
    )
    settings = Settings(table, described | {"end": end, "open": open}, options, db)
    if source is None and isinstance(table, str | os.PathLike):
        source = Path(table).name
    found: _Found = {}
    if table is None:
        _collect(found, settings.of({}), Value(value, None, ""), source, kind)
    else:
        columns = [columns] if isinstance(columns, str) else list(columns)
        found = _from_table(table, columns, settings, {"source": source, "kind": kind})

    def write(session: Session) -> pl.DataFrame:
        ids = {s: s.store(session)[1].id for s in dict.fromkeys(s for s, _ in found.values())}
        return add_references(session, [(ids[s], reference) for s, reference in found.values()])

    added, _ = add(db, write)
    note_surprises(added)
    return added.drop("earlier", "gap")


def list_references(instance: str | int | None = None, *, db: Db = None) -> pl.DataFrame:
    """The reference values of one instance or all, each beside its scenario's best run."""
    with reading(db) as session:
        instance_id = None if instance is None else find_instance(session, instance)
        return session.frame("references.list", instance_id=instance_id)


def delete_references(source: str, *, instance: str | int | None = None, db: Db = None) -> int:
    """Delete a source's reference values, for one instance or all. Returns their number."""
    with reading(db) as session:
        source = checked_source(session, source)
        instance_id = None if instance is None else find_instance(session, instance)
    with writing(db) as session:
        return int(session.value("references.delete", source=source, instance_id=instance_id))


def _from_table(
    table: Source, columns: list[str], settings: Settings, defaults: dict[str, Any]
) -> _Found:
    found: _Found = {}
    # A published list has many more instances than anyone's store.
    unknown: dict[str, None] = {}
    for (file, place, cells), values in read_values(table, columns, settings.options):
        if values and settings.lacks(name := cells.get("instance")):
            unknown[str(name)] = None
            continue
        given = defaults | cells
        try:
            for value in values:
                _collect(found, settings.of(cells), value, given["source"], given["kind"])
        except PtspError as error:
            raise InputError(file, str(error), place) from error
    names = listed(list(unknown))
    if not found:
        cause = f"none of its instances is stored: {names}. `ptsp import` them first"
        raise PtspError(f"the table gives no value, since {cause if unknown else 'it has none'}")
    if unknown:
        note(f"left out {len(unknown):,} of the instances, which aren't stored: {names}")
    return found


def _collect(
    found: _Found, setting: Setting, value: Value, source: str | None, kind: str | None
) -> None:
    number, kind = value.number, kind or value.kind or "best_known"
    if source is None:
        raise PtspError("say where the value comes from, in a column or with --source")
    if kind not in _KINDS:
        raise PtspError(f"there is no kind {kind!r}; choose from: {', '.join(_KINDS)}")
    if isinstance(number, bool) or not isinstance(number, Real) or not math.isfinite(number):
        raise PtspError(f"a reference value must be a finite number, not {number!r}")
    if number < 0 and not setting.instance.data.objective.maximises:
        raise PtspError(f"an expected length can't be {number}")
    reference = Reference(kind, float(number), checked_name(checked_name(source) + value.suffix))
    key = *setting.fingerprints, kind, reference.source
    if (earlier := found.setdefault(key, (setting, reference))[1]) != reference:
        raise PtspError(
            f"{setting.instance.data.name} under {setting.scenario.name} already has the value "
            f"{earlier.value:.10g} from this source; tell the rows apart by p, scenario or source"
        )

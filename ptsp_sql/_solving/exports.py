"""Writing stored tours and instances to files."""

import os
import shlex
import tempfile
from pathlib import Path

import numpy as np

from ptsp_sql import _formats
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._model.notes import note
from ptsp_sql._solving.output_paths import check_target
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.records.instances import find_instance, load_instance
from ptsp_sql._store.records.scenarios import load_scenario, scenario_of_tour, scenario_record
from ptsp_sql._store.records.tours import load_tour


def export_tour(
    tour_id: int, path: str | os.PathLike[str], *, scenario: str | int | None = None, db: Db = None
) -> None:
    """Write a stored tour: as a table, list or GeoJSON if the suffix says so, else as TSPLIB.

    The `scenario` says where the route ends. The default is that of the tour's latest run.
    """
    check_target(path, db)
    with reading(db) as session:
        instance_id, tour = load_tour(session, tour_id)
        data = load_instance(session, instance_id).data
        scenario_id = scenario_of_tour(session, instance_id, tour_id, scenario)
        chosen = None if scenario_id is None else scenario_record(session, scenario_id)
    if chosen is None:
        _formats.write_tour(path, data, tour)
    else:
        _formats.write_tour(path, data, chosen.as_driven(tour), closed=chosen.round_trip)


def export_instance(
    instance: str | int,
    path: str | os.PathLike[str],
    *,
    scenario: str | int | None = None,
    db: Db = None,
) -> None:
    """Write a stored instance, with a scenario's probabilities and depot in place of its own.

    It is a table if the suffix says so, and else TSPLIB.
    """
    check_target(path, db)
    with reading(db) as session:
        record = load_instance(session, find_instance(session, instance))
        if scenario is not None:
            chosen = load_scenario(session, record.fingerprint, scenario)
            record = record.changed(probabilities=chosen.probabilities, depot=chosen.depot)
            if not chosen.round_trip:
                end = None if chosen.end is None else record.data.labels[chosen.end]
                flag = "--open" if end is None else f"--end {shlex.quote(end)}"
                note(f"the file can't say how the days of {chosen.name} end; solve it with {flag}")
    _formats.write_instance(path, record.data)


def rehearse_tour_file(path: str | os.PathLike[str], data: InstanceData) -> None:
    """Find out before a search whether this instance's tours can be written in a file's format."""
    with tempfile.TemporaryDirectory(prefix="ptsp-") as folder:
        trial = Path(folder, Path(path).name)
        try:
            _formats.write_tour(trial, data, np.arange(len(data.labels)))
        except PtspError as error:
            raise PtspError(str(error).replace(str(trial), str(path))) from error

"""Writing stored tours and instances to files."""

import os
import tempfile
from pathlib import Path

import numpy as np

from ptsp_sql import _formats
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData
from ptsp_sql._solving.output_paths import check_target
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.records.instances import find_instance, load_instance
from ptsp_sql._store.records.scenarios import load_scenario
from ptsp_sql._store.records.tours import load_tour


def export_tour(tour_id: int, path: str | os.PathLike[str], *, db: Db = None) -> None:
    """Write a stored tour: as a table, list or GeoJSON if the suffix says so, else as TSPLIB."""
    check_target(path, db)
    with reading(db) as session:
        instance_id, tour = load_tour(session, tour_id)
        data = load_instance(session, instance_id).data
    _formats.write_tour(path, data, tour)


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
    _formats.write_instance(path, record.data)


def rehearse_tour_file(path: str | os.PathLike[str], data: InstanceData) -> None:
    """Find out before a search whether this instance's tours can be written in a file's format."""
    with tempfile.TemporaryDirectory(prefix="ptsp-") as folder:
        trial = Path(folder, Path(path).name)
        try:
            _formats.write_tour(trial, data, np.arange(len(data.labels)))
        except PtspError as error:
            raise PtspError(str(error).replace(str(trial), str(path))) from error

"""Tours, into and out of the store."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.fingerprint import fingerprint
from ptsp_sql._model.tour import Tour
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.names import as_id


def add_tours(session: Session, tours: Sequence[tuple[int, Tour]]) -> list[int]:
    """Store pairs of an instance's id and a checked tour, each once. Returns the tours' ids."""
    if not tours:
        return []
    incoming = pl.DataFrame(
        {
            "instance_id": [instance_id for instance_id, _ in tours],
            "fingerprint": [fingerprint(tour) for _, tour in tours],
            "nodes": pl.Series([pl.Series(tour + 1, dtype=pl.Int32) for _, tour in tours]),
        }
    )
    session.stage("incoming_tours", incoming.with_row_index("arrival"))
    session.run("tours.add")
    return [tour_id for (tour_id,) in session.rows("tours.incoming_ids")]


def load_tour(session: Session, tour_id: int | str) -> tuple[int, Tour]:
    """A tour's instance id, and the tour."""
    row = session.frame("tours.load", tour_id=as_id(tour_id))
    if row.is_empty():
        raise PtspError(f"there is no stored tour {tour_id}; `ptsp list runs` shows each run's")
    return row["instance_id"][0], row["nodes"][0].to_numpy().astype(np.int64) - 1

"""Reference values and bounds, into the store."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.notes import note
from ptsp_sql._model.provenance import now
from ptsp_sql._model.text import printable
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.names import suggestion

ROUNDING = 0.01
"""In percent. A published value may be rounded, so a run beats it only by more than this."""
_COLUMNS = {"scenario_id": pl.Int32, "kind": pl.String, "value": pl.Float64, "source": pl.String}


class Reference(NamedTuple):
    """The comments of the table reference_values explain the fields."""

    kind: str
    value: float
    source: str


def add_references(session: Session, references: Sequence[tuple[int, Reference]]) -> pl.DataFrame:
    """Store pairs of a scenario's id and a value. One of the same kind and source is replaced."""
    rows = [(scenario_id, *reference) for scenario_id, reference in references]
    frame = pl.DataFrame(rows, _COLUMNS, orient="row").with_columns(stored_at=now())
    session.stage("incoming_references", frame)
    added = session.frame("references.incoming")
    session.run("references.add")
    return added


def note_surprises(added: pl.DataFrame) -> None:
    """For what `add_references` returned."""
    if (changed := added.filter(pl.col("earlier") != pl.col("value"))).height:
        note(
            f"replaced {changed.height:,} of this source's earlier values, such as "
            "{earlier:.10g} by {value:.10g} on {instance}".format(**changed.row(0, named=True))
        )
    beaten = added.filter(pl.col("kind").is_in(["optimal", "bound"]), pl.col("gap") < -ROUNDING)
    if beaten.height:
        note(
            f"stored runs beat {beaten.height:,} of the optima or bounds, such as that of "
            "{instance} under {scenario}; check the metric and the depot".format(
                **beaten.row(0, named=True)
            )
        )


def checked_source(session: Session, source: str) -> str:
    """The name of a source that has values in the store."""
    text, known = printable(str(source)), session.rows("references.sources")
    if (text,) not in known:
        hint = suggestion(text, known) or "`ptsp list references` shows the stored ones"
        raise PtspError(f"no reference value has the source {source!r}; {hint}")
    return text

"""Experiments in the store."""

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.text import printable
from ptsp_sql._store.database.session import Session
from ptsp_sql._store.records.names import suggestion


def find_experiment(session: Session, name: str) -> int:
    """The id of the experiment with that name."""
    text = printable(str(name))
    if found := session.value("experiments.named", name=text):
        return int(found)
    close = suggestion(text, session.rows("experiments.names"))
    hint = close or "`ptsp experiment status` lists them"
    raise PtspError(f"there is no experiment {name!r}; {hint}")

"""Experiments in the store."""

import difflib

from ptsp_sql._errors import PtspError
from ptsp_sql._formats.output import printable
from ptsp_sql._store.session import Session


def find_experiment(session: Session, name: str) -> int:
    """The id of the experiment with that name."""
    text = printable(str(name))
    if found := session.value("experiments.named", name=text):
        return int(found)
    close = difflib.get_close_matches(
        text, [row[0] for row in session.rows("experiments.names")], 1
    )
    hint = f"did you mean {close[0]!r}?" if close else "`ptsp experiment status` lists them"
    raise PtspError(f"there is no experiment {name!r}; {hint}")

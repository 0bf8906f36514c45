"""Names and ids, as users give them."""

import difflib
import re
from collections.abc import Callable, Iterable
from itertools import chain, count
from numbers import Integral

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.notes import note
from ptsp_sql._model.text import printable
from ptsp_sql._store.database.session import Session


def checked_name(name: str) -> str:
    """A name that the user chose."""
    if not isinstance(name, str) or not name.strip() or printable(name) != name:
        raise PtspError(f"a name must be printable text, and not empty: {name!r}")
    return name


def new_instance_name(session: Session, name: str, problem: str, metric: str) -> str:
    """The name, or if other content has it, one that says how the two differ."""
    holder = session.record("instances.named", name=name)
    if holder is None:
        return name
    hint = problem if problem != holder["problem"] else metric if metric != holder["metric"] else ""
    return _renamed(name, hint, lambda other: session.value("instances.named", name=other))


def new_scenario_name(session: Session, instance_id: int, name: str) -> str:
    """The name, or a numbered one if another scenario of the instance has it."""

    def is_taken(other: str) -> object:
        return session.value("scenarios.named", instance_id=instance_id, name=other)

    return _renamed(name, "", is_taken) if is_taken(name) else name


def _renamed(name: str, hint: str, is_taken: Callable[[str], object]) -> str:
    candidates = (f"{name}-{suffix}" for suffix in chain([hint] if hint else [], count(2)))
    free = next(candidate for candidate in candidates if not is_taken(candidate))
    message = f"the name {name!r} is taken by different content, so this is stored as {free!r}"
    note(message)
    return free


def suggestion(name: str, stored: Iterable[tuple[str, ...]]) -> str | None:
    """For a message: the name in the `stored` rows that the user may have meant."""
    close = difflib.get_close_matches(name, [row[0] for row in stored], n=1)
    return f"did you mean {close[0]!r}?" if close else None


def as_id(given: object) -> int | None:
    """The id that a number or its digits stand for. One that no store can hold becomes 0."""
    if isinstance(given, str) and re.fullmatch(r"[0-9]{1,30}", given):
        given = int(given)
    if isinstance(given, bool) or not isinstance(given, Integral):
        return None
    return int(given) if 0 < int(given) < 2**31 else 0

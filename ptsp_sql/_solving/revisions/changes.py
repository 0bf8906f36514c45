"""Judging and describing how two revisions differ."""

from typing import Any

import numpy as np

from ptsp_sql._formats.files.messages import listed, shown
from ptsp_sql._formats.tables.numbers import Floats
from ptsp_sql._model.changes import Changes
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceData, InstanceRecord
from ptsp_sql._model.notes import note

_FEW = 3
"""Up to this many customers may really leave or move, however short the list."""
FORCE = "If that is right, add --force"


def movers(changes: Changes, labels: list[str], most: int = 5) -> str:
    """Some of those who moved, with how far, for a message."""
    unit = " km" * changes.on_globe
    names = [f"{shown(label)} ({changes.moved[label]:.4g}{unit})" for label in labels[:most]]
    return ", ".join(names) + f" and {len(labels) - most:,} more" * (len(labels) > most)


def require_same_list(name: str, old: InstanceData, new: InstanceData, changes: Changes) -> None:
    """Refuse what is more likely a wrong file, or wrong labels, than a week's changes."""
    left, moved, shared = changes.left, changes.moved, len(changes.before)
    if not shared or len(left) > max(_FEW, len(old.labels) / 2):
        instead = f", and {listed(changes.joined, 3)} would join" if changes.joined else ""
        raise PtspError(
            f"{len(left):,} of the {len(old.labels):,} customers of {name!r} would leave, such as "
            f"{listed(left[:3])}{instead}. Is it the right file and --label-column? {FORCE}"
        )
    if moved and old.coordinates is not None and new.coordinates is not None:
        owners = dict(zip(map(tuple, old.coordinates.tolist()), old.labels, strict=True))
        places = zip(new.labels, map(tuple, new.coordinates.tolist()), strict=True)
        heirs = {label: owners[at] for label, at in places if label in moved and at in owners}
        is_counted = new.labels == [str(k + 1) for k in range(len(new.labels))]
        if len(heirs) > (0 if is_counted else _FEW):
            label, owner = next(iter(heirs.items()))
            raise PtspError(
                f"{shown(label)} would move to where {shown(owner)} was, and {len(heirs):,} in all "
                "to others' places. Do the labels only count the rows? A list that changes needs "
                f"labels that stay with its customers (--label-column). {FORCE}"
            )
    if len(moved) > max(_FEW, shared / 2):
        raise PtspError(
            f"{len(moved):,} of the {shared:,} customers of {name!r} would move, such as "
            f"{movers(changes, list(moved)[:3])}. Is it the right file? {FORCE}"
        )


def note_relabelled(old: InstanceData, new: InstanceData, changes: Changes) -> None:
    """A spreadsheet turns 007 into 7, and that customer then seems to leave and to join."""
    if old.coordinates is None or new.coordinates is None:
        return
    left, joined = set(changes.left), set(changes.joined)
    before = zip(map(tuple, old.coordinates.tolist()), old.labels, strict=True)
    vacated = {at: label for at, label in before if label in left}
    after = zip(map(tuple, new.coordinates.tolist()), new.labels, strict=True)
    if pairs := [(label, vacated[at]) for at, label in after if label in joined and at in vacated]:
        more = f", and {len(pairs) - 1:,} more do likewise" * (len(pairs) > 1)
        note(
            f"{shown(pairs[0][0])} joins at the very place that {shown(pairs[0][1])} leaves{more}. "
            "A customer under a new label counts as a newcomer"
        )


def other_changes(old: InstanceRecord, new: InstanceRecord, changes: Changes) -> list[str]:
    """What else makes the content new."""
    a, b, before, after = old.data, new.data, changes.before, changes.after
    still_before, still_after = before[changes.stayed], after[changes.stayed]

    def differ(x: Floats | None, y: Floats | None, i: Any, j: Any) -> bool:
        return x is not y if x is None or y is None else not np.array_equal(x[i], y[j])

    pairs = np.ix_(still_before, still_before), np.ix_(still_after, still_after)
    depots = {None if data.depot is None else data.labels[data.depot] for data in (a, b)}
    extras = [
        None if record.extra is None else [record.extra[i] for i in nodes]
        for record, nodes in ((old, before), (new, after))
    ]
    found = {
        "depot": len(depots) > 1,
        "distances": a.metric != b.metric or differ(a.matrix, b.matrix, *pairs),
        "profits": differ(a.profits, b.profits, *pairs),
        "probabilities": differ(a.probabilities, b.probabilities, before, after),
        "coordinates": differ(a.coordinates, b.coordinates, still_before, still_after),
        "other columns": extras[0] != extras[1],
        "order of rows": bool((np.diff(before) < 0).any()),
    }
    return [what for what, has_changed in found.items() if has_changed]

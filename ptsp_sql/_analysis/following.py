"""A report that keeps up with a running experiment."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from typing import Any

from ptsp_sql._analysis.rendering.page import Live, render_empty
from ptsp_sql._formats.writers.atomic import write_file
from ptsp_sql._model.errors import PtspError, StoreBusyError, StoreError
from ptsp_sql._model.notes import muted, note
from ptsp_sql._model.text import printable
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db, store_path

_PAUSE = 3
"""Seconds between two looks at the store, and between two reloads in the browser."""


def follow(
    experiment: str, path: str | os.PathLike[str], page: Callable[[Live | None], str], db: Db
) -> bool:
    """Rewrite the page whenever the experiment changes, until it lacks no run, or until Ctrl-C.

    Returns whether it wrote any. The caller then writes the last page, which doesn't reload.
    """
    shown: list[object] = []
    with suppress(KeyboardInterrupt):
        while True:
            began = time.monotonic()
            with suppress(StoreBusyError):
                state = _state(experiment, db)
                if state is not None and state["ended"] >= state["planned"]:
                    break
                if [state] != shown:
                    write_file(path, _live_page(experiment, state, page))
                    shown = [state]
            # A large report takes a while, and must leave the cores and the store to the runs.
            time.sleep(max(_PAUSE, 4 * (time.monotonic() - began)))
    return bool(shown)


def _state(experiment: str, db: Db) -> dict[str, Any] | None:
    if not store_path(db).exists():
        return None
    with reading(db) as session:
        experiment_id = session.value("experiments.named", name=printable(str(experiment)))
        if experiment_id is None:
            return None
        return session.record("comparison.state", experiment_id=experiment_id)


def _live_page(
    experiment: str, state: dict[str, Any] | None, page: Callable[[Live | None], str]
) -> str:
    if state is None:
        note(f"there is no experiment {experiment!r} yet; waiting for it to start")
        return render_empty(experiment, "it hasn't started", Live(_PAUSE, "Waiting."))
    progress = f"{state['ended']:,} of {state['planned']:,} runs had ended"
    live = Live(_PAUSE, f"Running: {progress} at {datetime.now():%H:%M:%S}. This page reloads.")
    try:
        with muted():
            return page(live)
    except StoreError:
        raise
    except PtspError as cause:
        # Later runs may bring the variant or the instance that is asked for.
        return render_empty(experiment, str(cause), live)

"""An up-to-date view of a store that must not or can't be changed."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ptsp_sql._store import schema
from ptsp_sql._store.attachment import opened


@contextmanager
def up_to_date(path: Path) -> Iterator[Path]:
    """The store itself if it is current, and else an upgraded copy that lasts for the block."""
    with tempfile.TemporaryDirectory(prefix="ptsp-") as folder:
        copy = Path(folder, "copy.duckdb")
        with opened(path, "read") as session:
            version, current = (
                schema.checked_version(session, path),
                schema.is_current(session, path),
            )
            if not current:
                schema.copy(session, copy)
        if not current:
            with opened(copy, "write") as session:
                schema.migrate(session, version)
        yield path if current else copy

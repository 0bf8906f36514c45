"""Merging and checking stores."""

import os
from contextlib import ExitStack
from dataclasses import dataclass

import polars as pl

from ptsp_sql._model.errors import PtspError
from ptsp_sql._store.access import exclusive, reading, take_in_spool
from ptsp_sql._store.copies import up_to_date
from ptsp_sql._store.database.location import Db, is_same_file, real_path, store_path
from ptsp_sql._store.merge import merge_from


@dataclass(frozen=True)
class Merged:
    """The numbers of rows that a merge added."""

    instances: int
    scenarios: int
    tours: int
    runs: int


def merge(*sources: str | os.PathLike[str], db: Db = None) -> Merged:
    """Add other stores' content to this one, without duplicates. The sources are only read.

    Results that wait beside the store are taken in too, also when no source is given.
    """
    paths = [real_path(source) for source in sources]
    if any(is_same_file(path, store_path(db)) for path in paths):
        raise PtspError(f"{store_path(db)} can't be merged into itself")
    with ExitStack() as stack:
        # Every source is checked before any is merged.
        current = [stack.enter_context(up_to_date(path)) for path in paths]
        with exclusive(db) as session:
            (before,) = session.rows("schema.counts")
            take_in_spool(session, store_path(db))
            for path in current:
                merge_from(session, path)
            (after,) = session.rows("schema.counts")
    return Merged(*(new - old for new, old in zip(after, before, strict=True)))


def check(*, db: Db = None) -> pl.DataFrame:
    """Recompute every stored objective and tour length in SQL, and verify every reference.

    Returns one row for each fault, so a sound store gives an empty frame.
    """
    with reading(db) as session:
        faults = session.frame("check.structure")
        damaged = faults.filter(relation="instances")["id"].to_list()
        return pl.concat([faults, session.frame("check.values", damaged=damaged)])

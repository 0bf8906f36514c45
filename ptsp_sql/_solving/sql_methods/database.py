"""One problem in a database in memory, so that a search neither needs nor holds the store."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from ptsp_solver import Control, Problem
from ptsp_sql._model.tour import Tour
from ptsp_sql._store.database.attachment import connected
from ptsp_sql._store.database.session import Session

_POLL_SECONDS = 0.01


@dataclass(frozen=True)
class Database:
    """Runs the queries of sql/statements/solving.sql within a run's time."""

    session: Session
    control: Control
    thread: ThreadPoolExecutor

    def ask(self, query: str, /, **values: object) -> list[tuple[Any, ...]] | None:
        """A query's rows, or None if the time limit or Ctrl-C came first."""
        if self.control.out_of_time():
            return None
        answer = self.thread.submit(self.session.rows, f"solving.{query}", **values)
        try:
            while not wait([answer], _POLL_SECONDS).done:
                if self.control.out_of_time():
                    return None
            return answer.result()
        finally:
            # DuckDB forgets an interruption that arrives before the query has begun.
            while not answer.done():
                self.session.connection.interrupt()
                wait([answer], _POLL_SECONDS)


@contextmanager
def loaded(problem: Problem, control: Control) -> Iterator[Database]:
    """A database whose table `stops` has each node's probability and distances."""
    matrix = problem.distance_matrix()
    stops = pl.DataFrame({"p": problem.p, "outgoing": matrix, "incoming": matrix.T.copy()})
    with connected("in memory") as session, ThreadPoolExecutor(1) as thread:
        session.stage("incoming_stops", stops.with_row_index("node", offset=1))
        session.run("solving.load")
        yield Database(session, control, thread)


def as_list(tour: Tour) -> list[int]:
    """A tour as the queries take it: DuckDB's lists count from 1."""
    return [node + 1 for node in tour.tolist()]


def as_tour(nodes: list[int]) -> Tour:
    return np.array(nodes, dtype=np.int64) - 1

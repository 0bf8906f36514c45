"""A script's own BEGIN, COMMIT and ROLLBACK, inside the one transaction that it runs in.

BEGIN and COMMIT only mark a block: nothing is saved before the script has ended. DuckDB has no
savepoints, so a ROLLBACK undoes all that the script has done.
"""

from collections.abc import Iterable

import duckdb

from ptsp_sql._analysis.queries.guard import TRANSACTION_VERBS, only_reads, words_of
from ptsp_sql._model.errors import PtspError


def verb_of(statement: duckdb.Statement) -> str | None:
    """Either "begin", "commit" or "rollback", however it is spelt; None for another statement."""
    if statement.type == duckdb.StatementType.TRANSACTION:
        return TRANSACTION_VERBS[words_of(statement.query)[0]]
    if statement.type == duckdb.StatementType.EXPLAIN:
        # EXPLAIN ANALYZE would run it.
        first, *_ = words_of(statement.query, explained=True)
        if first in TRANSACTION_VERBS:
            raise PtspError(f"{first} has no plan to explain")
    return None


def check_blocks(statements: Iterable[duckdb.Statement]) -> None:
    """Refuse, before anything runs, a script that would not do what its blocks say."""
    earlier: list[duckdb.Statement] = []
    block: list[duckdb.Statement] = []
    read_only = False
    for statement in statements:
        verb = verb_of(statement)
        if verb is None:
            if read_only and not only_reads(statement.query):
                raise PtspError("a statement could write, but its transaction is READ ONLY")
            block.append(statement)
            continue
        if verb != "rollback":
            earlier += block
        elif not all(only_reads(other.query) for other in earlier):
            raise PtspError(
                "the script is one transaction, so its ROLLBACK would also undo the changes "
                "before that block. Nothing was run; make two scripts of it"
            )
        block, read_only = [], verb == "begin" and "ONLY" in words_of(statement.query)

"""The check that an analyst's SQL only reads.

A read-only connection protects the store, but would still write files, and a statement of type
SELECT can hide a COPY in a CTE. So the syntax tree is checked too. This guards against mistakes:
it is no sandbox, since a query may read any file that the user can.
"""

from itertools import pairwise
from typing import ClassVar

import duckdb
import sqlglot
from sqlglot import exp
from sqlglot.dialects.duckdb import DuckDB
from sqlglot.errors import SqlglotError
from sqlglot.tokenizer_core import Token, TokenType

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.logs import silenced

TRANSACTION_VERBS = {
    "BEGIN": "begin",
    "START": "begin",
    "COMMIT": "commit",
    "END": "commit",
    "ROLLBACK": "rollback",
    "ABORT": "rollback",
}
_READS = (exp.Query, exp.Values, exp.Table, exp.Describe, exp.Summarize, exp.Pivot)
_WRITES = (exp.DML, exp.DDL, exp.Copy, exp.Into, exp.Command)
_WRITING_WORDS = {"INSERT", "UPDATE", "DELETE", "MERGE", "COPY", "TRUNCATE", "CREATE"}
# These write files, or run SQL that is hidden in a string.
_WRITING_FUNCTIONS = {
    "checkpoint",
    "disable_logging",
    "disable_profiling",
    "enable_logging",
    "enable_profiling",
    "force_checkpoint",
    "json_execute_serialized_sql",
    "query",
    "truncate_duckdb_logs",
}
_READING_PRAGMAS = {
    "collations",
    "database_list",
    "database_size",
    "extension_versions",
    "functions",
    "metadata_info",
    "platform",
    "show",
    "show_databases",
    "show_tables",
    "show_tables_expanded",
    "storage_info",
    "table_info",
    "user_agent",
    "version",
}


class _Tokenizer(DuckDB.Tokenizer):
    """sqlglot's own takes all that follows a word such as EXPLAIN for one string."""

    COMMANDS: ClassVar[set[TokenType]] = set()


def require_reading(sql: str) -> None:
    """Refuse DuckDB statements that could change the store, a file or a setting."""
    if not only_reads(sql):
        raise PtspError(
            "this query could change the store, a file or a setting. "
            "To run it, pass --write (write=True in Python)"
        )


def only_reads(sql: str) -> bool:
    """Whether the text has statements, and all of them leave everything as it is."""
    with silenced("sqlglot"):
        statements = _split(sql)
        return bool(statements) and all(_only_reads(sql, tokens) for tokens in statements)


def words_of(statement: str, *, explained: bool = False) -> list[str]:
    """One statement's words in capitals, without comments; if asked, those after its EXPLAIN."""
    tokens = _split(statement)[0]
    return [token.text.upper() for token in (_explained(tokens[1:]) if explained else tokens)]


def _split(sql: str) -> list[list[Token]]:
    try:
        all_tokens = _Tokenizer(dialect="duckdb").tokenize(sql)
    except SqlglotError as error:
        raise PtspError(f"can't read the query: {error}") from error
    statements: list[list[Token]] = [[]]
    for token in all_tokens:
        if token.token_type is TokenType.SEMICOLON:
            statements.append([])
        else:
            statements[-1].append(token)
    return [tokens for tokens in statements if tokens]


def _only_reads(sql: str, tokens: list[Token]) -> bool:
    if tokens[0].text.upper() in TRANSACTION_VERBS:
        return True
    if tokens[0].text.upper() == "EXPLAIN":
        # With ANALYZE the statement is run, so it must pass by itself.
        tokens = _explained(tokens[1:])
    if not tokens:
        return False
    text = sql[tokens[0].start : tokens[-1].end + 1]
    words = [token for token in tokens if token.token_type is not TokenType.STRING]
    for word, after in pairwise(words):
        if word.text.lower() in _WRITING_FUNCTIONS and after.token_type is TokenType.L_PAREN:
            return False
    verb, subject, *_ = (*(token.text.lower() for token in tokens[:2]), "")
    if verb == "pragma":
        return subject in _READING_PRAGMAS
    if verb == "call" and subject.startswith(("pragma_", "duckdb_")):
        return only_reads(f"FROM {sql[tokens[1].start : tokens[-1].end + 1]}")
    try:
        tree = None if verb == "show" else sqlglot.parse_one(text, read="duckdb")
    except (SqlglotError, RecursionError):
        tree = None
    if tree is None:
        # DuckDB's grammar runs ahead of sqlglot's. Without a tree, the words must be harmless.
        bare = {word.text.upper() for word in words if word.token_type is not TokenType.IDENTIFIER}
        kinds = {statement.type for statement in duckdb.extract_statements(text)}
        if "PIVOT" in bare:
            # DuckDB itself makes a temporary type of the values that become columns.
            kinds.discard(duckdb.StatementType.CREATE)
        return kinds == {duckdb.StatementType.SELECT} and not bare & _WRITING_WORDS
    return isinstance(tree, _READS) and tree.find(*_WRITES) is None


def _explained(tokens: list[Token]) -> list[Token]:
    """What follows EXPLAIN's options."""
    words = [token.text.upper() for token in tokens]
    if words[:1] in (["ANALYZE"], ["ANALYSE"]):
        return _explained(tokens[1:])
    if words[:2] in (["(", "ANALYZE"], ["(", "ANALYSE"], ["(", "FORMAT"]) and ")" in words:
        return tokens[words.index(")") + 1 :]
    return tokens

"""An analyst's SQL: translated to DuckDB's dialect, and checked to only read.

A read-only connection protects the store, but would still write files, and a statement of type
SELECT can hide a COPY in a CTE. So the syntax tree is checked too. This guards against mistakes:
it is no sandbox, since a query may read any file that the user can.
"""

from itertools import pairwise
from typing import ClassVar

import duckdb
import sqlglot
from sqlglot import exp
from sqlglot.dialects import DIALECTS
from sqlglot.dialects.duckdb import DuckDB
from sqlglot.errors import ParseError, SqlglotError
from sqlglot.tokenizer_core import Token, TokenType

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.logs import silenced

_READS = (exp.Query, exp.Values, exp.Table, exp.Describe, exp.Summarize, exp.Show, exp.Pivot)
_WRITES = (exp.DML, exp.DDL, exp.Copy, exp.Into, exp.Command)
_WRITING_WORDS = {"INSERT", "UPDATE", "DELETE", "MERGE", "COPY", "TRUNCATE", "CREATE"}
# These write files, or run SQL that is hidden in a string.
_WRITING_FUNCTIONS = {
    "checkpoint",
    "enable_logging",
    "enable_profiling",
    "force_checkpoint",
    "json_execute_serialized_sql",
    "query",
}


class _Tokenizer(DuckDB.Tokenizer):
    """sqlglot's own takes all that follows a word such as EXPLAIN for one string."""

    COMMANDS: ClassVar[set[TokenType]] = set()


def translated(sql: str, dialect: str) -> str:
    """The same statements in DuckDB's dialect."""
    dialect = dialect.lower()
    if dialect == "duckdb":
        return sql
    known = sorted(name.lower() for name in DIALECTS)
    if dialect not in known:
        raise PtspError(f"there is no dialect {dialect!r}; choose from: {', '.join(known)}")
    try:
        # sqlglot logs each statement that it doesn't know.
        with silenced("sqlglot"):
            trees = [tree for tree in sqlglot.parse(sql, read=dialect) if tree is not None]
            for tree in trees:
                # In these dialects 7 / 2 is 3. DuckDB's // does that, and keeps 7.0 / 2 at 3.5.
                for division in reversed(list(tree.find_all(exp.Div))):
                    if division.args.get("typed"):
                        division.replace(exp.IntDiv(this=division.left, expression=division.right))
            level = sqlglot.ErrorLevel.RAISE
            return ";\n".join(tree.sql("duckdb", unsupported_level=level) for tree in trees)
    except ParseError as error:
        first = error.errors[0] if error.errors else {}
        place = f" at line {first['line']}, near {first['highlight']!r}" if first else ""
        cause = str(first.get("description", error)).partition(" but got")[0]
        raise PtspError(f"can't read the query as {dialect}{place}: {cause}") from error
    except (SqlglotError, RecursionError) as error:
        raise PtspError(f"can't translate the query from {dialect}: {error}") from error


def require_reading(sql: str) -> None:
    """Refuse DuckDB statements that could change the store, a file or a setting."""
    try:
        with silenced("sqlglot"):
            statements = _split(sql)
            harmless = all(_only_reads(sql, tokens) for tokens in statements)
    except SqlglotError as error:
        raise PtspError(f"can't read the query: {error}") from error
    if not harmless:
        raise PtspError(
            "this query could change the store, a file or a setting. "
            "To run it, pass --write (write=True in Python)"
        )


def _split(sql: str) -> list[list[Token]]:
    statements: list[list[Token]] = [[]]
    for token in _Tokenizer(dialect="duckdb").tokenize(sql):
        if token.token_type is TokenType.SEMICOLON:
            statements.append([])
        else:
            statements[-1].append(token)
    return [tokens for tokens in statements if tokens]


def _only_reads(sql: str, tokens: list[Token]) -> bool:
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
    try:
        tree = sqlglot.parse_one(text, read="duckdb")
    except (ParseError, RecursionError):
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
    if words[:2] in (["(", "ANALYZE"], ["(", "FORMAT"]) and ")" in words:
        return tokens[words.index(")") + 1 :]
    return tokens[words[:1] == ["ANALYZE"] :]

"""From a dialect's text to DuckDB's. sqlglot does the syntax, and `arithmetic` the values."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby

import sqlglot
from sqlglot import exp
from sqlglot.dialects import DIALECTS
from sqlglot.dialects.dialect import Dialect
from sqlglot.errors import ParseError, SqlglotError
from sqlglot.tokenizer_core import Token, TokenType

from ptsp_sql._analysis.queries.dialects.arithmetic import rewrite
from ptsp_sql._analysis.queries.dialects.columns import Describe
from ptsp_sql._analysis.queries.dialects.rules import RULES
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.logs import silenced

_TRANSACTION_VERBS = {"BEGIN", "START", "COMMIT", "END", "ROLLBACK", "ABORT"}
_TRANSACTION_NOISE = {"TRAN", "TRANSACTION", "WORK", "DEFERRED", "IMMEDIATE", "EXCLUSIVE"}


def translated(sql: str, dialect: str) -> str:
    """The same statements in DuckDB's dialect, without regard to the types of stored columns."""
    return ";\n".join(translations(sql, dialect, lambda table: []))


def translations(sql: str, dialect: str, describe: Describe) -> Iterator[str]:
    """Each statement is translated when it is asked for, so it may use a table made before it."""
    dialect = dialect.lower()
    if dialect == "duckdb":
        yield sql
        return
    known = sorted(name.lower() for name in DIALECTS)
    if dialect not in known:
        raise PtspError(f"there is no dialect {dialect!r}; choose from: {', '.join(known)}")
    with _explained(dialect):
        tokens = Dialect.get_or_raise(dialect).tokenize(sql)
    for is_end, statement in groupby(tokens, lambda t: t.token_type is TokenType.SEMICOLON):
        if not is_end:
            with _explained(dialect):
                text = _statement(sql, list(statement), dialect, describe)
            yield text


@contextmanager
def _explained(dialect: str) -> Iterator[None]:
    try:
        # sqlglot logs each statement that it doesn't know.
        with silenced("sqlglot"):
            yield
    except ParseError as error:
        first = error.errors[0] if error.errors else {}
        place = f" at line {first['line']}, near {first['highlight']!r}" if first else ""
        cause = str(first.get("description", error)).partition(" but got")[0]
        raise PtspError(f"can't read the query as {dialect}{place}: {cause}") from error
    except (SqlglotError, RecursionError, ValueError) as error:
        raise PtspError(f"can't translate the query from {dialect}: {error}") from error


def _statement(sql: str, tokens: list[Token], dialect: str, describe: Describe) -> str:
    verb, *rest = (token.text.upper() for token in tokens)
    if verb == "PRAGMA":
        return sql[tokens[0].start : tokens[-1].end + 1]
    if verb in _TRANSACTION_VERBS:
        # sqlglot knows only some spellings, and would drop a savepoint's name from a ROLLBACK.
        rest = [word for word in rest if word not in _TRANSACTION_NOISE]
        if rest in ([], ["READ", "ONLY"], ["READ", "WRITE"]):
            return " ".join([verb, "TRANSACTION", *rest])
        if verb == "ROLLBACK":
            raise PtspError("DuckDB has no savepoints, so ROLLBACK can't take a name")
    rules = RULES.get(dialect)
    type_words = rules.type_words if rules else {}
    for token in tokens:
        word = sql[token.start : token.end + 1].upper()
        token.token_type = type_words.get(word, token.token_type)
    (tree,) = Dialect.get_or_raise(dialect).parser().parse(tokens, sql)
    assert tree is not None
    if isinstance(tree, exp.Show) and tree.name.upper() == "COLUMNS":
        tree = exp.Describe(this=exp.Table(this=tree.args["target"]))
    headings = _headings(tree, dialect)
    if rules:
        # sqlglot gives one node to MOD() and %, and one to POWER() and SQUARE().
        for node in tree.find_all(exp.Mod, exp.Pow):
            node.meta["word"] = sql[
                node.meta.get("start", 0) : node.meta.get("end", -1) + 1
            ].upper()
        rewrite(tree, rules, describe)
    else:
        # Where 7 / 2 is 3, DuckDB's // does that, and keeps 7.0 / 2 at 3.5.
        for division in reversed(list(tree.find_all(exp.Div))):
            if division.args.get("typed"):
                division.replace(exp.IntDiv(this=division.left, expression=division.right))
    for item, (before, heading) in zip(_selected(tree), headings, strict=True):
        if heading and item != before:
            item.replace(exp.alias_(item.copy(), heading, quoted=True))
    return tree.sql("duckdb", unsupported_level=sqlglot.ErrorLevel.RAISE)


def _selected(tree: exp.Expr) -> list[exp.Expr]:
    return list(tree.selects) if isinstance(tree, exp.Query) else []


def _headings(tree: exp.Expr, dialect: str) -> list[tuple[exp.Expr, str]]:
    """A column without a name is headed by its text, which should be the user's and not ours."""
    return [
        (item.copy(), "" if isinstance(item, exp.Alias) or item.is_star else item.sql(dialect))
        for item in _selected(tree)
    ]

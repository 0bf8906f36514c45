"""The kind of number that an expression has in its own dialect.

DuckDB's types can't tell: there, 5.0 / 2 and a stored float are both DOUBLE, and any sum of
integers is a HUGEINT. Nor can sqlglot's, which follow few of the dialects' rules for functions.
"""

from collections.abc import Iterable

from sqlglot import exp

from ptsp_sql._analysis.queries.dialects.columns import Describe, Origins
from ptsp_sql._analysis.queries.dialects.rules import (
    Kind,
    Rules,
    has_free_scale,
    is_integer,
    kind_of_type,
)

ROUNDING = (exp.Round, exp.Trunc, exp.Floor, exp.Ceil)
CHOICES = (exp.Case, exp.If, exp.Coalesce, exp.Greatest, exp.Least)
_AS_ARGUMENT = (
    *(exp.Paren, exp.Neg, exp.Abs, exp.Alias, exp.Window, exp.Filter, exp.IgnoreNulls, exp.Nullif),
    *(exp.Min, exp.Max, exp.AnyValue, exp.Lag, exp.Lead, exp.FirstValue, exp.LastValue),
)
_COUNTS = (exp.Count, exp.CountIf, exp.RowNumber, exp.Rank, exp.DenseRank)
_MOMENTS = (exp.Stddev, exp.StddevPop, exp.StddevSamp, exp.Variance, exp.VariancePop)
_POWERS = (exp.Sqrt, exp.Exp, exp.Ln, exp.Log, exp.Pow)
_FLOATS = (exp.Rand, exp.Pi, exp.Corr, exp.CumeDist, exp.PercentRank, exp.Sin, exp.Cos, exp.Tan)


def branches(choice: exp.Expr) -> list[exp.Expr]:
    """The expressions of which one of the CHOICES gives one."""
    if isinstance(choice, exp.Case):
        found = [*(when.args["true"] for when in choice.args["ifs"]), choice.args.get("default")]
    elif isinstance(choice, exp.If):
        found = [choice.args["true"], choice.args.get("false")]
    else:
        found = [choice.this, *choice.expressions]
    return [branch for branch in found if branch]


class Kinds:
    """Call it with an expression. None stands for no number, or for one of an unknown kind."""

    def __init__(self, rules: Rules, describe: Describe) -> None:
        self._rules, self._origins = rules, Origins(describe)

    def __call__(self, node: exp.Expr) -> Kind | None:
        if "kind" not in node.meta:
            # An alias may refer to itself.
            node.meta["kind"] = None
            node.meta["kind"] = self._inferred(node)
        kind: Kind | None = node.meta["kind"]
        return kind

    def _common(self, nodes: Iterable[exp.Expr | None]) -> Kind | None:
        kinds = [self(node) for node in nodes if node and not isinstance(node, exp.Null)]
        known = [kind for kind in kinds if kind]
        return max(known, default=None) if known == kinds or Kind.FLOAT in known else None

    def _inferred(self, node: exp.Expr) -> Kind | None:
        match node:
            case exp.Literal():
                return None if node.is_string else self._literal(node.name)
            case exp.DataType():
                return kind_of_type(node)
            case exp.Column():
                return self._common(self._origins.of(node))
            case exp.Subquery():
                return self._common(e for _, of in self._origins.outputs(node)[:1] for e in of)
            case exp.Cast():
                return self._cast(node)
            case exp.Add() | exp.Sub() | exp.Mul() | exp.Mod():
                both = self._common([node.this, node.expression])
                is_function = self._rules.name == "sqlite" and node.meta.get("word") == "MOD"
                return Kind.FLOAT if is_function else both
            case exp.Div() | exp.SafeDivide():
                return self._divided([node.this, node.expression], self._rules.quotient)
            case exp.IntDiv():
                return Kind.BIGINT
            case exp.Distinct():
                return self._common(node.expressions)
            case _ if isinstance(node, CHOICES):
                return self._choice(branches(node))
            case exp.WithinGroup(this=exp.PercentileCont()):
                return Kind.FLOAT
        return self(node.this) if isinstance(node, _AS_ARGUMENT) else self._function(node)

    def _choice(self, options: list[exp.Expr]) -> Kind | None:
        """Between a decimal of 38 digits and one with more places, DuckDB would drop the places."""
        kind = self._common(options)
        wide = [option for option in options if (self(option) or Kind.INT) > Kind.INT]
        is_safe = len(wide) < 2 or all(option.is_number for option in wide)
        return Kind.QUOTIENT if kind is Kind.DECIMAL and not is_safe else kind

    def _literal(self, text: str) -> Kind:
        if text.isdigit():
            if int(text) < 2**31:
                return Kind.INT
            return Kind.BIGINT if int(text) < 2**63 and self._rules.name != "tsql" else Kind.DECIMAL
        if "e" in text.lower():
            return Kind.QUOTIENT if self._rules.name in {"postgres", "oracle"} else Kind.FLOAT
        return Kind.FLOAT if self._rules.fractions_are_floats else Kind.DECIMAL

    def _cast(self, node: exp.Cast) -> Kind | None:
        if not has_free_scale(node.to, self._rules):
            return kind_of_type(node.to)
        given = self(node.this)
        if self._rules.name == "sqlite":
            return given or Kind.FLOAT
        return Kind.DECIMAL if given and given <= Kind.DECIMAL else Kind.QUOTIENT

    def _divided(self, operands: list[exp.Expr], of_integers: Kind) -> Kind | None:
        kind = self._common(operands)
        if kind and is_integer(kind):
            return max(kind, of_integers)
        return kind and max(kind, Kind.QUOTIENT)

    def _function(self, node: exp.Expr) -> Kind | None:
        postgres = self._rules.name == "postgres"
        if isinstance(node, _COUNTS):
            return Kind.BIGINT
        if isinstance(node, exp.Length):
            return Kind.INT
        if isinstance(node, exp.Avg):
            return self._divided([node.this], self._rules.average)
        if isinstance(node, exp.Sum):
            kind = self(node.this)
            if postgres and kind is Kind.BIGINT:
                return Kind.DECIMAL
            return kind and max(kind, Kind.BIGINT)
        if isinstance(node, (*ROUNDING, exp.Sign)):
            kind = self(node.this)
            if is_integer(kind) and isinstance(node, self._rules.give_floats):
                return Kind.DECIMAL if postgres and node.args.get("decimals") else Kind.FLOAT
            is_whole = self._rules.name == "sqlite" and isinstance(node, exp.Sign)
            return Kind.INT if is_whole else kind
        if isinstance(node, _MOMENTS + _POWERS):
            return self._irrational(node)
        if postgres and isinstance(node, exp.Extract):
            return Kind.FLOAT if node.args.get("date_part") else Kind.QUOTIENT
        return Kind.FLOAT if isinstance(node, _FLOATS) else None

    def _irrational(self, node: exp.Expr) -> Kind | None:
        """Most systems give a float. PostgreSQL and Oracle give a decimal for decimals."""
        name = self._rules.name
        if name == "tsql" and node.meta.get("word") == "POWER":
            base = self(node.this)
            return Kind.QUOTIENT if base is Kind.DECIMAL else base
        if name not in {"postgres", "oracle"}:
            return Kind.FLOAT
        kind = self._common([node.this, node.args.get("expression")])
        if name == "postgres" and is_integer(kind) and isinstance(node, _POWERS):
            return Kind.FLOAT
        return kind and max(kind, Kind.QUOTIENT)

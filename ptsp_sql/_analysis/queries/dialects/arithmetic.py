"""Rewrites casts, division and rounding, so that DuckDB computes what the dialect would."""

from sqlglot import exp

from ptsp_sql._analysis.queries.dialects.columns import Describe
from ptsp_sql._analysis.queries.dialects.kinds import CHOICES, ROUNDING, Kinds, branches
from ptsp_sql._analysis.queries.dialects.nodes import (
    WIDE_DECIMAL,
    call,
    cast_to,
    digits,
    settled,
    type_named,
)
from ptsp_sql._analysis.queries.dialects.rules import (
    Kind,
    Rules,
    has_free_scale,
    is_integer,
    kind_of_type,
)

_AVERAGES = (exp.Avg, exp.Filter, exp.Window)
_REWRITTEN = (
    *(
        exp.Cast,
        exp.Div,
        exp.IntDiv,
        exp.Mod,
        exp.Add,
        exp.Sub,
        exp.Mul,
        exp.Pow,
        exp.Sign,
        exp.Literal,
    ),
    *_AVERAGES,
    *ROUNDING,
    *CHOICES,
)


def rewrite(tree: exp.Expr, rules: Rules, describe: Describe) -> None:
    """Change a statement's tree in place."""
    for convert in reversed(list(tree.find_all(exp.Convert))):
        if kind_of_type(convert.this):
            cast = exp.TryCast if convert.args.get("safe") else exp.Cast
            convert.replace(cast(this=convert.expression, to=convert.this))
    kinds = Kinds(rules, describe)
    nodes = list(tree.find_all(*_REWRITTEN))
    # All kinds are found first, while the tree still says what the user wrote.
    for node in nodes:
        for part in (node, node.this, node.args.get("expression")):
            if isinstance(part, exp.Expr):
                kinds(part)
    rewriter = _Rewriter(rules, kinds)
    for node in reversed(nodes):
        # Building on a node gives it a new parent, so a stand-in keeps its place meanwhile.
        kind, is_inner = kinds(node), isinstance(node.parent, _AVERAGES) and node.arg_key == "this"
        place = node.replace(exp.Null())
        new = node if is_inner and isinstance(node, _AVERAGES) else rewriter.rewritten(node)
        if new is not node and isinstance(new, exp.Binary):
            new = exp.Paren(this=new)
        new.meta["kind"] = kind
        place.replace(new)
    for type_ in list(tree.find_all(exp.DataType)):
        if not type_.meta.get("final") and kind_of_type(type_):
            type_.replace(rewriter.renamed(type_))


class _Rewriter:
    def __init__(self, rules: Rules, kinds: Kinds) -> None:
        self._rules, self._kind = rules, kinds

    def rewritten(self, node: exp.Expr) -> exp.Expr:
        kind, rules = self._kind(node), self._rules
        match node:
            case exp.Literal() if kind is Kind.FLOAT and "e" not in node.name.lower():
                return exp.Literal(this=f"{node.name}e0", is_string=False)
            case exp.Cast() if kind:
                return self._cast(node)
            case exp.Div():
                return self._division(node)
            case exp.IntDiv() if not all(is_integer(self._kind(e)) for e in _operands(node)):
                ratio = exp.IntDiv(
                    this=cast_to(node.this, "DOUBLE"), expression=self._divisor(node)
                )
                return cast_to(call("trunc", settled(ratio)), "BIGINT")
            case exp.IntDiv():
                return exp.IntDiv(this=node.this, expression=self._divisor(node))
            case exp.Mod():
                return self._remainder(node)
            case exp.Mul() if rules.only_bigints and kind is Kind.INT:
                return exp.Mul(this=cast_to(node.this, "BIGINT"), expression=node.expression)
            case exp.Add() | exp.Sub() if rules.only_bigints and not kind:
                # It may be a date, to which DuckDB adds no BIGINT.
                if self._kind(days := node.expression) is Kind.INT and not days.is_int:
                    node.set("expression", cast_to(days, "INTEGER"))
            case exp.Pow() | exp.Avg() | exp.Filter() | exp.Window() if is_integer(kind):
                if isinstance(node, exp.Pow) or isinstance(_aggregate(node), exp.Avg):
                    return cast_to(call("trunc", node), "BIGINT")
            case exp.Sign():
                # DuckDB's has 8 bits, and would overflow in the next product.
                return cast_to(node, "DOUBLE" if kind is Kind.FLOAT else "INTEGER")
            case _ if isinstance(node, CHOICES) and kind is Kind.QUOTIENT:
                for branch in branches(node):
                    branch.replace(cast_to(branch.copy(), "DOUBLE"))
            case _ if isinstance(node, ROUNDING):
                return self._rounding(node)
        return node

    def renamed(self, type_: exp.Expr) -> exp.Expr:
        """DuckDB's name for one of the dialect's types of numbers."""
        kind, sizes = kind_of_type(type_), [size.name for size in type_.expressions]
        if has_free_scale(type_, self._rules):
            return type_named("DOUBLE")
        if kind is Kind.DECIMAL:
            return type_named(f"DECIMAL({', '.join(sizes)})" if sizes else str(self._rules.decimal))
        if kind is Kind.FLOAT and sizes:
            is_single = len(sizes) == 1 and int(sizes[0]) <= 24 and self._rules.name != "sqlite"
            return type_named("REAL" if is_single else "DOUBLE")
        return type_named("BIGINT") if kind is Kind.INT and self._rules.only_bigints else type_

    def _cast(self, node: exp.Cast) -> exp.Expr:
        value, given, wanted = node.this, self._kind(node.this), self._kind(node)
        to = self.renamed(node.to)
        has_15_digits = given is Kind.FLOAT and self._rules.name == "postgres"
        if has_free_scale(node.to, self._rules):
            if given in {wanted, Kind.DECIMAL, Kind.QUOTIENT}:
                return exp.Paren(this=value)
            if is_integer(given):
                to = type_named("DECIMAL(20, 0)")
            value = digits(value) if has_15_digits else value
        elif wanted is Kind.DECIMAL and (given is Kind.QUOTIENT or has_15_digits):
            value = digits(value)
        elif is_integer(wanted):
            return self._whole(value, to, type(node))
        return type(node)(this=value, to=to)

    def _whole(self, value: exp.Expr, to: exp.Expr, cast: type[exp.Cast] = exp.Cast) -> exp.Expr:
        """A cast to an integer. DuckDB's takes a float's half to even, and a decimal's outwards."""
        given, rules = self._kind(value), self._rules
        step = "trunc" if rules.casts_truncate else "round"
        if is_integer(given) or (rules.floats_round_to_even and given is not Kind.QUOTIENT):
            return cast(this=value, to=to)
        if given:
            value = settled(value) if given is Kind.QUOTIENT else value
            return cast(this=call(step, value), to=to)
        # It may be a truth value or a text, so DuckDB chooses by the type.
        types = exp.Literal.string("DOUBLE|FLOAT|DECIMAL|VARCHAR")
        has_fraction = call("regexp_matches", call("typeof", value.copy()), types)
        number = cast(this=cast_to(value.copy(), "VARCHAR"), to=type_named(WIDE_DECIMAL))
        stepped = cast(this=call(step, number), to=to.copy())
        return exp.If(this=has_fraction, true=stepped, false=cast(this=value, to=to))

    def _division(self, node: exp.Div) -> exp.Expr:
        """DuckDB's // truncates only two integers, and unlike its / it refuses a divisor of 0."""
        left, right = _operands(node)
        if isinstance(left.unnest(), exp.Interval):
            return node
        truncates = self._rules.quotient is Kind.INT
        if not any(map(self._kind, (left, right))) and not truncates:
            return node
        if not is_integer(self._kind(node)):
            if (kind := self._kind(left)) and (self._kind(node) or kind > Kind.BIGINT):
                left = cast_to(left, "DOUBLE")
            elif not truncates or (self._kind(right) or Kind.INT) > Kind.BIGINT:
                node.set("expression", cast_to(right, "DOUBLE"))
        return exp.IntDiv(this=left, expression=self._divisor(node))

    def _divisor(self, node: exp.Expr) -> exp.Expr:
        divisor: exp.Expr = node.expression
        gives_null = node.args.get("safe") or (
            isinstance(node, exp.IntDiv) and self._rules.name in {"mysql", "spark"}
        )
        return call("nullif", divisor, exp.Literal.number(0)) if gives_null else divisor

    def _remainder(self, node: exp.Mod) -> exp.Expr:
        left, right = _operands(node)
        kind = self._kind(node)
        if self._rules.name == "sqlite" and node.meta.get("word") != "MOD":
            left, right = (self._whole(e, type_named("BIGINT")) for e in (left, right))
        elif kind is Kind.QUOTIENT:
            left, right = settled(left), settled(right)
        elif kind is Kind.FLOAT:
            left = cast_to(left, "DOUBLE")
        new: exp.Expr = exp.Mod(this=left, expression=right, safe=node.args.get("safe"))
        if self._rules.name == "oracle":
            new = exp.If(this=right.copy().eq(0), true=left.copy(), false=new)
        return cast_to(new, "DOUBLE") if kind and kind >= Kind.QUOTIENT else new

    def _rounding(self, node: exp.Expr) -> exp.Expr:
        value, places = node.this, node.args.get("decimals")
        given, wanted = self._kind(value), self._kind(node)
        if is_integer(given) and wanted is not Kind.FLOAT and not places:
            return exp.Paren(this=value)
        if places and given and given > Kind.BIGINT and places.find(exp.Column):
            # DuckDB rounds a decimal only to a constant number of places.
            value = cast_to(value, "DOUBLE")
        elif given is Kind.QUOTIENT:
            value = settled(value)
        elif wanted is Kind.FLOAT and given is not Kind.FLOAT:
            value = cast_to(value, "DOUBLE")
        node.set("this", value)
        if places and not places.is_int:
            node.set("decimals", places := cast_to(places, "INTEGER"))
        places = places or exp.Literal.number(0)
        if isinstance(node, exp.Round):
            if self._rules.name == "tsql" and (mode := node.args.get("truncate")):
                is_rounding = mode.is_int and mode.to_py() == 0
                node = call("round" if is_rounding else "trunc", value, places)
            elif wanted is Kind.FLOAT and self._rules.floats_round_to_even:
                return call("round_even", cast_to(value, "DOUBLE"), places)
        if given is Kind.QUOTIENT and places.is_int:
            # With all 38 digits it would cut the places of a finer decimal in a UNION.
            scale = min(max(int(places.to_py()), 0), 18)
            return cast_to(node, f"DECIMAL({20 + scale}, {scale})")
        return node


def _operands(node: exp.Expr) -> tuple[exp.Expr, exp.Expr]:
    return node.this, node.expression


def _aggregate(node: exp.Expr) -> exp.Expr:
    return _aggregate(node.this) if isinstance(node, exp.Filter | exp.Window) else node

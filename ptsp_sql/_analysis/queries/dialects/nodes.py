"""Pieces of a syntax tree that are in DuckDB's terms already."""

from sqlglot import exp

WIDE_DECIMAL = "DECIMAL(38, 18)"


def type_named(name: str) -> exp.Expr:
    built = exp.DataType.build(name, dialect="duckdb")
    built.meta["final"] = True
    return built


def cast_to(value: exp.Expr, name: str) -> exp.Expr:
    return exp.Cast(this=value, to=type_named(name))


def call(function: str, *arguments: exp.Expr) -> exp.Expr:
    return exp.Anonymous(this=function, expressions=list(arguments))


def digits(value: exp.Expr) -> exp.Expr:
    """A DOUBLE as a text of 15 digits, which are all that are sure."""
    return call("format", exp.Literal.string("{:.15g}"), cast_to(value, "DOUBLE"))


def settled(value: exp.Expr) -> exp.Expr:
    """The decimal that a DOUBLE stands for. Else 0.3 / 0.1 would be rounded down to 2."""
    return cast_to(digits(value), WIDE_DECIMAL)

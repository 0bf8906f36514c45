"""How each dialect computes with numbers, where systems disagree. docs/dialects.md tabulates it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum

from sqlglot import exp
from sqlglot.tokenizer_core import TokenType


class Kind(IntEnum):
    """The type of a number in the dialect. Arithmetic on two kinds gives the greater."""

    INT = 1
    BIGINT = 2
    DECIMAL = 3
    QUOTIENT = 4
    """A decimal there, but a DOUBLE here: DuckDB has no decimal division, nor a free scale."""
    FLOAT = 5


@dataclass(frozen=True)
class Rules:
    quotient: Kind
    """What `/` gives for two integers."""
    average: Kind
    """What avg() gives for integers."""
    decimal: str | None
    """What DECIMAL means without a precision. None keeps every digit."""
    casts_truncate: bool = False
    """Whether a cast to an integer drops the fraction, and doesn't round."""
    floats_round_to_even: bool = False
    """Whether a float's half goes to the even neighbour. A decimal's goes away from zero."""
    only_bigints: bool = False
    """Whether every integer type has at least 64 bits."""
    fractions_are_floats: bool = False
    """Whether 1.5 is a float, and no decimal."""
    give_floats: tuple[type[exp.Expr], ...] = ()
    """The rounding functions that turn an integer into a float."""
    type_words: Mapping[str, TokenType] = field(default_factory=dict)
    """Names of types that sqlglot would take for another type."""
    name: str = ""
    """For the rules that one dialect has alone."""


_SINGLE_IS_DOUBLE = {"FLOAT": TokenType.DOUBLE, "REAL": TokenType.DOUBLE}
_TSQL = Rules(
    name="tsql",
    quotient=Kind.INT,
    average=Kind.INT,
    decimal="DECIMAL(18, 0)",
    casts_truncate=True,
    type_words={"FLOAT": TokenType.DOUBLE, "BIT": TokenType.BOOLEAN},
)
_SPARK = Rules(
    name="spark",
    quotient=Kind.FLOAT,
    average=Kind.FLOAT,
    decimal="DECIMAL(10, 0)",
    casts_truncate=True,
)
RULES = {
    "postgres": Rules(
        name="postgres",
        quotient=Kind.INT,
        average=Kind.QUOTIENT,
        decimal=None,
        floats_round_to_even=True,
        give_floats=(exp.Round, exp.Trunc, exp.Floor, exp.Ceil, exp.Sign),
    ),
    "tsql": _TSQL,
    "fabric": _TSQL,
    "mysql": Rules(
        name="mysql",
        quotient=Kind.QUOTIENT,
        average=Kind.QUOTIENT,
        decimal="DECIMAL(10, 0)",
        floats_round_to_even=True,
        only_bigints=True,
        type_words={"REAL": TokenType.DOUBLE},
    ),
    "sqlite": Rules(
        name="sqlite",
        quotient=Kind.INT,
        average=Kind.FLOAT,
        decimal=None,
        casts_truncate=True,
        only_bigints=True,
        fractions_are_floats=True,
        give_floats=(exp.Round,),
        type_words=_SINGLE_IS_DOUBLE,
    ),
    "bigquery": Rules(
        quotient=Kind.FLOAT,
        average=Kind.FLOAT,
        decimal="DECIMAL(38, 9)",
        only_bigints=True,
        fractions_are_floats=True,
        give_floats=(exp.Round, exp.Trunc, exp.Floor, exp.Ceil),
    ),
    "snowflake": Rules(
        quotient=Kind.QUOTIENT,
        average=Kind.QUOTIENT,
        decimal="DECIMAL(38, 0)",
        only_bigints=True,
        type_words=_SINGLE_IS_DOUBLE | {"FLOAT4": TokenType.DOUBLE},
    ),
    "oracle": Rules(
        name="oracle",
        quotient=Kind.QUOTIENT,
        average=Kind.QUOTIENT,
        decimal="DECIMAL(38, 0)",
        only_bigints=True,
        type_words=_SINGLE_IS_DOUBLE | {"NUMBER": TokenType.BIGDECIMAL},
    ),
    "spark": _SPARK,
    "spark2": _SPARK,
    "databricks": _SPARK,
}


def is_integer(kind: Kind | None) -> bool:
    return kind is not None and kind <= Kind.BIGINT


def has_free_scale(type_: exp.Expr, rules: Rules) -> bool:
    """Whether this is a decimal type that keeps all of a value's digits."""
    if type_.this is exp.DType.BIGDECIMAL:
        return not type_.expressions
    # SQLite ignores a precision.
    bare = not type_.expressions or rules.name == "sqlite"
    return type_.this is exp.DType.DECIMAL and bare and rules.decimal is None


def kind_of_type(type_: exp.Expr) -> Kind | None:
    name = type_.this
    if name in exp.DataType.INTEGER_TYPES and name is not exp.DType.BIT:
        small = name.name.removeprefix("U") in {"TINYINT", "SMALLINT", "MEDIUMINT", "INT"}
        return Kind.INT if small else Kind.BIGINT
    if name in {exp.DType.DECIMAL, exp.DType.BIGDECIMAL}:
        return Kind.DECIMAL
    return Kind.FLOAT if name in exp.DataType.FLOAT_TYPES else None

"""Where a column of a query comes from: an expression in the query, or a stored column."""

from collections.abc import Callable, Iterator
from functools import cache

from sqlglot import exp

Describe = Callable[[str], list[tuple[str, str]]]
"""The names and DuckDB types of a table's columns; none if it can't be read."""
_NUMBERS = {"decimal", "float", "double"} | {
    f"{sign}{name}"
    for sign in ("", "u")
    for name in ("tinyint", "smallint", "integer", "bigint", "hugeint")
}
_Columns = list[tuple[str, list[exp.Expr]]]


class Origins:
    """A column has an origin in each branch of a UNION. That of a stored one is its type."""

    def __init__(self, describe: Describe) -> None:
        self._describe = cache(describe)
        self._open: set[int] = set()

    def of(self, column: exp.Column) -> list[exp.Expr]:
        """Looks in the column's own query first, and then in those around it."""
        name, table = column.name.lower(), column.table.lower()
        query: exp.Expr | None = column
        while query and (query := query.find_ancestor(exp.Select, exp.Update, exp.Delete)):
            columns = self._inputs(query, table)
            if not table:
                aliases = (e for e in query.expressions if isinstance(e, exp.Alias))
                columns += [(e.alias.lower(), [e.this]) for e in aliases]
            for found, origins in columns:
                if found == name:
                    return origins
        return []

    def outputs(self, source: exp.Expr) -> _Columns:
        """The columns of a query, or of anything else that can follow FROM."""
        # A recursive query has the types of its first branch.
        if id(source) in self._open:
            return self.outputs(source.this) if isinstance(source, exp.SetOperation) else []
        self._open.add(id(source))
        columns = self._unnamed_outputs(source)
        self._open.remove(id(source))
        names = [name.lower() for name in source.alias_column_names]
        return [(names[k] if k < len(names) else n, of) for k, (n, of) in enumerate(columns)]

    def _unnamed_outputs(self, source: exp.Expr) -> _Columns:
        match source:
            case exp.Subquery() | exp.CTE() | exp.Lateral():
                return self.outputs(source.this)
            case exp.SetOperation():
                left, right = self.outputs(source.this), self.outputs(source.expression)
                return [(name, a + b) for (name, a), (_, b) in zip(left, right, strict=False)]
            case exp.Values():
                rows = (row.expressions or [row] for row in source.expressions)
                return [("", list(cells)) for cells in zip(*rows, strict=False)]
            case exp.Select():
                return [column for e in source.expressions for column in self._selected(source, e)]
            case exp.Table(this=exp.GenerateSeries() as series):
                return [(source.alias.lower(), [series.args["start"], series.args["end"]])]
            case exp.Table():
                return self._table(source)
        return []

    def _selected(self, query: exp.Select, item: exp.Expr) -> _Columns:
        if item.is_star and isinstance(item, exp.Star | exp.Column):
            return self._inputs(query, item.text("table").lower())
        return [(item.alias_or_name.lower(), [item.unalias()])]

    def _inputs(self, query: exp.Expr, table: str) -> _Columns:
        sources = (s for s in _sources(query) if table in {"", s.alias_or_name.lower()})
        return [column for source in sources for column in self.outputs(source)]

    def _table(self, table: exp.Table) -> _Columns:
        outer = table.parent
        while outer and not table.db:
            for cte in outer.args["with_"].expressions if outer.args.get("with_") else []:
                is_inside = table.find_ancestor(exp.CTE) is cte
                if cte.alias.lower() != table.name.lower():
                    continue
                if not is_inside:
                    return self.outputs(cte)
                if isinstance(cte.this, exp.SetOperation):
                    first = self.outputs(cte.this.this)
                    names = cte.alias_column_names or [name for name, _ in first]
                    return [(n.lower(), of) for n, (_, of) in zip(names, first, strict=False)]
            outer = outer.parent
        bare = exp.Table()
        for part in ("this", "db", "catalog"):
            bare.set(part, table.args[part].copy() if table.args.get(part) else None)
        return [
            (
                name.lower(),
                [exp.DataType.build(type_, dialect="duckdb")] if type_ in _NUMBERS else [],
            )
            for name, type_ in self._describe(bare.sql("duckdb"))
        ]


def _sources(query: exp.Expr) -> Iterator[exp.Expr]:
    clauses = [query.args.get("from_"), *(query.args.get("joins") or [])]
    sources = [clause.this for clause in clauses if clause]
    if isinstance(query, exp.Update | exp.Delete):
        sources = [query.this, *sources]
    for source in filter(None, sources):
        # A join in brackets hangs on its first table.
        while isinstance(source, exp.Subquery) and not source.alias and _is_table(source.this):
            source = source.this
        yield source
        yield from (join.this for join in source.args.get("joins") or [])


def _is_table(source: exp.Expr) -> bool:
    return isinstance(source, exp.Table | exp.Subquery)

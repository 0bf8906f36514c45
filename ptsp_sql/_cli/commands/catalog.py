"""ptsp algorithms, ptsp compile and ptsp schema."""

from typing import TYPE_CHECKING

import click

import ptsp_sql
from ptsp_sql._cli.options import prints_table, table_format
from ptsp_sql._cli.printing import emit, fields_of, note, print_fields, print_rows
from ptsp_sql._model.text import cell_text

if TYPE_CHECKING:
    import polars as pl

    from ptsp_solver import Algorithm


@click.command()
@click.argument("name", required=False)
@click.option("--problem", type=click.Choice(["ptsp", "hppit"]), help="Only those for this one.")
@table_format
def algorithms(name: str | None, problem: str | None, format: str | None) -> None:
    """List the algorithms, or explain the parameters of one."""
    entries = ptsp_sql.list_algorithms(name, problem=problem)
    if format not in {None, "table"}:
        columns = ["name", "problem", "summary", "source", "limits", "parameters"]
        rows = [
            [*_facts(entry).values(), [fields_of(parameter) for parameter in entry.parameters]]
            for entry in entries
        ]
        print_rows(columns, rows, format)
        return
    for number, entry in enumerate(entries):
        emit("\n" * (number > 0))
        if name is None:
            defaults = " ".join(f"{p.name}={cell_text(p.default)}" for p in entry.parameters)
            lines = [
                entry.summary,
                f"Source: {entry.source}",
                (limits := _facts(entry)["limits"]) and f"Limits: {limits}",
                defaults and f"Parameters: {defaults}",
            ]
            emit(
                f"{entry.name} ({entry.kind})\n" + "".join(f"  {line}\n" for line in lines if line)
            )
        else:
            _explain(entry)


@click.command()
@click.argument("relation", required=False)
@prints_table
def schema(db: str | None, relation: str | None) -> "pl.DataFrame":
    """List the tables, views and macros, or the columns of one."""
    return ptsp_sql.schema(relation, db=db)


def _explain(entry: "Algorithm") -> None:
    facts = _facts(entry)
    if any(parameter.name == "construction" for parameter in entry.parameters):
        others = ptsp_sql.list_algorithms(problem=entry.kind)
        facts["constructions"] = ", ".join(other.name for other in others if other.constructs)
    print_fields(facts, "text")
    if entry.parameters:
        emit("\n")
        rows = [(p.name, cell_text(p.default), p.domain, p.help) for p in entry.parameters]
        print_rows(["parameter", "default", "values", "meaning"], rows, "table")


def _facts(entry: "Algorithm") -> dict[str, str | None]:
    limits = {
        "a construction, so it takes no start": entry.constructs,
        "needs coordinates": entry.needs_coordinates,
        "needs symmetric distances": entry.needs_symmetry,
        f"at most {entry.max_nodes or 0:,} nodes": entry.max_nodes is not None,
    }
    return {
        "name": entry.name,
        "problem": entry.kind.value,
        "summary": entry.summary,
        "source": entry.source,
        "limits": "; ".join(text for text, holds in limits.items() if holds) or None,
    }


@click.command()
@click.argument("algorithms", nargs=-1, metavar="[ALGORITHM]...")
@click.option("-q", "--quiet", is_flag=True, help="Show no progress.")
def compile_(algorithms: tuple[str, ...], quiet: bool) -> None:
    """Compile the solver ahead, as for an image or a cluster's workers.

    Without names it compiles every built-in algorithm. Otherwise each is compiled when it is first
    used. The code is kept for this user and this kind of processor.
    """
    ptsp_sql.compile_kernels(
        *algorithms,
        on_algorithm=None if quiet else lambda entry: note(f"{entry.kind} {entry.name}"),
    )

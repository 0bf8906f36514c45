"""ptsp reference import and delete, and ptsp list references."""

from typing import Any

import click

import ptsp_sql
from ptsp_sql._cli.commands.runs import asks_first, confirm
from ptsp_sql._cli.options import (
    end_options,
    instance_options,
    prints_table,
    reads_files,
    scenario_options,
)
from ptsp_sql._cli.printing import emit


@click.command("import")
@click.argument("table", required=False)
@click.option("--value", type=float, metavar="V", help="In place of TABLE: a single value.")
@click.option(
    "--source", metavar="TEXT", help="Where the values come from.  [default: the file's name]"
)
@click.option(
    "--kind",
    type=click.Choice(["best_known", "optimal", "bound", "estimate"]),
    help="[default: what the column's header says, and else best_known]",
)
@click.option(
    "--column", "columns", metavar="NAME", multiple=True, help="A column of values. Repeatable."
)
@click.option("--instance", metavar="I", help="A stored name, or a file.")
@scenario_options
@instance_options
@end_options
@reads_files()
@prints_table
def import_(db: str | None, table: str | None, **given: Any) -> Any:
    """Store best known values, optima or bounds, which need no tour.

    TABLE has columns named like the options: instance, p, source and so on. Its values are under
    value, best_known, optimal or bound. An option stands in for a missing column or an empty cell.
    Instances that aren't stored are left out, with a note.
    """
    return ptsp_sql.import_references(table, db=db, **given)


@click.command()
@click.argument("source")
@click.option("--instance", metavar="NAME", help="Only this instance's values.")
@asks_first
@click.pass_obj
def delete(db: str | None, /, source: str, instance: str | None, yes: bool) -> None:
    """Delete the reference values of a source."""
    if not yes and source in ptsp_sql.list_references(instance, db=db)["source"]:
        confirm(f"Delete the values of {source!r}?")
    count = ptsp_sql.delete_references(source, instance=instance, db=db)
    emit(f"Deleted {count:,} value{'s' * (count != 1)}.\n")


@click.command("references")
@click.argument("instance", required=False)
@prints_table
def list_references(db: str | None, instance: str | None) -> Any:
    """List the reference values and bounds, each beside the best stored run."""
    return ptsp_sql.list_references(instance, db=db)

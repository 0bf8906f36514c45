"""ptsp gain."""

from typing import Any

import click

import ptsp_sql
from ptsp_sql._cli.commands.planning.options import (
    current_option,
    plan_options,
    search_options,
)
from ptsp_sql._cli.commands.planning.output import check_outputs, print_table
from ptsp_sql._cli.options import reads_files, table_format, table_output
from ptsp_sql._cli.progress import progress_display


@click.command()
@click.argument("instance")
@plan_options
@current_option
@click.option("--shortest", metavar="TOUR", help="The shortest tour, to spare the search for it.")
@search_options
@click.option("-q", "--quiet", is_flag=True, help="Show no progress.")
@table_format
@table_output
@reads_files()
@click.pass_obj
def gain(
    db: str | None, /, format: str | None, output: str | None, quiet: bool, **given: Any
) -> None:
    """Show what a tour saves on an average day.

    It is compared with the plain shortest tour, and with the route in use. Where the
    direction matters, those are also tried in reverse.
    """
    from ptsp_sql._planning.gain import unit_of

    check_outputs(db, given, format, output)
    with progress_display(quiet) as report:
        table = ptsp_sql.gain(db=db, on_progress=report, **given)
    print_table(table, format, output, db, unit_of(db, table))

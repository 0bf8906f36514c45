"""ptsp route."""

from typing import Any

import click

import ptsp_sql
from ptsp_sql._cli.commands.planning.options import (
    plan_options,
    search_options,
    time_options,
)
from ptsp_sql._cli.commands.planning.output import check_outputs
from ptsp_sql._cli.options import reads_files
from ptsp_sql._cli.printing import emit, note, print_rows

_FORMATS = ["table", "csv", "tsv", "json", "markdown", "latex", "geojson", "gpx", "html"]


@click.command()
@click.argument("instance")
@click.argument("customers")
@plan_options
@click.option("--date", metavar="DATE", help="Take this day's rows from an order history.")
@click.option("--skip-unknown", is_flag=True, help="Leave out customers that aren't in INSTANCE.")
@click.option("--depart", metavar="TIME", help="Give arrival times from this one, such as 7:30.")
@time_options
@click.option("--reoptimize", is_flag=True, help="Solve the day's stops anew, and show the saving.")
@search_options
@click.option("--format", type=click.Choice(_FORMATS), help="How to print the route.")
@click.option(
    "-o", "--output", metavar="FILE", help="Write .html, .gpx, .xlsx, .csv, .geojson or the like."
)
@reads_files(dates=True)
@click.pass_obj
def route(db: str | None, /, format: str | None, output: str | None, **given: Any) -> None:
    """Give one day's route, with its legs.

    CUSTOMERS is a list or table of those who ordered. They are visited in the order of the tour,
    from the depot and back. The table's other columns, such as crates and notes, come along.
    """
    from ptsp_sql._planning.day.result import rounded_rows, route_in_words, route_text, write_route

    if format is not None:
        check_outputs(db, given, format, output)
    today = ptsp_sql.route(db=db, output=None if format else output, **given)
    if format == "table" or (format is None and output is None):
        print_rows(*rounded_rows(today), "table", output)
    elif format is not None and output is not None:
        write_route(today, output, format)
    elif format is not None:
        emit(route_text(today, format))
    note(route_in_words(today))

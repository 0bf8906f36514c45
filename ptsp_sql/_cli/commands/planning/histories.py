"""ptsp scenario estimate and ptsp replay."""

from typing import Any

import click

import ptsp_sql
from ptsp_sql._cli.commands.planning.options import (
    base_options,
    current_option,
    plan_options,
    time_options,
)
from ptsp_sql._cli.commands.planning.output import check_outputs, print_table
from ptsp_sql._cli.options import reads_files, stacked, table_format, table_output
from ptsp_sql._cli.printing import note, print_frame

_period_options = stacked(
    click.option("--weekdays", metavar="DAYS", help="Only these, such as mon, sat,sun or mon-fri."),
    click.option("--since", metavar="DATE", help="The first day, such as 2025-03-14."),
    click.option("--until", metavar="DATE", help="The last day."),
    click.option("--empty-days", is_flag=True, help="Also count the days on which nobody ordered."),
)


@click.command("estimate")
@click.argument("instance")
@click.argument("orders")
@click.option("--name", metavar="N", help="The scenario's name.  [default: the file's]")
@click.option("--by-weekday", is_flag=True, help="Make a scenario for each weekday.")
@_period_options
@click.option("--joined-column", metavar="C", help="The customer list's column of joining dates.")
@click.option("--from-first-order", is_flag=True, help="Count each customer from then on.")
@click.option(
    "--smoothing",
    type=float,
    default=2.0,
    metavar="DAYS",
    help="The weight of the prior; 0 gives plain frequencies.  [default: 2]",
)
@base_options
@click.option("--customers-out", metavar="FILE", help="Write each customer's counts and estimate.")
@click.option("--unknown-out", metavar="FILE", help="Write the customers that aren't in INSTANCE.")
@table_format
@reads_files(dates=True)
@click.pass_obj
def estimate(db: str | None, /, format: str | None, **given: Any) -> None:
    """Estimate a scenario from an order history.

    ORDERS is a table with a customer and a date on each row, or a column for each date. A
    customer's probability is the share of days on which they ordered, among the days on which
    anyone did.
    """
    files = {part: given.pop(f"{part}_out") for part in ("customers", "unknown")}
    check_outputs(db, given, None, *files.values())
    estimation = ptsp_sql.estimate_scenarios(db=db, **given)
    print_table(estimation.scenarios, format, None, db)
    for part, file in files.items():
        if file is not None:
            print_frame(getattr(estimation, part), None, file, db)


@click.command()
@click.argument("instance")
@click.argument("orders")
@plan_options
@current_option
@_period_options
@click.option("--shift", metavar="T", help="Give the share of days that take longer, such as 8h.")
@time_options
@click.option("--daily", is_flag=True, help="Give a row for each day, in place of the summary.")
@table_format
@table_output
@reads_files(dates=True)
@click.pass_obj
def replay(
    db: str | None, /, format: str | None, output: str | None, daily: bool, **given: Any
) -> None:
    """Drive a tour through an order history.

    The spread of the real days' lengths stands beside that of the model, in which customers
    order independently.
    """
    from ptsp_sql._planning.planned_tour import tour_in_words

    check_outputs(db, given, format, output)
    result = ptsp_sql.replay(db=db, **given)
    print_table(result.days if daily else result.summary, format, output, db, result.unit)
    if given["tour"] is None:
        note(f"The planned tour is {tour_in_words(result.tour_id, result.standing)}.")

"""ptsp scenario estimate, gain, route and replay."""

from typing import TYPE_CHECKING, Any

import click

import ptsp_sql
from ptsp_sql._cli.options import reads_files, scenario_options, stacked, table_format, table_output
from ptsp_sql._cli.printing import emit, note, print_frame
from ptsp_sql._cli.progress import progress_display
from ptsp_sql._model.text import json_text

if TYPE_CHECKING:
    import polars as pl

_SHOWN_DIGITS = 5

_depot = click.option("--depot", metavar="LABEL", help="In place of the instance's own.")
_plan_options = stacked(
    click.option(
        "--tour",
        metavar="TOUR",
        help="A file or a stored tour's id.  [default: the scenario's best]",
    ),
    scenario_options,
    _depot,
)
_current = click.option("--current", metavar="TOUR", help="The route in use, to compare with.")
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
@_depot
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
    _check_outputs(db, given, None, *files.values())
    estimation = ptsp_sql.estimate_scenarios(db=db, **given)
    _print(estimation.scenarios, format, None, db)
    for part, file in files.items():
        if file is not None:
            print_frame(getattr(estimation, part), None, file, db)


@click.command()
@click.argument("instance")
@_plan_options
@_current
@click.option("--shortest", metavar="TOUR", help="The shortest tour, to spare the search for it.")
@click.option("--time-limit", type=float, metavar="S", help="Seconds for that search.")
@click.option("--iterations", type=int, metavar="N", help="A budget for it that repeats.")
@click.option("-q", "--quiet", is_flag=True, help="Show no progress.")
@table_format
@table_output
@reads_files()
@click.pass_obj
def gain(
    db: str | None, /, format: str | None, output: str | None, quiet: bool, **given: Any
) -> None:
    """Show what a tour saves on an average day.

    It is compared with the plain shortest tour, and with the route in use. Where distances are
    asymmetric, those are also tried in reverse.
    """
    _check_outputs(db, given, format, output)
    with progress_display(quiet) as report:
        table = ptsp_sql.gain(db=db, on_progress=report, **given)
    _print(table, format, output, db)


@click.command()
@click.argument("instance")
@click.argument("customers")
@_plan_options
@click.option("--date", metavar="DATE", help="Take this day's rows from an order history.")
@click.option("--skip-unknown", is_flag=True, help="Leave out customers that aren't in INSTANCE.")
@click.option(
    "--format",
    type=click.Choice(["table", "csv", "tsv", "json", "markdown", "latex", "geojson"]),
    help="How to print the route.",
)
@click.option("-o", "--output", metavar="FILE", help="Write .csv, .xlsx, .geojson or the like.")
@reads_files(dates=True)
@click.pass_obj
def route(db: str | None, /, format: str | None, output: str | None, **given: Any) -> None:
    """Give one day's route, with its legs.

    CUSTOMERS is a list or table of those who ordered. They are visited in the order of the tour,
    from the depot and back.
    """
    from ptsp_sql._formats.writers.atomic import write_file

    if format is not None:
        _check_outputs(db, given, format, output)
    today = ptsp_sql.route(db=db, output=None if format else output, **given)
    if format == "geojson":
        text = json_text(today.geojson()) + "\n"
        emit(text) if output is None else write_file(output, text)
    elif format or output is None:
        _print(today.table, format, output, db, "leg", "total")
    if today.tour_id is not None and given["tour"] is None:
        note(f"The route follows tour {today.tour_id}, and its length is {today.length:.6g}.")


@click.command()
@click.argument("instance")
@click.argument("orders")
@_plan_options
@_current
@_period_options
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
    _check_outputs(db, given, format, output)
    result = ptsp_sql.replay(db=db, **given)
    _print(result.days if daily else result.summary, format, output, db)


def _check_outputs(
    db: str | None, given: dict[str, Any], format: str | None, *files: str | None
) -> None:
    """Before any work, and so that no output replaces one of the planner's own files."""
    from ptsp_sql._formats.writers.tables import table_format_of
    from ptsp_sql._solving.output_paths import check_target

    for file in filter(None, files):
        check_target(file, db, *given.values(), given["options"].aliases)
        if format is None:
            table_format_of(file)


def _print(
    frame: "pl.DataFrame", format: str | None, output: str | None, db: str | None, *columns: str
) -> None:
    """People get rounded figures, in some columns or all. Files and programs get every digit."""
    import polars as pl

    if format == "table" or (format is None and output is None):
        figures = pl.col(*columns) if columns else pl.col(pl.Float64)
        short = figures.round_sig_figs(_SHOWN_DIGITS)
        frame = frame.with_columns(
            pl.when(figures.abs() < 10**_SHOWN_DIGITS).then(short).otherwise(figures.round())
        )
    print_frame(frame, format, output, db)

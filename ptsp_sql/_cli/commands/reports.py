"""ptsp compare, ptsp report and ptsp plot."""

from typing import Any

import click

import ptsp_sql
from ptsp_sql._analysis.statistics.choices import (
    CORRECTIONS,
    GRID_VALUES,
    PICTURE_FORMATS,
    TABLES,
    TESTS,
    YARDSTICKS,
)
from ptsp_sql._cli.options import stacked, table_format, table_output
from ptsp_sql._cli.printing import emit, print_frame
from ptsp_sql._formats.writers.atomic import format_suffix, write_file
from ptsp_sql._formats.writers.tables import FORMAT_OF_SUFFIX

_procedure = stacked(
    click.option(
        "--test",
        type=click.Choice(list(TESTS)),
        default="wilcoxon",
        show_default=True,
        help="The paired test.",
    ),
    click.option(
        "--correction",
        type=click.Choice(list(CORRECTIONS)),
        default="holm",
        show_default=True,
        help="For multiple comparisons.",
    ),
    click.option(
        "--confidence",
        metavar="C",
        default=0.95,
        show_default=True,
        help="The level of the intervals. Tests use 1 - C.",
    ),
    click.option("--baseline", metavar="VARIANT", help="Test the others against this one only."),
    click.option(
        "--against",
        type=click.Choice(list(YARDSTICKS)),
        default="stored",
        show_default=True,
        help="Gaps are to the best stored run, the experiment's best, a reference or a bound.",
    ),
    click.option("--source", metavar="TEXT", help="Take only this source's reference values."),
    *(
        click.option(
            f"--{noun}",
            f"{noun}s",
            metavar="NAME",
            multiple=True,
            help=f"Only this {noun}, or those that match a pattern with *. Repeatable.",
        )
        for noun in ("algorithm", "variant", "instance", "scenario")
    ),
    click.option(
        "--retired", is_flag=True, help="Include the runs that the file no longer asks for."
    ),
)
_picture = click.option(
    "-o", "--output", metavar="FILE", required=True, help="A .png, .svg or .pdf file."
)


@click.command()
@click.argument("experiment")
@_procedure
@click.option(
    "--table",
    type=click.Choice([*TABLES, "grid"]),
    help="Only this table. The grid has a row for each scenario and a column for each variant, "
    "and in LaTeX the best is bold.  [default: all but the grid, or pairs with --format or -o]",
)
@click.option(
    "--values", type=click.Choice(GRID_VALUES), help="What the grid holds.  [default: mean]"
)
@table_format
@table_output
@click.pass_obj
def compare(
    db: str | None, /, table: str | None, format: str | None, output: str | None, **given: Any
) -> None:
    """Rank an experiment's algorithms, and test their differences.

    Results are paired by instance and scenario. Seeds are averaged first.
    """
    from ptsp_sql._analysis.rendering.rounding import FOR_READING, rounded

    values = given.pop("values")
    if values and table != "grid":
        raise click.UsageError("--values goes with --table grid.")
    comparison = ptsp_sql.compare(db=db, **given)
    kind = format or (FORMAT_OF_SUFFIX.get(format_suffix(output)) if output else "table")
    if table == "grid":
        _print_grid(comparison, values or "mean", kind, output, db)
        return
    names = TABLES if (table, kind, output) == (None, "table", None) else [table or "pairs"]
    for place, name in enumerate(names):
        if len(names) > 1:
            emit("\n" * (place > 0) + f"{name.capitalize()}\n")
        frame = getattr(comparison, name)
        print_frame(rounded(frame) if kind in FOR_READING else frame, format, output, db)


def _print_grid(
    comparison: "ptsp_sql.Comparison",
    values: str,
    format: str | None,
    output: str | None,
    db: str | None,
) -> None:
    from ptsp_sql._analysis.rendering.rounding import FOR_READING, rounded
    from ptsp_sql._solving.output_paths import check_target

    if format != "latex":
        frame, digits = comparison.grid(values), 4 if values == "gap" else 7
        print_frame(rounded(frame, digits) if format in FOR_READING else frame, format, output, db)
    elif output is None:
        emit(comparison.latex(values))
    else:
        check_target(output, db)
        write_file(output, comparison.latex(values))


@click.command()
@click.argument("experiment")
@click.option("-o", "--output", "path", metavar="FILE", required=True, help="The .html file.")
@_procedure
@click.option(
    "--target",
    metavar="PERCENT",
    default=1.0,
    show_default=True,
    help="The gap for the chart of the time to a target.",
)
@click.option("--tables", metavar="FOLDER", help="Also write each table to a file in this folder.")
@click.option(
    "--table-format",
    type=click.Choice(list(dict.fromkeys(FORMAT_OF_SUFFIX.values()))),
    default="csv",
    show_default=True,
    help="The format of those files.",
)
@click.option("--figures", metavar="FOLDER", help="Also write each chart to a file in this folder.")
@click.option(
    "--figure-format",
    type=click.Choice(PICTURE_FORMATS),
    default="pdf",
    show_default=True,
    help="The format of those files.",
)
@click.option(
    "--follow",
    is_flag=True,
    help="Keep the page current until the experiment has ended. A browser reloads it by itself.",
)
@click.pass_obj
def report(db: str | None, /, **given: Any) -> None:
    """Write an experiment's report as one HTML page, which works offline."""
    ptsp_sql.report(db=db, **given)


@click.command("tour")
@click.argument("tour_id", type=int)
@_picture
@click.option("--scenario", metavar="S", help="[default: that of the tour's latest run]")
@click.option("--labels", is_flag=True, help="Write each node's label beside it.")
@click.pass_obj
def plot_tour(db: str | None, /, tour_id: int, output: str, **given: Any) -> None:
    """Draw a tour, with nodes sized by probability."""
    ptsp_sql.plot_tour(tour_id, output, db=db, **given)


@click.command("trace")
@click.argument("run_ids", metavar="RUN_ID...", type=int, nargs=-1, required=True)
@_picture
@click.pass_obj
def plot_trace(db: str | None, /, run_ids: tuple[int, ...], output: str) -> None:
    """Draw the objective of one or more runs against time."""
    ptsp_sql.plot_trace(run_ids, output, db=db)

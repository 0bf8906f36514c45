"""ptsp evaluate."""

from typing import Any

import click

import ptsp_sql
from ptsp_sql._cli.options import instance_options, object_format, reads_files, scenario_options
from ptsp_sql._cli.printing import fields_of, print_fields


@click.command()
@click.argument("instance", required=False)
@click.option("--tour", metavar="TOUR", required=True, help="A file, or a stored tour's id.")
@scenario_options
@instance_options
@click.option(
    "--method",
    type=click.Choice(["exact", "depth", "sample", "enumerate"]),
    help="How to compute the expected length.  [default: exact]",
)
@click.option("--depth", type=int, metavar="K", help="Count only arcs that skip at most K nodes.")
@click.option("--samples", type=int, metavar="N", help="Simulate N days.  [default: 10000]")
@click.option("--seed", type=int, metavar="N", default=0, help="For those days.  [default: 0]")
@object_format
@reads_files()
@click.pass_obj
def evaluate(db: str | None, /, format: str, **given: Any) -> None:
    """Give a tour's objective and length, and store the tour.

    INSTANCE is a stored name, or a file, which is imported on the way.
    """
    evaluation = ptsp_sql.evaluate(db=db, **given)
    repeated = ["instance_id", "problem"] + ["exact"] * (evaluation.method == "exact")
    print_value(evaluation, repeated, format)


def print_value(
    result: "ptsp_sql.Evaluation | ptsp_sql.Bound", idle: list[str], format: str
) -> None:
    """Print a result that may have an interval. Text leaves out the `idle` fields."""
    fields = fields_of(result, *(idle if format == "text" else []))
    if format == "text" and result.interval:
        fields["interval"] = "{:.10g} to {:.10g} (95% confidence)".format(*result.interval)
    print_fields(fields, format)

"""ptsp evaluate."""

from typing import Any

import click

import ptsp_sql
from ptsp_sql._cli.options import (
    end_options,
    instance_options,
    object_format,
    reads_files,
    scenario_options,
)
from ptsp_sql._cli.printing import fields_of, measured, print_fields


@click.command()
@click.argument("instance", required=False)
@click.option(
    "--tour", metavar="TOUR", required=True, help="A file, a stored tour's id, or standing."
)
@scenario_options
@instance_options
@end_options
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
    if format != "text":
        print_fields(fields_of(result), format)
        return
    fields = fields_of(result, *idle, "open", "unit")
    fields["end"] = "the last stop" if result.open else result.end
    for name in fields.keys() & {"objective", "exact", "tour_length", "value"}:
        fields[name] = measured(fields[name], result.unit)
    if result.interval:
        low, high = result.interval
        fields["interval"] = f"{low:.10g} to {measured(high, result.unit)} (95% confidence)"
    print_fields(fields, format)

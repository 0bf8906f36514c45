"""ptsp bound."""

import sys
from contextlib import ExitStack
from functools import cache
from typing import TYPE_CHECKING, Any

import click

import ptsp_sql
from ptsp_sql._cli.commands.evaluate import print_value
from ptsp_sql._cli.options import end_options, object_format, reads_files, scenario_options

if TYPE_CHECKING:
    from ptsp_solver import Progress


@click.command()
@click.argument("instance", required=False)
@scenario_options
@click.option("--depot", metavar="LABEL", help="The node that is always visited.")
@end_options
@click.option("--metric", metavar="M", help="In place of the file's own, as for `ptsp solve`.")
@click.option("--matrix", metavar="FILE", help="Distances between the nodes.")
@click.option(
    "--method",
    type=click.Choice(["lower", "a-posteriori"]),
    help="Bianchi's lower bound, or the mean length when each day is planned anew.  "
    "[default: lower]",
)
@click.option(
    "--tsp-length",
    type=float,
    metavar="L",
    help="The optimal TSP length, or a lower bound on it.  [default: the Held–Karp bound]",
)
@click.option("--samples", type=int, metavar="N", help="Solve N days.  [default: 400]")
@click.option(
    "--iterations", type=int, metavar="N", help="The budget for each day.  [default: 2 a node]"
)
@click.option("--seed", type=int, metavar="N", default=0, help="For those days.  [default: 0]")
@click.option("--store", is_flag=True, help="Keep the result among the reference values.")
@click.option("-q", "--quiet", is_flag=True, help="Show no progress.")
@object_format
@reads_files()
@click.pass_obj
def bound(db: str | None, /, format: str, quiet: bool, **given: Any) -> None:
    """Say how low an expected length can be.

    INSTANCE is a stored name, or a file, which is imported on the way. The lower bound needs one
    probability for all nodes. The a posteriori estimate takes any, and is closer at low ones.
    """
    if given["instance"] is None and given["matrix"] is None:
        raise click.UsageError("Missing argument 'INSTANCE'.")
    with ExitStack() as stack:
        hidden = quiet or not sys.stderr.isatty()
        days = click.progressbar(length=100, label="Solving days", file=sys.stderr, hidden=hidden)
        # The lower bound reports no progress, and so shows no bar.
        bar = cache(lambda: stack.enter_context(days))

        def report(state: "Progress") -> None:
            bar().update(int(100 * (state.fraction or 0)) - bar().pos)

        found = ptsp_sql.bound(db=db, on_progress=report, **given)
    print_value(found, ["instance_id", "problem"], format)

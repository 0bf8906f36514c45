"""ptsp generate, and ptsp scenario generate."""

from typing import Any

import click

import ptsp_sql
from ptsp_sql._cli.options import end_options, object_format, pairs, reads_files, stacked
from ptsp_sql._cli.printing import fields_of, print_fields

_generator_options = stacked(
    click.option(
        "--set",
        "parameters",
        metavar="KEY=VALUE",
        multiple=True,
        callback=pairs,
        help="A parameter of the KIND. Repeatable.",
    ),
    click.option(
        "--seed", type=int, metavar="N", default=0, help="For the random numbers.  [default: 0]"
    ),
    click.option("--name", metavar="N", help="In place of one that tells the arguments."),
    object_format,
)


@click.command()
@click.argument("kind")
@click.option("-n", "n", type=int, metavar="N", help="Nodes, besides a depot.  [default: 100]")
@_generator_options
@click.pass_obj
def generate(db: str | None, /, n: int | None, format: str, **given: Any) -> None:
    """Store a random instance.

    \b
    KIND       Parameters, with their defaults
    uniform    side=1e6             Points spread evenly over a square
    clustered  side=1e6 clusters=0  Points around centres; 0 means n / 10
    liu        max_p=1              A depot, and customers with probabilities
    hppit      case=A               The cases A to D of Blázsik et al.
    """
    if n is not None and given["parameters"].setdefault("n", n) != n:
        raise click.UsageError("Give either -n or --set n=N.")
    print_fields(fields_of(ptsp_sql.generate_instance(db=db, **given)), format)


@click.command("generate")
@click.argument("instance")
@click.argument("kind")
@click.option("--depot", metavar="LABEL", help="In place of the instance's own.")
@end_options
@_generator_options
@reads_files()
@click.pass_obj
def generate_scenario(db: str | None, /, format: str, **given: Any) -> None:
    """Store a scenario of random probabilities.

    \b
    KIND     Parameters, with their defaults
    beta     a=1 b=1  The beta distribution, whose mean is a / (a + b)
    uniform  max_p=1  Spread evenly from 0 to max_p
    """
    print_fields(fields_of(ptsp_sql.generate_scenario(db=db, **given)), format)

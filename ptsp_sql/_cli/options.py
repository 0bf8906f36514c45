"""Options that several commands share."""

import dataclasses
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from ptsp_sql._cli.printing import print_frame
from ptsp_sql._formats.files.options import ReadOptions, flag

if TYPE_CHECKING:
    import polars as pl

Command = Callable[..., Any]
_OF_ORDERS = {"date_column", "date_order", "time_zone", "where"}


def stacked(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """One decorator from several, whose options --help lists in the order given."""
    return lambda command: functools.reduce(lambda f, d: d(f), reversed(decorators), command)


def pairs(_: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    """The callback of a repeatable KEY=VALUE option."""
    for pair in given:
        if not pair.partition("=")[0].strip() or "=" not in pair:
            raise click.BadParameter(f"expected {option.metavar}, not {pair!r}")
    return {key.strip(): value for key, _, value in (pair.partition("=") for pair in given)}


depot_option = click.option("--depot", metavar="LABEL", help="The node that is always visited.")

instance_options = stacked(
    depot_option,
    click.option(
        "--metric",
        metavar="M",
        help="In place of the file's own: euclidean (unrounded), manhattan, haversine, or a "
        "TSPLIB type such as euc_2d.",
    ),
    click.option("--matrix", metavar="FILE", help="Distances between the nodes."),
    click.option("--profits", metavar="FILE", help="A profit matrix, which makes it HPPIT."),
)

scenario_options = stacked(
    click.option("-p", "p", type=float, metavar="P", help="The visit probability of every node."),
    click.option("--scenario", metavar="S", help="A stored scenario, or a file of probabilities."),
)

end_options = stacked(
    click.option("--end", metavar="LABEL", help="End each day at this node, and not at the depot."),
    click.option("--open", is_flag=True, help="End each day at its last stop, with no way back."),
)

scenario_of_tour = click.option(
    "--scenario",
    metavar="S",
    help="The stored scenario that says where the route ends.  [default: that of its latest run]",
)

object_format = click.option(
    "--format", type=click.Choice(["text", "json"]), default="text", help="How to print the result."
)

table_format = click.option(
    "--format",
    type=click.Choice(["table", "csv", "tsv", "json", "markdown", "latex"]),
    help="How to print the table.",
)

table_output = click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Write to a file instead: .csv, .tsv, .json, .md, .tex, .parquet or .xlsx.",
)


def prints_table(command: "Callable[..., pl.DataFrame]") -> Command:
    """Give --format and -o to a command that takes the store first and returns a frame."""

    @table_format
    @table_output
    @click.pass_obj
    @functools.wraps(command)
    def printing(db: str | None, /, format: str | None, output: str | None, **given: Any) -> None:
        if output is not None:
            from ptsp_sql._solving.output_paths import check_target

            check_target(output, db, *given.values())
        print_frame(command(db, **given), format, output, db)

    return printing


def reads_files(*, dates: bool = False) -> Callable[[Command], Command]:
    """Give a command the flags of `ReadOptions`, which it receives as one argument, `options`."""
    fields = [f for f in dataclasses.fields(ReadOptions) if dates or f.name not in _OF_ORDERS]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def reading(*args: Any, **given: Any) -> Any:
            options = ReadOptions(**{field.name: given.pop(field.name) for field in fields})
            return command(*args, options=options, **given)

        return stacked(*map(_flag, fields))(reading)

    return decorate


def _flag(field: "dataclasses.Field[Any]") -> Callable[[Command], Command]:
    choices = field.metadata["choices"]
    kind = click.Choice(choices) if choices else str
    return click.option(
        flag(field.name), type=kind, multiple=field.name == "where", help=field.metadata["help"]
    )

"""ptsp import, and ptsp scenario add."""

from typing import Any

import click

import ptsp_sql
from ptsp_sql._cli.options import (
    end_options,
    instance_options,
    object_format,
    reads_files,
    table_format,
)
from ptsp_sql._cli.printing import fields_of, print_fields, print_results


@click.command("import")
@click.argument("files", nargs=-1, metavar="FILE...")
@click.option("--name", metavar="N", help="The instance's name.  [default: the file's]")
@instance_options
@click.option("--osrm", metavar="URL", help="Take driving times from this OSRM server.")
@click.option(
    "--unit",
    metavar="U",
    help="The unit of the lengths, such as min, if the file doesn't tell. With --osrm it "
    "chooses what to ask for: s, min or h, or distances in m, km or mi.",
)
@click.option("--store-matrix", is_flag=True, help="Keep all n² distances in a table.")
@table_format
@reads_files()
@click.pass_obj
def import_(db: str | None, /, files: tuple[str, ...], format: str | None, **given: Any) -> None:
    """Store instances from files.

    FILE is TSPLIB, LOLIB, a table of customers or a matrix. Content that is stored already adds
    nothing. If one file is refused, none is stored.
    """
    if not files and given["matrix"] is None and given["profits"] is None:
        raise click.UsageError("Missing argument 'FILE...'.")
    print_results(ptsp_sql.import_instances(files or [None], db=db, **given), format)


@click.command("add")
@click.argument("instance")
@click.argument("file", required=False)
@click.option("-p", "p", type=float, metavar="P", help="In place of FILE: one for every node.")
@click.option("--name", metavar="N", help="The scenario's name.  [default: the file's]")
@click.option("--depot", metavar="LABEL", help="In place of the instance's own.")
@end_options
@object_format
@reads_files()
@click.pass_obj
def add_scenario(
    db: str | None, /, instance: str, file: str | None, p: float | None, format: str, **given: Any
) -> None:
    """Store a scenario from a table of labels and probabilities."""
    probabilities = file if p is None else p
    if probabilities is None or (file is not None and p is not None):
        raise click.UsageError("Give either FILE or -p.")
    print_fields(fields_of(ptsp_sql.add_scenario(instance, probabilities, db=db, **given)), format)

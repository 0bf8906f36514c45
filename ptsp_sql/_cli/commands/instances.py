"""ptsp instance rename and delete, and ptsp standing."""

from typing import TYPE_CHECKING, Any

import click

import ptsp_sql
from ptsp_sql._cli.commands.runs import asks_first, confirm
from ptsp_sql._cli.options import (
    depot_option,
    end_options,
    object_format,
    prints_table,
    reads_files,
    scenario_options,
)
from ptsp_sql._cli.printing import emit, fields_of, print_fields

if TYPE_CHECKING:
    import polars as pl


@click.command()
@click.argument("instance")
@click.argument("name")
@click.pass_obj
def rename(db: str | None, /, instance: str, name: str) -> None:
    """Give an instance a new name, with all its revisions."""
    ptsp_sql.rename_instance(instance, name, db=db)
    emit(f"Renamed {instance!r} to {name!r}.\n")


@click.command()
@click.argument("instance")
@asks_first
@click.pass_obj
def delete(db: str | None, /, instance: str, yes: bool) -> None:
    """Delete an instance with its scenarios, tours and runs.

    A list's name deletes all its revisions, and NAME@2 only that one. Deleting the newest revision
    undoes an update.
    """
    if not yes:
        confirm(f"Delete {_described(ptsp_sql.delete_instance(instance, dry_run=True, db=db))}?")
    emit(f"Deleted {_described(ptsp_sql.delete_instance(instance, db=db))}.\n")


def _described(deleted: "ptsp_sql.Deleted") -> str:
    from ptsp_sql._formats.files.messages import listed

    def named(noun: str, names: list[str], plural: str = "s") -> str:
        return f"the {noun}{plural * (len(names) > 1)} {listed(names, 10)}"

    counts = {
        "scenario": deleted.scenarios,
        "tour": deleted.tours,
        "standing tour": deleted.standing_tours,
        "reference value": deleted.reference_values,
        "run": deleted.runs,
    }
    parts = [named("alias", deleted.aliases, "es")] if deleted.aliases else []
    parts += [f"{count:,} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count]
    text = named("revision", deleted.revisions) if deleted.revisions else ""
    if not deleted.instances:
        return f"{text}, whose content stays under another name"
    text = (text or named("instance", deleted.instances)) + f", with {', '.join(parts)}" * bool(
        parts
    )
    experiments = f" (some of {named('experiment', deleted.experiments)})"
    return text + experiments * bool(deleted.experiments)


@click.command()
@click.argument("instance")
@click.argument("tour", required=False)
@scenario_options
@depot_option
@end_options
@click.option("--only", is_flag=True, help="Unmark the tours of the other scenarios.")
@object_format
@reads_files()
@click.pass_obj
def mark(db: str | None, /, format: str, **given: Any) -> None:
    """Make a tour the one that drivers get, whatever is solved later.

    TOUR is a stored tour's id or a file, and by default the best stored tour. One of an earlier
    list is carried over. Each scenario, such as a weekday's, can have its own standing tour, and
    `ptsp import --update` takes them along.
    """
    print_fields(fields_of(ptsp_sql.mark_standing(db=db, **given)), format)


@click.command()
@click.argument("instance", required=False)
@prints_table
def show(db: str | None, instance: str | None) -> "pl.DataFrame":
    """List the standing tours, each beside the best stored objective."""
    return ptsp_sql.list_standing(instance, db=db)


@click.command()
@click.argument("instance")
@click.option("--scenario", metavar="S", help="Needed only if several have a standing tour.")
@click.pass_obj
def unmark(db: str | None, /, instance: str, scenario: str | None) -> None:
    """Let drivers get the best stored tour again."""
    was = ptsp_sql.unmark_standing(instance, scenario=scenario, db=db)
    emit(f"Tour {was.tour_id} no longer stands for {was.instance!r} under {was.scenario!r}.\n")

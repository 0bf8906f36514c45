"""ptsp run repeat, tag, delete and import."""

import functools
import sys
from typing import Any

import click

import ptsp_sql
from ptsp_sql._cli.options import (
    Command,
    end_options,
    instance_options,
    object_format,
    pairs,
    prints_table,
    reads_files,
    scenario_options,
    stacked,
)
from ptsp_sql._cli.own_code import chooses_algorithm
from ptsp_sql._cli.printing import emit, print_fields
from ptsp_sql._cli.progress import announce_compilation, progress_display
from ptsp_sql._cli.root import INTERRUPTED
from ptsp_sql._model.errors import PtspError

asks_first = click.option("-y", "--yes", is_flag=True, help="Don't ask first.")


def counted(runs: int) -> str:
    return f"{runs:,} run{'s' * (runs != 1)}"


def confirm(question: str) -> None:
    if not sys.stdin.isatty():
        raise PtspError(f"nothing was deleted. {question} Then add --yes")
    click.confirm(question, abort=True, err=True)


def _chooses_runs(command: Command) -> Command:
    """Give a command the conditions of `Runs`, which it receives as one argument, `runs`."""

    @functools.wraps(command)
    def choosing(*args: Any, ids: tuple[int, ...], **given: Any) -> Any:
        names = "experiment", "instance", "algorithm", "status", "tagged"
        runs = ptsp_sql.Runs(ids or None, **{name: given.pop(name) for name in names})
        return command(*args, runs=runs, **given)

    return stacked(
        click.argument("ids", nargs=-1, type=int, metavar="[RUN_ID]..."),
        click.option("--experiment", metavar="NAME", help="Only this experiment's runs."),
        click.option("--instance", metavar="NAME", help="Only this instance's runs."),
        click.option("--algorithm", metavar="A", help="Only this algorithm's runs."),
        click.option("--status", metavar="S", help="Only completed, interrupted or failed runs."),
        click.option("--tagged", metavar="TEXT", help="Only the runs with this tag."),
    )(choosing)


@click.command()
@click.argument("run_id", type=int)
@chooses_algorithm
@click.option("-q", "--quiet", is_flag=True, help="Show no progress.")
@object_format
@click.pass_context
def repeat(ctx: click.Context, /, run_id: int, quiet: bool, format: str, algorithm: Any) -> None:
    """Do a stored run again, and compare the two.

    The new run has the same settings, seed and budget. It is tagged repeat, and belongs to no
    experiment. Your own function, plug-in or program runs only if you name it again.
    """
    original = ptsp_sql.get_run(run_id, db=ctx.obj)
    with progress_display(quiet) as report:
        new = ptsp_sql.repeat_run(
            run_id,
            algorithm=algorithm,
            on_progress=report,
            on_compile=announce_compilation,
            db=ctx.obj,
        )
    names = "run_id", "instance", "scenario", "algorithm", "seed", "status", "tour_id", "objective"
    comparison = {
        "original_objective": original["objective"],
        "same_tour": None if new.tour_id is None else new.tour_id == original["tour_id"],
    }
    print_fields({name: getattr(new, name) for name in names} | comparison, format)
    if new.run_id is None and new.pending is None:
        ctx.exit(1)
    if new.status == "interrupted":
        ctx.exit(INTERRUPTED)


@click.command()
@click.argument("text", metavar="TAG")
@_chooses_runs
@click.option("--remove", is_flag=True, help="Take the tag away instead.")
@click.pass_obj
def tag(db: str | None, /, text: str, runs: "ptsp_sql.Runs", remove: bool) -> None:
    """Tag the runs that meet every condition given."""
    count = ptsp_sql.tag_runs(runs, text, remove=remove, db=db)
    emit(f"{'Untagged' if remove else 'Tagged'} {counted(count)}.\n")


@click.command()
@_chooses_runs
@asks_first
@click.pass_obj
def delete(db: str | None, /, runs: "ptsp_sql.Runs", yes: bool) -> None:
    """Delete the runs that meet every condition given.

    Their traces and tags go with them. Instances, scenarios and tours stay.
    """
    if not yes and (count := ptsp_sql.delete_runs(runs, dry_run=True, db=db)):
        confirm(f"Delete {counted(count)}?")
    emit(f"Deleted {counted(ptsp_sql.delete_runs(runs, db=db))}.\n")


@click.command("import")
@click.argument("table", required=False)
@click.option("--tour", metavar="FILE", help="In place of TABLE: the tour of a single run.")
@click.option("--instance", metavar="I", help="A stored name, or a file.")
@scenario_options
@instance_options
@end_options
@click.option("--algorithm", metavar="A", help="The other solver's name.")
@click.option(
    "--set",
    "parameters",
    metavar="KEY=VALUE",
    multiple=True,
    callback=pairs,
    help="A parameter of that solver. Repeatable.",
)
@click.option("--code", metavar="VERSION", help="Its version. Each is a variant of its own.")
@click.option("--seed", type=int, metavar="N", help="The seed that it was given.")
@click.option("--seconds", type=float, metavar="S", help="The time that it took.")
@click.option("--time-limit", type=float, metavar="S", help="The time that it was allowed.")
@click.option("--iterations", type=int, metavar="N", help="The iterations that it did.")
@click.option("--threads", type=int, metavar="N", help="The threads that it could use.")
@click.option("--error", metavar="TEXT", help="In place of a tour: why the run failed.")
@click.option("--trace", metavar="FILE", help="A table with the columns seconds and objective.")
@click.option(
    "--metadata",
    metavar="KEY=VALUE",
    multiple=True,
    callback=pairs,
    help="A fact for the provenance, such as the machine. Repeatable.",
)
@click.option(
    "--replace",
    is_flag=True,
    help="Delete the earlier imports of that solver and its settings on the same scenarios.",
)
@click.option("--experiment", metavar="NAME", help="The experiment that the runs join.")
@click.option("--tag", "tags", metavar="TEXT", multiple=True, help="A tag for them. Repeatable.")
@reads_files()
@prints_table
def import_(db: str | None, table: str | None, **given: Any) -> Any:
    """Store other solvers' results as runs, with their tours evaluated here.

    TABLE has a row for each run, and columns named like the options: tour, instance, p,
    algorithm, seed, seconds and so on. An option stands in for a missing column or an empty cell.
    If one row is refused, none is stored. Importing twice adds nothing.
    """
    if table is None and given["tour"] is None and given["error"] is None:
        raise click.UsageError("Give a TABLE, or --tour.")
    return ptsp_sql.import_runs(table, db=db, **given)

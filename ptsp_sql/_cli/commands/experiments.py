"""ptsp experiment run, status and delete."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

import ptsp_sql
from ptsp_sql._cli.commands.runs import asks_first, confirm, counted
from ptsp_sql._cli.options import object_format, prints_table
from ptsp_sql._cli.printing import emit, fields_of, note, print_fields, print_rows
from ptsp_sql._cli.progress import announce_compilation
from ptsp_sql._cli.root import INTERRUPTED

if TYPE_CHECKING:
    import polars as pl

    Report = Callable[[ptsp_sql.ExperimentProgress], None]

_ERRORS_SHOWN = 5
_LONGEST_SILENCE = 60.0


@click.command()
@click.argument("file", metavar="SPEC.toml")
@click.option(
    "-j", "--jobs", type=int, metavar="N", help="The most runs at a time.  [default: all cores]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--scheduler-file", metavar="FILE", help="Run on the cluster that wrote this file.")
@click.option("--dry-run", is_flag=True, help="Check the file, and show what would run.")
@click.option("-q", "--quiet", is_flag=True, help="Show no progress.")
@object_format
@click.pass_context
def run(
    ctx: click.Context, /, file: str, dry_run: bool, quiet: bool, format: str, **given: Any
) -> None:
    """Do the runs of an experiment file that are missing or have failed.

    Ctrl-C keeps the finished runs, and the same command goes on from there. The exit status is 1
    if a run fails.
    """
    if dry_run:
        _print_plan(ptsp_sql.plan_experiment(file, db=ctx.obj), format)
        return
    with _stopping_on_termination() as stop, _progress_display(quiet) as report:
        end = ptsp_sql.run_experiment(
            file,
            stop=stop,
            on_progress=report,
            on_compile=announce_compilation,
            db=ctx.obj,
            **given,
        )
    summary = fields_of(end, "errors") | {"seconds": round(end.seconds, 1)}
    print_fields(fields_of(end) if format == "json" else summary, format)
    for error, count in sorted(end.errors.items(), key=lambda item: -item[1])[:_ERRORS_SHOWN]:
        note(f"{counted(count)} failed: {error}")
    if end.remaining:
        note("Interrupted. The same command goes on from here.")
    ctx.exit(INTERRUPTED if end.remaining else 1 if end.failed else 0)


@click.command()
@click.argument("name", required=False)
@prints_table
def status(db: str | None, name: str | None) -> "pl.DataFrame":
    """Count the completed, failed and missing runs of each experiment."""
    return ptsp_sql.experiment_status(name, db=db)


@click.command()
@click.argument("name")
@asks_first
@click.pass_obj
def delete(db: str | None, /, name: str, yes: bool) -> None:
    """Delete an experiment and its runs.

    Instances, scenarios and tours stay.
    """
    if not yes:
        count = ptsp_sql.delete_runs(ptsp_sql.Runs(experiment=name), dry_run=True, db=db)
        confirm(f"Delete the experiment {name!r} and its {counted(count)}?")
    emit(f"Deleted {name!r} and its {counted(ptsp_sql.delete_experiment(name, db=db))}.\n")


def _print_plan(plan: "pl.DataFrame", format: str) -> None:
    import polars as pl

    to_do = plan.filter(pl.col("status") != "completed")
    limits = to_do["time_limit"]
    totals = {
        "experiment": plan["experiment"][0],
        "instances": plan["instance"].n_unique(),
        "scenarios": plan.select("instance", "scenario").n_unique(),
        "planned": plan.height,
        "skipped": plan.height - to_do.height,
        "remaining": to_do.height,
        "search_seconds": None if limits.has_nulls() else limits.sum(),
    }
    configurations = plan.group_by(
        "algorithm", "parameters", "time_limit", "iteration_limit", "threads", maintain_order=True
    ).agg(planned=pl.len(), remaining=(pl.col("status") != "completed").sum())
    if format == "json":
        print_fields(totals | {"configurations": configurations.to_dicts()}, format)
    else:
        print_rows(configurations.columns, configurations.rows(), None)
        emit("\n")
        print_fields(totals, format)


@contextmanager
def _stopping_on_termination() -> Iterator[threading.Event]:
    """A batch system ends a job with SIGTERM, which should lose no more than Ctrl-C does."""
    stop = threading.Event()
    previous = signal.signal(signal.SIGTERM, lambda *_: stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGTERM, previous)


@contextmanager
def _progress_display(quiet: bool) -> Iterator["Report | None"]:
    if quiet or not sys.stderr.isatty():
        yield None if quiet else _lines()
        return
    from rich import console, progress

    columns = progress.TextColumn("{task.description}"), progress.TimeRemainingColumn()
    with progress.Progress(
        progress.BarColumn(),
        *columns,
        console=console.Console(file=sys.stderr),
        transient=True,
        redirect_stdout=False,
        speed_estimate_period=3600,
    ) as bar:
        task = bar.add_task("reading the instances", total=None)
        yield lambda state: bar.update(
            task,
            description=_described(state),
            total=state.planned - state.skipped,
            completed=state.completed + state.failed,
        )


def _lines() -> "Report":
    due = 0.0

    def report(state: "ptsp_sql.ExperimentProgress") -> None:
        nonlocal due
        if state.seconds >= due:
            due = state.seconds + min(max(state.seconds, 2.0), _LONGEST_SILENCE)
            note(f"{state.seconds:.0f} s, {_described(state)}")

    return report


def _described(state: "ptsp_sql.ExperimentProgress") -> str:
    done = f"{state.planned - state.remaining:,} of {counted(state.planned)} done"
    return f"{done}, {state.failed:,} failed" if state.failed else done

"""ptsp list, and ptsp show."""

from typing import TYPE_CHECKING, Any

import click

import ptsp_sql
from ptsp_sql._cli.options import object_format, prints_table, scenario_of_tour
from ptsp_sql._cli.printing import print_fields

if TYPE_CHECKING:
    import polars as pl


@click.command("instances")
@prints_table
def list_instances(db: str | None) -> "pl.DataFrame":
    """List the instances."""
    return ptsp_sql.list_instances(db=db)


@click.command("scenarios")
@click.argument("instance", required=False)
@prints_table
def list_scenarios(db: str | None, instance: str | None) -> "pl.DataFrame":
    """List the scenarios, with the best objective of each."""
    return ptsp_sql.list_scenarios(instance, db=db)


@click.command("runs")
@click.argument("instance", required=False)
@click.option("--experiment", metavar="NAME", help="Only this experiment's runs.")
@click.option("--last", type=int, metavar="N", help="Only the latest N runs.")
@prints_table
def list_runs(db: str | None, **given: Any) -> "pl.DataFrame":
    """List the runs, oldest first."""
    return ptsp_sql.list_runs(db=db, **given)


@click.command("revisions")
@click.argument("instance", required=False)
@prints_table
def list_revisions(db: str | None, instance: str | None) -> "pl.DataFrame":
    """List the revisions of the lists that have been updated."""
    return ptsp_sql.list_revisions(instance, db=db)


@click.command("changes")
@click.argument("instance")
@prints_table
def show_changes(db: str | None, instance: str) -> "pl.DataFrame":
    """Show who joined, left or moved: in every revision, or in NAME@2.

    moved_by is in kilometres for latitudes and longitudes.
    """
    return ptsp_sql.get_changes(instance, db=db)


@click.command("instance")
@click.argument("instance")
@prints_table
def show_instance(db: str | None, instance: str) -> "pl.DataFrame":
    """Show an instance's nodes."""
    return ptsp_sql.get_nodes(instance, db=db)


@click.command("scenario")
@click.argument("instance")
@click.argument("scenario")
@prints_table
def show_scenario(db: str | None, instance: str, scenario: str) -> "pl.DataFrame":
    """Show each node's probability."""
    return ptsp_sql.get_probabilities(instance, scenario, db=db)


@click.command("tour")
@click.argument("tour_id", type=int)
@scenario_of_tour
@prints_table
def show_tour(db: str | None, tour_id: int, scenario: str | None) -> "pl.DataFrame":
    """Show a tour's stops in order."""
    return ptsp_sql.get_tour(tour_id, scenario=scenario, db=db)


@click.command("run")
@click.argument("run_id", type=int)
@object_format
@click.pass_obj
def show_run(db: str | None, /, run_id: int, format: str) -> None:
    """Show a run's settings, result and provenance."""
    print_fields(ptsp_sql.get_run(run_id, db=db), format)


@click.command("trace")
@click.argument("run_id", type=int)
@prints_table
def show_trace(db: str | None, run_id: int) -> "pl.DataFrame":
    """Show when a run found each better tour."""
    return ptsp_sql.get_trace(run_id, db=db)

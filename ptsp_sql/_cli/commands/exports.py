"""ptsp export."""

import click

import ptsp_sql
from ptsp_sql._cli.options import scenario_of_tour


@click.command("tour")
@click.argument("tour_id", type=int)
@click.argument("file")
@scenario_of_tour
@click.pass_obj
def export_tour(db: str | None, /, tour_id: int, file: str, scenario: str | None) -> None:
    """Write a tour to a file.

    The suffix gives the format: a table (.csv, .xlsx, .parquet, .json and others), a list of
    labels (.txt) or .geojson. Any other, such as .tour, gives TSPLIB.
    """
    ptsp_sql.export_tour(tour_id, file, scenario=scenario, db=db)


@click.command("instance")
@click.argument("instance")
@click.argument("file")
@click.option("--scenario", metavar="S", help="Write this stored scenario's probabilities.")
@click.pass_obj
def export_instance(db: str | None, /, instance: str, file: str, scenario: str | None) -> None:
    """Write an instance to a file.

    The suffix gives the format: a table (.csv, .xlsx, .parquet, .json and others). Any other,
    such as .tsp, gives TSPLIB.
    """
    ptsp_sql.export_instance(instance, file, scenario=scenario, db=db)


@click.command("store")
@click.argument("target")
@click.pass_obj
def export_store(db: str | None, /, target: str) -> None:
    """Write a consistent copy of the store, for other programs to hold open.

    A TARGET that ends in .duckdb is one file. Any other is a folder, with a Parquet file for each
    table and each view of results.
    """
    ptsp_sql.export_store(target, db=db)

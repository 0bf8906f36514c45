"""ptsp merge, and ptsp check."""

import click

import ptsp_sql
from ptsp_sql._cli.options import object_format, table_format
from ptsp_sql._cli.printing import emit, fields_of, print_fields, print_rows
from ptsp_sql._model.errors import PtspError


@click.command()
@click.argument("sources", nargs=-1, metavar="[STORE]...")
@object_format
@click.pass_obj
def merge(db: str | None, /, sources: tuple[str, ...], format: str) -> None:
    """Add other stores' content to this one, without duplicates.

    It prints the numbers of new rows. Results that wait beside the store are taken in too, also
    when no STORE is given.
    """
    print_fields(fields_of(ptsp_sql.merge(*sources, db=db)), format)


@click.command()
@table_format
@click.pass_obj
def check(db: str | None, /, format: str | None) -> None:
    """Recompute the stored objectives in SQL, and report faults.

    It also verifies tour lengths, tours, scenarios and references. The exit status is 1 if there
    is any fault.
    """
    faults = ptsp_sql.check(db=db)
    if faults.is_empty() and format in {None, "table"}:
        emit("No faults: every stored objective agrees with its value in SQL.\n")
    else:
        print_rows(faults.columns, faults.rows(), format)
    if not faults.is_empty():
        raise PtspError(f"the store has {faults.height:,} fault{'s' * (faults.height > 1)}")

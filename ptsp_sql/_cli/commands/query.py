"""ptsp query."""

from typing import Any, BinaryIO

import click

import ptsp_sql
from ptsp_sql._cli.options import pairs, table_format, table_output
from ptsp_sql._cli.printing import print_frame, print_rows
from ptsp_sql._model.errors import InputError


@click.command()
@click.argument("sql", required=False)
@click.option("--file", type=click.File("rb"), metavar="F", help="Read the SQL from F; - is stdin.")
@click.option("--dialect", metavar="D", default="duckdb", help="Such as postgres, mysql or tsql.")
@click.option(
    "--table",
    "tables",
    metavar="NAME=FILE",
    multiple=True,
    callback=pairs,
    help="Let the query read a CSV, Parquet or JSON file as a table. Repeatable.",
)
@click.option(
    "--param",
    "parameters",
    metavar="NAME=VALUE",
    multiple=True,
    callback=pairs,
    help="The text to bind to $NAME. Repeatable.",
)
@click.option("--write", is_flag=True, help="Allow statements that change the store or a file.")
@table_format
@table_output
@click.pass_obj
def query(
    db: str | None,
    /,
    sql: str | None,
    file: BinaryIO | None,
    format: str | None,
    output: str | None,
    **given: Any,
) -> None:
    """Run SQL on the store, read-only unless you pass --write.

    `ptsp schema` lists what there is to query. FROM 'my.csv' joins a file of your own.
    """
    from ptsp_sql._analysis.queries.query import query_rows
    from ptsp_sql._solving.output_paths import check_target

    if (sql is None) == (file is None):
        raise click.UsageError("Give either SQL or --file.")
    text = _decoded(file) if file else str(sql)
    if output is not None:
        check_target(output, db, *given["tables"].values())
        print_frame(ptsp_sql.query(text, db=db, **given), format, output, db)
    elif answer := query_rows(text, db=db, **given):
        print_rows(*answer, format)


def _decoded(file: BinaryIO) -> str:
    content = file.read()
    try:
        # SQL Server's tools save UTF-16.
        return content.decode(
            "utf-16" if content[:2] in {b"\xff\xfe", b"\xfe\xff"} else "utf-8-sig"
        )
    except UnicodeDecodeError as error:
        raise InputError(file.name, "this is not UTF-8 text", f"byte {error.start + 1}") from None

"""Rewrite the reference pages, from --help and from the schema's comments. See `make docs`."""

import tempfile
from pathlib import Path

from click.testing import CliRunner

import ptsp_sql
from ptsp_sql._cli.root import ptsp
from ptsp_sql._cli.table_of_commands import COMMANDS
from ptsp_sql._formats.writers.tables import render_table

NOTICE = "<!-- Written by docs/generate.py; run `make docs` after a change. -->\n"

CONVENTIONS = """
Results go to stdout, and progress and notes to stderr. INSTANCE is a file or a stored name, and
TOUR a file or a stored tour's id. Where a file and a name are spelt alike, the file wins.

| Exit status | Meaning |
| --- | --- |
| 0 | Done |
| 1 | Refused, with the reason on stderr |
| 2 | A wrong option or argument |
| 130 | Ended by Ctrl-C. A search has stored and printed its best tour |
"""


def commands_page() -> str:
    parts = [f"# Commands\n\n{NOTICE}{CONVENTIONS}"]
    for words in [[], *map(str.split, COMMANDS)]:
        text = CliRunner().invoke(ptsp, [*words, "--help"], terminal_width=100).stdout
        parts.append(f"## {' '.join(['ptsp', *words])}\n\n```text\n{text}```\n")
    return "\n".join(parts)


def schema_page() -> str:
    parts = [f"# Schema\n\n{NOTICE}\n`ptsp schema [RELATION]` prints the same comments.\n"]
    with tempfile.TemporaryDirectory() as folder:
        db = Path(folder, "empty.duckdb")
        ptsp_sql.merge(db=db)
        for name, kind, arguments, comment in ptsp_sql.schema(db=db).iter_rows():
            if arguments is not None:
                parts.append(f"## {name}({arguments})\n\n{kind.capitalize()}. {comment}\n")
                continue
            columns = ptsp_sql.schema(name, db=db)
            table = render_table(columns.columns, columns.rows(), "markdown")
            parts.append(f"## {name}\n\n{kind.capitalize()}. {comment}\n\n{table}")
    return "\n".join(parts)


PAGES = {"commands.md": commands_page, "schema.md": schema_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        Path(__file__).with_name(file).write_text(page(), encoding="utf-8")

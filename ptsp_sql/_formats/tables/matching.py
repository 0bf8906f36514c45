"""Matching a file's labels to an instance's, where they are spelt differently."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import polars as pl

from ptsp_sql._formats.files.decoding import Text
from ptsp_sql._formats.files.messages import shown, warn
from ptsp_sql._formats.files.options import DETECT, ReadOptions, remembered
from ptsp_sql._formats.tables.grid import Grid
from ptsp_sql._formats.tables.headers import ALIASES, normal
from ptsp_sql._formats.tables.label_column import Known, as_number, without_decimals
from ptsp_sql._formats.tables.labels import table_labels
from ptsp_sql._formats.tables.sources import as_grid, read_with
from ptsp_sql._formats.tables.table import Table, find_header, find_table
from ptsp_sql._model.errors import InputError


def known_labels(labels: Collection[str], options: ReadOptions) -> Known:
    """An instance's labels, with the aliases that the options give."""
    plain, given = Known(labels), options.aliases
    if isinstance(given, Mapping):
        return Known(labels, {str(alias): str(label) for alias, label in given.items()})
    return Known(
        labels, read_with(lambda got: _aliases(got, plain), given, DETECT) if given else {}
    )


def respelt(source: str, found: pl.Series, known: Known) -> pl.Series:
    """The labels as the instance spells them. Those that it doesn't have stay as they are.

    A spreadsheet turns 007 into 7, and 101 into 101.0. Such a number is matched only if it can
    mean one label, and the file doesn't use both 007 and 7.
    """
    if not known:
        return found
    distinct = found.unique(maintain_order=True)
    changes = {a: known.aliases[a] for a in distinct.filter(distinct.is_in(list(known.aliases)))}
    strangers = distinct.filter(~distinct.is_in(known.spellings.implode()))
    if len(strangers) and known.numbers:
        spellings = without_decimals(distinct).unique()
        numbers = as_number(spellings).drop_nulls()
        rivals = set(numbers.filter(numbers.is_duplicated()))
        guessed = {
            text: known.numbers[number]
            for text, number in zip(strangers, as_number(strangers), strict=True)
            if number in known.numbers
            and number not in rivals
            # 1,000 may be the customer 1 or the customer 1000.
            and not (text.endswith((".000", ",000")) and f"{number}000" in known.numbers)
        }
        if guessed:
            text, label = next(iter(guessed.items()))
            more = f", and {len(guessed) - 1:,} more in that way" if len(guessed) > 1 else ""
            note = f"took {shown(text)} for the label {shown(label)}{more}"
            warn(source, f"{note}, since spreadsheets rewrite numbers. --aliases overrides that")
        changes |= guessed
    return found.replace(changes) if changes else found


def with_usable_label_column(grid: Grid, options: ReadOptions, known: Known) -> ReadOptions:
    """Without --label-column if the file lacks it: it may be meant for the customer list."""
    wanted = options.label_column
    if not wanted or not (known or grid.cells.width == 1):
        return options
    if find_header(grid, {"label": []}, options, {"label"}):
        return options
    if grid.cells.width > 1 and normal(wanted) not in map(
        normal, remembered(options, "label_column")
    ):
        warn(
            grid.source, f"it has no column {shown(wanted)}, so --label-column doesn't apply to it"
        )
    return replace(options, label_column=None)


def _aliases(loaded: Text | Grid, known: Known) -> dict[str, str]:
    """Under other headers or none, the labels are in the column that has more of them."""
    grid = as_grid(loaded, DETECT)
    table = find_table(grid, ALIASES, DETECT, {"alias", "meant"})
    if table is None:
        if grid.cells.width != 2:
            raise InputError(grid.source, "a table of aliases needs two columns: alias and label")
        # An unknown header is read as a row. That does no harm, since no file uses it as a label.
        meant = int(known.count(grid.cells.to_series(1)) >= known.count(grid.cells.to_series(0)))
        table = Table(grid, [None, None], {"alias": 1 - meant, "meant": meant}, 0, len(grid.cells))
    pairs = zip(*(table_labels(table, table.roles[role]) for role in ALIASES), strict=True)
    aliases: dict[str, str] = {}
    for row, (alias, label) in enumerate(pairs):
        if aliases.setdefault(alias, label) != label:
            cause = f"{shown(alias)} already stands for {shown(aliases[alias])}"
            raise table.error(cause, row, table.roles["alias"])
    return aliases

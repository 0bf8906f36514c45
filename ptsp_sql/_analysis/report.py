"""An experiment as one HTML page, and its tables as files."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from ptsp_sql._analysis.comparison import Comparison, analyse
from ptsp_sql._analysis.plots import load_map
from ptsp_sql._analysis.rendering.rounding import FOR_READING, rounded
from ptsp_sql._analysis.selection import Names, Selection, fetch, load_results, standalone
from ptsp_sql._analysis.statistics.choices import PICTURE_FORMATS, TABLES
from ptsp_sql._analysis.statistics.tables import Procedure
from ptsp_sql._formats.writers.atomic import format_suffix, write_file
from ptsp_sql._formats.writers.tables import FORMAT_OF_SUFFIX, write_table
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.extras import PACKAGES, require
from ptsp_sql._model.provenance import version
from ptsp_sql._solving.output_paths import check_target
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.session import Session

if TYPE_CHECKING:
    from ptsp_sql._analysis.rendering.contents import Contents
    from ptsp_sql._analysis.rendering.tour_picture import TourMap

_QUERIES = (
    "convergence",
    "attainment",
    "best_tours",
    "configurations",
    "instances",
    "references",
    "provenance",
)
_OF_COMPARISON = {
    "standings": "comparison.standings",
    "scenarios": "comparison.ranks",
    "unfinished": "comparison.unfinished",
}
_MOST_TOURS = 12


def report(
    experiment: str,
    path: str | os.PathLike[str],
    *,
    test: str = "wilcoxon",
    correction: str = "holm",
    confidence: float = 0.95,
    baseline: str | None = None,
    against: str = "stored",
    source: str | None = None,
    algorithms: Names = None,
    variants: Names = None,
    instances: Names = None,
    scenarios: Names = None,
    retired: bool = False,
    target: float = 1.0,
    tables: str | os.PathLike[str] | None = None,
    table_format: str = "csv",
    figures: str | os.PathLike[str] | None = None,
    figure_format: str = "pdf",
    follow: bool = False,
    db: Db = None,
) -> None:
    """Write an experiment's report: one HTML page that needs no other file and no network.

    Args:
        experiment: Its name.
        path: The page, whose name ends in .html.
        test, correction, confidence, baseline, against, source: As for `compare`.
        algorithms, variants, instances, scenarios, retired: As for `compare`.
        target: The gap, in percent, for the chart of the time to a target.
        tables: A folder, in which each of the report's tables also gets a file.
        table_format: For those: "csv", "tsv", "json", "parquet", "xlsx", "markdown" or "latex".
        figures: A folder, in which each of the report's pictures also gets a file.
        figure_format: For those: "pdf", "svg" or "png".
        follow: Rewrite the page while the experiment runs, and return when it has ended, or on
            Ctrl-C. A browser reloads the page meanwhile.
        db: The store.
    """
    procedure = Procedure(test, correction, confidence, baseline)
    patterns = {
        "algorithm": algorithms,
        "variant": variants,
        "instance": instances,
        "scenario": scenarios,
    }
    selection = Selection(experiment, against, source, retired, patterns)
    if not (isinstance(target, int | float) and 0 <= target < float("inf")):
        raise PtspError(f"the target is a gap in percent, from 0, not {target!r}")
    if format_suffix(path) not in {".html", ".htm"}:
        raise PtspError(f"{path}: the name must end in .html; --tables writes other formats")
    if figure_format not in PICTURE_FORMATS:
        choices = ", ".join(PICTURE_FORMATS)
        raise PtspError(f"there is no figure format {figure_format!r}; choose from: {choices}")
    suffix = _table_suffix(table_format)
    check_target(path, db)
    for package in PACKAGES["report"]:
        require(package, "report")
    from ptsp_sql._analysis import following
    from ptsp_sql._analysis.rendering.contents import figure_files
    from ptsp_sql._analysis.rendering.page import render, render_empty

    load = partial(_load, selection, procedure, target, db)
    is_live = follow and following.follow(
        experiment, path, lambda live: render(load()[0], version(), live), db
    )
    try:
        contents, comparison = load()
    except PtspError as cause:
        if is_live:
            write_file(path, render_empty(experiment, str(cause), None))
        raise
    write_file(path, render(contents, version(), None))
    if tables is not None:
        _write_tables(contents.tables, comparison, _folder(tables), suffix, db)
    if figures is not None:
        folder = _folder(figures)
        for name, picture in figure_files(contents, figure_format):
            check_target(folder / name, db)
            write_file(folder / name, picture)


def _load(
    selection: Selection, procedure: Procedure, target: float, db: Db
) -> tuple["Contents", Comparison]:
    from ptsp_sql._analysis.rendering.contents import Contents

    with reading(db) as session:
        results = load_results(session, selection)
        values = results.values | {"target": target}
        frames = {name: fetch(session, f"reports.{name}", values) for name in _QUERIES}
        maps = _maps(session, frames["best_tours"])
        specification = session.value("reports.specification", **values)
    comparison = analyse(results, procedure)
    frames |= {name: getattr(comparison, name) for name in TABLES}
    frames["unfinished"] = results.unfinished
    statements = {name: f"reports.{name}" for name in _QUERIES} | _OF_COMPARISON
    contents = Contents(
        experiment=selection.experiment,
        procedure=procedure,
        yardstick=selection.yardstick,
        target=target,
        tables=frames,
        sql={name: standalone(source, values) for name, source in statements.items()},
        maps=maps,
        cautions=comparison.cautions,
        specification=specification,
    )
    return contents, comparison


def _maps(session: Session, best: pl.DataFrame) -> dict[int, "TourMap"]:
    """The best tours by run: every instance's first scenario, then its second, while room lasts."""
    drawable = session.frame("plots.drawable", tour_ids=best["tour_id"].to_list())["tour_id"]
    chosen = (
        best.filter(pl.col("tour_id").is_in(drawable.implode()))
        .sort(pl.int_range(pl.len()).over("instance"), maintain_order=True)
        .head(_MOST_TOURS)
    )
    return {
        run_id: load_map(session, tour_id=tour_id, scenario_id=scenario_id)[0]
        for run_id, tour_id, scenario_id in chosen["run_id", "tour_id", "scenario_id"].rows()
    }


def _table_suffix(format: str) -> str:
    for suffix, known in FORMAT_OF_SUFFIX.items():
        if known == format:
            return suffix
    choices = ", ".join(dict.fromkeys(FORMAT_OF_SUFFIX.values()))
    raise PtspError(f"there is no table format {format!r}; choose from: {choices}")


def _folder(path: str | os.PathLike[str]) -> Path:
    folder = Path(path).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PtspError(f"can't make the folder {folder}: {error.strerror}") from error
    return folder


def _write_tables(
    frames: Mapping[str, pl.DataFrame], comparison: Comparison, folder: Path, suffix: str, db: Db
) -> None:
    format = FORMAT_OF_SUFFIX[suffix]
    for name, frame in {**frames, "grid": comparison.grid()}.items():
        file = folder / f"{name}{suffix}"
        check_target(file, db)
        if (name, format) == ("grid", "latex"):
            write_file(file, comparison.latex())
        elif format in FOR_READING:
            write_table(rounded(frame, 7 if name == "grid" else 4), file)
        else:
            write_table(frame, file)

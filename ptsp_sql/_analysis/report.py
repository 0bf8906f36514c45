"""An experiment as one HTML page, and its tables as files."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from ptsp_sql._analysis.comparison import analyse, load_results
from ptsp_sql._analysis.plots import load_map
from ptsp_sql._analysis.rendering.rounding import FOR_READING, rounded
from ptsp_sql._analysis.statistics.choices import TABLES
from ptsp_sql._analysis.statistics.tables import Procedure
from ptsp_sql._formats.writers.atomic import format_suffix, write_file
from ptsp_sql._formats.writers.tables import FORMAT_OF_SUFFIX, write_table
from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.extras import PACKAGES, require
from ptsp_sql._model.provenance import version
from ptsp_sql._model.text import literal
from ptsp_sql._solving.output_paths import check_target
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db
from ptsp_sql._store.database.scripts import statement
from ptsp_sql._store.database.session import Session

if TYPE_CHECKING:
    from ptsp_sql._analysis.rendering.tour_picture import TourMap

_QUERIES = ("convergence", "best_tours", "configurations", "instances", "provenance")
_MOST_TOURS = 12


def report(
    experiment: str,
    path: str | os.PathLike[str],
    *,
    test: str = "wilcoxon",
    correction: str = "holm",
    confidence: float = 0.95,
    baseline: str | None = None,
    target: float = 1.0,
    tables: str | os.PathLike[str] | None = None,
    table_format: str = "csv",
    db: Db = None,
) -> None:
    """Write an experiment's report: one HTML page that needs no other file and no network.

    Args:
        experiment: Its name.
        path: The page, whose name ends in .html.
        test, correction, confidence, baseline: As for `compare`.
        target: The gap, in percent, for the chart of the time to a target.
        tables: A folder, in which each of the report's tables also gets a file.
        table_format: For those: "csv", "tsv", "json", "parquet", "xlsx", "markdown" or "latex".
        db: The store.
    """
    procedure = Procedure(test, correction, confidence, baseline)
    if not (isinstance(target, int | float) and 0 <= target < float("inf")):
        raise PtspError(f"the target is a gap in percent, from 0, not {target!r}")
    if format_suffix(path) not in {".html", ".htm"}:
        raise PtspError(f"{path}: the name must end in .html; --tables writes other formats")
    suffix = _table_suffix(table_format)
    check_target(path, db)
    for package in PACKAGES["report"]:
        require(package, "report")
    from ptsp_sql._analysis.rendering.page import Contents, render

    with reading(db) as session:
        results = load_results(session, experiment)
        frames = {q: session.frame(f"reports.{q}", experiment=experiment) for q in _QUERIES}
        frames["attainment"] = session.frame(
            "reports.attainment", experiment=experiment, target=target
        )
        maps = _maps(session, frames["best_tours"])
        specification = session.value("reports.specification", experiment=experiment)
    comparison = analyse(results, procedure)
    frames |= {name: getattr(comparison, name) for name in TABLES}
    frames["unfinished"] = results.unfinished
    names = [f"reports.{name}" for name in (*_QUERIES, "attainment")]
    names += [f"comparison.{name}" for name in ("standings", "scenarios", "unfinished")]
    sql = {name.partition(".")[2]: _filled(name, experiment, target) for name in names}
    page = render(
        Contents(
            experiment, procedure, target, frames, sql, maps, comparison.cautions, specification
        ),
        version(),
    )
    if tables is not None:
        _write_tables(frames, Path(tables).expanduser(), suffix, db)
    write_file(path, page)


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


def _filled(name: str, experiment: str, target: float) -> str:
    """A statement with its values written in, for a reader to copy."""
    text = statement(name).strip().replace("$target", repr(target))
    return text.replace("$experiment", literal(experiment))


def _table_suffix(format: str) -> str:
    for suffix, known in FORMAT_OF_SUFFIX.items():
        if known == format:
            return suffix
    choices = ", ".join(dict.fromkeys(FORMAT_OF_SUFFIX.values()))
    raise PtspError(f"there is no table format {format!r}; choose from: {choices}")


def _write_tables(frames: dict[str, pl.DataFrame], folder: Path, suffix: str, db: Db) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PtspError(f"can't make the folder {folder}: {error.strerror}") from error
    for name, frame in frames.items():
        file = folder / f"{name}{suffix}"
        check_target(file, db)
        write_table(rounded(frame) if FORMAT_OF_SUFFIX[suffix] in FOR_READING else frame, file)

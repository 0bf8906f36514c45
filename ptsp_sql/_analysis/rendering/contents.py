"""What a report holds, and its charts, for the page or for files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import polars as pl

from ptsp_sql._analysis.rendering import charts
from ptsp_sql._analysis.rendering.charts import Medium
from ptsp_sql._analysis.rendering.rank_diagram import rank_diagram
from ptsp_sql._analysis.rendering.tour_picture import TourMap, tour_picture
from ptsp_sql._analysis.statistics.tables import Procedure

_TEXT_WIDTH = 6.0
"""Inches, as in a paper of one column."""


@dataclass(frozen=True)
class Contents:
    experiment: str
    procedure: Procedure
    yardstick: str
    target: float
    tables: Mapping[str, pl.DataFrame]
    sql: Mapping[str, str]
    maps: Mapping[int, TourMap]
    """The tours to draw, by run."""
    cautions: list[str]
    specification: str | None

    def of_problem(self, problem: str) -> dict[str, pl.DataFrame]:
        tables = self.tables.items()
        return {name: t.filter(problem=problem) for name, t in tables if "problem" in t.columns}


def charts_of(contents: Contents, problem: str, medium: Medium) -> dict[str, bytes]:
    """Those for which there is data, by name."""
    tables = contents.of_problem(problem)
    variants = tables["standings"]["variant"].to_list()

    def split(name: str, *columns: str) -> dict[str, pl.DataFrame]:
        return {v: tables[name].filter(variant=v).select(columns) for v in variants}

    gaps = {variant: frame["gap"] for variant, frame in split("scenarios", "gap").items()}
    pictures = {"gaps": charts.gap_chart(gaps, contents.yardstick, medium)}
    if tables["convergence"].height:
        curves = split("convergence", "seconds", "mean_gap")
        pictures["convergence"] = charts.convergence_chart(curves, medium)
    if tables["attainment"].height:
        curves = split("attainment", "seconds", "share")
        pictures["attainment"] = charts.attainment_chart(curves, contents.target, medium)
    p_value, critical = tables["friedman"]["p_value", "critical_difference"].row(0)
    if critical is not None:
        ranks = dict(tables["standings"]["variant", "mean_rank"].rows())
        any_differ = p_value < 1 - contents.procedure.confidence
        pictures["ranks"] = rank_diagram(ranks, critical, any_differ, medium)
    return pictures


def figure_files(contents: Contents, format: str) -> Iterator[tuple[str, bytes]]:
    """The name and content of a file for each of the page's pictures."""
    for problem in contents.tables["standings"]["problem"].unique(maintain_order=True):
        for name, picture in charts_of(contents, problem, Medium(format, _TEXT_WIDTH)).items():
            yield f"{problem}-{name}.{format}", picture
    for run_id, tour_id in contents.tables["best_tours"]["run_id", "tour_id"].rows():
        if run_id in contents.maps:
            picture = tour_picture(contents.maps[run_id], format, width=_TEXT_WIDTH / 2)
            yield f"tour-{tour_id}-run-{run_id}.{format}", picture

"""The report's page. Its pictures are data inside it, and only a live one has a script."""

import base64
import hashlib
import json
from typing import Any, NamedTuple

import jinja2
import polars as pl

from ptsp_solver import Objective
from ptsp_sql._analysis.rendering import rounding
from ptsp_sql._analysis.rendering.canvas import colour
from ptsp_sql._analysis.rendering.charts import Medium
from ptsp_sql._analysis.rendering.contents import Contents, charts_of
from ptsp_sql._analysis.rendering.tour_picture import TourMap, tour_picture
from ptsp_sql._analysis.statistics.cautions import counted
from ptsp_sql._analysis.statistics.choices import CORRECTIONS, TESTS
from ptsp_sql._model.text import cell_text, printable

_MOST_ROWS = 500
# Beyond this, a picture is smaller as pixels.
_MOST_VECTOR_NODES = 500


class Live(NamedTuple):
    """For a page that follows a running experiment."""

    seconds: int
    """How often the browser reloads it."""
    progress: str

    @property
    def script(self) -> str:
        """After a click on a section's link, a refresh only scrolls to it, and never reloads."""
        return f"setInterval(() => location.hash && location.reload(), {1000 * self.seconds})"

    @property
    def script_hash(self) -> str:
        """By which the page's policy allows this script and no other."""
        return base64.b64encode(hashlib.sha256(self.script.encode()).digest()).decode()


def render(contents: Contents, version: str, live: Live | None) -> str:
    problems = contents.tables["standings"]["problem"].unique(maintain_order=True)
    scenarios = contents.tables["scenarios"]
    return _template("report.html").render(
        vars(contents),
        version=version,
        live=live,
        test=TESTS[contents.procedure.test],
        correction=CORRECTIONS[contents.procedure.correction],
        level=f"{100 * contents.procedure.confidence:g}%",
        alpha=f"{1 - contents.procedure.confidence:.6g}",
        counts={
            "variant": contents.tables["standings"].height,
            "instance": scenarios["instance"].n_unique(),
            "scenario": scenarios.n_unique(["instance", "scenario"]),
            "completed run": scenarios["runs"].sum(),
        },
        parts=[_part(contents, problem) for problem in problems],
    )


def render_empty(experiment: str, cause: str, live: Live | None) -> str:
    """The page of an experiment that has nothing to compare yet."""
    return _template("empty.html").render(experiment=experiment, cause=cause, live=live)


def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ptsp_sql._analysis.rendering"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "fixed": rounding.fixed,
        "digits": rounding.with_digits,
        "gap": rounding.gap_text,
        "p": rounding.p_text,
        "counted": counted,
        "json": lambda text: {key: cell_text(value) for key, value in json.loads(text).items()},
    }
    environment.globals["most_rows"] = _MOST_ROWS
    return environment.get_template(name)


def _visible(value: object) -> object:
    """Control characters show as escapes. Markup, which is a subclass of str, is ours."""
    return printable(value.replace("\r\n", "\n"), keep="\n\t") if type(value) is str else value


def _part(contents: Contents, problem: str) -> dict[str, Any]:
    """All that the page says about one problem."""
    tables = contents.of_problem(problem)
    variants = tables["standings"]["variant"].to_list()
    pictures = charts_of(contents, problem, Medium("svg"))
    return {
        "problem": problem,
        "objective": Objective.of(problem),
        "colours": {variant: colour(place) for place, variant in enumerate(variants)},
        "standings": tables["standings"].to_dicts(),
        "friedman": tables["friedman"].row(0, named=True),
        "pairs": tables["pairs"].to_dicts(),
        "grid": _grid(tables["scenarios"]),
        "charts": {name: _address(picture, "svg") for name, picture in pictures.items()},
        "tours": [
            row | {"picture": _thumbnail(contents.maps[row["run_id"]])}
            for row in tables["best_tours"].to_dicts()
            if row["run_id"] in contents.maps
        ],
    }


def _grid(scenarios: pl.DataFrame) -> list[dict[str, Any]]:
    """A row for each scenario, with its results by variant. The first of each is its best."""
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    for result in scenarios.iter_rows(named=True):
        row = rows.setdefault((result["instance"], result["scenario"]), result | {"cells": {}})
        row["cells"][result["variant"]] = result
    return list(rows.values())


def _thumbnail(tour: TourMap) -> str:
    format = "svg" if tour.stops.height <= _MOST_VECTOR_NODES else "png"
    return _address(tour_picture(tour, format, width=3.2), format)


def _address(picture: bytes, format: str) -> str:
    kind = "svg+xml" if format == "svg" else format
    return f"data:image/{kind};base64,{base64.b64encode(picture).decode()}"

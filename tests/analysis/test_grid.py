"""The table for a paper, as a frame and through a real pdflatex."""

import re
import shutil
import subprocess

import numpy as np
import pytest

import ptsp_sql
from analysis import synthetic
from ptsp_sql._formats.writers.tables import render_table

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")
HOSTILE = ["a_b%&#\\", "[x] *y* ~^{", "Žilina ąę 中文 α", "\\input{secret}", "instance", "W" * 40]
NAMES = [*HOSTILE, *(f"vns construction=farthest-insertion k={k}" for k in range(8))]
RUNS = synthetic.random_runs(NAMES, instances=2)


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    db = tmp_path_factory.mktemp("grid") / "store.duckdb"
    synthetic.store(db, RUNS, {("ptsp", 0): "[a_b]%&#\\", ("ptsp", 1): "Москва"})
    with pytest.warns(ptsp_sql.PtspWarning):
        return ptsp_sql.compare("trial", db=db)


def test_the_frame_has_each_mean(comparison):
    grid = comparison.grid()
    assert grid.shape == (6, 3 + len(NAMES))
    own = [r for r in RUNS if (r["problem"], r["algorithm"]) == ("hppit", "instance")]
    means = [np.mean([r["objective"] for r in own if r["instance"] == i]) for i in range(2)]
    assert grid.filter(problem="hppit")["instance_2"].to_list() == means
    with pytest.raises(ptsp_sql.PtspError, match="one of mean, best, gap"):
        comparison.latex("worst")


def test_the_best_is_bold_in_either_direction_and_with_ties(db, ptsp):
    values = {"ptsp": {"a": [10, 14], "b": [11], "c": [11]}, "hppit": {"a": [-3], "b": [-2]}}
    runs = [
        {"problem": problem, "algorithm": name, "objective": value}
        for problem, results in values.items()
        for name in results
        for value in results[name]
    ]
    synthetic.store(db, runs)

    def rows(*options):
        text = ptsp("compare", "trial", "--table", "grid", "--format", "latex", *options).stdout
        return re.findall(r"^(?:ptsp-0 & p=0.5|hppit-0) & (.*) \\\\", text, re.MULTILINE)

    assert rows() == [
        r"\textbf{11.0000} & \textbf{11.0000} & 12.0000",
        r"\textbf{$-$2.00000} & $-$3.00000",
    ]
    assert rows("--values", "best")[0] == r"11.0000 & 11.0000 & \textbf{10.0000}"
    assert rows("--values", "gap")[0] == r"\textbf{10.000} & \textbf{10.000} & 20.000"


def test_it_compiles_and_fits_the_page(comparison, db, tmp_path):
    if shutil.which("pdflatex") is None:
        pytest.skip("needs pdflatex on PATH")
    runs = [{"algorithm": a, "p": p / 100, "objective": 1e7} for p in range(1, 61) for a in "ab"]
    synthetic.store(db, runs)
    tables = [comparison.latex(), comparison.latex("gap"), ptsp_sql.compare("trial").latex()]
    assert [table.count("Instance") > 1 for table in tables] == [True] * 3
    # Each character of the Latin, Greek and Cyrillic blocks and of the punctuation, and an emoji.
    characters = [*map(chr, [*range(0x500), *range(0x1E00, 0x2200), 0x1F69A])]
    tables += [render_table(["text"], [[text]], "latex") for text in characters]
    body = "\\par\n".join(tables)
    document = f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}"
    (tmp_path / "paper.tex").write_text(document, "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-1000:]
    assert not re.findall("Overfull.*", log)

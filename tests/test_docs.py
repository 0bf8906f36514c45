"""The generated pages are current, and the examples on the others run."""

import re
import runpy
import shlex
import shutil
import sys
import types
from pathlib import Path

import pytest

import ptsp_solver
import ptsp_sql
from ptsp_solver._registry import _REGISTRY

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(console|python|sql)\n(.*?)^```", re.MULTILINE | re.DOTALL)
GENERATED = runpy.run_path(str(ROOT / "docs/generate.py"))["PAGES"]
# A page's blocks run in order, on one new store. The queries of papers.md need its long
# experiments, and have a test of their own.
WITH_EXAMPLES = [
    page.relative_to(ROOT).as_posix()
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if BLOCK.search(page.read_text("utf-8")) and page.name not in {*GENERATED, "papers.md"}
]


@pytest.mark.parametrize("file", GENERATED)
def test_a_generated_page_is_current(file):
    assert (ROOT / "docs" / file).read_text("utf-8") == GENERATED[file](), "run `make docs`"


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_examples_run(page, ptsp, db, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    text, names = (ROOT / page).read_text("utf-8"), {}
    for language, code in BLOCK.findall(text):
        if language == "python":
            exec(code, names)
        elif language == "sql":
            assert not ptsp_sql.query(code).is_empty(), code
        else:
            for line in re.findall(r"^\$ ptsp (.*)", code, re.MULTILINE):
                ptsp(*shlex.split(line))


def test_every_public_name_loads_and_is_documented():
    text = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert "solve" in ptsp_sql.__all__
    for name in ptsp_sql.__all__:
        assert getattr(ptsp_sql, name).__doc__, name
        assert re.search(rf"`(ptsp_sql\.)?{name}\b", text), name


def test_the_architecture_pages_recipes_work(db, monkeypatch):
    text = (ROOT / "docs/architecture.md").read_text("utf-8")
    code, entry = re.findall(r"^```py\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    module = types.ModuleType("ptsp_solver._papers.random_swaps")
    vars(module).update({name: getattr(ptsp_solver, name) for name in ptsp_solver.__all__})
    vars(module).update(Control=None, Tour=None)
    exec(code, vars(module))
    algorithm = eval(entry, vars(module))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setitem(_REGISTRY, (algorithm.kind, algorithm.name), algorithm)
    run = ptsp_sql.solve(ROOT / "examples/deliveries.csv", algorithm="random-swaps")
    assert run.iterations == 1000
    assert run.objective < run.trace["objective"][0]
    for sql in re.findall(r"^```pgsql\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        ptsp_sql.query(sql, write=True)
    assert ptsp_sql.query("SELECT note FROM runs ANTI JOIN slow_runs USING (run_id)").height == 1


@pytest.mark.parametrize("file", ["mine.py", "study.toml"])
def test_the_guide_shows_its_files_as_they_are(file):
    guide = (ROOT / "docs/own-algorithm.md").read_text("utf-8")
    assert (ROOT / "examples/own" / file).read_text("utf-8") in guide


def test_every_link_leads_to_a_file_and_a_heading():
    for page in [ROOT / "README.md", ROOT / "examples/README.md", *ROOT.glob("docs/*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
                assert anchor in slugs, (page.name, path, anchor)

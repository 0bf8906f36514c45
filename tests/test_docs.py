"""The generated pages are current, and the examples on the others run."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import ptsp_sql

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

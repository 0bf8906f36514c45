"""The report of an experiment with awkward names, as files and in a real browser."""

import base64
import html
import re
import zipfile
from hashlib import sha256
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest

import ptsp_sql
from analysis import synthetic
from browser import examined
from ptsp_sql._analysis import following
from ptsp_sql._analysis import report as report_module

EXPERIMENT = "</title><script>document.title = 'ran'</script> $target"
ALGORITHMS = ["<script>", "=1+1", "_$x$"]
INSTANCE, ERROR = "<img src=x onerror=alert(1)>", "</td><b>boom"
RUNS = [r | {"experiment": EXPERIMENT} for r in synthetic.random_runs(ALGORITHMS, instances=2)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    db = folder / "store.duckdb"
    failed = RUNS[0] | {"status": "failed", "objective": None, "tour": None, "error": ERROR}
    synthetic.store(db, [*RUNS, failed], {("ptsp", 0): INSTANCE})
    with pytest.warns(ptsp_sql.PtspWarning):
        ptsp_sql.report(
            EXPERIMENT,
            folder / "page.html",
            target=2,
            tables=folder,
            table_format="xlsx",
            figures=folder / "figures",
            instances="*",
            db=db,
        )
    return folder


@pytest.fixture(scope="module")
def answers(folder):
    """The result of each query on the page."""
    page = (folder / "page.html").read_text("utf-8")
    queries = dict.fromkeys(re.findall(r"<pre>(.*?)</pre></details>", page, re.DOTALL))
    return [ptsp_sql.query(html.unescape(sql), db=folder / "store.duckdb") for sql in queries]


def test_the_queries_on_the_page_run(answers):
    assert len(answers) == 9
    assert all(answer.height for answer in answers)


@pytest.mark.parametrize("column", ["mean_gap", "share"])
def test_the_curves_weigh_each_scenario_the_same(answers, column):
    (curves,) = (a for a in answers if a.columns == ["problem", "variant", "seconds", column])
    for problem, variant, moment, found in curves.rows():
        scenarios = {}
        for run in RUNS:
            if (run["problem"], run["algorithm"]) == (problem, variant):
                value = synthetic.value_at(run, moment)
                gap = np.inf if value is None else synthetic.gap(RUNS, run, value)
                measure = gap <= 2 if column == "share" else gap
                scenarios.setdefault(synthetic.scenario_of(run), []).append(measure)
        expected = np.mean([np.mean(values) for values in scenarios.values()])
        assert found == pytest.approx(expected, abs=1e-9)


def test_names_stay_text_in_the_charts(folder):
    page = (folder / "page.html").read_text("utf-8")
    charts = re.findall(r'class="scroll"><img src="data:image/svg\+xml;base64,(.*?)"', page)
    assert len(charts) == 8
    for chart in charts:
        svg = ElementTree.fromstring(base64.b64decode(chart))
        # The diagram of ranks has each name's mean rank beside it.
        texts = {re.sub(r" *\(\d\.\d\d\) *", "", node.text) for node in svg.findall(".//{*}text")}
        assert set(ALGORITHMS) <= texts


def test_each_picture_gets_a_file(folder):
    files = {file.stem: file.read_bytes() for file in (folder / "figures").glob("*.pdf")}
    charts = ("gaps", "convergence", "attainment", "ranks")
    assert {f"{problem}-{chart}" for problem in ("ptsp", "hppit") for chart in charts} < set(files)
    assert len(files) == (folder / "page.html").read_text("utf-8").count('<img src="data:')
    assert all(pdf.startswith(b"%PDF") and b"/Type3" not in pdf for pdf in files.values())


def test_names_stay_text_in_a_spreadsheet(folder):
    with zipfile.ZipFile(folder / "standings.xlsx") as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")
        assert set(ALGORITHMS) <= set(
            ElementTree.fromstring(book.read("xl/sharedStrings.xml")).itertext()
        )


def test_in_a_browser(folder):
    script = Path(__file__).with_name("examine_report.js")
    wide, narrow = examined(folder / "page.html", script, widths=(1200, 375))

    assert wide["title"].startswith(EXPERIMENT)
    assert wide["scripts"] == 0
    for text in [EXPERIMENT, *ALGORITHMS, INSTANCE, ERROR, "higher is better", "only 2 instances"]:
        assert text in wide["text"]
    gaps = {a: np.mean([*g.values()]) for a, g in synthetic.mean_gaps(RUNS, "ptsp").items()}
    assert wide["leaders"] == [[a, f"{gaps[a]:.3f}"] for a in sorted(gaps, key=gaps.get)]
    assert wide["images"] == [True] * 14
    assert wide["outside"] == wide["deadLinks"] == []
    assert wide["clipped"] == 0
    assert not wide["scrollsSideways"]
    assert not narrow["scrollsSideways"]


def test_one_untimed_run_without_a_gap_still_reports(db, ptsp, tmp_path):
    run = {"problem": "hppit", "algorithm": "lonely", "objective": -1}
    runs = [run, run | {"problem": "ptsp", "objective": 1}]
    synthetic.store(db, runs + [r | {"experiment": None, "objective": 0} for r in runs])
    assert "best objective is 0 on" in ptsp("report", "trial", "-o", "page.html").stderr
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "no pair of variants" in page
    assert not re.search(r">\s*(None|nan)\b", page)


def test_mistakes_are_named_and_write_nothing(db, ptsp, tmp_path):
    synthetic.store(db, [{"algorithm": "a", "status": "failed", "tour": None}])
    for words, message in [
        ("trial -o page.html", "no completed run"),
        ("other -o page.html", "no experiment 'other'"),
        ("trial -o page.pdf", "must end in .html"),
        ("trial -o page.html --target nan", "gap in percent"),
    ]:
        assert message in ptsp("report", *words.split(), status=1).stderr
    assert not list(tmp_path.glob("page.*"))


@pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")
@pytest.mark.parametrize("is_interrupted", [False, True])
def test_following_keeps_the_page_current_until_the_end(db, tmp_path, monkeypatch, is_interrupted):
    def plan():
        ptsp_sql.query(
            "INSERT INTO experiments VALUES (1, 'trial', NULL, '2020-01-01');"
            "INSERT INTO planned_runs VALUES (1, 'a'), (1, 'b')",
            write=True,
        )

    def run(key):
        if key == "b" and is_interrupted:
            raise KeyboardInterrupt
        synthetic.store(db, [{"algorithm": key, "run_key": key, "objective": 1}])

    page, seen = tmp_path / "page.html", []
    steps = [plan, lambda: run("a"), lambda: run("b")]

    def meanwhile(seconds):
        seen.append(page.read_text("utf-8"))
        steps.pop(0)()

    monkeypatch.setattr(following, "time", SimpleNamespace(sleep=meanwhile, monotonic=lambda: 0))
    monkeypatch.setattr(report_module, "_maps", lambda *_: {})  # They take most of the time.
    ptsp_sql.report("trial", page, follow=True)
    for text, expected in zip(seen, ["started", "0 of 2 runs", "1 completed run"], strict=True):
        assert expected in text
        assert 'http-equiv="refresh"' in text
        script = re.search("<script>(.*)</script>", text)[1].encode()
        assert f"'sha256-{base64.b64encode(sha256(script).digest()).decode()}'" in text
    last = page.read_text("utf-8")
    assert ("lacks 1 planned run" if is_interrupted else "2 completed runs") in last
    assert not re.search("refresh|<script", last)

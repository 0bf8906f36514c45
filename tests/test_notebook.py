"""The example notebook in a real kernel, and what results look like there."""

import base64
import dataclasses
import shutil
from html.parser import HTMLParser
from pathlib import Path

import nbclient
import nbformat
import polars as pl
import pytest

import ptsp_sql

EXAMPLES = Path(__file__).parents[1] / "examples"
BARE = "import sys; sys.modules.update(dict.fromkeys(['ipywidgets', 'pandas', 'pyarrow']))"


def test_the_example_runs_without_widgets_pandas_or_arrow(db, tmp_path):
    shutil.copy(EXAMPLES / "deliveries.csv", tmp_path)
    book = nbformat.read(EXAMPLES / "notebook.ipynb", as_version=4)
    book.cells.insert(0, nbformat.v4.new_code_cell(BARE))
    nbclient.NotebookClient(book, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [cell.outputs for cell in book.cells[1:] if cell.cell_type == "code"]
    solution, route, plot, earlier, _, latest = (output.data for (output,) in outputs)
    assert "<svg" in solution["text/html"]
    assert "<svg" in route["text/html"]
    assert base64.b64decode(plot["image/png"]).startswith(b"\x89PNG")
    assert "nearest-neighbor" not in earlier["text/plain"]
    assert "nearest-neighbor" in latest["text/html"]


class Page(HTMLParser):
    def __init__(self, thing):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(thing._repr_html_())

    def handle_starttag(self, tag, _):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_users_text_stays_text(db):
    odd = "<script>&amp;"
    table = pl.DataFrame({"id": [odd, "b", "c"], "x": [0, 3, 3], "y": [0, 0, 4], odd: [odd] * 3})
    ptsp_sql.import_instance(table, name=odd, depot="b")
    solution = ptsp_sql.solve(odd, 0.5)
    for page in map(Page, [solution, ptsp_sql.route(odd, [odd, "c"])]):
        assert "svg" in page.tags
        assert "script" not in page.tags
        assert page.text.count(odd) >= 2
        assert "12" in page.text
    assert "_points" not in dataclasses.asdict(solution)


@pytest.mark.filterwarnings("ignore::ptsp_sql.PtspWarning")
def test_results_with_nothing_to_draw_show_their_facts(db):
    matrix = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    for thing in (ptsp_sql.solve(matrix, 0.5), ptsp_sql.route(matrix, [])):
        assert "table" in Page(thing).tags
        assert "svg" not in Page(thing).tags


def test_a_picture_saves_what_a_path_would_get(db, customers, tmp_path):
    run = ptsp_sql.solve(customers)
    for plot, which in ((ptsp_sql.plot_tour, run.tour_id), (ptsp_sql.plot_trace, run.run_id)):
        assert plot(which, tmp_path / "direct.svg") is None
        plot(which).save(tmp_path / "later.svg")
        assert (tmp_path / "later.svg").read_bytes() == (tmp_path / "direct.svg").read_bytes()

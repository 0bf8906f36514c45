import warnings

import pytest
import xlsxwriter

from ptsp_sql._model.errors import PtspWarning


@pytest.fixture(autouse=True)
def _unexpected_warnings_fail(request):
    with warnings.catch_warnings():
        if not request.node.get_closest_marker("filterwarnings"):
            warnings.simplefilter("error", PtspWarning)
        yield


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    """Writes text or bytes to a file, and returns its path."""
    folder = tmp_path_factory.mktemp("files")

    def write(content, name="input.csv"):
        path = folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def workbook(tmp_path):
    """Writes sheets, each a list of rows, to an xlsx file."""

    def write(**sheets):
        path = tmp_path / "book.xlsx"
        with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for i, row in enumerate(rows):
                    sheet.write_row(i, 0, row)
        return path

    return write

import gzip
import unicodedata

import numpy as np
import polars as pl
import pytest

from ptsp_sql._formats import ReadOptions, read_instance
from ptsp_sql._model.errors import InputError, PtspError, PtspWarning

CLEAN = "id,lat,lon,p,depot\n007,48.125,17.5,1,yes\nNA,49.25,-18.75,0.35,\n"
CLEAN += "Žilina,49.25,-18.75,0.123,no\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
ROWS = [
    ["id", "lat", "lon", "p", "depot"],
    ["007", 48.125, 17.5, 1.0, True],
    ["NA", 49.25, -18.75, 0.35, False],
    ["Žilina", 49.25, -18.75, 0.123, False],
]


def check(data):
    assert data.labels == ["007", "NA", "Žilina"]
    assert (data.metric, data.geographic, data.depot) == ("haversine", True, 0)
    assert data.coordinates.tolist() == [[17.5, 48.125], [-18.75, 49.25], [-18.75, 49.25]]
    assert data.probabilities.tolist() == [1, 0.35, 0.123]


def each_line(change, text=CLEAN):
    return "".join(change(line) + "\n" for line in text.splitlines())


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        EUROPEAN,
        "sep=;\n" + EUROPEAN,
        *[CLEAN.replace(",", mark) for mark in ("\t", ";", "|", ", ")],
        CLEAN.replace(",", "   "),
        *[CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")],
        unicodedata.normalize("NFD", CLEAN),
        CLEAN.replace("\n", "\r"),
        gzip.compress(CLEAN.encode(), mtime=0),
        "Customers, north\n\nExported: today\n" + CLEAN.replace("\nNA", "\n,,,,\n  \nNA"),
        "Customers, north\n" + EUROPEAN,
        "```csv\n" + CLEAN + "```\n",
        CLEAN.replace(
            "id,lat,lon,p,depot", "Customer ID,LATITUDE (°),Lng,Visit probability,is_depot"
        ),
        CLEAN.replace("depot\n", "depot\n,deg,deg,,\n"),
        CLEAN.replace("0.35", "35%").replace("0.123", "12.3 %").replace(",1,", ",,"),
        CLEAN.replace(",p,", ",p (%),")
        .replace("0.35", "35")
        .replace("0.123", "12.3")
        .replace(",1,", ",100,"),
        CLEAN.replace("-18", "−１８"),
        each_line(lambda line: ",".join(reversed(line.split(",")))),
        each_line(lambda line: ", ".join(f'"{cell}"' for cell in line.split(","))),
        each_line(lambda line: ",".join(f'"{cell}"' for cell in line.split(";")), EUROPEAN),
        each_line(lambda line: f",{line},"),
    ],
)
def test_ordinary_files_read_like_a_clean_one(file, content):
    check(read_instance(file(content)))


def test_workbook_parquet_and_frame(workbook, tmp_path):
    frame = pl.DataFrame(ROWS[1:], schema=ROWS[0], orient="row")
    frame.write_parquet(tmp_path / "c.parquet")
    for source in (frame, tmp_path / "c.parquet", workbook(one=[["Title"], [], *ROWS])):
        check(read_instance(source))


def test_workbook_keeps_digits_and_names_cells(workbook):
    rows = [["id", "x", "y", "p"], [7, 1.234, "2,5", 1.5e-12], [8, 1 / 3, 4, "35%"]]
    data = read_instance(workbook(a=rows))
    assert data.labels == ["7", "8"]
    assert data.coordinates.tolist() == [[1.234, 2.5], [1 / 3, 4]]
    assert data.probabilities.tolist() == [1.5e-12, 0.35]
    with pytest.raises(InputError, match=r"cell C4 \('y'\): 'far'"):
        read_instance(workbook(a=[[], [], [None, "x", "y"], [None, 1, "far"]]))


def test_text_cells_in_a_workbook_may_group_thousands(workbook):
    data = read_instance(workbook(a=[["x", "y"], ["8.000", "1.200,5"]]))
    assert data.coordinates.tolist() == [[8000, 1200.5]]


def test_the_sheet_is_found_or_named(workbook):
    path = workbook(notes=[["Read me"]], list=ROWS, other=[["x", "y"], [1, 2]])
    with pytest.warns(PtspWarning, match="sheet 'list'.*--sheet"):
        check(read_instance(path))
    assert read_instance(path, options=ReadOptions(sheet="Other")).labels == ["1"]
    with pytest.raises(InputError, match="'notes', 'list', 'other'"):
        read_instance(path, options=ReadOptions(sheet="missing"))


def test_code_pages(file):
    with pytest.warns(PtspWarning, match="cp1252.*Žilina.*--encoding"):
        check(read_instance(file(CLEAN.encode("cp1252"))))
    with pytest.warns(PtspWarning, match="cp1250"):
        assert read_instance(file("id,x,y\nŁódź,1,2".encode("cp1250"))).labels == ["Łódź"]
    path = file("id,x,y\nМосква,1,2".encode("cp1251"))
    with pytest.raises(InputError, match=r"line 2: .*--encoding"):
        read_instance(path)
    assert read_instance(path, options=ReadOptions(encoding="cp1251")).labels == ["Москва"]


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        ('x,y\n"1,234.5","2,000"', {}, [1234.5, 2000]),
        ("x;y\n1.234,5;2.000", {}, [1234.5, 2000]),
        ("x;y\n1\u202f234,5;1'000", {}, [1234.5, 1000]),
        ("x;y\n1,234;5", {}, [1.234, 5]),
        ("x,y\n1.234,5", {}, [1.234, 5]),
        ("x;y;p\n1.234;5;0,5", {}, [1234, 5]),
        ("x;y\n1.234;5", {"decimal": ","}, [1234, 5]),
        ("x;y\n1.234;5", {"decimal": "."}, [1.234, 5]),
        ('lon,lat\n"17,125","48,250"', {}, [17.125, 48.25]),
        ("1.5 2.5\n3 4\n5 6", {}, [1.5, 2.5]),
        ("lat,lon\n500,7", {"x_column": "lat", "y_column": "LON"}, [500, 7]),
    ],
)
def test_numbers(file, rows, options, expected):
    data = read_instance(file(rows), options=ReadOptions(**options))
    assert data.coordinates[0].tolist() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("0.35", "35"), "line 3, column 'p': .* not 35; for a percentage, write 35%"),
        (CLEAN.replace("0.35", ""), "line 3, column 'p': the probability is empty"),
        (CLEAN.replace("0.35", "NaN"), "line 3, column 'p': 'NaN'"),
        (CLEAN.replace("48.125", "120"), "line 2, column 'lat': a latitude must be from -90 to 90"),
        (CLEAN.replace("17.5", "17²"), "line 2, column 'lon'"),
        (CLEAN.replace("NA", "007"), "line 3, column 'id': the label '007' is repeated"),
        (CLEAN.replace("NA", " "), "line 3, column 'id': the label is empty"),
        (CLEAN.replace("no", "x"), "line 4, column 'depot': a second depot"),
        (CLEAN.replace("no", "maybe"), "'maybe' is neither yes nor no"),
        (CLEAN.replace("NA", '"NA'), "line 3: a quote is never closed"),
        (CLEAN.replace("48.125", "48,125"), "line 2: the row has more fields"),
        (CLEAN.replace("lon", "east"), "line 1: found the columns .*'east'.*--lon-column"),
        (CLEAN.encode().replace(b"NA", b"N\xe9"), "line 3: this is not UTF-8"),
        ('id,x,y\n"two\nlines",1,2\n\nb,1,?', "line 5, column 'y'"),
        ('x,y,note\n1,2,"a\n3,4,"b\n5,6,c', "line 2: a quote is never closed"),
        ("x;y\n1.234;5", "may be 1.234 or 1234.*--decimal"),
        ('x,y\n"1,234",5', "--decimal"),
        ("x,y,x\n1,2,3", "two columns are named 'x'"),
        ("x,y\n1e200,1", "a coordinate must be"),
        ("x,y\n", "no rows"),
        ("\n \n", "empty"),
        (b"\xd0\xcf\x11\xe0....", "save it as plain xlsx"),
        (b"PK\x03\x04....", "damaged"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut off"),
    ],
)
def test_refusals_name_the_place_and_cause(file, content, message):
    with pytest.raises(InputError, match=message):
        read_instance(file(content))


def test_other_columns_are_kept(file):
    data = read_instance(file('id,x,y,zip,note\nA,1,2,01001,5" pipe\nB,3,4,,"a, ""b"""'))
    assert data.extra.to_dict(as_series=False) == {
        "zip": ["01001", None],
        "note": ['5" pipe', 'a, "b"'],
    }
    frame = pl.DataFrame({"id": [1.0, 2.0], "x": [1, 2], "y": [3, 4], "tags": [[1], [2, 3]]})
    data = read_instance(frame)
    assert data.labels == ["1", "2"]
    assert data.extra.equals(frame.select("tags"))


def test_label_column_is_named_or_suggested(file):
    path = file("Firma,x,y\nA,1,2\nB,3,4")
    with pytest.warns(PtspWarning, match="'Firma', use --label-column"):
        assert read_instance(path).labels == ["1", "2"]
    assert read_instance(path, options=ReadOptions(label_column="firma")).labels == ["A", "B"]
    with pytest.raises(InputError, match="--label-column 'Name' is not among"):
        read_instance(path, options=ReadOptions(label_column="Name"))


def test_totals_are_left_out_but_not_a_customer_called_total(file):
    with pytest.warns(PtspWarning, match="totals on line 4"):
        assert read_instance(file("id,x,y\nA,1,2\nB,3,4\nTotal,4,6")).labels == ["A", "B"]
    assert read_instance(file("id,x,y\nA,1,2\nB,3,4\nTotal,4,7")).labels[-1] == "Total"


def test_three_numbered_customers_are_no_matrix(file):
    assert read_instance(file("id,x,y\n0,5,5\n1,0,3\n2,4,0")).metric == "euclidean"


def test_a_label_may_be_a_tsplib_keyword(file):
    assert read_instance(file("id\tx\ty\nTOUR_SECTION\t1\t2")).labels == ["TOUR_SECTION"]


def test_degrees_are_no_plane(file):
    with pytest.raises(InputError, match="take haversine"):
        read_instance(file(CLEAN), metric="euclidean")


def test_arrays():
    assert read_instance(np.array([[0, 0], [3, 0]])).metric == "euclidean"
    with pytest.warns(PtspWarning, match="--metric euclidean"):
        assert read_instance(np.array([[0, 2], [3, 0]])).metric == "explicit"
    assert read_instance(np.array([[0, 2], [3, 0]]), metric="manhattan").matrix is None
    with pytest.raises(InputError, match=r"index \[1, 0\]"):
        read_instance(np.array([[0, 2], [np.nan, 1], [1, 1]]))
    with pytest.raises(InputError, match=r"shape \(2, 5\)"):
        read_instance(np.ones((2, 5)))


def test_unreadable_paths(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_instance(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="can't be read"):
        read_instance(tmp_path)


@pytest.mark.parametrize(
    "option", [{"date_order": "x"}, {"encoding": "hex"}, {"separator": "§"}, {"sheet": 1}]
)
def test_options_check_themselves(option):
    with pytest.raises(PtspError, match="--" + next(iter(option)).replace("_", "-")):
        ReadOptions(**option)

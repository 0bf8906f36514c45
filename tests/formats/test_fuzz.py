"""Damaged files give a result or an InputError, and nothing else."""

import contextlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from day_lists import read_labels
from ptsp_sql._formats import (
    ReadOptions,
    read_instance,
    read_orders,
    read_probabilities,
    read_profits,
    read_tour,
)
from ptsp_sql._model.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::ptsp_sql._model.errors.PtspWarning")

LABELS = ["1", "2", "3"]
READERS = [
    read_instance,
    read_labels,
    read_orders,
    lambda path: read_tour(path, LABELS),
    lambda path: read_profits(path, LABELS),
    lambda path: read_probabilities(path, LABELS),
]
SAMPLES = [
    b"TYPE:PTSP\nDIMENSION:2\nEDGE_WEIGHT_TYPE:GEO\nNODE_COORD_SECTION\n1 2 3 1\n2 4 5 0\nEOF",
    b"DIMENSION:3\nEDGE_WEIGHT_FORMAT:UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2 3\nDEPOT_SECTION\n1 -1",
    b'COMMENT: ptsp-sql label "1"\nCOMMENT: ptsp-sql extra {"a": 1}\nTOUR_SECTION\n1 2 3 -1',
    b'id;lat;lon;p;depot;date\n1;1,5;2;35%;x;13/2/24\n"2";3;4;1;;1 May 2024\n3;5;6;0;;45000',
    b",1,2,3\n1,0,1,2\n2,3,0,4\n3,5,6,0",
    b"from,to,km\n1,2,5\n2,1,6",
    b"title\n3\n0 1 2\n3 0 4\n5 6 0",
    b'[{"label": "1", "x": 1, "y": [2]}]',
    b"| position | label |\n| --- | --- |\n| 1 | 2 |",
]
PIECES = [bytes([c]) for c in b'\n\r\t ,;"-.0129e%\x00\xff'] + [b"", b"nan", b"1e999", b"9" * 30]


@st.composite
def damaged(draw):
    data = draw(st.sampled_from(SAMPLES))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        stop = start + draw(st.sampled_from([0, 1, 2, 8, 99]))
        data = data[:start] + draw(st.sampled_from(PIECES)) + data[stop:]
    return data


def read_every_way(path):
    for read in READERS:
        with contextlib.suppress(InputError):
            read(path)


@given(damaged())
def test_damaged_text(file, data):
    read_every_way(file(data))


def test_parquet_that_aborts_polars(capfd):
    """A synthetic table with one byte changed, for which Polars 2.2 asks for 2⁶¹ bytes."""
    with pytest.raises(InputError, match="damaged"):
        read_instance(Path(__file__).with_name("aborts_polars.parquet"))
    assert capfd.readouterr().err == ""


def test_a_codec_that_gives_lone_surrogates(file):
    with pytest.raises(InputError, match="not utf-7 text"):
        read_instance(file(b"id,x,y\n+2AA-,1,2"), options=ReadOptions(encoding="utf-7"))

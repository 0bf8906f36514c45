import pytest

from ptsp_sql._formats import ReadOptions, read_tour
from ptsp_sql._model.errors import InputError, PtspWarning

NUMBERS = ["1", "2", "3", "4"]


@pytest.mark.parametrize("labels", [NUMBERS, ["D", "A", "C", "B"], ["10", "3", "7", "1"]])
@pytest.mark.parametrize(
    "content",
    [
        "4\n0 2 3 1 \n",
        "4\n0 2\n3 1",
        "4\n1\n3\n4\n2",
        "4 4\n0 2 15\n2 3 1\n3 1 7\n1 0 2\n",
        "0 2 3 1",
        "[0, 2, 3, 1, 0]",
        " 0 -> 2 -> 3 -> 1 -> 0\n",
        "DIMENSION : 4\nTOUR_SECTION\n0\n2\n3\n1\n-1\nEOF",
    ],
)
def test_tours_that_count_the_nodes(file, content, labels):
    with pytest.warns(PtspWarning, match="counts the nodes from [01].*--tour-numbers"):
        assert read_tour(file(content), labels).tolist() == [0, 2, 3, 1]


def test_lines_around_arrows_are_named(file):
    with pytest.warns(PtspWarning, match="left out 'Route:', 'Distance: 7'"):
        assert read_tour(file("Route:\nB -> A -> B\nDistance: 7"), ["A", "B"]).tolist() == [1, 0]


def test_the_option_settles_what_numbers_mean(file):
    labels, path = ["3", "2", "1", "0"], file("0 2 3 1")
    assert read_tour(path, labels).tolist() == [3, 1, 0, 2]
    assert read_tour(path, labels, ReadOptions(tour_numbers="0")).tolist() == [0, 2, 3, 1]
    with pytest.raises(InputError, match="'0' is not a node"):
        read_tour(path, NUMBERS, ReadOptions(tour_numbers="labels"))


def test_a_first_label_is_no_count(file):
    assert read_tour(file("4\n2\n1\n3\n4"), NUMBERS).tolist() == [3, 1, 0, 2]
    assert read_tour(file("4\n2\n1\n3"), NUMBERS).tolist() == [3, 1, 0, 2]


def test_an_outdated_tour_does_not_count_the_nodes(file):
    with pytest.raises(InputError, match="'4' is not a node"):
        read_tour(file("1 2 3 4"), ["1", "2", "3", "5"])


def test_a_tour_of_another_instance(file):
    with pytest.raises(InputError, match="a tour of 5 nodes, but the instance has 4"):
        read_tour(file("5\n0 2 1 3 4"), NUMBERS)


def test_legs_must_join(file):
    with pytest.raises(InputError, match=r"line 3.*starts at '2', not at '3'"):
        read_tour(file("from,to\n1,3\n2,4\n3,2\n4,1"), NUMBERS)

import pytest

from substream.errors import SubstreamError
from substream.results.export import export_edges
from tests.reading.reads import edges_of, epoch, more, read, warned


@pytest.mark.parametrize("text", ["x y 7", '[{"source": "x", "target": "y", "time": 7}]', "to,from,t\ny,x,7"])
def test_a_piece_in_any_format_keeps_the_directedness_and_the_transition(text):
    first = read("a b 1", directed=False, transition="5")
    assert edges_of(more(first, text)) == [("x", "y", 7, 12), ("y", "x", 7, 12)]


def test_bare_rows_have_the_columns_of_the_first_upload():
    assert edges_of(more(read("9 1 2", columns="time,source,target"), "7 3 4")) == [("3", "4", 7, 8)]
    assert edges_of(more(read("time,to,from\n9,a,b"), "7,3,4")) == [("4", "3", 7, 8)]


def test_columns_that_were_chosen_against_a_header_stay_chosen():
    first = read("from,to,time\na,b,1", columns="source:to,target:from,time:time")
    assert edges_of(more(first, "time,from,to\n7,x,y")) == [("y", "x", 7, 8)]


def test_rows_of_another_width_are_taken_only_where_they_can_mean_one_thing():
    piece = more(read("from,to,time,label\na,b,1,x"), "x y 7")
    assert edges_of(piece) == [("x", "y", 7, 8)]
    assert warned(piece, "first upload had 4")
    with pytest.raises(SubstreamError) as caught:
        more(read("1 2 1 9", columns="source,target,-,time"), "3 4 7")
    assert caught.value.code == "ambiguous_columns"


def test_dates_follow_the_unit_the_zone_and_the_day_order_of_the_first_upload():
    first = read("a,b,02/13/2024", time_unit="ms", timezone="Asia/Tokyo")
    piece = more(first, "x,y,03/04/2024")
    assert edges_of(piece)[0][2] == 1000 * epoch("2024-03-04T00:00+09:00")
    assert piece.clock == first.clock


@pytest.mark.parametrize("format", ["csv", "parquet", "arrow"])
def test_an_export_in_another_unit_is_converted(format):
    content = b"".join(export_edges(read("x y 7 2", time_unit="s"), format))
    assert edges_of(more(read("a b 1", time_unit="ms"), content)) == [("x", "y", 7000, 9000)]


def test_dates_cannot_join_a_graph_of_plain_numbers():
    with pytest.raises(SubstreamError, match="plain numbers"):
        more(read("a b 1"), "x,y,2024-03-04")

"""Dates in parts, whole days, and what durations count."""

from fractions import Fraction

import pytest

from substream.errors import SubstreamError
from substream.model.clock import Clock
from tests.reading.reads import codes, edges, edges_of, epoch, more, read, refusal, remedies

EVENING = epoch("2024-03-01T17:30Z")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("year,month,day,time", "2024,3,1,1730"),
        ("Year,Month,Day,Time", "24,March,1,5:30 PM"),
        ("year,month,day,dep_time", "2024.0,3.0,1.0,1730.0"),
        ("dep_year,dep_month,dep_day,dep_hour,dep_minute", "2024,03,01,17,30"),
        ("date,time", "20240301,1730"),
        ("date,hour,minute", "1 Mar 2024,17,30"),
        ("date,time", "2024-03-01,63000"),
        ("date,time", "45352,17:30"),
        ("datum,time", "2024-03-01 00:00:00,17:30"),
    ],
)
def test_a_time_may_be_spread_over_columns_and_so_may_an_append_s(header, cells):
    graph = read(f"from,to,{header}\na,b,{cells}", timezone="Asia/Tokyo")
    assert edges_of(graph)[0][2] == EVENING - 9 * 3600
    assert edges_of(more(graph, f"a,b,{cells}")) == edges_of(graph)
    assert edges(f"from,to,{header}\na,b,{cells}", columns=graph.read_as["columns"])[0][2] == EVENING


@pytest.mark.parametrize(
    ("cells", "column"),
    [("2024,2,30,905", "day"), ("2024,13,1,905", "month"), ("2024,3,1,975", "time"), (",3,1,905", "year")],
)
def test_a_part_that_is_none_is_a_bad_row_in_its_own_column(cells, column):
    error = refusal("from,to,year,month,day,time\n" + "a,b,2024,3,1,1730\n" * 99 + f"a,b,{cells}")
    assert (error.code, error.extra["line"], error.extra["column"]) == ("bad_row", 101, column)


@pytest.mark.parametrize(("leaves", "arrives"), [("1730", "130"), ("17:30", "01:30")])
def test_an_arrival_after_midnight_is_on_the_next_day(leaves, arrives):
    graph = read(f"from,to,date,dep,arr\na,b,2024-03-01,{leaves},{arrives}")
    assert edges_of(graph)[0][2:] == (EVENING, EVENING + 8 * 3600) and codes(graph) == ["overnight"]
    assert "before the departure" in refusal("from,to,date,dep,arr\na,b,2024-03-01,17:30,17:20").detail


def test_read_as_says_that_numbers_were_taken_for_times_of_day():
    found = [
        read(f"from,to,date,time\na,b,2024-03-01,{it}").read_as.get("time_of_day") for it in ("905", "9:05")
    ]
    assert found == ["hhmm", None]


def test_an_arrival_may_have_a_day_of_its_own():
    text = "from,to,dep_date,dep_time,arr_date,arr_time\na,b,2024-03-01,1730,2024-03-03,1730"
    assert edges(text)[0][2:] == (EVENING, EVENING + 2 * 86_400)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("date", "2024-03-01"),
        ("ts", "2024-03-01 00:00:00"),
        ("date", "20240301"),
        ("year,month,day", "2024,3,1"),
        ("time", "1709251200"),
        ("day", "4"),
    ],
)
def test_whole_days_under_the_default_transition_are_pointed_out(header, cell):
    text = f"from,to,{header}\na,b,{cell}\nb,c,{cell}"
    graph = read(text, **remedies(read(text), "whole_days")[0])
    assert graph.edges.arrival.tolist() == graph.edges.departure.tolist()
    assert graph.warnings == read(text, transition=1).warnings == more(read(text), text).warnings == ()


@pytest.mark.parametrize("header", ["from,to,time\n", "from,to,when\n", "from,to,sent\n", ""])
def test_day_numbers_are_pointed_out_under_any_name_and_can_be_read_as_dates(header):
    text = f"{header}a,b,45352.729167\nb,c,45353"
    graph = read(text, **remedies(read(text), "day_numbers")[0])
    assert edges_of(graph)[0][2] == edges_of(more(graph, "x,y,45352.729167"))[0][2] == EVENING
    assert "day_numbers" in codes(read(f"{header}a,b,45352\nb,c,45353"))
    assert read(f"{header}a,b,45340\nb,c,45360").warnings == ()


def test_dates_with_dots_are_day_first_with_a_warning_unless_a_row_shows_the_order():
    graph = read("a;b;02.06.2025 10:00")
    assert edges_of(graph)[0][2] == epoch("2025-06-02T10:00Z") and graph.read_as["date_format"] == "dmy"
    assert {"date_format": "mdy"} in remedies(graph, "date_order")
    assert read("a;b;02.06.2025 10:00\na;b;13.06.2025 10:00").warnings == ()
    assert edges("a;b;02.06.2025 10:00\n" * 30_000 + "a;b;06.13.2025 10:00")[0][2] == epoch(
        "2025-02-06T10:00Z"
    )


@pytest.mark.parametrize(
    ("unit", "seconds"), [("ms", Fraction(3, 2000)), ("s", 1.5), ("m", 90), ("h", 5400), ("d", 129_600)]
)
def test_transition_unit_says_what_a_column_counts_also_in_appends(unit, seconds):
    text = "from,to,time,duration\na,b,2024-03-01 17:30,1.5"
    graph = read(text, transition_unit=unit)
    assert edges_of(graph)[0][3] - EVENING == seconds and graph.warnings == ()
    assert edges_of(more(graph, text)) == edges_of(graph)
    assert edges_of(more(graph, text.replace("duration", "duration_min")))[0][3] == EVENING + 90


@pytest.mark.parametrize("cell", ["1200", "1.2e3", "1.200,0", "1 200"])
def test_a_count_of_a_unit_is_spelled_like_any_number(cell):
    assert edges(f"from;to;time;duration\na;b;0;{cell}", time_unit="s", transition_unit="m")[0][3] == 72_000


def test_transition_unit_needs_a_column_and_times_with_a_unit():
    assert refusal("a b 1 2", transition_unit="m").extra["parameter"] == "time_unit"
    assert codes(read("a b 1", transition_unit="m", every=5)) == ["unused_parameter"] * 2


@pytest.mark.parametrize(
    ("words", "seconds"),
    [
        ("2 hours", 7200),
        ("1 day", 86_400),
        ("1 Week", 604_800),
        ("1 hour and 30 minutes", 5400),
        ("PT1M", 60),
        ("1h30m", 5400),
    ],
)
def test_a_duration_may_be_words_in_a_question_a_parameter_and_a_cell(words, seconds):
    assert Clock(unit="ms").length(words, "max_wait") == 1000 * seconds
    assert edges("a,b,0", time_unit="s", transition=words) == [("a", "b", 0, seconds)]
    assert edges(f"a,b,0,{words}", time_unit="s") == [("a", "b", 0, seconds)]


@pytest.mark.parametrize("words", ["1 month", "1M", "1,500s", "hours", "-2 hours"])
def test_a_duration_of_uncertain_length_is_refused(words):
    with pytest.raises(SubstreamError, match="max_wait"):
        Clock(unit="s").length(words, "max_wait")

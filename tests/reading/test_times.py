from datetime import UTC, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from substream.model.clock import Clock
from tests.reading.reads import edges, epoch, read, refusal, warned, workbook

MORNING = epoch("2024-03-14T08:05:00Z")


def times(*cells, **options):
    text = "source;target;time\n" + "".join(f"a;b;{cell}\n" for cell in cells)
    return [edge[2] for edge in edges(text, **options)]


@pytest.mark.parametrize(
    ("cell", "time", "decimals"),
    [
        ("0", "0", 0),
        ("-5", "-5", 0),
        ("1700000000123456789", "1700000000123456789", 0),
        ("1700000000.123456789", "1700000000.123456789", 9),
        ("1082008561.0", "1082008561", 0),
        ("1.08e9", "1080000000", 0),
        ("25E-4", "0.0025", 4),
        ("0.10", "0.1", 1),
        ("1,5", "1.5", 1),
        ("1.234,5", "1234.5", 1),
        ("1 234 567", "1234567", 0),
    ],
)
def test_a_number_is_exact_with_the_fewest_decimals(cell, time, decimals):
    graph = read(f"source;target;time\na;b;{cell}")
    assert graph.clock == Clock(decimals)
    assert graph.edges.departure.tolist() == [Decimal(time).scaleb(decimals)]


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.lists(st.decimals(-(10**9), 10**9, places=8), min_size=1, max_size=5), st.sampled_from("feE"))
def test_any_decimal_reads_as_itself(numbers, style):
    text = "source,target,time\n" + "".join(f"a,b,{number:{style}}\n" for number in numbers)
    assert [edge[2] for edge in edges(text)] == numbers


def test_a_late_row_with_decimals_refines_the_earlier_ones():
    found = edges("a b 7\n" * 100_000 + "a b 0.25")
    assert (found[0][2:], found[-1][2:]) == ((7, 8), (Decimal("0.25"), Decimal("1.25")))


@pytest.mark.parametrize(
    "rows", ["a b 1e30", "a b 9223372036854775807", "a b 1700000000123456789\na b 0.5", "a b -9e18\na b 9e18"]
)
def test_times_beyond_64_bits_are_refused_and_never_rounded(rows):
    assert refusal(rows).code == "time_out_of_range"


@pytest.mark.parametrize("text", ['a,b,"1,234"', "a;b;1.234"])
def test_a_mark_that_may_group_thousands_needs_decimal(text):
    assert refusal(text).extra["parameter"] == "decimal"
    assert {edges(text, decimal=mark)[0][2] for mark in ".,"} == {1234, Decimal("1.234")}


def test_points_that_may_group_thousands_in_a_sheet_are_pointed_out():
    for content in ("a\tb\t1.234", workbook({"Sheet": [("a", "b", "1.234")]})):
        assert warned(read(content), "decimal=,")


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-14T08:05:00Z",
        "2024-03-14 08:05",
        "2024-03-14T10:05:00+02:00",
        "2024-03-14 03:05:00 -0500",
        "2024/3/14 8:05:00 UTC",
        "20240314T080500Z",
        "14.03.2024 08:05",
        "3/14/2024 8:05 AM",
        "14-Mar-24 08:05",
        "March 14, 2024 8:05 am",
        "Thu, 14 Mar 2024 08:05:00 GMT",
        "Thu Mar 14 08:05:00 +0000 2024",
    ],
)
def test_a_date_becomes_seconds_since_the_epoch(cell):
    assert times(cell) == [MORNING]
    assert read(f"a;b;{cell}").clock == Clock(0, "s")


def test_a_date_keeps_its_nanoseconds():
    assert times("2024-03-14T08:05:00.123456789Z") == [MORNING + Decimal("0.123456789")]


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    st.datetimes(datetime(1950, 1, 1), datetime(2090, 1, 1), timezones=st.just(UTC)),
    st.sampled_from(["Europe/Helsinki", "America/Sao_Paulo", "Australia/Lord_Howe"]),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S", "%d %b %Y %I:%M:%S %p"]),
)
def test_a_local_time_is_read_in_the_given_zone(moment, zone, spelling):
    local = moment.astimezone(ZoneInfo(zone)).replace(microsecond=0, fold=0)
    assert times(local.strftime(spelling), timezone=zone) == [local.timestamp()]


def test_the_hours_around_a_clock_change_are_not_passed_over_in_silence():
    assert "clocks go forward" in refusal("a,b,2024-03-31 03:30", timezone="Europe/Helsinki").detail
    assert warned(read("a,b,2024-10-27 03:30", timezone="Europe/Helsinki"), "occur twice")


def test_the_order_of_day_and_month_is_never_guessed():
    assert refusal("a,b,01/02/2024\nb,c,03/04/2024").code == "ambiguous_dates"
    assert times("01/02/2024", date_format="dmy") == [epoch("2024-02-01T00:00Z")]
    assert times("01/02/2024", date_format="mdy") == [epoch("2024-01-02T00:00Z")]
    assert times("2024 61 02/01", date_format="%Y 61 %d/%m") == [epoch("2024-01-02T00:00Z")]


@pytest.mark.parametrize(("last", "first"), [("13/02/2024", "2024-02-01"), ("02/13/2024", "2024-01-02")])
def test_the_last_row_of_a_long_file_can_settle_the_order(last, first):
    assert times(*["01/02/2024"] * 30_000, last)[0] == epoch(f"{first}T00:00Z")


def test_dates_without_marks_are_dates_when_the_header_or_the_user_says_so():
    day = epoch("2024-01-31T00:00Z")
    assert edges("from,to,date\na,b,20240131")[0][2] == day
    assert times("20240131000000", date_format="ymd") == [day]
    assert warned(read("a,b,20240131"), "date_format=ymd")


def test_day_numbers_of_a_spreadsheet_are_pointed_out():
    assert warned(read("from,to,date\na,b,45355.5"), "day numbers")


@pytest.mark.parametrize("cell", ["2024-02-30", "2024-03-14 25:00", "2024-03-14 08:05 EST"])
def test_a_date_that_is_none_is_a_bad_row(cell):
    error = refusal(f"a,b,{cell}")
    assert (error.code, error.extra["value"]) == ("bad_row", cell)


@pytest.mark.parametrize(
    "cell", ["5400", "01:30:00", "90m", "1h 30min", "1.5 hours", "PT1H30M", "0 days 01:30:00"]
)
def test_a_duration_may_be_spelled_out(cell):
    assert edges(f"from,to,time,duration\na,b,2024-03-14 08:05,{cell}") == [
        ("a", "b", MORNING, MORNING + 5400)
    ]


def test_a_unit_in_the_header_applies_to_durations():
    assert edges("from,to,time,duration_min\na,b,100,2", time_unit="s") == [("a", "b", 100, 220)]


def test_time_unit_is_the_unit_of_numbers_dates_and_durations_alike():
    assert read("a b 5", time_unit="ms", timezone="Asia/Tokyo").clock == Clock(0, "ms", "Asia/Tokyo")
    assert edges("a b 5", time_unit="ms", transition="2s") == [("a", "b", 5, 2005)]
    assert times("2024-03-14T08:05:00Z", time_unit="ms") == [1000 * MORNING]


def test_a_duration_beside_plain_numbers_needs_time_unit():
    assert refusal("from,to,time,duration\na,b,100,90m").extra["parameter"] == "time_unit"

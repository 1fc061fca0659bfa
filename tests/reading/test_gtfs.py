import pytest

from substream.model.clock import Clock
from substream.reading.options import ReadLimits
from tests.reading.feeds import FILES, feed, plain_edges
from tests.reading.reads import edges, read, refusal, warned, zipped
from tests.shared_data import data_file

DAY_TRIP = ["central mill 08:00 08:10", "mill park 08:12 08:20"]
NIGHT_TRIP = ["park mill 23:50 00:05", "mill central 00:05 00:20"]
FERRY = ["quay park 01:00 01:10", "park mill 01:10 01:20", "mill central 01:20 01:30"]


def timetable(content, **options):
    """The edges in order of departure, with local times."""
    graph = read(content, **options)
    ids, iso = graph.ids.to_pylist(), graph.clock.iso
    rows = sorted(zip(*(column.tolist() for column in graph.edges), strict=True), key=lambda edge: edge[2])
    return [
        f"{ids[tail]} {ids[head]} {iso(start)[11:16]} {iso(end)[11:16]}" for tail, head, start, end in rows
    ]


@pytest.mark.parametrize("folder", ["", "lakeside/gtfs/"])
def test_a_day_has_its_own_trips_to_their_end(folder):
    assert timetable(feed(folder), date="2024-03-04") == DAY_TRIP + NIGHT_TRIP


def test_a_day_begins_with_what_is_left_of_the_night_before():
    assert timetable(feed(), date="2024-03-05") == NIGHT_TRIP[1:] + DAY_TRIP + NIGHT_TRIP


def test_a_trip_of_several_days_runs_on_into_each():
    long_night = (
        "24:05:00,24:05:00,mill,2\nnight,24:20:00,24:20:00",
        "48:05:00,48:05:00,mill,2\nnight,48:20:00,48:20:00",
    )
    assert timetable(feed(stop_times=long_night), date="2024-03-10") == NIGHT_TRIP[1:] + FERRY


def test_calendar_dates_swap_the_services_of_a_holiday():
    assert timetable(feed(), date="2024-03-29") == NIGHT_TRIP[1:] + FERRY


def test_a_feed_may_have_calendar_dates_alone():
    assert timetable(feed(calendar=None), date="2024-03-29") == FERRY


def test_blank_times_are_spread_evenly_or_by_distance():
    assert timetable(feed(), date="2024-03-03") == FERRY
    calls = (
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled\n"
        "ferry,01:00:00,01:00:00,quay,1,0\nferry,,,park,2,0.5\nferry,01:30:00,01:30:00,mill,3,3\n"
    )
    assert timetable(feed(stop_times=calls), date="2024-03-03") == [
        "quay park 01:00 01:05",
        "park mill 01:05 01:30",
    ]


def test_times_count_from_twelve_hours_before_noon_when_the_clocks_change():
    assert timetable(feed(), date="2024-03-31")[0] == "quay park 00:00 00:10"


def test_a_frequency_repeats_its_trip_up_to_but_not_at_the_end_time():
    shuttles = [edge for edge in timetable(feed(), date="2024-03-13") if "quay" in edge]
    assert shuttles == [f"central quay 10:{minute}0 10:{minute}5" for minute in "024"]


def test_a_frequency_past_midnight_runs_on_into_the_next_day():
    late = feed(frequencies=("10:00:00,11:00:00", "23:40:00,24:21:00"))
    shuttles = [edge for edge in timetable(late, date="2024-03-14") if "quay" in edge]
    assert shuttles == ["central quay 00:00 00:05", "central quay 00:20 00:25"]


def test_the_busiest_day_is_the_default_and_is_reported():
    graph = read(feed())
    assert (graph.read_as["format"], graph.read_as["date"]) == ("gtfs", "2024-03-13")
    assert warned(graph, "busiest day, 2024-03-13")
    assert graph.clock == Clock(0, "s", "Europe/Helsinki")


def test_platforms_are_one_vertex_with_the_name_of_their_station():
    graph = read(feed())
    names = dict(zip(graph.ids.to_pylist(), graph.names.to_pylist(), strict=True))
    assert names == {"central": "Central, main hall", "mill": "Mylly", "park": "Töölö park", "quay": "Quay"}


def test_timezone_changes_how_times_are_shown_and_stands_in_for_a_missing_one():
    assert (
        edges(feed(), timezone="Asia/Tokyo")
        == edges(feed())
        == edges(feed(agency=None), timezone="Europe/Helsinki")
    )


def test_a_feed_is_read_as_windows_saves_it():
    saved = {
        name: "\ufeff" + text.replace("\n", "\r\n").replace(",stop_id", ", stop_id")
        for name, text in FILES.items()
    }
    assert edges(zipped(saved)) == edges(feed())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stop_times": ("stop_sequence", "order")}, "stop_times.txt: The header lacks stop_sequence"),
        ({"stop_times": None}, "Add stop_times.txt"),
        ({"trips": None}, "Add trips.txt"),
        ({"calendar": ("20240430", "20240431")}, "calendar.txt, line 2: end_date '20240431'"),
        (
            {"calendar_dates": ("weekend,20240329", "weekday,20240329")},
            "line 3: service_id 'weekday' contradicts",
        ),
        ({"calendar": None, "calendar_dates": None}, "neither calendar.txt nor"),
        ({"stop_times": (":00,", "h,")}, "stop_times.txt, line 2: arrival_time '8:20h'"),
        ({"agency": ("Europe/Helsinki", "Lakeside")}, "Give `timezone`"),
    ],
)
def test_a_broken_feed_is_refused_with_the_file_and_the_cause(changes, words):
    error = refusal(feed(**changes))
    assert error.code == "bad_gtfs"
    assert words in error.detail


def test_skipping_leaves_out_a_whole_trip_that_runs_backwards():
    broken = feed(stop_times=("24:05:00", "23:05:00"))
    assert timetable(broken, date="2024-03-04", on_error="skip") == DAY_TRIP
    assert read(broken, on_error="skip").read_as["skipped"] == 1


def test_a_day_without_service_is_refused_with_the_days_that_have_some():
    assert "2024-03-01 to 2024-04-30" in refusal(feed(), date="2025-01-01").detail


def test_frequencies_cannot_grow_past_the_limit_on_edges():
    endless = feed(frequencies=("11:00:00,1200", "700:00:00,1"))
    assert refusal(endless, ReadLimits(edges=10**6)).code == "too_many_edges"


@pytest.mark.parametrize(
    ("file", "day"),
    [
        ("cairns_gtfs.zip", "2014-05-30"),
        ("cairns_gtfs.zip", "2014-05-31"),
        ("cairns_gtfs.zip", "2014-06-09"),
        ("caltrain-2017-07-24.zip", "2017-07-25"),
        ("caltrain-2017-07-24.zip", "2017-09-04"),
        ("caltrain-2017-07-24.zip", "2017-11-05"),
    ],
)
def test_a_public_feed_gives_the_edges_of_a_plain_reader(file, day):
    assert sorted(edges(data_file(file), date=day)) == sorted(plain_edges(data_file(file), day))

"""Feeds with the faults that agencies' have, in the packings that they come in."""

import io
import json
import tarfile
from pathlib import Path

import pytest

import substream
from substream.reading.options import ReadLimits
from tests.reading.feeds import FILES, feed
from tests.reading.reads import edges, read, refusal, warned, zipped

pytestmark = pytest.mark.filterwarnings("ignore::substream.ReadWarning")
CASES = Path(__file__).parent / "cases"
MONDAY = {"date": "2024-03-04"}


@pytest.mark.parametrize("case", json.loads((CASES / "cases.json").read_text()), ids=lambda it: it["kind"])
def test_a_small_feed(case):
    source = folder = CASES / case["folder"]
    if case["kind"] == "two-feeds":
        inner = {it.name: {file.name: file.read_text() for file in it.iterdir()} for it in folder.iterdir()}
        source = zipped({f"{name}.zip": zipped(files) for name, files in inner.items()})
    graph = substream.read(source, **case["upload"])
    for query in case["queries"]:
        assert {it["vertex"]: it["distance"] for it in graph.distances(**query["params"])} == query[
            "distances"
        ]
    assert not case["warns"] or case["warns"] in " ".join(graph.describe()["warnings"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("08:10:00", "8h10"), "stop_times.txt, line 4: arrival_time '8h10'"),
        (("central-1", "nowhere"), "line 3: stop_id 'nowhere' is not in stops.txt"),
        (("08:12:00", "08:30:00"), "line 2: trip_id 'day' arrives here before"),
        (("8:20:00,8:20:00", ","), "line 2: trip_id 'day' has no time at its first or last"),
        (("park,10", "park,2"), "stop_sequence twice"),
        (("day,", "dya,"), "trip_id 'dya' is not in trips.txt"),
    ],
)
def test_a_bad_trip_is_left_out_and_named(change, words):
    graph = read(feed(stop_times=change), **MONDAY)
    assert len(graph.edges.tail) == 2 and warned(graph, words) and warned(graph, "were left out: 1 ('day')")


def test_a_trip_with_a_bad_frequency_does_not_run_at_its_listed_times():
    graph = read(feed(frequencies=("1200", "0")), date="2024-03-13")
    assert "quay" not in graph.ids.to_pylist() and warned(graph, "headway_secs '0'")


def test_a_trip_that_wraps_at_midnight_runs_on_into_the_next_day():
    assert edges(feed(stop_times=(",24:", ",00:")), date="2024-03-05") == edges(feed(), date="2024-03-05")


def test_a_comment_is_still_one():
    assert edges(feed(stops="# Made by a program, today\n" + FILES["stops.txt"] + "# end\n")) == edges(feed())


def test_excels_line_about_the_delimiter_is_no_header():
    assert edges(feed(stops="sep=,\n" + FILES["stops.txt"])) == edges(feed())


def test_walking_says_which_stops_have_no_position():
    assert warned(read(feed(), **MONDAY, walk=400), "no footpath from `walk`: 3, such as 'central'")


def test_rules_under_a_broken_header_are_not_passed_over():
    broken = feed(transfers="from_stop_id;to_stop_id;transfer_type\nmill;park;3\n")
    assert "transfers.txt: The header lacks transfer_type" in refusal(broken, walk=0).detail
    assert edges(broken) == edges(feed())


def test_a_parent_without_a_row_is_a_station_unless_its_stops_lie_far_apart():
    stops = "stop_id,parent_station,stop_lat,stop_lon\ncentral-1,c,60,25\ncentral-2a,c,60.001,25\n"
    stops += "mill,x,60,25\npark,x,61,25\n"
    graph = read(feed(stops=stops), **MONDAY)
    assert graph.ids.to_pylist() == ["c", "mill", "park"] and warned(graph, "1 ('x')")


def test_days_follow_one_another_without_a_night_trip_twice():
    days = [set(edges(feed(), date=f"2024-03-0{it}")) for it in (4, 5, 6)]
    assert sorted(edges(feed(), **MONDAY, days=3)) == sorted(set().union(*days))


@pytest.mark.parametrize("mode", ["w", "w:gz"])
def test_a_feed_may_be_a_tar(mode):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode=mode) as archive:
        for name, text in {"README": "Lakeside", **FILES}.items():
            (entry := tarfile.TarInfo(f"./gtfs/{name}")).size = len(text.encode())
            archive.addfile(entry, io.BytesIO(text.encode()))
    assert edges(packed.getvalue()) == edges(feed())


def test_member_picks_some_of_several_feeds():
    content = zipped(
        {f"{mode}/{name}": text for mode in ("bus", "rail") for name, text in FILES.items()}
        | {"tram.zip": feed()}
    )
    for member, feeds in {None: ["bus", "rail", "tram"], "bus,tram": ["bus", "tram"], "r*": ["rail"]}.items():
        graph = read(content, **MONDAY, member=member)
        assert graph.ids.to_pylist() == [
            f"{it}:{stop}" for it in feeds for stop in ("central", "mill", "park")
        ]
    assert edges(content, member="rail") == edges(content, member="tram.zip") == edges(feed())
    assert "'boat'" in refusal(content, member="bus,boat").detail


def test_without_walk_a_warning_counts_what_is_left_out():
    (doubt,) = read(packed("walk-only"), date="2024-03-05").doubts
    assert (doubt.code, doubt.remedies) == ("no_walking", [{"walk": 400}]) and "400 m (2)" in doubt.message
    assert warned(read(packed("no-pickup"), date="2024-03-05"), "changing (1)")
    assert not read(feed(), **MONDAY).doubts


def packed(kind):
    return zipped({it.name: it.read_text() for it in (CASES / kind).iterdir()})


def test_a_walk_that_would_pass_the_limit_on_edges_is_refused():
    edge_count = len(read(packed("walk-only"), walk=0).edges.tail)
    assert read(packed("walk-only"), ReadLimits(edges=2 * edge_count), walk=0).timetable
    error = refusal(packed("walk-only"), ReadLimits(edges=2 * edge_count), walk=50_000)
    assert (error.code, error.extra["parameter"]) == ("too_many_edges", "walk")


@pytest.mark.parametrize(
    "options",
    [
        {"walk": -1},
        {"walk": float("nan")},
        {"days": 0},
        {"days": 1.5},
        {"walk_speed": 1},
        {"change_time": "2d"},
        {"directed": False, "walk": 0},
    ],
    ids=str,
)
def test_a_value_without_a_meaning_is_refused(options):
    assert refusal(feed(), **options).extra["parameter"] == next(iter(options))

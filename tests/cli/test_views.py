from decimal import Decimal

import pytest

import substream
from substream.model.clock import Clock
from substream_app.cli.listings import write_graphs, write_jobs
from substream_app.cli.result_views import result_lines
from substream_app.cli.spelling import dates, duration, scores


@pytest.mark.parametrize(
    ("length", "unit", "words"),
    [
        (0, "s", "0s"),
        (90_061, "s", "1d 1h 1m 1s"),
        (7_200_000, "ms", "2h"),
        (2**62 + 1, "ns", "53375d 23h 53m 38.427387905s"),
        (Decimal("600.50"), "s", "10m 0.5s"),
        (Decimal("1E-7"), None, "0.0000001"),
    ],
)
def test_a_duration_is_exact_and_can_be_typed_back(length, unit, words):
    assert duration(length, unit) == words
    assert Clock(unit=unit).length(words, "max_wait") == length


def test_dates_keep_whatever_tells_them_apart():
    assert dates(["2024-03-01T08:00:00Z", "2024-03-01T09:30:00Z"]) == ["2024-03-01 08:00", "2024-03-01 09:30"]
    assert dates(["2024-03-01T08:00:00.25-05:00"]) == ["2024-03-01 08:00:00.25"]
    twice = ["2024-10-27T03:30:00+03:00", "2024-10-27T03:30:00+02:00"]
    assert dates(twice) == ["2024-10-27 03:30+03:00", "2024-10-27 03:30+02:00"]


def test_scores_line_up():
    assert scores([1234.56789, 0.5]) == ["1,234.57", "0.50"]
    assert scores([0.0]) == ["0.00000"] and scores([1200, 3]) == ["1,200", "3"]


def test_names_several_sources_and_empty_answers_are_shown():
    columns = {"source": ["1", "2"], "target": ["2", "3"], "time": [1, 5]}
    graph = substream.read(columns | {"source_name": ["One", "Two"], "target_name": ["Two", "Three"]})

    def lines(result):
        return result_lines(result, graph.describe())

    assert lines(graph.distances(["1", "2"], metric="earliest_arrival"))[:2] == [
        "vertex  name   earliest arrival  source  name",
        "3       Three                 6  1       One",
    ]
    assert lines(graph.path(1, 3, metric="shortest"))[-1].endswith(
        "5 from departure to arrival, 2 of it on edges."
    )
    assert lines(graph.path(1, 3))[2] == "2       Two          2     3          5"
    assert lines(graph.path(3, 1)) == ["No path from 3 to 1."]
    assert lines(graph.distances(target=1)) == ["1 is reached from 0 vertices."]


def test_listings_tell_of_damage_progress_and_emptiness(capfd):
    write_graphs([{"name": "old", "error": {"code": "graph_corrupt", "detail": "It is damaged."}}], "table")
    job = {"id": "1", "kind": "ranking", "graph": "g", "status": "running", "phase": "bounding"}
    write_jobs(
        [job | {"created_at": "2024-03-01T08:00:00Z", "progress": 0.25, "remaining_seconds": 75.2}], "table"
    )
    write_jobs([], "table")
    _, damaged, _, running, empty = capfd.readouterr().out.splitlines()
    assert (damaged, empty) == ("old: It is damaged.", "No jobs.")
    assert running.endswith("bounding 25%, 1m 15s left")

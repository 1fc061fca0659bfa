"""The public graphs through the running service."""

import gzip
import random

import pyarrow as pa
import pytest

from tests.shared_data import GRAPHS, data_file, expected


def upload(service, name, graph):
    return service.upload(name, data_file(expected(graph)["file"]), **expected(graph)["upload"])


def assert_right_answers(service, name, graph):
    right, described = expected(graph), service.ask(name)
    assert (described["vertices"], described["edges"]) == (right["vertices"], right["edges"])
    for case in right["distances"]:
        found = service.ask(name, "distances", **case["query"])
        assert found["reached"] == len(found["results"]) == case["reached"], case
        assert sum(row["distance"] for row in found["results"]) == case["sum"], case

    top = service.ask(name, "ranking", limit=10, wait=200)["results"]
    whole = service.ask(name, "ranking", limit=10, summary=True, wait=200)
    assert whole["summary"]["sum"] == pytest.approx(right["closeness_sum"], rel=1e-9)
    assert whole["results"] == top
    for rank, (row, theirs) in enumerate(zip(top, right["ranking"], strict=True), 1):
        closeness = pytest.approx(theirs["closeness"], rel=1e-9)
        assert row == {"rank": rank, "vertex": theirs["vertex"], "closeness": closeness}
    alone = service.ask(name, "closeness", vertex=[row["vertex"] for row in top])["results"]
    assert [row["closeness"] for row in alone] == [row["closeness"] for row in top]


@pytest.mark.parametrize("graph", GRAPHS)
def test_counts_distances_and_rankings_are_right(service, name, graph):
    upload(service, name, graph)
    assert_right_answers(service, name, graph)


@pytest.mark.parametrize(
    ("graph", "mean", "most"), [("infectious", 1100.1, 9339), ("askubuntu", 3050.8, 117930)]
)
def test_reachable_edges_are_those_of_the_papers_table_1(service, name, graph, mean, most):
    upload(service, name, graph)
    summary = service.ask(name, "ranking", measure="reachable_edges", summary=True, wait=200)["summary"]
    assert (round(summary["mean"], 1), summary["max"]) == (mean, most)


@pytest.mark.parametrize("shuffled", [False, True])
def test_collegemsg_in_a_hundred_pieces_is_collegemsg(service, name, shuffled):

    rows = gzip.decompress(data_file("CollegeMsg.txt.gz").read_bytes()).splitlines(keepends=True)
    pieces = [b"".join(rows[len(rows) * it // 100 : len(rows) * (it + 1) // 100]) for it in range(100)]
    if shuffled:
        random.Random(0).shuffle(pieces)
    service.upload(name, pieces[0])
    for version, piece in enumerate(pieces[1:], 2):
        response = service.http.post(f"/v1/graphs/{name}/edges?wait=200", content=piece)
        assert response.json()["version"] == version, response.text
    assert_right_answers(service, name, "collegemsg")


@pytest.mark.parametrize("format", ["csv", "parquet", "arrow"])
def test_an_exported_timetable_uploads_as_the_same_graph(service, name, format):
    service.upload(name, data_file("caltrain-2017-07-24.zip"))
    service.upload(f"{name}-copy", service.get(name, "edges", format=format).content)
    stop = service.ask(name, "vertices", search="palo alto")["results"][0]
    assert "Palo Alto" in stop["name"]
    question = {"source": stop["vertex"], "metric": "earliest_arrival", "format": "arrow"}
    ours, copy = (
        pa.ipc.open_stream(service.get(it, "distances", **question).content).read_all()
        for it in (name, f"{name}-copy")
    )
    assert ours == copy and ours.num_rows and ours.column_names == ["vertex", "name", "distance", "time"]

"""What the query routes add to the library: parameters, formats, exact numbers and errors."""

import csv
import io
import json
from decimal import Decimal
from unittest.mock import ANY

import pyarrow as pa
import pytest

from tests.processes import code_of
from tests.random_graphs import EXAMPLE

PAIR = {"source": "Alder Quay", "target": "Tern Rock"}
LISTS = {
    "distances": {"source": "Alder Quay", "metric": "earliest_arrival"},
    "path": PAIR,
    "profile": PAIR | {"max_wait": "2h"},
    "closeness": {"vertex": ["Alder Quay", "Tern Rock"], "normalize": True},
    "ranking": {"measure": "reach", "direction": "in"},
    "timeline": {"vertex": "Alder Quay", "window": "4h", "step": "90m"},
    "spread": {"source": "Alder Quay", "bins": 5},
    "activity": {"bins": 5},
    "vertices": {"search": "R"},
    "index": {},
}


def exact(response):
    return json.loads(response.content, parse_float=Decimal)


def test_the_papers_example(service, name):
    service.upload(name, "".join(f"{a} {b} {time}\n" for a, b, time, _ in EXAMPLE))
    assert service.ask(name, "distances", source="a") == {
        "graph": name,
        "version": 1,
        "metric": "fastest",
        "source": "a",
        "reached": 4,
        "substream": {"id": ANY, "edges": 5},
        "results": [{"vertex": it, "distance": far} for it, far in zip("bcde", (1, 1, 2, 7), strict=True)],
    }
    page = service.ask(name, "distances", source="a", max_distance=2, limit=1, offset=1)
    assert (page["reached"], page["results"]) == (3, [{"vertex": "c", "distance": 1}])
    none = service.ask(name, "path", source="a", target="f")
    assert (none["distance"], none["edges"]) == (None, [])
    table = service.http.post(f"/v1/graphs/{name}/table", json={"sources": ["a", "d"], "targets": ["e", "a"]})
    assert table.json()["distances"] == [[7, 0], [9, None]]
    several = service.ask(name, "distances", source=["d", "a"])
    assert (several["sources"], several["substream"]) == (["d", "a"], None)
    assert {"vertex": "f", "distance": 1, "source": "d"} in several["results"]


@pytest.mark.parametrize("route", LISTS)
def test_json_csv_and_arrow_have_the_same_rows(service, route):
    answer = service.ask("ferries", route, **LISTS[route])
    rows = answer.pop("edges" if route == "path" else "results")
    assert len(rows) > 1
    table = pa.ipc.open_stream(
        service.get("ferries", route, format="arrow", **LISTS[route]).content
    ).read_all()
    assert table.to_pylist() == rows
    assert json.loads(table.schema.metadata[b"substream.about"]) == answer
    accept = {"accept": "application/json;q=0.5, text/csv"}
    text = service.http.get(f"/v1/graphs/ferries/{route}", params=LISTS[route], headers=accept)
    assert (text.headers["substream-graph"], text.headers["substream-version"]) == ("ferries", "1")
    for line, row in zip(csv.DictReader(io.StringIO(text.text)), rows, strict=True):
        assert {key: type(row[key])(cell) for key, cell in line.items()} == row


@pytest.mark.parametrize("route", [*LISTS, "edges"])
def test_an_etag_holds_until_the_graph_changes(service, name, route):
    service.upload(name, service.get("ferries", "edges").content)
    url, question = f"/v1/graphs/{name}/{route}", LISTS.get(route, {})
    known = {"if-none-match": service.http.get(url, params=question).headers["etag"]}
    assert service.http.get(url, params=question, headers=known).status_code == 304
    assert service.http.get(url, params=question | {"format": "arrow"}, headers=known).status_code == 200
    service.http.post(f"/v1/graphs/{name}/edges?wait=200", content="Alder Quay,Tern Rock,1748860000,60\n")
    changed = service.http.get(url, params=question, headers=known)
    assert (changed.status_code, changed.headers["substream-version"]) == (200, "2")


def test_the_fast_lane_answers_as_the_route_does(service):
    for query in ("source=Alder+Quay", "target=Tern%20Rock&metric=latest_departure&limit=3&numbers=string"):
        # An empty pair at the end is harmless, but not plain enough for the fast lane.
        route, lane = (service.http.get(f"/v1/graphs/ferries/distances?{query}{end}") for end in ("&", ""))
        assert (lane.status_code, lane.content) == (200, route.content)
        assert lane.headers["etag"] == route.headers["etag"]


def test_decimal_and_nanosecond_times_stay_exact(service, name):
    service.upload(
        name, "a b 0.1 0.2\nb c 0.3 1234567890123.00001\n", columns="source,target,time,transition"
    )
    found = exact(service.get(name, "distances", source="a", start="0.1"))["results"]
    assert [row["distance"] for row in found] == [Decimal("0.2"), Decimal("1234567890123.20001")]
    assert service.ask(name, "distances", source="a", start="0.100000001")["reached"] == 0
    body = '{"sources": ["a"], "targets": ["c"], "end": 1234567890123.30001}'
    assert exact(service.http.post(f"/v1/graphs/{name}/table", content=body))["distances"] == [
        [found[1]["distance"]]
    ]

    service.upload(name, "a b 1700000000000000001\nb c 1700000099000000003\n", time_unit="ns", replace=True)
    found = service.ask(name, "distances", source="a", metric="earliest_arrival", numbers="string")["results"]
    assert found[1] == {
        "vertex": "c",
        "distance": "1700000099000000004",
        "time": "2023-11-14T22:14:59.000000004Z",
    }
    assert service.ask(name, "distances", source="a", end="2023-11-14T22:14:59.000000003Z")["reached"] == 1
    assert service.ask(name, numbers="string")["start"] == "1700000000000000001"
    assert service.ask("ferries", numbers="string")["read_as"]["positions"]["arrival"] == 3


def test_ids_stay_exactly_as_written_and_do_not_run_in_a_spreadsheet(service, name):
    ids = ["007", "7", "=1+1", 'a"b,c', "<img onerror=x>", "東京", "\\"]
    service.upload(name, json.dumps({"edges": [{"source": "s", "target": it, "time": 1} for it in ids]}))
    assert [row["vertex"] for row in service.ask(name, "distances", source="s")["results"]] == sorted(ids)
    cells = [
        row["vertex"]
        for row in csv.DictReader(io.StringIO(service.get(name, "distances", source="s", format="csv").text))
    ]
    assert cells == ["'=1+1" if it == "=1+1" else it for it in sorted(ids)]


@pytest.mark.parametrize(
    ("route", "query", "parameter", "words"),
    [
        ("distances", "source=Alder+Quay&metrik=hops", "metrik", "Did you mean `metric`?"),
        ("distances", "source=Alder+Quay&limit=1&limit=2", "limit", "once"),
        ("distances", "source=Alder+Quay&target=Tern+Rock", "source", "either"),
        ("distances", "", "source", "either"),
        ("distances", "source=Alder+Quay&metric=latest_departure&max_distance=1", "max_distance", "start"),
        ("distances", "source=Alder+Quay&start=soon", "start", "ISO 8601"),
        ("distances", "source=Alder+Quay&start=5&end=4", "end", "before"),
        ("distances", "source=Alder+Quay&max_wait=-1", "max_wait", "negative"),
        ("path", "source=Alder+Quay", "target", "missing"),
        ("ranking", "end=never", "end", "never"),
        ("timeline", "vertex=Alder+Quay&window=1&step=1", "step", "10,000"),
        ("timeline", "vertex=Alder+Quay&window=0.5", "window", "multiple"),
        ("", "verbose=1", "verbose", "unknown"),
    ],
)
def test_a_wrong_parameter_is_named_with_its_remedy(service, route, query, parameter, words):
    response = service.http.get(f"/v1/graphs/ferries/{route}".rstrip("/") + f"?{query}")
    assert code_of(response, 422) == "invalid_parameter"
    assert response.json()["parameter"] == parameter and words in response.json()["detail"]


@pytest.mark.parametrize("typed", ["alder quay", "Alder Key", " Alder Quay"])
def test_an_unknown_vertex_suggests_near_ones(service, typed):
    response = service.get("ferries", "distances", source=typed)
    assert code_of(response, 404) == "vertex_not_found"
    assert response.json()["suggestions"][0] == "Alder Quay"


def test_unknown_routes_methods_jobs_and_bodies_are_problems_too(service):
    assert code_of(service.http.get("/v2"), 404) == "not_found"
    assert code_of(service.http.patch("/v1/graphs/ferries"), 405) == "method_not_allowed"
    assert code_of(service.http.get("/v1/jobs/abc"), 404) == "job_not_found"
    for body in ("{", "[" * 100_000):
        assert code_of(service.http.post("/v1/graphs/ferries/table", content=body), 400) == "bad_request"


def test_a_ranking_is_one_job_that_is_kept_per_version(service, name):
    service.upload(name, "a b 1\nb c 2\n")
    first = service.ask(name, "ranking", summary=True)
    assert first["summary"] == {"mean": 2.5 / 3, "max": 1.5, "sum": 2.5}
    assert service.ask(name, "ranking", offset=1, normalize=True)["results"] == [
        {"rank": 2, "vertex": "b", "closeness": 0.5},
        {"rank": 3, "vertex": "c", "closeness": 0},
    ]
    (job, _) = service.http.get("/v1/jobs", params={"graph": name}).json()["results"]
    service.http.post(f"/v1/graphs/{name}/edges?wait=200", content="c d 3\n")
    assert service.http.get(job["result_url"]).json() == first
    assert service.ask(name, "ranking")["version"] == 2
    assert code_of(service.get(name, "ranking", version=1, measure="reach"), 404) == "ranking_not_kept"

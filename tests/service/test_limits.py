"""Each limit refuses with its own code, in a service whose processes are capped in memory and CPU time."""

import gzip
import resource
from contextlib import ExitStack

import psutil
import pytest

from tests.processes import FERRIES, Server, code_of, until

LIMITS = {
    "max_upload_bytes": 2_000_000,
    "max_unpacked_bytes": 5_000_000,
    "max_line_bytes": 2000,
    "max_id_bytes": 50,
    "max_json_depth": 8,
    "max_edges": 1000,
    "max_table_cells": 6,
    "max_queued_jobs": 3,
    "max_queries": 2,
    "kept_jobs": 5,
    "kept_rankings": 2,
}
SPARE_BYTES, SPARE_SECONDS = 2**30, 30


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("limits"), **LIMITS) as server:
        server.upload("ferries", FERRIES)
        children = [psutil.Process(server.pid(child)) for child in ("api", "worker")]
        for child in children:
            child.rlimit(resource.RLIMIT_DATA, (child.memory_info().data + SPARE_BYTES,) * 2)
            child.rlimit(resource.RLIMIT_CPU, (int(sum(child.cpu_times()[:2])) + SPARE_SECONDS,) * 2)
        yield server
        assert not server.events("child_ended")


def test_a_large_upload_is_refused_before_its_body(small):
    with small.begin(
        "PUT /v1/graphs/large", f"Content-Length: {10**12}", "Expect: 100-continue"
    ) as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_a_large_chunked_upload_is_refused_and_leaves_nothing(small):
    assert code_of(small.put("large", (b"a b 1\n" * 10_000 for _ in range(50))), 413) == "upload_too_large"
    until(lambda: not any((small.data / "staging").iterdir()))


@pytest.mark.parametrize(
    ("code", "body"),
    [
        ("unpacked_too_large", lambda: gzip.compress(b"\n" * 2**24) * 100),  # 1.6 GB
        ("line_too_long", lambda: gzip.compress(b"a" * 2**22)),
        ("id_too_long", lambda: b"a" * 51 + b" b 1\n"),
        ("json_too_deep", lambda: b'{"edges": ' + b"[" * 500_000),
        ("too_many_edges", lambda: b"a b 1\n" * 1001),
    ],
)
def test_a_file_past_a_limit_is_refused(small, code, body):
    assert code_of(small.put("refused", body())) == code
    assert code_of(small.get("refused")) == "graph_not_found"


def test_appends_count_towards_the_edges(small):
    response = small.http.post(
        "/v1/graphs/ferries/edges?wait=200", content="a,b,2025-06-03,2025-06-04\n" * 900
    )
    assert code_of(response, 413) == "too_many_edges"


def test_a_table_with_too_many_cells_is_refused(small):
    for count, status in ((3, 200), (4, 422)):
        body = {"sources": ["Alder Quay"] * 2, "targets": ["Tern Rock"] * count}
        response = small.http.post("/v1/graphs/ferries/table", json=body)
        assert response.status_code == status
    assert code_of(response) == "table_too_large"


def test_queries_past_the_limit_get_a_429_and_quick_ones_still_pass(small):
    assert small.get("ferries", "distances", source="Alder Quay").is_success
    with ExitStack() as stalled:
        for _ in range(2):
            begun = small.begin("POST /v1/preview", "Content-Length: 10", "Expect: 100-continue")
            assert stalled.enter_context(begun).recv(100).startswith(b"HTTP/1.1 100")
        response = small.get("ferries", "activity")
        assert code_of(response) == "too_many_queries" and response.headers["retry-after"]
        assert small.get("ferries", "distances", source="Alder Quay").is_success
    until(lambda: small.get("ferries", "activity").is_success)


def test_jobs_past_the_limit_get_a_429_and_a_queued_one_can_be_cancelled(small):
    worker = psutil.Process(small.pid("worker"))
    worker.suspend()
    try:
        jobs = [small.put(f"queued{it}", "a b 1\n", wait=0).json() for it in range(3)]
        response = small.put("queued3", "a b 1\n", wait=0)
        assert code_of(response, 429) == "too_many_jobs" and response.headers["retry-after"]
        assert 'substream_open_jobs{status="queued"} 3.0' in small.http.get("/metrics").text
        small.http.post(f"/v1/jobs/{jobs[0]['id']}/cancel")
        assert small.http.delete("/v1/graphs/queued1").status_code == 204
    finally:
        worker.resume()
    assert [small.job(job)["status"] for job in jobs] == ["cancelled", "cancelled", "succeeded"]
    assert [small.get(f"queued{it}").status_code for it in range(3)] == [404, 404, 200]


def test_finished_jobs_and_kept_rankings_are_bounded(small):
    for hour in range(10, 18):
        small.ask("ferries", "ranking", end=f"2025-06-02T{hour}:00")
    assert len(list((small.data / "graphs" / "ferries" / "rankings").iterdir())) == 2
    until(lambda: len(small.http.get("/v1/jobs").json()["results"]) == 5)
    assert small.ask("ferries", "ranking", end="2025-06-02T10:00")["results"]

"""A query ends with its client, its graph, its deadline or its process. Each here would run for minutes."""

import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.parse import urlencode

import psutil
import pytest

from tests.processes import FERRIES, Server, code_of, until
from tests.service.loads import busy_graph

ROWS = (100_000, 1_000_000)
LONG = {"vertex": "v1", "window": 900_000, "step": 10, "limit": 10_000, "max_wait": 500_000}
SOON = 20
"""Seconds. `benchmarks.stopping` measures how soon."""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("stopping"), max_queries=8) as server:
        server.upload("ferries", FERRIES)
        server.upload("busy", busy_graph(*ROWS))
        yield server
    assert not server.events("request_failed")


def ask_for_long(server, pool, name):
    answer = pool.submit(server.get, name, "timeline", **LONG)
    until(lambda: server.running_queries() == 1)
    return answer


def test_clients_that_hang_up_leave_no_query_behind(server):
    with ExitStack() as connections:
        for _ in range(8):
            connections.enter_context(server.begin(f"GET /v1/graphs/busy/timeline?{urlencode(LONG)}"))
        until(lambda: server.running_queries() == 8)
        assert code_of(server.get("ferries", "activity")) == "too_many_queries"
    until(lambda: server.running_queries() == 0, SOON)
    until(lambda: psutil.Process(server.pid("api")).cpu_percent(0.3) < 30, SOON)
    assert server.get("ferries", "activity").is_success


def test_a_query_outlasts_an_append_but_not_its_graph(server, name):
    server.upload(name, busy_graph(*ROWS))
    with ThreadPoolExecutor(1) as pool:
        answer = ask_for_long(server, pool, name)
        server.append(name, "v1 v2 2000000\n")
        assert server.running_queries() == 1
        server.http.delete(f"/v1/graphs/{name}")
        assert code_of(answer.result(SOON), 404) == "graph_not_found"
    until(lambda: not any((server.data / "retired").iterdir()), SOON)


def test_an_erasure_takes_the_old_version_from_a_query(server, name):
    server.upload(name, busy_graph(*ROWS))
    with ThreadPoolExecutor(1) as pool:
        answer = ask_for_long(server, pool, name)
        assert server.http.delete(f"/v1/graphs/{name}/edges?vertex=v1&wait=100").status_code == 200
        assert not any((server.data / "retired").iterdir())
        assert code_of(answer.result(SOON), 404) == "vertex_not_found"


def test_copying_over_a_graph_in_use_ends_no_process(server):
    (path,) = (server.data / "graphs" / "busy").glob("*.arrays")
    content, before = path.read_bytes(), server.ask("busy", "distances", source="v1", limit=3)
    ranking = server.get("busy", "ranking", summary=True, max_wait=10**6, wait=0).json()
    until(lambda: any((server.data / "jobs" / "open" / ranking["id"]).glob("shard-*")))
    with ThreadPoolExecutor(1) as pool:
        answer = ask_for_long(server, pool, "busy")
        with path.open("wb") as file:  # as `cp` does it
            assert code_of(answer.result(SOON), 503) == "not_ready"
            file.write(content)
    assert server.ask("busy", "distances", source="v1", limit=3) == before
    assert server.http.post(f"/v1/jobs/{ranking['id']}/cancel").json()["status"] == "cancelled"
    assert not server.events("child_ended")


def test_sigterm_stops_a_query_and_lets_an_upload_finish_and_a_deadline_stops_a_query(server):
    with ThreadPoolExecutor(1) as pool, server.begin("PUT /v1/graphs/late", "Content-Length: 6") as upload:
        answer = ask_for_long(server, pool, "busy")
        upload.sendall(b"a b")
        until(lambda: any((server.data / "staging").iterdir()))
        address = upload.getpeername()
        server.process.send_signal(signal.SIGTERM)
        assert code_of(answer.result(SOON), 503) == "not_ready"
        until(lambda: socket.socket().connect_ex(address))
        upload.sendall(b" 1\n")
        assert upload.recv(100).startswith(b"HTTP/1.1 202")
    assert server.process.wait(SOON) == 0

    with Server(server.data.parent, max_query_seconds=1) as again:
        until(lambda: again.get("late").is_success)
        response = again.get("busy", "timeline", **LONG)
        assert code_of(response, 422) == "deadline_exceeded" and "MAX_QUERY_SECONDS" in response.text
        assert again.running_queries() == 0

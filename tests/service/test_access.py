"""Keys, other sites' pages, and what operators see."""

import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from substream_app.server import listen
from substream_app.settings import Settings, StartError
from tests.processes import FERRIES, SUBSTREAM, Api, Server, code_of, environment, is_gone, until

FULL, READ, OURS = "full-key-8c1f", "read-key-55aa", "https://charts.example"
QUERY = "/v1/graphs/ferries/distances?source=Alder+Quay"


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    settings = {"api_key": FULL, "read_key": READ, "cors_origins": OURS, "log_level": "debug"}
    with Server(tmp_path_factory.mktemp("keyed"), "--processes", "2", **settings) as server:
        server.upload("ferries", FERRIES)
        yield server
    assert FULL not in server.log and READ not in server.log


def routes(server):
    for path, operations in server.http.get("/openapi.json").json()["paths"].items():
        for method in operations:
            yield method.upper(), path.format(name="ferries", id="abc")


@pytest.mark.parametrize("key", [None, "wrong", FULL[:-1], FULL + "x"])
def test_without_the_key_only_the_probes_and_the_pages_answer(keyed, key):
    stranger = Api().connect(keyed.url, key).http
    for method, path in [*routes(keyed), ("GET", QUERY), ("HEAD", "/health"), ("GET", "/added-later")]:
        response = stranger.request(method, path)
        if path in ("/health", "/ready"):
            assert response.status_code == 200
        else:
            assert code_of(response, 401) == "unauthorized"
            assert response.headers["www-authenticate"] == "Bearer"
    assert [stranger.get(page).status_code for page in ("/", "/docs")] == [200, 200]


def test_the_read_key_may_query_and_nothing_else(keyed):
    reader = Api().connect(keyed.url, READ).http
    for method, path in routes(keyed):
        may = method == "GET" or (
            method == "POST" and path.split("/")[2] == "graphs" and "/edges" not in path
        )
        assert (reader.request(method, path).status_code not in (401, 403)) == may, (method, path)
    assert code_of(reader.put("/v1/graphs/table", content="a b 1"), 403) == "forbidden"
    assert keyed.ask("ferries")["version"] == 1


def test_cors_is_an_allow_list(keyed):
    for origin, allowed in ((OURS, OURS), ("https://other.example", None)):
        asking = {
            "origin": origin,
            "access-control-request-method": "PUT",
            "access-control-request-headers": "authorization",
        }
        for response in (
            httpx.options(keyed.url + QUERY, headers=asking, trust_env=False),
            keyed.http.get(QUERY, headers={"origin": origin}),
        ):
            assert response.headers.get("access-control-allow-origin") == allowed


@pytest.mark.parametrize(
    "headers",
    [
        {"host": "rebound.example:8000"},
        {"host": "localhost.rebound.example"},
        {"origin": "https://other.example"},
        {"origin": "http://127.0.0.1:1"},
        {"origin": "null"},
        {"sec-fetch-site": "cross-site"},
        {"sec-fetch-site": "same-site", "origin": "http://127.0.0.1:1"},
        {"sec-fetch-site": "same-origin", "host": "rebound.example"},
    ],
)
def test_with_no_key_another_sites_page_is_refused(service, headers):
    assert code_of(service.http.get(QUERY, headers=headers), 403) == "foreign_origin"
    assert code_of(service.http.delete("/v1/graphs/ferries", headers=headers), 403) == "foreign_origin"


def test_with_no_key_our_own_page_is_served(service):
    for headers in ({"origin": service.url}, {"host": "localhost:8000"}, {"host": "[::1]:8000"}):
        assert service.http.get(QUERY, headers=headers).status_code == 200


@pytest.mark.parametrize("command", ["serve", "api"])
def test_listening_beyond_loopback_with_no_key_is_refused(tmp_path, command):
    arguments = [SUBSTREAM, command, "--host", "0.0.0.0", "--port", "0", "--data-dir", tmp_path]
    done = subprocess.run(arguments, env=environment(), capture_output=True, text=True, timeout=100)
    assert done.returncode == 1 and done.stderr.count("\n") == 1
    assert "SUBSTREAM_API_KEY" in done.stderr and "--allow-anonymous" in done.stderr


def test_a_key_or_the_flag_allows_it(monkeypatch):
    monkeypatch.setattr("socket.create_server", lambda address, **_: address)  # nothing is opened
    for allowed in (Settings(api_key="key"), Settings(allow_anonymous=True)):
        assert listen("0.0.0.0", 8000, allowed) == ("0.0.0.0", 8000)
    with pytest.raises(StartError):
        listen("0.0.0.0", 8000, Settings())


def test_logs_are_json_lines_with_the_requests_id_and_text_stays_text(service):
    response = service.http.get('/v1/graphs/x%0A{"event":"forged"}', headers={"x-request-id": "trace-17"})
    assert response.headers["x-request-id"] == "trace-17"
    (line,) = until(lambda: [it for it in service.events("request") if it["request_id"] == "trace-17"])
    assert (line["method"], line["status"]) == ("GET", 422)
    assert not service.events("forged")
    assert " " not in service.http.get("/health", headers={"x-request-id": "a b"}).headers["x-request-id"]


def test_metrics_add_up_over_api_processes_that_share_the_mapped_files(keyed):
    def samples():
        families = text_string_to_metric_families(keyed.http.get("/metrics").text)
        return {
            (it.name, *sorted(it.labels.values())): it.value for family in families for it in family.samples
        }

    def one_request(_):
        url = f"{keyed.url}/v1/graphs/ferries/spread?source=Alder+Quay"
        return httpx.get(url, headers=keyed.http.headers, trust_env=False, timeout=200).headers[
            "x-request-id"
        ]

    ids = []
    with ThreadPoolExecutor(6) as clients:
        until(lambda: ids.extend(clients.map(one_request, range(12))) or len({it[:8] for it in ids}) == 2)
    route = "/v1/graphs/{name}/spread"
    until(lambda: samples().get(("substream_requests_total", route, "200", "GET")) == len(ids))
    found = samples()
    assert found["substream_request_seconds_count", route, "GET"] >= len(ids)
    assert found["substream_job_seconds_count", "succeeded", "upload"] == 1
    assert found["substream_open_jobs", "queued"] == found["substream_running_queries",] == 0
    assert found["substream_disk_used_bytes",] > 0 and found["substream_disk_free_bytes",] > 0
    processes = psutil.Process(keyed.pid("api")).children()
    mapped = [[it.path for it in process.memory_maps() if "indexed-" in it.path] for process in processes]
    first, second = filter(None, mapped)
    assert first == second


def test_a_killed_process_leaves_no_queries_in_the_gauge_and_a_killed_parent_no_children(keyed):
    def children():
        return psutil.Process(keyed.pid("api")).children()

    preview = ("POST /v1/preview", f"Authorization: Bearer {FULL}", "Content-Length: 10")
    with keyed.begin(*preview) as connection:
        until(lambda: keyed.running_queries() == 1)
        ours = connection.getsockname()
        busy = next(it for it in children() if ours in [peer.raddr for peer in it.net_connections()])
        busy.suspend()
        time.sleep(2)  # so that it dies with a health check unanswered
        busy.kill()
    keyed.connect(keyed.url, FULL)
    until(lambda: keyed.running_queries() == 0, seconds=60)  # well before that check would time out

    orphans = children()
    psutil.Process(keyed.pid("api")).kill()
    until(lambda: all(map(is_gone, orphans)))
    assert keyed.connect(keyed.url, FULL).ask("ferries")["edges"] == 156

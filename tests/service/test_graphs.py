"""Uploading, describing, replacing, rebuilding and deleting."""

import gzip
import json
import signal

import psutil
import pytest

from tests.processes import FERRIES, PROJECT, Server, code_of, until

ROWS = b"a b 1\nb c 3\n"


def test_an_upload_is_a_job_that_ends_in_a_graph(either, name):
    response = either.put(name, ROWS, wait=0)
    assert response.status_code == 202
    assert response.headers["location"] == f"/v1/jobs/{response.json()['id']}"
    job = either.job(response.json())
    assert (job["kind"], job["graph"], job["status"], job["progress"]) == ("upload", name, "succeeded", 1)
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    graph = either.http.get(job["result_url"]).json()
    assert [graph[it] for it in ("version", "vertices", "edges", "start", "end")] == [1, 3, 2, 1, 4]
    assert graph in either.http.get("/v1/graphs").json()["results"]
    assert either.http.get("/v1/jobs", params={"graph": name}).json()["results"] == [job]


@pytest.mark.parametrize(
    "body",
    [
        {"content": gzip.compress(ROWS), "headers": {"content-type": "application/json"}},
        {"content": [ROWS[:4], ROWS[4:]]},
        {"files": {"file": ("edges.txt", ROWS)}},
        {
            "json": {
                "edges": [
                    {"source": "a", "target": "b", "time": 1},
                    {"source": "b", "target": "c", "time": 3},
                ]
            }
        },
    ],
    ids=["gzip", "chunked", "form", "json"],
)
def test_the_body_may_come_in_any_wrapping(service, name, body):
    assert (
        service.http.put(f"/v1/graphs/{name}?wait=200&directed=false&transition=2", **body).status_code == 201
    )
    rows = service.ask(name, "distances", source="c")["results"]
    assert rows == [{"vertex": "b", "distance": 2}]


def test_a_form_with_parameters_or_without_its_end_is_refused(service, name):
    url = f"/v1/graphs/{name}"
    response = service.http.put(url, files={"file": ROWS}, data={"directed": "false"})
    assert code_of(response, 422) == "invalid_parameter"
    cut = b'--x\r\nContent-Disposition: form-data; name="file"\r\n\r\n' + ROWS
    response = service.http.put(url, content=cut, headers={"content-type": "multipart/form-data; boundary=x"})
    assert code_of(response, 400) == "bad_request"


def test_a_bad_row_fails_the_job_with_its_line_and_publishes_nothing(either, name):
    response = either.put(name, ROWS + b"c d soon\n", columns="source,target,time")
    assert code_of(response, 422) == "bad_row"
    assert response.json()["line"] == 3 and "soon" in response.json()["detail"]
    assert either.job({"id": response.json()["job"]})["error"]["code"] == "bad_row"
    assert code_of(either.get(name), 404) == "graph_not_found"


def test_a_taken_name_needs_replace_and_its_versions_only_rise(either, name):
    either.upload(name, ROWS)
    assert code_of(either.put(name, b"x y 1\n"), 409) == "graph_exists"
    assert code_of(either.put(name, b"", replace=True)) == "empty_file"
    assert either.ask(name, "distances", source="a")["version"] == 1
    assert either.upload(name, b"x y 1\n", replace=True)["version"] == 2
    assert code_of(either.get(name, "distances", source="a"), 404) == "vertex_not_found"
    assert either.http.delete(f"/v1/graphs/{name}").status_code == 204
    assert code_of(either.get(name, "distances", source="x"), 404) == "graph_not_found"
    assert code_of(either.http.delete(f"/v1/graphs/{name}"), 404) == "graph_not_found"
    assert either.upload(name, ROWS)["version"] == 3


def test_of_uploads_to_one_name_the_last_accepted_wins(either, name):
    slow = b"".join(b"%d %d %d\n" % (it % 999, it % 1013, it) for it in range(200_000))
    jobs = [either.put(name, slow, wait=0).json()]
    assert code_of(either.put(name, ROWS, wait=0)) == "graph_exists"
    jobs.append(either.put(name, ROWS, wait=0, replace=True).json())
    assert [either.job(job)["status"] for job in jobs] == ["succeeded"] * 2
    assert (either.ask(name)["version"], either.ask(name)["edges"]) == (2, 2)


def test_names_that_differ_in_case_are_two_graphs(service, name):
    service.upload(name, ROWS)
    service.upload(name.upper(), b"x y 1\n")
    listed = {it["name"]: it.get("edges") for it in service.http.get("/v1/graphs").json()["results"]}
    assert (listed[name], listed[name.upper()]) == (2, 1)


@pytest.mark.parametrize("bad", ["%2e%2e", "..%2fx", ".hidden", "a%00b", "a%20b", "a%5cb", "a%0a", "x" * 101])
def test_a_name_cannot_reach_outside_the_data_folder(service, bad):
    assert code_of(service.put(bad, ROWS)) in ("invalid_parameter", "not_found")
    own = {"graphs", "id", "jobs", "locks", "retired", "staging", "written"}
    assert {path.name for path in service.data.iterdir()} == own


def test_the_index_is_described_and_can_be_rebuilt_with_the_same_answers(service, name):
    service.upload(name, FERRIES)
    before = service.ask(name, "distances", source="Alder Quay")["results"]
    rebuilt = service.http.put(f"/v1/graphs/{name}/index?strategy=sketch&substreams=3&seed=5&wait=200").json()
    index = service.ask(name, "index")
    assert (rebuilt["version"], index["strategy"], index["substreams"], index["seed"]) == (2, "sketch", 3, 5)
    for direction in ("out", "in"):
        rows = [row for row in index["results"] if row["direction"] == direction]
        assert [row["id"] for row in rows] == [0, 1, 2, 3]
        assert sum(row["vertices"] for row in rows) == rebuilt["vertices"]
        assert 0 < index["mean_edges_read"][direction] <= max(row["edges"] for row in rows)
    assert service.ask(name, "distances", source="Alder Quay")["results"] == before


def test_a_preview_shows_the_reading_and_stores_nothing(service):
    jobs = service.http.get("/v1/jobs").json()
    preview = service.http.post(
        "/v1/preview?directed=false", content=b"when;from;to\n1,5;a;b\n2,5;b;c\n3"
    ).json()
    assert preview.get("code") == "bad_row"
    preview = service.http.post(
        "/v1/preview?truncated=true", content=b"time;from;to\n1,5;a;b\n2,5;b;c\n3"
    ).json()
    assert preview["roles"] == ["time", "source", "target"]
    assert preview["rows"][0] == ["1,5", "a", "b"]
    assert preview["edges"][1] == {"source": "b", "target": "c", "departure": 2.5, "arrival": 3.5}
    assert service.http.get("/v1/jobs").json() == jobs


def test_the_openapi_file_is_the_apps_and_documents_every_route(service):
    schema = service.http.get("/openapi.json").json()
    assert schema == json.loads((PROJECT / "openapi" / "openapi.json").read_text()), "run scripts/openapi"
    for operations in schema["paths"].values():
        for operation in operations.values():
            assert operation["summary"] and "`curl " in operation["description"]
            assert "application/problem+json" in operation["responses"]["422"]["content"]
    assert "//cdn" not in service.http.get("/docs").text


def test_ctrl_c_stops_everything_and_graphs_and_rankings_are_there_after_a_restart(tmp_path):
    with Server(tmp_path) as server:
        graph, ranking = server.upload("ferries", FERRIES), server.ask("ferries", "ranking")
        children = psutil.Process(server.process.pid).children(recursive=True)
        assert server.url.startswith("http://127.0.0.1:")
        assert server.stop(signal.SIGINT) == 0
    until(lambda: not any(child.is_running() for child in children))
    with Server(tmp_path, "--workers", "0") as server:
        assert server.ask("ferries") == graph
        assert server.ask("ferries", "ranking", wait=0) == ranking
        assert server.http.get("/ready").json()["missing"] == ["worker"]

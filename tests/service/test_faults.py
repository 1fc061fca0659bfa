"""Damage, full disks, cancelling and shutting down."""

import errno
import json
import os
import resource
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import substream
from substream.storage.manifest import FORMAT, write_manifest
from substream_app.store import catalog
from substream_app.store.folder import DataFolder
from tests.processes import FERRIES, SUBSTREAM, Server, code_of, environment, until
from tests.service.loads import busy_graph


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("faults")) as server:
        server.upload("ferries", FERRIES)
        yield server


def overwrite(path, offset):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(b"\x7f\x7f\x7f\x7f")


DAMAGE = {
    "cut off": lambda arrays, manifest: os.truncate(arrays, arrays.stat().st_size // 2),
    "altered": lambda arrays, manifest: overwrite(arrays, arrays.stat().st_size // 2),
    "missing": lambda arrays, manifest: arrays.unlink(),
    "manifest cut off": lambda arrays, manifest: os.truncate(manifest, 100),
    "manifest altered": lambda arrays, manifest: manifest.write_text(
        manifest.read_text().replace('"offset": 0', '"offset": 64')
    ),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_graph_is_reported_affects_no_other_and_can_be_replaced(server, name, damage):
    server.upload(name, busy_graph(2000, 200_000))  # too large to be read through whenever it is opened
    assert server.ask(name, "distances", source="v1", limit=1)["reached"]
    folder = server.data / "graphs" / name
    DAMAGE[damage](next(folder.glob("*.arrays")), folder / "manifest.json")
    for response in (
        server.get(name, "distances", source="v1"),
        server.get(name, "ranking"),
        server.http.post(f"/v1/graphs/{name}/edges?wait=200", content="a b 1\n"),
    ):
        assert code_of(response, 500) == "graph_corrupt"
    assert server.ask("ferries", "distances", source="Alder Quay")["reached"] == 11
    assert name in [it["name"] for it in server.http.get("/v1/graphs").json()["results"]]
    assert server.upload(name, "a b 1\n", replace=True)["version"] == 2


@pytest.mark.parametrize("file", ["ranking.json", "ranking.arrays"])
@pytest.mark.parametrize("left", [None, lambda size: b"", bytes], ids=["missing", "empty", "zeros"])
def test_a_kept_ranking_that_a_power_cut_tore_is_computed_again(server, name, file, left):
    server.upload(name, FERRIES)
    right = server.ask(name, "ranking")
    (path,) = (server.data / "graphs" / name / "rankings").glob(f"*/{file}")
    size = path.stat().st_size
    path.unlink()
    if left:
        path.write_bytes(left(size))
    assert server.ask(name, "ranking") == right


def test_check_tells_sound_graphs_from_damaged_ones(server, name):
    server.upload(name, FERRIES)
    overwrite(next((server.data / "graphs" / name).glob("*.arrays")), 0)
    done = server.command("check", "ferries", name)
    assert done.returncode == 1
    assert done.stdout.startswith(f"ferries: ok\n{name}: The stored graph is damaged")


def test_strangers_files_in_the_data_folder_are_passed_over_and_left_alone(server):
    strays = [server.data / it / "notes.txt" for it in ("graphs", "graphs/ferries", "jobs/open", "jobs/done")]
    strays += [
        server.data / "graphs" / it for it in ("ferries/a.part", "odd/manifest.json/x", "lost+found/x")
    ]
    for path in strays:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    listed = {it["name"]: it for it in server.http.get("/v1/graphs").json()["results"]}
    assert listed.keys().isdisjoint(["notes.txt", "lostFound"]) and listed["ferries"]["edges"] == 156
    assert listed["odd"]["error"]["code"] == "graph_corrupt"
    assert server.http.get("/metrics").is_success and server.http.get("/v1/jobs").is_success
    for response in (server.get("notes.txt"), server.get("notes.txt", "activity")):
        assert code_of(response) == "graph_not_found"
    assert code_of(server.http.delete("/v1/graphs/notes.txt")) == "graph_not_found"
    assert code_of(server.put("notes.txt", "a b 1\n", replace=True), 409) == "graph_exists"
    assert server.ask("ferries", "ranking")["results"] and all(path.exists() for path in strays)


def test_a_newer_format_is_a_clear_error_and_is_left_alone(server, name):
    server.upload(name, FERRIES)
    manifest = server.data / "graphs" / name / "manifest.json"
    manifest.write_text(json.dumps({"format": FORMAT + 1}))
    for response in (
        server.get(name),
        server.get(name, "ranking"),
        server.put(name, "a b 1\n", replace=True),
    ):
        assert code_of(response) == "format_too_new"
    assert len(list(manifest.parent.glob("*.arrays"))) == 1


@pytest.mark.parametrize("child", ["api", "worker"])
def test_when_no_more_can_be_written_the_old_version_goes_on_serving(server, name, child):
    """A cap on file size fails writes midway, as a full disk does, and needs no file system of its own."""
    server.upload(name, FERRIES)
    process = psutil.Process(server.pid(child))
    before = process.rlimit(resource.RLIMIT_FSIZE)
    process.rlimit(resource.RLIMIT_FSIZE, (1_000_000, before[1]))
    try:
        assert code_of(server.put(name, busy_graph(2000, 200_000), replace=True), 507) == "disk_full"
    finally:
        process.rlimit(resource.RLIMIT_FSIZE, before)
    assert server.ask(name, "distances", source="Alder Quay")["version"] == 1
    assert len(list((server.data / "graphs" / name).glob("*.arrays"))) == 1
    until(lambda: not any((server.data / "staging").iterdir()))


def test_queries_see_one_whole_version_and_old_ones_are_released(server, name):
    def rows(version):
        return "".join(f"a v{it} 1 {version}\n" for it in range(10 * version))

    def ask_until_stopped(route):
        seen = set()
        while not stopped.is_set():
            response = server.http.get(f"/v1/graphs/{name}/{route}")
            if response.status_code != 200:
                assert code_of(response) in ("graph_not_found", "job_cancelled")
                continue
            version, results = response.json()["version"], response.json()["results"]
            if "distances" in route:
                assert [row["distance"] for row in results] == [version] * 10 * version
            else:
                assert (
                    results[0]["closeness"] == pytest.approx(10)
                    and response.json()["total"] == 10 * version + 1
                )
            seen.add(version)
        return seen

    stopped = threading.Event()
    with ThreadPoolExecutor(3) as readers:
        asking = [readers.submit(ask_until_stopped, it) for it in ("distances?source=a", "ranking?wait=200")]
        try:
            for version in range(1, 31):
                server.upload(name, rows(version), replace=True, columns="source,target,time,transition")
                if version % 5 == 0:
                    server.http.delete(f"/v1/graphs/{name}")
        finally:
            stopped.set()
        assert len(asking[0].result()) > 1 and asking[1].result() is not None
    until(lambda: not list((server.data / "graphs" / name).rglob("*.arrays")))
    for child in ("api", "worker"):
        until(lambda: not any(name in it.path for it in psutil.Process(server.pid(child)).memory_maps()))  # noqa: B023


def test_a_strategy_that_would_take_hours_is_refused_with_an_estimate(server, name):
    response = server.put(name, busy_graph(100_000, 1_000_000), strategy="greedy", substreams=60_000)
    assert code_of(response, 422) == "too_slow" and response.json()["estimated_seconds"] > 3600


def test_a_second_serve_on_the_same_folder_is_refused(server):
    command = [SUBSTREAM, "serve", "--port", "0", "--data-dir", server.data]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=100)
    assert done.returncode == 1 and "Another `substream serve`" in done.stderr


def test_a_graph_can_be_deleted_on_a_full_disk(tmp_path, monkeypatch):
    def write_if_there_is_room(*arguments):
        if data.reserve.exists():
            raise OSError(errno.ENOSPC, "No space left on device")
        write_manifest(*arguments)

    data = DataFolder(tmp_path)
    substream.read(FERRIES).save(data.graph("ferries"))
    monkeypatch.setattr(catalog, "write_manifest", write_if_there_is_room)
    catalog.Catalog(data).delete("ferries")
    assert [path.name for path in data.graph("ferries").iterdir()] == ["manifest.json"]
    assert not any(data.retired.iterdir())

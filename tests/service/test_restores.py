"""Backups, by the commands and by copying folders, and what they mean for keys and rankings."""

import gc
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import substream
from substream.storage.folder import load
from substream_app.store import backups, holds, keys, open_graphs
from substream_app.store.catalog import Catalog
from substream_app.store.folder import DataFolder
from substream_app.store.holds import Holds, is_network
from substream_app.store.jobs import Job
from tests.processes import FERRIES, SUBSTREAM, code_of, environment, until


class ByCopying:
    def __init__(self, service, name, folder):
        self.live, self.copy = service.data / "graphs" / name, folder / name
        shutil.copytree(self.live, self.copy)

    def restore(self):
        subprocess.run(["cp", "-r", f"{self.copy}/.", self.live], check=True)


class AsTheCommandsDo:
    def __init__(self, service, name, folder):
        self.arguments = DataFolder(service.data), name, folder / name
        backups.back_up(*self.arguments)

    def restore(self):
        backups.restore(*self.arguments)


@pytest.fixture(params=[ByCopying, AsTheCommandsDo])
def back_up(request, service, name, tmp_path_factory):
    return lambda: request.param(service, name, tmp_path_factory.mktemp("backup"))


def ranked(service, name, **parameters):
    return sorted(row["vertex"] for row in service.ask(name, "ranking", **parameters)["results"])


@pytest.mark.parametrize("others", [0, 2])
def test_a_key_is_undone_with_its_edges_and_kept_with_them(service, name, back_up, others):
    service.upload(name, "a b 1\n")
    service.append(name, "b c 2\n", "before")
    backup = back_up()
    service.append(name, "c d 3\n", "after")
    backup.restore()
    for _ in range(others):
        service.append(name, "x y 4\n")
    for rows, key in [("b c 2\n", "before"), ("c d 3\n", "after")] * 2:
        assert service.append(name, rows, key).status_code == 200
    assert service.ask(name)["edges"] == 3 + others


def test_no_ranking_of_a_discarded_version_is_served(service, name, back_up):
    service.upload(name, "a b 1\n")
    first = back_up()
    service.append(name, "b discarded 2\n")
    second = back_up()
    assert ranked(service, name) == ["a", "b", "discarded"]
    first.restore()
    assert code_of(service.get(name, "ranking", version=2)) == "ranking_not_kept"
    service.append(name, "b other 2\n")
    assert ranked(service, name) == ranked(service, name, measure="reach") == ["a", "b", "other"]
    second.restore()
    assert ranked(service, name, measure="reach") == ["a", "b", "discarded"]
    service.append(name, "b last 3\n")
    assert code_of(service.get(name, "ranking", measure="reachable_edges", version=2)) == "ranking_not_kept"


def test_arrays_that_are_copied_back_wait_for_their_manifest(service, name, tmp_path):
    service.upload(name, "a b 1\n")
    backup, catalog = ByCopying(service, name, tmp_path), Catalog(DataFolder(service.data))
    service.upload(name, "c d 1\n", replace=True)
    (ours,), (copied,) = backup.live.glob("*.arrays"), backup.copy.glob("*.arrays")
    shutil.copy2(copied, backup.live)
    catalog.tidy(name)  # as a worker does twice a minute
    shutil.copy2(backup.copy / "manifest.json", backup.live)
    assert ranked(service, name) == ["a", "b"]
    catalog.tidy(name)
    assert not ours.exists()
    service.http.delete(f"/v1/graphs/{name}")
    assert not list(backup.live.glob("*.arrays"))


def test_saving_removes_only_the_version_that_it_replaces(tmp_path):
    substream.read(b"a b 1\n").save(tmp_path)
    (first,), copied = tmp_path.glob("*.arrays"), tmp_path / "indexed-0123456789abcdef.arrays"
    copied.touch()
    substream.read(b"c d 1\n").save(tmp_path)
    assert copied.exists() and not first.exists()


@pytest.mark.parametrize("replacement", ["", "x y 1\n"], ids=["fails", "succeeds"])
def test_an_append_behind_a_replacing_upload_counts_once(either, name, replacement):
    either.upload(name, "a b 1\n")
    worker = psutil.Process(either.pid("worker"))
    worker.suspend()
    try:
        either.put(name, replacement, replace=True, wait=0)
        job = either.append(name, "b c 2\n", "key", wait=0).json()
    finally:
        worker.resume()
    assert either.job(job)["status"] == "succeeded"
    assert code_of(either.append(name, "b other 2\n", "key"), 409) == "idempotency_conflict"
    assert either.append(name, "b c 2\n", "key").json()["edges"] == either.ask(name)["edges"] == 2


def test_the_oldest_keys_are_left_to_the_jobs_records():
    appends = [
        Job(f"{it:016x}", "append", "g", "", fingerprint="f" * 24, sequence=it) for it in range(1, 1003)
    ]
    manifest = {}
    for job in appends:
        manifest = keys.keys_after(job, manifest)
    assert [keys.has_key(manifest, job) for job in appends] == [False] * 2 + [True] * 1000
    assert [keys.predates_the_list(manifest, job) for job in appends] == [True] * 2 + [False] * 1000


def test_the_commands_copy_a_changing_graph_whole_and_bring_it_back(service, name, tmp_path):
    service.upload(name, "a b 0\n")
    with ThreadPoolExecutor(1) as pool:
        backing_up = pool.submit(service.command, "backup", tmp_path / "backup", name)
        until(lambda: service.append(name, "b c 1\n").is_success and backing_up.done())
    version = load(tmp_path / "backup" / name, thorough=True).manifest["version"]
    assert backing_up.result().stdout == f"{name}: version {version} backed up\n"
    latest = service.append(name, "c d 2\n").json()["version"]
    assert (
        service.command("restore", tmp_path / "backup").stdout
        == f"{name}: restored as version {latest + 1}\n"
    )
    assert (service.ask(name)["edges"], service.ask(name)["version"]) == (version, latest + 1)


def test_all_graphs_reach_a_new_data_folder_but_for_a_damaged_one(tmp_path):
    def run(*arguments):
        return subprocess.run(
            [SUBSTREAM, *arguments], cwd=tmp_path, env=environment(), capture_output=True, text=True
        )

    data = DataFolder(tmp_path / "substream-data")
    for graph in ("Ferries", "deleted", "torn"):
        substream.read(FERRIES).save(data.graph(graph))
    Catalog(data).delete("deleted")
    assert run("backup", "copy").stdout == "Ferries: version 1 backed up\ntorn: version 1 backed up\n"
    next((tmp_path / "copy" / "torn").glob("*.arrays")).write_bytes(b"")
    done = run("restore", "copy", "--data-dir", "new")
    assert done.returncode == 1 and done.stdout.startswith("Ferries: restored as version 2\ntorn: The stored")
    (restored,) = (tmp_path / "new" / "graphs").iterdir()
    assert list(substream.Graph.open(restored).ranking()) == list(substream.read(FERRIES).ranking())
    for arguments, words in (
        (["backup", data.graphs], "inside the data folder"),
        (["restore", "x"], "no backup"),
    ):
        done = run(*arguments)
        assert done.returncode == 1 and words in done.stderr


def test_a_version_stays_while_a_reader_holds_it_and_an_erasure_waits_for_that(service, name):
    service.upload(name, f"a b 1\nb secret-{name} 2\n")
    held = load(service.data / "graphs" / name, mapper=Holds())
    job = service.http.delete(f"/v1/graphs/{name}/edges?vertex=secret-{name}").json()
    until(lambda: service.job(job, wait=0)["phase"] == "waiting for readers")
    assert service.ask(name)["vertices"] == 2
    (path,) = (service.data / "retired").glob(f"*.{name}")
    assert service.job(job, wait=1)["status"] == "running" and path.exists()
    del held
    assert service.job(job)["status"] == "succeeded" and not path.exists()


def test_an_erased_id_leaves_the_urls_of_ended_rankings(tmp_path):
    data = DataFolder(tmp_path)
    jobs, job = (
        Catalog(data).jobs,
        Job("ab", "ranking", "g", "/v1/graphs/g/ranking?block=a+b&block=c&version=1"),
    )
    with data.scratch() as scratch:
        jobs.add(job, scratch)
    jobs.end(job)
    jobs.forget_quotes("g", "a b")
    assert jobs.require("ab").result_url == "/v1/graphs/g/ranking?block=c&version=1"


def test_a_network_file_system_is_told_by_its_mount(tmp_path):
    mounts = tmp_path / "mountinfo"
    mounts.write_text(
        "1 0 8:1 / / rw - ext4 /dev/sda rw\n2 1 0:52 / /data rw shared:3 - nfs4 files:/data rw\n"
    )
    assert [is_network(os.makedev(*it), mounts) for it in ((8, 1), (0, 52), (9, 9))] == [False, True, False]


def test_on_a_network_file_system_files_are_opened_to_see_a_change(tmp_path, monkeypatch):
    """There `stat` may answer from a cache, as it does here."""
    for module in (holds, open_graphs):
        monkeypatch.setattr(module, "is_network", lambda _: True)
    data = DataFolder(tmp_path / "data")
    for rows, folder in ((b"a b 1\n", data.graph("g")), (b"a b 1\nb c 2\n", tmp_path / "backup")):
        substream.read(rows).save(folder)
    manifest, stat = data.graph("g") / "manifest.json", os.stat
    cached = {str(path): stat(path) for path in manifest.parent.iterdir()}
    with monkeypatch.context() as patched:
        patched.setattr(os, "stat", lambda path, **more: cached.get(str(path)) or stat(path, **more))
        graphs = open_graphs.OpenGraphs(data)
        old = graphs.get("g")
        backups.restore(data, "g", tmp_path / "backup")
        assert graphs.get("g").graph.describe()["edges"] == 2
    assert not data.remove_retired()
    del old
    gc.collect()
    assert data.remove_retired()

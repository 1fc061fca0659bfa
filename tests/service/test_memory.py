"""A worker in this process, which is told that its container has room for about 2,000 edges."""

import pytest

import substream
from substream_app.queue.on_sockets import SOCKETS
from substream_app.settings import Settings
from substream_app.store.jobs import BODY, Job
from substream_workers import build, room
from substream_workers.worker import Worker
from tests.service.loads import busy_graph

LIMIT = room.OWN_BYTES + 2000 * room.LEAST_PER_EDGE


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setenv(SOCKETS, str(tmp_path))
    monkeypatch.setattr(build, "memory_limit", lambda: LIMIT)
    worker = Worker(Settings(data_dir=tmp_path / "data", redis_url=None))
    substream.read(busy_graph(50, 3000)).save(worker.folder.graph("g"))

    def run(kind, body=b"", deaths=0, **parameters):
        job = Job("ab", kind, "g", "", {"read": {}, "index": {}, "replace": True} | parameters)
        with worker.folder.scratch() as scratch:
            (scratch / BODY).write_bytes(body)
            job, _ = worker.catalog.accept(job, scratch)
        for _ in range(deaths):
            worker.count_attempt(job)
        build.apply_changes(worker, "g")
        ended = worker.jobs.require("ab")
        (worker.folder.done_jobs / "ab.json").unlink()
        return ended.error or ended.result

    return run


def test_a_build_that_cannot_fit_is_refused_with_the_figures(run):
    for refusal, edges in (
        (run("upload", busy_graph(50, 2001)), "more than 2,000"),
        (run("append", b"v1 v2 -5\n"), "3,001"),
        (run("reindex"), "3,000"),
        (run("erase_vertex", vertex="v1"), "3,000"),
        (run("drop_edges", before="500"), "2,500"),
    ):
        assert (refusal["code"], refusal["limit"], refusal["memory_limit_bytes"]) == (
            "too_many_edges",
            2000,
            LIMIT,
        )
        assert f"{edges} edges" in refusal["detail"] and f"may use {LIMIT / 1e6:.0f} MB" in refusal["detail"]


def test_what_fits_is_built(run):
    assert run("append", b"v1 v2 5000\n")["edges"] == 3001
    assert run("drop_edges", before="1500")["edges"] == 1501
    assert run("upload", busy_graph(50, 2000))["edges"] == 2000


def test_a_build_that_might_have_fitted_gets_no_second_try(run):
    assert run("upload", busy_graph(50, 2000), deaths=1)["code"] == "too_many_edges"
    assert run("upload", busy_graph(50, 1000), deaths=1)["edges"] == 1000

"""Rankings on executors: threads, processes, and a Dask cluster that loses a worker."""

import multiprocessing
import os
import shutil
import signal
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

import substream
from substream.ranking.ranker import MEASURES


def new_graph():
    """With enough sources for several shards of any measure."""
    ends = np.random.default_rng(0).integers(0, 20_000, (2, 40_000))
    return substream.read({"source": ends[0], "target": ends[1], "time": np.arange(40_000) * 7})


class Watched(Executor):
    def __init__(self, executor):
        self.executor, self.futures, self.deliveries = executor, [], 0

    def submit(self, function, task, **wishes):
        self.deliveries += task.graph is not None
        self.futures.append(self.executor.submit(function, task, **wishes))
        return self.futures[-1]


@pytest.fixture(scope="module")
def dask():
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "dashboard_address": "127.0.0.1:0",
        "memory_limit": 0,
    }
    with LocalCluster(host="127.0.0.1", **settings) as cluster, Client(cluster) as client:
        yield client


def test_every_measure_has_the_same_bits_and_the_graph_travels_once(dask):
    graph, executor = new_graph(), Watched(dask.get_executor())
    others = [
        {"max_wait": 50_000, "direction": "in"},
        {"measure": "betweenness", "samples": 5000},
        {"start": 10**9},
    ]
    for asked in [{"measure": it} for it in MEASURES] + others:
        found, right = (graph.ranking(executor=it, summary=True, **asked) for it in (executor, None))
        assert found.to_arrow() == right.to_arrow() and found.about == right.about
    assert len(executor.futures) > 50 and 1 <= executor.deliveries <= 3  # Dask lets an idle worker steal one


def test_a_saved_graph_is_opened_by_the_workers_and_sent_if_it_is_gone(dask, tmp_path):
    new_graph().save(tmp_path / "graph")
    first, second = (substream.Graph.open(tmp_path / "graph") for _ in range(2))
    executor, right = Watched(dask.get_executor()), first.ranking().to_arrow()
    assert first.ranking(executor=executor).to_arrow() == right and executor.deliveries == 0
    shutil.rmtree(tmp_path / "graph")
    assert second.ranking(executor=executor).to_arrow() == right and executor.deliveries


def test_a_worker_may_be_killed_midway(dask):
    graph, victims, shares = new_graph(), list(dask.run(os.getpid).values())[:1], []

    def kill_once(phase, share):
        shares.append(share)
        if 0 < share < 1 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    found = graph.ranking(measure="betweenness", executor=dask.get_executor(), progress=kill_once)
    assert found.to_arrow() == graph.ranking(measure="betweenness").to_arrow()
    assert not victims and shares == sorted(shares) and shares[-1] == 1


def test_a_pool_of_processes_will_do():
    graph = new_graph().append([(1, "late", 300_000)], columns="source,target,time")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert graph.ranking(executor=(executor := Watched(pool))).to_arrow() == graph.ranking().to_arrow()
    assert executor.deliveries == 1


def test_ctrl_c_cancels_the_shards_that_have_not_begun():
    def interrupt(phase, share):
        if executor.futures:
            raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt):
        new_graph().ranking(measure="betweenness", executor=(executor := Watched(pool)), progress=interrupt)
    assert executor.futures[-1].cancelled() and not executor.deliveries

"""SIGKILL for the worker, the API, Redis, or all of them."""

import os
import random
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil
import pytest

from substream.storage.check import faults
from substream.storage.folder import load
from substream_workers.worker import MAX_ATTEMPTS
from tests.processes import FERRIES, RedisServer, Server, code_of, is_gone, until
from tests.service.loads import busy_graph

SEED = int(os.environ.get("CRASH_SEED", 1))
ROUNDS = int(os.environ.get("CRASH_ROUNDS", 1))


def kill(server, child):
    pid = server.pid(child)
    os.kill(pid, signal.SIGKILL)
    until(lambda: server.pid(child) != pid)


class History:
    """One graph's changes. A change whose answer was lost may have happened or not."""

    def __init__(self, name):
        self.name, self.random = name, random.Random(f"{SEED}{name}")
        self.possible, self.jobs = {None}, []
        """The edge counts that the graph may end with; None if it may be absent."""

    def go_on(self, server, stopped):
        while not stopped.is_set():
            action, edges = self.random.choice("uuaaird"), self.random.choice([20_000, 30_000, 50_000])
            method, route, body, effect = {
                "u": ("PUT", "?replace=true", busy_graph(500, edges), lambda _: edges),  # noqa: B023
                "a": ("POST", "/edges", b"v1 v2 60000\n", lambda old: old and old + 1),
                "i": ("PUT", "/index?strategy=sketch", None, lambda old: old),
                "r": ("GET", "/ranking?wait=0", None, lambda old: old),
                "d": ("DELETE", "", None, lambda _: None),
            }[action]
            try:
                response = server.http.request(method, f"/v1/graphs/{self.name}{route}", content=body)
            except httpx.TransportError:
                self.possible |= set(map(effect, self.possible))
                continue
            if response.is_success:
                self.possible = set(map(effect, self.possible))
                self.jobs += [response.json()] if response.status_code == 202 else []
            else:
                assert code_of(response) in ("graph_not_found", "queue_unavailable", "job_cancelled")
            stopped.wait(self.random.random() * 0.15)

    def verify(self, server):
        for job in map(server.job, self.jobs):
            assert job["status"] in ("succeeded", "cancelled"), job  # only a delete cancels
        until(lambda: not any((server.data / "jobs" / "open").iterdir()))
        edges = server.get(self.name).json().get("edges")
        assert edges in self.possible
        self.possible, self.jobs, folder = {edges}, [], server.data / "graphs" / self.name
        used = {"manifest.json", "version", "rankings"}
        if edges:
            stored = load(folder, thorough=True)
            assert not list(faults(stored.contents))
            assert server.ask(self.name, "distances", source="v1", limit=0)["reached"] == 499
            used |= set(stored.stamps)
        until(lambda: {path.name for path in folder.glob("*")} <= used)


@pytest.mark.parametrize("queue", ["sockets", "redis"])
def test_killed_at_random_points_nothing_is_lost_hangs_or_is_left_behind(tmp_path, queue):
    choose, histories = random.Random(f"{SEED}{queue}"), [History("one"), History("two"), History("three")]
    redis = RedisServer(tmp_path) if queue == "redis" else None
    settings = {"redis_url": redis.url} if redis else {}
    server = Server(tmp_path, **settings)
    try:
        kills = ["redis", "api worker redis"] if redis else ["api worker"]
        for victims in ["worker", "api", *kills, "serve"] * ROUNDS:
            stopped = threading.Event()
            with ThreadPoolExecutor(len(histories)) as clients:
                running = [clients.submit(history.go_on, server, stopped) for history in histories]
                time.sleep(0.4 + choose.random())
                children = psutil.Process(server.process.pid).children(recursive=True)
                for victim in victims.split():
                    if ours := {"serve": server, "redis": redis}.get(victim):
                        ours.stop(signal.SIGKILL)
                    else:
                        os.kill(server.pid(victim), signal.SIGKILL)
                time.sleep(0.2)
                stopped.set()
                for client in running:
                    client.result()
            if "redis" in victims:
                redis = RedisServer(tmp_path, port=redis.port)
            if victims == "serve":
                until(lambda: all(map(is_gone, children)))  # noqa: B023
                server = Server(tmp_path, **settings)
            server.connect(server.url)
            until(lambda: server.http.get("/ready").is_success)  # noqa: B023
            for history in histories:
                history.verify(server)
            for folder in (server.data / "staging", server.data / "retired"):
                until(lambda: not any(folder.iterdir()))  # noqa: B023
            assert not server.events("job_failed") + server.events("request_failed")
    finally:
        for process in filter(None, (server, redis)):
            process.stop()


def test_a_job_that_keeps_killing_its_worker_fails_with_a_reason(tmp_path):
    with Server(tmp_path) as server:
        job = server.put("deadly", busy_graph(100_000, 1_000_000), strategy="greedy", wait=0).json()
        starts = set()
        for _ in range(MAX_ATTEMPTS):
            starts.add(until(lambda: (it := server.job(job, wait=0)["started_at"]) not in starts and it))
            kill(server, "worker")
        assert server.job(job)["error"]["code"] == "worker_crashed"
        assert server.upload("ferries", FERRIES)["version"] == 1

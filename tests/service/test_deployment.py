"""The commands of the Dockerfile and of the compose file, as local processes beside Debian's redis-server.

They run as written, except that hosts are loopback, ports are free ones, and /data is a temporary folder.
"""

import json
import re
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack

import httpx
import pytest
import yaml
from redis import Redis

import substream
from benchmarks.service import free_port
from substream_app.server import DRAIN_SECONDS
from substream_app.settings import Settings
from tests.processes import FERRIES, PROJECT, SUBSTREAM, Api, Process, code_of, until
from tests.service.loads import busy_graph
from tests.shared_data import require

COMPOSE = yaml.safe_load((PROJECT / "docker-compose.yml").read_text())
DOCKERFILE = (PROJECT / "Dockerfile").read_text()
HEALTH_CHECK, DEFAULT_COMMAND = map(json.loads, re.findall(r"CMD (\[.*\])", DOCKERFILE))
KEY = "compose-key"


class Stack(ExitStack, Api):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.started = folder, 0
        self.local = {
            "0.0.0.0": "127.0.0.1",
            "//redis:": "//127.0.0.1:",
            "8000": str(free_port()),
            "6379": str(free_port()),
        }
        self.local |= {"${SUBSTREAM_API_KEY:?choose a key}": KEY}
        self.connect(f"http://127.0.0.1:{self.local['8000']}", KEY)

    def here(self, word):
        word = re.sub("|".join(map(re.escape, self.local)), lambda it: self.local[it[0]], word)
        return {"substream": SUBSTREAM, "python": sys.executable}.get(word, word)

    def run(self, command, **settings):
        self.started += 1
        command, log = list(map(self.here, command)), self.folder / f"{self.started}.log"
        return self.enter_context(
            Process(command, log, self.folder, data_dir=self.folder / "data", **settings)
        )

    def up(self, name, **settings):
        service = COMPOSE["services"][name]
        settings |= {key: self.here(value) for key, value in service.get("environment", {}).items() if value}
        return self.run(service["command"] + ["--bind", "127.0.0.1"] * (name == "redis"), **settings)

    def missing(self):
        try:
            return self.http.get("/ready").json().get("missing", [])
        except httpx.TransportError:
            return None

    def is_healthy(self):
        return subprocess.run(list(map(self.here, HEALTH_CHECK)), capture_output=True).returncode == 0


@pytest.fixture
def stack(tmp_path):
    require(shutil.which("redis-server"), "redis-server is not on PATH")
    with Stack(tmp_path) as stack:
        yield stack


def test_the_image_is_not_root_and_redis_is_not_published():
    assert re.findall(r"^USER (.*)", DOCKERFILE, re.MULTILINE) == ["substream"]
    assert [name for name, service in COMPOSE["services"].items() if "ports" in service] == ["api"]
    assert COMPOSE["services"]["api"]["volumes"] == COMPOSE["services"]["worker"]["volumes"] == ["data:/data"]


@pytest.mark.parametrize("name", ["api", "worker"])
def test_compose_passes_on_every_setting_and_gives_the_time_to_drain(name):
    service, in_the_image = COMPOSE["services"][name], {"data_dir"}
    assert set(service["environment"]) == {
        f"SUBSTREAM_{it.upper()}" for it in Settings.model_fields.keys() - in_the_image
    }
    assert int(service["stop_grace_period"].removesuffix("s")) > DRAIN_SECONDS + 5


def test_the_images_command_serves_and_its_health_check_tells(stack):
    assert not stack.is_healthy()
    stack.run(DEFAULT_COMMAND, api_key=KEY).wait_for("is ready")
    assert stack.is_healthy()
    assert stack.upload("ferries", FERRIES)["edges"] == 156


def test_without_redis_queries_go_on_and_accepted_work_is_done_when_it_comes_back_empty(stack):
    redis, _ = stack.up("redis"), stack.up("api")
    until(lambda: stack.missing() == ["worker"])
    worker = stack.up("worker")
    stack.upload("ferries", FERRIES)
    ranking = stack.ask("ferries", "ranking")
    assert worker.stop() == 0
    job = stack.put("accepted", "a b 1\n", wait=0).json()

    redis.stop(signal.SIGKILL)
    stack.up("worker").wait_for("redis_unreachable")
    assert stack.missing() == ["redis"] and stack.is_healthy()
    assert stack.ask("ferries", "distances", source="Alder Quay")["reached"] == 11
    assert stack.ask("ferries", "ranking") == ranking
    for response in (stack.put("new", "a b 1\n"), stack.get("ferries", "ranking", measure="reach")):
        assert code_of(response, 503) == "queue_unavailable" and response.headers["retry-after"]

    stack.up("redis")
    assert stack.job(job)["status"] == "succeeded"
    assert stack.upload("new", "a b 1\n")["edges"] == 1
    with Redis("127.0.0.1", int(stack.local["6379"])) as queue:
        until(lambda: queue.scard("rq:workers") == len(queue.keys("rq:worker:*")) > 0)  # they enrol again
        until(lambda: all(queue.ttl(key) != -1 for key in queue.keys("rq:job:*")))  # no call is kept for long


def test_a_large_ranking_is_shared_by_workers_and_finished_shards_outlive_them(stack):
    rows = busy_graph(30_000, 600_000)
    stack.up("redis"), stack.up("api")
    workers = [stack.up("worker", threads=1) for _ in range(2)]
    for worker in workers:
        worker.wait_for("worker_ready")
    until(lambda: stack.missing() == [])
    stack.upload("large", rows)
    job = stack.get("large", "ranking", summary=True, limit=1000, wait=0).json()
    until(lambda: all(it.events("shard_done") for it in workers) or stack.job(job, wait=0)["finished_at"])
    for worker in workers:
        worker.stop(signal.SIGKILL)
    done = {line["shard"] for worker in workers for line in worker.events("shard_done")}
    assert 0 < stack.job(job, wait=0)["progress"] < 1

    successor = stack.up("worker")
    found = stack.http.get(stack.job(job)["result_url"]).json()
    assert done.isdisjoint(line["shard"] for line in successor.events("shard_done"))
    whole = substream.read(rows).ranking(summary=True, limit=1000)
    assert (found["results"], found["summary"]) == (list(whole), whole.summary)

"""Long jobs beside short ones, with both kinds of queue."""

import os
import subprocess
import sys
from pathlib import Path

import psutil

from tests.processes import FERRIES, until
from tests.service.loads import busy_graph

HOURS_OF_WORK = {"summary": True, "max_wait": 10**6, "wait": 0}


def test_a_long_ranking_holds_up_no_upload_and_running_jobs_can_be_cancelled(either, name):
    def is_running(job, phase):
        now = either.job(job, wait=0)
        assert now["status"] in ("queued", "running")
        return now["phase"] == phase and now["progress"] > 0

    def cpu_seconds():
        return sum(psutil.Process(either.pid("worker")).cpu_times()[:2])

    either.upload(name, busy_graph(100_000, 1_000_000))
    ranking = either.get(name, "ranking", **HOURS_OF_WORK).json()  # hours of work
    assert either.get(name, "ranking", **HOURS_OF_WORK).json()["id"] == ranking["id"]
    rebuild = either.http.put(f"/v1/graphs/{name}/index?strategy=greedy&substreams=256").json()
    until(lambda: is_running(rebuild, "assigning") and either.job(ranking, wait=0)["status"] == "running")
    either.upload(f"{name}-small", FERRIES)
    assert either.ask(f"{name}-small", "ranking", wait=200)["results"]
    assert either.ask(name, "distances", source="v1", limit=1)["version"] == 1

    before = cpu_seconds()
    for job in (ranking, rebuild):
        assert either.http.post(f"/v1/jobs/{job['id']}/cancel").json()["status"] == "cancelled"
    until(lambda: psutil.Process(either.pid("worker")).cpu_percent(0.5) < 10)
    assert cpu_seconds() - before < 2 * os.cpu_count()  # at most two seconds of each core
    assert either.ask(name)["version"] == 1


def test_a_second_ranking_makes_progress_while_the_first_has_every_thread(either, name):
    either.upload(name, busy_graph(100_000, 1_000_000))
    first = either.get(name, "ranking", **HOURS_OF_WORK).json()
    try:
        until(lambda: any((either.data / "jobs" / "open" / first["id"]).glob("shard-*")))
        second = either.get(name, "ranking", summary=True, wait=0).json()
        until(lambda: second["id"] in [line["job"] for line in either.events("shard_done")])
        assert either.job(first, wait=0)["progress"] < 0.5 and either.job(second, wait=0)["progress"] > 0
    finally:
        either.http.delete(f"/v1/graphs/{name}")


def test_rq_shows_the_workers_and_what_they_do(service_on_redis, name):
    def info():
        command = [Path(sys.executable).with_name("rq"), "info", "--raw", "--url", service_on_redis.redis.url]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()

    service_on_redis.upload(name, busy_graph(100_000, 1_000_000))
    job = service_on_redis.http.put(f"/v1/graphs/{name}/index?strategy=greedy&substreams=256").json()
    try:
        until(lambda: service_on_redis.job(job, wait=0)["status"] == "running")
        lines = [line for line in info() if "-changes" in line]
    finally:
        service_on_redis.http.delete(f"/v1/graphs/{name}")
    assert any(line.startswith("queue ") and " 1 executing" in line for line in lines), lines
    assert sorted(" busy " in line for line in lines if line.startswith("worker ")) == [False, True]

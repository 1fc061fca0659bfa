"""Random kills, hang-ups and restores, with every edge accounted for: `python -m benchmarks.upsets`.

Each client changes a graph of its own, knows which edges it must hold, and compares that with its export.
"""

import argparse
import csv
import random
import secrets
import shutil
import socket
import subprocess
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from typing import Any

import httpx
import psutil

from benchmarks.measure import agree, header, row
from benchmarks.service import SUBSTREAM, RedisServer, Service

_CLIENTS, _BASE_EDGES, _PATIENCE_SECONDS = 3, 5000, 300
_UPSETS = ("Kills", "Hang-ups", "Restores")
_MODULES = {"api": "substream_app.server", "worker": "substream_workers"}
Edge = tuple[str, str, str]


class Client:
    def __init__(self, service: Service, name: str, seed: int) -> None:
        self.service, self.name, self.random = service, name, random.Random(f"{seed}{name}")
        self.http = httpx.Client(base_url=service.url, timeout=_PATIENCE_SECONDS, trust_env=False)
        self.path, self.counts = f"/v1/graphs/{name}", Counter[str]()
        self.edges: set[Edge] = set()
        self.appends: list[list[Edge]] = []
        """All that were ever sent. Each has its place here for a key."""
        self.jobs: list[str] = []
        self.backup: tuple[bool, set[Edge]] | None = None

    def run(self, stopped: threading.Event) -> None:
        actions = [self.append] * 20 + [self.repeat, self.hang_up] * 10 + [self.restore, self.verify] * 4
        actions += [self.back_up, self.fail_to_replace] * 2 + [self.replace]
        try:
            self.replace()
            while not stopped.wait(self.random.random() * 0.1):
                self.random.choice(actions)()
            self.verify()
        finally:
            stopped.set()

    def send(self, method: str, path: str, **more: Any) -> httpx.Response:
        """Again and again, until the service has taken it."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            with suppress(httpx.TransportError):
                if (response := self.http.request(method, path, **more)).status_code != 503:
                    agree(response.is_success, f"{method} {path}: {response.text}")
                    return response
            agree(time.monotonic() < deadline, f"{method} {path} is never taken")
            time.sleep(0.2)

    def replace(self) -> None:
        self.edges = set(self._new_edges(_BASE_EDGES))
        url = f"{self.path}?replace=true&columns=source,target,time"
        self.jobs.append(self.send("PUT", url, content=_rows(self.edges)).json()["id"])

    def fail_to_replace(self) -> None:
        self.send("PUT", f"{self.path}?replace=true", content=b"")
        self.append()

    def append(self) -> None:
        self.appends.append(self._new_edges(self.random.choice([1, 3, 200])))
        self._send_append(len(self.appends) - 1)

    def repeat(self) -> None:
        """It must add nothing, unless a restore or a replacement has taken its edges away."""
        if self.appends:
            self._send_append(self.random.randrange(max(0, len(self.appends) - 20), len(self.appends)))

    def hang_up(self) -> None:
        """In the middle of an append's body, or before its answer. Then it is sent again."""
        self.appends.append(self._new_edges(3))
        body, key = _rows(self.appends[-1]), len(self.appends) - 1
        head = f"POST {self.path}/edges?wait=9 HTTP/1.1\r\nHost: localhost\r\nIdempotency-Key: {key}\r\n"
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.service.port)) as connection:
            connection.sendall(f"{head}Content-Length: {len(body)}\r\n\r\n".encode())
            connection.sendall(body[: self.random.choice([len(body) // 2, len(body)])])
            time.sleep(self.random.random() * 0.02)
            self.counts["Hang-ups"] += 1
        self._send_append(key)

    def back_up(self) -> None:
        self._settle()
        by_command, copy = self.random.random() < 0.7, self.service.folder / "backup" / self.name
        shutil.rmtree(copy, ignore_errors=True)
        if by_command:
            subprocess.run(self._command("backup"), check=True, stdout=subprocess.DEVNULL)
        else:
            shutil.copytree(self.service.data / "graphs" / self.name, copy)
        self.backup = by_command, set(self.edges)

    def restore(self) -> None:
        """By the command, which is sometimes killed first, or by copying over the graph."""
        if self.backup is None:
            return
        self._settle()
        by_command, edges = self.backup
        copying: list[Any] = [
            "cp",
            "-r",
            self.service.folder / "backup" / self.name,
            self.service.data / "graphs",
        ]
        if by_command and self.random.random() < 0.3:
            with suppress(subprocess.TimeoutExpired):
                subprocess.run(
                    self._command("restore"), timeout=2 * self.random.random(), capture_output=True
                )
        subprocess.run(
            self._command("restore") if by_command else copying, check=True, stdout=subprocess.DEVNULL
        )
        self.edges = set(edges)
        self.counts["Restores"] += 1

    def verify(self) -> None:
        self._settle()
        lines = self.send("GET", f"{self.path}/edges").text.splitlines()
        table = csv.DictReader(line for line in lines if not line.startswith("#"))
        found = Counter((it["source"], it["target"], it["time"]) for it in table)
        self.counts["Lost"] += len(self.edges - found.keys())
        self.counts["Doubled or stray"] += (found - Counter(self.edges)).total()
        while (ranking := self.send("GET", f"{self.path}/ranking?limit=1000000&wait=60")).status_code == 202:
            pass
        ranked = {it["vertex"] for it in ranking.json()["results"]}
        self.counts["Wrong rankings"] += ranked != {vertex for edge in found for vertex in edge[:2]}
        self.counts["Comparisons"] += 1

    def _send_append(self, key: int) -> None:
        rows, headers = _rows(self.appends[key]), {"Idempotency-Key": str(key)}
        self.jobs.append(self.send("POST", f"{self.path}/edges", content=rows, headers=headers).json()["id"])
        self.edges |= set(self.appends[key])

    def _settle(self) -> None:
        for job_id in self.jobs:
            while not (job := self.send("GET", f"/v1/jobs/{job_id}?wait=60").json())["finished_at"]:
                pass
            agree(job["status"] == "succeeded", f"an accepted change came to nothing: {job}")
        self.counts["Accepted changes"] += len(self.jobs)
        self.jobs = []

    def _new_edges(self, count: int) -> list[Edge]:
        """Each to a vertex of its own, so that it can be told from all others."""
        choose = self.random.randrange
        return [(f"v{choose(50)}", f"w{secrets.token_hex(6)}", str(choose(10**6))) for _ in range(count)]

    def _command(self, name: str) -> list[Any]:
        return [SUBSTREAM, name, self.service.folder / "backup", self.name, "--data-dir", self.service.data]


def _rows(edges: set[Edge] | list[Edge]) -> bytes:
    return "".join(f"{' '.join(edge)}\n" for edge in edges).encode()


def _children(service: Service, kind: str) -> list[psutil.Process]:
    """Waits for one, as `serve` takes a moment to start another."""
    while True:
        with suppress(psutil.NoSuchProcess):
            children = psutil.Process(service.process.pid).children()
            if found := [it for it in children if _MODULES[kind] in it.cmdline()]:
                return found
        time.sleep(0.1)


def kill(victim: str, service: Service, redis: RedisServer | None) -> None:
    """Returns when the service is ready again."""
    if victim in _MODULES:
        child = random.choice(_children(service, victim))
        child.kill()
        child.wait()
    else:
        server = redis if victim == "redis" and redis else service
        server.process.kill()
        server.process.wait()
        time.sleep(0.5)
        server.start()
    while True:
        with suppress(httpx.TransportError):
            if service.http.get("/ready").is_success:
                return
        time.sleep(0.1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--upsets", type=int, default=200, help="the least in all; of each kind, a tenth")
    parser.add_argument("--redis", action="store_true", help="with redis-server, which is killed too")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    choose, stopped, kills, began = (
        random.Random(given.seed),
        threading.Event(),
        Counter[str](),
        time.monotonic(),
    )
    with ExitStack() as stack:
        redis = stack.enter_context(RedisServer()) if given.redis else None
        service = stack.enter_context(
            Service("--workers", "2", redis_url=redis.url if redis else "", kept_jobs=10**6)
        )
        clients = [Client(service, f"graph{number}", given.seed) for number in range(_CLIENTS)]
        pool = stack.enter_context(ThreadPoolExecutor(_CLIENTS))
        stack.callback(stopped.set)
        running = [pool.submit(client.run, stopped) for client in clients]

        def total() -> Counter[str]:
            return sum((client.counts.copy() for client in clients), kills)

        def is_enough() -> bool:
            counts = [total()[it] for it in _UPSETS]
            return bool(min(sum(counts), 10 * min(counts)) >= given.upsets)

        while not stopped.wait(choose.random() * 3) and not is_enough():
            kill(
                choose.choice(["worker", "worker", "api", "api", "serve", *["redis"] * given.redis]),
                service,
                redis,
            )
            kills["Kills"] += 1
        stopped.set()
        for client in running:
            client.result()
        faults = ("Lost", "Doubled or stray", "Wrong rankings")
        columns = (*_UPSETS, "Accepted changes", "Comparisons", *faults)
        header("Queue", "Minutes", *columns)
        minutes = f"{(time.monotonic() - began) / 60:.0f}"
        row("Redis" if redis else "Sockets", minutes, *(f"{total()[it]:,}" for it in columns))
        agree(not any(total()[it] for it in faults), "the graphs and what their clients sent")
        agree(b'_failed"' not in service.log.read_bytes(), "the log has a failure")


if __name__ == "__main__":
    main()

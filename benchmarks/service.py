"""The service on loopback, for benchmarks that go through it."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import httpx
import psutil

SUBSTREAM = str(Path(sys.executable).with_name("substream"))


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def running(command: list[Any], log: Path, **settings: Any) -> Iterator[subprocess.Popen[bytes]]:
    environment = os.environ | {f"SUBSTREAM_{name.upper()}": str(value) for name, value in settings.items()}
    with log.open("ab") as file:
        process = subprocess.Popen(list(map(str, command)), stdout=file, stderr=file, env=environment)
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


class RedisServer(ExitStack):
    """`redis-server` on loopback. It keeps nothing."""

    def __init__(self) -> None:
        super().__init__()
        self._folder, self._port = Path(self.enter_context(tempfile.TemporaryDirectory())), free_port()
        self.url = f"redis://127.0.0.1:{self._port}"
        self.start()

    def start(self) -> None:
        command = ["redis-server", "--bind", "127.0.0.1", "--port", self._port, "--save", ""]
        self.process = self.enter_context(running(command, self._folder / "log"))


class Service(ExitStack):
    """`substream serve` on an empty data folder, as users start it."""

    def __init__(self, *arguments: str, **settings: Any) -> None:
        super().__init__()
        self.folder, self.port = Path(self.enter_context(tempfile.TemporaryDirectory())), free_port()
        self.url, self.data, self.log = (
            f"http://127.0.0.1:{self.port}",
            self.folder / "data",
            self.folder / "log",
        )
        self.http = self.enter_context(httpx.Client(base_url=self.url, timeout=None, trust_env=False))
        self._command = [SUBSTREAM, "serve", "--port", self.port, "--data-dir", self.data, *arguments]
        self._settings, self._starts = settings, 0
        self.start()

    def start(self) -> None:
        self.process = self.enter_context(running(self._command, self.log, **self._settings))
        self._starts += 1
        while self.log.read_bytes().count(b"is ready") < self._starts:
            if self.process.poll() is not None:
                raise SystemExit(self.log.read_text()[-5000:])
            time.sleep(0.1)

    def child(self, name: str) -> psutil.Process:
        """The latest `api` or `worker`."""
        return psutil.Process(int(re.findall(f'"child":"{name}","pid":(\\d+)', self.log.read_text())[-1]))

    def call(self, method: str, path: str, content: Any = None, **parameters: Any) -> Any:
        response = self.http.request(method, f"/v1/{path}", content=content, params=parameters)
        if not response.is_success:
            raise SystemExit(f"{method} {path}: {response.text}")
        with suppress(ValueError):
            return response.json()

    def upload(self, name: str, path: Path, **parameters: Any) -> Any:
        with path.open("rb") as file:
            pieces = iter(lambda: file.read(2**20), b"")
            return self.call("PUT", f"graphs/{name}", pieces, wait=3600, replace=True, **parameters)

    def ranking(self, name: str, **parameters: Any) -> Any:
        while "results" not in (answer := self.call("GET", f"graphs/{name}/ranking", wait=60, **parameters)):
            print(f"{answer['progress']:.0%}, {answer['remaining_seconds']} s left", file=sys.stderr)
        return answer


def peak_bytes(process: psutil.Process) -> int:
    """Linux only."""
    lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
    return 1024 * int(next(line for line in lines if line.startswith("VmHWM")).split()[1])


def private_bytes(process: psutil.Process) -> int:
    """What is resident, less the mapped files that processes share."""
    memory = process.memory_info()
    return int(memory.rss - memory.shared)


@contextmanager
def sampling_memory(process: psutil.Process) -> Iterator[list[int]]:
    """Its private bytes, every millisecond."""
    samples, done = [private_bytes(process)], threading.Event()

    def sample() -> None:
        while not done.wait(0.001):
            samples.append(private_bytes(process))

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        yield samples
    finally:
        done.set()
        sampler.join()

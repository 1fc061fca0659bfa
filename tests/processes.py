"""The real service, as real processes on loopback."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import psutil

from benchmarks.service import free_port
from tests.shared_data import require

SUBSTREAM = str(Path(sys.executable).with_name("substream"))
PROJECT = Path(__file__).parents[1]
FERRIES = PROJECT / "examples" / "ferries.csv"


def until(condition, seconds=120):
    """The condition's first true value. The time is generous: it only turns a hang into a failure."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def environment(**settings):
    """Without the developer's own settings. Lower-case names are the service's."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("SUBSTREAM_")}
    named = {
        name if name.isupper() else f"SUBSTREAM_{name.upper()}": str(it) for name, it in settings.items()
    }
    return kept | named


class Process:
    """A command whose output goes to a file."""

    def __init__(self, command, log_path, cwd=None, **settings):
        self.log_path = log_path
        with log_path.open("wb") as log:
            self.process = subprocess.Popen(
                list(map(str, command)), stdout=log, stderr=log, env=environment(**settings), cwd=cwd
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def events(self, name):
        lines = (json.loads(line) for line in self.log.split("\n")[:-1] if line.startswith("{"))
        return [line for line in lines if line["event"] == name]

    def wait_for(self, pattern):
        def found():
            assert self.process.poll() is None, self.log
            return re.search(pattern, self.log)

        return until(found, 400)

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        return self.process.wait(60)


class RedisServer(Process):
    """Debian's, empty, on loopback."""

    def __init__(self, folder, *options, port=None):
        require(shutil.which("redis-server"), "redis-server is not on PATH")
        self.port = port or free_port()
        self.url = f"redis://127.0.0.1:{self.port}"
        command = ["redis-server", "--bind", "127.0.0.1", "--port", self.port, "--save", "", *options]
        super().__init__(command, folder / f"redis-{time.monotonic_ns()}.log", folder)
        self.wait_for("Ready to accept")


class Api:
    """Shorthands over an httpx client, which is `http`."""

    def connect(self, url, key=None):
        self.url = url
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self.http = httpx.Client(base_url=url, headers=headers, timeout=240, trust_env=False)
        return self

    def put(self, name, content, **parameters):
        content = content.read_bytes() if isinstance(content, Path) else content
        return self.http.put(f"/v1/graphs/{name}", content=content, params={"wait": 200} | parameters)

    def upload(self, name, content, **parameters):
        response = self.put(name, content, **parameters)
        assert response.status_code == 201, response.text
        return response.json()

    def append(self, name, rows, key=None, **parameters):
        headers, url = {"Idempotency-Key": key} if key else {}, f"/v1/graphs/{name}/edges"
        return self.http.post(url, content=rows, params={"wait": 200} | parameters, headers=headers)

    def begin(self, request, *headers):
        """A connection on which a request has been sent, without any body."""
        connection = socket.create_connection(("127.0.0.1", httpx.URL(self.url).port), 100)
        connection.sendall("\r\n".join([f"{request} HTTP/1.1", "Host: localhost", *headers, "", ""]).encode())
        return connection

    def running_queries(self):
        return float(re.search(r"^substream_running_queries (.*)", self.http.get("/metrics").text, re.M)[1])

    def get(self, name, route="", **parameters):
        return self.http.get(f"/v1/graphs/{name}/{route}".rstrip("/"), params=parameters)

    def ask(self, name, route="", **parameters):
        response = self.get(name, route, **parameters)
        assert response.status_code == 200, response.text
        return response.json()

    def job(self, job, wait=200):
        return self.http.get(f"/v1/jobs/{job['id']}", params={"wait": wait}).json()


class Server(Process, Api):
    """`substream serve` on a free port, with its data in `folder`."""

    def __init__(self, folder, *arguments, command=(SUBSTREAM, "serve"), **settings):
        self.data = folder / "data"
        command = [*command, "--port", "0", "--data-dir", self.data, *arguments]
        super().__init__(command, folder / f"serve-{time.monotonic_ns()}.log", folder, **settings)
        try:
            self.connect(self.wait_for(r"Dashboard +(\S+)/\n")[1], settings.get("api_key"))
        except BaseException:
            self.process.kill()
            raise

    def command(self, *arguments):
        """One of those that work on the data folder."""
        command = [SUBSTREAM, *map(str, arguments), "--data-dir", self.data]
        return subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=200)

    def pid(self, child):
        """Of the latest `api` or `worker` that it started."""
        return [line["pid"] for line in self.events("child_started") if line["child"] == child][-1]


def code_of(response, status=None):
    """The code of an error, once its form is checked."""
    assert response.headers["content-type"] == "application/problem+json", response.text
    problem = response.json()
    assert problem["status"] == response.status_code == (status or response.status_code), problem
    assert problem["title"] and problem["detail"]
    return problem["code"]

"""`substream serve`: the API and the workers, kept running and stopped together."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import httpx

from substream_app.logs import log, set_up_logs
from substream_app.queue.on_sockets import SOCKETS
from substream_app.server import DRAIN_SECONDS, listen, url_of
from substream_app.settings import Settings, StartError
from substream_app.store.folder import DataFolder
from substream_app.store.locks import claimed

# It leads the children's process group. Its input ends when this process does, however that happens.
_REAPER = 'trap "" INT TERM HUP; read -r _; rm -rf "$0"; kill -KILL 0'
_FAILED_STARTS = 3

_WELCOME = """
Substream is ready.

  Dashboard  {url}/
  Reference  {url}/docs
  Data       {folder}

Try:
  curl{key} -T {example} '{url}/v1/graphs/ferries?wait=60'
  curl{key} '{url}/v1/graphs/ferries/distances?source=Alder+Quay&limit=5'
  curl{key} '{url}/v1/graphs/ferries/ranking?limit=5'

Ctrl-C stops it.
"""


@dataclass
class _Child:
    name: str
    command: list[str]
    descriptors: list[int] = field(default_factory=list)
    process: subprocess.Popen[bytes] | None = None
    started: float = 0.0
    starts: int = 0


def serve(settings: Settings, host: str, port: int, workers: int, processes: int) -> None:
    set_up_logs(settings.log_level)
    try:
        folder = DataFolder(settings.data_dir)
    except OSError as error:
        raise StartError(f"Cannot use the data folder: {error}. Choose another --data-dir.") from None
    with claimed(folder.locks / "serve") as alone:
        if not alone:
            raise StartError(
                f"Another `substream serve` is using {folder.root}. Stop it, or choose another --data-dir."
            )
        with listen(host, port, settings) as listener:
            _Supervisor(settings, folder, listener).run(workers, processes)


class _Supervisor:
    def __init__(self, settings: Settings, folder: DataFolder, listener: socket.socket) -> None:
        self._settings, self._folder, self._listener = settings, folder, listener
        self._stop, self._ready = threading.Event(), threading.Event()
        self._private = Path(tempfile.mkdtemp(prefix="substream-"))  # a socket's path must be short
        self._environment = os.environ | {
            "SUBSTREAM_DATA_DIR": str(folder.root),
            SOCKETS: str(self._private),
            "TMPDIR": str(self._private),
        }
        self._reaper = subprocess.Popen(
            ["sh", "-c", _REAPER, self._private], stdin=subprocess.PIPE, process_group=0
        )

    def run(self, workers: int, processes: int) -> None:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda *_: self._stop.set())
        python, listener = [sys.executable, "-P", "-m"], self._listener.fileno()
        ours = [_Child("api", [*python, "substream_app.server", str(listener), str(processes)], [listener])]
        ours += [_Child("worker", [*python, "substream_workers"]) for _ in range(workers)]
        print("Starting. The first start compiles for this processor, which takes half a minute.", flush=True)
        threading.Thread(target=self._welcome, args=(workers > 0,), daemon=True).start()
        try:
            while not self._stop.is_set():
                for child in ours:
                    self._keep_running(child)
                time.sleep(0.1)
        finally:
            self._listener.close()
            _end(ours)
            self._reaper.communicate()

    def _keep_running(self, child: _Child) -> None:
        if child.process:
            if child.process.poll() is None or time.monotonic() < child.started + 1:
                return
            log("warning", "child_ended", child=child.name, code=child.process.returncode)
            if child.starts >= _FAILED_STARTS and child.process.returncode > 0 and not self._ready.is_set():
                raise StartError(f"The {child.name} process does not start. The lines above say why.")
        child.process = subprocess.Popen(
            child.command,
            stdin=subprocess.DEVNULL,
            env=self._environment,
            pass_fds=child.descriptors,
            process_group=self._reaper.pid,
        )
        child.started, child.starts = time.monotonic(), child.starts + 1
        log("info", "child_started", child=child.name, pid=child.process.pid)

    def _welcome(self, has_workers: bool) -> None:
        url, example = url_of(self._listener), Path("examples/ferries.csv")
        while not self._ready.is_set():
            with suppress(httpx.HTTPError):
                if httpx.get(f"{url}/{'ready' if has_workers else 'health'}", trust_env=False).is_success:
                    self._ready.set()
            time.sleep(0.1)
        example = example if example.exists() else Path(__file__).parent / "dashboard" / example.name
        key = ' -H "Authorization: Bearer $SUBSTREAM_API_KEY"' if self._settings.api_key else ""
        print(_WELCOME.format(url=url, folder=self._folder.root, example=example, key=key), flush=True)


def _end(children: list[_Child]) -> None:
    """Whatever outlasts the wait is left to the reaper."""
    processes = [child.process for child in children if child.process]
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + DRAIN_SECONDS + 5
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(0, deadline - time.monotonic()))

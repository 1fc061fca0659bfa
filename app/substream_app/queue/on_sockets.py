"""The queue of `substream serve`: a socket per process, in a private folder.

Every worker hears every call. The locks in the data folder decide which of them does the work.
"""

import asyncio
import os
import secrets
import socket
import threading
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import cast

from substream_app.queue.calls import LANES, WORKER_SECONDS, Call, Lane, Task
from substream_app.store.jobs import Job

SOCKETS = "SUBSTREAM_SOCKETS"
"""The variable in which `serve` tells its children the folder."""
_MESSAGE_BYTES = 128
_SEND_SECONDS = 0.05


class OnSockets:
    def __init__(self, folder: Path) -> None:
        self._folder, self._own = folder, secrets.token_hex(4)
        self._lanes = {lane: SimpleQueue[Call]() for lane in LANES}
        self._waiting: set[Call] = set()

    def require(self) -> None:
        """There is no server that could be down."""

    def call(self, lane: Lane, job: Job) -> None:
        self._tell("worker", f"{lane} {job.id}")

    def has_worker(self) -> bool:
        for path in self._tell("worker", ""):
            with suppress(FileNotFoundError):
                if time.time() - path.stat().st_mtime < WORKER_SECONDS:
                    return True
        return False

    def announce_end(self, job_id: str) -> None:
        self._tell("api", job_id)

    async def endings(self) -> AsyncIterator[str]:
        with self._listener("api") as listener:
            listener.setblocking(False)
            while True:
                yield (await asyncio.get_running_loop().sock_recv(listener, _MESSAGE_BYTES)).decode()

    def take_calls(self, threads: dict[Lane, int], task: Task) -> None:
        threading.Thread(target=self._sort_calls, args=(self._listener("worker"),), daemon=True).start()
        for lane, count in threads.items():
            for _ in range(count):
                threading.Thread(target=self._work, args=(lane, task), daemon=True).start()

    def announce_worker(self) -> None:
        with suppress(FileNotFoundError):  # `serve` has ended, and is about to end us
            os.utime(self._folder / f"worker-{self._own}")

    def waiting(self) -> set[Call]:
        return self._waiting.copy()

    def leave(self) -> None:
        (self._folder / f"worker-{self._own}").unlink(missing_ok=True)

    def _sort_calls(self, listener: socket.socket) -> None:
        while True:
            lane, _, job_id = listener.recv(_MESSAGE_BYTES).decode().partition(" ")
            if job_id and (call := Call(cast(Lane, lane), job_id)) not in self._waiting:
                self._waiting.add(call)
                self._lanes[call.lane].put(call)

    def _work(self, lane: Lane, task: Task) -> None:
        while True:
            self._waiting.discard(call := self._lanes[lane].get())
            task(*call)

    def _listener(self, role: str) -> socket.socket:
        listener = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        listener.bind(str(self._folder / f"{role}-{self._own}"))
        return listener

    def _tell(self, role: str, message: str) -> list[Path]:
        """The sockets that took it."""
        told = []
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
            sender.settimeout(_SEND_SECONDS)
            for path in self._folder.glob(f"{role}-*"):
                try:
                    sender.connect(str(path))
                    sender.send(message.encode())
                    told.append(path)
                except ConnectionRefusedError:  # its process has died
                    path.unlink(missing_ok=True)
                except OSError:
                    continue
        return told

"""A worker that takes no jobs for a while, and a service that is not there."""

import os
import signal
import socket
from contextlib import contextmanager


@contextmanager
def held_up(server):
    """Jobs stay queued until the end, or until the function that this gives is called."""
    worker = server.pid("worker")

    def go_on():
        os.kill(worker, signal.SIGCONT)

    os.kill(worker, signal.SIGSTOP)
    try:
        yield go_on
    finally:
        go_on()


@contextmanager
def deaf_url():
    """Of a port that is ours, and on which nothing listens."""
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{ours.getsockname()[1]}"

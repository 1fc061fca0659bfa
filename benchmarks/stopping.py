"""How soon 64 long queries stop: `python -m benchmarks.stopping`."""

import re
import socket
import time
from collections.abc import Callable
from contextlib import ExitStack

from benchmarks.graphs import PUBLIC
from benchmarks.measure import duration, header, row
from benchmarks.service import Service

_QUERIES = 64
_LONG = "window=150000000&step=3600&limit=10000&max_wait=2592000"


def seconds_to_stop(service: Service, cause: Callable[[list[socket.socket]], object]) -> float:
    """Until each is answered, or where nobody listens any more, until the gauge shows none."""

    def running() -> float:
        return float(re.findall(r"\nsubstream_running_queries (.*)", service.http.get("/metrics").text)[0])

    service.upload("graph", PUBLIC["MathOverflow"].path)
    best = service.ranking("graph", limit=1)["results"][0]["vertex"]
    request = f"GET /v1/graphs/graph/timeline?vertex={best}&{_LONG} HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with ExitStack() as stack:
        address = ("127.0.0.1", service.port)
        connections = [stack.enter_context(socket.create_connection(address)) for _ in range(_QUERIES)]
        for connection in connections:
            connection.sendall(request.encode())
        while running() < _QUERIES:
            time.sleep(0.1)
        began = time.monotonic()
        cause(connections)
        if not [it.recv(1) for it in connections if it.fileno() >= 0]:
            while running():
                time.sleep(0.01)
        return time.monotonic() - began


def hang_up(connections: list[socket.socket]) -> None:
    for connection in connections:
        connection.close()


def main() -> None:
    with Service() as service:
        header(f"{_QUERIES} `timeline` queries on MathOverflow", "All have stopped after")
        causes: dict[str, Callable[[list[socket.socket]], object]] = {
            "Their clients hang up": hang_up,
            "The graph is deleted": lambda _: service.http.delete("/v1/graphs/graph"),
            "SIGTERM": lambda _: service.process.terminate(),
        }
        for name, cause in causes.items():
            row(name, duration(seconds_to_stop(service, cause)))


if __name__ == "__main__":
    main()

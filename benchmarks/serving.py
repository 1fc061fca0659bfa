"""Small and large answers over HTTP: `python -m benchmarks.serving`. Needs `wrk` on PATH."""

import http.client
import re
import subprocess
import sys
import time
from urllib.parse import urlsplit

import numpy as np
import orjson
import pyarrow as pa
from fastapi import FastAPI

from benchmarks.graphs import PUBLIC, SIZES, synthetic_file
from benchmarks.measure import agree, duration, header, row, timed
from benchmarks.service import Service, free_port, running

_ROUNDS, _SECONDS, _CONNECTIONS, _ROWS = 3, 5, 16, 100_000
_SCRIPT = """
local paths, turn = {%s}, 0
request = function() turn = turn %% #paths + 1; return wrk.format("GET", paths[turn]) end
done = function(summary, latency)
  local errors = summary.errors.status + summary.errors.timeout + summary.errors.read
  local rate = summary.requests / summary.duration * 1e6
  print("RESULT", rate, latency:percentile(50), latency:percentile(99), errors)
end
"""

empty = FastAPI()


@empty.get("/")
async def nothing() -> None:
    """What the framework alone costs."""


def load(service: Service, url: str, paths: list[str]) -> list[float]:
    """Requests per second, and the median and the 99th percentile in microseconds."""
    script = service.folder / "load.lua"
    script.write_text(_SCRIPT % ",".join(f'"{path}"' for path in paths))
    report = subprocess.check_output(
        ["wrk", "-t1", f"-c{_CONNECTIONS}", f"-d{_SECONDS}", "-s", script, url], text=True
    )
    *figures, errors = map(float, re.findall(r"RESULT(.*)", report)[0].split())
    agree(not errors, f"{errors} requests failed")
    return figures


def small_answers(service: Service) -> None:
    service.upload("infectious", PUBLIC["Infectious"].path)
    edges = service.http.get("/v1/graphs/infectious/edges?format=arrow").content
    sources = np.random.default_rng(0).choice(pa.ipc.open_stream(edges).read_all()["source"].unique(), 1000)
    paths, port = (
        [f"/v1/graphs/infectious/distances?source={source}&limit=10" for source in sources],
        free_port(),
    )
    options = ["--port", port, "--no-access-log", "--no-server-header", "--no-proxy-headers"]
    with running(
        [sys.executable, "-m", "uvicorn", "benchmarks.serving:empty", *options], service.folder / "empty"
    ):
        while b"running on" not in (service.folder / "empty").read_bytes():
            time.sleep(0.1)
        rounds = [
            (load(service, f"http://127.0.0.1:{port}", ["/"]), load(service, service.url, paths))
            for _ in range(_ROUNDS)
        ]
    header(f"{_CONNECTIONS} connections, one process", "Requests/s", "p50", "p99", "Ratio")
    bare, ours = np.median(rounds, axis=0)
    for name, (rate, middle, tail) in (
        ("An empty FastAPI route", bare),
        ("`distances?limit=10` on Infectious", ours),
    ):
        row(name, f"{rate:,.0f}", duration(middle / 1e6), duration(tail / 1e6), f"{rate / bare[0]:.2f}")


def large_answers(service: Service) -> None:
    """The whole request: the query, sorting, writing and the way through the socket."""
    service.upload("large", synthetic_file(SIZES[1]))
    reaches = service.ranking("large", measure="reach", limit=10**6)["results"]
    source = [row["vertex"] for row in reaches if row["reach"] >= _ROWS][-1]
    connection = http.client.HTTPConnection(urlsplit(service.url).netloc)

    def fetch(path: str) -> bytes:
        connection.request("GET", f"/v1/graphs/large/{path}")
        return connection.getresponse().read()

    header(f"{_ROWS:,} rows", "`orjson.dumps` alone", "JSON", "Ratio", "Arrow", "Ratio")
    for name, path in (
        ("distances", f"distances?source={source}"),
        ("ranking", "ranking?summary=true&wait=600"),
    ):
        path += f"&limit={_ROWS}"
        rows = orjson.loads(fetch(path))["results"]
        agree(len(rows) == _ROWS, "too few rows")
        agree(
            pa.ipc.open_stream(fetch(f"{path}&format=arrow")).read_all().to_pylist() == rows, "Arrow and JSON"
        )
        works = (lambda: orjson.dumps(rows), lambda: fetch(path), lambda: fetch(f"{path}&format=arrow"))  # noqa: B023
        alone, json, arrow = np.median([[timed(work)[0] for work in works] for _ in range(41)], axis=0)
        row(
            f"`{name}`",
            duration(alone),
            duration(json),
            f"{json / alone:.1f}×",
            duration(arrow),
            f"{arrow / alone:.1f}×",
        )


def main() -> None:
    with Service() as service:
        small_answers(service)
        large_answers(service)


if __name__ == "__main__":
    main()

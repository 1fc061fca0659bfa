"""A long mixed load, to show that nothing fails or leaks: `python -m benchmarks.soak [MINUTES]`."""

import argparse
import random
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import httpx

from benchmarks.graphs import PUBLIC
from benchmarks.measure import header, row
from benchmarks.service import Service, private_bytes
from substream.terms import METRICS

_SAMPLES = 5
Client = Callable[[httpx.Client, random.Random], list[httpx.Response]]


def reader(http: httpx.Client, choose: random.Random) -> list[httpx.Response]:
    source, target = choose.randint(1, 1899), choose.randint(1, 1899)
    graph, metric = f"/v1/graphs/{choose.choice(['fixed', 'growing', 'replaced'])}", choose.choice(METRICS)
    if choose.random() < 0.05:
        return [http.post(f"{graph}/table", json={"sources": list(range(1, 40)), "targets": [target]})]
    query = choose.choice(
        [
            f"distances?source={source}&limit=10",
            f"distances?target={target}&metric={metric}&format={choose.choice(['json', 'csv', 'arrow'])}",
            f"distances?source={source}&max_wait=86400&limit=10",
            f"path?source={source}&target={target}&metric={metric}",
            f"profile?source={source}&target={target}",
            f"closeness?vertex={source}",
            f"timeline?vertex={source}",
            f"vertices?search={source}",
        ]
    )
    return [http.get(f"{graph}/{query}")]


def writer(http: httpx.Client, choose: random.Random) -> list[httpx.Response]:
    body, now = PUBLIC["CollegeMsg"].path.read_bytes(), int(time.time())
    rows = "".join(f"{choose.randint(1, 1899)} {choose.randint(1, 1899)} {now}\n" for _ in range(20))
    return [
        http.post("/v1/graphs/growing/edges?wait=60", content=rows),
        http.get("/v1/graphs/growing/ranking?wait=60"),
        http.put("/v1/graphs/replaced?replace=true&wait=60", content=body),
        http.put("/v1/graphs/passing?wait=60", content=body),
        http.get("/v1/graphs/passing/edges?format=parquet"),
        http.delete("/v1/graphs/passing"),
        http.get("/metrics"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", nargs="?", type=float, default=10)
    seconds = 60 * parser.parse_args().minutes
    with Service() as service, ThreadPoolExecutor(5) as pool:
        for name in ("fixed", "growing", "replaced"):
            service.upload(name, PUBLIC["CollegeMsg"].path)
        began, clients = time.monotonic(), [reader, reader, reader, reader, writer]
        counts = [Counter[bool]() for _ in clients]

        def run(number: int) -> None:
            choose = random.Random(number)
            with httpx.Client(base_url=service.url, timeout=120, trust_env=False) as http:
                while time.monotonic() < began + seconds + 1:
                    counts[number].update(response.is_success for response in clients[number](http, choose))

        running = [pool.submit(run, number) for number in range(len(clients))]
        header(
            "Minute",
            "Requests",
            "Errors",
            "API memory",
            "API descriptors",
            "Worker memory",
            "Worker descriptors",
        )
        children = [service.child(name) for name in ("api", "worker")]
        for sample in range(1, _SAMPLES + 1):
            time.sleep(max(0, began + seconds * sample / _SAMPLES - time.monotonic()))
            total = sum(counts, Counter[bool]())
            usage = (cell for it in children for cell in (f"{private_bytes(it) / 1e6:.0f} MB", it.num_fds()))
            row(f"{seconds * sample / _SAMPLES / 60:g}", f"{total.total():,}", total[False], *usage)
        for client in running:
            client.result()
        print(f"\n{len(list((service.data / 'jobs' / 'done').iterdir())):,} jobs ended.")
    if any(count[False] for count in counts):
        raise SystemExit("Some requests failed.")


if __name__ == "__main__":
    main()

"""One ranking on one worker and on two, with one thread each: `python -m benchmarks.machines`.

Needs `redis-server` on PATH.
"""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from statistics import median

from benchmarks.graphs import SIZES, synthetic_file
from benchmarks.measure import agree, duration, header, row, timed
from benchmarks.service import SUBSTREAM, RedisServer, Service, running

_ROUNDS = 5


@contextmanager
def worker(service: Service, url: str) -> Iterator[None]:
    log = service.folder / f"worker-{time.monotonic_ns()}"
    with running([SUBSTREAM, "worker", "--threads", 1], log, redis_url=url, data_dir=service.data):
        while b"worker_ready" not in log.read_bytes():
            time.sleep(0.1)
        yield


def ranking(service: Service) -> tuple[float, object]:
    """Of a new version, as a finished ranking is kept."""
    service.upload("graph", synthetic_file(SIZES[1]))
    seconds, answer = timed(lambda: service.ranking("graph", summary=True, limit=1000))
    return seconds, (answer["results"], answer["summary"])


def main() -> None:
    with ExitStack() as stack:
        url = stack.enter_context(RedisServer()).url
        service = stack.enter_context(Service("--workers", "0", redis_url=url))
        header(f"{SIZES[1]:,} edges", "One worker", "Two workers", "Ratio")
        ratios = []
        with worker(service, url):
            for number in range(_ROUNDS):
                one, first = ranking(service)
                with worker(service, url):
                    two, second = ranking(service)
                agree(first == second, "the two rankings")
                ratios.append(one / two)
                row(f"Round {number + 1}", duration(one), duration(two), f"{one / two:.2f}×")
        row("**Median**", "", "", f"**{median(ratios):.2f}×**")


if __name__ == "__main__":
    main()

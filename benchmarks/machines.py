"""One ranking on one worker and on two, with one thread each: `python -m benchmarks.machines`.

Needs `redis-server` on PATH.
"""

import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from benchmarks.graphs import SIZES, synthetic_file
from benchmarks.measure import agree, duration, header, row, timed
from benchmarks.service import SUBSTREAM, Service, free_port, running


def main() -> None:
    with ExitStack() as stack:
        folder, port = Path(stack.enter_context(tempfile.TemporaryDirectory())), free_port()
        stack.enter_context(
            running(["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""], folder / "log")
        )
        url = f"redis://127.0.0.1:{port}"
        service = stack.enter_context(Service("--workers", "0", redis_url=url))
        runs = []
        for workers in (1, 2):
            command, log = [SUBSTREAM, "worker", "--threads", 1], folder / f"worker-{workers}"
            stack.enter_context(running(command, log, redis_url=url, data_dir=service.data))
            while b"worker_ready" not in log.read_bytes():
                time.sleep(0.1)
            service.upload("graph", synthetic_file(SIZES[1]))
            runs.append(timed(lambda: service.ranking("graph", summary=True, limit=1000)))
    (one, first), (two, second) = runs
    agree((first["results"], first["summary"]) == (second["results"], second["summary"]), "the two rankings")
    header("Full ranking", "One worker", "Two workers", "Ratio")
    row(f"{SIZES[1]:,} edges", duration(one), duration(two), f"{one / two:.2f}×")


if __name__ == "__main__":
    main()

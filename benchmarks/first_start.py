"""The README's first answer with a cold kernel cache: `python -m benchmarks.first_start`."""

import os
import tempfile
import time
from pathlib import Path

from benchmarks.measure import agree, duration, header, row
from benchmarks.service import Service

_FERRIES = Path(__file__).parents[1] / "examples" / "ferries.csv"


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"], began = cache, time.monotonic()
        with Service() as service:
            service.upload("ferries", _FERRIES)
            answer = service.http.get("/v1/graphs/ferries/distances?source=Alder+Quay&limit=3&format=csv")
            first = time.monotonic() - began
            agree("Marram Sands,720" in answer.text, "the answer and the README")
            while service.log.read_bytes().count(b"kernels_ready") < 2:
                time.sleep(0.2)
            everything = time.monotonic() - began
    header("From the start of `substream serve`", "First answer", "Everything compiled", "Share")
    row("A cold cache", duration(first), duration(everything), f"{first / everything:.2f}")


if __name__ == "__main__":
    main()

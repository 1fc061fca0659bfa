"""Reading plain text, beside TGLib's loader: `python -m benchmarks.reading [ROWS ...]`."""

import argparse
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.graphs import SIZES, synthetic_file
from benchmarks.measure import in_new_process

Loader = Callable[[Path], tuple[int, int]]
"""Reads a file, and gives its numbers of vertices and edges."""

_REPEAT_SECONDS = 3.0
_MOST_REPEATS = 5


class Reading(NamedTuple):
    counts: tuple[int, int]
    seconds: float
    peak_bytes: int


def substream_loader() -> Loader:
    from substream.reading.pipeline import read_edges, warm_up

    def load(path: Path) -> tuple[int, int]:
        graph = read_edges(path)
        return len(graph.ids), len(graph.edges.tail)

    warm_up()
    return load


def tglib_loader() -> Loader:
    import pytglib

    def load(path: Path) -> tuple[int, int]:
        graph = pytglib.load_ordered_edge_list(str(path), True)
        return graph.getNumberOfNodes(), graph.getNumberOfEdges()

    return load


def measure(loader: Callable[[], Loader], path: Path) -> Reading:
    """The best time of a few reads, and the first one's peak memory above that of the idle process."""
    load = loader()
    idle = psutil.Process().memory_info().rss
    times: list[float] = []
    while len(times) < _MOST_REPEATS and sum(times) < _REPEAT_SECONDS:
        start = time.perf_counter()
        counts = load(path)
        times.append(time.perf_counter() - start)
        if len(times) == 1:
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
                1 if sys.platform == "darwin" else 1024
            )
    return Reading(counts, min(times), peak - idle)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", type=int, default=SIZES, help="the sizes of the files")
    sizes = parser.parse_args().rows
    in_new_process(measure, substream_loader, in_new_process(synthetic_file, min(sizes)))  # compiles
    print("| Rows | Substream | ns/row | Peak | bytes/row | TGLib | TGLib's peak | Speed-up |")
    print("|" + "---:|" * 8)
    for rows in sizes:
        path = in_new_process(synthetic_file, rows)
        ours, theirs = (in_new_process(measure, loader, path) for loader in (substream_loader, tglib_loader))
        if ours.counts != theirs.counts:
            raise SystemExit(f"The vertices and edges differ: {ours.counts} here, {theirs.counts} in TGLib.")
        print(
            f"| {rows:,} | {ours.seconds:.3f} s | {1e9 * ours.seconds / rows:.0f} "
            f"| {ours.peak_bytes / 1e6:,.0f} MB | {ours.peak_bytes / rows:.0f} | {theirs.seconds:.3f} s "
            f"| {theirs.peak_bytes / 1e6:,.0f} MB | {theirs.seconds / ours.seconds:.1f}× |",
            flush=True,
        )


if __name__ == "__main__":
    main()

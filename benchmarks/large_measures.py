"""Waiting limits, floors and betweenness on a large graph: `python -m benchmarks.large_measures`."""

import argparse
from functools import partial
from pathlib import Path

import psutil

from benchmarks.graphs import LARGE_EDGES, synthetic_file
from benchmarks.measure import duration, header, in_new_process, row, timed
from benchmarks.service import Service, peak_bytes, sampling_memory
from substream.machine.threads import cores, in_parallel
from substream.parameters.for_questions import RankingOptions
from substream.parameters.keywords import defaults_of
from substream.queries.ranking import question_of
from substream.ranking.ranker import Ranker
from substream.storage.folder import load
from substream.warm_up import warm_up

_DAY, _SHARDS, _SAMPLES = 86_400, 256, 1024


def some_shards(folder: Path, max_wait: int | None) -> tuple[float, float, int]:
    """As a worker ranks, a shard per core: the time to compile, a core's time per source, and the memory."""
    warm_up()
    graph = load(folder).contents
    asked: RankingOptions = defaults_of(RankingOptions) | {"max_wait": max_wait}  # type: ignore[assignment]
    with sampling_memory(psutil.Process()) as samples:
        compiling, ranker = timed(lambda: Ranker(graph, question_of(graph, asked)))
        numbers = range(0, _SHARDS, _SHARDS // cores())
        seconds, shards = timed(lambda: in_parallel(lambda it: ranker.shard(it, _SHARDS), numbers, None))
    return compiling, seconds * len(shards) / sum(len(it["vertices"]) for it in shards), max(samples)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("edges", nargs="?", type=int, default=LARGE_EDGES)
    path = in_new_process(synthetic_file, parser.parse_args().edges)
    with Service() as service:
        upload = timed(lambda: service.upload("large", path))[0]
        header("Through the service", "Time", "Beside the upload", "Worker's peak so far")
        for title, asked in {
            "Upload": None,
            f"Betweenness by hops, {_SAMPLES:,} samples": {
                "measure": "betweenness",
                "metric": "hops",
                "samples": _SAMPLES,
            },
            "Top 100": {},
            "Top 100, with a floor of an hour": {"floor": _DAY // 24},
            "Top 100, with a floor of a day": {"floor": _DAY},
        }.items():
            seconds = (
                upload if asked is None else timed(partial(service.ranking, "large", limit=100, **asked))[0]
            )
            row(
                title,
                duration(seconds),
                f"{seconds / upload:.2f}×",
                f"{peak_bytes(service.child('worker')) / 1e9:.2f} GB",
            )
        header("Closeness", "Compiling", "Per source and core", "Private memory")
        for title, wait in {"No max_wait": None, "A day": _DAY, "30 days": 30 * _DAY}.items():
            compiling, each, memory = in_new_process(some_shards, service.data / "graphs" / "large", wait)
            row(title, duration(compiling), duration(each), f"{memory / 1e9:.2f} GB")


if __name__ == "__main__":
    main()

"""Rankings with `max_wait`, beside a query per source and the release: `python -m benchmarks.waiting`."""

import argparse
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.graphs import WITH_WAITING
from benchmarks.measure import Pair, agree, show_ratios, timed
from benchmarks.public import Loaded
from benchmarks.release import COMMIT, Release
from substream.machine.threads import cores
from substream.terms import Metric
from substream.warm_up import warm_up

_METRICS: dict[str, Metric] = {"closeness": "fastest", "reach": "earliest_arrival"}
"""The quickest query from which each measure follows."""


def query_by_query(loaded: Loaded, metric: Metric, max_wait: int) -> tuple[float, int]:
    """On all cores, without sorting. Also the pairs that connect."""
    sources = loaded.edges.ids.take(np.unique(loaded.edges.edges.tail)).to_pylist()

    def reached(first: int) -> int:
        return sum(
            loaded.graph.distances(it, metric=metric, max_wait=max_wait).reached
            for it in sources[first :: cores()]
        )

    with ThreadPoolExecutor(cores()) as pool:
        return timed(lambda: sum(pool.map(reached, range(cores()))))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", action="store_true", help=f"also beside commit {COMMIT}, from git")
    with_release = parser.parse_args().release
    warm_up()
    queries: dict[str, dict[str, Pair]] = {name: {} for name in WITH_WAITING}
    released: dict[str, dict[str, Pair]] = {name: {} for name in WITH_WAITING}
    with Release() as release:
        for name, public in WITH_WAITING.items():
            loaded, wait = Loaded(public), public.max_wait
            for measure, metric in _METRICS.items():
                ours, scores = loaded.rank(measure=measure, max_wait=wait)
                theirs, pairs = query_by_query(loaded, metric, wait)
                agree(
                    pairs == sum(loaded.rank(1, measure="reach", max_wait=wait)[1].values()),
                    f"{name}'s pairs",
                )
                queries[name][measure] = Pair(ours, theirs)
                if with_release:
                    # The best of two, as the first may load or compile its kernels.
                    theirs, right = min(
                        release.ranking(public, measure=measure, max_wait=wait) for _ in range(2)
                    )
                    agree(right == list(scores.values()), f"{name}'s {measure}")
                    released[name][measure] = Pair(loaded.rank(measure=measure, max_wait=wait)[0], theirs)
    show_ratios(queries, "A query per source")
    show_ratios(released, COMMIT)


if __name__ == "__main__":
    main()

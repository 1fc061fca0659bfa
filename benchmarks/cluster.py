"""One ranking on one Dask worker and on two, with one thread each: `python -m benchmarks.cluster`."""

import argparse
from functools import partial
from statistics import median

from distributed import Client, LocalCluster

import substream
from benchmarks.graphs import SIZES, synthetic_file
from benchmarks.measure import agree, duration, header, row, timed
from substream.warm_up import warm_up


def ranking(workers: int) -> tuple[float, substream.Ranking]:
    """Sending the graph and compiling the question are counted."""
    graph = substream.read(synthetic_file(SIZES[1]))
    with (
        LocalCluster(n_workers=workers, threads_per_worker=1, dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as client,
    ):
        client.run(warm_up)
        return timed(partial(graph.ranking, executor=client.get_executor(), progress=None))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds, ratios = parser.parse_args().rounds, []
    warm_up()
    header(f"{SIZES[1]:,} edges", "One worker", "Two workers", "Ratio")
    for number in range(rounds):
        (one, first), (two, second) = ranking(1), ranking(2)
        agree(first.to_arrow() == second.to_arrow(), "the two rankings")
        ratios.append(one / two)
        row(f"Round {number + 1}", duration(one), duration(two), f"{one / two:.2f}×")
    row("**Median**", "", "", f"**{median(ratios):.2f}×**")


if __name__ == "__main__":
    main()

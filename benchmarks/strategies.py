"""Build time, size and query time by strategy and k: `python -m benchmarks.strategies [GRAPH ...]`."""

import argparse

import numpy as np

from benchmarks.graphs import PUBLIC
from benchmarks.measure import agree, duration, header, row, timed
from substream.graph import Graph
from substream.index.settings import IndexSettings
from substream.reading.options import ReadOptions
from substream.reading.pipeline import read_edges
from substream.terms import Strategy
from substream.versions.contents import build_contents
from substream.warm_up import warm_up

_COUNTS = (32, 128, 256, 512, 2048)
_SOURCES = 1000
_GREEDY_SECONDS = 15
"""Past this, greedy is not tried with more substreams."""


def compare(name: str) -> None:
    edges = read_edges(PUBLIC[name].path, ReadOptions(columns=PUBLIC[name].columns))
    sources = edges.ids.take(
        np.random.default_rng(0).choice(np.unique(edges.edges.tail), _SOURCES)
    ).to_pylist()
    answers = set()

    def measure(strategy: Strategy, count: int | None) -> float:
        seconds, contents = timed(lambda: build_contents(edges, IndexSettings(strategy, count)))
        graph = Graph(contents)
        query = timed(lambda: [graph.distances(source).reached for source in sources], 3)[0] / _SOURCES
        answers.add(tuple(int(graph.distances(source)["distance"].sum()) for source in sources))
        agree(len(answers) == 1, f"{name} under {strategy}")
        about = graph.index().about
        sizes = (f"{size / 2**20:.2f} MiB" for size in (about["substream_bytes"]["out"], about["bytes"]))
        chosen = f"{about['substreams']}{' (chosen)' if strategy == 'auto' and not count else ''}"
        row(
            strategy,
            chosen,
            duration(seconds),
            *sizes,
            f"{about['mean_edges_read']['out']:,.0f}",
            duration(query),
        )
        return seconds

    header(name, "k", "Build, both ways", "Outbound substreams", "Whole index", "Edges read", "Query")
    measure("none", None)
    measure("auto", None)
    strategy: Strategy
    for strategy in ("auto", "sketch", "greedy"):
        for count in _COUNTS:
            if measure(strategy, count) > _GREEDY_SECONDS and strategy == "greedy":
                break


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", default=["Infectious", "AskUbuntu"], metavar="GRAPH")
    names = parser.parse_args().graphs
    warm_up()
    for name in names:
        compare(name)


if __name__ == "__main__":
    main()

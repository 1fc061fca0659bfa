"""Rankings and queries on six public graphs, beside TGLib: `python -m benchmarks.public [GRAPH ...]`."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.graphs import PUBLIC, SCRATCH, Public
from benchmarks.measure import Pair, agree, in_turns, middle, show_ratios, timed
from benchmarks.peer import Peer, write_for_peer
from benchmarks.service import Service
from substream.graph import Graph
from substream.index.settings import IndexSettings
from substream.model.edges import by_departure
from substream.reading.options import ReadOptions
from substream.reading.pipeline import read_edges
from substream.versions.contents import build_contents
from substream.warm_up import warm_up

_RUNS, _ROUNDS, _QUERY_ROUNDS, _SOURCES, _TOP = 5, 5, 11, 200, 100
_SMALL = ("CollegeMsg", "Infectious", "Digg", "Venice")


class Loaded:
    def __init__(self, public: Public) -> None:
        self.edges = read_edges(public.path, ReadOptions(columns=public.columns, directed=public.directed))
        self.graph = Graph(build_contents(self.edges, IndexSettings()))

    def rank(self, runs: int = _RUNS, **asked: Any) -> tuple[float, dict[str, float]]:
        """From the edge arrays as the file has them. A ranking uses nothing of the stored index."""
        seconds, table = timed(
            lambda: (by_departure(self.edges.edges), self.graph.ranking(**asked).to_arrow())[1], runs
        )
        return seconds, dict(zip(table["vertex"].to_pylist(), table.columns[2].to_pylist(), strict=True))


class Race(Loaded):
    def __init__(self, name: str, most_seconds: float) -> None:
        super().__init__(PUBLIC[name])
        write_for_peer(self.edges, SCRATCH / "peer.txt")
        self.name, self.peer, self._most_seconds = name, Peer(SCRATCH / "peer.txt"), most_seconds
        self.ids = np.array(self.edges.ids.to_pylist())[self.peer.labels]

    def ranking(self) -> dict[str, Pair]:
        if self.name not in _SMALL:
            return {"Full ranking": self._beside(self.peer.ranking(), "fastest")}
        rounds, path, columns = [], PUBLIC[self.name].path, PUBLIC[self.name].columns
        with Service() as service:

            def upload_and_rank() -> list[dict[str, object]]:
                service.upload(self.name, path, columns=columns)
                return list(service.ranking(self.name, summary=True, limit=len(self.ids))["results"])

            for _ in range(_ROUNDS):
                alone = self._beside(self.peer.ranking(), "fastest")
                seconds, rows = timed(upload_and_rank, _RUNS)
                rounds.append((alone, Pair(seconds, alone.theirs)))
        agree({it["vertex"]: it["closeness"] for it in rows} == self.rank(1)[1], f"{self.name} over HTTP")
        tasks = ("Full ranking", "Upload, index and full ranking over HTTP")
        return {task: middle(pairs) for task, pairs in zip(tasks, zip(*rounds, strict=True), strict=True)}

    def by(self, metric: str) -> dict[str, Pair]:
        return {
            f"Closeness by {metric}": self._beside(
                self.peer.within(self._most_seconds, "ranking", metric), metric
            )
        }

    def query(self) -> dict[str, Pair]:
        have_edges = np.flatnonzero(np.isin(self.peer.labels, self.edges.edges.tail))
        nodes, graph = np.random.default_rng(0).choice(have_edges, _SOURCES).tolist(), self.graph
        sources = self.ids[nodes].tolist()
        for node in nodes:
            self.peer.check_query(graph, node, self.ids)
        queries = [
            lambda: [len(graph.distances(source).to_arrow()) for source in sources],
            self.peer.quicker_queries(nodes),
        ]
        ours, theirs = (seconds / _SOURCES for seconds in in_turns(queries, _QUERY_ROUNDS))
        return {"One query, sorted and with ids": Pair(ours, theirs)}

    def top(self) -> dict[str, Pair]:
        (ours, best), theirs = self.rank(limit=_TOP), self.peer.within(self._most_seconds, "top", _TOP)
        agree(list(best.items()) == list(self.rank(1)[1].items())[:_TOP], f"{self.name}'s top {_TOP}")
        return {f"Exact top {_TOP}": self._pair(ours, list(best.values()), theirs)}

    def _beside(self, theirs: tuple[float, Any] | None, metric: str) -> Pair:
        ours, scores = self.rank(metric=metric)
        return self._pair(ours, [scores[vertex] for vertex in self.ids], theirs)

    def _pair(self, ours: float, scores: list[float], theirs: tuple[float, Any] | None) -> Pair:
        if theirs is None:
            return Pair(ours, self._most_seconds, at_least=True)
        agree(np.allclose(scores, theirs[1][: len(scores)], rtol=1e-9, atol=0), f"closeness on {self.name}")
        return Pair(ours, theirs[0])


TASKS: dict[str, Callable[[Race], dict[str, Pair]]] = {
    "ranking": Race.ranking,
    **{metric: partial(Race.by, metric=metric) for metric in ("hops", "shortest", "earliest_arrival")},
    "query": Race.query,
    "top": Race.top,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", default=list(PUBLIC), metavar="GRAPH", help=", ".join(PUBLIC))
    parser.add_argument("--only", nargs="+", choices=TASKS, default=list(TASKS))
    parser.add_argument(
        "--most-seconds", type=float, default=120, help="when to stop TGLib, except in `ranking`"
    )
    given = parser.parse_args()
    SCRATCH.mkdir(exist_ok=True)
    warm_up()
    results = {}
    for name in given.graphs:
        race = Race(name, given.most_seconds)
        results[name] = {title: pair for task in given.only for title, pair in TASKS[task](race).items()}
    show_ratios(results, "TGLib")


if __name__ == "__main__":
    main()

"""One ranking question on one graph: all scores, the best few, or a shard for another machine."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from substream.machine.arrays import Int32s
from substream.machine.threads import watched
from substream.progress import Progress, silent
from substream.ranking.betweenness import Betweenness
from substream.ranking.closeness import Closeness
from substream.ranking.eccentricity import Eccentricity
from substream.ranking.measure import Measure, Question, Scored, Shard
from substream.ranking.reach import Reach
from substream.ranking.reachable_edges import ReachableEdges
from substream.sweeps.driver import Driver
from substream.versions.contents import Contents

__all__ = ["MEASURES", "Question", "Ranker", "Scored", "Shard", "merged"]

MEASURES: dict[str, type[Measure]] = {
    "closeness": Closeness,
    "reach": Reach,
    "reachable_edges": ReachableEdges,
    "eccentricity": Eccentricity,
    "betweenness": Betweenness,
}
_RUN_BATCHES, _LEAST_RUNS = 4, 8
"""Neighbours share their steps, and each shard makes a pass over all steps to pick its own."""


def merged(graph: Contents, question: Question, shards: Iterable[Shard]) -> Scored:
    return MEASURES[question.measure](graph, question).merged(filter(None, shards))


class Ranker:
    def __init__(
        self, graph: Contents, question: Question, threads: int | None = None, progress: Progress = silent
    ) -> None:
        self._measure, self._threads = MEASURES[question.measure](graph, question), threads
        self._network = watched(self._measure.network, lambda: progress("preparing", 0.0), graph.edge_count)
        self._driver, self._sources, self._run = None, np.empty(0, np.int32), 1
        if len(self._network.edges.tail):
            self._driver = Driver(self._network, self._measure.lanes, question.gauge, progress, threads)
            self._sources, self._run = (
                self._measure.sources(self._driver),
                self._driver.plan.width * _RUN_BATCHES,
            )

    @property
    def seconds(self) -> float:
        """A rough estimate for all sources on one thread."""
        return self._driver.seconds * len(self._sources) / len(self._driver.sources) if self._driver else 0.0

    def is_quicker_than(self, seconds: float) -> bool:
        return not self._driver or self._driver.is_quicker_than(seconds) or self.seconds < seconds

    @property
    def most_shards(self) -> int:
        return min(self._measure.most_shards, math.ceil(len(self._sources) / (self._run * _LEAST_RUNS)))

    def shard(self, number: int, shards: int, progress: Progress = silent) -> Shard:
        """Every `shards`-th run of the sources, so that all take about equally long. It may be empty."""
        sources = self._sources.compress(np.arange(len(self._sources)) // self._run % shards == number)
        return self._shards(sources, 1, progress)[0] if len(sources) else {}

    def everyone(self, progress: Progress = silent) -> Scored:
        return self._measure.merged(self._shards(self._sources, self._threads, progress))

    def best_few(self, count: int | None, progress: Progress = silent) -> Scored | None:
        """Enough vertices for the best `count`. None where scoring all is as quick."""
        if not self._driver or not count or 4 * count > len(self._sources):
            return None
        shards = self._measure.best_few(self._network, self._driver, count, self._threads, progress)
        return None if shards is None else replace(self._measure.merged(shards), best=count)

    def _shards(self, sources: Int32s, threads: int | None, progress: Progress) -> list[Shard]:
        return [self._measure.shard(self._driver, sources, threads, progress)] if self._driver else []

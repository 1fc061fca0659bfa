"""One ranking question on one graph: all scores, the best few, or a shard for another machine."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Array, Floats, Int32s
from substream.machine.threads import in_parallel, watched
from substream.model.edges import Edges, by_departure
from substream.passes.one_value import harmonic_sum
from substream.passes.scope import Scope
from substream.passes.search import search
from substream.passes.stream import Stream
from substream.passes.usable_edges import first_arrivals, usable_edges
from substream.progress import Progress, part, silent
from substream.ranking import top
from substream.ranking.scorer import Scorer
from substream.terms import MEASURES
from substream.versions.contents import Contents

_SOURCES_PER_TURN = 16
_WORTH_A_SEARCH = 16
"""How much longer than its set-up, which is on one thread and may be in vain, scoring all must take."""
_RUN_BATCHES, _LEAST_RUNS = 4, 8
"""Neighbours share their steps, and each shard makes a pass over all steps to pick its own."""


class Question(NamedTuple):
    measure: str
    inbound: bool
    scope: Scope


class Scored(NamedTuple):
    sources: Int32s
    scores: Floats
    best: int | None = None
    """If set, the sources are only enough to hold this many of the best."""


Shard = dict[str, Array]


def merged(graph: Contents, question: Question, shards: Iterable[Shard]) -> Scored:
    sources, scores = zip(*((shard["sources"], shard["scores"]) for shard in shards), strict=True)
    return Scored(np.concatenate(sources), np.concatenate(scores))


class Ranker:
    """Scores are in ticks. A vertex that is not among the `sources` scores 0."""

    def __init__(
        self, graph: Contents, question: Question, threads: int | None = None, progress: Progress = silent
    ) -> None:
        self._graph, self._question, self._threads = graph, question, threads
        edges = watched(self._edges_in_question, lambda: progress("preparing", 0.0), graph.edge_count)
        self._edges, self._scorer = edges, None
        if question.scope.max_wait is None and len(edges.tail):
            self._scorer = Scorer(edges, graph.vertices.count, graph.floor, progress)
        self.sources: Int32s = self._scorer.sources if self._scorer else np.unique(edges.tail)

    @property
    def seconds(self) -> float:
        """A rough estimate for all sources on one thread."""
        if self._scorer:
            return self._scorer.seconds
        index = self._graph.index
        side = index.inbound if self._question.inbound else index.outbound
        return len(self.sources) * 1e-4 + side.edges_read * 3e-9

    def is_quicker_than(self, seconds: float) -> bool:
        return bool(self._scorer and self._scorer.most_seconds < seconds) or self.seconds < seconds

    @property
    def most_shards(self) -> int:
        return math.ceil(len(self.sources) / (self._run * _LEAST_RUNS))

    def shard(self, number: int, shards: int, progress: Progress = silent) -> Shard:
        """Every `shards`-th run of the sources, so that all shards take about equally long. On one thread."""
        sources = self.sources.compress(np.arange(len(self.sources)) // self._run % shards == number)
        return {"sources": sources, "scores": self.scores(sources, progress, threads=1)}

    def scores(self, sources: Int32s, progress: Progress = silent, threads: int | None = None) -> Floats:
        threads = threads or self._threads
        if self._scorer:
            return self._scorer.scores(sources, MEASURES.index(self._question.measure), threads, progress)
        stream, scores = Stream(self._graph, self._question.inbound), np.empty(len(sources))

        def score_some(first: int) -> None:
            for place in range(first, min(first + _SOURCES_PER_TURN, len(sources))):
                scores[place] = self._score_alone(stream, int(sources[place]))
                progress("ranking", place / len(sources))

        in_parallel(score_some, range(0, len(sources), _SOURCES_PER_TURN), threads)
        return scores

    def best_few(self, count: int | None, progress: Progress = silent) -> Scored | None:
        """Enough sources for the best `count`. None where scoring all is as quick."""
        some = self._contenders(count, part(progress, 0, 0.5)) if count else None
        return None if some is None else Scored(some, self.scores(some, part(progress, 0.5, 1)), count)

    def everyone(self, progress: Progress = silent) -> Scored:
        return Scored(self.sources, self.scores(self.sources, progress))

    @property
    def _run(self) -> int:
        return self._scorer.width * _RUN_BATCHES if self._scorer else 1

    def _contenders(self, count: int, progress: Progress) -> Int32s | None:
        """Sources that hold the best `count`, ties included."""
        if (
            not self._scorer
            or self._question.measure != "closeness"
            or not 0 < 4 * count <= len(self.sources)
        ):
            return None
        if self.is_quicker_than(_WORTH_A_SEARCH * top.SECONDS_PER_EDGE * len(self._edges.tail)):
            return None
        vertices, floor = self._graph.vertices.count, self._graph.floor
        found = top.candidates(self._edges, vertices, floor, count, self.seconds / 3, self._threads, progress)
        if found is None or 2 * len(found) > len(self.sources):
            return None
        chosen = np.zeros(vertices, np.bool_)
        chosen[found] = True
        return self.sources[chosen[self.sources]]

    def _edges_in_question(self) -> Edges:
        edges, (start, end, _) = self._graph.edges(), self._question.scope
        if (start, end) != self._graph.extent[:2]:
            edges = edges.take((edges.departure >= start) & (edges.arrival <= end))
        if self._question.inbound:
            edges = edges.take(slice(None, None, -1))
            edges = by_departure(
                Edges(edges.head.copy(), edges.tail.copy(), ~edges.arrival, ~edges.departure)
            )
        return edges

    def _score_alone(self, stream: Stream, source: int) -> float:
        measure, _, scope = self._question
        if measure == "closeness":
            return harmonic_sum(search(stream, source, "fastest", scope)[1], self._graph.floor)
        if measure == "reach":
            return len(first_arrivals(stream, source, scope)[0])
        return usable_edges(stream, source, scope).edges

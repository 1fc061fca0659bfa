"""A ranking of a graph of journeys, 16 stops to a scan."""

import math

import numpy as np

from substream.journeys.riding import Riding
from substream.machine.arrays import Int32s, Int64s
from substream.machine.threads import in_parallel, watched
from substream.machine.vectors import LANES
from substream.progress import Progress, silent
from substream.ranking.ranker import Question, Ranker, Scored, Shard, merged
from substream.versions.contents import Contents

_SECONDS_PER_ROW = 4e-9


def ranker_for(
    graph: Contents, question: Question, threads: int | None = None, progress: Progress = silent
) -> "AnyRanker":
    return (StopRanker if graph.timetable else Ranker)(graph, question, threads, progress)


class StopRanker:
    """Its methods are those of `Ranker`."""

    def __init__(self, graph: Contents, question: Question, threads: int | None, progress: Progress) -> None:
        assert graph.timetable
        self._graph, self._question, self._threads = graph, question, threads
        timetable, stops = graph.timetable, graph.vertices.count
        self._riding = watched(
            lambda: Riding(timetable, stops, question.inbound),
            lambda: progress("preparing", 0.0),
            graph.edge_count,
        )
        self.most_shards = math.ceil(stops / LANES)
        self.seconds = self.most_shards * self._riding.work * _SECONDS_PER_ROW

    def is_quicker_than(self, seconds: float) -> bool:
        return self.seconds < seconds

    def shard(self, number: int, shards: int, progress: Progress = silent) -> Shard:
        return self._shard(np.arange(number, self._riding.stops, shards, dtype=np.int32), 1, progress)

    def everyone(self, progress: Progress = silent) -> Scored:
        everyone = np.arange(self._riding.stops, dtype=np.int32)
        return merged(self._graph, self._question, [self._shard(everyone, self._threads, progress)])

    def best_few(self, count: int | None, progress: Progress = silent) -> Scored | None:
        return None

    def _shard(self, sources: Int32s, threads: int | None, progress: Progress) -> Shard:
        gauge, measure, done = self._question.gauge, self._question.measure, [0]
        scores = np.empty(len(sources), np.float64 if measure == "closeness" else np.int64)

        def score(lengths: Int64s) -> float:
            if measure == "closeness":
                return float(gauge.closeness(lengths))
            return len(lengths) if measure == "reach" else int(lengths.max(initial=0))

        def scan(first: int) -> None:
            rows = self._riding.distances(
                sources[first : first + LANES].tolist(), gauge.metric, self._question.scope
            )
            scores[first : first + LANES] = [
                score(gauge.lengths(it[kept])) for it, kept in zip(*rows, strict=True)
            ]
            done[0] += LANES
            progress("ranking", min(1.0, done[0] / len(sources)))

        in_parallel(scan, range(0, len(sources), LANES), threads)
        return {"vertices": sources, "scores": scores}


AnyRanker = Ranker | StopRanker

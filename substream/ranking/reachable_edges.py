"""Reachable edges: how many edges some walk from a vertex can use."""

from substream.machine.arrays import Int32s
from substream.progress import Progress
from substream.ranking.measure import Measure, Shard
from substream.sweeps.bit_counts import count_answers
from substream.sweeps.compiling.compiler import Lanes
from substream.sweeps.driver import Driver


class ReachableEdges(Measure):
    takes = ("normalize",)
    gives = "counts"
    lanes = Lanes.EDGES

    @staticmethod
    def normalizer(vertices: int, edges: int) -> int:
        return edges

    def shard(self, driver: Driver, sources: Int32s, threads: int | None, progress: Progress) -> Shard:
        return {"vertices": sources, "scores": driver.scores(sources, count_answers, threads, progress)}

"""Reach: how many other vertices a vertex has a walk to, or one within `max_distance`."""

from typing import Any

from substream.machine.arrays import Int32s, Int64s
from substream.machine.jit import lean_kernel
from substream.machine.vectors import LANES
from substream.model.edges import MAX_SPAN
from substream.progress import Progress
from substream.ranking.measure import Measure, Question, Shard
from substream.sweeps.bit_counts import count_answers
from substream.sweeps.compiling.compiler import Lanes
from substream.sweeps.driver import Driver
from substream.sweeps.folds import folding
from substream.sweeps.program import Program
from substream.sweeps.state import State, Task
from substream.sweeps.sweep import advance, begin
from substream.sweeps.wave import Wave
from substream.versions.contents import Contents


class Reach(Measure):
    takes = ("max_distance", "normalize")
    gives = "counts"

    def __init__(self, graph: Contents, question: Question) -> None:
        super().__init__(graph, question)
        self.lanes = Lanes.VERTICES if self.gauge.most == MAX_SPAN else Lanes.DISTANCES

    def shard(self, driver: Driver, sources: Int32s, threads: int | None, progress: Progress) -> Shard:
        if self.lanes is Lanes.VERTICES:
            return {"vertices": sources, "scores": driver.scores(sources, count_answers, threads, progress)}
        return {
            "vertices": sources,
            "scores": count_within(driver, sources, self.gauge.most, threads, progress),
        }


def count_within(
    driver: Driver, sources: Int32s, most: int, threads: int | None, progress: Progress
) -> Int64s:
    def count(wave: Wave) -> Int64s:
        wave.sweep(_count_within, driver.in_lanes(most), counts := wave.new_sums())
        return counts

    return driver.scores(sources, count, threads, progress)


def _one_more(code: Any, distances: Any, counts: Any, held: list[Any]) -> list[Any]:
    return [code.add(held[0], code.zext(counts, held[0].type))]


_add_within = folding(_one_more, 1)


@lean_kernel
def _count_within(program: Program, task: Task, state: State, most: int, counts: Int64s) -> None:
    for first in range(task.places[0], task.places[1], LANES * task.cells):
        begin(program, task, state, first)
        final = 1
        while final:
            final = advance(program, task, state, first)
            _add_within(program, task, state, first, final, counts[first // LANES :], (most,))

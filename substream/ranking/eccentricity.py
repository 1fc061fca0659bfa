"""Eccentricity: the greatest distance from a vertex to one that it reaches, or 0."""

from typing import Any

from substream.machine.arrays import Int32s, Int64s
from substream.machine.jit import lean_kernel
from substream.machine.vectors import LANES
from substream.progress import Progress
from substream.ranking.measure import Measure, Shard
from substream.sweeps.driver import Driver
from substream.sweeps.folds import folding
from substream.sweeps.program import Program
from substream.sweeps.state import State, Task
from substream.sweeps.sweep import advance, begin
from substream.sweeps.wave import Wave


class Eccentricity(Measure):
    takes = ("max_distance",)
    gives = "ticks"

    def shard(self, driver: Driver, sources: Int32s, threads: int | None, progress: Progress) -> Shard:
        def greatest(wave: Wave) -> Int64s:
            wave.sweep(_find_greatest, driver.in_lanes(self.gauge.most), found := wave.new_sums())
            return driver.in_ticks(found)

        return {"vertices": sources, "scores": driver.scores(sources, greatest, threads, progress)}


def _greater(code: Any, distances: Any, counts: Any, held: list[Any]) -> list[Any]:
    offered = code.zext(code.select(counts, distances, distances.type(None)), held[0].type)
    return [code.select(code.icmp_signed(">", offered, held[0]), offered, held[0])]


_keep_greatest = folding(_greater, 1)


@lean_kernel
def _find_greatest(program: Program, task: Task, state: State, most: int, found: Int64s) -> None:
    for first in range(task.places[0], task.places[1], LANES * task.cells):
        begin(program, task, state, first)
        final = 1
        while final:
            final = advance(program, task, state, first)
            _keep_greatest(program, task, state, first, final, found[first // LANES :], (most,))

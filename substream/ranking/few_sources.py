"""Closeness and distances of some named sources: in the driver's lanes, where that is the quicker way."""

from dataclasses import dataclass

import numpy as np

from substream.errors import SubstreamError
from substream.machine.arrays import Array, Floats, Int32s, Int64s
from substream.machine.bits import lowest_bit
from substream.machine.jit import lean_kernel
from substream.machine.lanes import fill
from substream.machine.layout import ONE
from substream.machine.vectors import LANES
from substream.passes.edge_by_edge import needs_walks
from substream.passes.gauge import Gauge
from substream.passes.scope import Scope
from substream.passes.stream import Stream
from substream.passes.usable_edges import Usable, usable_from_any
from substream.progress import WATCHER
from substream.ranking.closeness import closeness_of
from substream.sweeps.compiling.compiler import Lanes
from substream.sweeps.driver import Driver
from substream.sweeps.network import usable_network
from substream.sweeps.program import VERTEX, Program
from substream.sweeps.state import State, Task
from substream.sweeps.sweep import advance, begin, final_answers

LEAST_SOURCES = 8
MOST_EDGES = 2**19
"""A question runs on a request's thread, and the driver takes some 150 bytes for each edge."""
SECONDS_PER_EDGE, _SET_UP_SECONDS = 100e-9, 500e-6
_ALONE = {False: (30e-6, 2e-9), True: (150e-6, 10e-9)}
"""What a search costs in all and per edge, without and with `needs_walks`."""


@dataclass(frozen=True)
class Together:
    """A driver for the edges that the sources can use."""

    driver: Driver
    gauge: Gauge
    number: Int32s
    """Each of the graph's vertices in the driver's network, or -1."""
    sources: Int32s
    places: Int64s
    """The sources that have an edge, in the driver's order, and their places among those given."""
    count: int

    def closeness(self) -> Floats:
        scores = np.zeros(self.count)
        scores[self.places] = closeness_of(self.driver, self.gauge, self.sources, 1, WATCHER.get())
        return scores

    def distances(self, targets: Int32s) -> tuple[Int64s, Array]:
        """A row per source, as the gauge counts them, and which of them there are."""
        driver, numbers = self.driver, self.number[targets]
        rows, columns = np.unique(np.where(numbers < 0, -1, driver.rows_of(numbers)), return_inverse=True)
        column_of = np.full(driver.plan.vertices + 1, -1, np.int32)
        column_of[rows] = np.arange(len(rows))
        found = np.full((self.count, len(rows)), -1, np.int64)
        driver.run(
            self.sources,
            lambda wave: wave.sweep(
                _copy_answers, column_of, self.places[wave.places.start : wave.places.stop], found
            ),
            1,
            WATCHER.get(),
            in_lanes=True,
        )
        return driver.in_ticks(found)[:, columns], (found >= 0)[:, columns]


def together(stream: Stream, sources: Int32s, scope: Scope, gauge: Gauge) -> Together | None:
    """For distinct sources. None if searching from each is quicker, or lanes would take too much memory."""
    if len(sources) < LEAST_SOURCES or stream.graph.timetable:
        return None
    per_search, per_edge = _ALONE[needs_walks(stream, gauge.metric, scope)]
    sizes = stream.side.sizes[[stream.substream(source) for source in sources.tolist()]]
    alone = per_search * len(sources) + per_edge * int(sizes.sum())
    usable = usable_from_any(stream, sources, scope)
    if not 0 < usable.edges <= MOST_EDGES or alone < _SET_UP_SECONDS + SECONDS_PER_EDGE * usable.edges:
        return None
    try:
        return in_lanes(stream, sources, usable, scope, gauge)
    except SubstreamError as error:
        if error.code != "too_slow":  # cycles that are too long for rounds
            raise
        return None


def in_lanes(stream: Stream, sources: Int32s, usable: Usable, scope: Scope, gauge: Gauge) -> Together:
    network, number = usable_network(stream, usable, scope)
    driver, place_of = Driver(network, Lanes.DISTANCES, gauge), np.full(network.vertices + 1, -1)
    place_of[number[sources]] = np.arange(len(sources))
    own = driver.sources[place_of[driver.sources] >= 0]
    return Together(driver, gauge, number, own, place_of[own], len(sources))


@lean_kernel
def _copy_answers(
    program: Program, task: Task, state: State, column_of: Int32s, row_of: Int64s, found: Int64s
) -> None:
    answers, forever = state.answers, np.iinfo(state.answers.dtype).max
    for first in range(task.places[0], task.places[1], LANES * task.cells):
        begin(program, task, state, first)
        final = 1
        while final:
            final = advance(program, task, state, first)
            for turn in range(final):
                start, bits = np.uint64(state.final[turn, 0]), np.uint64(state.final[turn, 1])
                while bits:
                    at = start + lowest_bit(bits)
                    bits &= bits - ONE
                    cell = final_answers(program, task, state, first, at)
                    column = column_of[program.retired[at, VERTEX]]
                    for lane in range(min(LANES * task.cells, len(row_of) - first) if column >= 0 else 0):
                        distance = answers[cell + lane // LANES, lane % LANES]
                        if distance < forever:
                            found[row_of[first + lane], column] = distance
                    for each in range(task.cells):
                        fill(answers, cell + each, forever)

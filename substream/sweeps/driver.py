"""Runs a measure over a compiled question, a wave of sources at a time."""

import math
from collections.abc import Callable
from functools import cache, cached_property, partial

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.threads import cores, watched
from substream.passes.gauge import Gauge
from substream.progress import Progress, silent
from substream.sweeps.compiling.compiler import Lanes, compile_steps
from substream.sweeps.crew import Crew, form_waves
from substream.sweeps.lineup import Lineup
from substream.sweeps.network import Network
from substream.sweeps.picking import BATCHES, Plan, new_picks, pick
from substream.sweeps.program import write_program
from substream.sweeps.state import BITS_PER_CELL
from substream.sweeps.wave import Room, Wave

_NARROW, _WIDE = 32, 128
_SECONDS_PER_STEP, _SECONDS_PER_ROW = 13e-9, 20e-9
"""For a narrow batch."""
_EFFORT = {Lanes.DISTANCES: 1, Lanes.VERTICES: 0.5, Lanes.EDGES: 0.7, Lanes.WALKS: 5}


@cache
def reuse_freed_memory() -> None:
    """Page faults can be a fifth of a short ranking. Once glibc has freed a block of this size, it keeps up
    to twice as much for reuse, unless the program has set limits of its own. The block is never touched.
    """
    np.empty(31 * 2**20, np.uint8)


class Driver:
    def __init__(
        self,
        network: Network,
        lanes: Lanes,
        gauge: Gauge,
        progress: Progress = silent,
        threads: int | None = 1,
    ) -> None:
        """The network has an edge."""
        reuse_freed_memory()
        self.compiled = compiled = watched(
            lambda: compile_steps(network, lanes, gauge, threads),
            lambda: progress("preparing", 0.0),
            len(network.edges.tail),
        )
        self._lanes, self._forever = lanes, int(np.iinfo(compiled.lane_type).max)
        if lanes is Lanes.DISTANCES:
            width = _WIDE if compiled.rows else 2 * _NARROW if compiled.lane_type == np.int16 else _NARROW
        else:
            width = _NARROW if lanes is Lanes.WALKS else BITS_PER_CELL
        # The best walks by a cost end with their vertex's value, unless that can expire.
        values_answer = lanes is Lanes.WALKS and compiled.has_costs and not compiled.first_answer
        self.plan = Plan(
            compiled.steps.table,
            compiled.steps.owner,
            compiled.steps.real[: None if lanes is Lanes.EDGES else 0],
            compiled.outlook.first,
            compiled.outlook.last,
            compiled.vertices,
            compiled.first_answer,
            not (values_answer or lanes is Lanes.EDGES),
            compiled.skips_repeats,
            width,
        )
        self._crew = Crew(partial(Room, self.plan, compiled.lane_type))
        keeps_starts = lanes is Lanes.DISTANCES and not (compiled.has_costs or compiled.first_answer)
        self._lineup = Lineup(self.plan, compiled.outlook, keeps_starts, threads)
        self.sources = self.vertices_of(self._lineup.rows)
        """The vertices with an outgoing edge. Neighbours in this order share their passes best."""

    def run(
        self,
        sources: Int32s,
        sweep: Callable[[Wave], None],
        threads: int | None,
        progress: Progress,
        in_lanes: bool = False,
    ) -> None:
        """Call `sweep` with each wave, on any thread. Unless `in_lanes`, some may be bits.

        The sources are in the order of `self.sources`.
        """
        rows, done = self.rows_of(sources), [0]
        hub, departures = self._lineup.hub, self._lineup.departures

        def report(count: int) -> None:
            done[0] += count
            progress("ranking", min(1.0, done[0] / len(sources)))

        def write(plan: Plan, places: range, room: Room) -> Wave:
            own, (picks, program, slots) = rows[places.start : places.stop], room.for_programs
            picked = pick(plan, own, picks)
            report(0)
            first, *sizes = write_program(plan, picked, len(own), self._forever, picks, program, slots)
            wave = Wave(
                self.compiled,
                plan,
                program,
                range(first, len(program.words)),
                sizes,
                places,
                None if departures is None or plan is self.plan else departures.take(own),
                room,
                report,
            )
            if hub and plan is self.plan:
                hub.drop_old_news(wave, picks.steps[: picked[0]])
            return wave

        first_bit = len(rows) if in_lanes else self._lineup.need_lanes(rows)
        of_bits = self.plan._replace(has_answers=False, width=BITS_PER_CELL)
        threads = threads or cores()
        waves = form_waves(of_bits, range(first_bit, len(rows)), 1)
        waves += form_waves(self.plan, range(first_bit), threads - len(waves))
        self._crew.share(waves, write, sweep, threads)

    def scores(
        self, sources: Int32s, score: Callable[[Wave], Array], threads: int | None, progress: Progress
    ) -> Array:
        """For a measure that gives a wave's sources a number each, and 0 to those that it has not swept."""
        found: list[tuple[range, Array]] = []
        self.run(sources, lambda wave: found.append((wave.places, score(wave))), threads, progress)
        scores = np.zeros(len(sources), found[0][1].dtype if found else np.int64)
        for places, numbers in found:
            scores[places.start : places.stop] += numbers.ravel()[: len(places)]
        return scores

    def in_order(self, vertices: Int32s) -> Int32s:
        """Those of them that are sources."""
        return self.sources[np.isin(self.sources, vertices, kind="table")]

    def rows_of(self, vertices: Int32s) -> Int32s:
        return self.compiled.rows.row_of[vertices] if self.compiled.rows else vertices

    def vertices_of(self, rows: Int32s) -> Int32s:
        return self.compiled.rows.vertex_of[rows] if self.compiled.rows else rows

    def in_lanes(self, most: int) -> int:
        """A limit on distances, as lanes hold it. No unreached lane is within it."""
        most = self.compiled.grid.code_within(most) if self.compiled.lane_type == np.int16 else most
        return min(most, self._forever - 1)

    def in_ticks(self, distances: Int64s) -> Int64s:
        spacing, lag = self.compiled.grid
        is_coded = self.compiled.lane_type == np.int16
        return (distances >> 1) * spacing + (distances & 1) * lag if is_coded else distances

    @cached_property
    def seconds(self) -> float:
        """Roughly how long one thread needs for all sources, from the substreams of a sample of batches."""
        batches = math.ceil(len(self.sources) / self.plan.width)
        chosen = np.unique(np.linspace(0, batches - 1, BATCHES).astype(np.int64))
        places = (chosen[:, None] * self.plan.width + np.arange(self.plan.width)).ravel()
        sample = self.compiled.outlook.sources[places[places < len(self.sources)]]
        count, _ = pick(self.plan, sample, picks := new_picks(self.plan))
        steps, rows = (int(np.bitwise_count(it).sum()) for it in (picks.users[:count], picks.reached_by))
        return self._seconds_for(steps, rows) / len(chosen) * batches

    def is_quicker_than(self, seconds: float) -> bool:
        """Often without the pass that `seconds` takes."""
        most = self._lineup.most_steps
        return self._seconds_for(most, most) < seconds or self.seconds < seconds

    def _seconds_for(self, steps: int, rows: int) -> float:
        effort = _EFFORT[self._lanes] * (_WIDE / _NARROW if self.compiled.rows else 1)
        return (_SECONDS_PER_STEP * steps + _SECONDS_PER_ROW * rows) * effort

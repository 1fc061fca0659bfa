"""Runs a measure over a compiled question: forms batches and waves, and spreads them over threads."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.threads import cores, in_parallel, watched
from substream.passes.gauge import Gauge
from substream.progress import Progress, silent
from substream.sweeps.compiling.compiler import Lanes, compile_steps
from substream.sweeps.first_arrivals import SEVERAL, only_departures
from substream.sweeps.network import Network
from substream.sweeps.picking import BATCHES, Picks, Plan, form_waves, new_picks, pick, places_of
from substream.sweeps.program import new_program, write_program
from substream.sweeps.state import BITS_PER_CELL
from substream.sweeps.wave import Room, Wave

_NARROW, _WIDE = 32, 128
_WORTH_BITS = 6
"""About as many steps in lanes cost what it takes to put one into another program."""
_SECONDS_PER_STEP, _SECONDS_PER_ROW = 13e-9, 20e-9
"""For a narrow batch."""
_EFFORT = {Lanes.DISTANCES: 1, Lanes.VERTICES: 0.5, Lanes.EDGES: 0.7, Lanes.WALKS: 5}


class Driver:
    def __init__(self, network: Network, lanes: Lanes, gauge: Gauge, progress: Progress = silent) -> None:
        """The network has an edge."""
        self.compiled = compiled = watched(
            lambda: compile_steps(network, lanes, gauge),
            lambda: progress("preparing", 0.0),
            len(network.edges.tail),
        )
        self._lanes, self._idle = lanes, list[Room]()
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
            compiled.vertices,
            compiled.first_answer,
            not (values_answer or lanes is Lanes.EDGES),
            compiled.skips_repeats,
            width,
        )
        self._departures, rows = self._only_departures(), compiled.outlook.sources
        if self._departures is not None:
            leaves_once = self._departures.take(rows) != SEVERAL
            rows = np.concatenate([rows.compress(~leaves_once), rows.compress(leaves_once)])
        self.sources = self.vertices_of(rows)
        """The vertices with an outgoing edge. Neighbours in this order share their passes best."""

    def run(
        self,
        sources: Int32s,
        sweep: Callable[[Wave], None],
        threads: int | None,
        progress: Progress,
        in_lanes: bool = False,
    ) -> None:
        """Call `sweep` with each wave of the sources, on any thread. Unless `in_lanes`, some may be bits."""
        threads, rows, done = threads or cores(), self.rows_of(sources), [0]

        def report(count: int) -> None:
            done[0] += count
            progress("ranking", min(1.0, done[0] / len(sources)))

        def take(work: tuple[Plan, Int64s]) -> None:
            room, (plan, places) = self._room(), work
            own, forever = rows.take(places), np.iinfo(self.compiled.lane_type).max
            count = self._pick(plan, own, room.picks)
            report(0)
            words, *slots = write_program(
                plan, count, len(own), forever, room.picks, room.program, room.slots
            )
            departures = None if self._departures is None or plan is self.plan else self._departures.take(own)
            sweep(Wave(self.compiled, plan, room, places, departures, words, slots, report))
            self._idle.append(room)  # not after a failure, which may have left it dirty

        groups = [(self.plan, np.arange(len(rows)))]
        if self._departures is not None and not in_lanes:
            leaves_once = self._departures.take(rows) != SEVERAL
            of_bits = self.plan._replace(has_answers=False, width=BITS_PER_CELL)
            groups = [(of_bits, np.flatnonzero(leaves_once)), (self.plan, np.flatnonzero(~leaves_once))]
        waves = [
            (plan, some.take(it))
            for plan, some in groups
            for it in form_waves(len(some), plan.width, threads)
        ]
        in_parallel(take, waves, threads)

    def scores(
        self, sources: Int32s, score: Callable[[Wave], Array], threads: int | None, progress: Progress
    ) -> Array:
        """For a measure that gives each source of a wave a number. There may be more numbers than sources."""
        found: list[tuple[Int64s, Array]] = []
        self.run(sources, lambda wave: found.append((wave.places, score(wave))), threads, progress)
        scores = np.empty(len(sources), found[0][1].dtype if found else np.int64)
        for places, numbers in found:
            scores[places] = numbers.ravel()[: len(places)]
        return scores

    def rows_of(self, vertices: Int32s) -> Int32s:
        return self.compiled.rows.row_of[vertices] if self.compiled.rows else vertices

    def vertices_of(self, rows: Int32s) -> Int32s:
        return self.compiled.rows.vertex_of[rows] if self.compiled.rows else rows

    def in_lanes(self, most: int) -> int:
        """A limit on distances, as lanes hold it. No unreached lane is within it."""
        lane_type = self.compiled.lane_type
        most = self.compiled.grid.code_within(most) if lane_type == np.int16 else most
        return min(most, int(np.iinfo(lane_type).max) - 1)

    def in_ticks(self, distances: Int64s) -> Int64s:
        spacing, lag = self.compiled.grid
        is_coded = self.compiled.lane_type == np.int16
        return (distances >> 1) * spacing + (distances & 1) * lag if is_coded else distances

    @cached_property
    def seconds(self) -> float:
        """Roughly how long one thread needs for all sources, from the substreams of a sample of batches."""
        batches = math.ceil(len(self.sources) / self.plan.width)
        chosen = np.unique(np.linspace(0, batches - 1, BATCHES).astype(np.int64))
        sample = self.compiled.outlook.sources[places_of(chosen, self.plan.width, len(self.sources))]
        count = self._pick(self.plan, sample, picks := new_picks(self.plan))
        steps, rows = (int(np.bitwise_count(it).sum()) for it in (picks.users[:count], picks.reached_by))
        return self._seconds_for(steps, rows) / len(chosen) * batches

    def is_quicker_than(self, seconds: float) -> bool:
        """Often without the pass that `seconds` takes."""
        return self._seconds_for(self._most_steps, self._most_steps) < seconds or self.seconds < seconds

    @cached_property
    def _most_steps(self) -> int:
        """If every batch used all steps of its stretch."""
        first, last, _, sources = self.compiled.outlook
        starts = np.arange(0, len(sources), self.plan.width)
        first = np.minimum.reduceat(first.take(sources), starts)
        return int((np.maximum.reduceat(last.take(sources), starts) - first + 1).sum())

    def _only_departures(self) -> Array | None:
        """None unless bits pay for the waves of their own that they need."""
        compiled, sources = self.compiled, self.compiled.outlook.sources
        if self._lanes is not Lanes.DISTANCES or compiled.has_costs or compiled.first_answer:
            return None
        if self._most_steps < _WORTH_BITS * len(self.plan.table):
            return None
        departures = only_departures(self.plan)
        share = np.count_nonzero(departures.take(sources) != SEVERAL) / len(sources)
        return departures if share * self._most_steps >= _WORTH_BITS * len(self.plan.table) else None

    def _seconds_for(self, steps: int, rows: int) -> float:
        effort = _EFFORT[self._lanes] * (_WIDE / _NARROW if self.compiled.rows else 1)
        return (_SECONDS_PER_STEP * steps + _SECONDS_PER_ROW * rows) * effort

    def _pick(self, plan: Plan, sources: Int32s, picks: Picks) -> int:
        first, last, *_ = self.compiled.outlook
        stretch = int(first.take(sources).min()), int(last.take(sources).max()) + 1
        return pick(plan, stretch, sources, picks)

    def _room(self) -> Room:
        try:
            return self._idle.pop()
        except IndexError:
            dtype = np.promote_types(self.compiled.lane_type, np.int32)
            return Room(new_picks(self.plan), *new_program(self.plan, dtype))

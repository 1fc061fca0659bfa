"""Drives the vector kernel: forms batches and waves, and spreads them over threads."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from substream.index.order import Outlook, look_ahead
from substream.index.rows import Rows, number_rows
from substream.index.steps import Steps, time_type, to_steps
from substream.machine.arrays import Floats, Int32s, Int64s
from substream.machine.harmonic import BIASES, LEVELS, PARTS
from substream.machine.threads import cores, in_parallel, watched
from substream.machine.vectors import LANES, new_cells
from substream.model.edges import Edges
from substream.progress import Progress, silent
from substream.ranking.grid import Grid, on_grid
from substream.ranking.program import new_program, write_program
from substream.ranking.sweep import REACHABLE_EDGES, State, Task, sweep
from substream.ranking.waves import BATCHES, forget, form_waves, new_picks, pick, places_of

_STEPS_PER_CALL = 4_000_000
"""A kernel call covers at most this many steps, so that progress and cancelling stay prompt."""

_NARROW, _WIDE = 32, 128
_MANY_VERTICES = 200_000
"""With more, a pass waits for memory. Then it pays to number the rows, and to read long runs of cells."""
_CACHE_BYTES, _MOST_STATE_BYTES = 4 * 2**20, 256 * 2**20


class _Workspace:
    def __init__(self, steps: Steps, rows: int, dtype: Any) -> None:
        self.picks, self.program = new_picks(len(steps.table), rows), new_program(steps.table, rows)
        self._dtype, self._cells = dtype, 0
        self._state: State | None = None

    def state(self, cells: int) -> State:
        """Clean, with at least this many cells of each kind."""
        if self._state is None or cells > self._cells:
            self._state, self._cells = None, cells + cells // 4
            values, answers = (new_cells(self._cells, self._dtype) for _ in range(2))
            values[:], answers[:] = np.iinfo(self._dtype).min, np.iinfo(self._dtype).max
            pending = new_cells(LEVELS * _WIDE // LANES, np.float64)
            pending.reshape(-1, LEVELS, LANES)[:] = np.array(BIASES)[:, None]
            self._state = State(values, answers, pending, np.empty((_WIDE, PARTS), np.int64))
        return self._state


class Scorer:
    """Exact scores, in ticks, of any sources of a graph whose edges are in order of departure."""

    def __init__(self, edges: Edges, vertices: int, floor: int, progress: Progress = silent) -> None:
        span = int(edges.arrival.max()) - int(edges.departure[0])

        def prepare() -> tuple[Steps, Outlook, Grid | None, Rows | None]:
            rows = number_rows(edges, vertices, vertices) if vertices > _MANY_VERTICES else None
            own, grid = on_grid(edges, span) or (edges, None)
            dtype = np.int32 if grid else time_type(max(span, floor))
            steps = to_steps(own, vertices, int(own.departure[0]), dtype, rows.row_of if rows else None)
            return steps, look_ahead(steps, vertices), grid, rows

        self._steps, self._outlook, grid, self._rows = watched(
            prepare, lambda: progress("preparing", 0.0), len(edges.tail)
        )
        self._lane_type = np.dtype(np.int16) if grid else self._steps.table.dtype
        self._vertices, self._floor, self._grid = vertices, floor, grid or Grid(0, 0)
        self._idle: list[_Workspace] = []
        self.sources = self._rows.vertex_of[self._outlook.sources] if self._rows else self._outlook.sources
        """The vertices with an outgoing edge. Neighbours in this order share their passes best."""
        self.width = _WIDE if self._rows else 2 * _NARROW if grid else _NARROW
        """Sources per batch."""

    def scores(self, sources: Int32s, measure: int, threads: int | None, progress: Progress) -> Floats:
        threads, rows = threads or cores(), self._rows.row_of[sources] if self._rows else sources
        scores, done = np.empty(len(sources)), [0]

        def report(count: int) -> None:
            done[0] += count
            progress("ranking", min(1.0, done[0] / len(sources)))

        def score_wave(places: Int64s) -> None:
            workspace, found = self._workspace(), np.empty(len(places))
            self._sweep(rows.take(places), measure, workspace, found, report)
            self._idle.append(workspace)  # not after a failure, which may have left it dirty
            scores[places] = found

        in_parallel(score_wave, form_waves(len(sources), self.width, threads), threads)
        return scores

    @cached_property
    def seconds(self) -> float:
        """Roughly how long one thread needs for all sources, from the substreams of a sample of batches."""
        batches = math.ceil(len(self.sources) / self.width)
        chosen = np.unique(np.linspace(0, batches - 1, BATCHES).astype(np.int64))
        sample = self._outlook.sources[places_of(chosen, self.width, len(self.sources))]
        workspace = self._workspace()
        count = self._pick(sample, self._vertices, workspace)
        steps = int(np.bitwise_count(workspace.picks.users[:count]).sum())
        rows = int(np.bitwise_count(workspace.picks.reached_by).sum())
        forget(self._steps.table, count, sample, workspace.picks)
        self._idle.append(workspace)
        return self._seconds_for(steps, rows) / len(chosen) * batches

    @property
    def most_seconds(self) -> float:
        """What `seconds` would be if every batch used all steps of its stretch. Costs no pass."""
        sources, starts = self._outlook.sources, np.arange(0, len(self.sources), self.width)
        first = np.minimum.reduceat(self._outlook.first.take(sources), starts)
        steps = int((np.maximum.reduceat(self._outlook.last.take(sources), starts) - first + 1).sum())
        return self._seconds_for(steps, steps)

    def _seconds_for(self, steps: int, rows: int) -> float:
        return (13e-9 * steps + 20e-9 * rows) * (_WIDE / _NARROW if self._rows else 1)

    def _pick(self, sources: Int32s, first_spare: int, workspace: _Workspace) -> int:
        stretch = (
            int(self._outlook.first.take(sources).min()),
            int(self._outlook.last.take(sources).max()) + 1,
        )
        return pick(self._steps.table, stretch, sources, self.width, first_spare, workspace.picks)

    def _sweep(
        self, sources: Int32s, measure: int, space: _Workspace, scores: Floats, report: Callable[[int], None]
    ) -> None:
        table, real = self._steps.table, self._steps.real[: None if measure == REACHABLE_EDGES else 0]
        count = self._pick(sources, 0 if measure == REACHABLE_EDGES else self._vertices, space)
        report(0)
        batches = math.ceil(len(sources) / self.width)
        forever = np.iinfo(self._lane_type).max
        end, *slots = write_program(table, real, count, batches, forever, space.picks, space.program)
        notes = space.picks.notes.take(sources, axis=0)
        forget(table, count, sources, space.picks)

        lane_bytes, width = 2 * max(slots) * self._lane_type.itemsize, self.width
        while width > LANES and width * lane_bytes > _MOST_STATE_BYTES:
            width //= 2
        state, misses = space.state(max(slots) * width // LANES), width * lane_bytes > _CACHE_BYTES
        passes, words = math.ceil(len(sources) / width), _STEPS_PER_CALL // 64
        per_call = max(1, words // (end + 1))
        for first in range(0, passes, per_call):
            some = (first, min(first + per_call, passes))
            for word in range(0, max(end, 1), words):
                task = Task(
                    measure,
                    self._floor,
                    self._grid,
                    self.width,
                    width,
                    some,
                    (word, min(word + words, end)),
                    misses,
                )
                sweep(space.program, notes, task, state, scores)
                report((some[1] - first) * width if word + words >= end else 0)

    def _workspace(self) -> _Workspace:
        try:
            return self._idle.pop()
        except IndexError:
            return _Workspace(self._steps, self._vertices + len(self._steps.owner), self._lane_type)

"""Drives the vector kernel: forms batches and waves, and spreads them over threads."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from substream.arrays import Floats, Int32s, Words
from substream.edges import Edges
from substream.index.order import Outlook, look_ahead
from substream.index.steps import time_type, to_steps
from substream.machine.layout import ANSWER, VALUE
from substream.progress import Progress, silent
from substream.ranking.program import RETIRED, Program, to_program
from substream.ranking.sweep import State, Task, new_state, sweep
from substream.ranking.waves import BATCHES, Wave, find_substreams
from substream.sorting import stable_order
from substream.threads import cores, in_parallel, watched

_STEPS_PER_CALL = 4_000_000
"""A kernel call covers at most this many steps, so that progress and cancelling stay prompt."""

_CACHED_SLOTS = 30_000
"""With more, a pass waits for memory, and that delivers long runs of cells quickest."""
_MOST_STATE_BYTES = 256 * 2**20


class _Workspace(NamedTuple):
    state: State
    bitmaps: Words


class Scorer:
    """Exact scores, in ticks, of any sources of a graph whose edges are in order of departure."""

    def __init__(
        self, edges: Edges, vertices: int, floor: int, threads: int | None = None, progress: Progress = silent
    ) -> None:
        origin = int(edges.departure[0])
        dtype = time_type(max(int(edges.arrival.max()) - origin, floor))

        def prepare() -> list[Any]:
            steps = to_steps(edges, vertices, origin, dtype)
            return in_parallel(lambda make: make(steps, vertices), [to_program, look_ahead], threads)

        prepared = watched(prepare, lambda: progress("preparing", 0.0), len(edges.tail))
        self._program: Program = prepared[0]
        self._outlook: Outlook = prepared[1]
        self._floor = floor
        self._idle: list[_Workspace] = []
        self.sources = self._outlook.sources
        """The vertices with an outgoing edge. Neighbours in this order share their passes best."""
        slots = sum(self._program.slots)
        self._misses_cache = slots > _CACHED_SLOTS
        fitting = [
            width for width in (128, 64) if width * slots * np.dtype(dtype).itemsize <= _MOST_STATE_BYTES
        ]
        self.width = max(fitting, default=32) if self._misses_cache else 32
        """Sources per batch."""

    def scores(self, sources: Int32s, measure: int, threads: int | None, progress: Progress) -> Floats:
        threads = threads or cores()
        batches = math.ceil(len(sources) / self.width)
        per_wave = self.width * min(BATCHES, max(1, math.ceil(batches / (2 * threads - 1))))
        scores, done = np.empty(len(sources)), [0]

        def report(count: int) -> None:
            done[0] += count
            progress("ranking", min(1.0, done[0] / batches))

        def score_wave(start: int) -> None:
            workspace = self._workspace()
            self._sweep(sources[start : start + per_wave], measure, workspace, scores[start:], report)
            self._idle.append(workspace)  # not after a failure, which may have left it dirty

        # The order ends with the sources that reach most. Starting there leaves short waves for last.
        in_parallel(score_wave, range(0, len(sources), per_wave)[::-1], threads)
        return scores

    @cached_property
    def seconds(self) -> float:
        """Roughly how long one thread needs for all sources, from the substreams of a sample of batches."""
        batches = math.ceil(len(self.sources) / self.width)
        chosen = np.unique(np.linspace(0, batches - 1, BATCHES).astype(np.int64))
        places = (chosen[:, None] * self.width + np.arange(self.width)).ravel()
        workspace = self._workspace()
        wave, end = self._find(self.sources[places[places < len(self.sources)]], workspace)
        steps = int(
            np.bitwise_count(workspace.bitmaps[: len(chosen), wave.words[:, VALUE].min() : end]).sum()
        )
        self._idle.append(workspace)
        per_step = self.width * (0.6e-9 if self._misses_cache else 0.2e-9)
        return steps / len(chosen) * batches * per_step

    def _find(self, sources: Int32s, workspace: _Workspace) -> tuple[Wave, int]:
        program = self._program
        entries = program.word_of[self._outlook.first[sources] >> 6]
        last_word = int(program.word_of[self._outlook.last[sources].max() >> 6])
        slots = program.slot_of[sources]
        words = np.stack([entries, slots[:, RETIRED + ANSWER]], axis=1)
        wave = Wave(slots, words, stable_order(entries), self.width, last_word)
        bitmaps = workspace.bitmaps[: math.ceil(len(sources) / self.width)]
        return wave, find_substreams(program.table, program.kinds, program.slots, wave, bitmaps)

    def _sweep(
        self,
        sources: Int32s,
        measure: int,
        workspace: _Workspace,
        scores: Floats,
        report: Callable[[int], None],
    ) -> None:
        table, kinds, real = self._program[:3]
        wave, end = self._find(sources, workspace)
        batches, words = math.ceil(len(sources) / self.width), _STEPS_PER_CALL // 64
        per_call = max(1, words // end)
        for first in range(0, batches, per_call):
            some = (first, min(first + per_call, batches))
            for word in range(0, end, words):
                task = Task(measure, self._floor, some, (word, min(word + words, end)), self._misses_cache)
                sweep(table, kinds[:end], real, wave, workspace.bitmaps, task, workspace.state, scores)
                report(some[1] - first if word + words >= end else 0)

    def _workspace(self) -> _Workspace:
        try:
            return self._idle.pop()
        except IndexError:
            program = self._program
            state = new_state(program.slots, self.width, program.table.dtype)
            return _Workspace(state, np.empty((BATCHES, len(program.kinds) | 1), np.uint64))

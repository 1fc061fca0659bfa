"""Up to 64 batches of sources with the program that they need, as a measure gets them.

Several threads may share a wave. Each has its own `Wave`, and sweeps only some of the sources.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from substream.machine.arrays import Array
from substream.machine.vectors import LANES, new_cells
from substream.sweeps.compiling.compiler import Compiled
from substream.sweeps.picking import Picks, Plan, new_picks
from substream.sweeps.program import Program, Slots, new_program
from substream.sweeps.state import (
    ARRIVALS,
    BITS,
    BITS_PER_CELL,
    COSTS,
    MOST_ARRIVALS,
    MOST_FINAL,
    STARTS,
    State,
    Task,
)

STEPS_PER_CALL = 4_000_000
"""A kernel call covers at most this many steps, so that progress and cancelling stay prompt."""
_MOST_CELLS_PER_SLOT = BITS_PER_CELL // LANES
_CACHE_BYTES, _MOST_STATE_BYTES = 4 * 2**20, 256 * 2**20


class Room:
    """A thread's memory, which serves wave after wave."""

    def __init__(self, plan: Plan, lane_type: np.dtype[Any]) -> None:
        self._plan, self._table_type = plan, np.promote_types(lane_type, np.int32)
        self._cells: dict[str, Array] = {}

    @cached_property
    def for_programs(self) -> tuple[Picks, Program, Slots]:
        return new_picks(self._plan), *new_program(self._plan, self._table_type)

    def cells(self, name: str, count: int, dtype: Any, clean: float | None = None) -> Array:
        """At least `count`. If they begin `clean`, each user must leave them so, but for slot 0."""
        dirty = _MOST_CELLS_PER_SLOT
        if name not in self._cells or len(self._cells[name]) < count:
            self._cells.pop(name, None)  # freed before the larger one is made
            self._cells[name] = new_cells(dirty := count + count // 4, dtype)
        if clean is not None:
            self._cells[name][:dirty] = clean
        return self._cells[name]


@dataclass
class Wave:
    compiled: Compiled
    plan: Plan
    program: Program
    words: range
    slots: list[int]
    """For values, and for answers."""
    places: range
    """Of its sources, among those that were given."""
    departures: Array | None
    """If set, each source leaves only then."""
    room: Room
    report: Callable[[int], None]
    pieces: deque[range] = field(default_factory=deque)
    """The sources that no thread has begun, counted from the wave's first."""

    def cut_for(self, threads: int) -> None:
        """Into ever smaller pieces, since cores differ in speed and batches in work."""
        first, count, width = 0, len(self.places), self.plan.width
        while first < count:
            end = min(count, first + width * math.ceil((count - first) / width / (2 * threads - 1)))
            self.pieces.append(range(first, first := end))

    def cells_that_fit(self, bytes_per_cell: int) -> int:
        cells, least = self.plan.width // LANES, 2 if self.compiled.lane_type == np.int16 else 1
        while cells > least and cells * bytes_per_cell > _MOST_STATE_BYTES:
            cells //= 2
        return cells

    def tasks(self, mode: int, cells: int, misses_cache: bool = False, whole: bool = False) -> Iterator[Task]:
        """With `whole`, no pass is split. Progress is reported between them."""
        first, end, size = self.words.start, self.words.stop, max(1, len(self.words))
        most = max(STEPS_PER_CALL // 64, size * whole)
        stride = LANES * cells * max(1, most // size)
        for some in self._sources_by(stride):
            for word in range(first, first + size, most):
                words, is_last = (word, min(word + most, end)), word + most >= end
                yield Task(mode, self.plan.width, cells, some, words, word == first, is_last, misses_cache)
                self.report(some[1] - some[0] if is_last else 0)

    def sweep(self, kernel: Callable[..., None], *arguments: Any) -> None:
        """Run `kernel(program, task, state, *arguments)`, which calls `sweep.advance`."""
        dtype, room, departures = self.compiled.lane_type, self.room, self.new_sums(self.compiled.lane_type)
        cell_bytes, limits = sum(self.slots) * LANES * dtype.itemsize, np.iinfo(dtype)
        if self.departures is None:
            mode, cells = COSTS if self.compiled.has_costs else STARTS, self.cells_that_fit(cell_bytes)
            sizes = (self.slots[0] * cells, self.slots[1] * cells, 0)
        else:
            mode = BITS if self.departures.any() else ARRIVALS
            cells, sizes = BITS_PER_CELL // LANES, (0, 0, self.slots[0])
            departures.ravel()[: len(self.departures)] = self.departures
        state = State(
            room.cells("values", sizes[0], dtype, -1 if self.compiled.has_costs else limits.min),
            room.cells("answers", sizes[1], dtype, limits.max),
            room.cells("bits", sizes[2], np.int32, 0),
            departures,
            np.empty((MOST_FINAL, 2), np.int64),
            room.cells("arrived", 2 * MOST_ARRIVALS, np.uint16).reshape(-1, 2 * LANES),
            np.empty(1, np.int64),
        )
        for task in self.tasks(mode, cells, cells * cell_bytes > _CACHE_BYTES):
            kernel(self.program, task, state, *arguments)

    def new_sums(self, dtype: Any = np.int64) -> Array:
        """Cells with a zero for each source."""
        sums = new_cells(math.ceil(len(self.places) / self.plan.width) * self.plan.width // LANES, dtype)
        sums[:] = 0
        return sums

    def _sources_by(self, stride: int) -> Iterator[tuple[int, int]]:
        with suppress(IndexError):
            while piece := self.pieces.popleft():
                yield from ((place, min(place + stride, piece.stop)) for place in piece[::stride])

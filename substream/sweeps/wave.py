"""Up to 64 batches of sources with the program that they need, as a measure gets them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from substream.machine.arrays import Array, Int64s
from substream.machine.vectors import LANES, new_cells
from substream.sweeps.compiling.compiler import Compiled
from substream.sweeps.picking import Picks, Plan
from substream.sweeps.program import Program, Slots
from substream.sweeps.state import ARRIVALS, BITS, BITS_PER_CELL, COSTS, MOST_FINAL, STARTS, State, Task

STEPS_PER_CALL = 4_000_000
"""A kernel call covers at most this many steps, so that progress and cancelling stay prompt."""
_CACHE_BYTES, _MOST_STATE_BYTES = 4 * 2**20, 256 * 2**20


class Room:
    """A thread's memory, which serves wave after wave."""

    def __init__(self, picks: Picks, program: Program, slots: Slots) -> None:
        self.picks, self.program, self.slots = picks, program, slots
        self._cells: dict[str, Array] = {}

    def cells(self, name: str, count: int, dtype: Any, clean: float | None = None) -> Array:
        """At least `count`. If they begin `clean`, each user must leave them so."""
        if name not in self._cells or len(self._cells[name]) < count:
            self._cells.pop(name, None)  # freed before the larger one is made
            self._cells[name] = new_cells(count + count // 4, dtype)
            if clean is not None:
                self._cells[name][:] = clean
        return self._cells[name]


@dataclass
class Wave:
    compiled: Compiled
    plan: Plan
    room: Room
    places: Int64s
    """Of its sources, among those that were given."""
    departures: Array | None
    """If set, each source leaves only then."""
    words: int
    slots: list[int]
    """For values, and for answers."""
    report: Callable[[int], None]

    def cells_that_fit(self, bytes_per_cell: int) -> int:
        cells = self.plan.width // LANES
        while cells > 1 and cells * bytes_per_cell > _MOST_STATE_BYTES:
            cells //= 2
        return cells

    def tasks(self, mode: int, cells: int, misses_cache: bool = False, whole: bool = False) -> Iterator[Task]:
        """With `whole`, no pass is split. Progress is reported between them."""
        most = max(STEPS_PER_CALL // 64, self.words * whole)
        stride = LANES * cells * max(1, most // self.words)
        for place in range(0, len(self.places), stride):
            some = (place, min(place + stride, len(self.places)))
            for word in range(0, self.words, most):
                words, is_last = (word, min(word + most, self.words)), word + most >= self.words
                yield Task(mode, self.plan.width, cells, some, words, is_last, misses_cache)
                self.report(some[1] - place if is_last else 0)

    def sweep(self, kernel: Callable[..., None], *arguments: Any) -> None:
        """Run `kernel(program, task, state, *arguments)`, which calls `sweep.advance`, for all sources."""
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
            np.empty((cells, MOST_FINAL, 2), room.program.table.dtype),
            np.empty(cells, np.int64),
            np.empty(1, np.int64),
        )
        for task in self.tasks(mode, cells, cells * cell_bytes > _CACHE_BYTES):
            kernel(room.program, task, state, *arguments)

    def new_sums(self, dtype: Any = np.int64) -> Array:
        """Cells with a zero for each source."""
        sums = new_cells(math.ceil(len(self.places) / self.plan.width) * self.plan.width // LANES, dtype)
        sums[:] = 0
        return sums

"""The vector kernel of distances: a pass of many sources over a wave's program, one source to a lane.

A measure's kernel calls `begin`, then `advance` until it returns 0, and each time folds the final answers.
"""

import numpy as np

from substream.machine.arrays import Array, Words
from substream.machine.bits import lowest_bit, prefetch
from substream.machine.jit import inlined, lean_kernel
from substream.machine.lanes import fill, relax, relax_cost
from substream.machine.layout import ANSWER, ARRIVAL, DEPARTURE, HEAD, ONE, TAIL, VALUE
from substream.machine.vectors import LANES
from substream.sweeps.first_arrivals import advance_bits, start_bits
from substream.sweeps.program import INTO, OWN_PLACE, RETIRED, STEPS, VERTEX, Program
from substream.sweeps.state import BITS, COSTS, STARTS, State, Task

_AHEAD = 3


@inlined
def begin(task: Task, state: State, first: int) -> None:
    """The pass of the sources from `first`, or the task's part of it."""
    state.cursor[0], count = (
        task.words[0],
        0 if task.words[0] else min(LANES * task.cells, task.places[1] - first),
    )
    if task.mode >= BITS:
        start_bits(state.bits, first, count)
    else:
        for lane in range(count):
            state.values[(first + lane + 1) * task.cells + lane // LANES, lane % LANES] = np.iinfo(
                state.values.dtype
            ).max


@lean_kernel
def advance(program: Program, task: Task, state: State, first: int) -> int:
    """Return how many answers are final."""
    if task.mode >= BITS:
        return advance_bits(program, task, state, first)
    table, kinds, cells, limits = program.table, program.kinds, task.cells, np.iinfo(state.values.dtype)
    substream, final = program.bitmaps[first // task.batch_width], state.final[0]
    if (
        table.shape[1] != INTO + 1 or final.shape[1] != 2
    ):  # never; after this test, the compiler knows the widths
        return 0
    usual_cells, unreached = 4 if limits.bits == 16 else 2, -1 if task.mode == COSTS else limits.min
    for word in range(state.cursor[0], task.words[1]):
        if task.misses_cache and word + _AHEAD < task.words[1]:
            _load_ahead(table, kinds, substream, word, cells * LANES, state)
        bits, first_step, kind, count = (
            substream[np.uint64(word)],
            np.uint64(64 * word),
            kinds[np.uint64(word)],
            0,
        )
        if not bits:
            continue
        if kind == STEPS and cells == usual_cells:  # a constant, so that the loop over the cells is unrolled
            _relax_all(table, first_step, bits, usual_cells, task.mode, state)
        elif kind == STEPS:
            _relax_all(table, first_step, bits, cells, task.mode, state)
        elif kind == VALUE and cells == usual_cells:
            _clear(table, first_step, bits, usual_cells, unreached, state)
        elif kind == VALUE:
            _clear(table, first_step, bits, cells, unreached, state)
        while bits and kind == ANSWER:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            slot, own = table[at, RETIRED], np.uint64(table[at, OWN_PLACE] - first)
            final[np.uint64(count), 0], final[np.uint64(count), 1], count = slot, table[at, VERTEX], count + 1
            if own < np.uint64(LANES * cells):  # a source has no distance to itself
                state.answers[slot * cells + np.int64(own) // LANES, np.int64(own) % LANES] = limits.max
        if count:
            state.cursor[0] = word + 1
            return count
    return 0


@inlined
def _load_ahead(table: Array, kinds: Array, substream: Words, word: int, width: int, state: State) -> None:
    """Ask for a later word's steps, and for the first cells that the next word needs."""
    if substream[np.uint64(word + _AHEAD)]:
        for element in range(0, 64 * table.shape[1], 64 // table.itemsize):
            prefetch(table, 64 * table.shape[1] * (word + _AHEAD) + element)
    bits = substream[np.uint64(word + 1)] if kinds[np.uint64(word + 1)] == STEPS else np.uint64(0)
    while bits:
        at = np.uint64(64 * word + 64) + lowest_bit(bits)
        bits &= bits - ONE
        prefetch(state.values, width * table[at, TAIL])
        prefetch(state.answers, width * table[at, INTO])


@inlined
def _relax_all(
    table: Array, first_step: np.uint64, bits: np.uint64, cells: int, mode: int, state: State
) -> None:
    values, answers = state.values, state.answers
    while bits and mode == STARTS:
        at = first_step + lowest_bit(bits)
        bits &= bits - ONE
        tail, head, into = cells * table[at, TAIL], cells * table[at, HEAD], cells * table[at, INTO]
        departure, arrival = table[at, DEPARTURE], table[at, ARRIVAL]
        for cell in range(cells):
            relax(values, answers, tail + cell, head + cell, into + cell, departure, arrival, -1)
    while bits:
        at = first_step + lowest_bit(bits)
        bits &= bits - ONE
        tail, head, into = cells * table[at, TAIL], cells * table[at, HEAD], cells * table[at, INTO]
        cost = table[at, DEPARTURE]
        for cell in range(cells):
            relax_cost(values, answers, tail + cell, head + cell, into + cell, cost)


@inlined
def _clear(
    table: Array, first_step: np.uint64, bits: np.uint64, cells: int, unreached: int, state: State
) -> None:
    while bits:
        slot = np.uint32(table[first_step + lowest_bit(bits), RETIRED])
        bits &= bits - ONE
        for cell in range(cells):
            fill(state.values, cells * slot + cell, unreached)

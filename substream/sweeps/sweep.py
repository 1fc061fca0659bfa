"""The vector kernel of distances: a pass of many sources over a wave's program, one source to a lane.

A measure's kernel calls `begin`, then `advance` until it returns 0, and each time folds the final answers.
"""

from typing import Any

import numpy as np

from substream.machine.arrays import Array, Words
from substream.machine.bits import lowest_bit, prefetch
from substream.machine.jit import inlined, lean_kernel
from substream.machine.lanes import fill, relax, relax_cost
from substream.machine.layout import ANSWER, ARRIVAL, DEPARTURE, HEAD, ONE, TAIL, VALUE
from substream.machine.vectors import LANES
from substream.sweeps.first_arrivals import advance_bits, start_bits
from substream.sweeps.program import (
    INTO,
    PLACE,
    SLOT,
    STEPS,
    Program,
    has_its_widths,
    starts_of,
    word_at,
)
from substream.sweeps.state import BITS, COSTS, MOST_FINAL, STARTS, State, Task

_AHEAD = np.uint64(3)


@inlined
def begin(program: Program, task: Task, state: State, first: int) -> None:
    """The pass of the sources from `first`, or the task's part of it."""
    state.cursor[0], starts = task.words[0], starts_of(program, task, first)
    if task.mode >= BITS:
        start_bits(state.bits, starts)
    else:
        for lane, slot in enumerate(starts):
            state.values[slot * task.cells + lane // LANES, lane % LANES] = np.iinfo(state.values.dtype).max


@lean_kernel
def advance(program: Program, task: Task, state: State, first: int) -> int:
    """Return how many rows of `state.final` there are."""
    if task.mode >= BITS:
        return advance_bits(program, task, state, first)
    table, retired, cells, limits = program.table, program.retired, task.cells, np.iinfo(state.values.dtype)
    substream, final = program.bitmaps[first // task.batch_width], state.final
    if not has_its_widths(program) or final.shape[1] != 2:
        return 0
    usual_cells, unreached = 4 if limits.bits == 16 else 2, -1 if task.mode == COSTS else limits.min
    word, end, count = np.uint64(state.cursor[0]), np.uint64(task.words[1]), np.uint64(0)
    while True:
        while word < end and not substream[word]:
            word += ONE
        if word == end:
            break
        bits, (kind, first_step) = substream[word], word_at(program, word)
        if count and (kind != ANSWER or count == MOST_FINAL // 64):
            break
        if task.misses_cache and word + _AHEAD < end:
            _load_ahead(program, substream, word, cells * LANES, state)
        if kind == STEPS and cells == usual_cells:  # a constant, so that the loop over the cells is unrolled
            _relax_all(table, first_step, bits, usual_cells, task.mode, state)
        elif kind == STEPS:
            _relax_all(table, first_step, bits, cells, task.mode, state)
        elif kind == VALUE and cells == usual_cells:
            _clear(retired, first_step, bits, usual_cells, unreached, state)
        elif kind == VALUE:
            _clear(retired, first_step, bits, cells, unreached, state)
        else:
            final[count, 0], final[count, 1], count = first_step, bits, count + ONE
        word += ONE
    state.cursor[0] = word
    return int(np.int64(count))


@inlined
def final_answers(program: Program, task: Task, state: State, first: int, retirement: np.uint64) -> int:
    """Their first cell. The caller leaves them clean."""
    cell, own = task.cells * program.retired[retirement, SLOT], program.retired[retirement, PLACE] - first
    if np.uint64(own) < np.uint64(LANES * task.cells):  # a source has no distance to itself
        state.answers[cell + own // LANES, own % LANES] = np.iinfo(state.answers.dtype).max
    return int(cell)


@inlined
def _load_ahead(program: Program, substream: Words, word: np.uint64, width: int, state: State) -> None:
    """Ask for a later word's steps, and for the first cells that the next word needs."""
    table, (kind, first_step) = program.table, word_at(program, word + _AHEAD)
    if kind == STEPS and substream[word + _AHEAD]:
        for element in range(0, 64 * table.shape[1], 64 // table.itemsize):
            prefetch(table, np.int64(first_step) * table.shape[1] + element)
    kind, first_step = word_at(program, word + ONE)
    bits = substream[word + ONE] if kind == STEPS else np.uint64(0)
    while bits:
        at = first_step + lowest_bit(bits)
        bits &= bits - ONE
        prefetch(state.values, width * table[at, TAIL])
        prefetch(state.answers, width * table[at, INTO])


@inlined
def _relax_all(
    table: Array, first_step: np.uint64, bits: np.uint64, cells: int, mode: int, state: State
) -> None:
    """A step's slots are read before the last one writes. The processor would wait to rule out an overlap."""
    values, answers = state.values, state.answers
    per_line, steps = 2 if np.iinfo(values.dtype).bits == 16 else 1, table[first_step:]
    at, slots = _first_of(steps, bits)
    while bits and mode == STARTS:
        tail, head, into, bits = cells * slots[0], cells * slots[1], cells * slots[2], bits & (bits - ONE)
        departure, arrival = steps[at, DEPARTURE], steps[at, ARRIVAL]
        at, slots = _first_of(steps, bits)
        for cell in range(0, cells, per_line):
            relax(values, answers, tail + cell, head + cell, into + cell, departure, arrival, -1)
    while bits:
        tail, head, into, bits = cells * slots[0], cells * slots[1], cells * slots[2], bits & (bits - ONE)
        cost = steps[at, DEPARTURE]
        at, slots = _first_of(steps, bits)
        for cell in range(0, cells, per_line):
            relax_cost(values, answers, tail + cell, head + cell, into + cell, cost)


@inlined
def _first_of(steps: Array, bits: np.uint64) -> tuple[np.uint64, tuple[Any, ...]]:
    """A step and its slots. Without bits, it is the one after the word."""
    at = lowest_bit(bits)
    return at, (np.int64(steps[at, TAIL]), np.int64(steps[at, HEAD]), np.int64(steps[at, INTO]))


@inlined
def _clear(
    retired: Array, first_step: np.uint64, bits: np.uint64, cells: int, unreached: int, state: State
) -> None:
    while bits:
        slot = np.uint32(retired[first_step + lowest_bit(bits), SLOT])
        bits &= bits - ONE
        for cell in range(cells):
            fill(state.values, cells * slot + cell, unreached)

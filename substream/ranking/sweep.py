"""The vector kernel of a ranking: a batch of sources sweeps its substream, one source to a lane."""

from typing import NamedTuple

import numpy as np

from substream.arrays import Array, Floats, Words
from substream.jit import inlined, lean_kernel
from substream.machine.bits import lowest_bit
from substream.machine.cells import LANES, new_cells
from substream.machine.harmonic import PARTS, total
from substream.machine.lanes import COUNT, SUMS, add_inverse, clear, count_reached, count_vertex, relax
from substream.machine.layout import ARRIVAL, DEPARTURE, HEAD, ONE, TAIL
from substream.ranking.waves import Wave

CLOSENESS, REACH, REACHABLE_EDGES = range(3)


class Task(NamedTuple):
    measure: int
    floor: int


class State(NamedTuple):
    values: Array
    answers: Array
    sums: Array


def new_state(slots: int, width: int, dtype: np.dtype[np.signedinteger]) -> State:
    cells = width // LANES
    values, answers = new_cells(cells * slots, dtype), new_cells(cells * slots, dtype)
    values[:], answers[:] = np.iinfo(dtype).min, np.iinfo(dtype).max
    return State(values, answers, new_cells(SUMS * cells, np.int64))


@lean_kernel
def sweep(
    table: Array,
    retires: Array,
    real: Words,
    wave: Wave,
    bitmaps: Words,
    batches: tuple[int, int],
    task: Task,
    state: State,
    scores: Floats,
) -> None:
    """Score the sources of a range of batches. Every slot that is used is retired, so `state` ends clean."""
    cells, sums = wave.width // LANES, state.sums
    for batch in range(batches[0], batches[1]):
        first, substream = batch * wave.width, bitmaps[batch]
        lanes = min(wave.width, len(wave.entries) - first)
        for cell in range(len(sums)):
            for lane in range(LANES):
                sums[cell, lane] = 0
        next_entry = _enter(wave, first, lanes, -1, state)
        for word in range(next_entry, len(retires)):
            bits, first_step = substream[np.uint64(word)], np.uint64(64 * word)
            if not bits:
                continue
            if word == next_entry:
                next_entry = _enter(wave, first, lanes, word, state)
            if retires[np.uint64(word)]:
                _retire(table, first_step, bits, cells, task, state)
            elif task.measure == REACHABLE_EDGES:
                _count_edges(table, first_step, bits, real[word], cells, state)
            elif cells == 2:  # a constant, so that the loop over the cells is unrolled
                _relax_all(table, first_step, bits, 2, state)
            else:
                _relax_all(table, first_step, bits, 1, state)

        for lane in range(lanes):
            parts = sums[lane // LANES * SUMS :, lane % LANES]
            scores[first + lane] = total(parts[:PARTS]) if task.measure == CLOSENESS else parts[COUNT]


@inlined
def _enter(wave: Wave, first: int, lanes: int, word: int, state: State) -> int:
    """Start the batch's sources that this word reads first, and return the next such word."""
    upcoming = np.iinfo(np.int32).max
    for lane in range(lanes):
        entry, slot = wave.entries[first + lane], wave.slots[first + lane]
        if entry > word:
            upcoming = min(upcoming, entry)
        elif entry == word:
            cell = slot * (wave.width // LANES) + lane // LANES
            state.values[cell, lane % LANES] = np.iinfo(state.values.dtype).max
    return upcoming


@inlined
def _relax_step(table: Array, at: np.uint64, cells: int, state: State) -> None:
    tail, head = cells * np.int64(table[at, TAIL]), cells * np.int64(table[at, HEAD])
    departure, arrival = table[at, DEPARTURE], table[at, ARRIVAL]
    for cell in range(cells):
        relax(state.values, state.answers, tail + cell, head + cell, departure, arrival, -1)


@inlined
def _relax_all(table: Array, first_step: np.uint64, bits: np.uint64, cells: int, state: State) -> None:
    while bits:
        _relax_step(table, first_step + lowest_bit(bits), cells, state)
        bits &= bits - ONE


@inlined
def _count_edges(
    table: Array, first_step: np.uint64, bits: np.uint64, real: np.uint64, cells: int, state: State
) -> None:
    while bits:
        at = first_step + lowest_bit(bits)
        if real >> lowest_bit(bits) & ONE:
            for cell in range(cells):
                count_reached(state.values, cells * table[at, TAIL] + cell, state.sums, SUMS * cell)
        _relax_step(table, at, cells, state)
        bits &= bits - ONE


@inlined
def _retire(
    table: Array, first_step: np.uint64, bits: np.uint64, cells: int, task: Task, state: State
) -> None:
    while bits:
        slot = np.uint32(table[first_step + lowest_bit(bits), TAIL])
        bits &= bits - ONE
        for cell in range(cells):
            row = cells * slot + cell
            if task.measure == CLOSENESS:
                add_inverse(state.values, state.answers, row, task.floor, state.sums, SUMS * cell)
            elif task.measure == REACH:
                count_vertex(state.values, state.answers, row, state.sums, SUMS * cell)
            clear(state.values, state.answers, row)

"""The vector kernel of a ranking: a batch of sources sweeps its substream, one source to a lane."""

from typing import NamedTuple

import numpy as np

from substream.arrays import Array, Floats, Words
from substream.jit import inlined, lean_kernel
from substream.machine.bits import lowest_bit, prefetch
from substream.machine.cells import LANES, new_cells
from substream.machine.harmonic import PARTS, total
from substream.machine.lanes import (
    COUNT,
    SUMS,
    add_inverse,
    count_reached,
    count_vertex,
    fill,
    offer,
    pass_on,
)
from substream.machine.layout import ANSWER, ARRIVAL, DEPARTURE, HEAD, ONE, TAIL, VALUE
from substream.ranking.program import INTO, STEPS
from substream.ranking.waves import Wave

CLOSENESS, REACH, REACHABLE_EDGES = range(3)
_AHEAD = 3


class Task(NamedTuple):
    measure: int
    floor: int
    batches: tuple[int, int]
    words: tuple[int, int]
    """A single batch may be swept in several calls, each of which goes on where the last one ended."""
    misses_cache: bool


class State(NamedTuple):
    values: Array
    answers: Array
    sums: Array


def new_state(slots: tuple[int, int], width: int, dtype: np.dtype[np.signedinteger]) -> State:
    cells = width // LANES
    values, answers = (new_cells(cells * count, dtype) for count in slots)
    values[:], answers[:] = np.iinfo(dtype).min, np.iinfo(dtype).max
    return State(values, answers, new_cells(SUMS * cells, np.int64))


@lean_kernel
def sweep(
    table: Array,
    kinds: Array,
    real: Words,
    wave: Wave,
    bitmaps: Words,
    task: Task,
    state: State,
    scores: Floats,
) -> None:
    """Score the sources of a range of batches. Every slot that is used is retired, so `state` ends clean."""
    cells, sums = wave.width // LANES, state.sums
    if table.shape[1] != INTO + 1:  # never; after this test, the compiler knows the width
        return
    for batch in range(task.batches[0], task.batches[1]):
        first, substream = batch * wave.width, bitmaps[batch]
        lanes = min(wave.width, len(wave.words) - first)
        if task.words[0] == 0:
            for cell in range(len(sums)):
                fill(sums, cell, 0)
        begin = np.int64(wave.words[first, VALUE])
        for lane in range(lanes):
            begin = min(begin, wave.words[first + lane, VALUE])
        attend = max(int(begin), task.words[0])
        for word in range(attend, task.words[1]):
            if task.misses_cache and word + _AHEAD < len(kinds):
                _load_ahead(table, kinds, substream, word, wave.width, state)
            if word == attend:
                attend = _mark_sources(wave, first, lanes, word, state)
            bits, first_step, kind = substream[np.uint64(word)], np.uint64(64 * word), kinds[np.uint64(word)]
            if not bits:
                continue
            if kind != STEPS:
                _retire(table, first_step, bits, cells, kind, task, state)
            elif task.measure == REACHABLE_EDGES:
                _count_edges(table, first_step, bits, real[word], cells, state)
            elif cells == 2:  # a constant, so that the loop over the cells is unrolled
                _relax_all(table, first_step, bits, 2, state)
            else:
                _relax_all(table, first_step, bits, cells, state)

        for lane in range(lanes):
            parts = sums[lane // LANES * SUMS :, lane % LANES]
            scores[first + lane] = total(parts[:PARTS]) if task.measure == CLOSENESS else parts[COUNT]


@inlined
def _mark_sources(wave: Wave, first: int, lanes: int, word: int, state: State) -> int:
    """Start the sources that this word reads first, and drop the distances to themselves that it retires.

    Return the next word with either to do.
    """
    upcoming, cells, forever = np.iinfo(np.int32).max, wave.width // LANES, np.iinfo(state.values.dtype).max
    for lane in range(lanes):
        for kind in (VALUE, ANSWER):
            due, cell = wave.words[first + lane, kind], wave.slots[first + lane, kind] * cells + lane // LANES
            if due > word:
                upcoming = min(upcoming, due)
            elif due == word:
                (state.values if kind == VALUE else state.answers)[cell, lane % LANES] = forever
    return upcoming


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
def _relax_step(table: Array, at: np.uint64, cells: int, state: State) -> None:
    tail, head, into = (
        cells * np.int64(table[at, TAIL]),
        cells * np.int64(table[at, HEAD]),
        cells * np.int64(table[at, INTO]),
    )
    departure, arrival = table[at, DEPARTURE], table[at, ARRIVAL]
    for cell in range(cells):
        offer(state.values, tail + cell, state.answers, into + cell, departure, arrival, -1)
        pass_on(state.values, tail + cell, head + cell, departure)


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
    table: Array, first_step: np.uint64, bits: np.uint64, cells: int, kind: int, task: Task, state: State
) -> None:
    limits = np.iinfo(state.values.dtype)
    while bits:
        slot = np.uint32(table[first_step + lowest_bit(bits), TAIL])
        bits &= bits - ONE
        for cell in range(cells):
            row = cells * slot + cell
            if kind == VALUE:
                fill(state.values, row, limits.min)
                continue
            if task.measure == CLOSENESS:
                add_inverse(state.answers, row, task.floor, state.sums, SUMS * cell)
            elif task.measure == REACH:
                count_vertex(state.answers, row, state.sums, SUMS * cell)
            fill(state.answers, row, limits.max)

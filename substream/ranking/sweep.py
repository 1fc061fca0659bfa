"""The vector kernel of a ranking: a batch of sources sweeps its substream, one source to a lane."""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Array, Floats, Int32s, Int64s, Words
from substream.machine.bits import count_bits, lowest_bit, prefetch
from substream.machine.harmonic import BIASES, LEVELS, MOST_PENDING, PARTS, add_term, total
from substream.machine.jit import inlined, lean_kernel
from substream.machine.lanes import add_inverse, count_reached, count_vertex, fill, relax
from substream.machine.layout import ANSWER, ARRIVAL, DEPARTURE, HEAD, ONE, TAIL, VALUE
from substream.machine.notes import ENTRY, INTO, LAST, SLOT, STEPS
from substream.machine.vectors import LANES
from substream.ranking.grid import Grid
from substream.ranking.program import Program

CLOSENESS, REACH, REACHABLE_EDGES = range(3)
_AHEAD = 3


class Task(NamedTuple):
    measure: int
    floor: int
    grid: Grid
    """What lanes of 16 bits count in."""
    batch_width: int
    width: int
    """Sources per pass. A batch whose state would be too large takes several."""
    passes: tuple[int, int]
    words: tuple[int, int]
    """A single pass may take several calls, each of which goes on where the last one ended."""
    misses_cache: bool


class State(NamedTuple):
    values: Array
    answers: Array
    pending: Floats
    """Cells with each lane's count, or with the levels of its latest terms."""
    parts: Int64s
    """Per lane, its harmonic sum."""


@lean_kernel
def sweep(program: Program, notes: Int32s, task: Task, state: State, scores: Floats) -> None:
    """Score sources, whose `notes` these are. Every slot that is used is retired, so `state` ends clean."""
    table, kinds, cells = program.table, program.kinds, task.width // LANES
    if table.shape[1] != INTO + 1:  # never; after this test, the compiler knows the width
        return
    usual_cells = 4 if np.iinfo(state.values.dtype).bits == 16 else 2
    for number in range(task.passes[0], task.passes[1]):
        first = number * task.width
        ours, substream = notes[first : first + task.width], program.bitmaps[first // task.batch_width]
        if task.words[0] == 0:
            for lane in range(len(ours)):
                scores[first + lane] = 0
                for part in range(PARTS):
                    state.parts[lane, part] = 0
        attend, terms = task.words[0], 0
        for word in range(task.words[0], task.words[1]):
            if task.misses_cache and word + _AHEAD < task.words[1]:
                _load_ahead(table, kinds, substream, word, task.width, state)
            if word == attend:
                attend = _mark_sources(ours, cells, word, state)
            bits, first_step, kind = substream[np.uint64(word)], np.uint64(64 * word), kinds[np.uint64(word)]
            if not bits:
                continue
            if kind != STEPS:
                if cells == usual_cells:  # a constant, so that the loop over the cells is unrolled
                    _retire(table, first_step, bits, usual_cells, kind, task, state)
                else:
                    _retire(table, first_step, bits, cells, kind, task, state)
                terms += count_bits(bits) * (kind == ANSWER)
                if terms > MOST_PENDING - 64:
                    terms = _settle(task, state, scores[first:], len(ours))
            elif task.measure == REACHABLE_EDGES:
                _count_edges(table, first_step, bits, program.real[word], cells, state)
            elif cells == usual_cells:
                _relax_all(table, first_step, bits, usual_cells, state)
            else:
                _relax_all(table, first_step, bits, cells, state)
        _settle(task, state, scores[first:], len(ours))
        for lane in range(len(ours) if task.measure == CLOSENESS else 0):
            scores[first + lane] = total(state.parts[lane])


@lean_kernel
def _settle(task: Task, state: State, scores: Floats, lanes: int) -> int:
    for lane in range(lanes):
        for level in range(LEVELS):
            held = state.pending[LEVELS * (lane // LANES) + level, lane % LANES] - BIASES[level]
            if task.measure != CLOSENESS:
                scores[lane] += held
            elif held:
                add_term(state.parts[lane], held)
            state.pending[LEVELS * (lane // LANES) + level, lane % LANES] = BIASES[level]
    return 0


@inlined
def _mark_sources(notes: Int32s, cells: int, word: int, state: State) -> int:
    """Start the sources that this word reads first, and drop the distances to themselves that it retires.

    Return the next word with either to do.
    """
    upcoming, forever = np.iinfo(np.int32).max, np.iinfo(state.values.dtype).max
    for lane in range(len(notes)):
        for kind in (VALUE, ANSWER):
            due = notes[lane, ENTRY] - 1 if kind == VALUE else -notes[lane, LAST + ANSWER]
            if due > word:
                upcoming = min(upcoming, due)
            elif due == word and notes[lane, SLOT + kind]:
                cell = notes[lane, SLOT + kind] * cells + lane // LANES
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
    tail, head, into = cells * table[at, TAIL], cells * table[at, HEAD], cells * table[at, INTO]
    departure, arrival = table[at, DEPARTURE], table[at, ARRIVAL]
    for cell in range(cells):
        relax(state.values, state.answers, tail + cell, head + cell, into + cell, departure, arrival, -1)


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
                count_reached(state.values, cells * table[at, TAIL] + cell, state.pending, LEVELS * cell)
        _relax_step(table, at, cells, state)
        bits &= bits - ONE


@inlined
def _retire(
    table: Array, first_step: np.uint64, bits: np.uint64, cells: int, kind: int, task: Task, state: State
) -> None:
    limits, (spacing, lag) = np.iinfo(state.values.dtype), task.grid
    while bits:
        slot = np.uint32(table[first_step + lowest_bit(bits), TAIL])
        bits &= bits - ONE
        for cell in range(cells):
            row = cells * slot + cell
            if kind == VALUE:
                fill(state.values, row, limits.min)
                continue
            if task.measure == CLOSENESS:
                add_inverse(state.answers, row, task.floor, spacing, lag, state.pending, LEVELS * cell)
            elif task.measure == REACH:
                count_vertex(state.answers, row, state.pending, LEVELS * cell)
            fill(state.answers, row, limits.max)

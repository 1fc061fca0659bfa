"""A wave's steps rewritten so that its state fits the processor's cache, or misses it less often.

Most vertices are active for a short while. So a row's value has a *slot* only from its first step
to the last that reads it, and its answer has one from the first step that writes it to the last.
Then the slot is retired: an answer is added to the sums, and another row takes the slot. Many
steps lead to a vertex that is never left again; they write their value to slot 0, which nothing
reads. Retirements are gathered into words of their own, 64 at a time, so a pass rarely changes
between kinds of work.
"""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Array, Int32s, Words
from substream.machine.bits import transpose
from substream.machine.jit import inlined, lean_kernel
from substream.machine.layout import ANSWER, ARRIVAL, DEPARTURE, HEAD, ONE, TAIL, VALUE
from substream.machine.notes import ENTRY, INTO, LAST, NOTES, SLOT, STEPS
from substream.machine.step_table import arrival_at, departure_at, head_at, tail_at
from substream.ranking.waves import BATCHES, Picks


class Program(NamedTuple):
    table: Array
    """Words of 64 steps between slots, or of 64 slots (as tails) to retire."""
    kinds: Array
    real: Words
    """Per word: which of its steps count as edges."""
    bitmaps: Words
    """Per batch and word: what the batch needs of it."""
    free: Int32s
    """Per kind, the slots that have been used and are free again."""
    ended: Int32s
    """Per kind, the rows that await retirement."""
    block: Words


def new_program(steps: Array, rows: int) -> Program:
    """Room for any wave. Only the pages that are written take memory."""
    words = (len(steps) // 64 + 2 * (rows // 64) + 3) | 1  # odd, to keep the bitmaps on different cache sets
    table, bitmaps = np.empty((64 * words, INTO + 1), steps.dtype), np.empty((BATCHES, words), np.uint64)
    free, ended = np.empty((2, rows + 1), np.int32), np.empty((2, 3 * 64), np.int32)
    return Program(
        table,
        np.empty(words, np.int8),
        np.empty(words, np.uint64),
        bitmaps,
        free,
        ended,
        np.empty(64, np.uint64),
    )


@inlined
def _slot(
    notes: Int32s, row: np.uint32, kind: int, free: Int32s, spare: int, fresh: int
) -> tuple[int, int, int]:
    """The row's slot, and the new counts. It takes the last one freed, which is still in the cache."""
    if not notes[row, SLOT + kind]:
        if spare:
            spare -= 1
            notes[row, SLOT + kind] = free[kind, np.uint64(spare)]
        else:
            notes[row, SLOT + kind] = fresh
            fresh += 1
    return notes[row, SLOT + kind], spare, fresh


@inlined
def _close(program: Program, word: int, kind: int, size: int, batches: int) -> int:
    program.kinds[word] = kind
    for bit in range(size, 64):
        program.block[bit] = 0
    transpose(program.block)
    for batch in range(batches):
        program.bitmaps[batch, word] = program.block[batch]
    return word + 1


@inlined
def _retire(
    program: Program, picks: Picks, word: int, kind: int, waiting: int, spare: int, batches: int
) -> tuple[int, int, int]:
    """From here on, the row's `LAST` is the word that retires it, negated."""
    size = min(waiting, 64)
    for bit in range(size):
        row = np.uint32(program.ended[kind, waiting - size + bit])
        program.table[64 * word + bit, TAIL] = program.free[kind, spare + bit] = picks.notes[row, SLOT + kind]
        program.block[bit], picks.notes[row, LAST + kind] = picks.reached_by[row], -word
    return _close(program, word, kind, size, batches), waiting - size, spare + size


@lean_kernel
def write_program(
    steps: Array, real: Words, count: int, batches: int, forever: int, picks: Picks, program: Program
) -> tuple[int, int, int]:
    """Return how many words it has, and how many slots it needs for values and for answers.

    `real` may be empty if edges are not to be counted.
    """
    notes, table, free, ended = picks.notes, program.table, program.free, program.ended
    word = spare_values = spare_answers = ended_values = ended_answers = 0
    values = answers = 1
    if notes.shape[1] != NOTES or table.shape[1] != INTO + 1:
        return 0, 0, 0  # never; after this test, the compiler knows the widths
    for first in range(0, count, 64):
        size, counted = min(64, count - first), np.uint64(0)
        for bit in range(size):
            number, into = first + bit + 1, np.uint64(64 * word + bit)
            at = np.uint64(picks.steps[np.uint64(first + bit)])
            tail, head = tail_at(steps, at), head_at(steps, at)
            notes[tail, ENTRY] = notes[tail, ENTRY] or word + 1
            table[into, TAIL], spare_values, values = _slot(notes, tail, VALUE, free, spare_values, values)
            table[into, HEAD] = 0
            if notes[head, LAST + VALUE] > number:
                table[into, HEAD], spare_values, values = _slot(
                    notes, head, VALUE, free, spare_values, values
                )
            table[into, INTO], spare_answers, answers = _slot(
                notes, head, ANSWER, free, spare_answers, answers
            )
            table[into, DEPARTURE] = min(departure_at(steps, at), forever)  # the lanes may be narrower
            table[into, ARRIVAL] = arrival_at(steps, at)
            program.block[np.uint64(bit)] = picks.users[np.uint64(first + bit)]
            if len(real):
                counted |= (real[at >> np.uint64(6)] >> (at & np.uint64(63)) & ONE) << np.uint64(bit)
            ended[VALUE, np.uint64(ended_values)], ended[ANSWER, np.uint64(ended_answers)] = tail, head
            ended_values += notes[tail, LAST + VALUE] == number
            ended_answers += notes[head, LAST + ANSWER] == number
        program.real[word] = counted
        word, least = _close(program, word, STEPS, size, batches), 64 if first + 64 < count else 1
        while ended_values >= least:
            word, ended_values, spare_values = _retire(
                program, picks, word, VALUE, ended_values, spare_values, batches
            )
        while ended_answers >= least:
            word, ended_answers, spare_answers = _retire(
                program, picks, word, ANSWER, ended_answers, spare_answers, batches
            )
    return word, values, answers

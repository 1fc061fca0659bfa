"""Steps rewritten so that a ranking's state fits the processor's cache, or misses it less often.

Most vertices are active for a short while. So a row's value has a *slot* only from its first step
to the last that reads it, and its answer has one from the first step that writes it to the last.
Then the slot is retired: an answer is added to the sums, and another row takes the slot. Many
steps lead to a vertex that is never left again; they write their value to slot 0, which nothing
reads. Retirements are gathered into words of their own, 64 at a time, so a pass rarely changes
between kinds of work.
"""

from typing import NamedTuple

import numpy as np

from substream.arrays import Array, Int32s, Words
from substream.index.steps import Steps
from substream.jit import inlined, kernel
from substream.machine.layout import ANSWER, ARRIVAL, DEPARTURE, HEAD, TAIL, VALUE, forever_of

STEPS = 2
"""The kind of a word of steps. A word of retirements has the kind `VALUE` or `ANSWER`."""

INTO = 4
"""The column with a step's answer slot."""

RETIRED = 2
"""`slot_of[row, RETIRED + kind]` is the word that retires a slot. Until then, it is the row's last step."""

_UNUSED = 1
"""A value slot that nothing reaches. It pads short words."""


class Program(NamedTuple):
    table: Array
    """Whole words of 64 steps between value slots, or of 64 slots (as tails) to retire."""
    kinds: Array
    real: Words
    """Per word: which of its steps count as edges."""
    word_of: Int32s
    """Where each word of the steps went."""
    slot_of: Int32s
    """Per row: its value's slot, its answer's, and the words that retire those."""
    slots: tuple[int, int]


def to_program(steps: Steps, vertices: int) -> Program:
    rows = vertices + len(steps.owner)
    words = len(steps.real) + 2 * (rows // 64 + 1)
    table = np.empty((64 * words, 5), steps.table.dtype)
    kinds, real = np.full(words, STEPS, np.int8), np.zeros(words, np.uint64)
    word_of, slot_of = np.empty(len(steps.real), np.int32), np.zeros((rows, 4), np.int32)
    used, slots = _allocate(steps.table, forever_of(table), table, kinds, word_of, slot_of)
    real[word_of] = steps.real
    return Program(table[: 64 * used], kinds[:used], real[:used], word_of, slot_of, slots)


@inlined
def _slot(slot_of: Int32s, row: np.uint32, kind: int, free: Int32s, counts: Array) -> int:
    """`free` holds every slot that no row has, the most recently used on top."""
    is_new = slot_of[row, kind] == 0
    slot = free[kind, np.uint64(counts[kind])] if is_new else slot_of[row, kind]
    slot_of[row, kind] = slot
    counts[kind] += is_new
    return int(slot)


@kernel
def _allocate(
    steps: Array, forever: int, table: Array, kinds: Array, word_of: Int32s, slot_of: Int32s
) -> tuple[int, tuple[int, int]]:
    for step in range(len(steps)):
        slot_of[np.uint32(steps[step, TAIL]), RETIRED + VALUE] = step
        slot_of[np.uint32(steps[step, HEAD]), RETIRED + ANSWER] = step
    free, ended = np.empty((2, len(slot_of) + 3), np.int32), np.zeros((2, 3 * 64), np.int32)
    for slot in range(free.shape[1]):
        free[VALUE, slot] = free[ANSWER, slot] = slot
    counts, most = np.full(2, _UNUSED + 1, np.int64), np.zeros(2, np.int64)
    waiting = np.zeros(2, np.int64)
    word = 0

    for place in range(len(word_of)):
        word_of[place] = word
        for bit in range(64):
            at, into = np.uint64(64 * place + bit), np.uint64(64 * word + bit)
            if at >= len(steps):
                table[into, TAIL] = table[into, HEAD] = table[into, INTO] = _UNUSED
                continue
            tail, head = np.uint32(steps[at, TAIL]), np.uint32(steps[at, HEAD])
            table[into, TAIL] = _slot(slot_of, tail, VALUE, free, counts)
            is_read = slot_of[head, RETIRED + VALUE] > np.int64(at)
            table[into, HEAD] = _slot(slot_of, head if is_read else tail, VALUE, free, counts) * is_read
            table[into, INTO] = _slot(slot_of, head, ANSWER, free, counts)
            table[into, DEPARTURE], table[into, ARRIVAL] = steps[at, DEPARTURE], steps[at, ARRIVAL]
            for kind, row in ((VALUE, tail), (ANSWER, head)):
                ended[kind, np.uint64(waiting[kind])] = row
                waiting[kind] += slot_of[row, RETIRED + kind] == np.int64(at)
        word += 1

        for kind in (VALUE, ANSWER):
            most[kind] = max(most[kind], counts[kind])
            while waiting[kind] >= (64 if place + 1 < len(word_of) else 1):
                for bit in range(64):
                    table[64 * word + bit, TAIL] = _UNUSED
                    if waiting[kind]:
                        waiting[kind] -= 1
                        counts[kind] -= 1
                        row = ended[kind, waiting[kind]]
                        table[64 * word + bit, TAIL] = free[kind, counts[kind]] = slot_of[row, kind]
                        slot_of[row, RETIRED + kind] = word
                kinds[word] = kind
                word += 1
    return word, (most[VALUE], most[ANSWER])

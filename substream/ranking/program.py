"""Steps rewritten so that a ranking's state fits the processor's cache.

Most vertices are active for a short while. So a row has a *slot* of the state only from its first
step to its last. Then it is retired: its distance is added to the sums, and a new row takes the
slot. Retirements are gathered into words of their own, 64 at a time, so a pass rarely changes
between the two kinds of work.
"""

from typing import NamedTuple

import numpy as np

from substream.arrays import Array, Int32s, Words
from substream.index.steps import Steps
from substream.jit import kernel
from substream.machine.layout import ARRIVAL, DEPARTURE, HEAD, HOLD, TAIL, forever_of


class Program(NamedTuple):
    table: Array
    """Whole words of 64 steps between slots, or of 64 slots (as tails) to retire."""
    retires: Array
    """Per word: whether it is one of retirements."""
    real: Words
    """Per word: which of its steps count as edges."""
    word_of: Int32s
    """Where each word of the steps went."""
    slot_of: Int32s
    """Per row. Slot 0 is never reached, and pads short words."""
    slots: int


def to_program(steps: Steps, vertices: int) -> Program:
    rows = vertices + len(steps.owner)
    words = len(steps.real) + rows // 64 + 1
    table = np.empty((64 * words, 4), steps.table.dtype)
    retires, real = np.zeros(words, np.bool_), np.zeros(words, np.uint64)
    word_of, slot_of = np.empty(len(steps.real), np.int32), np.zeros(rows, np.int32)
    used, slots = _allocate(steps.table, forever_of(table), table, retires, word_of, slot_of)
    real[word_of] = steps.real
    return Program(table[: 64 * used], retires[:used], real[:used], word_of, slot_of, slots)


@kernel
def _allocate(
    steps: Array, forever: int, table: Array, retires: Array, word_of: Int32s, slot_of: Int32s
) -> tuple[int, int]:
    last_use = np.empty(len(slot_of), np.int32)
    for step in range(len(steps)):
        last_use[np.uint32(steps[step, TAIL])] = last_use[np.uint32(steps[step, HEAD])] = step
    free, ended = np.empty(len(slot_of), np.int32), np.zeros(4 * 64, np.int32)
    word = free_count = ended_count = 0
    slots = 1

    for place in range(len(word_of)):
        word_of[place] = word
        for bit in range(64):
            at, into = np.uint64(64 * place + bit), np.uint64(64 * word + bit)
            if at >= len(steps):
                table[into, TAIL] = table[into, HEAD] = 0
                table[into, DEPARTURE], table[into, ARRIVAL] = forever, HOLD
                continue
            for end in range(2):
                row = np.uint32(steps[at, end])
                if slot_of[row] == 0:
                    if free_count:
                        free_count -= 1
                        slot_of[row] = free[free_count]
                    else:
                        slot_of[row] = slots
                        slots += 1
                table[into, end] = ended[np.uint64(ended_count)] = slot_of[row]
                is_last = last_use[row] == np.int64(at)
                ended_count += is_last
                last_use[row] -= is_last  # a loop names its row twice
            table[into, DEPARTURE], table[into, ARRIVAL] = steps[at, DEPARTURE], steps[at, ARRIVAL]
        word += 1

        while ended_count >= (64 if place + 1 < len(word_of) else 1):
            for bit in range(64):
                table[64 * word + bit, TAIL] = table[64 * word + bit, HEAD] = 0
                if ended_count:
                    ended_count -= 1
                    slot = free[free_count] = ended[ended_count]
                    table[64 * word + bit, TAIL] = table[64 * word + bit, HEAD] = slot
                    free_count += 1
            retires[word] = True
            word += 1
    return word, slots

"""Throw-away substreams: one pass finds those of 64 batches of sources."""

from typing import NamedTuple

import numpy as np

from substream.arrays import Array, Int32s, Words
from substream.jit import kernel
from substream.machine.bits import transpose
from substream.machine.layout import HEAD, ONE, TAIL

BATCHES = 64


class Wave(NamedTuple):
    """Up to 64 batches of sources. A source enters its slot at the word that first reads it."""

    slots: Int32s
    entries: Int32s
    by_entry: Int32s
    """The sources' numbers in the order in which they enter."""
    width: int
    """Sources per batch: a multiple of 16."""
    last_word: int
    """The last word with a step that a source can use. Retirements may follow."""


@kernel
def find_substreams(table: Array, retires: Array, slots: int, wave: Wave, bitmaps: Words) -> int:
    """Write each batch's steps and retirements into `bitmaps`, and return the word at which they end."""
    reached_by, block = np.zeros(slots, np.uint64), np.empty(64, np.uint64)
    entered = 0
    for word in range(wave.entries[wave.by_entry[0]], len(retires)):
        while entered < len(wave.by_entry) and wave.entries[wave.by_entry[entered]] == word:
            source = wave.by_entry[entered]
            reached_by[wave.slots[source]] |= ONE << np.uint64(source // wave.width)
            entered += 1
        anything, first = np.uint64(0), np.uint64(64 * word)
        if retires[word]:
            for bit in range(np.uint64(64)):
                slot = np.uint32(table[first + bit, TAIL])
                block[bit] = reached_by[slot]
                anything |= reached_by[slot]
                reached_by[slot] = 0
        elif word <= wave.last_word:
            for bit in range(np.uint64(64)):
                users = reached_by[np.uint32(table[first + bit, TAIL])]
                reached_by[np.uint32(table[first + bit, HEAD])] |= users
                block[bit] = users
                anything |= users
        if anything:
            transpose(block)
        for batch in range(len(bitmaps)):
            bitmaps[batch, word] = block[batch] if anything else np.uint64(0)
        if word > wave.last_word and word % 64 == 0 and not reached_by.any():
            return word + 1
    return len(retires)

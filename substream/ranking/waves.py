"""Throw-away substreams: one pass finds those of 64 batches of sources."""

from typing import NamedTuple

import numpy as np

from substream.arrays import Array, Int32s, Words
from substream.jit import kernel
from substream.machine.bits import transpose
from substream.machine.layout import ANSWER, HEAD, ONE, TAIL, VALUE
from substream.ranking.program import INTO, STEPS

BATCHES = 64


class Wave(NamedTuple):
    """Up to 64 batches of sources."""

    slots: Int32s
    """Per source: the slots of its value and of its answer."""
    words: Int32s
    """Per source: the word that first reads its value, and the one that retires its answer."""
    by_entry: Int32s
    """The sources' numbers in the order in which they are first read."""
    width: int
    """Sources per batch: a multiple of 16."""
    last_word: int
    """The last word with a step that a source can use. Retirements may follow."""


@kernel
def find_substreams(table: Array, kinds: Array, slots: tuple[int, int], wave: Wave, bitmaps: Words) -> int:
    """Write each batch's steps and retirements into `bitmaps`, and return the word at which they end."""
    valued, answered = np.zeros(slots[0], np.uint64), np.zeros(slots[1], np.uint64)
    block, entered = np.empty(64, np.uint64), 0
    for word in range(wave.words[wave.by_entry[0], VALUE], len(kinds)):
        while entered < len(wave.by_entry) and wave.words[wave.by_entry[entered], VALUE] == word:
            source = wave.by_entry[entered]
            valued[wave.slots[source, VALUE]] |= ONE << np.uint64(source // wave.width)
            entered += 1
        anything, first = np.uint64(0), np.uint64(64 * word)
        if kinds[word] != STEPS:
            reached_by = answered if kinds[word] == ANSWER else valued
            for bit in range(np.uint64(64)):
                slot = np.uint32(table[first + bit, TAIL])
                block[bit] = reached_by[slot]
                anything |= reached_by[slot]
                reached_by[slot] = 0
        elif word <= wave.last_word:
            for bit in range(np.uint64(64)):
                users = valued[np.uint32(table[first + bit, TAIL])]
                valued[np.uint32(table[first + bit, HEAD])] |= users
                answered[np.uint32(table[first + bit, INTO])] |= users
                block[bit] = users
                anything |= users
        if anything:
            transpose(block)
        for batch in range(len(bitmaps)):
            bitmaps[batch, word] = block[batch] if anything else np.uint64(0)
        if word > wave.last_word and word % 64 == 0 and not valued[1:].any() and not answered.any():
            return word + 1
    return len(kinds)

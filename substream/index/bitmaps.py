"""Find the substreams of 64 groups of sources in one pass. A substream is a bitmap over steps."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from substream.index.order import Outlook
from substream.index.steps import Steps
from substream.machine.arrays import Array, Int32s, Int64s, Words, frozen
from substream.machine.bits import count_bits, transpose
from substream.machine.jit import kernel
from substream.machine.layout import ALL, ONE
from substream.machine.step_table import head_at, tail_at

GROUPS = 64


class Groups(NamedTuple):
    members: Int32s
    """The vertices of each group in turn."""
    sizes: Int64s

    def waves(self) -> Iterator["Groups"]:
        done = 0
        for first in range(0, len(self.sizes), GROUPS):
            sizes = self.sizes[first : first + GROUPS]
            yield Groups(self.members[done : done + sizes.sum()], sizes)
            done += sizes.sum()


def singly(vertices: Int32s) -> Groups:
    return Groups(vertices, np.ones(len(vertices), np.int64))


class Bitmaps(NamedTuple):
    """Bitmaps without their empty words. Number j has the words from `offsets[j]` to `offsets[j + 1]`."""

    offsets: Int64s
    places: Int32s
    """Where each word stands in its bitmap."""
    words: Words

    def one(self, number: int) -> tuple[Int32s, Words]:
        first, end = self.offsets.item(number), self.offsets.item(number + 1)
        return self.places[first:end], self.words[first:end]


def joined(pieces: list[Bitmaps]) -> Bitmaps:
    lengths = np.concatenate([[0], *(np.diff(piece.offsets) for piece in pieces)])
    places, words = np.concatenate([it.places for it in pieces]), np.concatenate([it.words for it in pieces])
    return Bitmaps(frozen(np.cumsum(lengths)), frozen(places), frozen(words))


def single(words: Words) -> Bitmaps:
    places = np.flatnonzero(words).astype(np.int32)
    return Bitmaps(frozen(np.array([0, len(places)])), frozen(places), frozen(words[places]))


def every_step(count: int) -> Bitmaps:
    words = np.full(-(-count // 64), ALL)
    if count % 64:
        words[-1] = (1 << count % 64) - 1
    return single(words)


def reachable_steps(steps: Steps, vertices: int, groups: Groups, outlook: Outlook) -> Bitmaps:
    """For each of at most 64 groups, the steps that a walk from one of its vertices can use."""
    reached_by = np.zeros(vertices + len(steps.owner), np.uint64)
    bits = np.repeat(ONE << np.arange(len(groups.sizes), dtype=np.uint64), groups.sizes)
    np.bitwise_or.at(reached_by, groups.members, bits)
    # A source's spare rows count as the source, so that a pass may also start from one of them.
    reached_by[vertices:] = reached_by[steps.owner]
    first, last = int(outlook.first[groups.members].min()), int(outlook.last[groups.members].max())
    offsets, places, words = _spread(steps.table[: last + 1], reached_by, len(groups.sizes), first // 64)
    return Bitmaps(frozen(offsets), frozen(places), frozen(words))


@kernel
def _spread(table: Array, reached_by: Words, groups: int, first_word: int) -> tuple[Int64s, Int32s, Words]:
    end_word = -(-len(table) // 64)
    # Only the words that are written take memory. The odd width keeps the rows on different cache sets.
    width = max(0, end_word - first_word) | 1
    all_places, all_words = np.empty((groups, width), np.int32), np.empty((groups, width), np.uint64)
    counts, block = np.zeros(groups, np.int64), np.zeros(64, np.uint64)
    for place in range(first_word, end_word):
        anything, size = np.uint64(0), min(64, len(table) - 64 * place)
        for bit in range(size):
            at = np.uint64(64 * place + bit)
            users = reached_by[tail_at(table, at)]
            reached_by[head_at(table, at)] |= users
            block[np.uint64(bit)] = users
            anything |= users
        if anything:
            block[size:] = 0
            transpose(block)
            for group in range(groups):
                at = np.uint64(counts[group])
                all_places[group, at], all_words[group, at] = place, block[group]
                counts[group] += block[group] != 0

    offsets = np.zeros(groups + 1, np.int64)
    for group in range(groups):
        offsets[group + 1] = offsets[group] + counts[group]
    places, words = np.empty(offsets[-1], np.int32), np.empty(offsets[-1], np.uint64)
    for group in range(groups):
        for index in range(counts[group]):
            at = np.uint64(offsets[group] + index)
            places[at], words[at] = all_places[group, index], all_words[group, index]
    return offsets, places, words


@kernel
def edges_from(bitmaps: Bitmaps, real: Words, first_steps: Int32s, members: Int64s) -> tuple[Int64s, Int64s]:
    """Per bitmap: its edges, and the sum over its members of the edges from the member's first step on.

    `first_steps` has those of each bitmap's members in turn, in rising order.
    """
    offsets, places, words = bitmaps
    sizes, read = np.zeros(len(members), np.int64), np.zeros(len(members), np.int64)
    member = 0
    for number in range(len(members)):
        end, before, skipped = member + members[number], 0, 0
        for index in range(offsets[number], offsets[number + 1]):
            edges = words[index] & real[places[index]]
            while member < end and first_steps[member] < 64 * (places[index] + 1):
                bit = max(0, first_steps[member] - 64 * places[index])
                skipped += before + count_bits(edges & ~(ALL << np.uint64(bit)))
                member += 1
            before += count_bits(edges)
        sizes[number], read[number] = before, before * (members[number] - (end - member)) - skipped
        member = end
    return sizes, read


@kernel
def union(bitmaps: Bitmaps, numbers: Int64s, word_count: int) -> Words:
    dense = np.zeros(word_count, np.uint64)
    for number in numbers:
        for index in range(bitmaps.offsets[number], bitmaps.offsets[number + 1]):
            dense[np.uint32(bitmaps.places[index])] |= bitmaps.words[index]
    return dense

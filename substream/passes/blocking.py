"""Taking the edges that leave some vertices out of a bitmap of steps.

A substream holds every walk from its vertices, so also those that a block leaves. The steps keep their
order too, unless the block breaks a cycle within an instant, for which there are `detours`.
"""

import weakref

import numpy as np

from substream.index.steps import Steps, flags
from substream.machine.arrays import Int32s, Words
from substream.machine.bits import count_bits
from substream.machine.jit import kernel
from substream.machine.layout import ONE, TAIL
from substream.machine.sorting import stable_order
from substream.machine.step_table import ends_of
from substream.passes.detours import Detours, cuts_of
from substream.passes.one_value import NEARLY_FULL

_LOWER_HALF = np.uint64(2**32 - 1)


class Exits:
    """The steps of an outbound table, by the vertex that they leave. A hold goes with the edges it serves."""

    def __init__(self, steps: Steps, owner: Int32s, vertex_of: Int32s) -> None:
        tails = np.concatenate([vertex_of, vertex_of[owner]])[ends_of(steps.table)[:, TAIL]]
        self._steps, self._first_out = stable_order(tails), np.zeros(len(vertex_of) + 1, np.int32)
        np.cumsum(np.bincount(tails, minlength=len(vertex_of)), out=self._first_out[1:])
        self._in_cycle = np.zeros(len(vertex_of), np.bool_)
        self._in_cycle[tails[flags(steps.real ^ steps.real_backward, len(tails))]] = True
        self._cuts = cuts_of(steps) if self._in_cycle.any() else np.empty(0, np.int64)
        self._latest: tuple[tuple[int, ...], Detours] | None = None

    def breaks_cycle(self, block: tuple[int, ...]) -> bool:
        return any(map(self._in_cycle.item, block))

    def detours(self, steps: Steps, block: tuple[int, ...]) -> Detours:
        """Those of the latest block are kept, since one question may make many passes."""
        latest = self._latest
        if latest is None or latest[0] != block:
            blocked = [self._steps[self._first_out[it] : self._first_out[it + 1]] for it in block]
            latest = self._latest = block, Detours(steps, self._cuts, np.concatenate(blocked))
        return latest[1]

    def without(
        self, block: tuple[int, ...], places: Int32s, words: Words, mirrored: bool
    ) -> tuple[Int32s, Words]:
        """A bitmap of the table, or of its mirror image, less the blocked vertices' steps."""
        blocked = np.array(block, np.int32)
        places, words = _without(places, words, self._first_out, self._steps, blocked, mirrored)
        places.setflags(write=False)
        words.setflags(write=False)
        return places, words


_known: dict[int, Exits] = {}


def exits_of(steps: Steps, owner: Int32s, vertex_of: Int32s) -> Exits:
    """Made for the first block, and kept as long as the table, which outlives appends."""
    key = id(steps.table)
    if key not in _known:
        _known[key] = Exits(steps, owner, vertex_of)
        weakref.finalize(steps.table, _known.pop, key, None)
    return _known[key]


@kernel
def _without(
    places: Int32s, words: Words, first_out: Int32s, steps: Int32s, blocked: Int32s, mirrored: bool
) -> tuple[Int32s, Words]:
    """A pass takes all 64 steps of a nearly full word. If one is blocked, the word comes in two halves."""
    closed, count = np.zeros(len(steps) // 64 + 1, np.uint64), 0
    for vertex in blocked:
        count += first_out[vertex + 1] - first_out[vertex]
        for step in steps[first_out[vertex] : first_out[vertex + 1]]:
            at = np.uint64(len(steps) - 1 - step if mirrored else step)
            closed[at >> np.uint64(6)] |= ONE << (at & np.uint64(63))
    room, size = len(words) + min(count, len(words)) + 1, np.uint64(0)
    new_places, new_words = np.empty(room, np.int32), np.empty(room, np.uint64)
    for index in range(np.uint64(len(words))):
        shut = closed[np.uint32(places[index])]
        bits = words[index] & ~shut
        if shut and count_bits(bits) >= NEARLY_FULL:
            new_places[size], new_words[size] = places[index], bits & _LOWER_HALF
            size, bits = size + ONE, bits & ~_LOWER_HALF
        new_places[size], new_words[size] = places[index], bits
        size += np.uint64(bits != 0)
    return new_places[:size], new_words[:size]

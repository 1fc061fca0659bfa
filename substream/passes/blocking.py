"""Taking the edges that leave some vertices out of a bitmap of steps.

A substream holds every walk from its vertices, so also those that a block leaves. The steps keep their
order too, unless the block breaks a cycle within an instant, for which there are `detours`.
"""

import weakref

import numpy as np

from substream.index.steps import Steps, flags
from substream.machine.arrays import INT32, Int32s, Words
from substream.machine.jit import kernel
from substream.machine.layout import ONE, TAIL
from substream.machine.sorting import stable_order
from substream.machine.step_table import ends_of
from substream.passes.detours import Detours, cuts_of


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
            latest = self._latest = (
                block,
                Detours(steps, self._cuts, np.concatenate(blocked), len(self._in_cycle)),
            )
        return latest[1]

    def without(self, block: tuple[int, ...], places: Int32s, words: Words, mirrored: bool) -> Words:
        """A bitmap of the table, or of its mirror image, less the blocked vertices' steps.

        It is the very same array if none of those lies in its words.
        """
        left = words.copy()
        if not _take_out(places, left, self._first_out, self._steps, np.array(block, INT32), mirrored):
            return words
        left.setflags(write=False)
        return left


_known: dict[int, Exits] = {}


def exits_of(steps: Steps, owner: Int32s, vertex_of: Int32s) -> Exits:
    """Made for the first block, and kept as long as the table, which outlives appends."""
    key = id(steps.table)
    if key not in _known:
        _known[key] = Exits(steps, owner, vertex_of)
        weakref.finalize(steps.table, _known.pop, key, None)
    return _known[key]


@kernel
def _take_out(
    places: Int32s, words: Words, first_out: Int32s, steps: Int32s, blocked: Int32s, mirrored: bool
) -> bool:
    if not len(places):
        return False
    met, size = np.uint64(0), np.uint64(places[-1] + 1 - places[0])
    closed = np.zeros(size, np.uint64)
    for vertex in blocked:
        for step in steps[first_out[vertex] : first_out[vertex + 1]]:
            at = np.uint64((len(steps) - 1 - step if mirrored else step) - 64 * places[0])
            if at >> np.uint64(6) < size:
                closed[at >> np.uint64(6)] |= ONE << (at & np.uint64(63))
    for index in range(np.uint64(len(words))):
        shut = closed[np.uint32(places[index] - places[0])]
        words[index], met = words[index] & ~shut, met | shut
    return bool(met)

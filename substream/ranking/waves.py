"""Throw-away substreams: one pass picks out the steps that 64 batches of sources need."""

from typing import NamedTuple

import numpy as np

from substream.arrays import Array, Int32s, Words
from substream.jit import lean_kernel
from substream.machine.layout import ANSWER, ONE, VALUE
from substream.machine.notes import BATCH, LAST, NOTES, WRITER, WRITTEN
from substream.machine.table import head_at, tail_at

BATCHES = 64


class Picks(NamedTuple):
    """A thread's room for a wave. Only the pages that are written take memory."""

    steps: Int32s
    users: Words
    """Per picked step, a bit for each batch that needs it."""
    reached_by: Words
    notes: Int32s
    """Per row. `forget` leaves both zero again."""


def new_picks(steps: int, rows: int) -> Picks:
    notes = np.zeros((rows, NOTES), np.int32)
    return Picks(np.empty(steps, np.int32), np.empty(steps, np.uint64), np.zeros(rows, np.uint64), notes)


@lean_kernel
def pick(
    table: Array, stretch: tuple[int, int], sources: Int32s, width: int, first_spare: int, picks: Picks
) -> int:
    """Return how many steps were picked. With a `first_spare` of 0, those are all the usable ones.

    Otherwise loops are left out, and so is an edge if the last one into its head brought the same
    value from the same tail. That one arrived no later, so only a walk that starts here can gain.
    """
    steps, users, reached_by, notes = picks
    for number, source in enumerate(sources):
        reached_by[source], notes[source, BATCH] = ONE << np.uint64(number // width), number // width + 1
    count = 0
    for at in range(np.uint64(stretch[0]), np.uint64(stretch[1])):
        tail = tail_at(table, at)
        batches = reached_by[tail]
        if not batches:
            continue
        head = head_at(table, at)
        if tail < first_spare and (tail == head or notes[head, WRITER] == notes[tail, WRITTEN] != 0):
            if tail == head or not notes[tail, BATCH]:
                continue
            batches = ONE << np.uint64(notes[tail, BATCH] - 1)
        steps[np.uint64(count)], users[np.uint64(count)] = at, batches
        count += 1
        reached_by[head] |= batches
        notes[head, WRITER] = notes[tail, WRITTEN]
        notes[head, WRITTEN] = notes[head, LAST + ANSWER] = notes[tail, LAST + VALUE] = count
    return count


@lean_kernel
def forget(table: Array, count: int, sources: Int32s, picks: Picks) -> None:
    steps, _, reached_by, notes = picks
    for turn in range(count + len(sources)):
        row = head_at(table, steps[turn]) if turn < count else np.uint32(sources[turn - count])
        reached_by[row] = 0
        for note in range(NOTES):
            notes[row, note] = 0

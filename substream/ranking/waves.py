"""Throw-away substreams: one pass picks out the steps that 64 batches of sources need."""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s, Words
from substream.machine.jit import inlined, lean_kernel
from substream.machine.layout import ANSWER, ONE, VALUE
from substream.machine.notes import BATCH, LAST, NOTES, PARTNER
from substream.machine.step_table import head_at, tail_at

BATCHES = 64


class Picks(NamedTuple):
    """A thread's room for a wave. Only the pages that are written take memory."""

    steps: Int32s
    users: Words
    """Per picked step, a bit for each batch that needs it."""
    reached_by: Words
    """Per row, a bit for each batch that has reached it."""
    changed: Words
    """The same for those that may have gained since the row's last edge out."""
    notes: Int32s
    """`forget` leaves these three zero again."""


def form_waves(sources: int, width: int, threads: int) -> list[Int64s]:
    """Each wave's places in the order of the sources, such that all threads end at about the same time."""
    batches = -(-sources // width)
    rounds = -(-batches // (threads * BATCHES))
    if rounds <= 1:
        waves = [np.arange(first, batches, threads) for first in range(min(threads, batches))]
    else:
        # The order ends with the sources that reach most. Starting there leaves short waves for last.
        waves = np.array_split(np.arange(batches), rounds * threads)[::-1]
    return [places_of(wave, width, sources) for wave in waves]


def places_of(batches: Int64s, width: int, sources: int) -> Int64s:
    """Where the sources of these batches stand in the order."""
    places = (batches[:, None] * width + np.arange(width)).ravel()
    return places.compress(places < sources)


def new_picks(steps: int, rows: int) -> Picks:
    (reached_by, changed), notes = np.zeros((2, rows), np.uint64), np.zeros((rows, NOTES), np.int32)
    return Picks(np.empty(steps, np.int32), np.empty(steps, np.uint64), reached_by, changed, notes)


@lean_kernel
def pick(
    table: Array, stretch: tuple[int, int], sources: Int32s, width: int, first_spare: int, picks: Picks
) -> int:
    """Return how many steps were picked. With a `first_spare` of 0, those are all the usable ones.

    Otherwise loops are left out, and so are repeats: if a tail's last edge had the same head, that head
    already has all that the tail had then, or has had from it since, and had it no later. So only the
    batches in which the tail has gained otherwise, or is a source, need the edge.
    """
    steps, users, reached_by, changed, notes = picks
    if notes.shape[1] != NOTES:
        return 0  # never; after this test, the compiler knows the width
    for number, source in enumerate(sources):
        reached_by[source], notes[source, BATCH] = (
            ONE << np.uint64(number // width),
            number // width + 1,
        )
    count = 0
    for at in range(np.uint64(stretch[0]), np.uint64(stretch[1])):
        tail = tail_at(table, at)
        needing = reached_by[tail]
        if not needing:
            continue
        head = head_at(table, at)
        if max(tail, head) < first_spare:
            if tail == head:
                continue
            own = np.uint64(notes[tail, BATCH] != 0) << np.uint64(notes[tail, BATCH] - 1 & 63)
            needing &= changed[tail] | own | _all_if(notes[tail, PARTNER] != head + 1)
            notes[tail, PARTNER], changed[tail] = head + 1, 0
            if not needing:
                continue
        steps[np.uint64(count)], users[np.uint64(count)] = at, needing
        count += 1
        reached_by[head] |= needing
        changed[head] |= needing & _all_if(notes[head, PARTNER] != tail + 1)
        notes[head, LAST + ANSWER] = notes[tail, LAST + VALUE] = count
    return count


@inlined
def _all_if(condition: bool) -> np.uint64:
    return np.uint64(-np.int64(condition))


@lean_kernel
def forget(table: Array, count: int, sources: Int32s, picks: Picks) -> None:
    steps, _, reached_by, changed, notes = picks
    for turn in range(count + len(sources) if notes.shape[1] == NOTES else 0):
        row = head_at(table, steps[np.uint64(turn)]) if turn < count else np.uint32(sources[turn - count])
        reached_by[row] = changed[row] = 0
        for note in range(NOTES):
            notes[row, note] = 0

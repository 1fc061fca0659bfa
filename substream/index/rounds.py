"""A quick way to the steps of edges that move in rounds: all that leave together arrive before the next do.

Whole times with a transition of 1 always do. The steps are those that the general way gives, but this
one needs no record of what is in flight, which takes 17 bytes per edge.
"""

from typing import Any

import numpy as np

from substream.machine.arrays import Array, Int32s
from substream.machine.jit import lean_kernel
from substream.machine.layout import BACKWARD, FORWARD, HOLD, ONE, forever_of
from substream.machine.step_table import new_table, put_step
from substream.model.edges import Edges

_ROUND, _SPARE = 0, 1
_READ_LATER, _ALONE = 1, 2


def schedule_rounds(edges: Edges, rows: int, origin: int, dtype: Any) -> tuple[Array, Int32s, Array] | None:
    """As `schedule_any`, or None if the edges do not move in rounds."""
    kinds, notes = np.empty(len(edges.tail), np.uint8), np.zeros((rows + 1, 2), np.int32)
    if (most_holds := _look_ahead(edges, notes, kinds)) < 0:
        return None
    # One more, because a hold is written before it is known to be needed.
    table, owner = new_table(len(kinds) + most_holds + 1, dtype), np.empty(most_holds, np.int32)
    counted = np.zeros(len(table) + 64, np.uint8)
    size, spares = _write_steps(edges, kinds, origin, forever_of(table), notes, (table, owner, counted))
    return table[:size], owner[:spares].copy(), counted


@lean_kernel
def _look_ahead(edges: Edges, notes: Int32s, kinds: Array) -> int:
    """Mark the edges whose head a later edge of the round leaves, and count them. -1 without rounds.

    Rounds are counted from the last, down from -1.
    """
    (tails, heads, departures, arrivals), last = edges, len(kinds) - 1
    marked, turn = 0, -1
    if notes.shape[1] != 2:  # never; after this test, the compiler knows the width
        return -1
    for place in range(last, -1, -1):
        edge, after, before = np.uint64(place), np.uint64(min(place + 1, last)), np.uint64(max(place - 1, 0))
        now, arrival = departures[edge], arrivals[edge]
        gap = departures[after] - now
        is_late = np.uint64(arrival - now - 1) > np.uint64(gap - 1)  # unsigned, so never for a gap of 0
        if is_late | (arrival == now) | (arrival > arrivals[after]):
            return -1
        turn -= gap > 0
        if min(gap, now - departures[before]) > 0:
            kinds[edge] = _ALONE
            continue
        is_read = notes[np.uint32(heads[edge]), _ROUND] == turn
        notes[np.uint32(tails[edge]), _ROUND], kinds[edge] = turn, is_read
        marked += is_read
    return marked


@lean_kernel
def _write_steps(
    edges: Edges, kinds: Array, origin: int, forever: int, notes: Int32s, room: tuple[Array, Int32s, Array]
) -> tuple[int, int]:
    """Here a row's round is the last that held it, counted from 1. Its spare row is 0 until the first."""
    (tails, heads, departures, arrivals), (table, owner, counted) = edges, room
    size, spares, turn, now = np.uint64(0), 0, 1, departures[0]
    rows = np.uint32(len(notes) - 1)  # the last takes the notes that are not wanted
    if notes.shape[1] != 2:
        return 0, 0
    for edge in range(np.uint64(len(tails))):
        tail, head = np.uint32(tails[edge]), np.uint32(heads[edge])
        turn, now = turn + (departures[edge] != now), departures[edge]
        row = tail
        if kinds[edge] != _ALONE:
            row = np.uint32(notes[tail, _SPARE]) if notes[tail, _ROUND] == turn else tail
            holds = (kinds[edge] == _READ_LATER) & (notes[head, _ROUND] != turn)
            if np.int32(holds) > notes[head, _SPARE]:
                notes[head, _SPARE], owner[spares] = rows + spares, head
                spares += 1
            notes[head if holds else rows, _ROUND] = turn
            put_step(table, size, head, notes[head, _SPARE], forever, HOLD)
            size += np.uint64(holds)
        put_step(table, size, row, head, now - origin, arrivals[edge] - origin)
        counted[size] = FORWARD | BACKWARD
        size += ONE
    return int(np.int64(size)), spares

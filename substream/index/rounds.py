"""A quick way to the steps of edges that move in rounds: all that leave together arrive together, before the
next leave. Whole times with a transition of 1 always do.

The steps are those that the general way gives, but this one needs no record of what is in flight, which
takes 17 bytes per edge.
"""

from typing import Any

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.bits import chosen
from substream.machine.jit import lean_kernel
from substream.machine.layout import BACKWARD, FORWARD, HOLD, ONE, forever_of
from substream.machine.step_table import new_table, put_step
from substream.machine.threads import in_parallel
from substream.model.edges import Edges

_FEW_EDGES = 150_000
"""With fewer, waking another thread takes as long as it saves."""
_SHIFT, _SPARE = 0, 1
_READ_LATER, _READ_AGAIN, _ALONE = 1, 2, 4
"""Of an edge: a later one of its round leaves its head, or its tail; or it has the round to itself."""


def schedule_rounds(
    edges: Edges, rows: int, origin: int, dtype: Any, backwards: bool = False, threads: int | None = 1
) -> tuple[Array, Int32s, Array] | None:
    """As `schedule_any`, or None if the edges do not move in rounds.

    Logs, and pairs that are sorted by their ends, mostly have a chain's edges in order. Each of those needs a
    hold, unless every round is taken `backwards`.
    """
    count = len(edges.tail)
    kinds, lengths = np.empty(count, np.uint8), np.empty(count * backwards, np.uint32)

    def look(part: slice) -> int | None:
        if not _are_rounds(edges.departure[part], edges.arrival[part], kinds[part]):
            return None
        return _look_ahead(edges.take(part), np.zeros(rows, np.uint32), kinds[part], lengths[part])

    parts = _halves(edges) if threads != 1 and count > _FEW_EDGES else [slice(0, count)]
    if None in (holds := in_parallel(look, parts, threads)):
        return None
    most_holds, notes = sum(filter(None, holds)), np.zeros((rows, 2), np.int32)
    # One more, because a hold is written before it is known to be needed.
    table, owner = new_table(count + most_holds + 1, dtype), np.empty(most_holds, np.int32)
    counted = np.full(len(table) + 64, FORWARD | BACKWARD, np.uint8)

    def write(part: slice) -> tuple[int, int]:
        own, room = edges.take(part), (table[part.start :], owner, counted[part.start :])
        size, spares = _write_steps(own, kinds[part], lengths[part], origin, forever_of(table), notes, room)
        return part.start + size, spares

    # Only after a half without holds is it known where the other begins.
    size, spares = in_parallel(write, [slice(0, count)] if holds[0] else parts, threads)[-1]
    counted[size:] = 0
    return table[:size], owner[:spares].copy(), counted


def _halves(edges: Edges) -> list[slice]:
    """Or the whole, unless a round ends before the middle."""
    count = len(edges.tail)
    cut = int(edges.departure.searchsorted(edges.departure[count // 2]))
    is_between = cut and edges.arrival[cut - 1] <= edges.departure[cut]
    return [slice(0, cut), slice(cut, count)] if is_between else [slice(0, count)]


@lean_kernel
def _are_rounds(departures: Int64s, arrivals: Int64s, kinds: Array) -> bool:
    """Also mark the edges that are alone. With no way out of their loops, these become vector code."""
    last = np.uint64(len(kinds) - 1)
    faults = np.int64(arrivals[last] == departures[last])
    for edge in range(last):
        now, arrival, then = departures[edge], arrivals[edge], departures[edge + ONE]
        faults += ((then < arrival) & ((now < then) | (arrival != arrivals[edge + ONE]))) | (arrival == now)
    kinds[0] = kinds[last] = 0
    for edge in range(ONE, last):
        now = departures[edge]
        kinds[edge] = _ALONE * ((departures[edge - ONE] < now) & (now < departures[edge + ONE]))
    return bool(faults == 0)


@lean_kernel
def _look_ahead(edges: Edges, next_read: Array, kinds: Array, lengths: Array) -> int:
    """Give the other edges their kinds, and return how many have a head that is read later.

    If there are `lengths`, the rounds go backwards, and each one's first edge learns how many follow.
    """
    (tails, heads, departures, _), marked = edges, 0
    last, first = np.uint64(len(kinds) - 1), np.uint64(0 if len(lengths) else len(kinds) - 1)
    time = departures[first]
    for turn in range(last + ONE):
        edge = turn if len(lengths) else last - turn
        if not kinds[edge]:
            first, time = chosen(departures[edge] == time, first, edge), departures[edge]
            tail, now = np.uint32(tails[edge]), first + ONE
            is_read = next_read[np.uint32(heads[edge])] == now
            kinds[edge] = _READ_LATER * is_read + _READ_AGAIN * (next_read[tail] == now)
            next_read[tail], marked = now, marked + is_read
            if len(lengths):
                lengths[first] = edge - first
    return marked


@lean_kernel
def _write_steps(
    edges: Edges,
    kinds: Array,
    lengths: Array,
    origin: int,
    forever: int,
    notes: Int32s,
    room: tuple[Array, Int32s, Array],
) -> tuple[int, int]:
    """While a row is held, its shift leads to its spare row, which is 0 until the first hold."""
    (tails, heads, departures, arrivals), (table, owner, counted) = edges, room
    size, edge, end, spares, holding = np.uint64(0), np.uint64(0), np.uint64(0), 0, -1
    if notes.shape[1] != 2:  # never; after this test, the compiler knows the width
        return 0, 0
    for turn in range(np.uint64(len(tails))):
        if len(lengths):
            last = turn + chosen(kinds[turn] == _ALONE, np.uint32(0), lengths[turn])
            edge, end = chosen(turn == end, last, edge - ONE), chosen(turn == end, last + ONE, end)
        else:
            edge = np.uint64(turn)
        departure = departures[turn] - origin
        tail, head, kind = np.uint32(tails[edge]), np.uint32(heads[edge]), np.int64(kinds[edge])
        row, is_read = tail, kind & _READ_LATER
        if is_read | (departure == holding):
            row, holding = np.uint32(tail + notes[tail, _SHIFT]), departure
            notes[tail, _SHIFT] &= -(kind >> 1)
            holds = is_read & (notes[head, _SHIFT] == 0)
            if holds > notes[head, _SPARE]:
                notes[head, _SPARE], owner[spares] = len(notes) + spares, head
                spares += 1
            put_step(table, size, head, notes[head, _SPARE], forever, HOLD)
            counted[size] = (FORWARD | BACKWARD) * (not holds)
            notes[head, _SHIFT], size = notes[head, _SPARE] - head & -is_read, size + np.uint64(holds)
        put_step(table, size, row, head, departure, arrivals[turn] - origin)
        size += ONE
    return int(np.int64(size)), spares

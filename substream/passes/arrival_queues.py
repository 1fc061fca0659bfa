"""The pass that values the best walk that ends with each edge.

Edges are taken in order of departure, and each row has a queue of its arrivals with falling values:
the first that has not expired is the best. Edges that take no time are settled instant by instant,
best value first. A queue is given up when the last edge has left its row.
"""

import heapq
from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.bits import prefetch
from substream.machine.jit import inlined, kernel
from substream.machine.layout import HOPS, TRANSIT, VALUE
from substream.machine.one_lane import extended
from substream.model.edges import Edges

KINDS = {"shortest": TRANSIT, "hops": HOPS}

_TIME, _WORTH, _EDGE, _OLDER, _NEWER = range(5)
_AHEAD = 12


class Walks(NamedTuple):
    edges: Edges
    value: Int64s
    previous: Int32s
    """The edge before each on its best walk; -1 at the source."""


class Queues(NamedTuple):
    state: Array
    """A row's value is its newest entry, or 0."""
    leaving: Int32s
    """Per row, the edges that have yet to leave it."""
    entries: Array
    """A ring per queue. Entry 0 is none: its `_NEWER` is the first free entry, its `_OLDER` the last made."""
    last_out: Int32s
    """Per row, the last edge to leave it in this instant. If it is no such edge, there is none."""


def empty_queues(state: Array, leaving: Int32s, edges: int) -> Queues:
    """Only the pages that are written take memory."""
    entries = np.empty((edges + 1, _NEWER + 1), state.dtype)
    entries[0] = 0
    return Queues(state, leaving, entries, np.empty(len(state), np.int32))


@inlined
def _unlink(entries: Array, entry: np.uint32) -> np.uint32:
    """Return the entry before it in its ring, or 0 if it was alone."""
    older, newer = np.uint32(entries[entry, _OLDER]), np.uint32(entries[entry, _NEWER])
    entries[older, _NEWER], entries[newer, _OLDER] = newer, older
    entries[entry, _NEWER], entries[0, _NEWER] = entries[0, _NEWER], entry
    return np.uint32(0) if older == entry else older


@inlined
def _arrive(state: Array, entries: Array, row: np.uint32, time: int, value: int, edge: int) -> None:
    newest = np.uint32(state[row, VALUE])
    if not (newest and entries[newest, _TIME] == time and entries[newest, _WORTH] >= value):
        while newest and entries[newest, _WORTH] <= value:
            newest = _unlink(entries, newest)
        entry = np.uint32(entries[0, _NEWER])
        if entry:
            entries[0, _NEWER] = entries[entry, _NEWER]
        else:
            entries[0, _OLDER] += 1
            entry = np.uint32(entries[0, _OLDER])
        older, oldest = (newest, np.uint32(entries[newest, _NEWER])) if newest else (entry, entry)
        entries[entry, _TIME], entries[entry, _WORTH], entries[entry, _EDGE] = time, value, edge
        entries[entry, _OLDER], entries[entry, _NEWER] = older, oldest
        entries[older, _NEWER] = entries[oldest, _OLDER] = state[row, VALUE] = entry


@inlined
def _best_since(state: Array, entries: Array, row: np.uint32, since: int) -> np.uint32:
    newest = np.uint32(state[row, VALUE])
    while newest and entries[np.uint32(entries[newest, _NEWER]), _TIME] < since:
        newest = _unlink(entries, np.uint32(entries[newest, _NEWER]))
    state[row, VALUE] = newest
    return np.uint32(entries[newest, _NEWER]) if newest else newest


@inlined
def _give_up(state: Array, entries: Array, row: np.uint32) -> None:
    newest = np.uint32(state[row, VALUE])
    if newest > 0:
        entries[0, _NEWER], entries[newest, _NEWER] = entries[newest, _NEWER], entries[0, _NEWER]
        state[row, VALUE] = 0


@inlined
def _if_leaving(edge: int, tail: Int32s, row: np.uint32, first: int, end: int) -> int:
    return edge if first <= edge < end and tail[edge] == row else -1


@kernel
def value_walks(
    walks: Walks, numbers: Int32s, by_arrival: Int32s, first: int, queues: Queues, rules: tuple[int, int, int]
) -> None:
    """Fill in the walks from `first` on. Those before it have departed, and may still be under way.

    `previous` is given in `numbers`. Every arrival up to the last departure is queued.
    """
    (tail, head, departure, arrival), value, previous = walks
    (state, leaving, entries, last_out), (source, wait, kind) = queues, rules
    if state.shape[1] != 2 or entries.shape[1] != _NEWER + 1:  # never; now the compiler knows the widths
        return
    count, forever, arrived = len(tail), np.iinfo(state.dtype).max, 0
    earlier_out, heap = np.empty(count, np.int32), [(0, 0) for _ in range(0)]
    while first < count:
        now, end = departure[first], first
        while arrived < count and arrival[np.uint32(by_arrival[arrived])] <= now:
            edge = np.uint32(by_arrival[arrived])
            if departure[edge] < arrival[edge] and leaving[np.uint32(head[edge])]:
                _arrive(state, entries, np.uint32(head[edge]), arrival[edge], value[edge], numbers[edge])
            arrived += 1
        while end < count and departure[end] == now:
            edge, row = np.uint32(end), np.uint32(tail[end])
            later = np.uint32(min(end + _AHEAD, count - 1))
            for coming in (tail[later], head[later]):
                prefetch(state, 2 * np.int64(coming))
                prefetch(leaving, np.int64(coming))
            value[edge] = previous[edge] = -1
            best = _best_since(state, entries, row, now - wait)
            if row == source:
                value[edge] = extended(forever, now, arrival[edge], kind)
            elif best:
                value[edge] = extended(entries[best, _WORTH], now, arrival[edge], kind)
                previous[edge] = entries[best, _EDGE]
            leaving[row] -= 1
            if not leaving[row]:
                _give_up(state, entries, row)
            if arrival[edge] == now and value[edge] >= 0:
                heapq.heappush(heap, (-value[edge], end))
            end += 1

        for out in range(first, end if heap else first):
            row = np.uint32(tail[out])
            earlier_out[out], last_out[row] = _if_leaving(last_out[row], tail, row, first, out), out
        while heap:
            settled = heapq.heappop(heap)[1]
            row = np.uint32(head[settled])
            if leaving[row]:
                _arrive(state, entries, row, now, value[settled], numbers[settled])
            onward, last_out[row] = _if_leaving(last_out[row], tail, row, first, end), -1
            while onward >= 0:
                offered = extended(value[settled], now, arrival[onward], kind)
                if offered > value[onward]:
                    value[onward], previous[onward] = offered, numbers[settled]
                    if arrival[onward] == now:
                        heapq.heappush(heap, (-offered, int(np.int64(onward))))
                onward = earlier_out[onward]
        first = end

"""Steps in which a limit on waiting is compiled away.

An edge may follow the arrivals at its tail within a window, which only ever slides forward. Arrivals that
no window tells apart share a row, a *group*. Copy steps join a window's groups in the row of its first:
those up to a *pivot* are there already, as each of their rows has taken in the next one's, and the later
ones are gathered in a *prefix* row. When the window has left the pivot behind, it is joined afresh.
Nothing is taken out of a row, and nothing gets into one twice, so maxima and counts are both right.

A vertex's own row is never written: it only tells which lane starts there. Its answer is in the row
`vertices` further on, which also takes the arrivals that nothing can follow.
"""

from typing import Any

import numpy as np

from substream.index.steps import Steps, steps_of
from substream.machine.arrays import Array, Int32s
from substream.machine.jit import inlined, lean_kernel
from substream.machine.layout import HOLD, ONE, forever_of
from substream.machine.sorting import stable_order
from substream.machine.step_table import new_table, put_step
from substream.model.edges import Edges
from substream.sweeps.compiling.cycles import LAYER_COPY, Turns

_LOW, _HIGH, _PLACE = range(3)
"""Of an edge: its window among the arrivals, which are listed vertex by vertex, and its own place there."""
_PIVOT, _PREFIX = 2, 3
"""Of a vertex, beside its last window."""


def waiting_steps(turns: Turns, vertices: int, max_wait: int, origin: int, dtype: Any) -> Steps:
    edges, count = turns.edges, len(turns.kinds)
    owners = np.concatenate([np.arange(vertices, dtype=np.int32), turns.layers])
    spans, windows = np.zeros((count, 3), np.int32), np.zeros((len(owners), 4), np.int32)
    group_at = np.zeros(count + 2, np.int32)
    _find_windows(edges, stable_order(edges.arrival), max_wait, windows, spans, group_at)
    groups = _number_groups(group_at)
    # Only the pages that are written take memory.
    table, owner = new_table(3 * count + 3 * groups, dtype), np.empty(vertices + 2 * groups + 1, np.int32)
    counted, owner[:vertices], windows[:] = np.zeros(len(table) + 64, np.uint8), owners[:vertices], 0
    rows, times = (vertices, owners, np.zeros(groups + 1, np.int32)), (origin, forever_of(table))
    size, spares = _write_steps(turns, spans, group_at, windows, rows, times, (table, owner, counted))
    return steps_of(table[:size], owner[:spares], counted)


@lean_kernel
def _find_windows(
    edges: Edges, by_arrival: Int32s, max_wait: int, windows: Int32s, spans: Int32s, ends: Int32s
) -> None:
    """Places count from 1. Where a window begins or ends, `ends` has the end of the longest from there."""
    tails, heads, departures, arrivals = edges
    if windows.shape[1] != 4 or spans.shape[1] != 3:  # never; after this test, the compiler knows the widths
        return
    for head in heads:
        windows[np.uint32(head), _HIGH] += 1
    listed, arrived, expired, count = 1, np.uint64(0), np.uint64(0), np.uint64(len(tails))
    for vertex in range(len(windows)):
        size = windows[vertex, _HIGH]
        windows[vertex, _LOW] = windows[vertex, _HIGH] = listed
        listed += size
    for edge in range(count):
        now = departures[edge]
        while arrived < count:
            earlier = np.uint32(by_arrival[arrived])
            if (earlier >= edge) | (arrivals[earlier] > now):
                break
            spans[earlier, _PLACE] = windows[np.uint32(heads[earlier]), _HIGH]
            windows[np.uint32(heads[earlier]), _HIGH] += 1
            arrived += ONE
        while expired < arrived and now - arrivals[np.uint32(by_arrival[expired])] > max_wait:
            windows[np.uint32(heads[np.uint32(by_arrival[expired])]), _LOW] += 1
            expired += ONE
        low, high = windows[np.uint32(tails[edge]), _LOW], windows[np.uint32(tails[edge]), _HIGH]
        spans[edge, _LOW], spans[edge, _HIGH] = low, high
        ends[np.uint32(low)] = max(ends[np.uint32(low)], high)
        ends[np.uint32(high)] = max(ends[np.uint32(high)], high)


@lean_kernel
def _number_groups(ends: Int32s) -> int:
    """In place, give each arrival its group, or 0 if it is in no window. Return how many groups there are."""
    groups = covered = 0
    for place in range(len(ends)):
        covered = max(covered, ends[place])
        groups += (ends[place] != 0) & (place < covered)
        ends[place] = groups * (place < covered)
    return groups


@inlined
def _copy(table: Array, size: int, tail: Any, head: Any, forever: int) -> int:
    put_step(table, size, tail, head, forever, HOLD)
    return size + 1


@lean_kernel
def _write_steps(
    turns: Turns,
    spans: Int32s,
    group_at: Int32s,
    windows: Int32s,
    rows: tuple[int, Int32s, Int32s],
    times: tuple[int, int],
    room: tuple[Array, Int32s, Array],
) -> tuple[int, int]:
    """Here windows are counted in groups. Return how many steps and spare rows there are.

    A group gets its row when it is first written, so rows that are in use together lie together.
    """
    (tails, heads, departures, arrivals), (table, owner, counted) = turns.edges, room
    (vertices, owners, row_of), (origin, forever), size, spares = rows, times, 0, rows[0]
    if windows.shape[1] != 4 or spans.shape[1] != 3:
        return 0, 0
    for edge in range(np.uint64(len(tails))):
        read = tail = np.uint32(tails[edge])
        if spans[edge, _LOW] < spans[edge, _HIGH]:
            low, last = group_at[np.uint32(spans[edge, _LOW])], group_at[np.uint32(spans[edge, _HIGH] - 1)]
            read, pivot = np.uint32(row_of[np.uint32(low)]), windows[tail, _PIVOT]
            if low > pivot:
                if tail < vertices:
                    size = _copy(table, size, tail, row_of[np.uint32(last)], forever)
                for group in range(last, low, -1):
                    size = _copy(table, size, row_of[np.uint64(group)], row_of[np.uint64(group - 1)], forever)
                windows[tail, _PIVOT], windows[tail, _PREFIX] = last, 0
            elif (low != windows[tail, _LOW]) | (last != windows[tail, _HIGH]):
                # The pivot's own row needs no prefix, as no later one is left to take it.
                moved, gathers, prefix = low != windows[tail, _LOW], low < pivot, windows[tail, _PREFIX]
                if gathers and not prefix and windows[tail, _HIGH] < last:
                    windows[tail, _PREFIX] = prefix = vertices + spares
                    owner[np.uint64(spares)], spares = owners[tail], spares + 1
                for group in range(windows[tail, _HIGH] + 1, last + 1):
                    if gathers:
                        size = _copy(table, size, row_of[np.uint64(group)], prefix, forever)
                    if not (gathers and moved):
                        size = _copy(table, size, row_of[np.uint64(group)], read, forever)
                if moved and prefix:
                    size = _copy(table, size, prefix, read, forever)
            windows[tail, _LOW], windows[tail, _HIGH] = low, last

        entered, own = owners[np.uint32(heads[edge])], np.uint32(group_at[np.uint32(spans[edge, _PLACE])])
        row_of[0], owner[np.uint64(spares)] = vertices + entered, entered
        is_new = np.int64(row_of[own] == 0)
        head = row_of[own] = row_of[own] | (vertices + spares) & -is_new
        spares += int(is_new)
        if turns.kinds[edge] == LAYER_COPY:
            size = _copy(table, size, read, head, forever)
        else:
            put_step(table, size, read, head, departures[edge] - origin, arrivals[edge] - origin)
            counted[np.uint64(size)], size = turns.kinds[edge], size + 1
    return size, spares

"""Turn temporal edges into steps: an order in which one value per vertex is enough.

An edge reads its tail when it departs and writes its head when it arrives. Steps are in order of
arrival, so a tail may be overwritten while an edge is in flight. Just before that happens, a *hold*
step copies the tail to a spare row, and the edge reads the copy.

So one edge's write reaches another's read exactly if a walk can take one after the other. That
stays true when the table is read backwards with its ends swapped, which gives the inbound steps.
"""

from typing import Any, NamedTuple

import numpy as np

from substream.index.instants import order_instants
from substream.index.rounds import schedule_rounds
from substream.machine.arrays import Array, Int32s, Words, frozen
from substream.machine.jit import kernel, lean_kernel
from substream.machine.layout import BACKWARD, FORWARD, HOLD, ONE, forever_of
from substream.machine.sorting import stable_order
from substream.machine.step_table import arrival_at, departure_at, head_at, new_table, put_step, tail_at
from substream.model.edges import Edges


class Steps(NamedTuple):
    table: Array
    """One (tail row, head row, departure, arrival) per step."""
    owner: Int32s
    """The row that each spare row copies. Spare rows follow the others."""
    real: Words
    """A bit per step: set once for each edge, and not for holds or for the first turn of a cycle."""
    real_backward: Words
    """The same for a pass that reads the table backwards."""


def time_type(span: int) -> Any:
    return np.int32 if span < np.iinfo(np.int32).max - 1 else np.int64


def to_steps(
    edges: Edges,
    rows: int,
    origin: int,
    dtype: Any,
    row_of: Int32s | None = None,
    first_spare: int | None = None,
    is_stored: bool = True,
    threads: int | None = 1,
) -> Steps:
    """Schedule edges that are in order of departure. Spare rows are numbered from `rows`.

    With `row_of`, the edges are between vertices, which spares a copy of them between rows. Spare rows
    may then begin at another `first_spare`. Steps that are stored keep the order of their edges, by which
    they are checked.
    """
    given = (edges.frozen(), rows, origin, dtype)
    table, owner, counted = schedule_rounds(*given, not is_stored, threads) or schedule_any(*given)
    if row_of is not None:
        _renumber(table, row_of, (first_spare or rows) - rows)
        owner = row_of[owner]
    return steps_of(table, owner, counted)


def steps_of(table: Array, owner: Int32s, counted: Array) -> Steps:
    """`counted` has the directions in which each step counts as an edge, and then at least 63 zeros."""
    counted = counted[: -(-len(table) // 64) * 64]
    return Steps(frozen(table), frozen(owner), _packed(counted & FORWARD), _packed(counted & BACKWARD))


def schedule_any(edges: Edges, rows: int, origin: int, dtype: Any) -> tuple[Array, Int32s, Array]:
    """The table, the owners of its spare rows, and the directions in which each step counts as an edge."""
    order, counts = _writing_order(edges, rows)
    # Pages that are never written cost nothing, so there is room for a hold before every edge.
    table, counted = new_table(2 * len(order), dtype), np.zeros(2 * len(order) + 64, np.uint8)
    # NumPy asks for huge pages, and Numba does not. Small ones would cost as much as the scheduling.
    room = table, counted, np.empty((len(order), 3), np.int32)
    size, owner = _schedule(edges, order, counts, rows, origin, forever_of(table), room)
    return table[:size], owner, counted


def mirrored(steps: Steps) -> Steps:
    """The steps of the time-reversed graph, in which a time `t` is `forever - 1 - t`."""
    table = np.empty(steps.table.shape, steps.table.dtype)
    _mirror(steps.table, forever_of(table), table)
    real, real_backward = (
        _packed(np.pad(flags(words, len(table))[::-1], (0, -len(table) % 64)))
        for words in (steps.real_backward, steps.real)
    )
    return Steps(frozen(table), steps.owner, real, real_backward)


def has_cycles(steps: Steps) -> bool:
    """Whether edges of one instant form a cycle."""
    return not np.array_equal(steps.real, steps.real_backward)


@lean_kernel
def first_arriving(table: Array, time: int) -> int:
    """The first step, with its hold, that arrives at `time` or later. Not for a mirrored table."""
    low, high = 0, len(table)
    while low < high:
        middle = (low + high) // 2
        if arrival_at(table, middle + (arrival_at(table, middle) == HOLD)) < time:
            low = middle + 1
        else:
            high = middle
    return low


def flags(words: Words, count: int) -> Array:
    return np.unpackbits(words.view(np.uint8), count=count, bitorder="little").view(np.bool_)


def _packed(marks: Array) -> Words:
    return frozen(np.packbits(marks, bitorder="little").view(np.uint64))


def _writing_order(edges: Edges, rows: int) -> tuple[Int32s, Array]:
    """By arrival; within an instant, the edges that took time come before those that take none."""
    instant = edges.departure == edges.arrival
    if not instant.any():
        return stable_order(edges.arrival), np.full(len(instant), FORWARD | BACKWARD, np.uint8)
    instants, others = np.flatnonzero(instant), np.flatnonzero(~instant)
    chained, counts = order_instants(edges.take(instants), rows)
    order = np.concatenate([others, instants[chained]]).astype(np.int32)
    counts = np.concatenate([np.full(len(others), FORWARD | BACKWARD, np.uint8), counts])
    by_arrival = stable_order(edges.arrival[order])
    return order[by_arrival], counts[by_arrival]


@kernel
def _schedule(
    edges: Edges,
    order: Int32s,
    counts: Array,
    vertices: int,
    origin: int,
    forever: int,
    room: tuple[Array, Array, Int32s],
) -> tuple[int, Int32s]:
    (tails, heads, departures, arrivals), (table, counted, flights) = edges, room
    count = np.uint64(len(tails))
    # A version is a vertex's value between two writes that an edge in flight can tell apart.
    # It is named after the first edge that reads it, and -1, the largest unsigned number, means none.
    current = np.full(vertices, -1, np.int32)
    version_read, in_flight, row_of = flights[:, 0], flights[:, 1], flights[:, 2]
    # A spare row is reused by its own vertex only. Values only grow, so taking the greater one copies.
    first_free = np.full(vertices, -1, np.int32)
    next_free, owner = np.empty(len(order), np.int32), np.empty(len(order), np.int32)
    size = departed = np.uint64(0)
    spares = 0

    for turn in range(np.uint64(len(order))):
        edge = np.uint32(order[turn])
        tail, head, arrival = np.uint32(tails[edge]), np.uint32(heads[edge]), arrivals[edge]
        row, freed, flies = np.int32(tail), False, departures[edge] < arrival
        if edge == departed and departed + ONE < count and departures[departed + ONE] >= arrival:
            departed, flies = departed + ONE, False  # nothing has happened since it left
        while departed < count and departures[departed] < arrival:
            if departures[departed] < arrivals[departed]:
                leaving = np.uint32(tails[departed])
                version = min(np.uint32(current[leaving]), np.uint32(departed))
                in_flight[departed], row_of[departed] = 0, leaving
                current[leaving] = version_read[departed] = version
                in_flight[version] += 1
            departed += ONE

        if flies:
            version = np.uint32(version_read[edge])
            in_flight[version] -= 1
            row, ended = row_of[version], in_flight[version] == 0
            freed = ended & (row >= vertices)
            current[tail] |= -np.int32(ended & (row < vertices))

        if current[head] >= 0:
            spare = int(first_free[head])
            if spare < 0:
                spare, owner[spares] = spares, head
                spares += 1
            else:
                first_free[head] = next_free[np.uint32(spare)]
            put_step(table, size, head, vertices + spare, forever, HOLD)
            size += ONE
            row_of[np.uint32(current[head])], current[head] = vertices + spare, -1

        put_step(table, size, row, head, departures[edge] - origin, arrival - origin)
        counted[size] = counts[turn]
        size += ONE
        if freed:
            next_free[np.uint32(row - vertices)], first_free[tail] = first_free[tail], row - vertices
    return int(np.int64(size)), owner[:spares].copy()


@lean_kernel
def _renumber(table: Array, row_of: Int32s, spare_shift: int) -> None:
    last = np.uint32(len(row_of) - 1)
    for at in range(len(table)):
        tail, head = tail_at(table, at), head_at(table, at)
        own_tail, own_head = np.uint32(row_of[min(tail, last)]), np.uint32(row_of[min(head, last)])
        tail = own_tail if tail <= last else np.uint32(tail + spare_shift)
        head = own_head if head <= last else np.uint32(head + spare_shift)
        put_step(table, at, tail, head, departure_at(table, at), arrival_at(table, at))


@kernel
def _mirror(table: Array, forever: int, into: Array) -> None:
    for at in range(len(table)):
        old = len(table) - 1 - at
        departure, arrival = forever - 1 - arrival_at(table, old), forever - 1 - departure_at(table, old)
        if arrival_at(table, old) == HOLD:
            departure, arrival = forever, HOLD
        put_step(into, at, head_at(table, old), tail_at(table, old), departure, arrival)

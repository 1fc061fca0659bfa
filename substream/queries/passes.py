"""The kernels for one source. Each keeps one value per row, and a greater value is a better one.

They do not branch on the values: whether a step gains anything is too hard to predict.
"""

import numpy as np

from substream.arrays import Array, Int32s, Int64s
from substream.jit import inlined, kernel, lean_kernel
from substream.machine.bits import lowest_bit, unsigned_min
from substream.machine.harmonic import PARTS, add_term, total
from substream.machine.layout import ANSWER, ARRIVAL, DEPARTURE, HEAD, HOLD, ONE, TAIL, VALUE
from substream.machine.legs import Leg, outside_window, word_at, word_range


@inlined
def _raise(state: Array, touched: Int32s, count: int, head: np.uint32, offered: int) -> int:
    held = state[head, VALUE]
    state[head, VALUE] = max(held, offered)
    touched[np.uint64(count)] = head
    return count + int((held & ~offered) < 0)


@lean_kernel
def latest_starts(leg: Leg, durations: bool, state: Array, touched: Int32s, count: int) -> int:
    """A row's value is the latest start of a walk to it. The answer is the least duration, or arrival.

    Of the walks that have arrived, the one that started last is best for every edge that follows.
    A step from an unreached row, and a hold, offer an answer that is negative, so huge as unsigned.
    """
    table, kind = leg.table, state.dtype.type
    mask = kind(-1 if durations else np.iinfo(state.dtype).min)
    first, end = word_range(leg)
    for index in range(first, end):
        first_step, bits = word_at(leg, index)
        while bits:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            if outside_window(leg, at):
                continue
            head = np.uint32(table[at, HEAD])
            start = min(state[np.uint32(table[at, TAIL]), VALUE], table[at, DEPARTURE])
            count = _raise(state, touched, count, head, start)
            state[head, ANSWER] = unsigned_min(state[head, ANSWER], kind(table[at, ARRIVAL] - (start & mask)))
    return count


@lean_kernel
def least_costs(leg: Leg, hops: bool, state: Array, touched: Int32s, count: int) -> int:
    """A row's value is `forever` less the least cost of a walk to it: its hops, or its time in transit."""
    table = leg.table
    first, end = word_range(leg)
    for index in range(first, end):
        first_step, bits = word_at(leg, index)
        while bits:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            if outside_window(leg, at):
                continue
            value, arrival = state[np.uint32(table[at, TAIL]), VALUE], table[at, ARRIVAL]
            cost = 1 if hops else arrival - table[at, DEPARTURE]
            offered = value - cost * ((value >= 0) & (arrival != HOLD))
            count = _raise(state, touched, count, np.uint32(table[at, HEAD]), offered)
    return count


@kernel
def collect(
    state: Array, touched: Int32s, count: int, owner: Int32s, first_spare: int, field: int
) -> tuple[Int32s, Int64s]:
    """Each reached vertex but the source, with a field of its state. Leaves the state clean.

    An inbound pass writes to spare rows, and may end before it has copied them to their vertices.
    """
    unreached, forever = np.iinfo(state.dtype).min, np.iinfo(state.dtype).max
    for turn in range(1, count if len(owner) else 0):
        row = touched[turn]
        if row >= first_spare:
            vertex = np.uint32(owner[row - first_spare])
            count = _raise(state, touched, count, vertex, state[row, VALUE])
            state[vertex, ANSWER] = min(state[vertex, ANSWER], state[row, ANSWER])
    vertices, found = np.empty(count, np.int32), np.empty(count, np.int64)
    size = np.uint64(0)
    for turn in range(count):
        row = np.uint32(touched[turn])
        vertices[size], found[size] = row, state[row, np.uint64(field)]
        size += np.uint64((row < first_spare) & (turn > 0))
        state[row, VALUE], state[row, ANSWER] = unreached, forever
    return vertices[:size], found[:size]


@kernel
def harmonic_sum(durations: Int64s, floor: int) -> float:
    parts = np.zeros(PARTS, np.int64)
    for duration in durations:
        add_term(parts, 1.0 / max(duration, floor))
    return total(parts)

"""The kernels for one source. Each keeps one value per row, and a greater value is a better one.

They do not branch on the values: whether a step gains anything is too hard to predict. They mark
each row that they write, so that the reached ones can be found, in order, without reading the state.
"""

import numpy as np

from substream.arrays import Array, Int32s, Int64s, Words
from substream.jit import inlined, kernel, lean_kernel
from substream.machine.bits import lowest_bit, unsigned_min
from substream.machine.harmonic import PARTS, add_term, total
from substream.machine.layout import ANSWER, ARRIVAL, DEPARTURE, HEAD, HOLD, ONE, TAIL, VALUE
from substream.machine.legs import Leg, outside_window, word_at, word_range

_GATHER = np.uint64(0x0102040810204080)


@inlined
def _has_known_widths(leg: Leg, state: Array) -> bool:
    """Always true. After this test, the compiler finds a row without a multiplication."""
    return bool(leg.table.shape[1] == 4 and state.shape[1] == 2)


@lean_kernel
def latest_starts(leg: Leg, durations: bool, state: Array, marks: Array) -> None:
    """A row's value is the latest start of a walk to it. The answer is the least duration, or arrival.

    Of the walks that have arrived, the one that started last is best for every edge that follows.
    A step from an unreached row, and a hold, offer an answer that is negative, so huge as unsigned.
    """
    table, kind = leg.table, state.dtype.type
    mask = kind(-1 if durations else np.iinfo(state.dtype).min)
    if not _has_known_widths(leg, state):
        return
    first, end = word_range(leg)
    for index in range(first, end):
        first_step, bits = word_at(leg, index)
        while bits:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            if leg.windowed and outside_window(leg, at):
                continue
            head, arrival = np.uint32(table[at, HEAD]), table[at, ARRIVAL]
            start = min(state[np.uint32(table[at, TAIL]), VALUE], table[at, DEPARTURE])
            state[head, VALUE], marks[head] = max(state[head, VALUE], start), 1
            state[head, ANSWER] = unsigned_min(state[head, ANSWER], kind(arrival - (start & mask)))


@lean_kernel
def least_costs(leg: Leg, hops: bool, state: Array, marks: Array) -> None:
    """A row's value is `forever` less the least cost of a walk to it: its hops, or its time in transit."""
    table = leg.table
    if not _has_known_widths(leg, state):
        return
    first, end = word_range(leg)
    for index in range(first, end):
        first_step, bits = word_at(leg, index)
        while bits:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            if leg.windowed and outside_window(leg, at):
                continue
            head, arrival = np.uint32(table[at, HEAD]), table[at, ARRIVAL]
            value = state[np.uint32(table[at, TAIL]), VALUE]
            cost = 1 if hops else arrival - table[at, DEPARTURE]
            offered = value - cost * ((value >= 0) & (arrival != HOLD))
            state[head, VALUE], marks[head] = max(state[head, VALUE], offered), 1


@lean_kernel
def list_marked(marks: Array, rows: int, touched: Int32s) -> int:
    """Write the marked rows into `touched`, and return their count. Looks at 64 marks at a time."""
    words, count = marks.view(np.uint64), np.uint64(0)
    for first in range(0, (rows + 7) >> 3, 8):
        bits = np.uint64(0)
        for word in range(8):
            bits |= words[np.uint64(first + word)]
        if bits:
            bits = np.uint64(0)
            for word in range(8):  # the product gathers a bit of each byte into the top byte
                bits |= (words[np.uint64(first + word)] * _GATHER) >> np.uint64(56) << np.uint64(8 * word)
            while bits:
                touched[count] = np.uint64(8 * first) + lowest_bit(bits)
                count += ONE
                bits &= bits - ONE
    return int(np.int64(count))


@kernel
def collect(
    state: Array, marks: Array, touched: Int32s, source: int, owner: Int32s, first_spare: int, field: int
) -> tuple[Int32s, Int64s]:
    """Each reached vertex but the source, in order, with a field of its state. Leaves all clean.

    An inbound pass writes to spare rows, and may end before it has copied them to their vertices.
    """
    unreached, forever = np.iinfo(state.dtype).min, np.iinfo(state.dtype).max
    for spare in range(len(owner)):
        row = np.uint64(first_spare + spare)
        if marks[row]:
            vertex = np.uint32(owner[spare])
            state[vertex, VALUE], marks[vertex] = max(state[vertex, VALUE], state[row, VALUE]), 1
            state[vertex, ANSWER] = min(state[vertex, ANSWER], state[row, ANSWER])
            state[row, VALUE], state[row, ANSWER], marks[row] = unreached, forever, 0
    state[source, VALUE] = unreached
    count = list_marked(marks, first_spare, touched)
    vertices, found = np.empty(count, np.int32), np.empty(count, np.int64)
    size = np.uint64(0)
    for turn in range(count):
        vertex = np.uint32(touched[turn])
        vertices[size], found[size] = vertex, state[vertex, np.uint64(field)]
        size += np.uint64(state[vertex, VALUE] >= 0)
        state[vertex, VALUE], state[vertex, ANSWER], marks[vertex] = unreached, forever, 0
    return vertices[:size], found[:size]


@kernel
def fastest(
    table: Array,
    places: Int32s,
    words: Words,
    owner: Int32s,
    first_spare: int,
    source: int,
    first: int,
    state: Array,
    marks: Array,
    touched: Int32s,
) -> tuple[Int32s, Int64s]:
    """The commonest query in one call: no window and no tail. On a small graph, the calls cost most."""
    state[source, VALUE] = np.iinfo(state.dtype).max
    latest_starts(Leg(table, places, words, first, len(table), 0, 0, False), True, state, marks)
    return collect(state, marks, touched, source, owner, first_spare, ANSWER)


@kernel
def harmonic_sum(durations: Int64s, floor: int) -> float:
    parts = np.zeros(PARTS, np.int64)
    for duration in durations:
        add_term(parts, 1.0 / max(duration, floor))
    return total(parts)

"""The kernels for one source. Each keeps one value per row, and a greater value is a better one.

They do not branch on the values: whether a step gains anything is too hard to predict. They mark
each row that they write, so that the reached ones can be found, in order, without reading the state.
"""

import numpy as np

from substream.arrays import Array, Int32s, Int64s, Words
from substream.jit import inlined, kernel, lean_kernel
from substream.machine.bits import count_bits, lowest_bit, prefetch, unsigned_min
from substream.machine.harmonic import PARTS, add_term, total
from substream.machine.layout import ANSWER, HOLD, ONE, VALUE
from substream.machine.legs import Leg, outside_window, word_at, word_range
from substream.machine.table import arrival_at, departure_at, head_at, prefetch_step, tail_at

_NEARLY_FULL, _AHEAD = 43, 8
_CACHED_STEPS = 4_000_000
_WORDS_AS_ROWS = 4
"""Marking the steps of a word costs about as much as looking at this many rows afterwards."""
_GATHER = np.uint64(0x0102040810204080)


@inlined
def _pass_start(table: Array, at: np.uint64, mask: int, state: Array, marks: Array, marking: bool) -> None:
    head = head_at(table, at)
    start = min(state[tail_at(table, at), VALUE], departure_at(table, at))
    answer = unsigned_min(state[head, ANSWER], state.dtype.type(arrival_at(table, at) - (start & mask)))
    state[head, VALUE], state[head, ANSWER] = max(state[head, VALUE], start), answer
    if marking:
        marks[head] = 1


@inlined
def _load_ahead(leg: Leg, index: int, state: Array, marks: Array) -> None:
    """Ask for a later word's steps, a cache line of four at a time, and for the rows of a nearer one."""
    bits, first_step = (
        leg.words[np.uint64(index + _AHEAD)],
        64 * np.int64(leg.places[np.uint64(index + _AHEAD)]),
    )
    bits |= bits >> ONE
    bits = (bits | bits >> np.uint64(2)) & np.uint64(0x1111111111111111)
    while bits:
        prefetch_step(leg.table, first_step + np.int64(lowest_bit(bits)))
        bits &= bits - ONE
    bits, first_step = leg.words[np.uint64(index + 2)], 64 * np.int64(leg.places[np.uint64(index + 2)])
    while bits:
        at = np.uint64(first_step) + lowest_bit(bits)
        bits &= bits - ONE
        prefetch(state, 2 * np.int64(tail_at(leg.table, at)))
        prefetch(state, 2 * np.int64(head_at(leg.table, at)))
        prefetch(marks, head_at(leg.table, at))


@inlined
def _pass_starts(leg: Leg, mask: int, state: Array, marks: Array, marking: bool) -> None:
    if state.shape[1] != 2:  # never; after this test, the compiler knows the width
        return
    first, end = word_range(leg)
    for index in range(first, end):
        if len(leg.table) > _CACHED_STEPS and index + _AHEAD < end:
            _load_ahead(leg, index, state, marks)
        first_step, bits = word_at(leg, index)
        # Finding the bits of a word that is nearly full costs more than its other steps, which are harmless.
        if (
            count_bits(bits) >= _NEARLY_FULL
            and not leg.windowed
            and leg.first <= np.int64(first_step) <= leg.end - 64
        ):
            for bit in range(np.uint64(64)):
                _pass_start(leg.table, first_step + bit, mask, state, marks, marking)
            continue
        later = np.uint64(min(index + _AHEAD, end - 1))
        prefetch_step(leg.table, 64 * leg.places[later] + np.int64(lowest_bit(leg.words[later])))
        while bits:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            if not (leg.windowed and outside_window(leg, at)):
                _pass_start(leg.table, at, mask, state, marks, marking)


@lean_kernel
def latest_starts(leg: Leg, durations: bool, state: Array, marks: Array) -> None:
    """A row's value is the latest start of a walk to it. The answer is the least duration, or arrival.

    Of the walks that have arrived, the one that started last is best for every edge that follows.
    A step from an unreached row, and a hold, offer an answer that is negative, so huge as unsigned.
    """
    _pass_starts(leg, state.dtype.type(-1 if durations else np.iinfo(state.dtype).min), state, marks, True)


@lean_kernel
def least_costs(leg: Leg, hops: bool, state: Array, marks: Array) -> None:
    """A row's value is `forever` less the least cost of a walk to it: its hops, or its time in transit."""
    table = leg.table
    if state.shape[1] != 2:
        return
    first, end = word_range(leg)
    for index in range(first, end):
        first_step, bits = word_at(leg, index)
        while bits:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            if leg.windowed and outside_window(leg, at):
                continue
            head, arrival = head_at(table, at), arrival_at(table, at)
            value = state[tail_at(table, at), VALUE]
            cost = 1 if hops else arrival - departure_at(table, at)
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
    count, newly_marked = list_marked(marks, first_spare + len(owner), touched), False
    while count and touched[count - 1] >= first_spare:
        count -= 1
        row = np.uint32(touched[count])
        vertex = np.uint32(owner[row - first_spare])
        newly_marked |= marks[vertex] == 0 and vertex != source
        state[vertex, VALUE] = max(state[vertex, VALUE], state[row, VALUE])
        state[vertex, ANSWER] = min(state[vertex, ANSWER], state[row, ANSWER])
        state[row, VALUE], state[row, ANSWER], marks[row] = unreached, forever, 0
        marks[vertex] |= vertex != source
    if newly_marked:
        count = list_marked(marks, first_spare, touched)
    state[source, VALUE], state[source, ANSWER] = unreached, forever
    vertices, found = np.empty(count, np.int32), np.empty(count, np.int64)
    size = np.uint64(0)
    for turn in range(np.uint64(count if state.shape[1] == 2 else 0)):
        vertex = np.uint32(touched[turn])
        vertices[size], found[size] = vertex, state[vertex, np.uint64(field)]
        size += np.uint64(state[vertex, VALUE] >= 0)
        state[vertex, VALUE], state[vertex, ANSWER], marks[vertex] = unreached, forever, 0
    return vertices[:size], found[:size]


@lean_kernel
def _durations(leg: Leg, vertices: int, spares: tuple[int, int], state: Array, marks: Array) -> None:
    leg, mask = Leg(leg.table, leg.places, leg.words, leg.first, leg.end, 0, 0, False), state.dtype.type(-1)
    first_word, end_word = word_range(leg)
    if _WORDS_AS_ROWS * (end_word - first_word) < vertices + spares[1] - spares[0]:
        _pass_starts(leg, mask, state, marks, True)
    else:
        marks[:vertices] = marks[spares[0] : spares[1]] = 1
        _pass_starts(leg, mask, state, marks, False)


@kernel
def fastest(
    table: Array,
    places: Int32s,
    words: Words,
    owner: Int32s,
    numbers: tuple[int, int, int, int],
    state: Array,
    marks: Array,
    touched: Int32s,
) -> tuple[Int32s, Int64s]:
    """The commonest query in one call: no window and no tail. On a small graph, the calls cost most."""
    source, first, vertices, first_spare = numbers
    state[source, VALUE] = np.iinfo(state.dtype).max
    leg = Leg(table, places, words, first, len(table), 0, 0, False)
    _durations(leg, vertices, (first_spare, first_spare + len(owner)), state, marks)
    return collect(state, marks, touched, source, owner, first_spare, ANSWER)


@kernel
def harmonic_sum(durations: Int64s, floor: int) -> float:
    parts = np.zeros(PARTS, np.int64)
    for duration in durations:
        add_term(parts, 1.0 / max(duration, floor))
    return total(parts)

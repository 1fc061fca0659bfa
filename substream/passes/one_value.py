"""The kernels for one source. Each keeps one value per row, and a greater value is a better one.

They do not branch on the values: whether a step gains anything is too hard to predict. A pass that
reaches few rows marks each that it writes, so that they can be found, in order, without reading the state.
"""

from typing import Any

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s, Words
from substream.machine.bits import count_bits, lowest_bit, marked_bits, prefetch
from substream.machine.harmonic import PARTS, add_term, total
from substream.machine.jit import inlined, kernel, lean_kernel
from substream.machine.layout import ANSWER, HOLD, ONE, VALUE
from substream.machine.legs import Leg, may_take_all, outside_window, word_at, word_range
from substream.machine.one_lane import pass_start
from substream.machine.step_table import arrival_at, departure_at, head_at, prefetch_step, tail_at

CACHED_STEPS = 2**20
_SPARSE, _SOON, _AHEAD = 16, 3, 8


@inlined
def _pass_loading_ahead(leg: Leg, mask: int, state: Array, marks: Array | None) -> None:
    """Each step asks for the rows of one step of the next word.

    The processor foresees which steps come next only where words are well filled.
    """
    first, end = word_range(leg)
    for index in range(first, end):
        later = np.uint64(min(index + _AHEAD, end - 1))
        bits = leg.words[later] if count_bits(leg.words[later]) <= _SPARSE else np.uint64(0)
        while bits:
            prefetch_step(leg.table, 64 * np.int64(leg.places[later]) + np.int64(lowest_bit(bits)))
            bits &= bits - ONE
        later = np.uint64(min(index + 1, end - 1))
        next_first, next_bits = np.uint64(64 * np.int64(leg.places[later])), leg.words[later] or ONE
        first_bit = next_bits & (~next_bits + ONE)
        first_step, bits = word_at(leg, index)
        while bits:
            at, coming = first_step + lowest_bit(bits), next_first + lowest_bit(next_bits)
            bits, next_bits = bits & (bits - ONE), next_bits & (next_bits - ONE) or first_bit
            prefetch(state, 2 * np.int64(tail_at(leg.table, coming)))
            prefetch(state, 2 * np.int64(head_at(leg.table, coming)))
            if not (leg.windowed and outside_window(leg, at)):
                pass_start(state, leg.table, at, mask, marks)


@inlined
def _pass_in_cache(leg: Leg, mask: int, state: Array, marks: Array | None) -> None:
    first, end = word_range(leg)
    for index in range(first, end):
        first_step, bits = word_at(leg, index)
        later = np.uint64(min(index + _SOON, end - 1))
        later_first, later_bits = 64 * np.int64(leg.places[later]), leg.words[later]
        if may_take_all(leg, first_step, bits):
            for line in range(0, 64, 4):
                prefetch_step(leg.table, later_first + line)
                for bit in range(4):
                    pass_start(state, leg.table, np.int64(first_step) + line + bit, mask, marks)
            continue
        if count_bits(later_bits) > 2 * _SPARSE and not leg.windowed:
            while bits:
                pass_start(state, leg.table, first_step + lowest_bit(bits), mask, marks)
                bits &= bits - ONE
        while bits:
            at = first_step + lowest_bit(bits)
            prefetch_step(leg.table, later_first + np.int64(lowest_bit(later_bits)))
            bits, later_bits = bits & (bits - ONE), later_bits & (later_bits - ONE)
            if not (leg.windowed and outside_window(leg, at)):
                pass_start(state, leg.table, at, mask, marks)


@inlined
def _pass_starts(leg: Leg, mask: int, state: Array, marks: Array | None) -> None:
    if state.shape[1] != 2:  # never; after this test, the compiler knows the width
        return
    if len(leg.table) > CACHED_STEPS:
        _pass_loading_ahead(leg, mask, state, marks)
    else:
        _pass_in_cache(leg, mask, state, marks)


@lean_kernel
def latest_starts(leg: Leg, durations: bool, state: Array, marks: Array) -> None:
    """A row's value is the latest start of a walk to it. The answer is the least duration, or arrival.

    Of the walks that have arrived, the one that started last is best for every edge that follows.
    A step from an unreached row, and a hold, offer an answer that is negative, so huge as unsigned.
    """
    _pass_starts(leg, state.dtype.type(-1 if durations else np.iinfo(state.dtype).min), state, marks)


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
    """Write the marked rows into `touched`, which has room for eight more, and return their count."""
    count = np.uint64(0)
    for first in range(0, rows, 64):  # in halves: wider instructions slow some processors for a while
        bits = marked_bits(marks, first) | marked_bits(marks, first + 32) << np.uint64(32)
        end = count + np.uint64(count_bits(bits))
        while bits:
            for _ in range(8):  # how many there are is too hard to predict
                touched[count], count = np.uint64(first) + lowest_bit(bits), count + ONE
                bits &= bits - ONE
        count = end
    return int(np.int64(count))


@inlined
def _clear(state: Array, row: np.uint64) -> None:
    state[row, VALUE], state[row, ANSWER] = np.iinfo(state.dtype).min, np.iinfo(state.dtype).max


@lean_kernel
def clear_rows(state: Array, marks: Array, rows: Int32s) -> None:
    for row in rows:
        _clear(state, np.uint64(row))
        marks[row] = 0


@inlined
def _fold(state: Array, spare: np.uint64, row: np.uint64) -> None:
    """An inbound pass writes to spare rows, and may end before it has copied them to their owners."""
    state[row, VALUE] = max(state[row, VALUE], state[spare, VALUE])
    state[row, ANSWER] = min(state[row, ANSWER], state[spare, ANSWER])
    _clear(state, spare)


@inlined
def _take(state: Array, row: np.uint64, field: int, vertex: int, into: Any, size: np.uint64) -> np.uint64:
    into[0][size], into[1][size] = vertex, state[row, np.uint64(field)]
    size += np.uint64(state[row, VALUE] >= 0)
    _clear(state, row)
    return size


@lean_kernel
def settle_marks(state: Array, marks: Array, touched: Int32s, source: int, owner: Int32s, rows: int) -> int:
    """List the marked ones of the vertices' `rows`, with the spare rows folded in and the source cleared."""
    count, newly_marked = list_marked(marks, rows + len(owner), touched), False
    while count and touched[count - 1] >= rows:
        count -= 1
        spare = np.uint64(touched[count])
        row = np.uint64(owner[touched[count] - rows])
        newly_marked |= marks[row] == 0 and row != source
        _fold(state, spare, row)
        marks[spare] = 0
        marks[row] |= row != source
    _clear(state, np.uint64(source))
    return list_marked(marks, rows, touched) if newly_marked else count


@lean_kernel
def take_listed(state: Array, marks: Array, rows: Int32s, field: int, vertex_of: Int32s, into: Any) -> int:
    """Put each reached one's vertex, and a field of its state, `into` two arrays. Leaves all clean."""
    size = np.uint64(0)
    for turn in range(np.uint64(len(rows) if state.shape[1] == 2 else 0)):
        row = np.uint64(np.uint32(rows[turn]))
        size, marks[row] = _take(state, row, field, vertex_of[row], into, size), 0
    return int(np.int64(size))


@lean_kernel
def fastest(
    table: Array,
    places: Int32s,
    words: Words,
    owner: Int32s,
    vertex_of: Int32s,
    source: int,
    first: int,
    state: Array,
    marks: Array,
    touched: Int32s,
    vertices: Int32s,
    found: Int64s,
    masked: bool,
    reaches_few: bool,
) -> int:
    """The commonest query in one call: no window and no tail. Return how many vertices it reaches.

    On a small graph the calls cost most, and above all those that return arrays. Unless it `reaches_few`,
    looking at every row costs less than marking.
    """
    state[source, VALUE], into = np.iinfo(state.dtype).max, (vertices, found)
    leg = Leg(table, places, words, first, len(table), 0, 0, False, masked)
    if reaches_few:
        _pass_starts(leg, state.dtype.type(-1), state, marks)
        count = settle_marks(state, marks, touched, source, owner, len(vertex_of))
        return take_listed(state, marks, touched[:count], ANSWER, vertex_of, into)
    _pass_starts(leg, state.dtype.type(-1), state, None)
    for spare in range(len(owner)):
        _fold(state, np.uint64(len(vertex_of) + spare), np.uint64(owner[spare]))
    _clear(state, np.uint64(source))
    size = np.uint64(0)
    for row in range(np.uint64(len(vertices) if state.shape[1] == 2 else 0)):
        size = _take(state, np.uint64(row), ANSWER, vertex_of[row], into, size)
    return int(np.int64(size))


@kernel
def harmonic_sum(durations: Int64s, floor: int) -> float:
    parts = np.zeros(PARTS, np.int64)
    for duration in durations:
        add_term(parts, 1.0 / max(duration, floor))
    return total(parts)

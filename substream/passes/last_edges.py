"""A pass that also notes the step by which each row gets its distance."""

import numpy as np

from substream.machine.arrays import INT32, INT64, Array, Int32s, Int64s, frozen
from substream.machine.bits import chosen, lowest_bit, marked_bits
from substream.machine.jit import inlined, lean_kernel
from substream.machine.layout import ANSWER, HOLD, LAST_BIT, ONE, VALUE
from substream.machine.legs import Leg, may_take_all, outside_window, word_at, word_range
from substream.machine.one_lane import pass_start
from substream.machine.step_table import arrival_at, departure_at, head_at, prefetch_step, tail_at
from substream.passes.scope import Scope
from substream.passes.stream import Stream
from substream.passes.workspace import Workspace

_DURATION, _ARRIVAL, _START, _TRANSIT, _HOPS, _WAITING = range(6)
_MODES = {
    "fastest": _DURATION,
    "earliest_arrival": _ARRIVAL,
    "latest_departure": _START,
    "shortest": _TRANSIT,
    "hops": _HOPS,
}
_AHEAD = 8


class LastEdges:
    """For each row that a search has reached, the `position` of the last step of a best walk.

    Positions past the indexed steps are in the tail, or among the steps that were handed to `add`.
    """

    def __init__(self, stream: Stream) -> None:
        self.stream, self.position = stream, np.empty(stream.rows, np.int32)
        self._added: list[Array] = []

    def follow(self, leg: Leg, metric: str, scope: Scope, space: Workspace) -> None:
        """Leaves the state as the plain pass would. Only earliest arrivals can keep to a `max_wait`."""
        stream, mode = self.stream, _MODES[metric] if scope.max_wait is None else _WAITING
        shift = 0 if leg.table is stream.table else len(stream.table)
        _note(leg, shift, mode, stream.wait_in(scope), space.state, space.marks, self.position)

    def settle(self, field: int, space: Workspace) -> None:
        """After the last leg. `field` is where the state has the distances."""
        if self.stream.inbound:
            _hand_over(self.stream.owner, field, space.state, space.marks, self.position)

    def add(self, rows: Int32s, steps: Array) -> None:
        """From a pass that goes edge by edge, and so knows no positions."""
        self.position[rows] = np.arange(len(rows)) + len(self.stream.table) + sum(map(len, self._added))
        self._added.append(steps)

    def to(self, vertices: Int32s) -> tuple[Int32s, Int64s, Int64s]:
        """The neighbour of each vertex, and the departure and arrival between them in the graph's time."""
        stream, more = self.stream, self.stream.table
        if self._added:
            self._added = [np.concatenate(self._added)] if len(self._added) > 1 else self._added
            more = frozen(self._added[0])
        elif stream.tail:
            more = (stream.tail.inbound if stream.inbound else stream.tail.outbound).table
        rows, origin = (stream.row_of, stream.vertex_of, stream.owner), stream.graph.index.origin
        edges = np.empty(len(vertices), INT32), np.empty(len(vertices), INT64), np.empty(len(vertices), INT64)
        _edges_to(vertices, self.position, stream.table, more, *rows, origin, stream.inbound, edges)
        return edges


@inlined
def _mask_for(mode: int, state: Array) -> int:
    return -1 if mode == _DURATION else int(np.iinfo(state.dtype).min)


@inlined
def _take_step(table: Array, at: np.uint64, mode: int, wait: int, state: Array, marks: Array) -> None:
    if mode <= _START:
        pass_start(state, table, at, state.dtype.type(_mask_for(mode, state)), marks)
    else:
        head, departure, arrival = head_at(table, at), departure_at(table, at), arrival_at(table, at)
        value = state[tail_at(table, at), VALUE]
        is_edge = (value >= 0) & (arrival != HOLD)
        if mode != _WAITING:
            value -= (1 if mode == _HOPS else arrival - departure) * is_edge
        elif is_edge:
            if departure - value <= wait:
                value, state[head, ANSWER] = arrival, min(state[head, ANSWER], arrival)
            else:
                value = -1
        state[head, VALUE], marks[head] = max(state[head, VALUE], value), 1


@inlined
def _take_and_note(
    table: Array,
    at: np.uint64,
    shift: int,
    mode: int,
    wait: int,
    state: Array,
    marks: Array,
    position: Int32s,
) -> None:
    """Whether a step gains is too hard to predict."""
    head, field = head_at(table, at), np.uint64(VALUE if _START <= mode <= _HOPS else ANSWER)
    before, noted = state[head, field], position[head]
    _take_step(table, at, mode, wait, state, marks)
    position[head] = chosen(state[head, field] != before, shift + np.int64(at), noted)


@inlined
def _pass(leg: Leg, shift: int, mode: int, wait: int, state: Array, marks: Array, position: Int32s) -> None:
    table = leg.table
    first, end = word_range(leg)
    for index in range(first, end):
        first_step, bits = word_at(leg, index)
        if mode <= _ARRIVAL and may_take_all(leg, first_step, bits):
            gains, mask = np.uint64(0), state.dtype.type(_mask_for(mode, state))
            for bit in range(np.uint64(64)):
                gains = gains >> ONE | LAST_BIT * np.uint64(
                    pass_start(state, table, first_step + bit, mask, marks)
                )
            while gains:
                at, gains = first_step + lowest_bit(gains), gains & (gains - ONE)
                position[head_at(table, at)] = shift + np.int64(at)
            continue
        later = np.uint64(min(index + _AHEAD, end - 1))
        prefetch_step(table, 64 * leg.places[later] + np.int64(lowest_bit(leg.words[later])))
        while bits:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            if not (leg.windowed and outside_window(leg, at)):
                _take_and_note(table, at, shift, mode, wait, state, marks, position)


@lean_kernel
def _note(leg: Leg, shift: int, mode: int, wait: int, state: Array, marks: Array, position: Int32s) -> None:
    """Only a gain is noted. So an earliest arrival comes from a vertex that had its own before: a tree."""
    if state.shape[1] != 2:  # never; after this test, the compiler knows the width
        return
    # Each copy of the loop is compiled without the cases that it cannot meet.
    if mode <= _ARRIVAL:  # noqa: SIM114
        _pass(leg, shift, mode, wait, state, marks, position)
    elif _TRANSIT <= mode <= _HOPS:
        _pass(leg, shift, mode, wait, state, marks, position)
    else:
        _pass(leg, shift, mode, wait, state, marks, position)


@lean_kernel
def _hand_over(owner: Int32s, field: int, state: Array, marks: Array, position: Int32s) -> None:
    """An inbound pass writes to spare rows. A vertex takes the step of the best of its own.

    A spare wins a tie: its edge takes time, so it closes no cycle, and the vertex may have noted a hold.
    """
    first_spare = len(position) - len(owner)
    for first in range(first_spare // 32 * 32, len(position), 32):
        bits = marked_bits(marks, first)
        while bits:
            spare, bits = first + np.int64(lowest_bit(bits)), bits & (bits - ONE)
            if spare >= first_spare and state[spare, VALUE] >= 0:
                row = owner[spare - first_spare]
                theirs, own = state[spare, field], state[row, field]
                if theirs >= own if field == VALUE else theirs <= own:
                    state[row, field], position[row] = theirs, position[spare]


@lean_kernel
def _edges_to(
    vertices: Int32s,
    position: Int32s,
    table: Array,
    more: Array,
    row_of: Int32s,
    vertex_of: Int32s,
    owner: Int32s,
    origin: int,
    mirrored: bool,
    edges: tuple[Int32s, Int64s, Int64s],
) -> None:
    """In three loops, so that the loads of each do not wait for one another."""
    count, latest = len(vertices), np.iinfo(table.dtype).max - 1
    via, departures, arrivals = edges
    for place in range(count):
        via[place] = position[np.uint32(row_of[np.uint32(vertices[place])])]
    for place in range(count):
        at = np.int64(via[place])
        prefetch_step(table, via[np.uint64(min(place + 2 * _AHEAD, count - 1))])
        if at < len(table):
            tail, departure, arrival = tail_at(table, at), departure_at(table, at), arrival_at(table, at)
        else:
            at -= len(table)
            tail, departure, arrival = tail_at(more, at), departure_at(more, at), arrival_at(more, at)
        via[place] = tail
        departures[place] = origin + (latest - arrival if mirrored else departure)
        arrivals[place] = origin + (latest - departure if mirrored else arrival)
    for place in range(count):
        row = np.uint32(via[place])
        via[place] = vertex_of[np.uint32(row if row < len(row_of) else owner[row - len(row_of)])]

"""The edges in turns: an order in which each may follow only those before it, also within an instant.

Around a cycle of zero transitions there is no such order, so its edges take several turns. Two are enough
to carry the best value everywhere (`index.instants`). Hops and counts of walks need *rounds*: in round r,
the edges lead from layer r - 1 of their tails to layer r of their heads, and at the end each layer is
copied to its vertex. So every walk within the cycle is taken once, up to the longest that can be a best one.
"""

from typing import NamedTuple

import numpy as np

from substream.errors import SubstreamError
from substream.index.instants import order_instants
from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.jit import inlined, kernel
from substream.machine.layout import BACKWARD, FORWARD
from substream.machine.sorting import stable_order
from substream.model.edges import Edges, concatenated

LAYER_COPY = 4
"""Beside `FORWARD` and `BACKWARD`, the kind of a turn that is no edge."""
MOST_EXTRA_TURNS, _MOST_TURNS_PER_EDGE = 2**25, 8
_TAIL, _HEAD, _EDGE, _KIND = range(4)
_SEEN, _PLACE, _DEPTH = range(3)


class Turns(NamedTuple):
    edges: Edges
    """Their ends may be layers, which are numbered after the vertices."""
    kinds: Array
    layers: Int32s
    """The vertex of each."""


def in_turns(edges: Edges, vertices: int, in_rounds: bool) -> Turns:
    instant, layers = edges.departure == edges.arrival, np.empty(0, np.int32)
    kinds = np.full(len(instant), FORWARD | BACKWARD, np.uint8)
    if not instant.any():
        return Turns(edges.frozen(), kinds, layers)
    instants, others = np.flatnonzero(instant), np.flatnonzero(~instant)
    chained, own_kinds = order_instants(edges.take(instants), vertices)
    order: Array = instants[chained]
    tail, head = edges.tail[order], edges.head[order]
    if in_rounds and (own_kinds == BACKWARD).any():
        cycles = _cycles(tail, head, own_kinds, vertices)
        turns = _check_size(len(order), len(instant), cycles)
        made, layers = _in_rounds(tail, head, own_kinds, vertices, cycles, turns)
        tail, head, order, own_kinds = made[_TAIL], made[_HEAD], order[made[_EDGE]], made[_KIND]
    instant_turns = Edges(tail, head, edges.departure[order], edges.arrival[order])
    every_turn = concatenated(instant_turns, edges.take(others))
    by_time = stable_order(every_turn.departure)
    all_kinds = np.concatenate([own_kinds.astype(np.uint8), kinds[: len(others)]])
    return Turns(every_turn.take(by_time).frozen(), all_kinds[by_time], layers)


def _check_size(instant_turns: int, edges: int, cycles: Int64s) -> int:
    _, sizes, members, rounds = cycles.T
    turns = instant_turns + int((rounds * (sizes + members) - 2 * sizes).sum())
    if turns > MOST_EXTRA_TURNS + _MOST_TURNS_PER_EDGE * edges:
        raise SubstreamError(
            "too_slow",
            f"Edges that take no time form cycles of up to {members.max():,} vertices, and counting hops "
            f"around them would take {turns:,} steps for each source. "
            "Give a narrower `start` and `end`, or upload the graph with a positive `transition`.",
        )
    return turns


@inlined
def _search(near: Int32s, far: Int32s, turns: range, notes: Int32s, stamp: int) -> tuple[int, int]:
    """The turns are a breadth-first search. Number its vertices, and return their count and its depth."""
    root = near[turns.start]
    notes[root, _SEEN], notes[root, _PLACE], notes[root, _DEPTH], count, depth = stamp, 0, 0, 1, 0
    for turn in turns:
        if notes[far[turn], _SEEN] != stamp:
            depth = notes[near[turn], _DEPTH] + 1
            notes[far[turn], _SEEN], notes[far[turn], _PLACE], notes[far[turn], _DEPTH] = stamp, count, depth
            count += 1
    return count, depth


@kernel
def _cycles(tail: Int32s, head: Int32s, kinds: Array, vertices: int) -> Int64s:
    """Per strong component: its first turn, edges, vertices and rounds.

    A way through its root is no shorter than the best one. One more edge may lead back, to wait anew.
    """
    cycles, notes = np.empty((len(kinds) // 4, 4), np.int64), np.zeros((vertices, 3), np.int32)
    first = count = 0
    while first < len(kinds):
        size = 0
        while kinds[first + size] == BACKWARD:
            size += 1
        if size:
            inward = _search(head, tail, range(first + size - 1, first - 1, -1), notes, 2 * count + 1)[1]
            members, outward = _search(
                tail, head, range(first + size, first + 2 * size, 1), notes, 2 * count + 2
            )
            cycles[count, 0], cycles[count, 1], cycles[count, 2] = first, size, members
            cycles[count, 3] = min(members, inward + outward + 1)
            count += 1
        first += max(1, 2 * size)
    return cycles[:count]


@inlined
def _put(made: Int32s, size: int, tail: int, head: int, edge: int, kind: int) -> int:
    made[_TAIL, size], made[_HEAD, size], made[_EDGE, size], made[_KIND, size] = tail, head, edge, kind
    return size + 1


@kernel
def _in_rounds(
    tail: Int32s, head: Int32s, kinds: Array, vertices: int, cycles: Int64s, turns: int
) -> tuple[Int32s, Int32s]:
    made, layers = np.empty((4, turns), np.int32), np.empty(turns, np.int32)
    notes, size, layered, cycle = np.zeros((vertices, 3), np.int32), 0, 0, 0
    for turn in range(len(kinds)):
        if kinds[turn] == FORWARD | BACKWARD:
            size = _put(made, size, tail[turn], head[turn], turn, kinds[turn])
        elif cycle < len(cycles) and turn == cycles[cycle, 0]:
            edges, members, rounds = cycles[cycle, 1], cycles[cycle, 2], cycles[cycle, 3]
            own, first_layer, cycle = range(turn + edges, turn + 2 * edges, 1), layered, cycle + 1
            _search(tail, head, own, notes, cycle)
            for number in range(rounds):
                for edge in own:
                    before = (
                        vertices + layered - members + notes[tail[edge], _PLACE] if number else tail[edge]
                    )
                    layer = layered + notes[head[edge], _PLACE]
                    layers[layer], size = (
                        head[edge],
                        _put(made, size, before, vertices + layer, edge, FORWARD),
                    )
                layered += members
            for layer in range(first_layer, layered):
                size = _put(made, size, vertices + layer, layers[layer], turn, LAYER_COPY)
    return made, layers[:layered].copy()

"""Following the edges of an instant in a new order, where a block has broken one of its cycles.

The steps of a cycle lead through all of its vertices, so they no longer serve without one of them. A pass
reads the words of a bitmap in turn, whatever their places. So a bitmap can spell out the new order.
"""

import numpy as np

from substream.index.instants import order_instants
from substream.index.steps import Steps, flags
from substream.machine.arrays import Array, Int32s, Int64s, Words, frozen
from substream.machine.jit import inlined, kernel
from substream.machine.layout import ALL, HOLD, ONE
from substream.machine.legs import Leg
from substream.machine.step_table import arrival_at, ends_of, head_at, tail_at, times_of
from substream.model.edges import Edges


def cuts_of(steps: Steps) -> Int64s:
    """Cuts in the table that make a piece of each instant's edges that take no time, with their holds."""
    departure, arrival = times_of(steps.table).T
    edges = np.flatnonzero(arrival != HOLD)
    time, is_instant = arrival[edges], departure[edges] == arrival[edges]
    last = (time[1:] != time[:-1]) | (is_instant[1:] != is_instant[:-1])
    return np.concatenate([[0], edges[:-1][last] + 1, [len(arrival)]])


class Detours:
    """For an outbound table and its mirror image: the pieces to leave out, and the steps to take instead."""

    def __init__(self, steps: Steps, cuts: Int64s, blocked: Int32s, rows: int) -> None:
        """`blocked` are steps. Holds come first in a piece: nothing in it has written their vertex before."""
        size, in_cycle = len(steps.table), flags(steps.real ^ steps.real_backward, len(steps.table))
        pieces = np.unique(cuts.searchsorted(blocked[in_cycle[blocked]], "right")) - 1
        is_open, reach = np.ones(size, np.bool_), np.zeros(rows, np.uint64)
        is_open[blocked] = False
        pieces = pieces[_are_broken(steps.table, cuts, pieces, is_open, reach)]
        first, end = cuts[pieces], cuts[pieces + 1]
        lengths = end - first
        at = np.arange(lengths.sum()) + np.repeat(end - np.cumsum(lengths), lengths)
        at = at[is_open[at]]
        holds, edges = at[times_of(steps.table)[at, 1] == HOLD], at[flags(steps.real, size)[at]]
        if len(edges):
            tail, head = ends_of(steps.table)[edges].T
            time = times_of(steps.table)[edges, 1].astype(np.int64)
            edges = edges[order_instants(Edges(tail, head, time, time), rows)[0]]
        order = np.concatenate([holds, edges])
        piece = first.searchsorted(order, "right") - 1
        order, counts = order[np.argsort(piece, kind="stable")], np.bincount(piece, minlength=len(pieces))
        self._forward = np.stack([first, end, counts], axis=1), order
        self._mirrored = (
            np.stack([size - end[::-1], size - first[::-1], counts[::-1]], axis=1),
            size - 1 - order[::-1],
        )

    def taken(self, leg: Leg, mirrored: bool) -> Leg:
        """Its places are no longer in order, so its bitmap alone says where it begins and ends."""
        pieces, order = self._mirrored if mirrored else self._forward
        places, words = _spliced(leg.places, leg.words, leg.first, leg.end, pieces, order)
        return leg._replace(places=frozen(places), words=frozen(words), first=0, end=len(leg.table))


@kernel
def _are_broken(table: Array, cuts: Int64s, pieces: Int64s, is_open: Array, reach: Words) -> Array:
    """Most small cycles still serve: with a bit for each vertex, a second round would pass on nothing new."""
    broken = np.zeros(len(pieces), np.bool_)
    for number, piece in enumerate(pieces):
        bit = ONE
        for turn in range(3):
            for at in range(cuts[piece], cuts[piece + 1]):
                tail, head = tail_at(table, at), head_at(table, at)
                if not is_open[at] or arrival_at(table, at) == HOLD:
                    continue
                if turn == 0:
                    for row in (tail, head):
                        if not reach[row]:
                            reach[row], bit = bit, bit << ONE
                    reach[head] |= reach[tail]
                elif turn == 1:
                    broken[number] |= bit == 0 or reach[tail] & ~reach[head] != 0
                else:
                    reach[tail] = reach[head] = 0
    return broken


@inlined
def _put(into: tuple[Int32s, Words], size: int, place: int, bits: np.uint64) -> int:
    into[0][size], into[1][size] = place, bits
    return size + int(bits != 0)


@kernel
def _spliced(
    places: Int32s, words: Words, first: int, end: int, pieces: Array, order: Int64s
) -> tuple[Int32s, Words]:
    room = len(words) + 2 * (len(pieces) + 1) + len(order)
    into, size, index, done = (np.empty(room, np.int32), np.empty(room, np.uint64)), 0, 0, 0
    for piece in range(len(pieces) + 1):
        begin, resume, count = end, end, 0
        if piece < len(pieces):
            begin, resume, count = min(pieces[piece, 0], end), pieces[piece, 1], pieces[piece, 2]
        done += count
        if resume <= first:
            continue
        while index < len(words) and 64 * places[index] < begin:
            base, bits = 64 * places[index], words[index]
            if base < first:
                bits = bits & ALL << np.uint64(first - base) if first - base < 64 else np.uint64(0)
            if base + 64 > begin:
                bits &= ALL >> np.uint64(base + 64 - begin)
            size, index = _put(into, size, places[index], bits), index + 1
        if begin == end:
            break
        while index and 64 * places[index - 1] + 64 > resume:
            index -= 1
        place, bits, first = 0, np.uint64(0), resume
        for at in order[done - count : done]:
            bit = ONE << np.uint64(at & 63)
            if at >> 6 != place or bit <= bits:
                size, place, bits = _put(into, size, place, bits), at >> 6, np.uint64(0)
            bits |= bit
        size = _put(into, size, place, bits)
    return into[0][:size], into[1][:size]

"""One pass over a timetable's legs in order of departure, for one source or for 16.

A row holds the latest start from which a rider can be ready at a stop, or on board a leg. Whoever gets off
is handed to the first leg that each link can catch, and from there to the later ones at that stop.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.bits import data_of, intrinsic
from substream.machine.jit import inlined, kernel, lean_kernel
from substream.machine.vectors import LANES, spread

NONE = -(2**30)
"""Unreached. It stays below `NONE // 2` whatever time is added to it."""
TAIL, HEAD, DEPARTURE, ARRIVAL, ROW_BEFORE, BOARDS, ALIGHTS = range(7)
"""A leg's columns. Stops have the first rows, and legs the others."""


def _vector(kind: Any) -> Any:
    return ir.VectorType(ir.IntType(32), LANES if kind.ndim == 2 else 1)


def _row(context: Any, code: Any, kind: Any, array: Any, row: Any) -> Any:
    return code.gep(code.bitcast(data_of(context, code, kind, array), _vector(kind).as_pointer()), [row])


def _any(code: Any, marks: Any) -> Any:
    bits = ir.IntType(marks.type.count)
    return code.icmp_unsigned("!=", code.bitcast(marks, bits), bits(0))


def _offer_emit(
    typing: Any, rows: Any, into: Any, others: Any, row: Any, add: Any, mask: Any, least: Any
) -> Any:
    """Raise `rows[into]` to `(others[row] & mask) + add` where `others[row] >= least`. Whether any rose."""

    def generate(context: Any, code: Any, signature: Any, given: Any) -> Any:
        vector, lanes = _vector(rows), _vector(rows).count
        target, source = _row(context, code, rows, *given[:2]), _row(context, code, others, *given[2:4])
        added, masked, lowest = (spread(code, code.trunc(it, vector.element), lanes) for it in given[4:])
        held, value = code.load(target, align=4), code.load(source, align=4)
        offered = code.select(
            code.icmp_signed(">=", value, lowest),
            code.add(code.and_(value, masked), added),
            vector([NONE] * lanes),
        )
        rises = code.icmp_signed(">", offered, held)
        code.store(code.select(rises, offered, held), target, align=4)
        return _any(code, rises)

    return types.boolean(rows, types.int64, others, *[types.int64] * 4), generate


def _is_reached_emit(typing: Any, rows: Any, row: Any) -> Any:
    def generate(context: Any, code: Any, signature: Any, given: Any) -> Any:
        pointer = _row(context, code, rows, *given)
        return _any(code, code.icmp_signed(">=", code.load(pointer, align=4), _vector(rows)(None)))

    return types.boolean(rows, types.int64), generate


_offer, _is_reached = intrinsic(_offer_emit), intrinsic(_is_reached_emit)
_ALL, _ANY = -1, -(2**31)


@inlined
def _pass_on(rows: Int32s, into: int, row: int) -> bool:
    return bool(_offer(rows, into, rows, row, 0, _ALL, _ANY))


@kernel
def hand_overs(
    legs: Int32s,
    first_link: Int64s,
    link_head: Int32s,
    change: Int32s,
    boardable: Int32s,
    first_boardable: Int64s,
) -> tuple[Int64s, Int32s]:
    """For each leg, the rows that its riders go on to. `boardable` lists legs by stop and departure."""
    stops, first = len(first_link) - 1, np.zeros(len(legs) + 1, np.int64)
    most = 0
    for leg in range(len(legs)):
        most += legs[leg, ALIGHTS] * (first_link[legs[leg, HEAD] + 1] - first_link[legs[leg, HEAD]])
    rows, caught, size = np.empty(most, np.int32), first_boardable[:-1].copy(), 0
    for leg in range(len(legs)):
        head = legs[leg, HEAD]
        for link in range(first_link[head], first_link[head + 1] if legs[leg, ALIGHTS] else 0):
            stop, ready = link_head[link], legs[leg, ARRIVAL] + change[link]
            at, end = caught[stop], first_boardable[stop + 1]
            while at < end and legs[boardable[at], DEPARTURE] < legs[leg, DEPARTURE]:
                at += 1
            caught[stop] = at  # later legs arrive no earlier than this one departs
            while at < end and legs[boardable[at], DEPARTURE] < ready:
                at += 1
            if at < end:
                # A leg of this same instant may be past, so the stop itself learns it.
                rows[size] = (
                    stop if legs[boardable[at], DEPARTURE] == legs[leg, DEPARTURE] else stops + boardable[at]
                )
                size += 1
        first[leg + 1] = size
    return first, rows[:size]


@lean_kernel
def scan(
    legs: Int32s,
    onward: tuple[Int64s, Int32s],
    walks: tuple[Int64s, Int32s, Int32s],
    window: tuple[int, int, int, int, int],
    weights: tuple[int, int],
    leads: Array,
    rows: Array,
    alighted: Array,
    best: Array,
) -> None:
    """`best` gets each stop's greatest `(start & mask) - factor * arrival`, from the window's start.

    `leads` has minus the seconds from each source to each stop on foot. The other rows must hold `NONE`.
    """
    (first_row, onward_rows), (first_walk, walk_head, walk_seconds) = onward, walks
    (first, last, start, end, longest_walk), (mask, factor), stops = window, weights, len(best)
    leg = instant = first
    is_repeat = has_risen = False
    while leg < last:
        row, tail, head, arrival = stops + leg, legs[leg, TAIL], legs[leg, HEAD], legs[leg, ARRIVAL]
        departure = legs[leg, DEPARTURE]
        if legs[leg, BOARDS]:
            if not is_repeat:
                _pass_on(rows, tail, row)
            _pass_on(rows, row, tail)
            _offer(rows, row, leads, tail, departure - start, _ALL, start - departure)
        if legs[leg, ROW_BEFORE] >= stops + first:
            _pass_on(rows, row, legs[leg, ROW_BEFORE])
        if legs[leg, ALIGHTS] and arrival <= end and _is_reached(rows, row):
            for at in range(first_row[leg], first_row[leg + 1]):
                into = onward_rows[np.uint64(at)]
                if into < stops:
                    has_risen |= _pass_on(rows, into, row)
                else:
                    _pass_on(rows, into, row)
            late = factor * (start - arrival)
            if arrival + longest_walk <= end:
                _offer(alighted, head, rows, row, late, mask, 0)
            else:
                _offer(best, head, rows, row, late, mask, 0)
                for walk in range(first_walk[head], first_walk[head + 1]):
                    if arrival + walk_seconds[walk] <= end:
                        _offer(best, walk_head[walk], rows, row, late - factor * walk_seconds[walk], mask, 0)
        leg += 1
        # Legs that take no time come first in their instant, and are gone through until nothing changes.
        if arrival > departure or leg == last or legs[leg, ARRIVAL] > departure:
            leg = instant if has_risen else leg
            instant, is_repeat, has_risen = leg, has_risen, False
    for stop in range(stops):
        _offer(best, stop, alighted, stop, 0, _ALL, _ANY)
        for walk in range(first_walk[stop], first_walk[stop + 1]):
            _offer(best, walk_head[walk], alighted, stop, -factor * walk_seconds[walk], _ALL, NONE // 2)

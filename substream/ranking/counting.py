"""The kernels of betweenness: count each source's best walks forwards, then share them out backwards.

A slot has, per lane, the key of its best walks: a start or a cost, and then the fewest hops.

1. Forwards, a *tape* notes each step that offers some lane a key as good as its head's.
2. Backwards, what no best walk to any vertex uses is struck from the tape.
3. Forwards, the walks are counted, and each entry notes what part of its head's now come by it.
4. Backwards, each reached vertex has one unit, and every entry takes that part of whatever is at its head.

So only the third pass meets large numbers. If the parts do not all fit, it is run for each stretch of them.
"""

from typing import Any, NamedTuple

import numpy as np

from substream.machine.arrays import Array, Floats, Int32s, Int64s
from substream.machine.bits import lowest_bit
from substream.machine.harmonic import add_term
from substream.machine.jit import inlined, lean_kernel
from substream.machine.lanes import fill
from substream.machine.layout import ANSWER, ARRIVAL, DEPARTURE, HEAD, HOLD, ONE, TAIL
from substream.machine.vectors import LANES
from substream.sweeps.counts import LARGE, add_counts, offer_keys, reached_lanes, seed, sum_lanes, take_part
from substream.sweeps.program import (
    INTO,
    PLACE,
    SLOT,
    STEPS,
    VERTEX,
    Program,
    has_its_widths,
    starts_of,
    word_at,
)
from substream.sweeps.state import COSTS, Task

SUM_SCALE, SQUARE_SCALE = 2.0**-31, 2.0**-62
"""`machine.harmonic` sums numbers of at most about 1."""

_TAIL, _HEAD, _PASSED, _LANES = range(4)
"""An entry has three cells, and the lanes that `offer_keys` gave. A retirement has `~vertex` as its tail."""


class Counts(NamedTuple):
    """Per cell. Answers have their slots after the values."""

    keys: Array
    useful: Array
    counts: Floats
    scales: Int32s
    """How often a count has been divided by `LARGE`. Not touched unless one has passed that."""
    units: Floats
    passed: Floats
    """The units that have gone on from the cell's vertex."""
    tenants: Int32s
    """That vertex, and the lanes that count for it."""
    tape: Int32s
    parts: Floats


class Sums(NamedTuple):
    """Per vertex, in the parts of `machine.harmonic`."""

    shares: Int64s
    squares: Int64s
    """Of each source's share. Empty unless the sources are a sample."""


@lean_kernel
def add_shares(program: Program, task: Task, state: Counts, hops: Any, first_answer: int, sums: Sums) -> None:
    """With a `first_answer` of 0, the values are the answers. `hops` is None if the keys are hops."""
    for first in range(task.places[0], task.places[1], LANES * task.cells):
        starts = starts_of(program, task, first)
        for lane in range(len(starts)):
            cell = _start_of(task.cells, starts, lane)
            state.keys[cell, lane % LANES] = np.iinfo(state.keys.dtype).max
            if hops is not None:
                hops[cell, lane % LANES] = 0
        size = _write_tape(program, task, state.keys, hops, first, first_answer, state.tape)
        tape = state.tape[_strike_useless(state.tape, size, state.useful) : size]
        _share_out(tape, state, task.cells, starts, sums)


@inlined
def _start_of(cells: int, starts: Int32s, lane: int) -> int:
    return int(starts[lane] * cells + lane // LANES)


@inlined
def _note(tape: Int32s, at: np.uint64, tail: Any, head: Any, passed: Any, lanes: Any) -> None:
    tape[at, _TAIL], tape[at, _HEAD], tape[at, _PASSED], tape[at, _LANES] = tail, head, passed, lanes


@lean_kernel
def _write_tape(
    program: Program, task: Task, keys: Array, hops: Any, first: int, first_answer: int, tape: Int32s
) -> int:
    table, substream, cells = program.table, program.bitmaps[first // task.batch_width], task.cells
    retired, forever, size = program.retired, np.int64(np.iinfo(keys.dtype).max), np.uint64(0)
    if not has_its_widths(program) or tape.shape[1] != 4:
        return 0
    for word in range(task.words[0], task.words[1]):
        bits, (kind, first_step) = substream[np.uint64(word)], word_at(program, word)
        while bits and kind == STEPS and not first_answer:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            tail, head, cost, hop = (
                cells * table[at, TAIL],
                cells * table[at, HEAD],
                table[at, DEPARTURE],
                table[at, ARRIVAL] != HOLD,
            )
            for cell in range(cells):
                lanes = offer_keys(keys, hops, tail + cell, head + cell, forever, cost, hop)
                _note(tape, size, tail + cell, head + cell, tail + cell, lanes)
                size += np.uint64(lanes != 0)
        while bits and kind == STEPS:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            tail, head, into = (
                cells * table[at, TAIL],
                cells * table[at, HEAD],
                cells * (first_answer + table[at, INTO]),
            )
            departure, arrival = np.int64(table[at, DEPARTURE]), np.int64(table[at, ARRIVAL])
            cap, cost = (forever, departure) if task.mode == COSTS else (departure, np.int64(0))
            for cell in range(cells if arrival != HOLD else 0):
                lanes = offer_keys(keys, hops, tail + cell, into + cell, cap, cost + arrival - forever, 1)
                _note(tape, size, tail + cell, into + cell, 0, lanes)
                size += np.uint64(lanes != 0)
            for cell in range(cells if head else 0):
                lanes = offer_keys(keys, hops, tail + cell, head + cell, cap, cost, arrival != HOLD)
                _note(tape, size, tail + cell, head + cell, into + cell, lanes)
                size += np.uint64(lanes != 0)
        while bits:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            slot, is_answer = (
                cells * (retired[at, SLOT] + first_answer * (kind == ANSWER)),
                kind == ANSWER or not first_answer,
            )
            for cell in range(cells):
                lanes, own = reached_lanes(keys, slot + cell), retired[at, PLACE] - first - LANES * cell
                fill(keys, slot + cell, -1)
                others = lanes & ~(np.int64(0 <= own < LANES) << (own & LANES - 1))
                _note(
                    tape,
                    size,
                    ~max(0, retired[at, VERTEX]),
                    slot + cell,
                    0,
                    others * (retired[at, VERTEX] >= 0),
                )
                size += np.uint64(is_answer & (lanes != 0))
    return int(np.int64(size))


@lean_kernel
def _strike_useless(tape: Int32s, size: int, useful: Array) -> int:
    """Move the rest to the tape's end, and return where it begins."""
    kept = np.uint64(size)
    for entry in range(size - 1 if tape.shape[1] == 4 else -1, -1, -1):
        at = np.uint64(entry)
        tail, head, passed, lanes = (
            tape[at, _TAIL],
            np.uint32(tape[at, _HEAD]),
            tape[at, _PASSED],
            np.uint32(tape[at, _LANES]),
        )
        if tail < 0:
            useful[head], kept = lanes, kept - ONE
            _note(tape, kept, tail, head, passed, lanes)
            continue
        used = lanes & useful[head]
        useful[head] &= ~(lanes >> LANES)
        useful[np.uint32(tail)] |= used
        _note(tape, kept - ONE, tail, head, passed, lanes & (used | used << LANES))
        kept -= np.uint64(used != 0)
    return int(np.int64(kept))


@lean_kernel
def _share_out(tape: Int32s, state: Counts, cells: int, starts: Int32s, sums: Sums) -> None:
    end, is_scaled = len(tape), False
    while end:
        begin = max(0, end - len(state.parts))
        for lane in range(len(starts)):
            state.counts[_start_of(cells, starts, lane), lane % LANES] = 1
            if is_scaled:
                state.scales[_start_of(cells, starts, lane), lane % LANES] = 0
        if is_scaled:
            _count_scaled(tape[:end], begin, state)
        elif not _count(tape[:end], begin, state.counts, state.parts):
            is_scaled = True
            continue
        _take_parts(tape[begin:end], state, sums)
        end = begin
    for entry in range(len(tape)):
        if tape[entry, _TAIL] < 0:
            _hand_in(state, tape[entry, _HEAD], sums)
    for lane in range(len(starts)):
        state.useful[_start_of(cells, starts, lane)] = state.units[
            _start_of(cells, starts, lane), lane % LANES
        ] = 0


@lean_kernel
def _count(tape: Int32s, begin: int, counts: Floats, parts: Floats) -> bool:
    """Keep the parts from entry `begin` on. False if a count needs a scale."""
    for entry in range(len(tape) if tape.shape[1] == 4 else 0):
        tail, head, lanes = tape[entry, _TAIL], tape[entry, _HEAD], np.uint32(tape[entry, _LANES])
        if tail >= 0 and add_counts(counts, tail, head, lanes, parts, max(0, entry - begin)):
            return False
    return True


@lean_kernel
def _count_scaled(tape: Int32s, begin: int, state: Counts) -> None:
    """As `_count`, and with the same bits for as long as that can do."""
    counts, scales = state.counts, state.scales
    for entry in range(len(tape)):
        tail, head, lanes, parts = (
            tape[entry, _TAIL],
            tape[entry, _HEAD],
            tape[entry, _LANES],
            state.parts[max(0, entry - begin)],
        )
        for lane in range(LANES if tail >= 0 else 0):
            parts[lane] = 0
            if lanes >> lane & 1:
                offered, scale, kept = counts[tail, lane], scales[tail, lane], 0.0
                if not lanes >> LANES + lane & 1:
                    scale = max(scale, scales[head, lane])
                    offered *= (1 / LARGE) ** (scale - scales[tail, lane])
                    kept = counts[head, lane] * (1 / LARGE) ** (scale - scales[head, lane])
                parts[lane], is_large = offered / (offered + kept), offered + kept > LARGE
                counts[head, lane] = (offered + kept) / (LARGE if is_large else 1.0)
                scales[head, lane] = scale + is_large


@lean_kernel
def _take_parts(tape: Int32s, state: Counts, sums: Sums) -> None:
    for entry in range(len(tape) - 1 if tape.shape[1] == 4 else -1, -1, -1):
        at = np.uint64(entry)
        tail, head = tape[at, _TAIL], np.uint32(tape[at, _HEAD])
        if tail >= 0:
            take_part(state.units, tail, head, state.passed, tape[at, _PASSED], state.parts, entry)
        else:
            _hand_in(state, head, sums)
            state.tenants[head, 0], state.tenants[head, 1] = ~tail, tape[at, _LANES]
            seed(state.units, state.passed, head, tape[at, _LANES])


@inlined
def _hand_in(state: Counts, cell: Any, sums: Sums) -> None:
    """A cell always holds the same 16 sources, so their sum is the same however they are shared out."""
    vertex, lanes = np.uint32(state.tenants[np.uint32(cell), 0]), state.tenants[np.uint32(cell), 1]
    if lanes:
        state.tenants[np.uint32(cell), 1], shares = 0, sum_lanes(state.passed, cell, lanes, False)
        if shares:
            add_term(sums.shares[vertex], shares * SUM_SCALE)
            if len(sums.squares):
                add_term(sums.squares[vertex], sum_lanes(state.passed, cell, lanes, True) * SQUARE_SCALE)

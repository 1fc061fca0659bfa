"""Sources that leave at one time only need a bit each: their distance is that of their first arrival.

For earliest arrivals that is every source, and in logs of messages it is often most of them.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from substream.machine.arrays import Array, Int32s
from substream.machine.bits import intrinsic, lowest_bit
from substream.machine.jit import inlined, lean_kernel
from substream.machine.lanes import fill
from substream.machine.layout import ARRIVAL, HEAD, HOLD, ONE, TAIL
from substream.machine.step_table import arrival_at, departure_at, tail_at
from substream.machine.vectors import LANES, Cells, operation
from substream.sweeps.picking import Plan
from substream.sweeps.program import SLOT, STEPS, Program, has_its_widths, word_at
from substream.sweeps.state import MOST_ARRIVALS, State, Task

_NONE, SEVERAL = -2, -1
_GROUPS = ir.VectorType(ir.IntType(LANES), 32)


def only_departures(plan: Plan) -> Array:
    """Per vertex, the time of all its edges out; negative if it has none, or `SEVERAL`."""
    departures = np.full(plan.vertices + len(plan.owner), _NONE, plan.table.dtype)
    _note_departures(plan.table, plan.owner, departures)
    return departures[: plan.vertices]


@lean_kernel
def _note_departures(table: Array, owner: Int32s, departures: Array) -> None:
    """Per row. Those of the spare rows then join their owners'."""
    for at in range(np.uint64(len(table))):
        if arrival_at(table, at) != HOLD:
            _note(departures, tail_at(table, at), departure_at(table, at))
    for spare, departure in enumerate(departures[len(departures) - len(owner) :]):
        if departure != _NONE:
            _note(departures, owner[spare], departure)


@inlined
def _note(departures: Array, row: np.uint32, departure: int) -> None:
    is_only = (departures[row] == _NONE) | (departures[row] == departure)
    departures[row] = departure | -np.int64(not is_only)


@intrinsic
def _pass_new_bits(typing: Any, bits: Any, tail: Any, head: Any, arrived: Any, row: Any) -> Any:
    """Note those that the head lacked in a row of `arrived`. Return which groups of 16 have any."""

    def emit(code: Any, bits: Cells, tail: Any, head: Any, arrived: Cells, row: Any) -> Any:
        offered, held = bits.load(tail), bits.load(head)
        new = code.bitcast(code.and_(offered, code.not_(held)), _GROUPS)
        bits.store(head, code.or_(offered, held))
        arrived.in_lines().store(code.add(row, row), new)
        groups = code.icmp_unsigned("!=", new, _GROUPS(None))
        return code.zext(code.bitcast(groups, ir.IntType(_GROUPS.count)), tail.type)

    return operation(emit, bits, types.int64, types.int64, arrived, types.int64, returns=types.int64)


@inlined
def start_bits(bits: Int32s, slots: Int32s) -> None:
    for lane, slot in enumerate(slots):
        bits[slot, lane >> 5] = 1 << (lane & 31)


@lean_kernel
def advance_bits(program: Program, task: Task, state: State, first: int) -> int:
    """As `sweep.advance`, for a program whose values are its answers."""
    table, substream, final = program.table, program.bitmaps[first // task.batch_width], state.final
    if not has_its_widths(program) or final.shape[1] != 2:
        return 0
    word, count = state.cursor[0], np.uint64(0)
    while word < task.words[1] and count <= MOST_ARRIVALS - 64:
        bits, (kind, first_step) = substream[np.uint64(word)], word_at(program, word)
        while bits and kind != STEPS:
            fill(state.bits, program.retired[first_step + lowest_bit(bits), SLOT], 0)
            bits &= bits - ONE
        while bits:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            groups = _pass_new_bits(state.bits, table[at, TAIL], table[at, HEAD], state.arrived, count)
            final[count, 0], final[count, 1] = table[at, ARRIVAL], groups
            count += np.uint64((groups != 0) & (table[at, ARRIVAL] != HOLD))
        word += 1
    state.cursor[0] = word
    return int(np.int64(count))

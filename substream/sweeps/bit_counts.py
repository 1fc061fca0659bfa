"""A pass with a bit for each of 512 sources, which counts the vertices that each reaches, or the edges."""

from typing import Any

import numpy as np
from numba import types

from substream.machine.arrays import Int32s, Int64s
from substream.machine.bits import count_bits, intrinsic, lowest_bit
from substream.machine.jit import lean_kernel
from substream.machine.lanes import fill
from substream.machine.layout import ANSWER, HEAD, ONE, TAIL, VALUE
from substream.machine.vectors import LANES, Cells, operation
from substream.sweeps.first_arrivals import start_bits
from substream.sweeps.program import INTO, PLACE, SLOT, STEPS, Program, has_its_widths, starts_of, word_at
from substream.sweeps.state import BITS, BITS_PER_CELL, Task
from substream.sweeps.wave import Wave

_CELL, _MOST_IN_A_BYTE = types.int64, 255


def count_answers(wave: Wave) -> Int64s:
    """The edges are counted if the wave's plan tells which steps are real."""
    sizes = {"values": wave.slots[0], "answers": wave.slots[1], "pending": 8}
    cells, counts = (
        tuple(wave.room.cells(name, size, np.int32, 0) for name, size in sizes.items()),
        wave.new_sums().ravel(),
    )
    for task in wave.tasks(BITS, BITS_PER_CELL // LANES):
        _count(wave.program, task, cells, counts)
    return counts


@intrinsic
def _pass_bits(typing: Any, values: Any, answers: Any, tail: Any, head: Any, into: Any) -> Any:
    def emit(code: Any, values: Cells, answers: Cells, tail: Any, head: Any, into: Any) -> None:
        bits = values.load(tail)
        answers.store(into, code.or_(answers.load(into), bits))
        values.store(head, code.or_(values.load(head), bits))

    return operation(emit, values, answers, _CELL, _CELL, _CELL)


@intrinsic
def _add_bits(typing: Any, cells: Any, slot: Any, pending: Any) -> Any:
    """Each byte of pending cell k counts bit k of that byte."""

    def emit(code: Any, cells: Cells, slot: Any, pending: Cells) -> None:
        bits, lowest, first = cells.load(slot), cells.vector([0x01010101] * LANES), slot.type(0)
        for bit in range(8):
            ones = code.and_(code.lshr(bits, cells.vector([bit] * LANES)), lowest)
            pending.store(first, code.add(pending.load(first, bit), ones), bit)

    return operation(emit, cells, _CELL, pending)


@lean_kernel
def _settle(pending: Int32s, counts: Int64s) -> int:
    for bit in range(8):
        counted = pending[bit].view(np.uint8)
        for byte in range(np.uint64(64)):
            counts[np.uint64(8 * np.int64(byte) + bit)] += counted[byte]
        fill(pending, bit, 0)
    return 0


@lean_kernel
def _count(program: Program, task: Task, cells: tuple[Int32s, ...], counts: Int64s) -> None:
    table, retired, (values, answers, pending) = program.table, program.retired, cells
    if not has_its_widths(program):
        return
    for first in range(task.places[0], task.places[1], BITS_PER_CELL):
        start_bits(values, starts_of(program, task, first))
        substream, added = program.bitmaps[first // BITS_PER_CELL], 0
        for word in range(task.words[0], task.words[1]):
            bits, (kind, first_step) = substream[np.uint64(word)], word_at(program, word)
            real = program.real[first_step >> np.uint64(6)] if kind == STEPS else np.uint64(0)
            counted = count_bits(bits if kind == ANSWER else bits & real)
            added = counted + (
                added if added + counted <= _MOST_IN_A_BYTE else _settle(pending, counts[first:])
            )
            while bits and kind == STEPS:
                at = first_step + lowest_bit(bits)
                if real >> lowest_bit(bits) & ONE:
                    _add_bits(values, table[at, TAIL], pending)
                _pass_bits(values, answers, table[at, TAIL], table[at, HEAD], table[at, INTO])
                bits &= bits - ONE
            while bits and kind == VALUE:
                fill(values, retired[first_step + lowest_bit(bits), SLOT], 0)
                bits &= bits - ONE
            while bits:
                at = first_step + lowest_bit(bits)
                slot, own = retired[at, SLOT], retired[at, PLACE] - first
                if 0 <= own < BITS_PER_CELL:
                    answers[slot, own >> 5] &= ~(1 << (own & 31))
                _add_bits(answers, slot, pending)
                fill(answers, slot, 0)
                bits &= bits - ONE
        _settle(pending, counts[first:])

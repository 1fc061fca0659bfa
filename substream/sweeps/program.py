"""A wave's steps rewritten so that its state fits the processor's cache, or misses it less often.

Most vertices are active for a short while. So a row's value has a *slot* only from its first step to the
last that reads it, and its answer has one up to the last that writes it. Then the slot is retired: an answer
is final, and another row takes the slot. What nothing will read is written to slot 0. A source's value
begins in the slot after its place. Retirements are gathered into words of their own, 64 at a time, so a
pass rarely changes between kinds of work.
"""

from typing import Any, NamedTuple

import numpy as np

from substream.machine.arrays import Array, Int32s, Words
from substream.machine.bits import transpose
from substream.machine.jit import lean_kernel
from substream.machine.layout import ANSWER, ARRIVAL, DEPARTURE, HEAD, HOLD, ONE, TAIL, VALUE
from substream.machine.step_table import arrival_at, departure_at, head_at, tail_at
from substream.sweeps.picking import BATCHES, Picks, Plan, answer_row

STEPS = 2
"""The kind of a word of steps. A word of retirements has the kind `VALUE` or `ANSWER`."""
INTO = 4
"""The column of a step's answer slot, which is 0 for a hold."""
RETIRED, VERTEX, OWN_PLACE = range(3)
"""Of a retirement: its slot, the vertex whose answer it is or -1, and that one's place as a source or -1."""

_ROW, _NEXT = range(2)
_MADE, _FREE, _ENDED = range(3)


class Program(NamedTuple):
    table: Array
    """Words of 64 steps between slots, or of 64 slots to retire."""
    kinds: Array
    real: Words
    """Per word: which of its steps count as edges."""
    bitmaps: Words
    """Per batch and word: what the batch needs of it."""


class Slots(NamedTuple):
    """Each per kind."""

    tenants: Int32s
    """Per slot: its row, and the next slot that ends in the same word."""
    ending: Int32s
    """Per word of picked steps, the first of those."""
    free: Int32s
    ended: Int32s
    """The slots that await retirement."""
    counts: Array
    block: Words


def new_program(plan: Plan, dtype: Any) -> tuple[Program, Slots]:
    """Room for any wave. Only the pages that are written take memory."""
    steps, rows = len(plan.table) // 64 + 1, plan.vertices + len(plan.owner) + 1
    words = (steps + 2 * (rows // 64) + 3) | 1  # odd, to keep the bitmaps on different cache sets
    table, bitmaps = np.empty((64 * words, INTO + 1), dtype), np.empty((BATCHES, words), np.uint64)
    tenants, ending, (free, ended) = (
        np.empty(it, np.int32) for it in ((2, rows, 2), (2, steps), (2, 2, rows))
    )
    return (
        Program(table, np.empty(words, np.int8), np.empty(words, np.uint64), bitmaps),
        Slots(tenants, ending, free, ended, np.empty((2, 3), np.int64), np.empty(64, np.uint64)),
    )


@lean_kernel
def write_program(
    plan: Plan, count: int, sources: int, forever: int, picks: Picks, program: Program, slots: Slots
) -> tuple[int, int, int]:
    """Return how many words it has, and how many slots it needs for values and for answers."""
    picked_words, batches = max(1, -(-count // 64)), -(-sources // plan.width)
    word = housed = int(np.int64(0))  # no literal, or the kernels below would be compiled for it too
    for kind in range(2):
        slots.counts[kind, _MADE], slots.counts[kind, _FREE], slots.counts[kind, _ENDED] = 1, 0, 0
        for number in range(picked_words):
            slots.ending[kind, number] = 0
    for number in range(picked_words):
        for kind in range(1 + plan.has_answers):
            _house(plan, picks, slots, kind, housed, int(np.int64(picks.reached_until[number])))
        housed, first, size = picks.reached_until[number], 64 * number, min(64, count - 64 * number)
        program.real[word] = _write_steps(plan, picks, first, size, forever, program.table[64 * word :])
        for bit in range(size):
            slots.block[np.uint64(bit)] = picks.users[np.uint64(first + bit)]
        word = _close(program, slots.block, word, int(np.int64(STEPS)), size, batches)
        for kind in range(1 + plan.has_answers):
            slot, ended = slots.ending[kind, number], slots.counts[kind, _ENDED]
            while slot:
                slots.ended[kind, ended], slot, ended = slot, slots.tenants[kind, slot, _NEXT], ended + 1
            while ended >= (64 if number + 1 < picked_words else 1):
                size = min(ended, 64)
                ended -= size
                _retire(
                    plan,
                    picks,
                    slots,
                    kind,
                    slots.ended[kind, ended : ended + size],
                    program.table[64 * word :],
                )
                word = _close(program, slots.block, word, kind, size, batches)
            slots.counts[kind, _ENDED] = ended
    for turn in range(housed):
        row = np.uint32(picks.reached[np.uint64(turn)])
        picks.reached_by[row], note = 0, picks.notes[row]
        note.changed = note.partner = note.place = note.last[VALUE] = note.last[ANSWER] = 0
    for turn in range(sources):
        picks.notes[picks.reached[turn] + plan.first_answer].place = 0
    return word, slots.counts[VALUE, _MADE], slots.counts[ANSWER, _MADE]


@lean_kernel
def _house(plan: Plan, picks: Picks, slots: Slots, kind: int, first: int, end: int) -> None:
    """Give slots to rows that have been reached. The last one freed is taken first, as it is still cached."""
    tenants, ending, free = slots.tenants[kind], slots.ending[kind], slots.free[kind]
    made, spare = slots.counts[kind, _MADE], slots.counts[kind, _FREE]
    for turn in range(np.uint64(first), np.uint64(end if tenants.shape[1] == 2 else first)):
        row = np.uint32(picks.reached[turn])
        note = picks.notes[row]
        last = note.last[np.uint64(kind)] if plan.has_answers else max(note.last[VALUE], note.last[ANSWER])
        if last:
            slot = np.uint32(free[np.uint64(spare - 1)] if spare else made)
            made, spare, note.slot[np.uint64(kind)] = made + (spare == 0), max(0, spare - 1), slot
            tenants[slot, _ROW], tenants[slot, _NEXT] = row, ending[np.uint32(last - 1 >> 6)]
            ending[np.uint32(last - 1 >> 6)] = slot
    slots.counts[kind, _MADE], slots.counts[kind, _FREE] = made, spare


@lean_kernel
def _write_steps(plan: Plan, picks: Picks, first: int, size: int, forever: int, word: Array) -> np.uint64:
    """Return which of them count as edges."""
    steps, notes, picked, counted = plan.table, picks.notes, picks.steps[first:], np.uint64(0)
    for bit in range(np.uint64(size if word.shape[1] == INTO + 1 else 0)):  # always; now the width is known
        at = np.uint64(np.uint32(picked[bit]))
        head, arrival = head_at(steps, at), arrival_at(steps, at)
        word[bit, TAIL], word[bit, HEAD] = notes[tail_at(steps, at)].slot[VALUE], notes[head].slot[VALUE]
        word[bit, DEPARTURE] = min(departure_at(steps, at), forever)  # the lanes may be narrower
        row = answer_row(plan, head) if plan.first_answer else head
        word[bit, ARRIVAL], word[bit, INTO] = arrival, notes[row].slot[ANSWER] * (arrival != HOLD)
    for bit in range(np.uint64(size if len(plan.real) else 0)):
        counted |= (plan.real[picked[bit] >> 6] >> np.uint64(picked[bit] & 63) & ONE) << bit
    return counted


@lean_kernel
def _retire(plan: Plan, picks: Picks, slots: Slots, kind: int, ended: Int32s, word: Array) -> None:
    tenants, free = slots.tenants[kind], slots.free[kind, slots.counts[kind, _FREE] :]
    for bit in range(np.uint64(len(ended) if word.shape[1] == INTO + 1 and tenants.shape[1] == 2 else 0)):
        row = np.uint32(tenants[np.uint32(ended[bit]), _ROW])
        note, is_spare = picks.notes[row], row >= plan.first_answer + plan.vertices
        word[bit, RETIRED] = free[bit] = ended[bit]
        word[bit, VERTEX], word[bit, OWN_PLACE] = -1 if is_spare else row - plan.first_answer, note.place - 1
        note.slot[np.uint64(kind)] = 0
        slots.block[bit] = picks.reached_by[row] * np.uint64(kind == VALUE or not is_spare)
    slots.counts[kind, _FREE] += len(ended)


@lean_kernel
def _close(program: Program, block: Words, word: int, kind: int, size: int, batches: int) -> int:
    program.kinds[word] = kind
    for bit in range(size, 64):
        block[np.uint64(bit)] = 0
    transpose(block)
    for batch in range(batches):
        program.bitmaps[np.uint64(batch), np.uint64(word)] = block[np.uint64(batch)]
    return word + 1

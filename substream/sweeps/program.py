"""A wave's steps rewritten so that its state fits the processor's cache, or misses it less often.

Most vertices are active for a short while. So a row's value has a *slot* only from its first step to the
last that reads it, and its answer has one up to the last that writes it. Then the slot is retired: an answer
is final, and another row takes the slot. What nothing will read is written to slot 0.

The program is written from its end, so a row takes a slot at its last step and gives it back at its first.
Retirements are gathered after a block of steps, so that a pass rarely changes between kinds of work.
"""

from typing import Any, NamedTuple

import numpy as np

from substream.machine.arrays import Array, Int32s, Words
from substream.machine.bits import chosen, prefetch, transpose
from substream.machine.jit import inlined, lean_kernel
from substream.machine.layout import ANSWER, ARRIVAL, DEPARTURE, HEAD, HOLD, ONE, TAIL, VALUE
from substream.machine.step_table import arrival_at, departure_at, head_at, tail_at
from substream.machine.vectors import LANES
from substream.sweeps.picking import BATCHES, ROW, SINCE, Picks, Plan, answer_row
from substream.sweeps.state import BITS_PER_CELL, Task

STEPS = 2
"""The kind of a word of steps. A word of retirements has the kind `VALUE` or `ANSWER`."""
INTO = 4
"""The column of a step's answer slot, which is 0 for a hold."""
SLOT, VERTEX, PLACE = range(3)
"""Of a retirement: its slot, the vertex whose answer it is or -1, and that one's place as a source or -1."""

_PER_BLOCK, _FEW_NEW = 256, 8
_KIND, _NUMBER = range(2)
_TOP, _MADE, _MOST = range(3)


class Program(NamedTuple):
    table: Array
    """Steps between slots, and one more, since a sweep reads a step ahead."""
    retired: Int32s
    real: Words
    """A bit for each step that counts as an edge."""
    words: Int32s
    """In turn, each one's kind, and which 64 of the steps or retirements it has."""
    bitmaps: Words
    """Per batch and word: what the batch needs of it."""
    starts: Int32s
    """Per source, the slot in which its value begins."""


class Slots(NamedTuple):
    of_row: Int32s
    """Of its value and its answer, and its place as a source, from 1. All zero between waves."""
    stack: Int32s
    """Per kind. The slots from the top on are free."""
    tenants: Int32s
    """Beside it, the row that has taken each."""
    counts: Array
    block: Words


def new_program(plan: Plan, dtype: Any) -> tuple[Program, Slots]:
    """Room for any wave. Only the pages that are written take memory."""
    steps, rows = len(plan.table) // 64 + 1, plan.vertices + len(plan.owner)
    retirements = 2 * (rows // 64 + 2 * rows // _PER_BLOCK + 2)
    words = (steps + retirements) | 1  # odd, to keep the bitmaps on different cache sets
    program = Program(
        np.empty((64 * steps + 1, INTO + 1), dtype),
        np.empty((64 * retirements, PLACE + 1), np.int32),
        np.empty(steps, np.uint64),
        np.empty((words, 2), np.int32),
        np.empty((BATCHES, words), np.uint64),
        np.empty(BATCHES * BITS_PER_CELL, np.int32),
    )
    stack, tenants = np.empty((2, 2, rows + 130), np.int32)
    of_row = np.zeros((rows, PLACE + 1), np.int32)
    return program, Slots(of_row, stack, tenants, np.empty((2, 3), np.int64), np.empty(64, np.uint64))


@inlined
def word_at(program: Program, word: int | np.uint64) -> tuple[int, np.uint64]:
    """Its kind, and where its steps or retirements begin."""
    return program.words[np.uint64(word), _KIND], np.uint64(64 * program.words[np.uint64(word), _NUMBER])


@inlined
def starts_of(program: Program, task: Task, first: int) -> Int32s:
    """The slots of a pass's sources, unless an earlier task has begun it."""
    return program.starts[first : min(first + LANES * task.cells, task.places[1]) * task.is_first]


@inlined
def has_its_widths(program: Program) -> bool:
    """Always. After this test, the compiler knows them."""
    return bool(
        (program.table.shape[1] == INTO + 1) & (program.retired.shape[1] == 3) & (program.words.shape[1] == 2)
    )


@lean_kernel
def write_program(
    plan: Plan,
    picked: tuple[int, int],
    sources: int,
    forever: int,
    picks: Picks,
    program: Program,
    slots: Slots,
) -> tuple[int, int, int]:
    """Return its first word, and how many slots it needs for values and for answers."""
    (count, reached), counts, batches = picked, slots.counts, -(-sources // plan.width)
    for place in range(sources):
        slots.of_row[picks.reached[place, ROW] + plan.first_answer, PLACE] = place + 1
    for kind in range(2):
        counts[kind, _TOP] = counts[kind, _MADE] = counts[kind, _MOST] = 1
    word, end, retired = len(program.words), -(-count // 64), len(program.retired) // 64
    while end:
        tops = (counts[VALUE, _TOP], counts[ANSWER, _TOP])
        first = _write_block(plan, picks.steps[: min(count, 64 * end)], forever, program, slots)
        for kind in range(ANSWER, VALUE - 1, -1):
            counts[kind, _MOST] = max(counts[kind, _MOST], counts[kind, _TOP])
            for taken in range(tops[kind], counts[kind, _TOP], 64):
                size, retired = min(64, counts[kind, _TOP] - taken), retired - 1
                _retire(plan, picks, slots, kind, taken, program.retired[64 * retired : 64 * retired + size])
                word = _put(program, word - 1, kind, retired, slots.block, size, batches)
        for number in range(end - 1, first - 1, -1):
            users, size = picks.users[64 * number :], min(64, count - 64 * number)
            word = _put(program, word - 1, int(np.int64(STEPS)), number, users, size, batches)
        reached, end = _give_back(picks, slots, reached, np.int64(picks.steps[64 * first])), first
    for place in range(sources):
        program.starts[place] = slots.of_row[picks.reached[place, ROW], VALUE]
        slots.of_row[picks.reached[place, ROW] + plan.first_answer, PLACE] = 0
    _give_back(picks, slots, reached, np.int64(-1))
    return word, counts[VALUE, _MOST], counts[ANSWER, _MOST]


@inlined
def _slot(
    slots: Slots, row: np.uint32, kind: int, top: np.uint64, is_needed: bool, most_have_one: bool
) -> tuple[int, np.uint64]:
    """The row's, or a new one; and the stack's top. Which rows have none is often too hard to predict."""
    slot = slots.of_row[row, kind]
    if most_have_one and slot:
        return slot, top
    is_new = (slot == 0) & is_needed
    slots.of_row[row, kind] = slot = chosen(is_new, slots.stack[kind, top], slot)
    slots.tenants[kind, top] = row
    return slot, top + np.uint64(is_new)


@lean_kernel
def _write_block(plan: Plan, picked: Int32s, forever: int, program: Program, slots: Slots) -> int:
    """The last words of steps, until they have taken a block's slots. Return the first."""
    number, counts, new = -(-len(picked) // 64), slots.counts, 64
    if program.table.shape[1] != INTO + 1 or slots.of_row.shape[1] != 3:  # never; now the widths are known
        return 0
    taken = before = counts[VALUE, _TOP] + counts[ANSWER, _TOP]
    while number and taken < before + _PER_BLOCK:
        number -= 1
        some, word = picked[64 * number : 64 * number + 64], program.table[64 * number :]
        for kind in range(2):
            for slot in range(counts[kind, _MADE], counts[kind, _TOP] + 129):
                slots.stack[kind, slot], counts[kind, _MADE] = slot, slot + 1
        if not plan.has_answers or plan.first_answer:
            _give_slots(plan, plan.has_answers, plan.first_answer > 0, False, some, forever, word, slots)
        elif new <= _FEW_NEW:  # as constants, since registers run short
            _give_slots(plan, True, False, True, some, forever, word, slots)
        else:
            _ask_for_rows(plan, picked[max(0, 64 * number - 64) : 64 * number], slots)
            _give_slots(plan, True, False, False, some, forever, word, slots)
        new = counts[VALUE, _TOP] + counts[ANSWER, _TOP] - taken
        taken, program.real[number] = taken + new, 0
        for turn in range(len(some) if len(plan.real) else 0):
            is_real = plan.real[some[turn] >> 6] >> np.uint64(some[turn] & 63) & ONE
            program.real[number] |= is_real << np.uint64(turn)
    return number


@inlined
def _ask_for_rows(plan: Plan, picked: Int32s, slots: Slots) -> None:
    """Where many heads are new, few are in the cache."""
    for at in picked:
        prefetch(slots.of_row, 3 * np.int64(head_at(plan.table, at)))


@inlined
def _give_slots(
    plan: Plan,
    has_answers: bool,
    in_own_rows: bool,
    most_have_one: bool,
    picked: Int32s,
    forever: int,
    word: Array,
    slots: Slots,
) -> None:
    values, answers = np.uint64(slots.counts[VALUE, _TOP]), np.uint64(slots.counts[ANSWER, _TOP])
    for turn in range(len(picked) - 1, -1, -1):
        bit = np.uint64(turn)
        at = np.uint32(picked[bit])
        tail, head, arrival = tail_at(plan.table, at), head_at(plan.table, at), arrival_at(plan.table, at)
        word[bit, DEPARTURE] = min(departure_at(plan.table, at), forever)  # the lanes may be narrower
        word[bit, ARRIVAL] = arrival
        if has_answers:
            row = answer_row(plan, head) if in_own_rows else head
            into, answers = _slot(slots, row, ANSWER, answers, arrival != HOLD, most_have_one)
            word[bit, INTO] = into * (arrival != HOLD) if in_own_rows else into
            word[bit, HEAD] = slots.of_row[head, VALUE]
        else:
            word[bit, HEAD], values = _slot(slots, head, VALUE, values, True, most_have_one)
            word[bit, INTO] = 0
        word[bit, TAIL], values = _slot(slots, tail, VALUE, values, True, most_have_one)
    slots.counts[VALUE, _TOP], slots.counts[ANSWER, _TOP] = values, answers


@lean_kernel
def _retire(plan: Plan, picks: Picks, slots: Slots, kind: int, taken: int, word: Int32s) -> None:
    stack, tenants = slots.stack[kind, taken:], slots.tenants[kind, taken:]
    for bit in range(np.uint64(len(word) if word.shape[1] == 3 and slots.of_row.shape[1] == 3 else 0)):
        row = np.uint32(tenants[bit])
        vertex = row - plan.first_answer | -np.int64(row >= plan.first_answer + plan.vertices)
        word[bit, SLOT], word[bit, VERTEX], word[bit, PLACE] = (
            stack[bit],
            vertex,
            slots.of_row[row, PLACE] - 1,
        )
        slots.block[bit] = picks.reached_by[row]


@lean_kernel
def _give_back(picks: Picks, slots: Slots, reached: int, step: np.int64) -> int:
    """The slots of the rows that are first reached from `step` on. Return how many rows are left."""
    values, answers = np.uint64(slots.counts[VALUE, _TOP]), np.uint64(slots.counts[ANSWER, _TOP])
    while reached and picks.reached[np.uint64(reached - 1), SINCE] >= step:
        reached -= 1
        row = np.uint32(picks.reached[np.uint64(reached), ROW])
        value, answer = slots.of_row[row, VALUE], slots.of_row[row, ANSWER]
        slots.stack[VALUE, values - ONE], values = value, values - np.uint64(value != 0)
        slots.stack[ANSWER, answers - ONE], answers = answer, answers - np.uint64(answer != 0)
        slots.of_row[row, VALUE] = slots.of_row[row, ANSWER] = picks.reached_by[row] = 0
    slots.counts[VALUE, _TOP], slots.counts[ANSWER, _TOP] = values, answers
    return reached


@inlined
def _put(program: Program, word: int, kind: int, number: int, users: Words, size: int, batches: int) -> int:
    program.words[word, _KIND], program.words[word, _NUMBER] = kind, number
    for bit in range(size, 64):
        users[np.uint64(bit)] = 0
    transpose(users)
    for batch in range(batches):
        program.bitmaps[np.uint64(batch), np.uint64(word)] = users[np.uint64(batch)]
    return word

"""Drops the steps that bring only old news, which are most once a batch's sources have fallen silent.

A busy vertex serves as the *hub*. If all that a step carries was at the hub before the latest walk from the
hub to the step's head set out, then that head has it all, and had it no later. A pass with one lane per
batch finds by when all that a slot holds reaches the hub. Its times are positions of steps, in 15 bits.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types

from substream.machine.arrays import Array, Int32s, Words
from substream.machine.bits import intrinsic, lowest_bit, transpose
from substream.machine.jit import lean_kernel
from substream.machine.lanes import fill
from substream.machine.layout import HEAD, HOLD, ONE, TAIL, VALUE
from substream.machine.step_table import arrival_at, ends_of, head_at, tail_at
from substream.machine.threads import in_parallel
from substream.machine.vectors import LANES, Cells, operation
from substream.sweeps.picking import BATCHES, Plan
from substream.sweeps.program import SLOT, STEPS, Program, has_its_widths, word_at
from substream.sweeps.wave import Wave

_NEVER, _NOTHING = 2**15 - 1, -1
_CELLS = BATCHES // LANES
_SAMPLE, _SIMILAR_BATCHES = 2**14, 8


class Hub(NamedTuple):
    reached_at: Array
    """Per step, when what it carries first gets to the hub."""
    left_at: Array
    """Per step, when the latest of the earlier walks to its head left the hub."""
    last_read: Int32s
    """Per row."""

    def in_order(self, sources: Int32s, width: int) -> Int32s:
        """Among neighbours, those that fall silent together share a batch."""
        neighbours = np.arange(len(sources)) // (_SIMILAR_BATCHES * width)
        return sources[np.lexsort((self.last_read[sources], neighbours))]

    def drop_old_news(self, wave: Wave, picked: Int32s) -> None:
        news, words = wave.room.cells("news", _CELLS * wave.slots[0], np.int16, _NOTHING), wave.words
        starts, block = wave.program.starts[: len(wave.places)], np.empty(64, np.uint64)
        _drop(self, wave.program, (words.start, words.stop), picked, starts, wave.plan.width, news, block)


def find_hub(plan: Plan, threads: int | None) -> Hub:
    table, rows = plan.table, plan.vertices + len(plan.owner)
    sample = ends_of(table)[:: len(table) // _SAMPLE + 1].T
    row = int(np.minimum(*(np.bincount(ends, minlength=rows)[: plan.vertices] for ends in sample)).argmax())
    shift = (len(table) // _NEVER).bit_length()
    hub = Hub(np.empty(len(table), np.int16), np.empty(len(table), np.int16), np.zeros(rows, np.int32))
    passes = [(_to_hub, _NEVER), (_from_hub, _NOTHING)]
    in_parallel(lambda it: it[0](table, row, shift, np.full(rows, it[1], np.int16), hub), passes, threads)
    return hub


@lean_kernel
def _to_hub(table: Array, row: int, shift: int, soonest: Array, hub: Hub) -> None:
    """A hold may copy a source, each of whose edges brings news of its own."""
    for step in range(len(table) - 1, -1, -1):
        at, soonest[np.uint64(row)] = np.uint64(step), step >> shift
        tail, time = tail_at(table, at), soonest[head_at(table, at)]
        hub.reached_at[at] = time | _NEVER * (arrival_at(table, at) == HOLD)
        soonest[tail], hub.last_read[tail] = min(soonest[tail], time), max(hub.last_read[tail], step)


@lean_kernel
def _from_hub(table: Array, row: int, shift: int, latest: Array, hub: Hub) -> None:
    for step in range(len(table)):
        at, latest[np.uint64(row)] = np.uint64(step), step >> shift
        head = head_at(table, at)
        hub.left_at[at], latest[head] = latest[head], max(latest[head], latest[tail_at(table, at)])


@intrinsic
def _pass_news(typing: Any, news: Any, tail: Any, head: Any, reached_at: Any, left_at: Any) -> Any:
    """Return a bit for each batch to which the step may bring news."""

    def emit(code: Any, news: Cells, tail: Any, head: Any, reached_at: Any, left_at: Any) -> Any:
        news, batches = news.in_lines(), tail.type(0)
        for cell in range(0, _CELLS, 2):
            offered = news.pick("<", news.load(tail, cell), news.spread(reached_at))
            news.store(head, news.pick(">", news.load(head, cell), offered), cell)
            is_news = code.icmp_signed(">=", offered, news.spread(left_at))
            is_news = code.bitcast(is_news, ir.IntType(2 * LANES))
            batches = code.or_(batches, code.shl(code.zext(is_news, tail.type), tail.type(LANES * cell)))
        return batches

    return operation(emit, news, types.int64, types.int64, types.int16, types.int16, returns=types.uint64)


@lean_kernel
def _drop(
    hub: Hub,
    program: Program,
    words: tuple[int, int],
    picked: Int32s,
    starts: Int32s,
    width: int,
    news: Array,
    block: Words,
) -> None:
    """Every slot is retired, so this leaves the `news` clean."""
    table, batches = program.table, np.uint64(-(-len(starts) // width))
    if not has_its_widths(program):
        return
    for place, slot in enumerate(starts):
        news[_CELLS * slot + place // width // LANES, place // width % LANES] = _NEVER
    for word in range(np.uint64(words[0]), np.uint64(words[1])):
        (kind, first), retiring = word_at(program, word), np.uint64(0)
        if kind == STEPS:
            for bit in range(min(np.uint64(64), np.uint64(len(picked)) - first)):
                tail, head = _CELLS * table[first + bit, TAIL], _CELLS * table[first + bit, HEAD]
                at = np.uint32(picked[first + bit])
                block[bit] = _pass_news(news, tail, head, hub.reached_at[at], hub.left_at[at])
            transpose(block)
            for batch in range(batches):
                program.bitmaps[batch, word] &= block[batch]
        for batch in range(batches if kind == VALUE else np.uint64(0)):
            retiring |= program.bitmaps[batch, word]
        while retiring:
            for cell in range(_CELLS):
                fill(news, _CELLS * program.retired[first + lowest_bit(retiring), SLOT] + cell, _NOTHING)
            retiring &= retiring - ONE

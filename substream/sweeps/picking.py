"""Throw-away substreams: one pass picks out the steps that 64 batches of sources need."""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s, Words
from substream.machine.bits import lowest_bit
from substream.machine.jit import inlined, lean_kernel
from substream.machine.layout import ANSWER, HOLD, ONE, VALUE
from substream.machine.step_table import arrival_at, head_at, tail_at

BATCHES = 64

ROW = np.dtype(
    [
        ("changed", np.uint64),  # the batches that may have gained since the row's last edge out
        ("partner", np.uint32),  # the head of that edge, counted from 1
        ("place", np.int32),  # as a source in the wave, counted from 1
        ("last", np.int32, 2),  # the last picked steps, from 1, that need its value and give it an answer
        ("slot", np.int32, 2),
    ],
    align=True,
)
"""What is noted about a row during a wave, in half a cache line."""


class Plan(NamedTuple):
    """A question's steps, as the kernels that make a wave's program take them."""

    table: Array
    owner: Int32s
    real: Words
    """Empty unless edges are to be counted."""
    vertices: int
    first_answer: int
    has_answers: bool
    """If not, a row's value is kept to its last step, and serves as its answer."""
    skips_repeats: bool
    width: int
    """Sources per batch: a power of two."""


class Picks(NamedTuple):
    """A thread's room for a wave. Only the pages that are written take memory."""

    steps: Int32s
    users: Words
    """Per picked step, a bit for each batch that needs it."""
    reached: Int32s
    """The rows, in the order in which they were first reached. The sources come first."""
    reached_until: Int32s
    """Per word of 64 picked steps, how many those are by its end."""
    reached_by: Words
    """Per row, a bit for each batch that has reached it."""
    notes: Array
    """`write_program` leaves these two zero again."""


def form_waves(sources: int, width: int, threads: int) -> list[Int64s]:
    """Each wave's places in the order of the sources, such that all threads end at about the same time."""
    batches = -(-sources // width)
    rounds = -(-batches // (threads * BATCHES))
    if rounds <= 1:
        waves = [np.arange(first, batches, threads) for first in range(min(threads, batches))]
    else:
        # The order ends with the sources that reach most. Starting there leaves short waves for last.
        waves = np.array_split(np.arange(batches), rounds * threads)[::-1]
    return [places_of(wave, width, sources) for wave in waves]


def places_of(batches: Int64s, width: int, sources: int) -> Int64s:
    """Where the sources of these batches stand in the order."""
    places = (batches[:, None] * width + np.arange(width)).ravel()
    return places.compress(places < sources)


def new_picks(plan: Plan) -> Picks:
    steps, rows = len(plan.table), plan.vertices + len(plan.owner)
    return Picks(
        steps=np.empty(steps + 1, np.int32),
        users=np.empty(steps + 1, np.uint64),
        reached=np.empty(rows + 1, np.int32),
        reached_until=np.empty(steps // 64 + 1, np.int32),
        reached_by=np.zeros(rows, np.uint64),
        notes=np.zeros(rows, ROW),
    )


@inlined
def answer_row(plan: Plan, head: np.uint32) -> np.uint32:
    """Where an edge to this row leaves its distance, if answers have rows of their own."""
    return np.uint32(plan.first_answer + plan.owner[np.uint64(head - plan.vertices)])


@lean_kernel
def pick(plan: Plan, stretch: tuple[int, int], sources: Int32s, picks: Picks) -> int:
    """Return how many steps were picked."""
    steps, users, shift = picks.steps, picks.users, lowest_bit(np.uint64(plan.width))
    for place, source in enumerate(sources):
        picks.reached[place], picks.reached_by[source] = source, ONE << (np.uint64(place) >> shift)
        picks.notes[source].last[VALUE] = 1  # so that it is retired, even if none of its steps is picked
        picks.notes[source + plan.first_answer].place = place + 1
    at, end, count, reached = (
        np.uint64(stretch[0]),
        np.uint64(stretch[1]),
        np.uint64(0),
        np.uint64(len(sources)),
    )
    while True:
        # A word at a time, and a loop for each job: a single one would not have enough registers.
        first = count
        if plan.skips_repeats:
            at, count, reached = _pick_gains(plan, picks, shift, at, end, count, reached)
        else:
            at, count, reached = _pick_all(plan, picks, at, end, count, reached)
        for turn in range(first, count if plan.first_answer else first):
            if arrival_at(plan.table, steps[turn]) != HOLD:
                row = answer_row(plan, head_at(plan.table, steps[turn]))
                reached, picks.notes[row].last[ANSWER] = _reach(picks, row, users[turn], reached), turn + ONE
        picks.reached_until[first >> np.uint64(6)] = reached
        if at == end:
            return int(np.int64(count))


@inlined
def _reach(picks: Picks, row: np.uint32, batches: np.uint64, reached: np.uint64) -> np.uint64:
    earlier = picks.reached_by[row]
    picks.reached_by[row], picks.reached[reached] = earlier | batches, row
    return reached + np.uint64(earlier == 0)


@inlined
def _pick_all(
    plan: Plan, picks: Picks, at: np.uint64, end: np.uint64, count: np.uint64, reached: np.uint64
) -> tuple[np.uint64, np.uint64, np.uint64]:
    table, notes, full = plan.table, picks.notes, count + np.uint64(64)
    while at < end and count < full:
        tail, head, needing = tail_at(table, at), head_at(table, at), picks.reached_by[tail_at(table, at)]
        if needing:
            picks.steps[count], picks.users[count], count = at, needing, count + ONE
            notes[tail].last[VALUE] = count
            if not plan.first_answer:
                notes[head].last[ANSWER] = count
            reached = _reach(picks, head, needing, reached)
        at += ONE
    return at, count, reached


@inlined
def _pick_gains(
    plan: Plan,
    picks: Picks,
    shift: np.uint64,
    at: np.uint64,
    end: np.uint64,
    count: np.uint64,
    reached: np.uint64,
) -> tuple[np.uint64, np.uint64, np.uint64]:
    """Leave out loops and repeats.

    If a tail's last edge had the same head, that head already has all that the tail had then, or has had
    from it since, and had it no later. So only the batches in which the tail has gained otherwise, or is a
    source, need the edge. Steps to or from a spare row are always taken, and change no partner.
    """
    table, notes, full, first_spare = plan.table, picks.notes, count + np.uint64(64), np.uint32(plan.vertices)
    while at < end and count < full:
        tail, head, needing = tail_at(table, at), head_at(table, at), picks.reached_by[tail_at(table, at)]
        at += ONE
        if not needing or tail == head:
            continue
        ours, theirs = notes[tail], notes[head]
        if max(tail, head) < first_spare:
            own = np.uint64(ours.place != 0) << (np.uint64(ours.place - 1) >> shift & np.uint64(BATCHES - 1))
            needing &= ours.changed | own | _all_if(ours.partner != head + 1)
            ours.partner, ours.changed = head + 1, 0
            if not needing:
                continue
        picks.steps[count], picks.users[count], count = at - ONE, needing, count + ONE
        ours.last[VALUE] = theirs.last[ANSWER] = count
        theirs.changed |= needing & _all_if(theirs.partner != tail + 1)
        reached = _reach(picks, head, needing, reached)
    return at, count, reached


@inlined
def _all_if(condition: bool) -> np.uint64:
    return np.uint64(-np.int64(condition))

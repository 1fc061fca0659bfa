"""Throw-away substreams: one pass picks out the steps that 64 batches of sources need."""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Array, Int32s, Words
from substream.machine.bits import chosen, count_bits, lowest_bit
from substream.machine.jit import inlined, lean_kernel
from substream.machine.layout import HOLD, ONE
from substream.machine.step_table import arrival_at, head_at, tail_at

BATCHES = 64
ROW, SINCE = range(2)
_CHANGED, _OWN, _PARTNER = range(3)
_PIECE, _NONE = 2048, np.uint64(0)
_CREDIT = 4096
"""For how many steps a wave looks for repeats without finding enough."""


class Plan(NamedTuple):
    """A question's steps, as the kernels that make a wave's program take them."""

    table: Array
    owner: Int32s
    real: Words
    """Empty unless edges are to be counted."""
    first: Int32s
    last: Int32s
    """Per vertex, the stretch of steps that it can reach."""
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
    """Per picked step, a bit for each batch that needs it.

    `write_program` transposes them in place, 64 at a time, so there is room for 64 more."""
    reached: Int32s
    """Each row with the step that first reached it, in that order. The sources come first, with -1."""
    reached_by: Words
    """Per row, a bit for each batch that has reached it. `write_program` leaves it zero again."""
    habits: Words
    """Per row: the batches that may have gained since its last edge out, the one in which it is a source,
    and the head of that edge, counted from 1."""


def new_picks(plan: Plan) -> Picks:
    steps, rows = len(plan.table), plan.vertices + len(plan.owner)
    return Picks(
        steps=np.empty(steps + 1, np.int32),
        users=np.empty(steps + 64, np.uint64),
        reached=np.empty((rows + 1, 2), np.int32),
        reached_by=np.zeros(rows, np.uint64),
        habits=np.zeros((rows * plan.skips_repeats, 3), np.uint64),
    )


@inlined
def answer_row(plan: Plan, head: np.uint32) -> np.uint32:
    """Where an edge to this row leaves its distance, if answers have rows of their own."""
    return np.uint32(plan.first_answer + plan.owner[np.uint64(head - plan.vertices)])


@lean_kernel
def pick(plan: Plan, sources: Int32s, picks: Picks) -> tuple[int, int]:
    """Return how many steps were picked, and how many rows they reach."""
    shift, first, end = lowest_bit(np.uint64(plan.width)), len(plan.table), 0
    for place, source in enumerate(sources):
        batch = picks.reached_by[source] = ONE << (np.uint64(place) >> shift)
        picks.reached[place, ROW], picks.reached[place, SINCE] = source, -1
        first, end = min(first, plan.first[source]), max(end, plan.last[source] + 1)
        if plan.skips_repeats:
            picks.habits[source, _OWN] = batch
    count, reached, is_dense = np.uint64(0), np.uint64(len(sources)), first == end
    credit, followed = _CREDIT * plan.skips_repeats, reached * np.uint64(plan.skips_repeats)
    for piece in range(first, end, _PIECE):
        before = count
        count, reached = _pick_reached(plan, picks, piece, min(piece + _PIECE, end), is_dense, count, reached)
        is_dense = bool(count - before > _PIECE // 8)
        if credit > 0:
            count, profit = _drop_repeats(plan, picks, before, count)
            credit, followed = credit + profit, reached
    for turn in range(followed):
        row = np.uint32(picks.reached[turn, ROW])
        picks.habits[row, _CHANGED] = picks.habits[row, _OWN] = picks.habits[row, _PARTNER] = 0
    return int(np.int64(count)), int(np.int64(reached))


@inlined
def _reach(picks: Picks, row: np.uint32, batches: np.uint64, at: int, reached: np.uint64) -> np.uint64:
    earlier = picks.reached_by[row]
    picks.reached_by[row], picks.reached[reached, ROW], picks.reached[reached, SINCE] = (
        earlier | batches,
        row,
        at,
    )
    return reached + np.uint64(earlier < min(batches, ONE))


@lean_kernel
def _pick_reached(
    plan: Plan, picks: Picks, first: int, end: int, is_dense: bool, count: np.uint64, reached: np.uint64
) -> tuple[np.uint64, np.uint64]:
    """Where many steps are needed, it is too hard to predict which, and the others pass through as well."""
    table, always, keeps_loops = plan.table, np.uint64(is_dense), np.uint32(not plan.skips_repeats)
    if picks.reached.shape[1] != 2:  # never; after this test, the compiler knows the width
        return count, reached
    for at in range(np.uint64(first), np.uint64(end)):
        tail, head = tail_at(table, at), head_at(table, at)
        needing = chosen(tail ^ head | keeps_loops != 0, picks.reached_by[tail], _NONE)
        if needing | always:
            picks.steps[count], picks.users[count], count = at, needing, count + np.uint64(needing != 0)
            reached = _reach(picks, head, needing, at, reached)
            if plan.first_answer:
                users = chosen(arrival_at(table, at) != HOLD, needing, _NONE)
                reached = _reach(picks, answer_row(plan, head), users, at, reached)
    return count, reached


@lean_kernel
def _drop_repeats(plan: Plan, picks: Picks, first: np.uint64, end: np.uint64) -> tuple[np.uint64, int]:
    """Return where the steps end that are left, and how many more the batches are spared than were looked at.

    If a tail's last edge had the same head, that head already has all that the tail had then, or has had
    from it since, and had it no later. So only the batches in which the tail has gained otherwise, or is a
    source, need the edge. Steps to or from a spare row are always taken, and leave no partner.
    """
    table, habits, first_spare, kept, profit = plan.table, picks.habits, np.uint32(plan.vertices), first, 0
    for turn in range(first, end if habits.shape[1] == 3 else first):
        at, users = np.uint32(picks.steps[turn]), picks.users[turn]
        tail, head = tail_at(table, at), head_at(table, at)
        needing = chosen(habits[tail, _PARTNER] == head + ONE, users & habits[tail, _CHANGED], users)
        habits[tail, _PARTNER] = chosen(max(tail, head) < first_spare, head + ONE, _NONE)
        habits[tail, _CHANGED] = habits[tail, _OWN]
        habits[head, _CHANGED] |= chosen(habits[head, _PARTNER] == tail + ONE, _NONE, needing)
        picks.steps[kept], picks.users[kept], kept = at, needing, kept + np.uint64(needing != 0)
        profit += count_bits(users ^ needing) - 1
    return kept, profit

"""The edges that some walk from a source can use, also under a limit on waiting."""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s, Words, frozen
from substream.machine.bits import count_bits, lowest_bit
from substream.machine.jit import lean_kernel
from substream.machine.layout import ANSWER, HOLD, ONE, VALUE
from substream.machine.legs import Leg, outside_window, word_at, word_range
from substream.machine.step_table import arrival_at, departure_at, head_at, tail_at
from substream.passes.scope import Scope
from substream.passes.stream import Stream
from substream.passes.workspace import Workspace, give_back


class Usable(NamedTuple):
    legs: list[Leg]
    """Their bitmaps have a step for each usable edge. Only a block that breaks a cycle leaves others in."""
    edges: int


def usable_edges(
    stream: Stream, source: int, scope: Scope, target: int | None = None, first_only: bool = False
) -> Usable:
    """With a `target`, only as far as its last incoming edge; with `first_only`, its first usable one."""
    workspace = stream.start_at(source)
    # Ending inside a cycle would keep some of its edges, and lose those that lead to them.
    target = None if stream.has_cycles else target
    stop = stream.row_of.item(target) if first_only and target is not None and target != source else -1
    return _only_edges(stream, workspace, scope, target, stop)


def usable_from_any(stream: Stream, sources: Int32s, scope: Scope) -> Usable:
    workspace = stream.workspace()
    workspace.touched[: len(sources)], workspace.count = stream.row_of[sources], len(sources)
    workspace.state[workspace.reached(), VALUE] = stream.forever
    return _only_edges(stream, workspace, scope, None, -1)


def first_arrivals(stream: Stream, source: int, scope: Scope) -> tuple[Int32s, Int64s]:
    """The other vertices that a usable edge leads to, and when the first one does."""
    workspace = stream.start_at(source)
    _follow_legs(stream, workspace, scope, None, -1)
    return stream.answers(workspace, source, ANSWER)


def _only_edges(stream: Stream, space: Workspace, scope: Scope, target: int | None, stop: int) -> Usable:
    # A detour cannot tell which turn of an edge counts. The edges that are usable without the block hold all.
    is_broken = stream.breaks_cycle(scope.block)
    usable = _follow_legs(stream, space, scope._replace(block=()) if is_broken else scope, target, stop)
    space.clean()
    give_back(space)
    if not is_broken:
        return usable
    legs = [stream.without(scope.block, leg, with_detours=False) for leg in usable.legs]
    return Usable(legs, sum(int(np.count_nonzero(np.unpackbits(it.words.view(np.uint8)))) for it in legs))


def _follow_legs(stream: Stream, space: Workspace, scope: Scope, target: int | None, stop: int) -> Usable:
    legs, edges = [], 0
    for leg, real in stream.legs(space, scope, target):
        if stop >= 0 and space.state[stop, VALUE] >= 0:
            break
        used, rows = np.zeros(len(leg.words), np.uint64), (space.state, space.marks, space.touched)
        space.count, more = _follow(leg, real, stream.wait_in(scope), stop, rows, space.count, used)
        legs.append(leg._replace(words=frozen(used)))
        edges += more
    return Usable(legs, edges)


@lean_kernel
def _follow(
    leg: Leg, real: Words, wait: int, stop: int, rows: tuple[Array, Array, Int32s], count: int, used: Words
) -> tuple[int, int]:
    """A row's value is the latest arrival there, which leaves the shortest wait for the next edge."""
    table, (state, marks, touched), edges = leg.table, rows, 0
    first, end = word_range(leg)
    for index in range(first, end):
        first_step, bits = word_at(leg, index)
        taken, stopped = np.uint64(0), False
        while bits and not stopped:
            bit = lowest_bit(bits)
            at = first_step + bit
            bits &= bits - ONE
            value, head = state[tail_at(table, at), VALUE], head_at(table, at)
            if value < 0 or outside_window(leg, at):
                continue
            if arrival_at(table, at) != HOLD:
                if departure_at(table, at) - value > wait:
                    continue
                value, taken = arrival_at(table, at), taken | ONE << bit
                state[head, ANSWER] = min(state[head, ANSWER], value)
            touched[count], marks[head] = head, 1
            count += state[head, VALUE] < 0
            state[head, VALUE], stopped = max(state[head, VALUE], value), head == stop
        used[index] = taken & real[first_step >> np.uint64(6)]
        edges += count_bits(used[index])
        if stopped:
            break
    return count, edges

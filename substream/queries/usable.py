"""The edges that some walk from a source can use, also under a limit on waiting."""

import numpy as np

from substream.arrays import Array, Int32s, Words
from substream.edges import Edges
from substream.jit import kernel
from substream.machine.bits import count_bits, lowest_bit
from substream.machine.layout import HOLD, ONE, VALUE
from substream.machine.legs import Leg, outside_window, word_at, word_range
from substream.machine.table import arrival_at, departure_at, head_at, tail_at
from substream.queries.question import Scope
from substream.queries.stream import Stream
from substream.queries.workspace import give_back


def usable_edges(
    stream: Stream, source: int, scope: Scope, target: int | None = None, first_only: bool = False
) -> Edges:
    """With a `target`, only as far as its last incoming edge; with `first_only`, its first usable one."""
    workspace, pieces = stream.start_at(source), [stream.table[:0]]
    wait = stream.forever if scope.max_wait is None else scope.max_wait
    # Ending inside a cycle would keep some of its edges, and lose those that lead to them.
    target = None if stream.has_cycles else target
    stop = stream.row_of.item(target) if first_only and target is not None and target != source else -1
    for leg, real in stream.legs(workspace, scope, target):
        if stop >= 0 and workspace.state[stop, VALUE] >= 0:
            break
        workspace.count, used = _follow(
            leg, real, wait, stop, workspace.state, workspace.touched, workspace.count
        )
        pieces.append(leg.table.take(used, axis=0))
    workspace.clean()
    give_back(workspace)
    return stream.edges_of(pieces[-1] if len(pieces) <= 2 else np.concatenate(pieces))


@kernel
def _follow(
    leg: Leg, real: Words, wait: int, stop: int, state: Array, touched: Int32s, count: int
) -> tuple[int, Int32s]:
    """A row's value is the latest arrival there, which leaves the shortest wait for the next edge."""
    table = leg.table
    first, end = word_range(leg)
    room = 0
    for index in range(first, end):
        room += count_bits(leg.words[index])
    used, size = np.empty(room + 1, np.int32), np.uint64(0)
    for index in range(first, end):
        first_step, bits = word_at(leg, index)
        while bits:
            bit = lowest_bit(bits)
            at = first_step + bit
            bits &= bits - ONE
            value, head = state[tail_at(table, at), VALUE], head_at(table, at)
            if value < 0 or outside_window(leg, at):
                continue
            if arrival_at(table, at) != HOLD:
                if departure_at(table, at) - value > wait:
                    continue
                value, used[size] = arrival_at(table, at), at
                size += real[first_step >> np.uint64(6)] >> bit & ONE
            touched[count] = head
            count += state[head, VALUE] < 0
            state[head, VALUE] = max(state[head, VALUE], value)
            if head == stop:
                return count, used[:size]
    return count, used[:size]

"""What it takes for each walk to be counted once."""

import numpy as np

from substream.index.steps import Steps
from substream.machine.arrays import Array, Int32s, frozen
from substream.machine.jit import kernel, lean_kernel
from substream.machine.layout import ONE
from substream.machine.step_table import arrival_at, departure_at, head_at, put_step, tail_at
from substream.model.edges import Edges


def distinct(edges: Edges) -> Edges:
    is_new = _firsts(edges)
    return edges if is_new.all() else edges.take(is_new).frozen()


@kernel
def _firsts(edges: Edges) -> Array:
    """Which edges repeat none before them. A hash table holds those that leave together."""
    (tail, head, departure, arrival), first = edges, 0
    is_new, seen = np.ones(len(tail), np.bool_), np.full(64, -1, np.int32)
    while first < len(tail):
        end = first + 1
        while end < len(tail) and departure[end] == departure[first]:
            end += 1
        while len(seen) < 4 * (end - first):
            seen = np.full(2 * len(seen), -1, np.int32)
        for edge in range(first, end if end > first + 1 else first):
            key = (
                (np.uint64(tail[edge]) << np.uint64(32))
                + np.uint64(head[edge])
                + np.uint64(arrival[edge] * 0x10001F)
            )
            mask = np.uint64(len(seen) - 1)
            place = (key ^ key >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32) & mask
            while seen[place] >= first:
                other = seen[place]
                if (
                    tail[other] == tail[edge]
                    and head[other] == head[edge]
                    and arrival[other] == arrival[edge]
                ):
                    is_new[edge] = False
                    break
                place = place + ONE & mask
            seen[place] = edge
        first = end
    return is_new


def with_a_row_per_hold(steps: Steps, vertices: int) -> Steps:
    """A spare row that is used again would add its old counts to the new."""
    if not len(steps.owner):
        return steps
    table, owner = np.empty_like(steps.table), np.empty(len(steps.table), np.int32)
    holds = _renew_spares(steps.table, vertices, np.empty_like(steps.owner), table, owner)
    return steps._replace(table=frozen(table), owner=frozen(owner[:holds]))


@lean_kernel
def _renew_spares(old: Array, vertices: int, latest: Int32s, table: Array, owner: Int32s) -> int:
    holds = 0
    for at in range(len(old)):
        tail, head = np.int64(tail_at(old, at)), np.int64(head_at(old, at))
        if head >= vertices:
            latest[head - vertices], owner[holds] = vertices + holds, tail
            head, holds = vertices + np.int64(holds), holds + 1
        elif tail >= vertices:
            tail = np.int64(latest[tail - vertices])
        put_step(table, at, tail, head, departure_at(old, at), arrival_at(old, at))
    return holds

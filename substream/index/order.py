"""An order of the sources in which neighbours reach nearly the same edges.

Sources whose walks end at the same last step have joined the same flow, and the longer a source's
longest walk, the earlier it joined. So their reachable edges are nested, or nearly. One backward
pass finds both keys. On messages, contacts and timetables alike, this order gives about as little
work as the better of the orders by first departure and by sketched reach, or less.
"""

from typing import NamedTuple

import numpy as np

from substream.index.steps import Steps
from substream.machine.arrays import Array, Int32s
from substream.machine.bits import chosen
from substream.machine.jit import kernel
from substream.machine.layout import HOLD
from substream.machine.sorting import least_first
from substream.machine.step_table import arrival_at, head_at, tail_at

_FIRST, _LAST, _DEPTH = range(3)


class Outlook(NamedTuple):
    first: Int32s
    """Per vertex, the first step that reads it or a copy of it; the number of steps if none does."""
    last: Int32s
    """Per vertex, the last step that it can reach."""
    depth: Int32s
    """Per vertex, the length of its longest walk."""
    sources: Int32s
    """The vertices with an outgoing edge, in the order."""


def look_ahead(steps: Steps, vertices: int) -> Outlook:
    keys = np.zeros((vertices + len(steps.owner), 3), np.int32)
    keys[:, _FIRST] = len(steps.table)
    _look_back(steps.table, steps.owner, keys)
    first, last, depth = (keys[:vertices, column].copy() for column in range(3))
    sources = np.flatnonzero(first < len(steps.table)).astype(np.int32)
    order = last.take(sources) * (np.int64(depth.max(initial=0)) + 1) - depth.take(sources)
    return Outlook(first, last, depth, least_first(order, sources, len(sources))[1])


@kernel
def _look_back(table: Array, owner: Int32s, keys: Int32s) -> None:
    """The depth is that of the longest walk, in which waiting for a later edge counts as an edge too."""
    for at in range(len(table) - 1, -1 if keys.shape[1] == 3 else len(table), -1):
        step = np.uint64(at)
        tail, head = tail_at(table, step), head_at(table, step)
        last, depth = max(keys[tail, _LAST], keys[head, _LAST]), max(keys[tail, _DEPTH], keys[head, _DEPTH])
        keys[tail, _FIRST], keys[tail, _LAST] = at, chosen(last == 0, np.int32(at), last)
        keys[tail, _DEPTH] = depth + (arrival_at(table, step) != HOLD)
    for spare, own in enumerate(keys[len(keys) - len(owner) :]):
        vertex = np.uint32(owner[spare])
        keys[vertex, _FIRST] = min(keys[vertex, _FIRST], own[_FIRST])
        keys[vertex, _LAST] = max(keys[vertex, _LAST], own[_LAST])

"""Appended edges as a short run of steps that follows the indexed ones.

The indexed steps are cut where they reach the first appended departure. Those after the cut overlap
the new edges in time, so both are scheduled together. A query reads its substream up to the cut,
and all of the tail.
"""

from typing import NamedTuple

import numpy as np

from substream.index.bitmaps import Bitmaps, every_step
from substream.index.index import Index
from substream.index.steps import Steps, first_arriving, flags, mirrored, to_steps
from substream.machine.arrays import Int32s, frozen
from substream.machine.layout import HEAD, HOLD, TAIL
from substream.machine.step_table import ends_of, times_of
from substream.model.edges import Edges, by_departure, concatenated


class Tail(NamedTuple):
    cut: int
    outbound: Steps
    inbound: Steps
    everything: Bitmaps
    owner: Int32s
    """The row that each spare row copies: the index's, then the tail's."""


def tail_limit(edges: int) -> int:
    """The longest tail that a graph keeps before its index is built again."""
    return max(4096, edges // 64)


def cut_for(index: Index, departure: int) -> int:
    return first_arriving(index.outbound.steps.table, departure - index.origin)


def schedule_tail(index: Index, appended: Edges) -> Tail:
    """`appended` is in order of departure, and its times fit the index's steps."""
    indexed = index.outbound.steps
    cut = cut_for(index, int(appended.departure[0]))
    edges = by_departure(concatenated(_edges_after(index, cut), index.rows.of_edges(appended)))
    # Scheduling takes memory per row, so it works on the few rows that the tail names.
    first_spare = index.rows.size + len(indexed.owner)
    rows, local = _compacted(np.concatenate([edges.tail, edges.head]), first_spare)
    edges = Edges._make([*np.split(local, 2), *edges[2:]])
    steps = to_steps(edges, len(rows), index.origin, indexed.table.dtype, frozen(rows), first_spare)
    owner = frozen(np.concatenate([indexed.owner, steps.owner]))
    return Tail(cut, steps, mirrored(steps), every_step(len(steps.table)), owner)


def _compacted(rows: Int32s, count: int) -> tuple[Int32s, Int32s]:
    used, number = np.zeros(count, np.bool_), np.empty(count, np.int32)
    used[rows] = True
    distinct = np.flatnonzero(used).astype(np.int32)
    number[distinct] = np.arange(len(distinct))
    return distinct, number[rows]


def _edges_after(index: Index, cut: int) -> Edges:
    """An edge whose tail was copied before the cut goes on reading the copy. The others read the vertex."""
    steps = index.outbound.steps
    table = steps.table[cut:]
    real = np.flatnonzero(flags(steps.real[cut // 64 :], len(table) + cut % 64)[cut % 64 :])
    tails = ends_of(table)[real, TAIL]
    holds = np.flatnonzero(times_of(table)[:, 1] == HOLD)
    first_hold = np.full(len(steps.owner), len(table))
    np.minimum.at(first_hold, ends_of(table)[holds, HEAD] - index.rows.size, holds)
    copies = np.flatnonzero(tails >= index.rows.size)
    late = copies[first_hold[tails[copies] - index.rows.size] < real[copies]]
    tails[late] = steps.owner[tails[late] - index.rows.size]
    departure, arrival = (times[real].astype(np.int64) + index.origin for times in times_of(table).T)
    return Edges(tails, ends_of(table)[real, HEAD], departure, arrival)

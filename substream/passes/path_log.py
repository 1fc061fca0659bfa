"""A pass that remembers how each value came about, for paths and profiles."""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.bits import lowest_bit
from substream.machine.jit import kernel, lean_kernel
from substream.machine.layout import ANSWER, HOLD, HOPS, ONE, START, TRANSIT, VALUE
from substream.machine.legs import Leg, outside_window, word_at, word_range
from substream.machine.one_lane import extended
from substream.machine.step_table import arrival_at, departure_at, head_at, tail_at
from substream.passes.arrival_queues import KINDS, Walks
from substream.passes.scope import Scope
from substream.passes.stream import Stream
from substream.passes.workspace import give_back

_TOUCHED, _GAINS, _HITS, _DONE = range(4)


class _Goal(NamedTuple):
    target: int
    kind: int
    ideal: int
    """No distance can be less, so reaching this one ends the pass."""


class _Log(NamedTuple):
    steps: Int32s
    previous: Int32s
    """For each gain, an edge that raised its head: its step, and the gain that it built on."""
    hits: Int64s
    values: Int64s
    """The gains at the target, and their values."""
    counts: Int64s


def walks_to(stream: Stream, source: int, target: int, metric: str, scope: Scope, ideal: int) -> Walks:
    """Ever better walks to the target, and the edges on them. Outbound only."""
    workspace = stream.start_at(source)
    workspace.state[stream.row_of[source], ANSWER] = -1
    legs = [leg for leg, _ in stream.legs(workspace, scope, target)]
    room = sum(leg.end - leg.first for leg in legs)  # only the pages that are written take memory
    log = _Log._make(
        [*(np.empty(room, kind) for kind in (np.int32, np.int32, np.int64, np.int64)), np.array([1, 0, 0, 0])]
    )
    goal = _Goal(stream.row_of.item(target), KINDS.get(metric, START), ideal)
    for leg in legs:
        shift = 0 if leg.table is stream.table else len(stream.table)
        if not log.counts[_DONE]:
            _trace(leg, shift, goal, workspace.state, workspace.touched, log)
    workspace.count = int(log.counts[_TOUCHED])
    workspace.clean()
    give_back(workspace)

    gains, hits = log.counts[_GAINS], log.counts[_HITS]
    kept, previous, value = ancestors(log.previous[:gains], log.hits[:hits], log.values[:hits])
    positions = log.steps[kept]
    steps = stream.table[positions[positions < len(stream.table)]]
    if stream.tail:
        steps = np.concatenate(
            [steps, stream.tail.outbound.table[positions[len(steps) :] - len(stream.table)]]
        )
    return Walks(stream.edges_of(steps), value, previous)


def ancestors(previous: Int32s, hits: Int64s, values: Int64s) -> tuple[Int64s, Int32s, Int64s]:
    """The hits and all that lead to them. For each, which of these it follows, and its value if a hit."""
    kept = np.sort(_leading_to(previous, hits))[1:]
    before, value = previous[kept], np.zeros(len(kept), np.int64)
    value[np.searchsorted(kept, hits)] = values
    return kept, np.where(before < 0, -1, np.searchsorted(kept, before)).astype(np.int32), value


@lean_kernel
def _trace(leg: Leg, shift: int, goal: _Goal, state: Array, touched: Int32s, log: _Log) -> None:
    """As the plain passes, but a row's answer names the gain that gave it its value."""
    table, counts, forever = leg.table, log.counts, np.iinfo(state.dtype).max
    first, end = word_range(leg)
    for index in range(first, end):
        first_step, bits = word_at(leg, index)
        while bits:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            tail, head = tail_at(table, at), head_at(table, at)
            departure, arrival = departure_at(table, at), arrival_at(table, at)
            offered, gain = int(np.int64(state[tail, VALUE])), np.int64(state[tail, ANSWER])
            if offered <= state[head, VALUE] or outside_window(leg, at):
                continue
            if arrival != HOLD:
                offered = extended(offered, departure, arrival, goal.kind)
                if offered <= state[head, VALUE]:
                    continue
                log.steps[counts[_GAINS]], log.previous[counts[_GAINS]] = shift + np.int64(at), gain
                gain = np.int64(counts[_GAINS])
                counts[_GAINS] += 1
            touched[counts[_TOUCHED]] = head
            counts[_TOUCHED] += state[head, VALUE] < 0
            state[head, VALUE], state[head, ANSWER] = offered, gain
            if head == goal.target:
                log.hits[counts[_HITS]], log.values[counts[_HITS]] = gain, offered
                counts[_HITS] += 1
                if (forever if goal.kind in (TRANSIT, HOPS) else arrival) - offered <= goal.ideal:
                    counts[_DONE] = True
                    return


@kernel
def _leading_to(previous: Int32s, hits: Int64s) -> Int64s:
    """In no order, and with the -1 at which every walk begins."""
    needed = {np.int64(-1)}
    for gain in hits:
        while gain not in needed:
            needed.add(gain)
            gain = np.int64(previous[gain])
    found = np.empty(len(needed), np.int64)
    for at, gain in enumerate(needed):
        found[at] = gain
    return found

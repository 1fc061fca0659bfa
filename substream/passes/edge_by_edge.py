"""Distances and paths where one value per vertex is not enough.

That is so under a limit on waiting, where the best arrival at a vertex expires and a later, worse
one takes over. It is also so for hops around a cycle within one instant.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.jit import lean_kernel
from substream.machine.layout import ANSWER, START
from substream.machine.sorting import stable_order
from substream.machine.step_table import new_table, put_step
from substream.model.edges import Edges, concatenated
from substream.passes.arrival_queues import KINDS, Walks, empty_queues, value_walks
from substream.passes.last_edges import LastEdges
from substream.passes.path_log import ancestors
from substream.passes.scope import Scope
from substream.passes.stream import Stream
from substream.passes.time_slices import TimeSlices
from substream.passes.usable_edges import usable_edges
from substream.passes.workspace import give_back
from substream.progress import checkpoint

_NO_NUMBERS, _NO_TIMES = np.empty(0, np.int32), np.empty(0, np.int64)
_NO_WALKS = Walks(Edges(_NO_NUMBERS, _NO_NUMBERS, _NO_TIMES, _NO_TIMES), _NO_TIMES, _NO_NUMBERS)


def needs_walks(stream: Stream, metric: str, scope: Scope) -> bool:
    return scope.max_wait is not None or (metric == "hops" and stream.has_cycles)


def walk_keys(walks: Walks, metric: str, forever: int) -> Int64s:
    """The distance that each edge's walk gives, negated where the greatest is best."""
    if metric in KINDS:
        return forever - walks.value
    if metric == "latest_departure":
        return -walks.value
    return walks.edges.arrival - walks.value if metric == "fastest" else walks.edges.arrival


def least_keys(
    stream: Stream, source: int, metric: str, scope: Scope, last: LastEdges | None
) -> tuple[Int32s, Int64s]:
    """The other vertices that a walk reaches, and the least of the `walk_keys` at each."""
    usable, space = usable_edges(stream, source, scope), stream.workspace()
    noted = new_table(stream.first_spare if last else 0, stream.table.dtype)
    for walks in _slice_by_slice(TimeSlices(stream, usable, space), _rules(stream, source, metric, scope)):
        _keep_least(walks, walk_keys(walks, metric, stream.forever), space.state, noted)
    vertices, keys = stream.answers(space, source, ANSWER)
    if stream.breaks_cycle(scope.block):
        vertices, keys = vertices[keys < stream.forever], keys[keys < stream.forever]
    if last:
        rows = stream.row_of.take(vertices)
        last.add(rows, noted.take(rows, axis=0))
    return vertices, keys


def best_walks(stream: Stream, source: int, target: int, metric: str, scope: Scope) -> Walks:
    """The best walk that ends with each edge to the target, and the edges on those walks."""
    usable = usable_edges(stream, source, scope, target, first_only=metric == "earliest_arrival")
    space, goal = stream.workspace(), stream.row_of.item(target)
    slices, previous = TimeSlices(stream, usable, space), np.empty(usable.edges, np.int32)
    hits, values, firsts = [], [], [0]
    for walks in _slice_by_slice(slices, _rules(stream, source, metric, scope)):
        firsts.append(firsts[-1] + len(walks.value))
        previous[firsts[-2] : firsts[-1]] = walks.previous
        last_edges = np.flatnonzero((walks.edges.head == goal) & (walks.value >= 0))
        hits.append(firsts[-2] + last_edges)
        values.append(walks.value[last_edges])
    space.clean_marked()
    give_back(space)

    if not any(map(len, hits)):
        return _NO_WALKS
    kept, before, value = ancestors(previous, np.concatenate(hits), np.concatenate(values))
    # Making the slices again takes far less memory than keeping them.
    ranges = pairwise(kept.searchsorted(firsts).tolist())
    pieces = [
        slices.departing(*times).take(kept[begin:end] - first)
        for times, first, (begin, end) in zip(slices.times, firsts, ranges, strict=False)
        if begin < end
    ]
    tail, head, *times = concatenated(*pieces)
    return Walks(Edges(stream.vertex_of[tail], stream.vertex_of[head], *times), value, before)


def _rules(stream: Stream, source: int, metric: str, scope: Scope) -> tuple[int, int, int]:
    return stream.row_of.item(source), stream.wait_in(scope), KINDS.get(metric, START)


def _slice_by_slice(slices: TimeSlices, rules: tuple[int, int, int]) -> Iterator[Walks]:
    """`previous` counts the edges of all slices together. An edge on no walk has a negative value."""
    flying: tuple[Edges, Int64s, Int32s] | None = None
    queues, done = empty_queues(slices.workspace.state, slices.workspace.touched, slices.usable.edges), 0
    for times in slices.times:
        checkpoint()
        new = edges = slices.departing(*times)
        size = len(new.tail)
        value, numbers = np.empty(size, np.int64), np.arange(done, done + size, dtype=np.int32)
        if flying:
            edges = concatenated(flying[0], new)
            value, numbers = np.concatenate([flying[1], value]), np.concatenate([flying[2], numbers])
        first, previous = len(value) - size, np.empty(len(value), np.int32)
        value_walks(Walks(edges, value, previous), numbers, stable_order(edges.arrival), first, queues, rules)
        yield Walks(new, value[first:], previous[first:])
        if size and times is not slices.times[-1]:
            late = np.flatnonzero(edges.arrival > new.departure[-1])
            flying, done = (edges.take(late), value[late], numbers[late]), done + size


@lean_kernel
def _keep_least(walks: Walks, keys: Int64s, state: Array, last_steps: Array) -> None:
    """Also note the first edge that gives each key, unless `last_steps` is empty."""
    (tails, heads, departures, arrivals), time = walks.edges, last_steps.dtype.type
    for at, head in enumerate(heads):
        row = np.uint32(head)
        key = keys[at] if walks.value[at] >= 0 else np.iinfo(state.dtype).max
        if len(last_steps) and key < state[row, ANSWER]:
            put_step(last_steps, row, np.uint32(tails[at]), row, time(departures[at]), time(arrivals[at]))
        state[row, ANSWER] = min(state[row, ANSWER], key)

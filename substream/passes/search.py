"""The distances from one vertex, or its best walks to another, by the quickest pass that gives them."""

import numpy as np

from substream.machine.arrays import INT32, INT64, Int32s, Int64s
from substream.machine.jit import Direct
from substream.machine.layout import ANSWER, VALUE
from substream.passes.arrival_queues import KINDS, Walks
from substream.passes.edge_by_edge import best_walks, least_keys, needs_walks
from substream.passes.last_edges import LastEdges
from substream.passes.one_value import (
    fastest,
    latest_starts,
    least_costs,
    list_marked,
)
from substream.passes.path_log import walks_to
from substream.passes.scope import Scope
from substream.passes.stream import Stream
from substream.passes.usable_edges import first_arrivals
from substream.passes.workspace import borrow, give_back
from substream.progress import checkpoint
from substream.terms import MIRRORED, POINTS_IN_TIME

NEVER = -1
_FASTEST = {INT32: Direct(fastest), INT64: Direct(fastest)}


def search(
    stream: Stream, vertex: int, metric: str, scope: Scope, last: LastEdges | None = None
) -> tuple[Int32s, Int64s]:
    """The other vertices that have a distance, in no order, and those distances in ticks.

    `last` also learns the last edge of a best walk to each.
    """
    checkpoint()
    if stream.graph.timetable:
        return stream.own_search(vertex, metric, scope)
    if last is None and is_plain(stream, metric, scope):
        return plain_search(stream, vertex, scope.block)[:2]
    own = MIRRORED.get(metric, metric) if stream.inbound else metric
    by_walks = needs_walks(stream, metric, scope)
    if by_walks and own != "earliest_arrival":
        vertices, found = least_keys(stream, vertex, own, scope, last)
        if own == "latest_departure":
            np.negative(found, out=found)
    elif by_walks and last is None:
        vertices, found = first_arrivals(stream, vertex, scope)
    else:
        vertices, found = _in_one_pass(stream, vertex, own, scope, last)
    if metric in POINTS_IN_TIME:  # in place: a copy would be a large part of a query's memory
        if stream.inbound:
            np.subtract(stream.forever - 1, found, out=found)
        found += stream.graph.index.origin
    return vertices, found


def walks_between(stream: Stream, source: int, target: int, metric: str, scope: Scope, ideal: int) -> Walks:
    """No distance can be less than `ideal`, so a pass may end when it finds that one."""
    if needs_walks(stream, metric, scope):
        return best_walks(stream, source, target, metric, scope)
    return walks_to(stream, source, target, metric, scope, ideal)


def _in_one_pass(
    stream: Stream, vertex: int, metric: str, scope: Scope, last: LastEdges | None
) -> tuple[Int32s, Int64s]:
    """The metric and the times are the stream's own."""
    costs, workspace, row = metric in KINDS, stream.start_at(vertex), stream.row_of.item(vertex)
    state, marks, touched = workspace.state, workspace.marks, workspace.touched
    is_whole = scope[:-1] == stream.plain_scope
    for leg, _ in (
        [(stream.whole_leg(vertex, scope.block), None)] if is_whole else stream.legs(workspace, scope)
    ):
        if last is None:
            (least_costs if costs else latest_starts)(leg, metric in ("hops", "fastest"), state, marks)
        else:
            last.follow(leg, metric, scope, workspace)
        if stream.inbound and leg.table is not stream.table:
            # The tail came first. Which substreams follow depends on what it has reached.
            marks[row] = 1
            written = touched[: list_marked(marks, stream.rows, touched)]
            rows = written[state[written, VALUE] >= 0]
            touched[: len(rows)], workspace.count = rows, len(rows)
    field = VALUE if costs or metric == "latest_departure" else ANSWER
    if last:
        last.settle(field, workspace)
    vertices, found = stream.answers(workspace, vertex, field)
    if costs:
        np.subtract(stream.forever, found, out=found)
    return vertices, found


def is_plain(stream: Stream, metric: str, scope: Scope) -> bool:
    """Whether a search is the commonest one, but for a block."""
    return metric == "fastest" and scope[:-1] == stream.plain_scope and not stream.graph.timetable


def plain_search(stream: Stream, vertex: int, block: tuple[int, ...]) -> tuple[Int32s, Int64s, int, int]:
    """As `search`, in one kernel. Also gives the number of the substream, and its edges."""
    side, space = stream.side, borrow(stream.rows, stream.time_type)
    number, first = side.substream_of.item(vertex), side.first.item(vertex)
    places, whole, edges = stream.substreams[number]
    words, count = whole, len(side.first)
    if block and stream.has_cycles:
        places, words, first = stream.whole_leg(vertex, block)[1:4]
    elif block:
        words = stream.exits[0].without(block, places, words, stream.inbound)
    room = edges + 1 if edges < count else count
    vertices, found = np.empty(room, INT32), np.empty(room, INT64)
    size = _FASTEST[stream.time_type].call(
        stream.table,
        places,
        words,
        stream.owner,
        stream.vertex_of,
        stream.row_of.item(vertex),
        first,
        space.state,
        space.marks,
        space.touched,
        vertices,
        found,
        words is not whole,
        edges < count + len(stream.owner),
    )
    give_back(space)
    return vertices[:size], found[:size], number, edges

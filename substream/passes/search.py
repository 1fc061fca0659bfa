"""The distances from one vertex, by the quickest pass that gives them."""

import numpy as np

from substream.machine.arrays import Int32s, Int64s
from substream.machine.layout import ANSWER, VALUE
from substream.passes.arrival_queues import KINDS
from substream.passes.edge_by_edge import least_keys, needs_walks
from substream.passes.one_value import (
    fastest_to_few,
    fastest_to_many,
    latest_starts,
    least_costs,
    list_marked,
)
from substream.passes.scope import Scope
from substream.passes.stream import Stream
from substream.passes.workspace import give_back
from substream.progress import checkpoint
from substream.terms import MIRRORED, POINTS_IN_TIME


def search(stream: Stream, vertex: int, metric: str, scope: Scope) -> tuple[Int32s, Int64s]:
    """The other vertices that have a distance, in no order, and those distances in ticks."""
    checkpoint()
    if metric == "fastest" and scope == stream.plain_scope:
        return _fastest(stream, vertex)
    own = MIRRORED.get(metric, metric) if stream.inbound else metric
    if needs_walks(stream, metric, scope):
        vertices, found = least_keys(stream, vertex, own, scope)
        if own == "latest_departure":
            np.negative(found, out=found)
    else:
        costs, workspace, row = own in KINDS, stream.start_at(vertex), stream.row_of.item(vertex)
        state, marks, touched = workspace.state, workspace.marks, workspace.touched
        for leg, _ in stream.legs(workspace, scope):
            (least_costs if costs else latest_starts)(leg, own in ("hops", "fastest"), state, marks)
            if stream.inbound and leg.table is not stream.table:
                # The tail came first. Which substreams follow depends on what it has reached.
                marks[row] = 1
                written = touched[: list_marked(marks, stream.rows, touched)]
                rows = written[state[written, VALUE] >= 0]
                touched[: len(rows)], workspace.count = rows, len(rows)
        field = VALUE if costs or own == "latest_departure" else ANSWER
        vertices, found = stream.answers(workspace, vertex, field)
        if costs:
            np.subtract(stream.forever, found, out=found)
    if metric in POINTS_IN_TIME:  # in place, as above: a copy would be a large part of a query's memory
        if stream.inbound:
            np.subtract(stream.forever - 1, found, out=found)
        found += stream.graph.index.origin
    return vertices, found


def _fastest(stream: Stream, vertex: int) -> tuple[Int32s, Int64s]:
    """In the plain scope."""
    side, space = stream.side, stream.workspace()
    number = side.substream_of.item(vertex)
    places, words = side.bitmaps.one(number)
    source, first, count = stream.row_of.item(vertex), side.first.item(vertex), len(side.first)
    given = (stream.table, places, words, stream.owner, stream.vertex_of, source, first, space.state)
    if side.sizes.item(number) < count + len(stream.owner):
        vertices, found = fastest_to_few(*given, space.marks, space.touched)
    else:
        vertices, found = np.empty(count, np.int32), np.empty(count, np.int64)  # on huge pages
        size = fastest_to_many(*given, vertices, found)
        vertices, found = vertices[:size], found[:size]
    give_back(space)
    return vertices, found
